"""A factor's values are worked out from its columns, for the fitted rows and for new ones."""

import ast
import operator
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import pandas as pd

from pybiplot._arrays import Array, Floats
from pybiplot._errors import DataError, joined, listed, quoted
from pybiplot._frames.columns.coding import QuantityCoding
from pybiplot._frames.columns.read import Form, read_column
from pybiplot._frames.explanatory.formula import Factor
from pybiplot._frames.table import encode_columns

_ELEMENTWISE: dict[str, Callable[[Any], Any]] = {
    **{name: getattr(np, name) for name in ("log", "log2", "log10", "log1p", "sqrt", "exp")},
    **{name: getattr(np, name) for name in ("abs", "sin", "cos")},
    **dict.fromkeys(["I", "as_numeric"], np.asarray),
}
_OPERATORS: dict[type, Callable[..., Any]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.Pow: operator.pow,
    ast.USub: operator.neg,
}
_AS_LEVELS = ("factor(_0)", "as_factor(_0)", "C(_0)")
_KNOWN = (
    "A formula knows factor(x), poly(x, 2), scale(x), as.numeric(x), arithmetic within I(), and "
    f"{joined(list(_ELEMENTWISE)[:-2], 20)}. For anything else, add a column to the table."
)


class Polynomials:
    """These are orthonormal over some numbers, as in R's poly, and leave out the constant."""

    def __init__(self, numbers: Floats, degree: int) -> None:
        self._centre, self._first = numbers.mean(), len(numbers) ** -0.5
        self._steps: list[tuple[Floats, float]] = []
        values = np.full((1, len(numbers)), self._first)
        for _ in range(degree):
            raised = (numbers - self._centre) * values[-1]
            overlaps = values @ raised
            raised -= overlaps @ values
            self._steps.append((overlaps, float(np.linalg.norm(raised))))
            values = np.vstack([values, raised / self._steps[-1][1]])

    def __call__(self, numbers: Floats) -> Floats:
        """Return their values as (degree, n)."""
        values = np.full((1, len(numbers)), self._first)
        for overlaps, norm in self._steps:
            raised = (numbers - self._centre) * values[-1] - overlaps @ values
            values = np.vstack([values, raised / norm])
        return values[1:]


class FactorValues:
    """It holds what a factor learned from the fitted rows: levels, a scale or polynomials.

    Its `values` are the codes of its `levels`; or if those are None, numbers as (columns, n).
    """

    def __init__(self, factor: Factor, frame: pd.DataFrame) -> None:
        self.factor = factor
        form: Form | None = "levels" if factor.code in _AS_LEVELS else "numbers"
        form = None if factor.code == "_0" else form
        self.columns = [read_column(frame[name], form) for name in factor.columns]
        first = self.columns[0]
        self.levels = None if first.is_quantity else first.coding.labels(np.unique(first.values))
        self._learned: dict[str, Callable[[Floats], Floats]] = {}
        self.values = self._of([column.values for column in self.columns], frame.index)

    def on(self, frame: pd.DataFrame) -> Array:
        """Return the `values` of other rows, which are complete."""
        cells, strangers = encode_columns(frame, self.columns)
        if strangers:
            raise DataError(f"The fit never saw these levels: {joined(strangers)}.")
        return self._of(cells, frame.index)

    def _of(self, cells: Sequence[Array], index: pd.Index) -> Array:
        if self.levels is not None:
            return cells[0]
        if self.factor.code == "_0":
            return cells[0][None]
        offsets = [c.coding.offset for c in self.columns if isinstance(c.coding, QuantityCoding)]
        numbers = [own + float(offset) for own, offset in zip(cells, offsets, strict=True)]
        with np.errstate(all="ignore"):
            tree = ast.parse(self.factor.code, mode="eval").body
            values = np.atleast_2d(self._evaluated(tree, numbers))
        if (wrong := ~np.isfinite(values).all(axis=0)).any():
            raise DataError(
                f"{self.factor.text} in the formula has no finite value in rows "
                f"{listed(index[wrong])}. Use another function, or drop these rows."
            )
        return values

    def _evaluated(self, node: ast.expr, numbers: Sequence[Floats]) -> Any:
        match node:
            case ast.Name(id=name) if name[1:].isdigit():
                return numbers[int(name[1:])]
            case ast.Constant(value=int() | float() as value):
                return np.float64(value)
            case ast.UnaryOp(op=op, operand=operand) if type(op) in _OPERATORS:
                return _OPERATORS[type(op)](self._evaluated(operand, numbers))
            case ast.BinOp(left=left, op=op, right=right) if type(op) in _OPERATORS:
                return _OPERATORS[type(op)](*(self._evaluated(n, numbers) for n in (left, right)))
            case ast.Call(func=ast.Name(id=name), args=[one]) if name in _ELEMENTWISE:
                return _ELEMENTWISE[name](self._evaluated(one, numbers))
            case ast.Call(func=ast.Name(id="scale"), args=[one]):
                return self._fitted(node, self._evaluated(one, numbers), None)
            case ast.Call(func=ast.Name(id="poly"), args=[one, ast.Constant(value=int() as most)]):
                return self._fitted(node, self._evaluated(one, numbers), most)
        raise DataError(f"The formula cannot work out {self.factor.text}. {_KNOWN}")

    def _fitted(self, node: ast.expr, numbers: Floats, degree: int | None) -> Floats:
        """Return the values of poly, or of scale if there is no `degree`."""
        key = ast.dump(node)
        if key not in self._learned and not np.isfinite(numbers).all():
            return numbers
        if key not in self._learned:
            most = len(np.unique(numbers)) - 1 if np.ndim(numbers) == 1 else 0
            if not 1 <= (1 if degree is None else degree) <= most:
                raise DataError(
                    f"{quoted(self.factor.text)} needs one column with more distinct values than "
                    "its degree, which is at least 1."
                )
            self._learned[key] = Polynomials(numbers, degree or 1)
        values = self._learned[key](numbers)
        return values if degree else values[0] * np.sqrt(len(self.columns[0].values) - 1)

    def coded(self, values: Array, contrasts: bool) -> tuple[list[str], Floats]:
        """Return the names and the (columns, n) numbers that stand for the factor in a term.

        With `contrasts`, levels are coded as in R: against the first, or if ordered by polynomials.
        """
        name = str(self.factor.name)
        if self.levels is None:
            ends = [""] if len(values) == 1 else [f"[{k + 1}]" for k in range(len(values))]
            return [name + end for end in ends], values
        codes = np.arange(len(self.levels))
        if contrasts and self.columns[0].is_ordered:
            ends = [f".{'LQC'[k - 1]}" if k < 4 else f"^{k}" for k in codes[1:]]
            steps = codes.astype(float)
            return [name + end for end in ends], Polynomials(steps, len(ends))(steps)[:, values]
        codes = codes[int(contrasts) :]
        return [f"{name}[{self.levels[k]}]" for k in codes], (values == codes[:, None]) * 1.0
