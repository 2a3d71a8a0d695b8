"""An additive map is the principal components of some features, which are written out here.

With other row weights, or with its columns shuffled apart, the features are centred and scaled
again as the fit's method would do it.
"""

from collections.abc import Callable, Hashable, Sequence
from functools import cached_property
from typing import cast

import numpy as np

from pybiplot._arrays import NEGLIGIBLE, Floats, Integers, Mask, ratio
from pybiplot._engine.eigen import without_rounding
from pybiplot._engine.indicators import indicator_block, spans
from pybiplot._engine.lanczos import leading_eigenpairs
from pybiplot._frames.columns.coding import Column
from pybiplot._memory import check_memory
from pybiplot._metrics.columns.chisquare import ChiSquare
from pybiplot._metrics.columns.sqrt_l1 import SqrtL1
from pybiplot._metrics.columns.tabulated import Tabulated
from pybiplot._metrics.terms import POPULATION_STD, Term
from pybiplot._resampling.reweighted import ColumnMoments, Reweighable, Reweighted
from pybiplot._resampling.stacks import leading
from pybiplot._results.additive import AdditiveColumns
from pybiplot._results.model import Model

_WHOLE = 200  # with no more rows or features than this, every column keeps all its features
_LEADING = 20  # and otherwise a column of numbers keeps so many
_DENSE = 300  # distinct values, up to which those are found among all
_MOST_CELLS = 7.5e8


class Rules:
    """How a method gets its map from its columns. These are a biplot's; others override them."""

    has_coefficients = False  # whether its columns are a PCA's, and its levels their rows' means

    def __init__(
        self, model: Model, columns: AdditiveColumns, blocks: Sequence[set[Hashable]]
    ) -> None:
        """Each of the `blocks` of columns is divided by its first eigenvalue."""
        self.model, self.columns, self.blocks = model, columns, blocks
        self.table, self.weights, self._plan = columns.table, columns.table.weights, columns.plan
        self.active, self.evens = columns.active_terms, bool(self._plan and self._plan.equal)

    def divisor(self, term: Term) -> int | None:
        """Return what the divisor of a term's variance falls short of n by, if that scales it."""
        kernel, rule = term.kernel, self._plan and self._plan.scale_rule(term.name)
        known = kernel.linear or (isinstance(kernel, SqrtL1) and kernel.scaled)
        return int(rule == "std") if known and rule in ("std", POPULATION_STD) else None

    def shown_levels(self, term: Term) -> Mask:
        """Return which of a column's levels shape the map."""
        return np.ones(term.kernel.size, dtype=bool)

    def listed_levels(self, term: Term) -> Mask:
        """Return which of them have a point."""
        return self.shown_levels(term)

    def eigenvalues(self, sums_of_squares: Floats) -> Floats:
        """Return the method's eigenvalues, from the rows' sums of squares along dimensions."""
        model = self.model
        return sums_of_squares * (model.spectrum.kept[0] / model.row_map.sums_of_squares[0])

    def level_points(
        self, term: Term, counts: Floats, sums: Floats, squares: Floats, values: Floats
    ) -> Floats | None:
        """Return a column's levels in each replicate, if they are not the points of its metric.

        `squares` are the scores' sums of squares, and `values` the eigenvalues.
        """
        return None


def centred(values: Floats, weights: Floats) -> tuple[Floats, ColumnMoments]:
    """Return √weight × (value - mean) as (b, n, f), with 0 for NaN, under (b, n) weights.

    `values` is one (n, f) matrix for all, or a stack of them.
    """
    lines, gaps = weights[:, None], np.isnan(values) if np.isnan(values.sum()) else None
    if gaps is None:
        totals = np.repeat(weights.sum(axis=1, keepdims=True), values.shape[-1], axis=1)
    else:
        values, totals = np.where(gaps, 0.0, values), (lines @ ~gaps)[:, 0]
    means = ratio((lines @ values)[:, 0], totals)
    stack = values - means[:, None]
    if gaps is not None:
        stack *= ~gaps
    stack *= np.sqrt(weights)[:, :, None]
    squares = np.einsum("bnf,bnf->bf", stack, stack)
    squares[squares <= NEGLIGIBLE**2 * totals * means**2] = 0.0
    return stack, ColumnMoments(totals, means, squares)


