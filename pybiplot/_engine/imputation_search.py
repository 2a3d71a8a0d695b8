"""The gaps in a table of features are refilled from its leading axes, shrunk by the noise.

This is the regularised iterative algorithm of Josse and Husson. Each step centres and scales the
features, finds their leading axes, and refills the gaps from those. Here a step solves for where
each incomplete row would settle under those axes, which reaches the same end in fewer steps.

Refilled cells fit the axes exactly, so where few others check them the noise dwindles and they run
away. The search then starts again, and holds the scales and the noise that centring gave.
"""

from collections.abc import Collection, Hashable, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd

from pybiplot._arrays import ROUNDING, Floats, Mask, blocks, ratio
from pybiplot._engine.cell_features import FittedFeatures
from pybiplot._engine.eigen import DenseLimit, Operator, decompose
from pybiplot._engine.indicators import spans
from pybiplot._engine.orientation import label_probes
from pybiplot._progress import progress

Outcome = Literal["free", "held", "unsettled"]  # "held": with the scales and noise of the start
_DIMENSIONS = 2  # to impute from, for a map that keeps all of its own
_MOST_STEPS = 400
# How far a last step may move a cell, in deviations: to stop at once, and to count as settled.
_TOLERANCE, _SETTLED = 1e-11, 1e-6
_FARTHEST = 3.0  # times as far from the centre as any observed value: a cell has run away
_LEAST_NOISE = 1e-6  # of an eigenvalue; with none, a row with few values would have no one place
_DENSE = DenseLimit(400)
_HISTORY, _NEAR = 6, 1e-2  # so many steps are extrapolated, once they have become this short


@dataclass(frozen=True, eq=False)
class Axes:
    """A row is predicted as centre + (its scores × shrinkage) @ vectors / scales."""

    centre: Floats
    scales: Floats
    vectors: Floats  # one row per dimension
    shrinkage: Floats
    noise: float

    def refill(self, features: Floats, gaps: Mask, sizes: Sequence[int]) -> None:
        """Write into (m, features) where the `gaps` settle. Each column has so many features."""
        count, rows = len(self.vectors), np.flatnonzero(gaps.any(axis=1))
        own = np.array([(self.vectors[:, s] @ self.vectors[:, s].T).ravel() for s in spans(sizes)])
        for part in blocks(len(rows), len(self.centre) + count**2):
            given, missing = features[some := rows[part]], np.repeat(gaps[some], sizes, axis=1)
            observed = ((given - self.centre) * ~missing) @ (self.vectors * self.scales).T
            # The refilled cells add to the scores t in turn: t = observed + V V' (shrinkage t).
            echoes = (gaps[some] @ own).reshape(len(some), count, count) * self.shrinkage
            scores = np.linalg.solve(np.eye(count) - echoes, observed[:, :, None])[:, :, 0]
            predicted = self.centre + (scores * self.shrinkage) @ (self.vectors / self.scales)
            features[some] = np.where(missing, predicted, given)


