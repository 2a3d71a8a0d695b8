"""A triplot shows the rows, the response's columns and the explanatory variables together."""

from collections.abc import Hashable, Mapping
from typing import Annotated, Any, Literal

import numpy as np
import pandas as pd

from pybiplot._arrays import Floats
from pybiplot._design.labels import known_names, label_index, named_mask
from pybiplot._errors import DataError, counted, joined
from pybiplot._frames.table import Table
from pybiplot._methods.constrained.counts import CountColumns
from pybiplot._methods.constrained.model import ConstrainedModel
from pybiplot._plotting.arrows import add_arrows, fitted_stretch
from pybiplot._plotting.builder import MapBuilder
from pybiplot._plotting.free_color import free_color
from pybiplot._plotting.options import PlotOptions
from pybiplot._plotting.outside_levels import outside_levels
from pybiplot._plotting.points import LabelledPoints, capped, ranked
from pybiplot._plotting.scene import INK, NAME_TIER, POINT_TIER, ROW_TIER, Key, Line
from pybiplot._plotting.wording import plain, short
from pybiplot._results import frames
from pybiplot._results.additive import AdditiveColumns
from pybiplot._results.fit import Fit
from pybiplot._results.scalings import BiplotScaling, arrow_factors, row_factors
from pybiplot._types import Names

_FOR_COLUMNS, _FOR_TERMS = ("#b03a48", "#7a3d8f", "#6f6a1c"), (INK, "#004488")
_MOST_LINES, _MOST_TRIANGLES, _FIRST_LABELS = 15, 30, 10
_MOST_ARROWS, _MOST_CENTROIDS = 15, 20
_MOST_REACH = 1.4  # of the rows' own: the length of an arrow whose correlation is 1
_SECTION = "Explanatory"


class TriplotOptions(PlotOptions, total=False):
    map: Literal[BiplotScaling, "symmetric"] | None
    fitted: Annotated[bool, False]
    explanatory: Annotated[bool | Names, True]


class _Drawn(Fit):
    """It stands for a fit in a plot that has a residual dimension too, and reports as that fit."""

    def __init__(self, fit: Fit) -> None:
        vars(self).update(_model=fit._model.drawn, _call=fit._call, _notes=fit._notes)
        vars(self).update(glance=fit.glance, _whole=fit)

    @property
    def _account(self) -> Any:  # type: ignore[override]
        return vars(self)["_whole"]._account


