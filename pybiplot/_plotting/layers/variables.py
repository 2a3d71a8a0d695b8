"""The variables of a map are drawn as level points, trajectories, calibrated axes or arrows."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from pybiplot._design.labels import is_name
from pybiplot._plotting.layers.drawn_variables import DrawnVariables
from pybiplot._plotting.layers.selection import HANDFUL, Bounds
from pybiplot._plotting.layers.variable_options import VariableOptions
from pybiplot._plotting.options import PlotOptions
from pybiplot._plotting.view import Layer, View

FEW_ROWS = 50
_DWARFING = 2.5  # how many times as far out as the rows the levels' points may lie


def is_small(view: View) -> bool:
    """Return whether the paper's points and trajectories leave the rows readable."""
    if view.columns.count > HANDFUL or view.model.source.n_rows > FEW_ROWS:
        return False
    if view.is_regressed:  # whose points are stretched to the rows' size
        return True
    levels = view.columns.summed * view.fit._part("levels").coordinates[:, view.dims]
    return bool(np.abs(levels).max(initial=0) <= _DWARFING * np.abs(view.plane).max())


def wants_means(view: View, options: PlotOptions, small: Callable[[View], bool] = is_small) -> bool:
    """Return whether columns are drawn where their rows are, and not by the paper's points."""
    if view.table is None:
        return False
    if options["levels"] != "auto":
        return options["levels"] == "means"
    summed = options["vector_sum"] is not None or options["axes"] == "interpolative"
    if summed or options["concurrent"] or options["stretch"]:
        return False
    # Where a group's mean is drawn, its level has to lie there too.
    of_means = bool(options["ellipse"] or options["spider"])
    of_means = of_means and is_name(options["hue"], view.table.columns)
    return of_means or view.scene.turns or not small(view)


@dataclass(frozen=True, eq=False, kw_only=True)
class Variables(VariableOptions, Layer):
    @classmethod
    def of(cls, view: View, options: PlotOptions, **own: Any) -> Self:
        """Return the layer that the options ask for, with a method's `own` fields."""
        specs, columns = (options["hue"], options["regions"]), view.model.source.frame.columns
        fields: dict[str, Any] = {
            "wanted": options["variables"],
            "bounds": Bounds.of(options),
            "axes": options["axes"],
            "means": own["means"] if "means" in own else wants_means(view, options),
            "stretch": options["stretch"],
            "concurrent": options["concurrent"],
            "reads_off": options["read_off"] is not None,
            "sums": options["vector_sum"] is not None,
            "needs_tips": options["confidence"] is not None,
            "named": [spec for spec in specs if is_name(spec, columns)],
            "colored": all(spec is None for spec in specs),
            "all_labels": options["labels"] is True,
        } | own
        if view.scene.turns and options["axes"] is not None:
            if options["axes"] not in ("auto", "arrows") or options["concurrent"]:
                view.need_plane("concurrent" if options["concurrent"] else "A calibrated axis")
            fields["axes"] = "arrows"
        return cls(**fields)

    def add(self, view: View) -> None:
        view.variables = DrawnVariables(view, self)
        view.variables.add_points()

    def fill(self, view: View) -> None:
        view.variables.add_axes()
