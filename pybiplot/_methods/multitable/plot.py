"""The map of a multiple factor analysis colours columns by block, and may show partial points."""

from collections.abc import Hashable
from dataclasses import dataclass
from itertools import cycle
from typing import Annotated, Any, cast

import numpy as np
import pandas as pd

from pybiplot._arrays import Floats
from pybiplot._design.labels import is_name, label_index
from pybiplot._errors import DataError, quoted
from pybiplot._methods.multitable.model import MFAModel
from pybiplot._options import check_count
from pybiplot._plotting.column_hue import ColumnHue
from pybiplot._plotting.layers.selection import Bounds
from pybiplot._plotting.layers.variables import wants_means
from pybiplot._plotting.maps import Map, MapKind, assembled, variable_layers
from pybiplot._plotting.medium import Medium
from pybiplot._plotting.options import PlotOptions, is_guided
from pybiplot._plotting.points import LabelledPoints, capped, ranked
from pybiplot._plotting.scene import MARKERS, POINT_TIER, Axis, Key, Line, Scene, segments
from pybiplot._plotting.semantics import TEXT_COLORS, groups_of
from pybiplot._plotting.view import Layer, View, axis_title, wording_of
from pybiplot._plotting.wording import plain
from pybiplot._results import frames
from pybiplot._results.fit import Fit
from pybiplot._results.narrative import row_names
from pybiplot._types import Names

_ALL_ROWS, _SOME_ROWS = 25, 6  # up to the first number, every row gets its partial points
_MOST_LEVELS = 30


class MFAPlotOptions(PlotOptions, total=False):
    partial: Annotated[bool | int | Names, False]


def _block_colors(model: MFAModel) -> dict[Hashable, str]:
    return dict(zip((block.name for block in model.blocks), cycle(TEXT_COLORS)))


def mfa_map(fit: Fit, options: MFAPlotOptions, medium: Medium) -> Map:
    view, model, wanted = View(fit, options, medium), cast(MFAModel, fit._model), options["partial"]
    starred = bool(wanted) if isinstance(wanted, bool | np.bool_) else wanted is not None
    means = wants_means(view, options, small=lambda _: False)
    if not is_guided(options):
        if starred and options["variables"] is None and not Bounds.of(options):
            options["variables"] = []
        if options["axes"] == "auto" and means:
            options["axes"] = "arrows"
    # Calibrated axes need colours of their own, to tell whose ticks are whose.
    ticked = options["axes"] not in ("arrows", None) and any(
        c.is_quantity for c in model.row_map.table.active
    )
    if not ticked and options["hue"] is options["regions"] is view.column_hue is None:
        view.column_hue = _by_block(model, view, keyed=not starred)
    layers = variable_layers(view, options, means=means)
    if starred:
        labelled = options["labels"] is options["text"] is None
        options["labels"] = [] if labelled else options["labels"]
        layers.insert(0, PartialPoints(model, *_stars(model, view, wanted), labelled))
    return assembled(view, options, layers, pale=starred)


MFA_MAP = MapKind(MFAPlotOptions, mfa_map)


def _by_block(model: MFAModel, view: View, keyed: bool) -> ColumnHue:
    colors = _block_colors(model)
    owners = {term.name: block.name for block in model.blocks for term in block.terms}
    blocks = pd.Categorical(label_index(owners.values()), label_index(colors))
    values = pd.Series(blocks, label_index(owners), name="Block")
    return ColumnHue(values, view.words, palette=colors, keyed=keyed)


def _stars(model: MFAModel, view: View, wanted: Any) -> tuple[pd.Index, Floats, str]:
    """Return the names of some rows or levels, their partial points, and what they are."""
    points, subject = model.partial_points()[:, :, view.dims], "a row"
    if isinstance(wanted, bool | np.bool_):
        wanted = len(points) if len(points) <= _ALL_ROWS else _SOME_ROWS
    if isinstance(wanted, int | np.integer):
        within = points.var(axis=1).sum(axis=1) / model.spectrum.kept[0]
        chosen = ranked(within.round(10))[: check_count("partial", wanted, least=0)]
        subject = subject if wanted >= len(points) else "each of the most disputed rows"
    elif is_name(wanted, model.source.frame.columns):
        return *_of_levels(view, wanted, points), "the mean of a level's rows"
    else:
        chosen = view.positions(wanted, "partial")
    return row_names(model)[chosen], points[chosen], subject


