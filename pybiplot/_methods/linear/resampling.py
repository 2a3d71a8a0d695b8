"""How principal components and factors are resampled."""

import numpy as np

from pybiplot._arrays import Floats, ratio
from pybiplot._design.labels import label_index
from pybiplot._design.weights import variance_divisor
from pybiplot._errors import DataError, mention
from pybiplot._methods.linear import factor_solver
from pybiplot._methods.linear.factor_model import FactorModel
from pybiplot._methods.linear.factor_rotation import rotated
from pybiplot._resampling.features import Rules, centred, unit_values
from pybiplot._resampling.refitted import RefitSampler, padded
from pybiplot._resampling.resampler import Draws, Sampler
from pybiplot._resampling.summed import SummedResampler
from pybiplot._results.clouds import Clouds

_SINGULAR = 1e-10  # an eigenvalue of the correlations, under which no likelihood has a maximum


class ComponentRules(Rules):
    has_coefficients = True

    def eigenvalues(self, sums_of_squares: Floats) -> Floats:
        return sums_of_squares / variance_divisor(self.table.total)


class FactorResampler(SummedResampler):
    """Its parallel analysis is Horn's own: of the eigenvalues of the correlations."""

    model: FactorModel

    def __init__(self, model: FactorModel, tool: str) -> None:
        super().__init__(model, tool, ComponentRules)

    def sampler(self) -> Sampler:
        return _FactorSampler(self.model)


class _FactorSampler(RefitSampler):
    def __init__(self, model: FactorModel) -> None:
        table, self._own = model.row_map.table, model.factors.loadings
        super().__init__(table.weights, {"columns": (label_index(model.names), self._own)})
        self._values, self._rotation = unit_values(table.active, len(table.weights)), model.rotation

    def replicate(self, weights: Floats, total: bool) -> Draws:
        from scipy.optimize import linear_sum_assignment

        if not total:
            raise DataError(
                f"Factors are no dimensions to project onto. Use {mention(kind='total')}."
            )
        [stack], moments = centred(self._values, weights[None])
        stack, count = ratio(stack, np.sqrt(moments.squares)), self._own.shape[1]
        if np.linalg.eigvalsh(correlations := stack.T @ stack)[0] < _SINGULAR:
            return {"eigenvalues": np.full(count, np.nan), "columns": self._own * np.nan}
        found = rotated(
            factor_solver.maximum_likelihood(correlations, count).loadings, self._rotation
        )
        values = padded((found.loadings * (found.loadings @ found.correlations)).sum(axis=0), count)
        loadings = padded(found.loadings, count)
        products = loadings.T @ self._own
        if self._rotation is None:
            left, _, right = np.linalg.svd(products)
            return {"eigenvalues": np.sort(values)[::-1], "columns": loadings @ left @ right}
        # A rotation has settled the factors, up to their order and signs.
        own, order = linear_sum_assignment(np.abs(products.T), maximize=True)
        signs = np.copysign(1.0, products[order, own])
        return {"eigenvalues": values[order], "columns": loadings[:, order] * signs}

    def clouds(self, draws: Draws) -> Clouds:
        clouds = super().clouds(draws)
        return clouds | {"loadings": clouds["columns"]}
