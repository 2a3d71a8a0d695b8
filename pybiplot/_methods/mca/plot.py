"""The map of a multiple correspondence analysis draws its levels in one of two scalings."""

from dataclasses import replace
from functools import partial
from typing import Any, Literal, cast

from pybiplot._arrays import evenly_spaced
from pybiplot._design.labels import is_name
from pybiplot._errors import DataError
from pybiplot._methods.mca.model import MCAModel
from pybiplot._plotting.layers.selection import HANDFUL
from pybiplot._plotting.layers.stacks import places_of
from pybiplot._plotting.layers.variables import wants_means
from pybiplot._plotting.maps import Map, MapKind, assembled, variable_layers
from pybiplot._plotting.medium import Medium
from pybiplot._plotting.options import PlotOptions, is_grouped
from pybiplot._plotting.view import View
from pybiplot._results.fit import Fit
from pybiplot._results.parts import Part

_FEW_LEVELS = 30
_FEW_PLACES, _SAMPLE = 120, 5_000


class MCAPlotOptions(PlotOptions, total=False):
    map: Literal["symmetric", "rowprincipal"] | None


def mca_map(fit: Fit, options: MCAPlotOptions, medium: Medium) -> Map:
    view, model = View(fit, options, medium), cast(MCAModel, fit._model)
    summed = options["vector_sum"] is not None
    if options["map"] == "symmetric" and summed:
        raise DataError('Only under map="rowprincipal" is a row the centroid of its levels.')
    outlined = is_grouped(options) and is_name(options["hue"], model.spans)
    means = wants_means(view, options, lambda view: _is_small(view) and not outlined)
    if options["levels"] == "auto" and options["map"] is not None:
        means = False  # a scaling is one of the levels' own points
    own: dict[str, Any] = {"means": means, "frames_levels": _are_backdrop(view, options)}
    if options["axes"] == "auto" and not (summed or means):
        own["axes"] = "predictive"
    if options["map"] == "rowprincipal" or summed:
        own |= {"level_points": partial(_summands, fit), "sum_rule": partial(_sum_rule, model)}
    else:
        own |= {"usual_stretch": 1.0, "sum_rule": partial(_symmetric_rule, is_grouped(options))}
    return assembled(view, options, variable_layers(view, options, **own))


MCA_MAP = MapKind(MCAPlotOptions, mca_map)


def _is_small(view: View) -> bool:
    burt = cast(MCAModel, view.model).burt
    few = view.columns.count <= HANDFUL and len(burt.chosen) <= _FEW_LEVELS
    return few or not burt.listed.all()  # a subset's levels are not where their rows are


def _are_backdrop(view: View, options: Any) -> bool:
    """Return whether the rows lie in many places, and no option picks any out."""
    picked = options["labels"] is not None and options["labels"] is not False
    if picked or any(options[name] is not None for name in ("text", "read_off", "paths")):
        return False
    sample = view.plane[evenly_spaced(len(view.plane), _SAMPLE)]
    return len(view.dims) == 2 and places_of(sample).max() >= _FEW_PLACES


def _summands(fit: Fit) -> Part:
    """Return the points that add up to a row: standard coordinates over the number of columns."""
    levels, model = fit._part("levels"), fit._model
    standard = levels.coordinates / model.spectrum.kept**0.5
    return replace(levels, coordinates=standard / model.column_map.summed)


def _sum_rule(model: MCAModel, stretch: float) -> str:
    count = model.column_map.summed
    if stretch == count and model.burt.shown.all():
        return f"A row lies at the centroid of its {count} levels."
    return f"Levels are in standard coordinates, times {stretch / count:.3g}."


def _symmetric_rule(grouped: bool, stretch: float) -> str:
    stretched = "" if stretch == 1 else f", stretched {stretch:g} times"
    warning = ", and so not at the means of their rows" if grouped else ""
    return f"Levels are in principal coordinates{stretched}{warning}."
