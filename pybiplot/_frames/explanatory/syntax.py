"""A formula's text is read into a tree, with the precedence that R's ?Syntax lists.

Neither the text nor a column's name is ever run as code.
"""

import re
from collections.abc import Collection, Hashable, Iterator, Sequence
from dataclasses import dataclass, field

from pybiplot._errors import DataError, joined, listed, mention, quoted

SYNTAX = 'Write it as in R, such as "A1 * Management + Condition(Use)".'
COMPARISONS = ("==", "!=", "<", "<=", ">", ">=")
# How tightly each operator binds. All group from the left, but for "^" and the comparisons.
_BINARY = {"|": 1, "&": 2, "+": 5, "-": 5, "*": 6, "/": 6, ":": 8, "^": 10}
_BINARY |= dict.fromkeys(COMPARISONS, 4) | dict.fromkeys(("%in%", "%%", "%/%"), 7)
_UNARY = {"!": 3, "+": 9, "-": 9}

_NAME = r"(?:[^\W\d]|\.(?=[^\W\d]))[\w.]*"
_TOKEN = re.compile(
    r"(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?(?![\w.]))"
    r"|`(?P<quoted>(?:``|[^`])+)`"
    r"""|(?P<string>"(?:\\["'\\]|[^"\\])*"|'(?:\\["'\\]|[^'\\])*')"""
    rf"|(?P<call>(?:\w+::)?{_NAME})\s*\(|(?P<keyword>{_NAME})\s*=(?!=)|(?P<name>{_NAME}|\.|\w+)"
    r"|(?P<operator>%in%|%/?%|\*\*|[=!<>]=|<(?!-)|[-+*/:^(),>!&|])|(?P<end>\Z)"
)
_HYPHENATED = re.compile(rf"{_NAME}(?:-{_NAME})+")
_QUOTED_AS_IN_R = re.compile(r"`((?:\\[`\\]|[^`\\])+)`")
_SPACE, _ESCAPE = re.compile(r"\s*"), re.compile(r"\\(.)")
_CONSTANTS = {"TRUE": True, "FALSE": False, "T": True, "F": False, "pi": 3.141592653589793}
_RANDOM_EFFECT = (
    f"A permutation test has none: pass the subjects as {mention(plots=...)}, or as "
    f"{mention(strata=...)} if only what varies within them is tested. For a logical or, use I()."
)


@dataclass(frozen=True)
class Name:
    label: Hashable  # of a column


@dataclass(frozen=True)
class Constant:
    value: float | bool | str
    text: str = field(compare=False)


@dataclass(frozen=True)
class FunctionCall:
    """A function or an operator, with its arguments."""

    function: str
    arguments: tuple["Node", ...] = ()
    keywords: tuple[str | None, ...] = ()  # one for each argument of a function

    @property
    def is_operator(self) -> bool:
        return self.function in _BINARY or self.function in _UNARY


Node = Name | Constant | FunctionCall
DOT = FunctionCall(".")


def spelled(name: Hashable) -> str:
    """Return a column's name as a formula has it: in backticks, unless it is one word."""
    text = str(name)
    return text if re.fullmatch(_NAME, text) else f"`{text.replace('`', '``')}`"


def written(node: Node, least: int = 0) -> str:
    """Return a tree as text, in brackets if its operator binds less tightly than `least`."""
    if not isinstance(node, FunctionCall):
        return spelled(node.label) if isinstance(node, Name) else node.text
    sign, arguments = node.function, node.arguments
    if not node.is_operator:
        pairs = zip(node.keywords, arguments, strict=True)
        each = (f"{f'{key} = ' if key else ''}{written(own)}" for key, own in pairs)
        return f"{sign}({', '.join(each)})"
    if len(arguments) == 1:
        power = _UNARY[sign]
        text = sign + written(arguments[0], power)
    else:
        power = _BINARY[sign]
        left = written(arguments[0], power + (sign in ("^", *COMPARISONS)))
        right = written(arguments[1], power + (sign != "^"))
        text = f"{left}{sign}{right}" if sign in ("^", ":") else f"{left} {sign} {right}"
    return f"({text})" if power < least else text


def nodes(tree: Node) -> Iterator[Node]:
    """Yield all of a tree's nodes, from left to right."""
    waiting = [tree]
    while waiting:
        yield (node := waiting.pop())
        waiting += reversed(node.arguments) if isinstance(node, FunctionCall) else ()


def refusal(text: str, fault: str, way_out: str = SYNTAX) -> DataError:
    return DataError(f"The formula {text!r} {fault}. {way_out}")


