"""Users may write their own metrics."""

from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass
from typing import Self

import numpy as np
from scipy.sparse.linalg import LinearOperator, eigsh

from pybiplot._arrays import NEGLIGIBLE, TINY, Array, Floats, blocks
from pybiplot._errors import DataError, quoted
from pybiplot._frames.columns.coding import Column, QuantityCoding
from pybiplot._memory import check_square
from pybiplot._metrics.columns.cyclic import Chord
from pybiplot._metrics.columns.tabulated import Tabulated
from pybiplot._options import check_number

MOST_DISTINCT = 10_000  # whose table of distances takes 0.8 GB
_SLACK = 1e-10  # what a user's function may be off by, as a fraction of its size
_ROUGHLY = 1e-4  # the accuracy to which the lowest eigenvalue is found


@dataclass(frozen=True)
class Metric:
    """Wrap a squared distance of your own, for one column of a biplot.

    A bare function works in ``metrics`` too; this class adds a name and scaling.

    Parameters
    ----------
    function : callable
        ``function(a, b)`` gives the squared distance between values, broadcast over arrays. It
        receives floats, ``datetime64`` or ``timedelta64`` values, or the labels of levels. It
        must be symmetric, non-negative, and zero between equal values.
    name : str, optional
        What ``variables`` calls it. By default, the function's name.
    scaled : bool, default False
        Whether numbers are divided by the column's ``scale`` before the function sees them.
        Dates and durations then arrive as numbers too.

    Notes
    -----
    The function is tabulated on the column's distinct values. One that is not a squared Euclidean
    distance gets a warning, since eigenvalues may then be negative.

    Examples
    --------
    >>> import numpy as np, pandas as pd, pybiplot as pb
    >>> roots = pb.Metric(lambda a, b: (np.sqrt(a) - np.sqrt(b)) ** 2, name="roots")
    >>> trees = pd.DataFrame({"cones": [0, 4, 90, 18], "height": [3.0, 5.0, 4.0, 9.0]})
    >>> pb.biplot(trees, metrics={"cones": roots}).variables["metric"].tolist()
    ['roots', 'euclidean']
    """

    __module__ = "pybiplot"

    function: Callable[[np.ndarray, np.ndarray], np.ndarray]
    _: KW_ONLY
    name: str | None = None
    scaled: bool = False

    def __post_init__(self) -> None:
        if not callable(self.function):
            raise DataError(f"A Metric needs a function f(a, b); got {self.function!r}.")

    @classmethod
    def cyclic(cls, period: float) -> Self:
        """Return the metric of values that come round again, such as months or compass bearings.

        It is the squared chord between two values on a circle of radius 1, and draws a loop.

        Parameters
        ----------
        period : float
            The length of the cycle: in the column's units, in days for dates, and in declared
            levels for an ordered categorical. English months and weekdays need no declared order.

        Examples
        --------
        >>> import pandas as pd, pybiplot as pb
        >>> slopes = pd.DataFrame({"aspect": [350, 10, 90, 180], "height": [3.0, 5.0, 4.0, 9.0]})
        >>> pb.biplot(slopes, metrics={"aspect": pb.Metric.cyclic(360)}).code
        'pb.biplot(data, metrics={"aspect": pb.Metric.cyclic(360)})'
        """
        check_number("period", period, low=TINY)
        return cls(Chord(period), name="cyclic")


