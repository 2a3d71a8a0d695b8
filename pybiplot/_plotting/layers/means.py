"""On a map of means, every column is drawn where its rows are, and only if the plane shows it."""

from collections.abc import Hashable, Sequence
from functools import cached_property
from typing import Any, cast

import numpy as np
import pandas as pd

from pybiplot._arrays import Floats, ratio
from pybiplot._engine.regression import regress
from pybiplot._errors import counted
from pybiplot._frames.columns.coding import QuantityCoding
from pybiplot._plotting.layers.levels import Levels, level_order
from pybiplot._plotting.layers.selection import HANDFUL
from pybiplot._plotting.layers.thinning import FEW_LEVELS, WHOLE, Crowd, is_rare
from pybiplot._plotting.view import View
from pybiplot._results import frames, narrative
from pybiplot._results.associations import associations
from pybiplot._results.parts import Trajectory

_MOST_EXTRA = 30  # levels of supplementary columns: so many are drawn, if the frame fits them
_LABEL = np.array([0.1, 0.045, 0.045])  # the room round a label, as shares of the frame


class Means:
    """It regresses the columns on the plane that is drawn."""

    def __init__(self, view: View) -> None:
        self.view, self.periods = view, view.columns.periods
        self.found = {each.name: each for each in associations(view.model, view.plane)}
        self.numeric = [name for name, each in self.found.items() if each.column.is_quantity]
        self.categorical = [
            name for name, each in self.found.items() if not each.column.is_quantity
        ]

    def quality(self, name: Hashable) -> float:
        """Return a number's R² on the plane, or the η² of the levels beyond what chance gives."""
        found = self.found[name]
        own = found.regression
        if not found.column.is_quantity:
            if len(own.counts) > WHOLE and is_rare(own.counts).all():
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
        table, column = self.view.model.row_map.typed, self.found[name].column
        assert table is not None
        points, seen = self.view.plane[table.fitted], ~column.missing
        return self._circle(name, column.values[seen]), points[seen], table.weights[seen]

    def loop(self, name: Hashable) -> tuple[Floats, Trajectory]:
        """Return the rows' smoothed mean round a cycle, and its ticks, both in the scene."""
        features, points, weights = self._on_circle(name)
        slopes, column = regress(features, points, weights).slopes, self.found[name].column

        def at(values: Floats) -> Floats:
            centred = self._circle(name, values) - np.average(features, axis=0, weights=weights)
            means = self.found[name].regression.centre + centred @ slopes
            return self.view.xy(means, ("variable", name), chosen=True)

        ticks = cast(QuantityCoding, column.coding).ticks(*column.extent)
        said = f"The loop follows the rows' mean round the cycle of {self.view.words.brief(name)}."
        self.view.scene.caption.append(said)
        path = at(column.extent[0] + np.linspace(0, self.periods[name], 121))
        return path, Trajectory(name, column.coding.labels(ticks), at(ticks))

    @cached_property
    def telling(self) -> list[tuple[Hashable, Any]]:
        """Return the levels by which a summary describes these dimensions."""
        found = list(self.found.values()) if self.categorical else []
        each = (narrative.telling(found, dim)[1] for dim in range(len(self.view.dims)))
        return [(found[k].name, found[k].levels[level]) for own in each for _, k, level in own]

    def levels(self, names: Sequence[Hashable]) -> Levels:
        """Return all the levels of some columns."""
        each, plane = [self.found[name] for name in names], self.view.plane
        keys = pd.DataFrame(
            {
                "variable": frames.labels(found.name for found in each for _ in found.levels),
                "level": frames.labels(level for found in each for level in found.levels),
                "count": np.concatenate([found.regression.counts for found in each]),
            }
        )
        points = np.vstack([found.regression.level_means for found in each])
        squares = ratio((points - plane.mean(axis=0)) ** 2, plane.var(axis=0)).sum(axis=1)
        return Levels(keys, points, keys["count"].to_numpy() * squares, np.ones(len(keys), bool))

    def thinned(self, levels: Levels, named: Sequence[Hashable], framing: bool) -> Levels:
        """Return the levels with the telling ones chosen, and tell the caption of the others.

        The `named` columns are drawn whole, and so are a handful of supplementary ones unless they
        would crowd. `framing` is whether the frame will fit the levels, and not the rows.
        """
        extra = self.view.columns.supplementary
        view, owners = self.view, pd.factorize(levels.keys["variable"], use_na_sentinel=False)[0]
        names, sizes = list(dict.fromkeys(levels.keys["variable"])), np.bincount(owners)
        most = _MOST_EXTRA if framing else FEW_LEVELS
        crowded = len(extra) > HANDFUL or sizes[[name in extra for name in names]].sum() > most
        asked_for = [*named, *self.periods, *(() if crowded else extra)]
        asked = np.array([name in asked_for for name in names]) & (sizes <= FEW_LEVELS)
        ordered = [bool(level_order(view, name, list(self.found[name].levels))) for name in names]
        extent = np.ptp(levels.points if framing else view.plane, axis=0).max() or 1.0
        xy = (levels.points - view.plane.mean(axis=0)) / (_LABEL[: len(view.dims)] * extent)
        counts, telling = levels.keys["count"].to_numpy(), levels.among(self.telling)
        crowd = Crowd(xy, counts, levels.importance, owners, np.array(ordered)[owners])
        chosen = crowd.thinned(asked[owners], telling)
        if count := int((~chosen).sum()):
            minor = f"{counted(count, 'minor level')} {'is' if count == 1 else 'are'}"
            view.scene.left_out.append(f"{minor} left out.")
        # What the summary names gets its label first.
        return Levels(levels.keys, levels.points, levels.importance, chosen, telling)
