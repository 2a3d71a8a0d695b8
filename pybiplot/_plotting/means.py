"""On a map of means, every column is drawn where its rows are, and only if the plane shows it."""

from collections.abc import Hashable, Sequence

import numpy as np
import pandas as pd

from pybiplot._arrays import Floats, Integers, Mask, ratio
from pybiplot._engine.regression import regress
from pybiplot._plotting.levels import Levels
from pybiplot._plotting.plot_context import PlotContext
from pybiplot._results import frames
from pybiplot._results.associations import associations

FEW_LEVELS, _MOST_LEVELS = 12, 20  # the first so many are all drawn
_WHOLE = 7  # of a column with more levels, so many are drawn, and none that few rows have
_FEW_ROWS = 3
_MINOR = 0.1  # of the strongest of many levels: what another has to add
_LABEL = np.array([0.1, 0.045])  # the room round a label, as shares of the rows' extent


class Means:
    """It regresses the columns on the plane that is drawn."""

    def __init__(self, context: PlotContext) -> None:
        self.context, self.periods = context, context.columns.periods
        self.found = {each.name: each for each in associations(context.model, context.plane)}
        self.numeric = [name for name, each in self.found.items() if each.column.is_quantity]
        self.categorical = [name for name in self.found if name not in set(self.numeric)]

    def quality(self, name: Hashable) -> float:
        """Return a number's R² on the plane, or the η² of the levels beyond what chance gives."""
        found = self.found[name]
        own = found.regression
        if not found.column.is_quantity:
            rows = len(found.column.values) - found.column.n_missing
            chance = min((len(own.counts) - 1) / max(own.total - 1, rows - 1, 1), 0.99)
            return float(((found.eta2 - chance) / (1 - chance)).sum())
        if name in self.periods:
            features, points, weights = self._on_circle(name)
            return float(regress(points, features, weights).multiple_r_squared.max())
        return float(own.multiple_r_squared[0])

    def tip(self, name: Hashable) -> Floats:
        """Return the direction in which a number grows, as long as its correlation with that."""
        slopes = self.found[name].regression.slopes[:, 0]
        return ratio(slopes, np.linalg.norm(slopes)) * np.sqrt(max(self.quality(name), 0.0))

    def _circle(self, name: Hashable, values: Floats) -> Floats:
        angles = 2 * np.pi * (values % self.periods[name]) / self.periods[name]
        return np.column_stack([np.cos(angles), np.sin(angles)])

    def _on_circle(self, name: Hashable) -> tuple[Floats, Floats, Floats]:
        table, column = self.context.model.row_map.typed, self.found[name].column
        assert table is not None
        points, seen = self.context.plane[table.fitted], ~column.missing
        return self._circle(name, column.values[seen]), points[seen], table.weights[seen]

    def loop(self, name: Hashable, values: Floats) -> Floats:
        """Return where the rows with some values of a cyclic number lie on average, smoothed."""
        features, points, weights = self._on_circle(name)
        centred = self._circle(name, values) - np.average(features, axis=0, weights=weights)
        return (
            self.found[name].regression.centre + centred @ regress(features, points, weights).slopes
        )

    def levels(self, names: Sequence[Hashable], whole: Sequence[Hashable]) -> Levels:
        """Return some columns' levels: all of those that are wanted `whole`, else the telling."""
        each = [self.found[name] for name in names]
        keys = pd.DataFrame(
            {
                "variable": frames.labels(found.name for found in each for _ in found.levels),
                "level": frames.labels(level for found in each for level in found.levels),
            }
        )
        points = np.vstack([found.regression.level_means for found in each])
        counts = np.concatenate([found.regression.counts for found in each])
        offsets = points - self.context.plane.mean(axis=0)
        importance = counts * ratio(offsets**2, self.context.plane.var(axis=0)).sum(axis=1)
        owners = np.repeat(np.arange(len(each)), [len(found.regression.counts) for found in each])
        chosen = np.isin(owners, [k for k, name in enumerate(names) if name in whole])
        xy = offsets / (_LABEL[: points.shape[1]] * np.ptp(self.context.plane, axis=0).max())
        if len(owners) > FEW_LEVELS:
            return Levels(
                keys, points, importance, _thinned(xy, counts, importance, owners, chosen)
            )
        return Levels(keys, points, importance, np.ones(len(owners), dtype=bool))


def _thinned(
    xy: Floats, counts: Floats, importance: Floats, owners: Integers, chosen: Mask
) -> Mask:
    """Return the `chosen` levels, each column's strongest, and others while they have room.

    `xy` is measured from the rows' centre, in the room that a label needs.
    """
    sizes = np.bincount(owners)[owners]
    rare = (sizes > _WHOLE) & (counts < _FEW_ROWS * min(counts.min(), 1))
    importance = (importance * ~rare).round(8)
    ranks = pd.Series(-importance).groupby(owners).rank(method="first").to_numpy()
    # The other level of a yes/no column stays too, unless it merely marks the centre.
    chosen = chosen | (ranks == 1) | ((sizes == 2) & (np.linalg.norm(xy, axis=1) > 1))
    order = np.lexsort((-importance, np.minimum(ranks, 3)))
    for k in order[(ranks[order] <= _WHOLE) & ~chosen[order]]:
        own = owners == owners[k]
        telling = sizes[k] <= _WHOLE or importance[k] > _MINOR * importance[own].max()
        # One near neighbour leaves a label the other side of its point.
        near = np.linalg.norm(xy[chosen] - xy[k], axis=1) < np.where(own[chosen], 0.5, 1)
        chosen[k] = telling and near.sum() <= 1 and chosen.sum() < _MOST_LEVELS
    return chosen
