"""On a map of means, every column is drawn where its rows are, and only if the plane shows it."""

from collections.abc import Hashable, Sequence
from typing import cast

import numpy as np
import pandas as pd

from pybiplot._arrays import MARGIN, Floats, Integers, Mask, ratio
from pybiplot._engine.regression import regress
from pybiplot._errors import counted
from pybiplot._frames.columns.coding import QuantityCoding
from pybiplot._plotting.levels import Levels
from pybiplot._plotting.plot_context import PlotContext
from pybiplot._plotting.wording import plain
from pybiplot._results import frames
from pybiplot._results.associations import associations
from pybiplot._results.parts import Trajectory

_FEW_LEVELS, _MOST_LEVELS = 12, 20  # the first so many are all drawn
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
        self.categorical = [
            name for name, each in self.found.items() if not each.column.is_quantity
        ]

    def quality(self, name: Hashable) -> float:
        """Return a number's R² on the plane, or the η² of the levels beyond what chance gives."""
        found = self.found[name]
        own = found.regression
        if not found.column.is_quantity:
            if len(own.counts) > _WHOLE and _rare(own.counts).all():
                return 0.0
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

    def loop(self, name: Hashable) -> tuple[Floats, Trajectory]:
        """Return the rows' smoothed mean round a cycle, and its ticks, both in the scene."""
        features, points, weights = self._on_circle(name)
        slopes, column = regress(features, points, weights).slopes, self.found[name].column

        def at(values: Floats) -> Floats:
            centred = self._circle(name, values) - np.average(features, axis=0, weights=weights)
            means = self.found[name].regression.centre + centred @ slopes
            return self.context.xy(means, ("variable", name), chosen=True)

        ticks = cast(QuantityCoding, column.coding).ticks(*column.extent)
        said = f"The loop follows the rows' mean round the cycle of {plain(name)}."
        self.context.scene.caption.append(said)
        path = at(column.extent[0] + np.linspace(0, self.periods[name], 121))
        return path, Trajectory(name, column.coding.labels(ticks), at(ticks))

    def levels(
        self, names: Sequence[Hashable], named: Sequence[Hashable], extra: Sequence[Hashable]
    ) -> Levels:
        """Return some columns' levels, of which the telling ones are chosen; tell the caption.

        The `named` columns are drawn whole, and so are the `extra` ones unless they would crowd.
        """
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
        chosen = np.ones(len(owners), dtype=bool)
        if len(owners) > _FEW_LEVELS and self.context.options["variables"] is None:
            sizes = np.bincount(owners)
            crowded = sizes[[name in extra for name in names]].sum() > _FEW_LEVELS
            asked_for = [*named, *self.periods, *(() if crowded else extra)]
            whole = np.array([name in asked_for for name in names]) & (sizes <= _FEW_LEVELS)
            xy = offsets / (_LABEL[: points.shape[1]] * np.ptp(self.context.plane, axis=0).max())
            chosen = _thinned(xy, counts, importance, owners, whole[owners])
        self.context.scene.caption.append("A level lies at the mean of its rows.")
        if count := int((~chosen).sum()):
            minor = f"{counted(count, 'minor level')} {'is' if count == 1 else 'are'}"
            self.context.scene.left_out.append(f"{minor} left out.")
        return Levels(keys, points, importance, chosen)


def _rare(counts: Floats) -> Mask:
    """Return the levels of too few rows for a mean worth drawing, even if weights are shares."""
    return counts < _FEW_ROWS * min(counts.min(), 1)


def _thinned(
    xy: Floats, counts: Floats, importance: Floats, owners: Integers, chosen: Mask
) -> Mask:
    """Return the `chosen` levels, each column's strongest, and others while they have room.

    `xy` is measured from the rows' centre, in the room that a label needs.
    """
    sizes = np.bincount(owners)[owners]
    rare = (sizes > _WHOLE) & _rare(counts)
    importance = importance.round(8) * np.where(rare, MARGIN, 1)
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
