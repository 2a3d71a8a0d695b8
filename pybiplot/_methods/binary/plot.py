"""A binary map prints its counts of presences, and draws their contours."""

from dataclasses import dataclass
from typing import Annotated, Any, Literal, cast

import numpy as np

from pybiplot._arrays import MARGIN, Floats
from pybiplot._design.labels import named_mask
from pybiplot._errors import counted
from pybiplot._frames.columns.numbers import round_ticks
from pybiplot._methods.binary import pairs as pairing
from pybiplot._methods.binary.contours import Trend, fit_trend
from pybiplot._methods.binary.model import BinaryModel
from pybiplot._plotting.layers.columns import Columns
from pybiplot._plotting.layers.selection import Bounds
from pybiplot._plotting.maps import Map, MapKind, assembled, variable_layers
from pybiplot._plotting.medium import Medium
from pybiplot._plotting.options import PlotOptions
from pybiplot._plotting.points import MOST_LABELS, LabelledPoints, capped, ranked
from pybiplot._plotting.scene import NAME_TIER, POINT_TIER, ROW_TIER, Key, Label, Line, segments
from pybiplot._plotting.view import Layer, Note, View
from pybiplot._results import frames
from pybiplot._results.fit import Fit

_COUNT, _CONTOUR, _DISTORTION, _COLUMN = "#004488", "#2a8c82", "#cc3311", "#882255"
_MOST_PRINTED, _MOST_COLUMNS = 120, 15
_STRONG_TREND = 0.5  # the least R² for which contours are drawn unasked
_NEAR = 1.6  # how far out a pole is drawn unasked, as a multiple of the farthest row


class BinaryPlotOptions(PlotOptions, total=False):
    presences: Annotated[Literal["auto"] | bool, "auto"]
    contours: Annotated[Literal["auto", "lines", "circles"] | bool, "auto"]
    poles: Annotated[Literal["auto"] | bool, "auto"]
    distortions: Annotated[bool, False]


def binary_map(fit: Fit, options: BinaryPlotOptions, medium: Medium) -> Map:
    view, model, printed = (
        View(fit, options, medium),
        cast(BinaryModel, fit._model),
        options["presences"],
    )
    if printed == "auto":
        printed = options["rows"] and len(model.patterns[0]) <= _MOST_PRINTED
    # Row numbers would be mistaken for the counts.
    if options["labels"] is options["text"] is None and printed and model.index.dtype.kind in "iuf":
        options["labels"] = []
    layers = variable_layers(view, options, wanted=None, bounds=Bounds(), means=False)
    if printed:
        layers.append(PresenceLabels(model))
    if options["variables"] is not False:
        layers += _column_layers(view, options["variables"], Bounds.of(options))
    if options["poles"]:
        layers.append(Poles(model, even_far=options["poles"] != "auto"))
    if options["distortions"]:
        layers.append(Distortions(model))
    if options["contours"] and not (options["contours"] == "auto" and view.scene.turns):
        layers.append(PresenceContours(model, options["contours"]))
    return assembled(view, options, layers)


BINARY_MAP = MapKind(BinaryPlotOptions, binary_map)


def _column_layers(view: View, wanted: Any, bounds: Bounds) -> list[Layer]:
    part, layers = view.fit._part("columns"), list[Layer]()
    every = wanted is None or wanted is True
    among = named_mask(None if every else wanted, part.keys, "variables", "variable") | every
    chosen = ranked(view.importance("columns"), bounds.of_columns(view, among))
    if bounds:
        layers.append(Note(bounds.sentence("columns"), of_omission=True))
    elif wanted is None and len(chosen) > _MOST_COLUMNS:
        others, chosen = counted(len(chosen) - _MOST_COLUMNS, "column"), chosen[:_MOST_COLUMNS]
        layers.append(Note(f"Left out: the {others} that contribute least.", of_omission=True))
    drawn, points = np.isin(np.arange(len(among)), chosen), part.coordinates[:, view.dims]
    look: dict[str, Any] = {"colors": [_COLUMN], "size": 6.0}
    layers.append(
        Columns(keys=part.keys, points=points, drawn=drawn, marked=drawn, offered=chosen, **look)
    )
    return [*layers, Note("A triangle is the mean of the rows that have that column.")]


