"""Co-inertia needs the whole table behind a fit: its rows' coordinates in every dimension."""

from collections.abc import Hashable
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any, cast

import numpy as np
import pandas as pd

from pybiplot._arrays import MARGIN, Floats, Mask
from pybiplot._engine.pco import PrincipalCoordinates
from pybiplot._engine.principal import principal_map
from pybiplot._errors import DataError, Notes, counted, silenced, warn
from pybiplot._frames.columns.coding import moments
from pybiplot._methods.ca.log_ratios import LogRatios
from pybiplot._methods.ca.points import Points, Profiles, TwoWayRows
from pybiplot._metrics.columns.euclidean import Euclidean
from pybiplot._metrics.linear import LinearPlan
from pybiplot._metrics.terms import Term
from pybiplot._results.additive import AdditiveColumns
from pybiplot._results.associations import associations
from pybiplot._results.fit import Fit
from pybiplot._results.rows import DistanceRows, SummedRows, map_distance

ColumnPoint = tuple[Hashable, Any, Floats]  # a variable, its level or None, and its point
_MOST_CURVED = 1_000  # dimensions from metrics such as "sqrt_l1", which has one per distinct value


@dataclass(frozen=True, eq=False)
class WholeTable:
    """Its arrays cover the fit's rows that have a weight."""

    fit: Fit
    active: Mask  # over all the fit's rows
    points: Floats  # (n, all dimensions), centred
    terms: list[Term]  # if the points are sums over columns
    columns: Points | None = None  # of a table of counts, in all dimensions

    @property
    def index(self) -> pd.Index:
        return self.fit._model.source.index[self.active]

    @property
    def shares(self) -> Floats:
        weights = self.fit._model.row_map.weights[self.active]
        return weights / weights.sum()

    def column_points(self, scores: Floats) -> list[ColumnPoint]:
        """Return each number's covariances with centred (n, k) scores, and each level's means."""
        weighted = scores * self.shares[:, None]
        if self.columns is not None:
            standard = self.points / np.sqrt(self.shares @ self.points**2)
            points = self.columns.coordinates @ (standard.T @ weighted)
            return [(name, None, p) for name, p in zip(self.columns.labels, points, strict=True)]
        padded = np.zeros((len(self.active), scores.shape[1]))
        padded[self.active] = scores
        linear = {term.name: term.kernel for term in self.terms if term.kernel.linear}
        found: list[ColumnPoint] = []
        for each in associations(self.fit._model, padded):
            if each.name in linear:
                found.append((each.name, None, linear[each.name].collect(weighted.T)[:, 0]))
            elif each.column.is_quantity:  # which counts as standardised
                deviations = np.sqrt(self.shares @ scores**2)
                found.append((each.name, None, each.correlations[0] * deviations))
            else:
                means = zip(each.levels, each.regression.level_means, strict=True)
                found += [(each.name, level, point) for level, point in means]
        return found


def whole_table(fit: Fit, name: str) -> WholeTable:
    """Return it, or with a warning the kept dimensions, where the fit does not hold the others."""
    rows, columns = fit._model.row_map, None
    active, terms = rows.weights > 0, _terms(fit)
    with silenced():  # the fit has warned already
        if terms:
            points = _summed_points(terms, rows.weights[active])
        elif isinstance(rows, TwoWayRows):
            whole = _in_all_dimensions(rows)
            points, columns = whole.coordinates[active], whole.points["columns"]
        elif isinstance(rows, DistanceRows) and fit._call.method == "biplot":
            if isinstance(rows.solved, PrincipalCoordinates):
                rows = map_distance(rows.table, rows.distance, "pco", None, Notes(), None)[1]
            points = rows.coordinates[active]
        else:
            points = None
    if points is None:
        points = rows.coordinates[active]
        _report_kept(fit, name)
    centre = np.average(points, axis=0, weights=rows.weights[active])
    return WholeTable(fit, active, points - centre, terms, columns)


def _summed_points(terms: list[Term], weights: Floats) -> Floats | None:
    """Return the rows in all dimensions, unless those are too many for the time or the memory."""
    kernels = [term.kernel for term in terms]
    curved = sum(k.size for k in kernels if k.column.is_quantity and not k.linear)
    if min(curved, len(weights)) <= _MOST_CURVED:
        with suppress(DataError):
            return principal_map(terms, [], weights, None, Notes()).scores.T
    return None


def _terms(fit: Fit) -> list[Term]:
    """Return the active columns of a map whose distance is their sum, and else nothing."""
    model, options = fit._model, fit._call.options
    summed = fit._call.method in ("biplot", "pca", "mfa", "mca")
    if not (summed and isinstance(model.row_map, SummedRows)) or options.get("subset") is not None:
        return []
    table, placed = model.row_map.table, cast(AdditiveColumns, model.column_map).placed
    terms = [placed[column.name].term for column in table.active]
    if fit._call.method != "pca":
        return terms
    # Covariances have the divisor n, so standard deviations need it too, as in ade4.
    plan = LinearPlan(table.source.frame.columns, options["scale"])
    return [_by_population(t) if plan.scale_rule(t.name) == "std" else t for t in terms]


def _by_population(term: Term) -> Term:
    kernel = term.kernel
    observed = moments(kernel.column, kernel.weights).total
    scale = kernel.scale * float(np.sqrt(1 - 1 / observed))
    return replace(term, kernel=Euclidean(kernel.column, kernel.weights, scale))


def _in_all_dimensions(rows: TwoWayRows) -> TwoWayRows:
    if isinstance(rows, LogRatios):
        return LogRatios(rows.table, rows.weighted, rows.pseudocount, None, Notes())
    return Profiles(rows.table, cast(Profiles, rows).variant, None, Notes())


def _report_kept(fit: Fit, name: str) -> None:
    model = fit._model
    is_cut = fit._call.options["n_components"] == model.n_components and model.has_shares
    share = model.spectrum.kept.sum() / model.spectrum.total
    if is_cut and abs(share - 1) > MARGIN and fit._call.method != "factor_analysis":
        warn(
            f"Of {name}, only the {counted(model.n_components, 'dimension')} that it kept can be "
            f"used, with {share:.0%} of its inertia. For more, refit it with a higher n_components."
        )
