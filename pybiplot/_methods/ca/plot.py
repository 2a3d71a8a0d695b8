"""The map of a two-way table shows rows and columns in one of eight scalings."""

from dataclasses import dataclass, replace
from typing import Annotated, Any, cast

import numpy as np
import pandas as pd

from pybiplot._arrays import Floats, Integers, Mask
from pybiplot._design.labels import named_mask
from pybiplot._errors import DataError, mention
from pybiplot._methods.ca.dca_model import DCAModel
from pybiplot._methods.ca.log_ratios import LRAModel
from pybiplot._methods.ca.model import CAModel
from pybiplot._methods.ca.points import MapName, Points
from pybiplot._options import check_choice, check_count
from pybiplot._plotting.layers.columns import COLUMN_COLORS, Columns
from pybiplot._plotting.layers.row_labels import is_listed
from pybiplot._plotting.layers.rows import NewRowLayer
from pybiplot._plotting.layers.selection import Bounds
from pybiplot._plotting.maps import Map, MapKind, assembled, has_labels
from pybiplot._plotting.medium import Medium
from pybiplot._plotting.options import PlotOptions
from pybiplot._plotting.points import MOST_LABELS, LabelledPoints, ranked
from pybiplot._plotting.scene import INK, MUTED, POINT_TIER, Key
from pybiplot._plotting.view import Layer, Note, View
from pybiplot._results.fit import Fit
from pybiplot._types import LazyTable, Names

COLUMN_COLOR = COLUMN_COLORS[0]
_AUTOMATIC_LABELS, _FIRST_LABELS = 40, 12
_MOST_TRIANGLES = 150
_LARGEST_IN_PRINT = 11.4  # a label's size, which print then scales to its upper bound
_AVERAGES = "A row lies at the average of the columns, weighted by its counts."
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


def label_sizes(contributions: Floats, largest: float = 17.0) -> Floats:
    """Return font sizes, on the same scale for every map so that two can be compared."""
    return np.interp(np.sqrt(contributions), [0.08, 0.8], [7.5, largest])


class ColumnPlotOptions(PlotOptions, total=False):
    columns: Annotated[bool, True]
    column_labels: bool | int | Names
    size_labels: Annotated[bool, False]


class CAPlotOptions(ColumnPlotOptions, total=False):
    map: Annotated[MapName, "symmetric"]
    new_columns: LazyTable | None


def two_way_map(fit: Fit, options: CAPlotOptions, medium: Medium) -> Map:
    _check(fit, options)
    view, model = View(fit, options, medium), cast(CAModel | LRAModel, fit._model)

    def mapped(points: Points, side: str) -> Floats:
        stretch = (options["stretch"] or 1.0) if side == "columns" else 1.0
        return stretch * points.mapped(options["map"], side, model.spectrum.kept)

    def factors(side: str) -> Floats:
        points = model.points[side]
        return mapped(replace(points, coordinates=np.ones_like(points.coordinates)), side)

    view.rescale(factors("rows"))
    layers: list[Layer] = [_RowsKey()] if options["rows"] else []
    if options["new"] is not None:
        new = model.row_map.new_points("rows", options["new"], options["unseen"])
        layers.append(NewRowLayer(new.labels, mapped(new, "rows"), has_labels(options)))
    if options["columns"]:
        layers += _column_layers(view, options, factors("columns"))
    if options["new_columns"] is not None:
        new = model.row_map.new_points("columns", options["new_columns"], options["unseen"])
        labelled = options["column_labels"] is not False
        layers.append(_NewColumns(new.labels, mapped(new, "columns"), labelled))
    stretched = options["stretch"] not in (None, 1)
    layers += map(Note, _reading(model, options["map"], stretched))
    if stretched:
        layers.append(Note(f"Columns are stretched {options['stretch']:g} times."))
    return assembled(view, {**options, "new": None}, layers)


def detrended_map(fit: Fit, options: ColumnPlotOptions, medium: Medium) -> Map:
    _check(fit, options)
    if options["stretch"] not in (None, 1):
        raise DataError(
            "stretch does not apply to a dca fit: its rows and columns share one scale."
        )
    view = View(fit, options, medium)
    layers: list[Layer] = [_RowsKey()] if options["rows"] else []
    if options["columns"]:
        layers += [*_column_layers(view, options, np.ones(len(fit.spectrum))), Note(_AVERAGES)]
    if all(cast(DCAModel, fit._model).row_map.rescaled):
        layers.append(Note("The axes are in standard deviations of turnover."))
    return assembled(view, options, layers)


TWO_WAY_MAP = MapKind(CAPlotOptions, two_way_map)
DETRENDED_MAP = MapKind(ColumnPlotOptions, detrended_map)


def _check(fit: Fit, options: Any) -> None:
    check_choice("axes", options["axes"], ("auto", "arrows", None))
    for name in ("read_off", "vector_sum"):
        if options[name] is not None:
            raise DataError(
                f"{name} does not apply to a {fit._call.method} fit; see its inverse_transform."
            )
    if options["overlay"] is not None and options.get("map") in ("colgab", "colgreen"):
        raise DataError(
            f"{mention(map=options['map'])} scales each row by its own mass, so an overlay has no "
            "place among them. Choose another map."
        )


