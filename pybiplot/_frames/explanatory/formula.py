"""R's right-hand side is parsed into terms. Neither it nor a column's name is ever run as code.

Names and calls give way to placeholders first, so that formulaic sees nothing but operators.
"""

import ast
import re
from collections.abc import Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass

from pybiplot._errors import DataError, listed, quoted

_NAME = r"(?:[^\W\d]|\.(?=[^\W\d]))[\w.]*"
_TOKEN = re.compile(
    rf"(?P<number>(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?(?![\w.]))|`(?P<quoted>(?:``|[^`])+)`"
    rf"|(?P<operator>%in%|[-+*/:^(),\s])|(?P<call>{_NAME})\s*(?=\()|(?P<name>{_NAME}|\.|\w+)"
)
_CALL, _COLUMN = re.compile(r"\b([^\W\d]\w*)\("), re.compile(r"\b_(\d+)\b")
_SYNTAX = 'Write it as in R, such as "A1 * Management + Condition(Use)".'


def spelled(name: Hashable) -> str:
    """Return a column's name as a formula has it: in backticks, unless it is one word."""
    text = str(name)
    return text if re.fullmatch(_NAME, text) else f"`{text.replace('`', '``')}`"


@dataclass(frozen=True)
class Factor:
    """A factor of a term is a column, or a function of some columns."""

    columns: tuple[Hashable, ...]
    code: str = "_0"  # in Python's syntax, with _k for the kth column

    @property
    def text(self) -> str:
        code = self.code.replace(" ** ", "^").replace("as_", "as.")
        return _COLUMN.sub(lambda found: spelled(self.columns[int(found[1])]), code)

    @property
    def name(self) -> Hashable:
        """Return a plain column's own label, and else the text."""
        return self.columns[0] if self.code == "_0" else self.text


class ModelTerm(tuple[Factor, ...]):
    """A term is the interaction of its factors."""

    @property
    def text(self) -> str:
        return ":".join(factor.text for factor in self)

    @property
    def name(self) -> Hashable:
        return self[0].name if len(self) == 1 else ":".join(str(factor.name) for factor in self)

    def is_within(self, other: "ModelTerm") -> bool:
        """Return whether another term is an interaction that contains this one."""
        return set(self) < set(other)


@dataclass(frozen=True)
class Formula:
    terms: Sequence[ModelTerm]
    conditions: Sequence[ModelTerm] = ()

    @classmethod
    def additive(cls, names: Iterable[Hashable]) -> "Formula":
        return cls([ModelTerm([Factor((name,))]) for name in names])

    @property
    def factors(self) -> list[Factor]:
        return list(dict.fromkeys(f for term in (*self.conditions, *self.terms) for f in term))

    @property
    def columns(self) -> list[Hashable]:
        return list(dict.fromkeys(name for factor in self.factors for name in factor.columns))

    @property
    def text(self) -> str:
        given = " + ".join(term.text for term in self.conditions)
        terms = [term.text for term in self.terms]
        return " + ".join([*terms, f"Condition({given})"] if given else terms)


def parse(text: str, names: Sequence[Hashable], everything: Sequence[Hashable]) -> Formula:
    """Return the formula over the columns `names`, in which a dot stands for `everything`."""
    if not isinstance(text, str):
        raise DataError(f"formula must be text; got {type(text).__name__}. {_SYNTAX}")
    return _FormulaParser(text, names, everything).formula()


