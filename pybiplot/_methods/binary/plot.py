"""A binary map, with its counts of presences printed and drawn as contours."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from pybiplot._arrays import Floats
from pybiplot._errors import counted
from pybiplot._frames.columns.numbers import round_ticks
from pybiplot._frames.labels import known_names
from pybiplot._methods.binary import pairs as pairing
from pybiplot._methods.binary.contours import Trend, fit_trend
from pybiplot._methods.binary.model import BinaryModel
from pybiplot._options import check_choice
from pybiplot._plotting.builder import MapBuilder
from pybiplot._plotting.options import PlotOptions
from pybiplot._plotting.rows import MOST_LABELS, label_hover
from pybiplot._plotting.scene import INK, NAME_TIER, POINT_TIER, ROW_TIER, Key, Label, Line, Markers
from pybiplot._plotting.wording import short
from pybiplot._results import frames
from pybiplot._results.fit import Fit

_COUNT, _CONTOUR, _DISTORTION, _COLUMN = "#004488", "#2a8c82", "#cc3311", "#882255"
_MOST_PRINTED = 120
_STRONG_TREND = 0.5  # the least R² for which contours are drawn unasked
_NEAR = 1.6  # how far out a pole is drawn unasked, as a multiple of the farthest row


@dataclass(frozen=True, eq=False, kw_only=True)
class BinaryOptions(PlotOptions):
    """`BinaryFit.plot` documents them."""

    presences: Any = "auto"
    contours: Any = "auto"
    poles: Any = "auto"
    distortions: bool = False

    def __post_init__(self) -> None:
        super().__post_init__()
        check_choice("presences", self.presences, ("auto", True, False))
        check_choice("contours", self.contours, ("auto", "lines", "circles", True, False))
        check_choice("poles", self.poles, ("auto", True, False))
        check_choice("distortions", self.distortions, (True, False))


class BinaryMapBuilder(MapBuilder):
    Options = BinaryOptions
    model: BinaryModel
    options: BinaryOptions

    def __init__(self, fit: Fit, options: dict[str, Any], caller: str = "plot") -> None:
        model = fit._model
        assert isinstance(model, BinaryModel)
        self._columns, printed = options.get("variables"), options.get("presences", "auto")
        if isinstance(printed, str):
            printed = options.get("rows", True) and len(model.patterns[0]) <= _MOST_PRINTED
        self._printed = printed
        options = options | {"variables": None}
        # Row numbers would be mistaken for the counts.
        if options.get("labels") is None and printed is True and model.index.dtype.kind in "iuf":
            options["labels"] = False
        super().__init__(fit, options, caller)
        self.plane = self.model.coordinates[:, self.dims]

    def add_points(self) -> None:
        super().add_points()
        if self._printed:
            self._add_presences()
        if self._columns is not None and self._columns is not False:
            self._add_columns()
        if self.options.poles:
            self._add_poles()
        if self.options.distortions:
            self._add_distortions()

    def _add_presences(self) -> None:
        rows, _ = self.model.patterns
        chosen = rows[np.argsort(-self.importance("rows")[rows], kind="stable")[:MOST_LABELS]]
        self.scene.unlabelled += len(rows) - len(chosen)
        self.scene.labels += [
            Label(
                self.rows.xy[row],
                f"{self.model.presences[row]:,.0f}",
                tier=ROW_TIER,
                importance=np.inf,
                color=_COUNT,
                size=8,
                bold=True,
                group="Presences",
                clearance=3.5,
            )
            for row in chosen
        ]
        self.scene.caption.append("Blue numbers count a row's presences.")

    def _add_columns(self) -> None:
        part = self.fit._part("columns")
        names, importance = list(part.keys), self.importance("columns")
        every = self._columns is True
        wanted = set(names if every else known_names(self._columns, names, "variables", "variable"))
        chosen = [place for place in np.argsort(-importance) if names[place] in wanted]
        xy, texts = self.xy(part.coordinates[chosen], "columns"), [names[at] for at in chosen]
        look: dict[str, Any] = {"color": _COLUMN, "group": "Columns"}
        self.scene.layers.append(
            Markers(xy, role="columns", marker="triangle-up", hover=label_hover(texts), **look)
        )
        self.scene.unlabelled += max(0, len(chosen) - MOST_LABELS)
        self.scene.labels += [
            Label(place, short(text), tier=POINT_TIER, size=8.5, **look)
            for place, text in zip(xy[:MOST_LABELS], texts, strict=False)
        ]
        self.scene.caption.append("A triangle is the mean of the rows that have that column.")

    def _add_poles(self) -> None:
        poles = self.model.poles
        points = poles[frames.dim_names(self.model.n_components)].to_numpy()
        # The dimensions that are not drawn add to the distance from the plane.
        plane = (points[:, self.dims] ** 2).sum(axis=1)
        squared = poles["squared_residual"].to_numpy() + (points**2).sum(axis=1) - plane
        reach = _NEAR**2 * (self.plane**2).sum(axis=1).max()
        for place, name in enumerate(f"all {pole}" for pole in poles.index):
            if self.options.poles == "auto" and plane[place] > reach:
                self.scene.caption.append(f"The point for {name} is too far out to draw.")
                continue
            xy = self.xy(points[[place]], "poles")
            hover = label_hover([name])
            self.scene.layers.append(
                Markers(xy, role="poles", group="Poles", marker="x", size=9, hover=hover)
            )
            off = f"\n({np.sqrt(squared[place]):.2g} off the map)" if squared[place] > 1e-9 else ""
            self.scene.labels.append(
                Label(xy[0], name + off, tier=NAME_TIER, color=INK, size=8, group="Poles")
            )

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
        values, wanted = self.model.presences, self.options.contours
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
        """Circles, unless asked for, must remove a quarter of what the lines leave unexplained."""
        wanted, lines = self.options.contours, fit_trend(self.plane, values, curved=False)
        if wanted == "lines" or self.scene.flat:
            return lines
        circles = fit_trend(self.plane, values, curved=True)
        better = 1 - circles.r_squared < 0.75 * (1 - lines.r_squared) - 1e-9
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
