"""How principal components and factors are resampled."""

from dataclasses import replace
from typing import cast

import numpy as np

from pybiplot._arrays import Floats, Integers, ratio
from pybiplot._design.labels import label_index
from pybiplot._design.weights import variance_divisor
from pybiplot._errors import DataError, mention
from pybiplot._frames.columns.coding import Column
from pybiplot._methods.linear import factor_solver
from pybiplot._methods.linear.correlations import Pairs
from pybiplot._methods.linear.factor_model import FactorModel
from pybiplot._methods.linear.factor_rotation import SINGULAR, Rotation, rotated
from pybiplot._methods.linear.rotated_model import RotatedModel
from pybiplot._progress import progress
from pybiplot._resampling.features import Rules, centred, unit_values
from pybiplot._resampling.refitted import RefitSampler, padded
from pybiplot._resampling.resampler import Draws, Sampler, Shuffles
from pybiplot._resampling.row_sampler import RowSampler
from pybiplot._resampling.summed import SummedResampler
from pybiplot._results.clouds import Cloud, Clouds


class ComponentRules(Rules):
    has_coefficients = True

    def eigenvalues(self, sums_of_squares: Floats) -> Floats:
        return sums_of_squares / variance_divisor(self.table.total)


class FactorResampler(SummedResampler):
    """Its parallel analysis is Horn's own: of the eigenvalues of the fit's kind of correlations."""

    model: FactorModel

    def __init__(self, model: FactorModel, tool: str) -> None:
        super().__init__(model, tool, ComponentRules)

    def sampler(self) -> Sampler:
        return _FactorSampler(self.model)

    def noise(self, shuffles: Shuffles) -> tuple[Floats, Floats]:
        if (pairs := self.model.pairs) is None:
            return super().noise(shuffles)
        rows, weights = shuffles.rows_and_weights(self.model.row_map.table.weights)
        columns, noise = [c.changed(values=c.values[rows]) for c in pairs.columns], []
        for _ in progress(range(shuffles.scheme.asked), "Parallel analysis"):
            [orders] = shuffles.orders(np.arange(len(rows)), 1, len(columns))
            shuffled = list(map(_shuffled, columns, orders.T))
            noise.append(np.linalg.eigvalsh(Pairs.of(pairs.method, shuffled, weights).smoothed()))
        return np.linalg.eigvalsh(self.model.correlations)[::-1], np.array(noise)[:, ::-1]


def _shuffled(column: Column, order: Integers) -> Column:
    """Return it with its gaps in place, so that each pair keeps its number of rows."""
    gaps = column.missing
    sources = np.where(gaps, np.arange(len(order)), order)
    # A cell that would get a gap follows the permutation on, and so stays within its stratum.
    left = np.flatnonzero(~gaps)
    while len(left := left[gaps[sources[left]]]):
        sources[left] = order[sources[left]]
    return column.changed(values=column.values[sources])


class _FactorSampler(RefitSampler):
    def __init__(self, model: FactorModel) -> None:
        table, self._own, self._model = model.row_map.table, model.factors.loadings, model
        super().__init__(table.weights, {"columns": (label_index(model.names), self._own)})
        self._values = unit_values(table.active, len(table.weights))

    def _correlations(self, weights: Floats) -> Floats | None:
        """Return those of a replicate, or None if it has no factors."""
        if pairs := self._model.pairs:
            pairs = Pairs.of(pairs.method, pairs.columns, weights)
            return None if np.isnan(pairs.estimates).any() else pairs.smoothed()
        [stack], moments = centred(self._values, weights[None])
        stack = ratio(stack, np.sqrt(moments.squares))
        return None if np.linalg.eigvalsh(found := stack.T @ stack)[0] < SINGULAR else found

    def replicate(self, weights: Floats, total: bool) -> Draws:
        if not total:
            raise DataError(
                f"Factors are no dimensions to project onto. Use {mention(kind='total')}."
            )
        count, rotation = self._own.shape[1], self._model.rotation
        if (correlations := self._correlations(weights)) is None:
            return {"eigenvalues": np.full(count, np.nan), "columns": self._own * np.nan}
        loadings = factor_solver.maximum_likelihood(correlations, count).loadings
        if rotation:
            loadings, values = _rotated_like(self._own, loadings, rotation)
            return {"eigenvalues": values, "columns": loadings}
        loadings = padded(loadings, count)
        left, _, right = np.linalg.svd(loadings.T @ self._own)
        values = np.sort((loadings**2).sum(axis=0))[::-1]
        return {"eigenvalues": values, "columns": loadings @ left @ right}

    def clouds(self, draws: Draws) -> Clouds:
        clouds = super().clouds(draws)
        return clouds | {"loadings": clouds["columns"]}


