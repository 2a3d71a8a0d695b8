"""The map of a two-way table shows rows and columns in one of eight scalings."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Annotated, Any

import numpy as np
import pandas as pd

from pybiplot._arrays import Floats, Integers, Mask
from pybiplot._design.labels import named_mask
from pybiplot._errors import DataError, counted, mention
from pybiplot._methods.ca.log_ratios import LRAModel
from pybiplot._methods.ca.model import CAModel
from pybiplot._methods.ca.points import MapName, Points
from pybiplot._options import check_choice, check_count, check_number
from pybiplot._plotting.builder import MapBuilder
from pybiplot._plotting.confidence import Anchors
from pybiplot._plotting.options import PlotOptions
from pybiplot._plotting.plot_context import jitter
from pybiplot._plotting.points import MOST_LABELS, LabelledPoints, capped, ranked
from pybiplot._plotting.scene import INK, MUTED, POINT_TIER, ROW_TIER, Key, Line, Markers
from pybiplot._plotting.wording import short
from pybiplot._results.fit import Fit
from pybiplot._types import LazyTable, Names

COLUMN_COLOR = "#b03a48"
_AUTOMATIC_LABELS, _FIRST_LABELS = 40, 12
_MOST_TRIANGLES = 150
_READING = {
    "symmetric": "Compare rows with rows and columns with columns; not a row with a column.",
    "rowprincipal": "Rows are in principal coordinates, and columns in standard ones.",
    "colprincipal": "Columns are in principal coordinates, and rows in standard ones.",
    "symbiplot": "A row and a column in the same direction meet more often than expected.",
    "rowgab": "Rows are principal; columns are standard, times their mass.",
    "colgab": "Columns are principal; rows are standard, times their mass.",
    "rowgreen": "The further out a column lies along an axis, the more it contributes to it.",
    "colgreen": "The further out a row lies along an axis, the more it contributes to it.",
}


def label_sizes(contributions: Floats) -> Floats:
    """Return font sizes, on the same scale for every map so that two can be compared."""
    return np.interp(np.sqrt(contributions), [0.08, 0.8], [7.5, 17.0])


class CAPlotOptions(PlotOptions, total=False):
    map: Annotated[MapName, "symmetric"]
    columns: Annotated[bool, True]
    column_labels: bool | int | Names
    min_contribution: float | None
    size_labels: Annotated[bool, False]
    new_columns: LazyTable | None


class TwoWayMapBuilder(MapBuilder):
    Options = CAPlotOptions
    draws_own_columns = True
    model: CAModel | LRAModel
    options: CAPlotOptions

    def __init__(self, fit: Fit, options: Mapping[str, Any]) -> None:
        super().__init__(fit, options)
        check_choice("axes", self.options["axes"], ("auto", "arrows", None))
        if self.options["min_contribution"] is not None:
            check_number("min_contribution", self.options["min_contribution"], high=1)
        for name in ("read_off", "vector_sum"):
            if options.get(name) is not None:
                raise DataError(
                    f"{name} does not apply to a {fit._call.method} fit; see its inverse_transform."
                )
        if self.options["overlay"] is not None and self.options["map"] in ("colgab", "colgreen"):
            raise DataError(
                f"{mention(map=self.options['map'])} scales each row by its own mass, so an "
                "overlay has no place among them. Choose another map."
            )

    def _mapped(self, points: Points, side: str) -> Floats:
        mapped = points.mapped(self.options["map"], side, self.model.spectrum.kept)
        return mapped * (self.options["stretch"] or 1.0) if side == "columns" else mapped

    def row_coordinates(self) -> Floats:
        return self._mapped(self.model.points["rows"], "rows")

    def new_rows(self) -> tuple[Any, Floats]:
        points = self.model.row_map.new_points("rows", self.options["new"], self.options["unseen"])
        return points.labels, self._mapped(points, "rows")

    def scales(self, part: str) -> Floats:
        points = self.model.points[part]
        return self._mapped(replace(points, coordinates=np.ones_like(points.coordinates)), part)

    def column_anchors(self) -> Iterator[tuple[Anchors, Integers]]:
        """Yield those that have a marker of their own."""
        xy = self._column_xy(self.model.points["columns"])
        for layer in list(self.scene.layers):
            if isinstance(layer, Markers) and layer.role == "columns" and layer.marker != "circle":
                marked = set(map(tuple, layer.xy.tolist()))
                some = np.flatnonzero([tuple(point) in marked for point in xy.tolist()])
                looks = [layer.color] * len(some), [layer.group] * len(some)
                yield Anchors("columns", some.tolist(), xy[some], *looks), some

    def add_points(self) -> None:
        options, scene = self.options, self.scene
        if options["rows"] and not self.rows.hue.keys and not self.rows.style.keys:
            title = self._title("rows", int(self.model.table.rows.shaping.sum()))
            scene.keys.insert(0, Key("Rows", title, MUTED, group=self.rows.group(0)))
        if options["columns"]:
            self._add_columns()
        if options["new_columns"] is not None:
            self._add_new_columns()
        scene.caption += self._reading()
        if options["stretch"] not in (None, 1):
            scene.caption.append(f"Columns are stretched {options['stretch']:g} times.")

    def _title(self, side: str, count: int) -> str:
        name = self.model.points[side].labels.name
        return counted(count, side[:-1]) if name is None else short(name)

    def _reading(self) -> list[str]:
        """Return the caption's sentences about the scaling."""
        return [_READING[self.options["map"]]]

    def _named(self, wanted: Any, option: str) -> Mask:
        return named_mask(wanted, self.model.points["columns"].labels, option)

    def _column_xy(self, points: Points) -> Floats:
        xy = self.xy(self._mapped(points, "columns"), "columns")
        if self.scene.flat and len(xy) > _FIRST_LABELS:
            # As for the rows, heights mean nothing, and only spread neighbours apart.
            lanes = [self.lane(("columns", number)) for number in range(2)]
            xy[:, 1] = lanes[0] + 2.6 * jitter(xy[:, 0])
        return xy

    def _add_columns(self) -> None:
        points, options, scene = self.model.points["columns"], self.options, self.scene
        xy, importance = self._column_xy(points), self.importance("columns")
        drawn = self._named(self.wanted, "variables") | (self.wanted is None)
        least = options["min_contribution"] or 0.0
        major = drawn & ((importance >= least) | points.supplementary)
        labelled = self._labelled(major, np.where(points.supplementary, np.inf, importance))
        marked = major.copy() if major.sum() <= _MOST_TRIANGLES else major & points.supplementary
        marked[labelled] = True
        color = INK if self.rows.hue.keys else COLUMN_COLOR
        layer = LabelledPoints(scene, xy, points.labels, "columns", "Columns", color)
        crowding = float(np.interp(np.log10(len(xy)), [3, 4.5], [1.0, 0.3]))
        for where, look in (
            (drawn & ~marked, {"size": 3.0 * crowding, "alpha": 0.6 * crowding}),
            (marked & ~points.supplementary, {"size": 7.0, "marker": "triangle-up"}),
            (marked & points.supplementary, {"size": 7.0, "marker": "triangle-up", "hollow": True}),
        ):
            if where.any():
                layer.mark(where, **look)
        if options["axes"] == "arrows":
            self._add_arrows(xy[marked], points.supplementary[marked], color)

        if count := int((marked & ~points.supplementary).sum()):
            title = self._title("columns", count)
            scene.keys.append(Key("Columns", title, color, "triangle-up", 7, group="Columns"))
        if (marked & points.supplementary).any():
            scene.keys.append(Key("Columns", "supplementary", color, "triangle-up", 7, hollow=True))
        if dots := int((drawn & ~marked).sum()):
            text = f"under {100 * least:g}%" if least else "unlabelled"
            scene.keys.append(Key("Columns", text, color, size=3.5, alpha=0.6, group="Columns"))
        if dots and least:
            scene.caption.append(
                f"The dots are {dots:,} columns that together contribute "
                f"{importance[drawn & ~marked].sum():.0%} to this map."
            )
        sizes = label_sizes(importance) if options["size_labels"] else np.full(len(xy), 9.0)
        if options["size_labels"] and len(labelled):
            scene.caption.append("A column's label grows with its contribution.")
        # Only the leading columns' labels come before the rows'.
        ranks = {column: rank for rank, column in enumerate(labelled)}
        layer.label(
            labelled,
            tier=lambda column: POINT_TIER if ranks[column] < _FIRST_LABELS else ROW_TIER,
            importance=lambda column: -ranks[column],
            size=sizes.item,
        )

    def _labelled(self, eligible: Mask, importance: Floats) -> Integers:
        wanted, most = self.options["column_labels"], MOST_LABELS
        if pd.api.types.is_list_like(wanted) or isinstance(wanted, str):
            eligible = eligible & self._named(wanted, "column_labels")
        elif wanted is None:
            most = MOST_LABELS if self.options["min_contribution"] else _AUTOMATIC_LABELS
            most = _FIRST_LABELS if eligible.sum() > MOST_LABELS else most
        elif not isinstance(wanted, bool | np.bool_):
            most = check_count("column_labels", wanted, least=0)
        elif not wanted:
            return np.empty(0, dtype=np.intp)
        return capped(self.scene, ranked(importance, eligible), most)

    def _add_arrows(self, tips: Floats, supplementary: Mask, color: str) -> None:
        for tip, dashed in zip(tips, supplementary.tolist(), strict=True):
            xy = np.array([[0.0, tip[1] * self.scene.flat], tip])
            self.scene.layers.append(
                Line(xy, role="arrow", color=color, group="Columns", width=0.8, dashed=dashed)
            )

    def _add_new_columns(self) -> None:
        new = self.model.row_map.new_points(
            "columns", self.options["new_columns"], self.options["unseen"]
        )
        xy, group = self.xy(self._mapped(new, "columns"), "new columns"), "New columns"
        points = LabelledPoints(self.scene, xy, new.labels, "new columns", group, COLUMN_COLOR)
        points.mark(marker="star", size=11)
        self.scene.keys.append(Key("Columns", "new", COLUMN_COLOR, "star", 11, group=group))
        if len(xy) <= _AUTOMATIC_LABELS and self.options["column_labels"] is not False:
            points.label(range(len(xy)), tier=POINT_TIER, importance=1)


class CAMapBuilder(TwoWayMapBuilder):
    model: CAModel

    def _reading(self) -> list[str]:
        totals = "Rows differ by their totals as well as by their proportions."
        return [self._scaling(), totals] if self.model.variant.gamma < 1 else [self._scaling()]

    def _scaling(self) -> str:
        name, model = str(self.options["map"]), self.model
        plain = not model.is_subset and self.options["stretch"] in (None, 1)
        if plain and name == "rowprincipal" and model.variant.name == "relative":
            return "A row lies at the average of the columns, weighted by its counts."
        if plain and name == "colprincipal" and not model.variant.nonsymmetric:
            return "A column lies at the average of the rows, weighted by its counts."
        if name == "rowgab" and model.variant.nonsymmetric:
            name = "rowprincipal"  # every column has weight 1
        return _READING[name]


class LRAMapBuilder(TwoWayMapBuilder):
    def _reading(self) -> list[str]:
        link = "The ratio of two columns changes along the line that joins them."
        if self.options["map"] == "symbiplot":
            return [link]
        asymmetric = self.options["map"] in ("rowprincipal", "colprincipal")
        return super()._reading() + ([link] if asymmetric else [])
