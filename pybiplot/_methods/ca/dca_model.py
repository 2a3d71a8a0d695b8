"""The model of a detrended correspondence analysis, whose axes have lengths and no shares."""

from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass
from functools import partial
from itertools import islice
from typing import Any

import numpy as np
import pandas as pd

from pybiplot._arrays import Floats, Mask, ratio
from pybiplot._engine.eigen import Spectrum, dimensions_to_keep
from pybiplot._errors import DataError, Notes
from pybiplot._frames.counts.table import CountTable
from pybiplot._frames.table import NewRows
from pybiplot._matrices import submatrix
from pybiplot._methods.ca import columns
from pybiplot._methods.ca.detrending import RESCALINGS, SEGMENTS, detrended_axes
from pybiplot._methods.ca.points import Points, TwoWayRows
from pybiplot._methods.ca.solver import Residuals
from pybiplot._projection.counts import ProfileProjector
from pybiplot._projection.residuals import ColumnResiduals
from pybiplot._results.model import Model
from pybiplot._results.parts import Measures, Part, Variable
from pybiplot._shortening import and_joined

_MOST_AXES = 4
_LEAST_INERTIA = 1e-7  # decorana finds no axis in less


@dataclass(frozen=True, eq=False)
class Scores(Points):
    """Points in units of SD. Their squared distances are chi-square's, which they do not divide."""

    # Each profile along the other side's axes, once those are made orthonormal one by one.
    shown: Floats

    def part(self, coordinates: Floats, eigenvalues: Floats) -> Part:
        return Part(self.labels, coordinates, self.supplementary, self._measures)

    def _measures(self) -> Measures:
        moments = (self.weights * ~self.supplementary)[:, None] * self.coordinates**2
        cos2 = ratio(self.shown**2, self.squared_distances[:, None]).clip(max=1)
        return Measures(cos2, moments / moments.sum(axis=0))


class DetrendedRows(TwoWayRows):
    """The columns' scores, which are solved when this is made, and the rows at their averages."""

    def __init__(self, table: CountTable, n_components: int | None, notes: Notes) -> None:
        self.table, self.source, self.total = table, table.source(), table.total
        rows, side = table.rows, table.columns
        counts, totals = submatrix(table.values, rows.active, side.active), rows.totals[rows.active]
        names, masses = side.labels[side.active], totals / self.total
        weights = self._masses = side.totals[side.active] / self.total
        residuals = Residuals.of(counts, self.total, masses, weights, weights)
        inertias = residuals.inertias()[1]
        if inertias.sum() < _LEAST_INERTIA:
            raise DataError("The rows do not differ in their proportions, so there is no gradient.")
        most = min(n_components or _MOST_AXES, _MOST_AXES, min(counts.shape) - 1)
        axes = list(islice(detrended_axes(counts, totals, residuals, names), most))
        if len(axes) < _MOST_AXES:
            dimensions_to_keep(len(axes), n_components, notes)
        elif (n_components or 0) > _MOST_AXES:
            notes.warn(f"n_components is {n_components}, but a DCA has 4 axes, so it was capped.")
        self.rescaled = [axis.rescaled for axis in axes]
        self._scores = np.column_stack([axis.columns for axis in axes])
        own = self.placed(
            "rows", NewRows(rows.labels[rows.shown], self._shown_counts(), rows.shown)
        )
        own.supplementary[:] = rows.supplementary[rows.shown]
        self.coordinates, self.weights = own.coordinates, own.weights * ~own.supplementary
        fitted = self.coordinates[~own.supplementary]
        self.lengths, self.sums_of_squares = np.ptp(fitted, axis=0), masses @ fitted**2
        values = self.sums_of_squares / (weights @ self._scores**2)
        self.spectrum = Spectrum(values, values, float(inertias.sum()))
        shown = _along(residuals.transposed(), fitted, masses, weights)
        sizes = side.totals[side.active], weights, weights, np.zeros(len(names), dtype=bool)
        self.points = {
            "rows": own,
            "columns": Scores(names, self._scores, inertias / weights, *sizes, shown),
        }

    def _shown_counts(self) -> Any:
        return submatrix(self.table.values, self.table.rows.shown, self.table.columns.active)

    def projector_of(self, side: str) -> ProfileProjector:
        return ProfileProjector(self._scores, np.zeros(self._scores.shape[1]))

    def residuals(self) -> ColumnResiduals:
        return ColumnResiduals(self.projector, self._masses**-0.5, self._masses)

    def placed(self, side: str, lines: NewRows) -> Points:
        totals = lines.values @ np.ones(len(self._scores))
        masses, flags = totals / self.total, np.ones(len(totals), dtype=bool)
        residuals = Residuals.of(lines.values, self.total, masses, self._masses, self._masses)
        points, distances = self.projector.project(lines), residuals.inertias()[0] / masses
        shown = _along(residuals, self._scores, self._masses, masses)
        return Scores(lines.index, points, distances, totals, masses, masses, flags, shown)

    def amounts(self, coordinates: Floats, totals: Floats, listed: Mask) -> Floats:
        """Return the totals times the profiles, which are regressed on the rows' scores."""
        rows, weighted = self.coordinates, self.coordinates * (self.weights > 0)[:, None]
        products = (self._shown_counts().T @ weighted).T / self.total
        slopes = np.linalg.lstsq(rows.T * self.weights @ rows, products, rcond=None)[0]
        loadings = np.zeros((1 + len(slopes), listed.sum()))
        loadings[:, self.table.columns.active[listed]] = np.vstack([self._masses, slopes])
        return np.column_stack([totals, totals[:, None] * coordinates]) @ loadings


