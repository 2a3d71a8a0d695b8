"""Rows that share a place are one marker, as large as they are many, and a pie of their hues."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from pybiplot._arrays import Floats, Integers, Mask, evenly_spaced
from pybiplot._plotting.scene import LEADER, Key
from pybiplot._plotting.semantics import Mapped
from pybiplot._plotting.view import View

_HIDDEN = 0.5  # of the rows: with fewer under others, each is drawn as usual
_MOST_PLACES, _TRIAL = 2_000, 5_000
_STEPS = 1 << 20  # across the rows' extent: points within one are in the same place
_SMALLEST, _LARGEST, _LARGEST_KEY = 2.0, 26.0, 14.0  # diameters
_INK = 10_000  # the most that the squares of the diameters add up to


@dataclass(frozen=True, eq=False)
class Stacks:
    """Its arrays have an entry for each row."""

    counts: Integers  # of the rows in its place
    visible: Mask  # whether it is the first of its hue there, which stands for the others
    wedges: Floats
    unit: float  # the diameter that stands for one row
    fullest: int

    @classmethod
    def of(cls, view: View, usual: float) -> "Stacks | None":
        """Return the stacks if many rows are hidden. Facets share one scale."""
        xy, hues = view.rows.xy, view.rows.hue.codes
        if places_of(xy[evenly_spaced(len(xy), _TRIAL)]).max() >= _MOST_PLACES:
            return None
        places = places_of(xy)
        if (count := places.max() + 1) > min((1 - _HIDDEN) * len(xy), _MOST_PLACES):
            return None
        fullest, shown = int(np.bincount(places).max()), np.flatnonzero(view.focus)
        unit = min(usual, _LARGEST / np.sqrt(fullest), np.sqrt(_INK / len(xy)))
        totals = np.bincount(places[shown], minlength=count)
        slices = places[shown] * (hues.max() + 1) + hues[shown]
        _, firsts, sizes = np.unique(slices, return_index=True, return_counts=True)
        rows, visible, wedges = shown[firsts], np.zeros(len(xy), bool), np.zeros((len(xy), 2))
        ends = sizes.cumsum() - (totals.cumsum() - totals)[places[rows]]
        visible[rows] = True
        wedges[rows] = np.column_stack([ends - sizes, ends]) / totals[places[rows], None]
        return cls(totals[places], visible, wedges, float(unit), fullest)

    @property
    def size(self) -> Mapped:
        """Return the rows' diameters, without keys."""
        return Mapped(np.arange(len(self.counts)), self._diameters(self.counts), [])

    def _diameters(self, counts: Integers) -> Floats:
        return np.maximum(self.unit * np.sqrt(counts), min(_SMALLEST, 2 * self.unit))

    def keys(self, heading: str) -> list[Key]:
        """Return those of two round counts."""
        rounded = np.outer(10 ** np.arange(9), [1, 2, 5]).ravel()
        fitting = rounded[(rounded <= self.fullest) & (self._diameters(rounded) <= _LARGEST_KEY)]
        counts = np.unique(
            [fitting[max(len(fitting) - 4, 0)], fitting[-1]] if len(fitting) else [1]
        )
        pairs = zip(counts, self._diameters(counts), strict=True)
        return [
            Key(heading, f"{count:,}", LEADER, size=float(size), group="Row counts")
            for count, size in pairs
        ]


def places_of(xy: Floats) -> Integers:
    """Return a number for each point, which it shares with those in the same place."""
    step = np.ptp(xy) / _STEPS or 1.0
    across, up = np.rint(xy / step).astype(np.int64).T
    return pd.factorize(across * 4 * _STEPS + up)[0]
