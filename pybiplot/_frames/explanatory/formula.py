"""A formula's tree is expanded into terms, as by R's terms.formula and vegan's Condition()."""

from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

from pybiplot._errors import DataError
from pybiplot._frames.explanatory.functions import NAMES
from pybiplot._frames.explanatory.syntax import (
    DOT,
    SYNTAX,
    Constant,
    FunctionCall,
    Name,
    Node,
    Parser,
    nodes,
    refusal,
    written,
)

_MOST_PRODUCTS = 250_000  # of terms, in one operation
_AS_LEVELS = ("factor", "as.factor", "C", "ordered", "as.ordered")
_ARITHMETIC = "Put arithmetic within I()."


@dataclass(frozen=True)
class Factor:
    """A factor of a term is a column, or a function of some columns."""

    tree: Node

    @cached_property
    def columns(self) -> tuple[Hashable, ...]:
        return _columns_in(self.tree)

    @property
    def is_column(self) -> bool:
        return isinstance(self.tree, Name)

    def is_call_of(self, *functions: str) -> bool:
        """Return whether it is one of these functions of bare columns, and perhaps of constants."""
        tree = self.tree
        if not (isinstance(tree, FunctionCall) and tree.function in functions):
            return False
        return not any(isinstance(argument, FunctionCall) for argument in tree.arguments)

    @property
    def is_centred(self) -> bool:
        """Return whether it is poly() or scale() of bare columns, with their usual centring."""
        match self.tree:
            case FunctionCall("poly", _, keywords) if "raw" not in keywords:
                return self.is_call_of("poly")
            case FunctionCall("scale", [Name()]):
                return True
        return False

    @property
    def subject(self) -> Hashable:
        """Return its name, without a function that merely reads a column as levels."""
        return self.columns[0] if self.is_call_of(*_AS_LEVELS) else self.name

    @property
    def text(self) -> str:
        """Return it as a formula has it, where a comparison needs brackets."""
        is_operator = isinstance(self.tree, FunctionCall) and self.tree.is_operator
        return f"({self.name})" if is_operator else written(self.tree)

    @property
    def name(self) -> Hashable:
        """Return a plain column's own label, and else the text."""
        return self.columns[0] if self.is_column else written(self.tree)


def _columns_in(tree: Node) -> tuple[Hashable, ...]:
    return tuple(dict.fromkeys(node.label for node in nodes(tree) if isinstance(node, Name)))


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
    named: Sequence[Hashable] = ()  # the columns in the user's text, also those that it subtracts

    @classmethod
    def additive(cls, names: Iterable[Hashable]) -> "Formula":
        return cls([ModelTerm([Factor(Name(name))]) for name in names])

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
        raise DataError(f"formula must be text; got {type(text).__name__}. {SYNTAX}")
    try:
        return _Expansion(text, everything).formula(Parser(text, names, NAMES).tree())
    except RecursionError:
        way_out = "Add a column with the values to the table."
        raise refusal(text, "is nested too deeply", way_out) from None


_Terms = list[ModelTerm]
_CONDITION = Factor(FunctionCall("Condition"))  # it stands for any Condition() among the terms


def _distinct(terms: Iterable[Sequence[Factor]]) -> _Terms:
    """Return the first of each set of factors."""
    found: dict[frozenset[Factor], Sequence[Factor]] = {}
    for term in terms:
        found.setdefault(frozenset(term), term)
    return [ModelTerm(dict.fromkeys(term)) for term in found.values()]


def _without(terms: _Terms, removed: _Terms) -> _Terms:
    unwanted = set(map(frozenset, removed))
    return [term for term in terms if frozenset(term) not in unwanted]


