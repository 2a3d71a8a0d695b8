"""Canonical variates come from cross-products: Gower's "Some distance properties", section 4.2.

They are the principal coordinates of the group means under Mahalanobis's distance.
"""

from collections.abc import Sequence

import numpy as np

from pybiplot._arrays import Array, Floats, blocks
from pybiplot._design.weights import as_count
from pybiplot._errors import DataError, counted, listed, mention_method
from pybiplot._methods.groups.solver import CentroidMap, ColumnMeans, check_means_differ
from pybiplot._metrics.terms import Term

_SINGULAR = 1e-11  # a variance under this fraction of its scale is lost in rounding
_WAY_OUT = f"or use {mention_method('aod')}, which inverts no covariance matrix"
_INVOLVED = 1e-4  # a column's least part in a dependence for the error to name it


def check_invertible(rows: int, columns: int, groups: int) -> None:
    if columns > rows - groups:
        raise DataError(
            f"There are more variables ({columns:,}) than canonical variates can invert: "
            f"{counted(rows, 'row')} in {groups:,} groups allow at most {rows - groups:,}. "
            f"Drop some variables, {_WAY_OUT}."
        )


class CanonicalMeans(ColumnMeans):
    """The means under Mahalanobis's distance, from the products of the columns and the groups."""

    def __init__(self, terms: Sequence[Term], products: Floats) -> None:
        self.terms, width = terms, len(terms)
        total, sums = products[:width, :width], products[width:, :width]
        self.sizes = products.diagonal()[width:]
        self.df = as_count(float(self.sizes.sum())) - len(self.sizes)
        self.centres = sums / self.sizes[:, None]  # the means, one row per group
        within = total - sums.T @ self.centres
        if (flat := within.diagonal() <= _SINGULAR * total.diagonal()).any():
            raise DataError(
                f"These columns are constant within every group: {self._named(flat)}. They tell "
                f"the groups apart without error. Drop them, {_WAY_OUT}."
            )
        self.covariance = within / self.df
        self.deviations = np.sqrt(self.covariance.diagonal())
        self.whitening = self._whitening()
        self.white = self.centres @ self.whitening
        self._pulls = self.white @ self.whitening.T
        check_means_differ(float(self.sizes @ (self.white**2).sum(axis=1)), self.df * width)

    def _named(self, chosen: np.ndarray) -> str:
        return listed(term.name for term, taken in zip(self.terms, chosen, strict=True) if taken)

    def _whitening(self) -> Floats:
        """Return the U with U'SU = I whose variables are most like the standardised ones."""
        correlation = self.covariance / self.deviations / self.deviations[:, None]
        values, vectors = np.linalg.eigh(correlation)
        if (lost := values <= _SINGULAR * values[-1]).any():
            involved = np.linalg.norm(vectors[:, lost], axis=1) > _INVOLVED
            raise DataError(
                f"These columns are collinear within the groups: {self._named(involved)}. Drop "
                f"{int(lost.sum())} of them, {_WAY_OUT}."
            )
        return (vectors / np.sqrt(values)) @ vectors.T / self.deviations[:, None]

    def means(self, position: int) -> Floats:
        return self.centres[:, [position]]

    def pulls(self, position: int, means: Floats) -> Floats:
        return self._pulls[:, [position]]

    def whitened(self, position: int, means: Floats) -> Floats:
        return self.white[:, [position]]

    def reach(self, position: int) -> float:
        return float(self.whitening[position] @ self.whitening[position])

    def spreads(self, centroid_map: CentroidMap, values: Sequence[Array] | None) -> Floats:
        """Return new or fitted rows' squared Mahalanobis distances from the map's origin."""
        kernels = [term.kernel for term in self.terms]
        cells = values or [kernel.column.values for kernel in kernels]
        origin, distances = centroid_map.shares @ self.white, np.empty(len(cells[0]))
        unit = np.ones((1, 1))  # whose points are the centred, scaled values
        for rows in blocks(len(distances), len(kernels)):
            centred = [k.points(unit, cell[rows]) for k, cell in zip(kernels, cells, strict=True)]
            white = np.vstack(centred).T @ self.whitening - origin
            distances[rows] = np.einsum("ij,ij->i", white, white)
        return distances

    def roots(self) -> Floats:
        """Return the roots of W⁻¹B, with the groups weighted by their sizes."""
        weighted = self.white * np.sqrt(self.sizes / self.df)[:, None]
        return np.linalg.svd(weighted, compute_uv=False)[: len(self.sizes) - 1] ** 2
