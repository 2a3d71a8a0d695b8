"""A map of components shows distances between rows, or correlations; one of factors, loadings."""

from typing import Annotated, Any, cast

from pybiplot._methods.linear.model import PCAModel
from pybiplot._methods.linear.rotated_model import RotatedModel
from pybiplot._plotting.maps import Map, MapKind, assembled, variable_layers
from pybiplot._plotting.medium import Medium
from pybiplot._plotting.options import PlotOptions, is_guided
from pybiplot._plotting.view import Layer, Note, View
from pybiplot._results.fit import Fit
from pybiplot._results.model import Model
from pybiplot._results.scalings import BiplotScaling, row_factors


class PCAPlotOptions(PlotOptions, total=False):
    map: Annotated[BiplotScaling, "rowprincipal"]


def pca_map(fit: Fit, options: PCAPlotOptions, medium: Medium) -> Map:
    view, model = View(fit, options, medium), cast(PCAModel | RotatedModel, fit._model)
    own: dict[str, Any] = {"means": options["levels"] != "points"}
    notes = _on_rotation(model, "components")
    if options["map"] != "rowprincipal":
        view.rescale(factors := row_factors(options["map"], model.spectrum.kept))
        view.columns = model.column_map.rescaled(factors)
        if options["axes"] == "auto" and not is_guided(options):
            own["axes"] = "arrows"
    if options["map"] == "colprincipal":
        own["coefficients"] = "loadings"
        said = "Rows are standardised, so that angles between the columns show correlations."
        notes.append(Note("Rows are standardised." if model.is_oblique else said))
    return assembled(view, options, [*notes, *_variable_layers(view, options, **own)])


def factor_map(fit: Fit, options: PlotOptions, medium: Medium) -> Map:
    view = View(fit, options, medium)
    own: dict[str, Any] = {"coefficients": "loadings"}
    if view.table is not None and len(fit._part("levels").keys):
        own["means"] = options["levels"] != "points"
    return assembled(
        view,
        options,
        [*_on_rotation(fit._model, "factors"), *_variable_layers(view, options, **own)],
    )


def _on_rotation(model: Model, noun: str) -> list[Layer]:
    oblique = "; they are correlated, but drawn at right angles" if model.is_oblique else ""
    is_rotated = model.rotation and model.n_components > 1
    return [Note(f"The {noun} are rotated by {model.rotation}{oblique}.")] if is_rotated else []


def _variable_layers(view: View, options: PlotOptions, **own: Any) -> list[Layer]:
    """Return them with the levels' own points, since the fit's `levels` are their means."""
    own["level_points"] = lambda: view.columns.levels() or view.fit._part("levels")
    return variable_layers(view, options, **own)


PCA_MAP, FACTOR_MAP = MapKind(PCAPlotOptions, pca_map), MapKind(PlotOptions, factor_map)
