"""Alternating least squares finds the quantifications from the Burt table alone.

It raises the sum of the leading eigenvalues of the quantified columns' correlations. Given their
eigenvectors, each item's best scores are the projection of its levels' centroids on its loadings,
made monotone if it is ordinal. Neither half of a step can worsen the fit.
"""

from typing import NamedTuple

import numpy as np
from scipy.linalg import eigh

from pybiplot._arrays import Floats, Integers, Mask, ratio
from pybiplot._engine.monotone import isotonic
from pybiplot._progress import progress

MOST_CYCLES = 2_000  # of three or more steps each
_SETTLED = 1e-12  # the most that a last step may change √count × score
_ROUNDING = 1e-14  # of the fit
_BETTER = 1e-9  # of the fit: what a second start must gain
_NO_PULL = 1e-9  # an item with a shorter target is unrelated to the map, and keeps its scores


class ItemFeatures(NamedTuple):
    """Each level is a feature, and so is a column of numbers. Those of an item lie together."""

    products: Floats  # of the centred features, each over its length
    counts: Floats
    owners: Integers  # the items' positions
    single: Mask  # whether it is a level of an ordinal or nominal item
    ordered: Mask  # whether it may not score less than its item's earlier levels

    def among(self, kept: Mask) -> "ItemFeatures":
        each = self.counts[kept], self.owners[kept], self.single[kept], self.ordered[kept]
        return ItemFeatures(self.products[np.ix_(kept, kept)], *each)


class Solution(NamedTuple):
    scores: Floats  # of the single features: Σ count × score² is 1 in each item
    fits: list[float]  # at the start, and after each cycle
    settled: bool


def best_scores(features: ItemFeatures, codes: Floats, count: int) -> Solution:
    """Return the scores for `count` dimensions, searched from the `codes`.

    The codes of nominal levels are arbitrary, so those also start from their multiple scores.
    """
    search = ScoreSearch(features, count)
    first = search.run(codes)
    if not (nominal := features.single & (search.by_column(features.ordered) == 0)).any():
        return first
    wide = ScoreSearch(features._replace(single=features.single & ~nominal), count)
    values, _, products = wide.decomposed(wide.allowed(codes))
    centroids, start = ratio(products, np.sqrt(values.clip(min=0))), codes.copy()
    for item in np.unique(features.owners[nominal]):
        own = features.owners == item
        start[own] = np.linalg.svd(centroids[own], full_matrices=False)[0][:, 0] / wide.roots[own]
    second = search.run(start)
    return second if second.fits[-1] > first.fits[-1] * (1 + _BETTER) else first


class ScoreSearch:
    """In each quantified column, the scores are centred and Σ count × score² is 1.

    A number, and each level of a multiple item, is a column by itself, whose score stays.
    """

    def __init__(self, features: ItemFeatures, count: int) -> None:
        self.features, self.roots = features, np.sqrt(features.counts)
        first = np.diff(features.owners, prepend=-1).astype(bool) | ~features.single
        self.starts, self.columns = np.flatnonzero(first), first.cumsum() - 1
        self.count = min(count, len(self.starts))

    def by_column(self, values: Floats | Mask) -> Floats:
        """Return for each feature the sum over its quantified column."""
        return np.bincount(self.columns, values)[self.columns]

    def allowed(self, target: Floats, otherwise: Floats | float = 0.0) -> Floats:
        """Return the nearest scores that the items' scalings allow."""
        ordered, counts, scores = self.features.ordered, self.features.counts, target.copy()
        if ordered.any():  # steps between the items let one regression serve them all
            steps = self.columns[ordered] * 3 * np.abs(scores[ordered]).max()
            pooled = isotonic(scores[ordered] + steps, counts[ordered])
            # The pools' means are taken again, without the steps' rounding errors.
            pools = np.diff(pooled, prepend=pooled[0]).astype(bool).cumsum()
            totals = np.bincount(pools, (scores * counts)[ordered])
            scores[ordered] = (totals / np.bincount(pools, counts[ordered]))[pools]
        scores -= self.by_column(scores * counts) / self.by_column(counts)
        lengths = np.sqrt(self.by_column(counts * scores**2))
        scores = np.where(lengths > _NO_PULL, ratio(scores, lengths), otherwise)
        return np.where(self.features.single, scores, 1 / self.roots)

    def decomposed(self, scores: Floats) -> tuple[Floats, Floats, Floats]:
        """Return the eigenvalues and eigenvectors, and the features' products with the rows."""
        vector = scores * self.roots
        half = np.add.reduceat(self.features.products * vector[:, None], self.starts)
        correlations, size = np.add.reduceat(half * vector, self.starts, axis=1), len(half)
        leading = size - self.count, size - 1
        values, axes = eigh(correlations, subset_by_index=leading, check_finite=False)
        return values, axes, half.T @ axes

    def step(self, scores: Floats) -> tuple[float, Floats]:
        """Return the fit of some scores, and the next ones."""
        values, axes, products = self.decomposed(scores)
        target = (products * axes[self.columns]).sum(axis=1) / self.roots
        return float(values.sum()), self.allowed(target, scores)

    def run(self, start: Floats) -> Solution:
        """Take steps until they settle, with a leap along every two unless it worsens the fit.

        The leap is a squared extrapolation (SQUAREM). Without it, weakly related items crawl.
        """
        scores, fits, reach = self.allowed(start), [], 1.0
        for _ in progress(range(MOST_CYCLES), "Optimal scaling", open_ended=True):
            fit, once = self.step(scores)
            fits.append(fit)
            if np.abs(self.roots * (change := once - scores)).max() <= _SETTLED:
                return Solution(scores, fits, True)
            fit, twice = self.step(once)
            bend = twice - once - change
            length = min(float(ratio(*np.linalg.norm(self.roots * [change, bend], axis=1))), reach)
            leap = self.allowed(scores + 2 * length * change + length**2 * bend, twice)
            reached, after = self.step(leap)
            if length > 1 and reached < fit * (1 - _ROUNDING):
                scores, reach = twice, max(length / 4, 1.0)
            else:
                scores, reach = after if length > 1 else twice, max(reach, 2 * length)
        return Solution(scores, fits, False)
