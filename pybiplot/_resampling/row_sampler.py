"""A replicate of a table of rows is a set of row weights.

Its scores come first. Every point then follows from them as it does in the fit, by the column's
own kernel, so the points are exact even where the scores came from a column's leading features.
"""

from collections.abc import Hashable
from dataclasses import dataclass
from functools import cached_property
from typing import cast

import numpy as np

from pybiplot._arrays import Floats, ratio
from pybiplot._engine.additive import Placement
from pybiplot._frames.columns.coding import QuantityCoding
from pybiplot._matrices import Matrix
from pybiplot._metrics.columns.chisquare import ChiSquare
from pybiplot._metrics.columns.tabulated import Tabulated
from pybiplot._resampling.features import ResampledFeatures, Rules, Scaling, unit_values
from pybiplot._resampling.resampler import SPARE, Draws, Sampler, drawn_weights, rotations
from pybiplot._resampling.reweighted import Reweighable
from pybiplot._resampling.row_clouds import row_clouds
from pybiplot._results.clouds import Clouds


@dataclass(frozen=True, eq=False)
class _Maps:
    """Some b replicates in their own j dimensions."""

    weights: Floats  # (b, n)
    scores: Floats  # times the roots of the weights, as (b, n, j)
    squares: Floats  # the scores' sums of squares, as (b, 1, j)
    eigenvalues: Floats  # likewise
    factors: dict[Hashable, Floats]  # of each term's weight, as (b,)

    @cached_property
    def weighted(self) -> Floats:
        """Return the weights, then the weights times each dimension's scores, as (n, b (1 + j))."""
        weights = self.weights[:, None]
        lines = np.hstack([weights, self.scores.swapaxes(1, 2) * np.sqrt(weights)])
        return np.ascontiguousarray(lines.reshape(-1, lines.shape[2]).T)


