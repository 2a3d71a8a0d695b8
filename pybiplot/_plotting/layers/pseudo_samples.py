"""A pseudo-sample's point is costly, so a plot chooses its variables before any is worked out."""

from collections.abc import Collection, Hashable
from dataclasses import replace
from typing import cast

import numpy as np

from pybiplot._arrays import ratio
from pybiplot._design.labels import known_names
from pybiplot._errors import DataError
from pybiplot._plotting.layers.selection import well_shown
from pybiplot._plotting.layers.variable_options import VariableOptions
from pybiplot._plotting.view import View
from pybiplot._results.pseudo_samples import PseudoSampleColumns

_MOST_TRAJECTORIES = 10


def narrowed(
    view: View, asked: VariableOptions, admitted: Collection[Hashable] | None
) -> VariableOptions:
    """Narrow the view's columns to those that are drawn, and return the options that suit them."""
    columns = cast(PseudoSampleColumns, view.columns)
    if asked.sums:
        raise DataError(
            "vector_sum needs a row to be the sum of its values' points, which holds only "
            "for principal coordinates with distance=None."
        )
    unasked = asked.reads_off or (asked.regressions and not asked.concurrent)
    straight = asked.axes in ("predictive", "arrows") or (asked.axes == "auto" and unasked)
    if straight or (asked.means and asked.axes != "interpolative"):
        view.columns = shown = columns.showing(columns.columns, straight=True)
        if straight:
            view.scene.caption.append(asked.regression_note)
        if asked.means or not shown.of_kind(quantity=False):
            return asked
    else:
        chosen = _chosen(view, asked, columns, admitted)
        view.columns, asked = columns.showing(chosen), replace(asked, wanted=chosen)
        if chosen:
            view.scene.caption.append(
                "A value's point is where the rows would lie on average if all had that value."
            )
    return replace(asked, stretch=asked.stretch or _stretch(view, asked.means))


def _chosen(
    view: View,
    asked: VariableOptions,
    columns: PseudoSampleColumns,
    admitted: Collection[Hashable] | None,
) -> list[Hashable]:
    given, known = asked.wanted if admitted is None else list(admitted), columns.columns
    names = list(known) if given is None else known_names(given, known, "variables", "variable")
    numeric = [name for name in names if known[name].is_quantity and asked.axes]
    if given is None:
        shown = {n: columns.regressions[n].pooled_r_squared[view.dims].sum() for n in numeric}
        [numeric] = well_shown(view, [(numeric, _MOST_TRAJECTORIES)], shown.__getitem__)
    return [name for name in names if name in numeric or not known[name].is_quantity]


def _stretch(view: View, means: bool) -> float:
    """Return the factor that makes the points reach as far as the rows."""
    shown = cast(PseudoSampleColumns, view.columns)
    points = [path.points for path in shown.trajectories()]
    if shown.of_kind(quantity=False) and not means:
        levels = view.fit._part("levels")
        drawn = [name in shown.columns for name in levels.keys["variable"]]
        points.append(levels.coordinates[drawn])
    if not points:
        return 1.0
    reach, own = (
        np.linalg.norm(each[:, view.dims], axis=1).max()
        for each in (view.model.row_map.coordinates, np.vstack(points))
    )
    return max(1.0, float(f"{ratio(reach, own):.2g}"))
