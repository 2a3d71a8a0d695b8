"""The groups' means are mapped here, and the columns and rows are placed among them."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np

from pybiplot._arrays import LAST_DIGITS, Array, Floats, Integers
from pybiplot._engine.additive import Placement
from pybiplot._engine.corrections import correct
from pybiplot._engine.eigen import Operator, Spectrum, decompose, dimensions_to_keep
from pybiplot._engine.orientation import label_probes, tail_signs
from pybiplot._errors import DataError, Notes, mention_method
from pybiplot._methods.groups.grouping import Groups
from pybiplot._metrics.columns.euclidean import Euclidean
from pybiplot._metrics.columns.kernel import Kernel
from pybiplot._metrics.columns.stack import stacked
from pybiplot._metrics.columns.tabulated import Tabulated
from pybiplot._metrics.terms import Term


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


class MeanSpace(ABC):
    """It holds the groups' means in each column, as the kernels' sums, and their distance."""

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


class AdditiveSpace(MeanSpace):
    """Here the squared distance is a sum over the columns."""

    def __init__(self, terms: Sequence[Term], groups: Groups) -> None:
        self.terms, self.groups = terms, groups

    @cached_property
    def _stacked_means(self) -> dict[int, Floats]:
        """Return those of the columns that are in blocks, by position."""
        groups, found = self.groups, dict[int, Floats]()
        for stack in stacked([term.kernel for term in self.terms])[0]:
            means = stack.collect(groups.mixing(1 / groups.sizes[groups.codes]))
            found |= zip(stack.at, np.ascontiguousarray(means.T)[:, :, None], strict=True)
        return found

    def means(self, position: int) -> Floats:
        if position in self._stacked_means:
            return self._stacked_means[position]
        kernel, groups = self.terms[position].kernel, self.groups
        return group_sums(kernel, groups.codes[None], len(groups))[0] / groups.sizes[:, None]

    def own_distances(self, shares: Floats | None = None) -> Floats:
        """Return each row's squared distance from its group's mean, or from a mixture of its rows.

        The rows' `shares` in the mixtures add up to 1 in each group.
        """
        codes, count = self.groups.codes, len(self.groups)
        shares = 1 / self.groups.sizes[codes] if shares is None else shares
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

    def inner_products(self) -> Floats:
        """Return the n × n matrix B."""
        units = np.eye(len(self.groups.codes))
        parts = (t.weight * t.kernel.points(t.kernel.collect(units)) for t in self.terms)
        return np.asarray(sum(parts))


class DistanceSpace:
    """Here the rows, and so the groups' means, are known by their squared distances alone."""

    def __init__(self, distances: Floats, groups: Groups, correction: str | None) -> None:
        """Overwrite the distances with their squares."""
        length = len(groups.codes)
        self._correction = correct(distances, correction, np.ones(length, dtype=bool))
        self.squares, self.groups = distances, groups
        self.averaging = groups.mixing(1 / groups.sizes[groups.codes])
        # Products are -d²/2: inner products but for terms that any contrast removes.
        self.products = -0.5 * (self.averaging @ self.squares).T  # of each row with each mean
        self._gram = self.averaging @ self.products

    def gram(self) -> Floats:
        return self._gram

    def products_of(self, distances: Floats) -> Floats:
        """Return the `products` of new rows."""
        return -0.5 * (self.averaging @ self._correction.square_new(distances).T).T

    def own_distances(self) -> Floats:
        codes = self.groups.codes
        return self._gram.diagonal()[codes] - 2 * self.products[np.arange(len(codes)), codes]

    def inner_products(self) -> Floats:
        """Return the n × n matrix B."""
        means = self.squares.mean(axis=0)
        return -0.5 * (self.squares - means - (means - means.mean())[:, None])


class AmongMeans:
    """This `DistanceMap` places rows along contrasts of the means, such as their dimensions."""

    def __init__(self, space: DistanceSpace, centroid_map: CentroidMap, duals: Floats) -> None:
        self._space, self._shares, self._duals = space, centroid_map.shares, duals
        self.coordinates = self._scores(space.products)
        self.sums_of_squares = (self.coordinates**2).sum(axis=0)

    def _scores(self, products: Floats) -> Floats:
        # This is Gower's formula for adding a point.
        return (products - self._space.gram() @ self._shares) @ self._duals.T

    def place(self, distances: Floats) -> Floats:
        return self._scores(self._space.products_of(distances))

    def squared_distances(self, distances: Floats | None) -> Floats:
        products = self._space.products if distances is None else self._space.products_of(distances)
        return self._shares @ self._space.gram() @ self._shares - 2 * products @ self._shares


def group_sums(
    kernel: Kernel,
    labels: Integers,
    count: int,
    rows: Integers | slice = slice(None),
    shares: Floats | None = None,
) -> Floats:
    """Return the kernel's sums of each of `count` groups' indicators, for each row of `labels`.

    With a single row of labels, `shares` may take the place of the indicators' ones.
    """
    cells = labels + count * np.arange(len(labels))[:, None]
    shape = len(labels), count, -1
    if isinstance(kernel, Euclidean):
        values = np.broadcast_to(kernel.centred[rows], cells.shape)
        values = values if shares is None else values * shares
        sums = np.bincount(cells.ravel(), values.ravel(), len(labels) * count)
        return sums.astype(float).reshape(shape)
    assert isinstance(kernel, Tabulated)
    width = kernel.size + 1  # missing cells come last
    cells *= width
    cells += kernel.codes[rows]
    totals = np.bincount(cells.ravel(), shares, len(labels) * count * width)
    totals = totals.reshape(shape)[..., :-1]
    return totals - totals.sum(axis=2, keepdims=True) * kernel.shares
