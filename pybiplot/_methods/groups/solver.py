"""The groups' means are mapped here, and the columns and rows are placed among them."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np

from pybiplot._arrays import LAST_DIGITS, Array, Floats
from pybiplot._engine.additive import Placement
from pybiplot._engine.eigen import Operator, Spectrum, decompose, dimensions_to_keep
from pybiplot._engine.orientation import label_probes, tail_signs
from pybiplot._errors import DataError, Notes, mention_method
from pybiplot._methods.groups.grouping import Groups
from pybiplot._metrics.columns.euclidean import Euclidean
from pybiplot._metrics.columns.stack import stacked
from pybiplot._metrics.columns.tabulated import Tabulated
from pybiplot._metrics.terms import Term
from pybiplot._results.rows import DistanceRows
from pybiplot._spaces.kinds import DistanceSpace
from pybiplot._spaces.summed_inertia import group_sums


@dataclass(frozen=True, eq=False)
class CentroidMap:
    spectrum: Spectrum
    masses: Floats  # Σ mass × coordinate² is the eigenvalue
    centroids: Floats  # one row per group, in every dimension with a positive eigenvalue
    distances: Floats  # squared, of each mean from the origin
    shares: Floats  # the mixture of the means that is the origin

    @cached_property
    def duals(self) -> Floats:
        """Return each dimension's direction, as a contrast of the means."""
        mixtures = (self.centroids * self.masses[:, None] / (self.masses @ self.centroids**2)).T
        return mixtures - mixtures.sum(axis=1, keepdims=True) * self.shares

    @property
    def kept_duals(self) -> Floats:
        return self.duals[: len(self.spectrum.kept)]

    @property
    def towards_means(self) -> Floats:
        """Return the step from the origin to each mean, as a contrast of the means."""
        return np.eye(len(self.shares)) - self.shares


def map_centroids(
    gram: Floats,
    masses: Floats,
    groups: Groups,
    n_components: int | None,
    notes: Notes,
    origin: Floats | None = None,
) -> CentroidMap:
    """Return weighted principal coordinates of means whose inner products are `gram`.

    The `origin` weights them by their masses, unless it has weights of its own. The means alone
    settle the signs: each dimension points to their longer tail.
    """
    origin = masses if origin is None else origin
    shares = origin / origin.sum()
    centring = np.eye(len(masses)) - shares
    gram, roots = centring @ gram @ centring.T, np.sqrt(masses)
    probes = partial(label_probes, groups.index)
    pairs = decompose(Operator(len(gram), probes, lambda: gram * roots * roots[:, None]), None)
    values = pairs.values
    count = dimensions_to_keep(len(pairs.vectors), n_components, notes)
    scores = pairs.vectors * np.sqrt(pairs.positive[:, None]) / roots
    scores *= tail_signs(scores, masses)[:, None]
    spectrum = Spectrum(values[:count], values[values != 0], float(masses @ gram.diagonal()))
    return CentroidMap(spectrum, masses, scores.T, gram.diagonal().copy(), shares)


def check_means_differ(between: float, total: float) -> None:
    if between <= LAST_DIGITS * total:
        raise DataError(
            "The groups' means are no distance apart, so there is no difference to map or test. "
            f"To see how the rows vary, use {mention_method('biplot')}."
        )


@dataclass(eq=False)
class GroupPlacement(Placement):
    """It places a column in a map whose origin need not be the rows' centroid."""

    origin: Floats  # the sums of the origin, as one row

    @property
    def shift(self) -> Floats:
        """Return the column's part of the step from the rows' centroid to the origin, as (k, 1)."""
        return self.term.weight * self.term.kernel.inner(self.sums, self.origin)

    def points(self, values: Array | None = None) -> Floats:
        return super().points(values) - self.shift

    def spread(self, values: Array | None = None) -> Floats:
        kernel = self.term.kernel
        shift = kernel.inner(self.origin, self.origin) - 2 * kernel.points(self.origin, values)
        return self.term.weight * (kernel.spread(values) + shift[0])

    def predict(self, points: Floats) -> Array:
        # The origin acts as one more dimension, on which every place has the coordinate 1.
        sums = np.vstack([self.sums, self.origin])
        return self.term.kernel.predict(sums, np.column_stack([points, np.ones(len(points))]))


