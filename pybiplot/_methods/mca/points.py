"""The features of a Burt table are placed on the map, and regressed on the rows' scores."""

from functools import cached_property

import numpy as np

from pybiplot._arrays import Floats, Integers, ratio
from pybiplot._engine.regression import Regression
from pybiplot._methods.mca.burt import BurtResiduals
from pybiplot._methods.mca.solver import Decomposition


def row_sums(residuals: BurtResiduals, chosen: Integers, vectors: Floats) -> Floats:
    """Return the kernels' sums that put a row at the mean of its levels' standard coordinates."""
    standard = np.zeros((len(vectors), residuals.size))
    standard[:, chosen] = vectors * np.sqrt(residuals.n_active) / residuals.roots[chosen]
    return residuals.shares * residuals.centred(standard)


class BurtMap:
    """Arrays have one column per feature of the residuals, and one row per dimension."""

    def __init__(
        self,
        residuals: BurtResiduals,
        chosen: Integers,
        passive: Integers,
        solution: Decomposition,
        indicator: bool,
    ) -> None:
        self.residuals, self.chosen, self.solution = residuals, chosen, solution
        self.indicator = indicator
        self.extra = np.flatnonzero(residuals.owners >= residuals.n_active)  # supplementary
        self.shown = np.isin(np.arange(residuals.size), [*chosen, *self.extra])
        self.passive = np.isin(np.arange(residuals.size), passive)
        self.listed = self.shown | self.passive  # in the frames; any others lie outside a subset
        self.vectors = np.zeros((len(solution.vectors), residuals.size))
        self.vectors[:, chosen] = solution.vectors
        images = residuals.product(self.vectors)
        scatter = images @ self.vectors.T
        self.row_inertias = scatter.diagonal()
        self.covariances = images * residuals.roots * np.sqrt(residuals.n_active)  # with the scores
        counts, roots = residuals.counts, residuals.roots
        variation = np.where(counts > 0, counts / residuals.total, roots**2)
        regression = Regression(scatter, self.covariances, variation)
        self.explained = regression.r_squared.T  # each feature's part of its column's η²
        # A supplementary column is read off the map by its regression on the scores.
        self.sums = row_sums(residuals, chosen, solution.vectors)
        self.sums[:, self.extra] = regression.slopes[:, self.extra]

    def test_values(self, levels: Integers) -> Floats:
        """Return mean standard score × √(count (n - 1) / (n - count)), for n rows with a value."""
        observed, shares = self.residuals.observed[levels], self.residuals.shares[levels]
        factors = ratio(self.residuals.total - 1 / observed, 1 - shares)
        return np.sign(self.covariances[:, levels]) * np.sqrt(self.explained[:, levels] * factors)

    @cached_property
    def geometry(self) -> tuple[Floats, Floats, Floats]:
        """Return each feature's principal coordinates, mass, and inertia in all dimensions."""
        residuals, columns = self.residuals, self.residuals.n_active
        extra = np.append(np.flatnonzero(self.passive), self.extra)
        masses, inertias = residuals.shares / columns, np.zeros(residuals.size)
        inertias[self.chosen] = self.solution.inertias
        singular = np.sqrt(self.solution.spectrum.kept)[:, None]
        points = ratio(self.vectors * singular, np.sqrt(masses))

        # A supplementary level starts from the mean of its rows, and a number is a correlation.
        numeric = residuals.counts[extra] == 0
        weights = np.where(numeric, 1.0, residuals.counts[extra] / residuals.total)
        masses[extra] = weights / columns
        means = self.covariances[:, extra] / np.where(numeric, residuals.roots[extra], weights)
        standardised = ratio(means, np.sqrt(self.row_inertias)[:, None])
        inertias[extra] = (1 - residuals.shares[extra]) / columns
        if self.indicator:
            points[:, extra] = standardised
        else:
            points[:, extra] = np.where(numeric, standardised, means)
            levels = extra[~numeric]
            within, between = residuals.squares(levels, self.chosen)
            inertias[levels] = (within + between) / residuals.observed[levels]
        return points, masses, inertias

    def spread(self, span: slice) -> Floats:
        """Return what each of one column's levels adds to a row's squared distance."""
        shares, shown = self.residuals.shares[span], self.shown[span]
        return (shown * (1 / shares - 2) + shares @ shown) / self.residuals.n_active