def unit_values(columns: Sequence[Column], length: int) -> Floats:
    """Return columns of numbers as (n, m), each from 0 to 1, so that their squares are safe."""
    values = np.empty((length, len(columns)))
    for k, column in enumerate(columns):
        low, high = column.extent
        values[:, k] = (column.values - low) / ((high - low) or 1.0)
    return values


class Scaling:
    """What some terms' weights are multiplied by, where a deviation is their scale."""

    def __init__(self, terms: Sequence[Term], rules: Rules, values: Floats | None = None) -> None:
        self.count = len(terms)
        self.terms = np.flatnonzero([rules.divisor(term) is not None for term in terms])
        own = [terms[k] for k in self.terms.tolist()]
        self._lost = np.array([rules.divisor(term) for term in own], dtype=float)
        self._powers = np.array([0.5 if isinstance(t.kernel, SqrtL1) else 1.0 for t in own])
        columns = [term.kernel.column for term in own]
        self.values = unit_values(columns, len(rules.weights)) if values is None else values
        self._own = self._variances(centred(self.values, rules.weights[None])[1])

    @cached_property
    def matrix(self) -> Reweighable:
        return Reweighable(self.values)

    def _variances(self, moments: ColumnMoments) -> Floats:
        return ratio(moments.squares, moments.totals - self._lost)

    def factors(self, moments: ColumnMoments) -> Floats:
        """Return them as (b, terms), from the moments of `values`."""
        factors = np.ones((len(moments.means), self.count))
        factors[:, self.terms] = ratio(self._own, self._variances(moments)) ** self._powers
        return factors


