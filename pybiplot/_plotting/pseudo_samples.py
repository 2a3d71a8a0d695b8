"""A pseudo-sample's point is costly, so a plot chooses its variables before any is worked out."""

from collections.abc import Hashable

import numpy as np

from pybiplot._arrays import ratio
from pybiplot._design.labels import known_names
from pybiplot._errors import DataError
from pybiplot._plotting.plot_context import PlotContext
from pybiplot._plotting.selection import well_shown
from pybiplot._results.pseudo_samples import PseudoSampleColumns

_MOST_TRAJECTORIES = 10


def narrowed(
    context: PlotContext, columns: PseudoSampleColumns, straight: bool, regression: str
) -> PseudoSampleColumns:
    """Return the view of the columns that is drawn, and set the plot's variables and stretch."""
    options = context.options
    if options["vector_sum"] is not None:
        raise DataError(
            "vector_sum needs a row to be the sum of its values' points, which holds only "
            "for principal coordinates with distance=None."
        )
    means = options["levels"] == "means"
    if straight or (means and options["axes"] != "interpolative"):
        view = columns.showing(columns.columns, straight=True)
        context.scene.caption += [regression] * straight
        if means or not view.of_kind(quantity=False):
            return view
    else:
        view = columns.showing(chosen := _chosen(context, columns))
        options["variables"] = chosen
        if chosen:
            context.scene.caption.append(
                "A value's point is where the rows would lie on average if all had that value."
            )
    options["stretch"] = options["stretch"] or _stretch(context, view)
    return view


def _chosen(context: PlotContext, columns: PseudoSampleColumns) -> list[Hashable]:
    given, known = context.options["variables"], columns.columns
    names = list(known) if given is None else known_names(given, known, "variables", "variable")
    numeric = [name for name in names if known[name].is_quantity and context.options["axes"]]
    if given is None:
        shown = {n: columns.regressions[n].pooled_r_squared[context.dims].sum() for n in numeric}
        [numeric] = well_shown(context.scene, [(numeric, _MOST_TRAJECTORIES)], shown.__getitem__)
    return [name for name in names if name in numeric or not known[name].is_quantity]


def _stretch(context: PlotContext, view: PseudoSampleColumns) -> float:
    """Return the factor that makes the points reach as far as the rows."""
    points = [path.points for path in view.trajectories()]
    if view.of_kind(quantity=False) and context.options["levels"] == "points":
        levels = context.fit._part("levels")
        drawn = [name in view.columns for name in levels.keys["variable"]]
        points.append(levels.coordinates[drawn])
    if not points:
        return 1.0
    reach, own = (
        np.linalg.norm(each[:, context.dims], axis=1).max()
        for each in (context.model.row_map.coordinates, np.vstack(points))
    )
    return max(1.0, float(f"{ratio(reach, own):.2g}"))