class RowSampler(Sampler):
    thread_safe = True

    def __init__(self, rules: Rules, spare: int = SPARE) -> None:
        self._spare = spare
        self.rules, self.features = rules, ResampledFeatures(rules, "bootstrap")
        table, placed = rules.table, rules.columns.placed
        scores = rules.model.row_map.coordinates[table.fitted]
        self.scores, self.squares = Reweighable(scores), rules.weights @ scores**2
        own = self.features.own[0]
        axes = own.T @ (np.sqrt(rules.weights)[:, None] * scores)
        self.axes = axes / np.linalg.norm(axes, axis=0)
        self.extra = [placed[column.name].term for column in table.supplementary]
        self.scaling = Scaling(self.extra, rules)
        self.levelled, self.numeric = (rules.columns.of_kind(kind) for kind in (False, True))
        self._values = unit_values([p.column for p in self.numeric], len(own))
        self.numbers, self._tallies = Reweighable(self._values), dict[Hashable, Matrix]()
        self.linear = np.array([p.term.kernel.linear for p in self.numeric], dtype=bool)
        self.ticks = [
            cast(QuantityCoding, p.column.coding).ticks(*p.column.extent) for p in self.numeric
        ]
        self.cells = own.size
        self.own = self.analyse(rules.weights[None], total=False)
        self.kept_cells = sum(values.size for values in self.own.values())

    def draw(self, random: np.random.Generator, count: int) -> Floats:
        return drawn_weights(self.rules.weights, random, count)

    def clouds(self, draws: Draws) -> Clouds:
        return row_clouds(self.rules, self.own, draws, self._values, self.ticks)

    def analyse(self, samples: Floats, total: bool) -> Draws:
        rules, count = self.rules, len(self.squares)
        stack, factors = self.features.reweighted(samples)
        fitted = self.scores.under(samples)
        turns: Floats
        scores: Floats
        if total:
            values, axes = stack.leading(count + self._spare)
            scores, squares = stack.times(axes), values
            turns = rotations(fitted.products(scores).swapaxes(1, 2), values, self.squares)
        else:
            values = (stack.times(self.axes) ** 2).sum(axis=1)
            scores, squares = fitted.times(turns := np.eye(count)), fitted.moments.squares
        extra = self.scaling.factors(self.scaling.matrix.under(samples).moments)
        names = [term.name for term in (*rules.active, *self.extra)]
        by_name = dict(zip(names, np.hstack([factors, extra]).T, strict=True))
        eigenvalues = rules.eigenvalues(values)
        maps = _Maps(samples, scores, squares[:, None], eigenvalues[:, None], by_name)
        draws = {"eigenvalues": eigenvalues[:, :count]}
        if self.levelled:
            draws |= {name: points @ turns for name, points in self._levels(maps).items()}
        if self.numeric:
            draws |= self._numbers(maps, turns)
        return draws

    def _levels(self, maps: _Maps) -> Draws:
        """Return the levels' means and own points, with NaN for those that a replicate lacks."""
        means, points = [], []
        for placement in self.levelled:
            counts, totals, sums = self._tallied(placement, maps)
            points.append(self._level_points(placement, maps, counts, sums) + _gaps(counts))
            if placement.column.mixed:  # in a mean, an imputed row has its likeliest level
                counts, totals, _ = self._tallied(placement, maps, mixed=False)
            means.append(ratio(totals, counts) + _gaps(counts))
        return {"level_means": np.hstack(means), "level_points": np.hstack(points)}

    def _tallied(self, own: Placement, maps: _Maps, mixed: bool = True) -> tuple[Floats, ...]:
        """Return each distinct value's weight, its scores' total, and that less its even share."""
        if (key := (own.term.name, mixed)) not in self._tallies:
            self._tallies[key] = cast(Tabulated, own.term.kernel).tally.matrix(mixed)
        found = self._tallies[key] @ maps.weighted
        found = found.reshape(len(found), len(maps.weights), -1).swapaxes(0, 1)
        counts, totals = found[:, :, :1], found[:, :, 1:]
        means = ratio(totals.sum(axis=1, keepdims=True), counts.sum(axis=1, keepdims=True))
        return counts, totals, totals - counts * means

    def _level_points(self, own: Placement, maps: _Maps, counts: Floats, sums: Floats) -> Floats:
        term = own.term
        if (
            points := self.rules.level_points(term, counts, sums, maps.squares, maps.eigenvalues)
        ) is not None:
            return points
        if isinstance(term.kernel, ChiSquare):  # whose distances follow the replicate's shares
            points = ratio(sums, counts) * counts.sum(axis=1, keepdims=True)
            return _weight(own, maps) * ratio(points, maps.squares)
        return _tabulated_points(own, maps, counts, sums, None)

    def _numbers(self, maps: _Maps, turns: Floats) -> Draws:
        """Return what places the columns of numbers, in the fit's dimensions."""
        stack = self.numbers.under(maps.weights)
        products, moments = stack.products(maps.scores), stack.moments
        scatter = turns.swapaxes(-1, -2) @ (maps.scores.swapaxes(1, 2) @ maps.scores) @ turns
        lengths = moments.squares[:, :, None] * scatter.diagonal(axis1=1, axis2=2)[:, None]
        constant = _gaps(moments.squares)[:, :, None]
        draws: Draws = {"correlations": ratio(products @ turns, np.sqrt(lengths)) + constant}
        draws |= {"scatter": scatter, "centres": moments.means}
        # For a euclidean column: what takes its values from 0 to 1 to its feature.
        units = np.zeros_like(moments.means)
        for k in np.flatnonzero(self.linear):
            own = self.numeric[k]
            span = np.ptp(own.column.extent) / own.term.kernel.scale
            units[:, k] = span * np.sqrt(_weight(own, maps).ravel())
        coefficients = units[:, :, None] * ratio(products, maps.squares) + constant
        draws |= {"coefficients": coefficients @ turns, "units": units}
        if self.rules.has_coefficients:
            divisor = self.rules.eigenvalues(np.ones(1))
            draws["loadings"] = coefficients * np.sqrt(maps.squares * divisor) @ turns
        if curved := np.flatnonzero(~self.linear).tolist():
            paths = []
            for own, ticks in ((self.numeric[k], self.ticks[k]) for k in curved):
                counts, _, sums = self._tallied(own, maps)
                paths.append(_tabulated_points(own, maps, counts, sums, ticks))
            draws["curves"] = np.hstack(paths) @ turns
        return draws


def _gaps(sizes: Floats) -> Floats:
    """Return what turns the points that rest on nothing into NaN, when it is added."""
    return np.where(sizes > 0, 0.0, np.nan)


def _weight(own: Placement, maps: _Maps) -> Floats:
    return own.term.weight * maps.factors[own.term.name][:, None, None]


def _tabulated_points(
    own: Placement, maps: _Maps, counts: Floats, sums: Floats, values: Floats | None
) -> Floats:
    """Return the (b, m, j) points of some values, or of all levels, about each centre."""
    kernel, (count, size, width) = cast(Tabulated, own.term.kernel), sums.shape
    lines = ratio(sums, maps.squares).swapaxes(1, 2).reshape(-1, size)
    every = kernel.potential(lines).reshape(count, width, size)
    points = every if values is None else kernel.curve(lines).at(values).reshape(count, width, -1)
    centres = every @ ratio(counts, counts.sum(axis=1, keepdims=True))
    return _weight(own, maps) * (points - centres).swapaxes(1, 2)