class Custom(Tabulated):
    form = None

    def __init__(self, column: Column, weights: Floats, scale: float, metric: Metric) -> None:
        super().__init__(column, weights, scale)
        self._metric = metric
        self.name = metric.name or getattr(metric.function, "__name__", "custom")
        self.name = "custom" if self.name == "<lambda>" else self.name
        way_out = "Round the column, or use a built-in metric."
        check_square(self.size, self._subject, way_out, MOST_DISTINCT, noun="distinct values")
        self._table = np.empty((self.size, self.size))
        for part in blocks(self.size, self.size):
            self._table[part] = self.distances(self.support[part])
        self._check_table()
        self.smooth = column.is_quantity and self._defined_between()
        self.embeddable = self._lowest_eigenvalue() > -_SLACK * self.inertia / self.total

    @property
    def _subject(self) -> str:
        return f"The metric {self.name!r} of column {quoted(self.column.name)}"

    def _arguments(self, values: Array) -> Array:
        coding = self.column.coding
        if not isinstance(coding, QuantityCoding):
            labels = coding.labels(values)
            numbers = all(isinstance(label, int | float) for label in labels)
            return labels.astype(float) if numbers else labels
        if self._metric.scaled:
            return (values + float(coding.offset)) / self.scale
        return coding.arguments(values)

    def distances(self, values: Array) -> Floats:
        first, second = self._arguments(values), self._arguments(self.support)
        shape = len(first), len(second)
        try:
            with np.errstate(all="ignore"):
                table = np.asarray(self._metric.function(first[:, None], second[None, :]), float)
            if table.shape != shape:
                raise ValueError(f"it gave shape {table.shape}, not {shape}")
        except Exception as error:
            raise DataError(
                f"{self._subject} failed: {error}. It must take two arrays and broadcast over "
                "them; numpy.vectorize makes such a function from one that takes single values."
            ) from error
        self._refuse(~np.isfinite(table), "is not finite", values)
        self._refuse(table < -NEGLIGIBLE * np.abs(table).max(), "is negative", values)
        return table

    def _refuse(self, wrong: Array, fault: str, values: Array) -> None:
        if wrong.any():
            row, column = np.argwhere(wrong)[0]
            pair = self.column.coding.labels(np.array([values[row], self.support[column]]))
            raise DataError(
                f"{self._subject} {fault} between {quoted(pair[0])} and {quoted(pair[1])}. A "
                "squared distance is finite, non-negative, symmetric, and zero for equal values."
            )

    def _check_table(self) -> None:
        table, tolerance = self._table, _SLACK * self._table.max()
        self._refuse(np.diag(np.abs(table.diagonal()) > tolerance), "is not zero", self.support)
        for part in blocks(self.size, self.size):
            uneven = np.abs(table[part] - table[:, part].T) > tolerance
            self._refuse(uneven, "is not symmetric", self.support[part])

    def _defined_between(self) -> bool:
        """A function that only knows the observed values, such as a look-up, is fine too."""
        try:
            self.distances(np.linspace(self.support[0], self.support[-1], 101))
        except DataError:
            return False
        return True

    def _lowest_eigenvalue(self) -> float:
        roots = np.sqrt(self.shares)
        if self.size <= 1_000:
            sums = self._centred(np.diag(roots))
            return float(np.linalg.eigvalsh(self.inner(sums, sums))[0])
        # Shifted, so that a relative tolerance does not chase the eigenvalues that crowd at zero.
        shift = float(self._table.max()) or 1.0

        def product(vector: Floats) -> Floats:
            sums = self._centred(roots * vector.reshape(1, -1))
            return roots * self.points(sums, self.support)[0] + shift * vector.ravel()

        operator = LinearOperator((self.size, self.size), product, dtype=float)
        start = np.cos(np.arange(self.size))
        return float(eigsh(operator, 1, which="SA", v0=start, tol=_ROUGHLY)[0][0]) - shift

    def potential(self, sums: Floats) -> Floats:
        if np.iscomplexobj(sums):  # which would otherwise make a complex copy of the table
            return self.potential(sums.real) + 1j * self.potential(sums.imag)  # type: ignore[return-value]
        return -0.5 * sums @ self._table

    def curve(self, sums: Floats) -> "_UserCurve":
        return _UserCurve(self, sums)


@dataclass(frozen=True, eq=False)
class _UserCurve:
    """Only the user's function knows where a new value goes."""

    kernel: Custom
    sums: Floats

    def at(self, values: Array) -> Floats:
        kernel = self.kernel
        if np.array_equal(values, kernel.support):
            return kernel.potential(self.sums)
        distinct, codes = np.unique(values, return_inverse=True)
        parts = blocks(len(distinct), kernel.size)
        found = [kernel.distances(distinct[part]) @ self.sums.T for part in parts]
        return -0.5 * np.concatenate(found).T.take(codes, axis=1)