class _Expansion:
    def __init__(self, text: str, everything: Sequence[Hashable]) -> None:
        self._text, self._everything = text, everything
        self._conditions: list[Node] = []
        self._has_intercept = True

    def formula(self, tree: Node) -> Formula:
        terms = self._model(self._sum(tree, []))
        if any(_CONDITION in term and len(term) > 1 for term in terms):
            way_out = "Add it with a plus sign."
            raise refusal(self._text, "has Condition() within an interaction", way_out)
        terms = [term for term in terms if _CONDITION not in term]
        given: _Terms = []
        for condition in list(self._conditions):  # vegan joins their texts with plus signs
            given = self._sum(condition, given)
        given = self._model(given)
        if any(_CONDITION in term for term in given):
            raise refusal(self._text, "has one Condition() within another")
        if any(node is DOT for node in nodes(tree)):  # which stands for whatever is no condition
            terms = _without(terms, given)
        if not terms:
            raise refusal(self._text, "has no term to explain the data with")
        places = {factor: place for place, factor in enumerate(Formula(terms, given).factors)}
        terms, given = (
            [ModelTerm(sorted(term, key=places.__getitem__)) for term in own]
            for own in (terms, given)
        )
        return Formula(terms, given, _columns_in(tree))

    def _model(self, terms: _Terms) -> _Terms:
        """Return the terms with the interactions last, if the intercept is still there."""
        if not self._has_intercept:
            way_out = "An ordination is always centred, so leave out the 0 or the - 1."
            raise refusal(self._text, "removes the intercept", way_out)
        return sorted(terms, key=len)

    def _sum(self, node: Node, before: _Terms, adds: bool = True) -> _Terms:
        """Return some terms once a chain of + and - has followed them.

        `adds` is false within what is subtracted, where a 0 or a 1 means the opposite.
        """
        steps = []  # a loop, since a chain may be longer than recursion allows
        while (
            isinstance(node, FunctionCall)
            and node.function in ("+", "-")
            and len(node.arguments) == 2
        ):
            steps.append((node.function, node.arguments[1]))
            node = node.arguments[0]
        terms = list(before)
        for sign, operand in [("+", node), *reversed(steps)]:
            if sign == "+":
                terms += self._terms(operand, adds)
            else:
                terms = _without(terms, self._terms(operand, not adds))
        return _distinct(terms)

    def _terms(self, node: Node, adds: bool) -> _Terms:
        match node:
            case Constant(value=0 | 1):
                self._has_intercept = bool(node.value) == adds
                return []
            case Constant(value=str()):
                way_out = "Put a column's name in backticks."
                raise refusal(self._text, f"has quoted text among its terms: {node.text}", way_out)
            case Constant():
                raise refusal(self._text, f"has a number among its terms: {node.text}", _ARITHMETIC)
            case FunctionCall(".") if self._everything:
                return list(Formula.additive(self._everything).terms)
            case FunctionCall("."):
                raise refusal(
                    self._text, "has a dot, but no explanatory column for it to stand for"
                )
            case FunctionCall("Condition", [given]):
                self._conditions.append(given)
                return [ModelTerm([_CONDITION])]
            case FunctionCall("Condition"):
                way_out = "Join its terms with plus signs, as in Condition(A1 + Use)."
                raise refusal(self._text, "must give Condition() one argument", way_out)
            case FunctionCall("+", [operand]):
                return self._terms(operand, adds)
            case FunctionCall("-", [operand]):
                self._terms(operand, not adds)
                return []
            case FunctionCall("+" | "-"):
                return self._sum(node, [], adds)
            case FunctionCall("^", [base, exponent]):
                return self._power(self._terms(base, adds), exponent)
            case FunctionCall(":" | "*" | "/" | "%in%" as sign, [left, right]):
                return self._joined(sign, self._terms(left, adds), self._terms(right, adds))
        return [ModelTerm([self._factor(node)])]

    def _factor(self, tree: Node) -> Factor:
        inner = {node.function for node in nodes(tree) if isinstance(node, FunctionCall)}
        if inner & {".", "Condition"}:
            what = "a dot" if "." in inner else "Condition()"
            raise refusal(self._text, f"has {what} within a function or a comparison")
        if not (factor := Factor(tree)).columns:
            raise refusal(self._text, f"has a term without a column: {factor.text}")
        return factor

    def _products(self, left: _Terms, right: _Terms) -> _Terms:
        if len(left) * len(right) > _MOST_PRODUCTS:
            raise refusal(self._text, "expands to too many terms", "Use fewer interactions.")
        return _distinct(one + other for one in left for other in right)

    def _joined(self, sign: str, left: _Terms, right: _Terms) -> _Terms:
        # R would drop the other side in silence, as the y of 1 / y.
        if (right and not left) or (left and not right and sign == ":"):
            fault = f"has a number, or no term, on one side of {sign!r}"
            raise refusal(self._text, fault, _ARITHMETIC)
        if sign == "%in%":
            return self._products(left, [ModelTerm(Formula(right).factors)])
        if sign == "/":
            return _distinct(left + self._products([ModelTerm(Formula(left).factors)], right))
        products = self._products(left, right)
        return products if sign == ":" else _distinct(left + right + products)

    def _power(self, base: _Terms, exponent: Node) -> _Terms:
        power = exponent.value if isinstance(exponent, Constant) else None
        if not (isinstance(power, float) and power.is_integer() and power >= 1):
            way_out = f"It is the highest order of interaction. {_ARITHMETIC}"
            raise refusal(self._text, "needs a whole number from 1 after '^'", way_out)
        terms = base
        for _ in range(min(int(power), len(base)) - 1):
            terms = self._products(base, terms)
        return terms