def _of_levels(view: View, name: Any, points: Floats) -> tuple[pd.Index, Floats]:
    codes, levels = groups_of(view.lookup(name, "partial"))
    if len(levels) > _MOST_LEVELS:
        raise DataError(
            f"partial names the column {quoted(name)}, which has {len(levels):,} distinct "
            f"values, and at most {_MOST_LEVELS} can be drawn. Name a column of categories."
        )
    members = (codes == np.arange(len(levels))[:, None]) * view.model.row_map.weights
    seen = members.any(axis=1)
    shares = members[seen] / members[seen].sum(axis=1, keepdims=True)
    # A bare 0 or True would be taken for a row's label.
    each = zip(
        levels, view.words.full_levels(name, levels), view.words.hovers(name, levels), strict=True
    )
    names = [bare if isinstance(level, str) else pair for level, bare, pair in each]
    return label_index(names)[seen], np.tensordot(shares, points, 1)


@dataclass(frozen=True, eq=False)
class PartialPoints(Layer):
    """Each of some rows is joined to where each block would put it."""

    model: MFAModel
    names: pd.Index
    points: Floats  # by row, block and dimension
    subject: str  # what the rows are, for the caption
    labelled: bool

    def add(self, view: View) -> None:
        if not len(names := self.names):
            return
        scene, colors, heading = view.scene, _block_colors(self.model), view.words.column("Block")
        centres = view.xy(self.points.mean(axis=1), "partial", chosen=True)
        for k, (block, marker) in enumerate(zip(self.model.active, cycle(MARKERS[1:]))):
            ends = view.xy(self.points[:, k], ("block", k), chosen=True)
            color, group = colors[block.name], f"Block: {plain(block.name)}"
            path = segments(centres, ends)[:-1]
            scene.marks.append(Line(path, role="partial", color=color, group=group, width=0.8))
            hover = [f"{plain(name)}, by {plain(block.name)}" for name in names]
            LabelledPoints(scene, ends, hover, "partial", group, color).mark(marker=marker, size=5)
            [text] = view.words.levels("Block", [block.name])
            scene.keys.append(Key(heading, text, color, marker, group=group))
        whole = LabelledPoints(scene, centres, names, "whole", "All blocks")
        whole.mark(size=6)
        if self.labelled:
            whole.label(capped(scene, np.arange(len(names))), tier=POINT_TIER, size=8.5)
        said = f"Lines join {self.subject} to its partial points: where each block would put it."
        scene.caption.insert(0, said)


def blocks_scene(fit: Fit, dims: Any, medium: Medium) -> Scene:
    """Return the chart of each block's inertias along two dimensions, which run from 0 to 1."""
    model, words = cast(MFAModel, fit._model), wording_of(fit)
    chosen, blocks = frames.check_dims(dims, model.n_components, usual=2), model.block_frame()
    scene = Scene([Axis(axis_title(fit, dim)) for dim in chosen], medium, shape=(330, 330))
    xy, count = blocks[frames.dim_names(chosen)].to_numpy(), len(blocks)
    scene.frame = np.array([[-0.04, -0.04], [1.06, 1.06]])
    if scene.flat:
        xy = np.column_stack([xy, -np.arange(count)])
        scene.frame[:, 1], scene.shape = (-count, 1), (400, 30 * (count + 1))
    else:
        scene.take_aspect()
    colors, hollow = (
        np.array(list(_block_colors(model).values())),
        blocks["supplementary"].to_numpy(),
    )
    points = LabelledPoints(scene, xy, words.full_levels("Block", blocks["block"]), "blocks")
    for empty in np.unique(hollow):
        own = hollow == empty
        points.mark(own, marker="triangle-up", size=9, color=colors[own], hollow=bool(empty))
    points.label(range(count), tier=POINT_TIER, color=colors.item, size=10, clearance=6)
    scene.caption.append(
        "A block lies at its inertia along each dimension: 1 if that is its own first dimension."
    )
    if hollow.any():
        scene.caption.append("Hollow blocks are supplementary.")
    return scene