def _column_layers(view: View, options: ColumnPlotOptions, factors: Floats) -> list[Layer]:
    part, importance = view.fit._part("columns"), view.importance("columns")
    wanted, bounds = options["variables"], Bounds.of(options)
    drawn = named_mask(wanted, part.keys, "variables") | (wanted is None)
    major = bounds.of_columns(view, drawn)
    key = "Columns are marked as in the legend." if view.column_hue else "Triangles are columns."
    notes: list[Layer] = [Note(key)]
    if Bounds(bounds.top, None, bounds.min_cos2):
        drawn = major
        notes.append(Note(bounds.sentence("columns"), of_omission=True))
    elif dots := int((drawn & ~major).sum()):
        share = importance[drawn & ~major].sum()
        said = f"The dots are {dots:,} columns that together contribute {share:.0%} to this map."
        notes.append(Note(said))
    ranks = np.where(part.supplementary, np.inf, importance)
    offered, most = _labelled(options, part.keys, major, ranks)
    sizes = None
    if options["size_labels"] and len(offered) and most:
        in_print = view.scene.medium.in_print
        sizes = label_sizes(importance, _LARGEST_IN_PRINT) if in_print else label_sizes(importance)
        notes.append(Note("A column's label grows with its contribution."))
    columns = Columns(
        keys=part.keys,
        points=(part.coordinates * factors)[:, view.dims],
        drawn=drawn,
        offered=offered,
        most_labels=most,
        first_labels=max(_FIRST_LABELS, bounds.top or 0),
        label_sizes=sizes,
        marked=major if major.sum() <= _MOST_TRIANGLES else major & part.supplementary,
        supplementary=part.supplementary,
        colors=[COLUMN_COLOR if options["hue"] is None else INK],
        spokes=0.8 if options["axes"] == "arrows" else 0.0,
        spokes_apart=True,
        scales=factors,
    )
    return [columns, *notes]


def _labelled(
    options: ColumnPlotOptions, names: pd.Index, eligible: Mask, importance: Floats
) -> tuple[Integers, int]:
    """Return the columns that may be labelled, in order, and how many of them are."""
    wanted, most = options["column_labels"], MOST_LABELS
    if is_listed(wanted):
        eligible = eligible & named_mask(wanted, names, "column_labels")
    elif wanted is None:
        most = MOST_LABELS if Bounds.of(options) else _AUTOMATIC_LABELS
        most = _FIRST_LABELS if eligible.sum() > MOST_LABELS else most
    elif not isinstance(wanted, bool | np.bool_):
        most = check_count("column_labels", wanted, least=0)
    elif not wanted:
        eligible = np.zeros_like(eligible)
    return ranked(importance, eligible), most


@dataclass(frozen=True)
class _RowsKey(Layer):
    """Plain rows get a key if the user has a word for them, and one for the columns."""

    def add(self, view: View) -> None:
        rows, name, given = view.rows, view.row_index.name, view.words.given
        both = name is not None and view.fit._part("columns").keys.name is not None
        name = "Rows" if "Rows" in given else name
        if (both or name in given) and not (rows.hue.keys or rows.style.keys):
            view.scene.keys.insert(0, Key("", view.words.column(name), MUTED, group=rows.group(0)))


@dataclass(frozen=True, eq=False)
class _NewColumns(Layer):
    labels: pd.Index
    coordinates: Floats
    labelled: bool

    def add(self, view: View) -> None:
        xy, group = view.xy(self.coordinates, "new columns"), "New columns"
        names = [view.words.full(label) for label in self.labels]
        points = LabelledPoints(view.scene, xy, names, "new columns", group, COLUMN_COLOR)
        points.mark(marker="star", size=11)
        heading = view.words.column("Columns")
        view.scene.keys.append(Key(heading, "new", COLUMN_COLOR, "star", 11, group=group))
        if len(xy) <= _AUTOMATIC_LABELS and self.labelled:
            points.label(range(len(xy)), tier=POINT_TIER, importance=1)


def _reading(model: CAModel | LRAModel, name: str, stretched: bool) -> list[str]:
    """Return the caption's sentences about the scaling."""
    if isinstance(model, LRAModel):
        link = "The ratio of two columns changes along the line that joins them."
        if name == "symbiplot":
            return [link]
        return [_READING[name], *([link] if name in ("rowprincipal", "colprincipal") else [])]
    variant, exact = model.variant, not (model.is_subset or stretched)
    # Where every column has weight 1, "rowgab" is no other than "rowprincipal".
    scaling = _READING["rowprincipal" if name == "rowgab" and variant.nonsymmetric else name]
    if exact and name == "rowprincipal" and variant.name == "relative":
        scaling = _AVERAGES
    if exact and name == "colprincipal" and not variant.nonsymmetric:
        scaling = "A column lies at the average of the rows, weighted by its counts."
    totals = "Rows differ by their totals as well as by their proportions."
    return [scaling, totals] if variant.gamma < 1 else [scaling]