def _rotated_like(own: Floats, loadings: Floats, rotation: Rotation) -> tuple[Floats, Floats]:
    """Return a replicate's rotated loadings and variances, in the order and signs of the fit's."""
    from scipy.optimize import linear_sum_assignment

    found, count = rotated(loadings, rotation), own.shape[1]
    values, loadings = padded(found.variances, count), padded(found.loadings, count)
    products = own.T @ loadings
    places, order = linear_sum_assignment(np.abs(products), maximize=True)
    return loadings[:, order] * np.copysign(1.0, products[places, order]), values[order]


class RotatedResampler(SummedResampler):
    """Its parallel analysis is that of the components before their rotation."""

    def __init__(self, model: RotatedModel, tool: str) -> None:
        super().__init__(model.principal, tool, ComponentRules)
        self._rotated = model

    def sampler(self) -> Sampler:
        return _RotatedSampler(self._rotated, RowSampler(self._rules, spare=0))


class _RotatedSampler(Sampler):
    """Each replicate of the `principal` components is rotated anew, and its points go along."""

    def __init__(self, model: RotatedModel, principal: RowSampler) -> None:
        self._model, self._principal = model, principal
        self.cells, self.kept_cells = principal.cells, 2 * principal.kept_cells
        extra = model.column_map.supplementary
        self._active = [own.term.name not in extra for own in principal.numeric]
        principal.own = self._turned(principal.own)

    def draw(self, random: np.random.Generator, count: int) -> Floats:
        return self._principal.draw(random, count)

    def analyse(self, samples: Floats, total: bool) -> Draws:
        if not total:
            raise DataError(
                "A partial bootstrap holds the axes still, so it would hide how uncertain their "
                f"rotation is. Use {mention(kind='total')}."
            )
        return self._turned(self._principal.analyse(samples, total))

    def _turned(self, draws: Draws) -> Draws:
        model, axes = self._model, draws["coefficients"]
        each = [
            _rotated_like(model.pattern, own / model.unit, model.rotation)
            for own in np.nan_to_num(draws["loadings"][:, self._active])
        ]
        patterns, values = (np.array(own) for own in zip(*each, strict=True))
        roots = np.sqrt(values.clip(min=0))[:, None]
        inverses = np.nan_to_num(axes[:, self._active]).swapaxes(1, 2) @ ratio(patterns, roots)
        turns, roots = np.linalg.pinv(inverses).swapaxes(1, 2), roots * model.unit
        scatter = turns.swapaxes(1, 2) @ draws["scatter"] @ turns
        before, after = (np.abs(np.einsum("bkk->bk", s)) for s in (draws["scatter"], scatter))
        products = draws["correlations"] * np.sqrt(before)[:, None] @ turns
        placed = draws.keys() & {"coefficients", "level_means", "level_points"}
        return {
            **draws,
            **{name: draws[name] @ turns for name in placed},
            "eigenvalues": roots[:, 0] ** 2,
            "columns": axes @ inverses,
            "loadings": axes @ inverses * roots,
            "correlations": ratio(products, np.sqrt(after)[:, None]),
            "scatter": scatter,
        }

    def clouds(self, draws: Draws) -> Clouds:
        clouds, own = self._principal.clouds(draws), self._principal.own["columns"][0]
        columns = replace(cast(Cloud, clouds["columns"]), points=own, replicates=draws["columns"])
        return clouds | {"columns": columns, "coefficients": columns}