class _FormulaParser:
    def __init__(self, text: str, names: Sequence[Hashable], everything: Sequence[Hashable]):
        self._text, self._names = text, list(names)
        self._dot = "(" + "+".join(f"_{self._names.index(name)}" for name in everything) + ")"
        self._factors: list[Factor] = []
        self._has_dot = False

    def _error(self, fault: str, way_out: str = _SYNTAX) -> DataError:
        return DataError(f"The formula {self._text!r} {fault}. {way_out}")

    def _tokens(self) -> Iterator[str]:
        """Yield the formula's pieces, with _k for the kth column."""
        text, start = self._text.strip().removeprefix("~"), 0
        positions = {str(name): position for position, name in enumerate(self._names)}
        if "~" in re.sub("`[^`]*`", "", text):
            raise self._error("has a left side", "Leave it out: the first table is the response.")
        while start < len(text):
            if not (found := _TOKEN.match(text, start)):
                raise self._error(f"cannot have {text[start]!r}", self._advice())
            start, word = found.end(), found[found.lastgroup or 0]
            if found.lastgroup == "call":
                yield word.replace(".", "_").lstrip("_")
            elif found.lastgroup in ("number", "operator"):
                yield "**" if word == "^" else " " if word.isspace() else word
            elif found["name"] == ".":
                if self._dot == "()":
                    raise self._error("has a dot, but no explanatory column for it to stand for")
                self._has_dot = True
                yield self._dot
            elif (word := word.replace("``", "`")) in positions:
                yield f" _{positions[word]} "
            else:
                raise self._error(f"names no column: {quoted(word)}", self._advice())

    def _advice(self) -> str:
        return (
            "Put a name that is not one word in backticks, as in `soil depth`. The explanatory "
            f"columns are {listed(self._names, 30)}."
        )

    def _calls(self, code: str) -> Iterator[tuple[str | None, str]]:
        """Yield each outermost call's name and arguments, and None with what lies between."""
        while found := _CALL.search(code):
            depth, end = 1, found.end()
            while depth:
                if end == len(code):
                    raise self._error("has a bracket that is not closed")
                depth, end = depth + (code[end] == "(") - (code[end] == ")"), end + 1
            yield None, code[: found.start()]
            yield found[1], code[found.end() : end - 1]
            code = code[end:]
        yield None, code

    def _placeholder(self, code: str) -> str:
        try:
            code = ast.unparse(ast.parse(code, mode="eval"))
        except SyntaxError:
            raise self._error("cannot be read") from None
        used = list(dict.fromkeys(_COLUMN.findall(code)))
        if not used:
            raise self._error(f"has a term without a column: {code}")
        code = _COLUMN.sub(lambda found: f"_{used.index(found[1])}", code)
        if (factor := Factor(tuple(self._names[int(k)] for k in used), code)) not in self._factors:
            self._factors.append(factor)
        return f"f{self._factors.index(factor)}"

    def _terms(self, code: str, conditions: list[ModelTerm] | None) -> list[ModelTerm]:
        """Return some code's terms, interactions last. Its `conditions`, if allowed, are added."""
        from formulaic import Formula as Parsed
        from formulaic.errors import FormulaicError

        plain = ""
        for function, part in self._calls(code):
            if function == "Condition" and conditions is not None:
                conditions += self._terms(part, None)
                plain += "given"
            elif function:
                plain += self._placeholder(f"{function}({part})")
            else:
                plain += _COLUMN.sub(lambda found: self._placeholder(found[0]), part)
        try:
            parsed = [[factor.expr for factor in term.factors] for term in Parsed(plain)]
        except (FormulaicError, SyntaxError, ValueError):
            raise self._error("cannot be read") from None
        if ["1"] not in parsed:
            raise self._error("removes the intercept", "An ordination is always centred.")
        parsed = [words for words in parsed if words not in (["1"], ["given"])]
        if any("given" in words for words in parsed):
            raise self._error("has Condition() within an interaction", "Add it with a plus sign.")
        if not all(re.fullmatch(r"f\d+", word) for words in parsed for word in words):
            raise self._error("has a number among its terms", "Put arithmetic within I().")
        return [ModelTerm(self._factors[int(word[1:])] for word in words) for words in parsed]

    def formula(self) -> Formula:
        found: list[ModelTerm] = []
        terms = self._terms("".join(self._tokens()), found)
        conditions = {frozenset(term): term for term in found}
        if self._has_dot:  # which stands for whatever is no condition
            terms = [term for term in terms if frozenset(term) not in conditions]
        if not terms:
            raise self._error("has no term to explain the data with")
        given = sorted(conditions.values(), key=len)
        order = Formula(terms, given).factors.index  # R's, within an interaction
        return Formula(*([ModelTerm(sorted(t, key=order)) for t in own] for own in (terms, given)))