class TriplotBuilder(MapBuilder):
    Options = TriplotOptions
    model: ConstrainedModel
    options: TriplotOptions

    @staticmethod
    def drawn(fit: Any) -> Any:
        return fit if fit._model.drawn is fit._model else _Drawn(fit)

    def __init__(self, fit: Fit, options: Mapping[str, Any]) -> None:
        flat = options.get("new") is not None  # a new row has no place on a residual dimension
        fit = fit if flat else self.drawn(fit)
        guided = any(options.get(name) is not None for name in ("read_off", "vector_sum"))
        calibrated = guided or options.get("axes") in ("predictive", "interpolative")
        columns = fit._model.column_map
        self._counts = isinstance(columns, CountColumns)
        straight = len(fit._part("columns").keys) > 0 and not options.get("concurrent")
        self.draws_own_columns = straight and not calibrated
        super().__init__(fit, options)
        self._with_columns = self.draws_own_columns and self.options["axes"] is not None
        if self.draws_own_columns:
            self.options["axes"] = None  # so that the shared layers neither choose nor draw any
        name = self.options["map"] or ("symmetric" if self._counts else "rowprincipal")
        if self._counts and calibrated:
            raise DataError("The columns of a cca fit are points, and have no calibrated axes.")
        self._name, self._factors = (
            name,
            row_factors(self.model.checked(name), self.model.spectrum.kept),
        )
        if name != "rowprincipal" and isinstance(columns, AdditiveColumns):
            self.columns = columns.rescaled(self._factors)
        if self.options["vector_sum"] is not None and not self._sums_hold:
            raise DataError("vector_sum needs rows that are not fitted, partial or residual.")

    @property
    def table(self) -> Table | None:
        return self.model.row_map.typed

    @property
    def _sums_hold(self) -> bool:
        """Return whether the rows that are drawn are sums of their values' points."""
        return not (self.options["fitted"] or self.model.row_map.shifts.size)

    def _axis_title(self, dim: int) -> str:
        if self.model.axes.taken[dim] == self.model.axes.taken[0]:
            return super()._axis_title(dim)
        return super()._axis_title(dim).replace("Dimension 2", "Residual dimension 1")

    def is_small(self) -> bool:
        return self._sums_hold and not self.model.analysis.space.distance and super().is_small()

    def row_frequencies(self) -> Floats:
        return np.ones(len(self.plane)) if self._counts else self.model.row_map.weights

    def row_coordinates(self) -> Floats:
        fitted = self.options["fitted"]
        return (self.model.fitted_rows if fitted else super().row_coordinates()) * self._factors

    def new_rows(self) -> tuple[Any, Floats]:
        labels, points = super().new_rows()
        return labels, points * self._factors

    def add_points(self) -> None:
        if self.options["fitted"]:
            self.scene.caption.append("Rows lie where the explanatory variables predict them.")
        if self._with_columns:
            self._add_columns()
        elif not self.draws_own_columns:
            super().add_points()
        if self.options["explanatory"] is not False and not self.model.is_residual:
            self._add_terms()

    def add_backdrop(self) -> None:
        if not self.draws_own_columns:
            super().add_backdrop()

    def _add_columns(self) -> None:
        """Draw the response: counts as points, and numbers as lines from the origin."""
        part, scene = self.fit._part("columns"), self.scene
        points = self.model.scaled_columns(part.coordinates, self._name)[:, self.dims]
        drawn = named_mask(self.wanted, part.keys, "variables") | (self.wanted is None)
        most = _MOST_TRIANGLES if self._counts else _MOST_LINES
        order = ranked(self.importance("columns").round(12), drawn)
        named = capped(scene, order, most if self.wanted is None else len(order))
        stretch = self.options["stretch"] or (
            1 if self._counts else fitted_stretch(self.plane, points[named])
        )
        xy = self.xy(stretch * points, "columns", chosen=True)
        color = free_color(scene, _FOR_COLUMNS)
        layer = LabelledPoints(scene, xy, part.keys.to_flat_index(), "columns", "Columns", color)
        if len(others := order[len(named) :]):
            crowding = float(np.interp(np.log10(len(others)), [2, 4], [1.0, 0.4]))
            layer.mark(others, size=3 * crowding, alpha=0.55 * crowding, framing=False)
        if not self._counts:
            tips = xy[named]
            spokes = np.hstack([tips * [0, scene.flat], tips, tips * np.nan]).reshape(-1, 2)
            scene.layers.append(Line(spokes, role="arrow", color=color, group="Columns", width=0.6))
        marker, size = ("triangle-up", 6.5) if self._counts else ("circle", 3.5)
        layer.mark(np.sort(named), marker=marker, size=size)
        ranks = {column: rank for rank, column in enumerate(named)}
        layer.label(
            named,
            tier=lambda column: POINT_TIER if ranks[column] < _FIRST_LABELS else ROW_TIER,
            importance=lambda column: -ranks[column],
            size=8.5,
        )
        title = counted(len(order), "column") if part.keys.name is None else short(part.keys.name)
        scene.keys.append(
            Key("Response", title, color, marker if self._counts else None, group="Columns")
        )
        stretched = "" if stretch == 1 else f", stretched {stretch:g} times"
        scene.caption.append(
            f"A column lies towards the rows that have most of it{stretched}."
            if self._counts
            else f"Thin lines point to higher values of the response{stretched}."
        )

    def _terms(self) -> pd.DataFrame:
        """Return the lines of `explanatory` that are to be drawn."""
        wanted, terms = self.options["explanatory"], self.model.points_of_terms
        if wanted is True:
            if extra := [term for term in terms if any(other.is_within(term) for other in terms)]:
                names = joined((plain(term.name) for term in extra), 4)
                self.scene.left_out.append(f"Interactions are left out: {names}.")
        else:
            chosen = known_names(wanted, [term.name for term in terms], "explanatory", "term")
            extra = [term for term in terms if term.name not in chosen]
        none = self.model.explanatory[:0]
        return pd.concat([none, *(frame for term, frame in terms.items() if term not in extra)])

    def _add_terms(self) -> None:
        frame, scene = self._terms(), self.scene
        points = frame[frames.dim_names(self.model.n_components)].to_numpy()
        numeric, color = frame["level"].isna().to_numpy(), free_color(scene, _FOR_TERMS)
        if not numeric.all():
            self._add_centroids(
                frame[~numeric], (points * self._factors)[~numeric][:, self.dims], color
            )
        if numeric.any():
            lengths = arrow_factors(self._name, self.model.spectrum.kept)
            names = label_index(frame["variable"][numeric])
            self._add_arrows(names, (points * lengths / lengths[self.dims].max())[numeric], color)

    def _longest(self, points: Floats, most: int, noun: str) -> Any:
        order = ranked(np.linalg.norm(points, axis=1).round(12))
        if len(order) > most:
            self.scene.left_out.append(
                f"{counted(len(order) - most, noun)} near the centre are left out."
            )
        return np.sort(order[:most])

    def _add_arrows(self, names: pd.Index, points: Floats, color: str) -> None:
        tips = points[:, self.dims]
        chosen, scene = self._longest(tips, _MOST_ARROWS, "arrow"), self.scene
        # A weak correlation stays short, even if there is no stronger one.
        reach = np.linalg.norm(self.plane, axis=1).max()
        stretch = min(fitted_stretch(self.plane, tips[chosen]), _MOST_REACH * reach)
        arrows: dict[Hashable, Floats] = {
            names[k]: self.xy(np.array([0 * tips[k], stretch * tips[k]]), ("term", names[k]), True)
            for k in chosen
        }
        colors = dict.fromkeys(arrows, color)
        add_arrows(scene, arrows, colors, (), role="explanatory", shared_group=_SECTION, heavy=True)
        scene.keys.append(Key(_SECTION, "numbers", color, None, group=_SECTION))
        scene.caption.append("Bold arrows point to higher values of the explanatory numbers.")

    def _add_centroids(self, frame: pd.DataFrame, points: Floats, color: str) -> None:
        chosen, scene = self._longest(points, _MOST_CENTROIDS, "level"), self.scene
        frame, points = frame.iloc[chosen], points[chosen]
        for each in outside_levels(self, frame, points, color):
            name, marker, marks = short(each.variable), each.marker, each.marks
            hues = self.rows.hue.by_name() if self.rows.hue.title == name else {}
            colors = [hues.get(short(level), color) for level in frame["level"][each.lines]]
            marks.mark(color=np.array(colors), marker=marker, size=9)
            if hues:
                marks.mark(marker=marker, size=9, role="rims", hollow=True, hover=None)
            each.labels.label(range(len(colors)), tier=NAME_TIER, bold=True, clearance=6)
            if each.keyed:
                scene.keys.append(Key(_SECTION, name, color, marker, 8, group=marks.group))
        scene.caption.append("A level in bold lies at the mean of its rows.")
