"""The axes of detrended correspondence analysis are found one by one (Hill and Gauch 1980).

Each is the leading axis of a correspondence analysis whose rows' scores lose their trend along
the earlier axes. It is then stretched, until a row's columns have a variance of 1 all along it.
The constants are those of vegan's decorana, whose results depend on every one of them.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from pybiplot._arrays import MARGIN, NEGLIGIBLE, Floats, Integers, ratio
from pybiplot._engine.eigen import Operator, decompose
from pybiplot._engine.orientation import label_probes, tail_signs
from pybiplot._matrices import Matrix, by_row, like, stored
from pybiplot._methods.ca.solver import Residuals

SEGMENTS, RESCALINGS = 26, 4
_NO_AXIS = 1e-7  # a detrended eigenvalue under this leaves no axis
_BLOCKS = 0.999  # and past this, a row's columns lie at one point, so there is no SD to scale by
_MOST_SMOOTHINGS = 50
_BLANK = 1e-20  # what an empty segment lies below 0, and so which segments smoothing has reached


class DetrendedAxis(NamedTuple):
    columns: Floats  # their scores, whose weighted mean is 0
    rescaled: bool


def detrended_axes(
    counts: Matrix, totals: Floats, residuals: Residuals, names: pd.Index
) -> Iterator[DetrendedAxis]:
    """Yield the axes, while any is left. `totals` are the rows', and the `names` settle ties."""
    profiles = like(counts, stored(counts) / by_row(counts, totals))
    rescaler, probes = _Rescaler.of(profiles, totals), label_probes(names, 1)
    masses, segments = totals / totals.sum(), list[Integers]()
    first = 0.0  # the first eigenvalue, which is added to later ones so that a 0 converges too

    def product(vectors: Floats) -> Floats:
        scores = residuals.times(vectors)[0] / np.sqrt(masses)
        # There and back again, which keeps the operator symmetric.
        for own in segments + segments[-2::-1]:
            scores -= _trend(scores, masses, own)
        return residuals.transposed().times(scores[None] * np.sqrt(masses)) + first * vectors

    while True:
        pairs = decompose(Operator(len(names), lambda _: probes, product=product), 1)
        value = float(pairs.values[0]) - first
        if segments and value < _NO_AXIS:
            return
        columns, first = pairs.vectors[0] * residuals.column_scales, first or value
        # The farthest column is at +1. Smoothing treats the two ends a little differently.
        columns /= max(columns.max(), (1 - MARGIN) * columns.min(), key=abs)
        # Detrending lowers the eigenvalue of a later axis, even if that only separates blocks too.
        plain = float(np.square(residuals.times(pairs.vectors)).sum())
        rescaled = value <= _BLOCKS and plain < 1 - MARGIN
        for _ in range(RESCALINGS if rescaled else 0):
            columns = rescaler.evened(columns)
        rows = profiles @ columns
        segments.append(_segment_of(rows, SEGMENTS))
        centre = masses @ rows
        yield DetrendedAxis((columns - centre) * tail_signs(rows[None] - centre, masses), rescaled)


def _segment_of(rows: Floats, count: int) -> Integers:
    """Return each row's segment, among so many of equal width. One on a border is in the upper."""
    places = ratio(rows - rows.min(), np.ptp(rows)) * count + MARGIN
    return places.astype(np.intp).clip(max=count - 1)


def _trend(scores: Floats, masses: Floats, segments: Integers) -> Floats:
    """Return for each row the average of the means of the three runs of 3 segments that hold it."""
    sums, sizes = (
        np.convolve(np.bincount(segments, own, SEGMENTS), np.ones(3))
        for own in (masses * scores, masses)
    )
    return np.convolve(ratio(sums, sizes), np.ones(3) / 3, "valid")[segments]


@dataclass(frozen=True, eq=False)
class _Rescaler:
    """It takes an axis to units of the columns' standard deviation within a row."""

    profiles: Matrix
    freedom: Floats  # 1 − Σp²: the share of the true variance that each row's own shows
    least: Floats  # the variance of a row that has one column

    @classmethod
    def of(cls, profiles: Matrix, totals: Floats) -> "_Rescaler":
        squares = like(profiles, stored(profiles) ** 2) @ np.ones(profiles.shape[1])
        return cls(profiles, 1 - squares.clip(max=0.9999), 2 * _BLANK / totals.clip(min=1))

    def evened(self, columns: Floats) -> Floats:
        """Return the scores once each segment has been stretched or shrunk by its own SD."""
        columns, length = self._scaled(columns)
        count = int(np.clip(5 * length + 1, 10, 45))
        widths = 1 / np.sqrt(0.2 / length + self._variances(columns, count))
        widths *= length / widths.sum()
        # Columns that lie beyond the rows are moved with the segment at that end.
        places = columns * count / length
        own = places.clip(0, count - 1).astype(np.intp)
        return self._scaled(widths.cumsum()[own] + widths[own] * (places - own - 1))[0]

    def _scaled(self, columns: Floats) -> tuple[Floats, float]:
        """Return the scores with the rows' from 0 and a mean variance of 1, and the length."""
        rows, unit = self.profiles @ columns, np.sqrt(self._variances(columns, 20).mean())
        return (columns - rows.min()) / unit, float(np.ptp(rows) / unit)

    def _variances(self, columns: Floats, count: int) -> Floats:
        """Return the variance of the columns within a row, smoothed along so many segments."""
        rows, squares = self.profiles @ columns, self.profiles @ columns**2
        within = squares - rows**2
        within = np.where(within > NEGLIGIBLE * squares, within, self.least)
        segments = _segment_of(rows, count)
        sums, sizes = (np.bincount(segments, own, count) - _BLANK for own in (within, self.freedom))
        return _smoothed(sums) / _smoothed(sizes)


def _smoothed(sums: Floats) -> Floats:
    """Smooth by (1, 2, 1) until no segment is blank (Oksanen and Minchin 1997), then 3 times."""
    left = 3
    for _ in range(_MOST_SMOOTHINGS):
        left = left - 1 if (sums[2:] > 0).all() else 3
        sums = np.convolve(np.pad(sums, 1, "edge"), [0.25, 0.5, 0.25], "valid")
        if not left:
            break
    return sums