class Parser:
    """It reads a right-hand side that names only these columns and functions."""

    def __init__(self, text: str, columns: Sequence[Hashable], functions: Collection[str]) -> None:
        self._text, self._functions = text, functions
        self._columns = {str(label): label for label in columns}
        self._source, self._end = text.strip().removeprefix("~"), 0
        self._kind = self._word = ""  # of the token that is to be read next
        self._open_calls = 0

    def tree(self) -> Node:
        if re.match(r"""\s*(?:`[^`]*`)?[^`"']*~""", self._source):
            way_out = "Leave it out: the first table is the response."
            raise refusal(self._text, "has a left side", way_out)
        self._advance()
        if self._kind == "end":
            raise refusal(self._text, "has no term to explain the data with")
        tree = self._expression()
        if self._kind != "end":
            raise self._unreadable()
        return tree

    def _advance(self) -> tuple[str, str]:
        """Return the next token's kind and text, and look at the one after it."""
        token, source = (self._kind, self._word), self._source
        start = _SPACE.match(source, self._end).end()  # type: ignore[union-attr]
        if not (found := _TOKEN.match(source, start)):
            sign = re.match(r"%\w*%|<-|.", source[start:])[0]  # type: ignore[index]
            raise refusal(self._text, f"cannot have {sign!r}", self._column_advice())
        self._kind = str(found.lastgroup)
        self._word, self._end = found[self._kind], found.end()
        if self._kind == "operator":
            self._word = self._word.replace("**", "^")
        elif self._kind == "name" and (whole := _HYPHENATED.match(source, start)):
            # Such as QIIME 2's body-site, unless it can be read as a difference.
            if whole[0] in self._columns and set(whole[0].split("-")) - set(self._columns):
                self._word, self._end = whole[0], whole.end()
        elif self._kind == "quoted":
            self._word, in_r = self._word.replace("``", "`"), _QUOTED_AS_IN_R.match(source, start)
            if in_r and self._word not in self._columns:
                self._word, self._end = _ESCAPE.sub(r"\1", in_r[1]), in_r.end()
        return token

    def _column_advice(self) -> str:
        return (
            "Put a name that is not one word in backticks, as in `soil depth`. The explanatory "
            f"columns are {listed(self._columns.values(), 30)}."
        )

    def _unreadable(self) -> DataError:
        where = "its end" if self._kind == "end" else repr(self._word)
        return refusal(self._text, f"cannot be read at {where}")

    def _sees(self, *signs: str) -> bool:
        return self._kind == "operator" and self._word in signs

    def _expression(self, least: int = 0) -> Node:
        """Return the tree of what follows, up to an operator that binds less than `least`."""
        left = self._operand()
        while self._sees(*_BINARY) and (power := _BINARY[self._word]) >= least:
            if self._word == "|" and not self._open_calls:
                raise refusal(self._text, "has a random effect, with '|'", _RANDOM_EFFECT)
            sign = self._advance()[1]
            left = FunctionCall(sign, (left, self._expression(power + (sign != "^"))))
            if sign in COMPARISONS and self._sees(*COMPARISONS):
                raise refusal(self._text, "has a chain of comparisons", "Join them with &.")
        return left

    def _operand(self) -> Node:
        if self._kind in ("end", "keyword", "operator") and not self._sees("(", *_UNARY):
            raise self._unreadable()
        if self._kind == "call":
            return self._call(self._word)
        kind, word = self._advance()
        if kind == "operator" and word == "(":
            inner = self._expression()
            self._close()
            return inner
        if kind == "operator":
            return FunctionCall(word, (self._expression(_UNARY[word]),))
        if kind == "number":
            return Constant(float(word), word if word.isdigit() else repr(float(word)))
        if kind == "string":
            return Constant(_ESCAPE.sub(r"\1", word[1:-1]), word)
        if (kind, word) == ("name", "."):
            return DOT
        if word in self._columns:
            return Name(self._columns[word])
        if kind == "name" and (word in _CONSTANTS or re.fullmatch("[0-9]+L", word)):
            return Constant(_CONSTANTS[word] if word in _CONSTANTS else float(word[:-1]), word)
        raise refusal(self._text, f"names no column: {quoted(word)}", self._column_advice())

    def _close(self) -> None:
        if self._kind == "end":
            raise refusal(self._text, "has a bracket that is not closed")
        if not self._sees(")"):
            raise self._unreadable()
        self._advance()

    def _call(self, word: str) -> FunctionCall:
        function = re.sub("^as_", "as.", word)
        if function == "Error":
            raise refusal(self._text, "has a random effect, with Error()", _RANDOM_EFFECT)
        if function != "Condition" and function not in self._functions:
            known = f"It knows {joined(self._functions, 99)}."
            way_out = f"Add a column with its values to the table. {known}"
            raise refusal(self._text, f"has a function that it cannot work out: {word}()", way_out)
        self._advance()
        self._open_calls += function != "Condition"
        arguments, keywords = [], []
        while self._kind != "end" and not self._sees(")"):
            keywords.append(self._advance()[1] if self._kind == "keyword" else None)
            arguments.append(self._expression())
            if not self._sees(","):
                break
            self._advance()
        self._open_calls -= function != "Condition"
        self._close()
        return FunctionCall(function, tuple(arguments), tuple(keywords))