class ColumnMeans(ABC):
    """The groups' means in each column, as the kernels' sums, and their distance."""

    terms: Sequence[Term]

    @abstractmethod
    def means(self, position: int) -> Floats:
        """Return one column's means, with one row per group."""

    def pulls(self, position: int, means: Floats) -> Floats:
        """Return the sums under which a row's points add up to its product with each mean."""
        return means

    def whitened(self, position: int, means: Floats) -> Floats:
        """Return the column's own part of the means, orthogonal to the other columns' parts."""
        return means

    def reach(self, position: int) -> float:
        """Return the squared length of a unit step in this column alone."""
        return self.terms[position].weight

    def gram(self) -> Floats:
        parts = ((term, self.whitened(k, self.means(k))) for k, term in enumerate(self.terms))
        return np.asarray(sum(term.weight * term.kernel.inner(own, own) for term, own in parts))

    def place(
        self, centroid_map: CentroidMap, duals: Floats
    ) -> tuple[list[GroupPlacement], list[GroupPlacement]]:
        """Return the columns along some contrasts of the means, and their predictors.

        The two are the same where the columns are orthogonal.
        """
        placements, predictors = [], []
        for position, term in enumerate(self.terms):
            means = self.means(position)
            pulls = self.pulls(position, means)
            own = GroupPlacement(term, duals @ means, centroid_map.shares[None] @ means)
            placements.append(own if pulls is means else replace(own, sums=duals @ pulls))
            predictors.append(own)
        return placements, predictors


class SummedMeans(ColumnMeans):
    """The groups' means where the squared distance is a sum over the columns."""

    def __init__(self, terms: Sequence[Term], groups: Groups) -> None:
        self.terms, self.groups = terms, groups

    @cached_property
    def _stacked_means(self) -> dict[int, Floats]:
        """Return those of the columns that are in blocks, by position."""
        groups, found = self.groups, dict[int, Floats]()
        for stack in stacked([term.kernel for term in self.terms])[0]:
            means = stack.collect(groups.mixing(groups.shares))
            found |= zip(stack.at, np.ascontiguousarray(means.T)[:, :, None], strict=True)
        return found

    def means(self, position: int) -> Floats:
        if position in self._stacked_means:
            return self._stacked_means[position]
        kernel, groups = self.terms[position].kernel, self.groups
        return group_sums(kernel, groups.codes[None], len(groups), shares=groups.shares)[0]

    def own_distances(self, shares: Floats | None = None) -> Floats:
        """Return each row's squared distance from its group's mean, or from a mixture of its rows.

        The rows' `shares` in the mixtures add up to 1 in each group.
        """
        codes, count = self.groups.codes, len(self.groups)
        shares = self.groups.shares if shares is None else shares
        squares = np.zeros(len(codes))
        for term in self.terms:
            kernel = term.kernel
            means = group_sums(kernel, codes[None], count, shares=shares)[0]
            if isinstance(kernel, Euclidean):
                squares += term.weight * (kernel.centred - means[codes, 0]) ** 2
                continue
            assert isinstance(kernel, Tabulated)
            products = kernel.table(means)[codes, kernel.codes]
            lengths = np.bincount(codes, shares * products)[codes]
            squares += term.weight * (kernel.spread() - 2 * products + lengths)
        return squares


class DistanceMeans:
    """The groups' means where rows are known by their distances alone."""

    def __init__(self, space: DistanceSpace, groups: Groups) -> None:
        self.space, self.groups = space, groups
        self._averaging = groups.mixing(groups.shares)
        self._products = space.inertia.products(self._averaging).T  # of each row with each mean
        self._gram = self._averaging @ self._products

    def gram(self) -> Floats:
        return self._gram

    def own_distances(self) -> Floats:
        """Return each row's squared distance from its group's mean."""
        codes, spreads = self.groups.codes, self.space.inertia.diagonal() / self.groups.weights
        own = self._products[np.arange(len(codes)), codes]
        return spreads - 2 * own + self._gram.diagonal()[codes]

    def rows(self, centroid_map: CentroidMap, contrasts: Floats) -> DistanceRows:
        """Return the rows along some contrasts of the means, such as their dimensions."""
        origin = centroid_map.shares
        projector = self.space.projector(contrasts @ self._averaging, origin @ self._averaging)
        fitted = (self._products - self._gram @ origin) @ contrasts.T
        return DistanceRows(self.space, projector, fitted)
