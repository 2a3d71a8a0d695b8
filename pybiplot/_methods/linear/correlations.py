"""Correlations that are estimated pair by pair, each from the rows that have both values."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import compress
from typing import Literal

import numpy as np
import pandas as pd

from pybiplot._arrays import Floats, Mask, blocks, ratio
from pybiplot._engine.indicators import indicator_products, row_blocks
from pybiplot._errors import DataError, Notes, joined, listed, mention, quoted
from pybiplot._frames.columns.coding import Column, Marginal, moments
from pybiplot._methods.linear.polychoric import polychoric
from pybiplot._metrics.columns.euclidean import standardised
from pybiplot._metrics.columns.matching import Matching

Correlation = Literal["pearson", "polychoric"]
MOST_LEVELS = 20  # of an item; a column with more values is continuous
_CONSTANT = 1e-10  # of a sum of squares: a spread under this is rounding error
_NOT_POSITIVE, _RAISED_TO = 1e-6, 1e-4  # of an eigenvalue


@dataclass(frozen=True, eq=False)
class Pairs:
    """The columns' correlations, as they were estimated. Each array has one cell per pair."""

    method: Correlation
    columns: Sequence[Column]
    estimates: Floats  # NaN where either column is constant in the rows that have both
    counts: Floats  # the weight of those rows

    @classmethod
    def of(cls, method: Correlation, columns: Sequence[Column], weights: Floats) -> "Pairs":
        """Return them. For "polychoric", the columns come from `as_items`."""
        estimates, counts = (_pearson if method == "pearson" else _polychoric)(columns, weights)
        np.fill_diagonal(estimates, 1.0)
        return cls(method, columns, estimates, counts)

    @property
    def needs_smoothing(self) -> bool:
        return bool(np.linalg.eigvalsh(np.nan_to_num(self.estimates))[0] < _NOT_POSITIVE)

    def smoothed(self) -> Floats:
        """Return a positive definite matrix, as psych's cor.smooth does. NaN counts as 0."""
        matrix = np.nan_to_num(self.estimates)
        if not self.needs_smoothing:
            return matrix
        values, vectors = np.linalg.eigh(matrix)
        roots = vectors * np.sqrt(np.where(values < _NOT_POSITIVE, _RAISED_TO, values))
        roots /= np.linalg.norm(roots, axis=1, keepdims=True)
        return roots @ roots.T

    def check(self, notes: Notes) -> None:
        """Refuse pairs that have no correlation, and warn of any smoothing."""
        if (apart := self.counts == 0).any():
            raise DataError(
                "These pairs were never answered together, so they have no correlation: "
                f"{self._named(apart)}. Drop one column of each, or merge two that ask the same."
            )
        if (unknown := np.isnan(self.estimates)).any():
            raise DataError(
                "These pairs have no correlation, since in the rows that answer both, one has a "
                f"single answer: {self._named(unknown)}. Drop one column of each."
            )
        if not self.needs_smoothing:
            return
        change = np.abs(self.smoothed() - self.estimates).max()
        cause = "Look for a column with few or rare answers, or that the others determine."
        if perfect := self._named(np.abs(self.estimates) == 1):
            cause = f"The correlation of {perfect} is 1 or -1, as an empty cell can make it. "
            cause += "Drop one column of each such pair."
        notes.warn(
            "The correlations, which are estimated pair by pair, were not positive definite. They "
            f"were smoothed, which moved none by more than {change:.2g}. {cause}"
        )

    def _named(self, which: Mask) -> str:
        names = [quoted(column.name) for column in self.columns]
        return joined(f"{names[i]} with {names[j]}" for i, j in np.argwhere(np.triu(which, 1)))


def as_items(columns: Sequence[Column]) -> list[Column]:
    """Return the columns with their distinct values as levels, or refuse continuous ones."""
    levels = [np.sort(pd.unique(column.observed)) for column in columns]
    if any(continuous := [len(own) > MOST_LEVELS for own in levels]):
        raise DataError(
            f"Polychoric correlations are for items with at most {MOST_LEVELS} ordered answers, "
            f"and these have more: {listed(c.name for c in compress(columns, continuous))}. "
            f"List them in {mention(supplementary=...)}, cut them into bands with pandas.qcut, or "
            f"use {mention(correlation='pearson')}."
        )
    pairs = zip(columns, levels, strict=True)
    return [c.changed(marginal=Marginal(c.extent, None, own)) for c, own in pairs]


def _pearson(columns: Sequence[Column], weights: Floats) -> tuple[Floats, Floats]:
    even = np.ones(len(weights))  # a replicate may weigh none of a column's values
    centres, totals = [moments(c, even) for c in columns], np.zeros((4, *[len(columns)] * 2))
    for rows in row_blocks(len(weights), len(columns)):
        pairs = zip(columns, centres, strict=True)
        cells = np.array([standardised(c.values[rows], m, m.deviation) for c, m in pairs])
        seen = np.array([~c.missing[rows] for c in columns]) * weights[rows]
        totals[:3] += np.array([seen > 0, cells, cells**2]) @ seen.T
        totals[3] += cells * weights[rows] @ cells.T
    counts, sums, squares, products = totals
    spreads = squares - ratio(sums**2, counts)
    spreads[spreads <= _CONSTANT * squares] = np.nan
    estimates = (products - ratio(sums * sums.T, counts)) / np.sqrt(spreads * spreads.T)
    return estimates.clip(-1, 1), counts


def _polychoric(columns: Sequence[Column], weights: Floats) -> tuple[Floats, Floats]:
    kernels = [Matching(column, weights, 1.0) for column in columns]
    burt = np.pad(indicator_products(kernels, weights), (0, 1))
    # Each item's lines of the Burt table, filled up to one length with the last, which is empty.
    sizes = np.array([kernel.size for kernel in kernels])
    steps = np.arange(sizes.max())
    lines = np.where(steps < sizes[:, None], (sizes.cumsum() - sizes)[:, None] + steps, -1)
    estimates, counts = np.full((2, len(sizes), len(sizes)), np.nan)
    pairs = np.array(np.triu_indices(len(sizes), 1))
    for some in blocks(pairs.shape[1], len(steps) ** 2, 1 << 16):
        i, j = pairs[:, some]
        tables = burt[lines[i, :, None], lines[j, None]]
        counts[i, j] = counts[j, i] = tables.sum(axis=(1, 2))
        vary = (tables.any(axis=1).sum(axis=1) > 1) & (tables.any(axis=2).sum(axis=1) > 1)
        i, j = i[vary], j[vary]
        estimates[i, j] = estimates[j, i] = polychoric(tables[vary])
    np.fill_diagonal(counts, [kernel.total for kernel in kernels])
    return estimates, counts