def _along(residuals: Residuals, others: Floats, their_masses: Floats, masses: Floats) -> Floats:
    axes = np.linalg.qr(others * np.sqrt(their_masses)[:, None])[0]
    return (residuals.times(axes.T) / np.sqrt(masses)).T


class DCAModel(Model):
    row_map: DetrendedRows

    def __init__(self, solved: DetrendedRows, from_dask: bool) -> None:
        self.table = self.counts = solved.table
        self.from_dask = from_dask
        super().__init__("Detrended correspondence analysis", solved.spectrum, solved)

    @property
    def n_columns(self) -> int:
        return len(self.row_map.points["columns"].labels)

    @property
    def has_shares(self) -> bool:
        return False

    def parts(self) -> dict[str, Callable[[], Part | None]]:
        rows, own = self.row_map.points.values()
        kept = self.spectrum.kept
        drawn = own.part(own.coordinates, kept)
        return super().parts() | {
            "rows": partial(rows.part, rows.coordinates, kept),
            "columns": lambda: drawn,
            "variables": lambda: own.part(drawn.measure().contribution * kept, kept),
        }

    def variables(self) -> list[Variable]:
        weights = 1 / self.row_map.points["columns"].weights
        return columns.variables(self.row_map, "chisquare", "counts", weights)

    def variable_extras(self) -> Mapping[str, Mapping[Hashable, float]]:
        own = self.row_map.points["columns"]
        return {"mass": dict(zip(own.labels, own.masses.tolist(), strict=True))}

    def with_dimensions(self, count: int) -> Model:
        return DCAModel(DetrendedRows(self.table, count, Notes()), self.from_dask)

    def procedure(self, options: Mapping[str, Any]) -> list[str]:
        return [
            *columns.tabulation(self.table, options),
            "The table was mapped by detrended correspondence analysis (Hill and Gauch 1980), with "
            f"{SEGMENTS} segments, {RESCALINGS} rescalings, no downweighting of rare columns, and "
            "the corrections that free it of the rows' order (Oksanen and Minchin 1997).",
        ]

    def glance(self) -> dict[str, Any]:
        return {"quality": np.nan}

    def tables(self) -> dict[str, pd.DataFrame]:
        dims = np.arange(1, self.n_components + 1)
        return {"axis_lengths": pd.DataFrame({"dim": dims, "axis_length": self.row_map.lengths})}

    def share_shown(self, share: float) -> str:
        if not all(self.row_map.rescaled):
            return "separate blocks of rows"
        lengths = and_joined([f"{length:.2f}" for length in self.row_map.lengths])
        return f"{'axis lengths' if self.n_components > 1 else 'an axis length'} of {lengths} SD"

    def findings(self) -> list[str]:
        if not all(self.row_map.rescaled):
            return []
        longest = round(float(self.row_map.lengths.max()), 2)
        advice = "of 3 to 4 SD suits both linear methods (pca, rda) and unimodal ones (ca, cca)"
        if longest < 3:
            advice = "under 3 SD suits linear methods (pca, rda)"
        elif longest > 4:
            advice = "over 4 SD suits unimodal methods (ca, cca), and not linear ones (pca, rda)"
        return [f"The longest axis is {longest:.2f} SD. As a rule of thumb, a gradient {advice}."]

    def remarks(self) -> list[str]:
        return [
            "One SD is the typical spread of a row's columns along an axis, so rows 4 SD apart "
            "have few columns in common. The eigenvalues are no shares of the inertia."
        ]
