"""Co-inertia needs the whole table behind a fit: its rows' coordinates in every dimension."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from pybiplot._arrays import MARGIN, Floats, Mask
from pybiplot._errors import counted, warn
from pybiplot._fit_view import FitView
from pybiplot._metrics.terms import Term

ColumnPoint = tuple[Hashable, Any, Floats]  # a variable, its level or None, and its point


@dataclass(frozen=True, eq=False)
class WholeTable:
    """Its arrays cover the fit's rows that have a weight."""

    view: FitView
    active: Mask  # over all the fit's rows
    points: Floats  # (n, all dimensions), centred
    terms: Sequence[Term]  # if the points are sums over columns
    columns: tuple[pd.Index, Floats] | None  # of a table of counts, in all dimensions

    @property
    def index(self) -> pd.Index:
        return self.view.source.index[self.active]

    @property
    def shares(self) -> Floats:
        weights = self.view.weights[self.active]
        return weights / weights.sum()

    def column_points(self, scores: Floats) -> list[ColumnPoint]:
        """Return each number's covariances with centred (n, k) scores, and each level's means."""
        weighted = scores * self.shares[:, None]
        if self.columns is not None:
            standard = self.points / np.sqrt(self.shares @ self.points**2)
            points = self.columns[1] @ (standard.T @ weighted)
            return [(name, None, p) for name, p in zip(self.columns[0], points, strict=True)]
        padded = np.zeros((len(self.active), scores.shape[1]))
        padded[self.active] = scores
        linear = {term.name: term.kernel for term in self.terms if term.kernel.linear}
        found: list[ColumnPoint] = []
        for each in self.view.associations(padded):
            if each.name in linear:
                found.append((each.name, None, linear[each.name].collect(weighted.T)[:, 0]))
            elif each.column.is_quantity:  # which counts as standardised
                deviations = np.sqrt(self.shares @ scores**2)
                found.append((each.name, None, each.correlations[0] * deviations))
            else:
                means = zip(each.levels, each.regression.level_means, strict=True)
                found += [(each.name, level, point) for level, point in means]
        return found


def whole_table(view: FitView, name: str) -> WholeTable:
    """Return it, or with a warning the kept dimensions, where the fit does not hold the others."""
    active, (points, terms, columns) = view.weights > 0, view.whole()
    if points is None:
        points, share = view.coordinates[active], view.spectrum.kept.sum() / view.spectrum.total
        if view.is_cut and abs(share - 1) > MARGIN:
            warn(
                f"Of {name}, only the {counted(points.shape[1], 'dimension')} that it kept can be "
                f"used, with {share:.0%} of its inertia. For more, refit it with a higher "
                "n_components."
            )
    centre = np.average(points, axis=0, weights=view.weights[active])
    return WholeTable(view, active, points - centre, terms, columns)