class ResampledFeatures:
    """`values` has one row per fitted row, with NaN where a cell is missing."""

    def __init__(self, rules: Rules, tool: str) -> None:
        self.rules, terms, length = rules, rules.active, len(rules.weights)
        whole = min(length, sum(term.kernel.size for term in terms)) <= _WHOLE
        cut = [not whole and _is_long(term) for term in terms]
        self.is_exact = not any(cut)
        width = sum(_LEADING if c else t.kernel.size for t, c in zip(terms, cut, strict=True))
        way_out = "Fit a sample of the rows, or merge rare levels."
        check_memory(f"{tool} of {length:,} rows", 3 * length * width, _MOST_CELLS, way_out)
        parts = [_features_of(t, c, rules) for t, c in zip(terms, cut, strict=True)]
        sizes = [part.shape[1] for part in parts]
        self.values, self.spans = np.hstack(parts), spans(sizes)
        self.owners: Integers = np.repeat(np.arange(len(terms)), sizes)
        self._levels = np.array([isinstance(t.kernel, ChiSquare) for t in terms])[self.owners]
        self._weights = np.array([term.weight for term in terms])
        # A euclidean column's one feature shows its deviation. Any other's is measured apart.
        scaled = [k for k, term in enumerate(terms) if rules.divisor(term) is not None]
        self._gauges = [self.spans[k].start for k in scaled]
        self._all_linear = all(terms[k].kernel.linear for k in scaled)
        self.scaling = Scaling(
            terms, rules, self.values[:, self._gauges] if self._all_linear else None
        )
        self._blocks = [np.array([t.name in block for t in terms]) for block in rules.blocks]
        # The first table to be standardised is the fit's own, which sets these.
        self._own_inertias: Floats | None = None
        self._own_firsts: dict[int, Floats] = {}
        self.own = self.standardised(rules.weights[None])

    def standardised(self, weights: Floats, orders: Integers | None = None) -> Floats:
        """Return √weight × features as (b, m, f).

        `weights` is (b, m). `orders`, as (b, m, terms), gives the row that each cell comes from.
        """
        stack, moments = centred(_taken(self.values, orders, self.owners), weights)
        gauged = None
        if not self._all_linear:
            gauged = centred(_taken(self.scaling.values, orders, self.scaling.terms), weights)[1]

        def firsts(scales: Floats, some: Integers) -> Floats:
            return leading(stack[:, :, some] * scales[:, None, some], 1)[0]

        stack *= self._scales(moments, gauged, firsts)[0][:, None]
        return stack

    @cached_property
    def matrix(self) -> Reweighable:
        return Reweighable(self.values)

    def reweighted(self, weights: Floats) -> tuple[Reweighted, Floats]:
        """Return the same without writing it out, and the factors of the terms' weights."""
        stack = self.matrix.under(weights)
        gauged = None if self._all_linear else self.scaling.matrix.under(weights).moments
        scales, factors = self._scales(
            stack.moments, gauged, lambda own, some: stack.scaled(own).leading(1, some)[0]
        )
        return stack.scaled(scales), factors

    def _scales(
        self,
        moments: ColumnMoments,
        gauged: ColumnMoments | None,
        firsts: Callable[[Floats, Integers], Floats],
    ) -> tuple[Floats, Floats]:
        """Return the centred features' scales, and the factors of the terms' weights.

        `firsts` gives the first eigenvalues of some features, under given scales.
        """
        gauged = gauged or ColumnMoments(*(each[:, self._gauges] for each in moments))
        factors = self.scaling.factors(gauged)
        units = np.where(self._levels, ratio(1.0, moments.means), 1.0) * self._weights[self.owners]
        units *= moments.squares > 0
        if self.rules.evens:
            factors *= self._evening(factors * self._by_term(units * moments.squares))
        scales = np.sqrt(units * factors[:, self.owners])
        for number, members in enumerate(self._blocks):
            found = firsts(scales, np.flatnonzero(members[self.owners]))
            factors[:, members] *= ratio(self._own_firsts.setdefault(number, found), found)
        return np.sqrt(units * factors[:, self.owners]), factors

    def _by_term(self, values: Floats) -> Floats:
        return np.array([values[:, span].sum(axis=1) for span in self.spans]).T

    def _evening(self, inertias: Floats) -> Floats:
        """Return the factors that give the terms the same shares as in the fit."""
        if self._own_inertias is None:
            self._own_inertias = inertias
        growth = ratio(inertias, self._own_inertias)
        raw = np.array([term.kernel.inertia for term in self.rules.active])
        return ratio((growth @ raw / raw.sum())[:, None], growth)


def _taken(values: Floats, orders: Integers | None, owners: Integers) -> Floats:
    return values if orders is None else values[orders[:, :, owners], np.arange(len(owners))]


def _is_long(term: Term) -> bool:
    kernel = term.kernel
    return kernel.column.is_quantity and kernel.size > _LEADING + 1


def _features_of(term: Term, cut: bool, rules: Rules) -> Floats:
    """Return (n, f) features, without the term's weight. Chi-square's are plain indicators."""
    kernel = term.kernel
    if kernel.linear:
        values = kernel.points(np.ones((1, 1))).T
    elif isinstance(kernel, ChiSquare):
        every = slice(0, len(rules.weights))
        values = indicator_block([kernel], every)[rules.shown_levels(term)].T
    else:
        values = kernel.points(_axes(cast(Tabulated, kernel), cut)).T
    values[kernel.column.missing] = np.nan
    return values


def _axes(kernel: Tabulated, cut: bool) -> Floats:
    """Return the sums whose points are a column's own principal coordinates."""
    if not cut or kernel.size <= _DENSE:
        return kernel.embedding()[1].T[-_LEADING if cut else 0 :]
    roots = np.sqrt(kernel.shares)

    def sums(vectors: Floats) -> Floats:
        return vectors * roots - (vectors @ roots)[:, None] * kernel.shares

    def product(vectors: Floats) -> Floats:
        return roots * kernel.points(sums(vectors), kernel.support)

    strengths, vectors = leading_eigenpairs(product, kernel.probe(_LEADING) / roots)
    kept = without_rounding(strengths) > 0
    return sums(vectors[kept]) / np.sqrt(strengths[kept, None])