class Search:
    """It holds the fitted rows' features, whose gaps it refills until they settle."""

    def __init__(
        self,
        columns: list[FittedFeatures],
        weights: Floats,
        wanted: int | None,
        groups: Sequence[Collection[Hashable]],
    ) -> None:
        self.columns, self.shares = columns, weights / weights.sum()
        self.sizes = sizes = [own.features.size for own in columns]
        self.owned = spans(sizes)
        self.features = np.hstack([own.features.of(own.kernel.column.values) for own in columns])
        self.features = np.ascontiguousarray(self.features)  # so that a flat view can write to it
        self.gaps = np.column_stack([own.kernel.column.missing for own in columns])
        self.cells = np.repeat(self.gaps, sizes, axis=1)
        members = ([own.kernel.column.name in names for own in columns] for names in groups)
        self.groups = [np.repeat(own, sizes) for own in members if any(own)]
        # Weights that are shares say nothing of the size of the sample.
        self.n, self.rank = max(weights.sum(), len(weights)), sum(own.rank for own in columns)
        self.count = int(max(0, min(wanted or _DIMENSIONS, self.rank - 1, self.n - 2)))

    def run(self) -> tuple[Axes, Outcome]:
        """Return the axes at which it ends, and how it got there."""
        first, start = self._axes(), self.features[self.cells]
        if not len(start):
            return first, "free"
        axes, change = self._settle(first, None)
        if change < _SETTLED:
            return axes, "free"
        self.features[self.cells] = start
        axes, change = self._settle(first, first)
        return axes, "held" if change < _SETTLED else "unsettled"

    def _settle(self, axes: Axes, held: Axes | None) -> tuple[Axes, float]:
        """Return the last axes, and how far their step moved a cell: infinitely, if it ran away."""
        places, flat = np.flatnonzero(self.cells), self.features.reshape(-1)
        positions, owners = np.divmod(places, len(axes.centre))
        starts = [span.start for span in self.owned]
        squares = np.add.reduceat((self.features - axes.centre) ** 2, starts, axis=1)
        units = ratio(1.0, np.sqrt(self.shares @ squares)).repeat(self.sizes)[owners]
        limits = _FARTHEST * np.sqrt(squares.max(axis=0)).repeat(self.sizes)[owners]
        masses, start = np.sqrt(self.shares)[positions] * units, flat[places]
        ends: list[Floats] = []
        steps: list[Floats] = []
        for _ in progress(range(_MOST_STEPS), "Imputing", open_ended=True):
            before = flat[places]
            axes.refill(self.features, self.gaps, self.sizes)
            after = flat[places]
            if held is None and not (np.abs(after - start) <= limits + ROUNDING).all():
                return axes, np.inf
            if (change := float(np.abs((after - before) * units).max())) < _TOLERANCE:
                break
            step = (after - before) * masses
            if change > _NEAR or (steps and step @ step > steps[-1] @ steps[-1]):
                ends, steps = [], []
            ends, steps = [*ends[-_HISTORY:], after], [*steps[-_HISTORY:], step]
            flat[places] = _extrapolated(ends, steps)
            axes = self._axes(held)
        return axes, change

    def _axes(self, held: Axes | None = None) -> Axes:
        centre = self.shares @ self.features
        matrix = self.features - centre
        matrix *= np.sqrt(self.shares)[:, None]
        variances = np.einsum("ij,ij->j", matrix, matrix)
        scales = self._scales(matrix, centre, variances) if held is None else held.scales
        matrix *= scales
        values, vectors = _leading(matrix, self.count + 1)
        count = min(self.count, len(vectors))
        values = np.append(values, np.zeros(count + 1))[: count + 1]
        noise = min(self._noise(variances @ scales**2 - values[:count].sum(), count), values[count])
        noise = noise if held is None else max(noise, held.noise)
        shrinkage = 1 - (noise / values[:count]).clip(_LEAST_NOISE, 1)
        return Axes(centre, scales, vectors[:count], shrinkage, noise)

    def _scales(self, centred: Floats, centre: Floats, variances: Floats) -> Floats:
        pairs = zip(self.columns, self.owned, strict=True)
        scales = np.concatenate([own.scales(centre[s], variances[s]) for own, s in pairs])
        for members in self.groups:
            first = _leading(centred[:, members] * scales[members], 1)[0].max(initial=0.0)
            scales[members] /= np.sqrt(first) or 1.0
        return scales

    def _noise(self, left: float, count: int) -> float:
        """Return it from the inertia that is `left` outside so many dimensions."""
        if not count:
            return 0.0
        n, rank = self.n, self.rank
        if all(own.kernel.linear for own in self.columns):  # as missMDA's imputePCA
            return left * n * rank / min(rank, n - 1) / ((n - 1 - count) * (rank - count))
        # The mean eigenvalue, as in its imputeMCA. Its imputeFAMD and imputeMFA keep the above.
        return left / (min(rank, n - 1) - count)


def _leading(matrix: Floats, count: int) -> tuple[Floats, Floats]:
    """Return the eigenvalues of X'X and its leading vectors, from the shorter side of X."""
    wide = matrix.shape[1] > len(matrix)
    tall = matrix.T if wide else matrix
    size = tall.shape[1]
    operator = Operator(
        size,
        lambda count: label_probes(pd.RangeIndex(size), count),
        lambda: tall.T @ tall,
        lambda stack: stack @ tall.T @ tall,
        _DENSE,
    )
    pairs = decompose(operator, count)
    roots = np.sqrt(pairs.positive[: len(pairs.vectors), None])
    return pairs.positive, pairs.vectors @ matrix / roots if wide else pairs.vectors


def _extrapolated(ends: Sequence[Floats], steps: Sequence[Floats]) -> Floats:
    """Return Anderson's mixture of the last steps' ends: the one whose own step would be least."""
    if len(steps) < 2:
        return ends[-1]
    mixture = np.linalg.lstsq(np.diff(steps, axis=0).T, steps[-1], rcond=1e-8)[0]
    return ends[-1] - mixture @ np.diff(ends, axis=0)
