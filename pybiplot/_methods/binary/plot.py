"""A binary map prints its counts of presences, and draws their contours."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal

import numpy as np

from pybiplot._arrays import MARGIN, Floats
from pybiplot._design.labels import named_mask
from pybiplot._errors import counted
from pybiplot._frames.columns.numbers import round_ticks
from pybiplot._methods.binary import pairs as pairing
from pybiplot._methods.binary.contours import Trend, fit_trend
from pybiplot._methods.binary.model import BinaryModel
from pybiplot._plotting.builder import MapBuilder
from pybiplot._plotting.options import PlotOptions
from pybiplot._plotting.points import MOST_LABELS, LabelledPoints, capped, ranked
from pybiplot._plotting.scene import NAME_TIER, POINT_TIER, ROW_TIER, Key, Label, Line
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


class BinaryMapBuilder(MapBuilder):
    Options = BinaryPlotOptions
    draws_own_columns = True
    model: BinaryModel
    options: BinaryPlotOptions

    def __init__(self, fit: Fit, options: Mapping[str, Any]) -> None:
        super().__init__(fit, options)
        model, printed = self.model, self.options["presences"]
        if printed == "auto":
            printed = self.options["rows"] and len(model.patterns[0]) <= _MOST_PRINTED
        self._printed = printed
        # Row numbers would be mistaken for the counts.
        if self.options["labels"] is None and printed is True and model.index.dtype.kind in "iuf":
            self.options["labels"] = False

    def add_points(self) -> None:
        super().add_points()
        if self._printed:
            self._add_presences()
        if self.wanted is not False:
            self._add_columns()
        if self.options["poles"]:
            self._add_poles()
        if self.options["distortions"]:
            self._add_distortions()

    def _add_presences(self) -> None:
        counts, (rows, _) = self.model.presences.astype(int), self.model.patterns
        LabelledPoints(self.scene, self.rows.xy, counts, "rows", "Presences", _COUNT).label(
            capped(self.scene, rows[ranked(self.importance("rows")[rows])]),
            text=lambda row: f"{counts[row]:,}",
            tier=ROW_TIER,
            importance=np.inf,
            size=8,
            bold=True,
            clearance=3.5,
        )
        self.scene.caption.append("Blue numbers count a row's presences.")

    def _add_columns(self) -> None:
        part, wanted = self.fit._part("columns"), self.wanted
        listed = wanted is not None and wanted is not True
        among = named_mask(wanted, part.keys, "variables", "variable") if listed else None
        xy, chosen = self.xy(part.coordinates, "columns"), ranked(self.importance("columns"), among)
        if wanted is None and len(chosen) > _MOST_COLUMNS:
            others, chosen = counted(len(chosen) - _MOST_COLUMNS, "column"), chosen[:_MOST_COLUMNS]
            self.scene.left_out.append(f"Left out: the {others} that contribute least.")
        points = LabelledPoints(self.scene, xy, part.keys, "columns", "Columns", _COLUMN)
        points.mark(chosen, marker="triangle-up")
        points.label(capped(self.scene, chosen), tier=POINT_TIER, size=8.5)
        self.scene.caption.append("A triangle is the mean of the rows that have that column.")

    def _add_poles(self) -> None:
        poles = self.model.poles
        points = poles[frames.dim_names(self.model.n_components)].to_numpy()
        # The dimensions that are not drawn add to the distance from the plane.
        plane = (points[:, self.dims] ** 2).sum(axis=1)
        squared = poles["squared_residual"].to_numpy() + (points**2).sum(axis=1) - plane
        reach = _NEAR**2 * (self.plane**2).sum(axis=1).max()
        for k, name in enumerate(f"all {pole}" for pole in poles.index):
            if self.options["poles"] == "auto" and plane[k] > reach:
                self.scene.caption.append(f"The point for {name} is too far out to draw.")
                continue
            xy = self.xy(points[[k]], "poles")
            pole = LabelledPoints(self.scene, xy, [name], "poles", "Poles")
            pole.mark(marker="x", size=9)
            off = f"\n({np.sqrt(squared[k]):.2g} off the map)" if squared[k] > MARGIN else ""
            pole.label([0], text=name + off, tier=NAME_TIER, size=8)

    def _add_distortions(self) -> None:
        (first, second), _ = pairing.distortions(self.model, self.plane)
        count, xy, group = len(first), self.rows.xy, "Distortions"
        if count:
            first, second = first[:MOST_LABELS], second[:MOST_LABELS]
            path = np.stack([xy[first], xy[second], np.full((len(first), 2), np.nan)], axis=1)
            self.scene.layers.append(
                Line(path.reshape(-1, 2), role="distortions", color=_DISTORTION, group=group)
            )
            self.scene.keys.append(Key("Neighbours", "too close", _DISTORTION, None, group=group))
        drawn = f"; the worst {MOST_LABELS} are joined" if count > MOST_LABELS else ""
        self.scene.caption.append(
            f"The counts show {counted(count, 'pair')} of neighbours to be too close{drawn}."
        )

    def add_backdrop(self) -> None:
        super().add_backdrop()
        values, wanted = self.model.presences, self.options["contours"]
        if not wanted or values.min() == values.max():
            return
        trend = self._trend(values)
        if wanted == "auto" and trend.r_squared < _STRONG_TREND:
            self.scene.caption.append(
                f"Contours would fit the counts too poorly to draw (R² = {trend.r_squared:.2f})."
            )
            return
        for value in round_ticks(values.min(), values.max(), least_step=1):
            if len(xy := trend.contour(value, self.scene)):
                self._add_contour(value, xy)
        self.scene.caption.append(
            f"Dashed contours fit the counts of presences with R² = {trend.r_squared:.2f}."
        )

    def _trend(self, values: Floats) -> Trend:
        """Return lines, or circles if asked for or if they leave a quarter less unexplained."""
        wanted, lines = self.options["contours"], fit_trend(self.plane, values, curved=False)
        if wanted == "lines" or self.scene.flat:
            return lines
        circles = fit_trend(self.plane, values, curved=True)
        better = 1 - circles.r_squared < 0.75 * (1 - lines.r_squared) - MARGIN
        enough = len(self.model.patterns[0]) >= 8
        return circles if wanted == "circles" or (better and enough) else lines

    def _add_contour(self, value: float, xy: Floats) -> None:
        look: dict[str, Any] = {"color": _CONTOUR, "group": "Contours"}
        self.scene.layers.append(
            Line(xy, role="contour", width=0.7, dashed=True, framing=False, **look)
        )
        # The label sits on the contour, near its top.
        drawn = xy[~np.isnan(xy[:, 0])]
        top = drawn[np.argsort(-drawn[:, 1].round(12), kind="stable")[len(drawn) // 25]]
        self.scene.labels.append(
            Label(top, f"{value:,.0f}", tier=POINT_TIER, size=9, clearance=0, **look)
        )