@dataclass(frozen=True, eq=False)
class PresenceLabels(Layer):
    """Each distinct row is labelled with its number of presences."""

    model: BinaryModel

    def add(self, view: View) -> None:
        counts, (rows, _) = self.model.presences.astype(int), self.model.patterns
        LabelledPoints(view.scene, view.rows.xy, counts, "rows", "Presences", _COUNT).label(
            capped(view.scene, rows[ranked(view.importance("rows")[rows], view.focus[rows])]),
            text=lambda row: f"{counts[row]:,}",
            tier=ROW_TIER,
            importance=np.inf,
            size=8,
            bold=True,
            clearance=lambda row: view.rows.size.looks[view.rows.size.codes[row]] / 2 + 0.5,
        )
        view.scene.caption.append("Blue numbers count a row's presences.")


@dataclass(frozen=True, eq=False)
class Poles(Layer):
    """The points of a row with everything absent, and of one with everything present."""

    model: BinaryModel
    even_far: bool

    def add(self, view: View) -> None:
        poles = self.model.poles
        points = poles[frames.dim_names(self.model.n_components)].to_numpy()
        # The dimensions that are not drawn add to the distance from the plane.
        plane = (points[:, view.dims] ** 2).sum(axis=1)
        squared = poles["squared_residual"].to_numpy() + (points**2).sum(axis=1) - plane
        reach = _NEAR**2 * (view.plane**2).sum(axis=1).max()
        for k, name in enumerate(f"all {pole}" for pole in poles.index):
            if not self.even_far and plane[k] > reach:
                view.scene.caption.append(f"The point for {name} is too far out to draw.")
                continue
            pole = LabelledPoints(
                view.scene, view.xy(points[[k]], "poles"), [name], "poles", "Poles"
            )
            pole.mark(marker="x", size=9)
            off = f"\n({np.sqrt(squared[k]):.2g} off the map)" if squared[k] > MARGIN else ""
            pole.label([0], text=name + off, tier=NAME_TIER, size=8)


@dataclass(frozen=True, eq=False)
class Distortions(Layer):
    """Lines join the neighbours that their counts show to be too close."""

    model: BinaryModel

    def add(self, view: View) -> None:
        (first, second), _ = pairing.distortions(self.model, view.plane)
        scene, count, xy, group = view.scene, len(first), view.rows.xy, "Distortions"
        if count:
            path = segments(xy[first[:MOST_LABELS]], xy[second[:MOST_LABELS]])
            scene.marks.append(Line(path, role="distortions", color=_DISTORTION, group=group))
            heading = view.words.column("Neighbours")
            scene.keys.append(Key(heading, "too close", _DISTORTION, None, group=group))
        drawn = f"; the worst {MOST_LABELS} are joined" if count > MOST_LABELS else ""
        scene.caption.append(
            f"The counts show {counted(count, 'pair')} of neighbours to be too close{drawn}."
        )


@dataclass(frozen=True, eq=False)
class PresenceContours(Layer):
    model: BinaryModel
    wanted: str | bool  # the option `contours`

    def fill(self, view: View) -> None:
        view.need_plane("contours")
        scene, values = view.scene, self.model.presences
        if values.min() == values.max():
            return
        trend = self._trend(view, values)
        if self.wanted == "auto" and trend.r_squared < _STRONG_TREND:
            scene.caption.append(
                f"Contours would fit the counts too poorly to draw (R² = {trend.r_squared:.2f})."
            )
            return
        look: dict[str, Any] = {"color": _CONTOUR, "group": "Contours"}
        for value in round_ticks(values.min(), values.max(), least_step=1):
            if len(xy := trend.contour(value, scene)):
                line = Line(xy, role="contour", width=0.7, dash="dashed", framing=False, **look)
                scene.marks.append(line)
                # The label sits on the contour, near its top.
                drawn = xy[~np.isnan(xy[:, 0])]
                top = drawn[np.argsort(-drawn[:, 1].round(12), kind="stable")[len(drawn) // 25]]
                scene.labels.append(
                    Label(top, f"{value:,.0f}", tier=POINT_TIER, clearance=0, **look)
                )
        scene.caption.append(
            f"Dashed contours fit the counts of presences with R² = {trend.r_squared:.2f}."
        )

    def _trend(self, view: View, values: Floats) -> Trend:
        """Return lines, or circles if asked for or if they leave a quarter less unexplained."""
        lines = fit_trend(view.plane, values, curved=False)
        if self.wanted == "lines" or view.scene.flat:
            return lines
        circles = fit_trend(view.plane, values, curved=True)
        better = 1 - circles.r_squared < 0.75 * (1 - lines.r_squared) - MARGIN
        enough = len(self.model.patterns[0]) >= 8
        return circles if self.wanted == "circles" or (better and enough) else lines
