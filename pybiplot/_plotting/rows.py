"""The rows of a map are drawn as markers, or as a density when they are many, and labelled."""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from pybiplot._arrays import NEGLIGIBLE, Floats, Integers
from pybiplot._frames.source import RowSource
from pybiplot._options import check_count
from pybiplot._plotting import semantics
from pybiplot._plotting.options import is_outlined
from pybiplot._plotting.plot_context import PlotContext, jitter
from pybiplot._plotting.points import MOST_LABELS, LabelledPoints, capped, ranked
from pybiplot._plotting.scene import INK, MUTED, POINT_TIER, ROW_TIER, Image, Key, Markers
from pybiplot._plotting.semantics import Mapped
from pybiplot._plotting.wording import plain
from pybiplot._results.narrative import row_names

MOST_MARKERS = 20_000
_AUTOMATIC_LABELS = 60
_MOST_LANES = 12
_ONE_LANE = 15  # the most rows that it has room to label
HOVER_COLUMNS = 20
_DENSITY_CELLS = 320
_NEW_DENSITY = "#cc3311"


class RowLayers:
    """It draws rows at the given coordinates, with the plot's hue, style and size."""

    def __init__(
        self, context: PlotContext, coordinates: Floats, hue: Any, color: str = MUTED
    ) -> None:
        self.context, options, length = context, context.options, len(coordinates)

        def lookup(spec: Any, option: str) -> pd.Series:
            values = context.model.source.lookup(spec, option)
            return values.rename(option) if values.name is None else values

        self.hue = semantics.uniform(length, color)
        self.style = semantics.uniform(length, "circle")
        self.size = semantics.uniform(length, float(np.interp(np.log10(length), [1.5, 4], [6, 2])))
        if hue is not None:
            self.hue = semantics.map_hue(
                lookup(hue, "hue"), options["palette"], options["hue_order"], is_outlined(options)
            )
        if options["style"] is not None:
            self.style = semantics.map_style(lookup(options["style"], "style"))
        if options["size"] is not None:
            self.size = semantics.map_size(lookup(options["size"], "size"))
        self.breadth = 1  # in one dimension, how many lanes a group is spread over
        self.xy = self._xy(coordinates)

    def _xy(self, coordinates: Floats) -> Floats:
        context = self.context
        if not context.scene.flat:
            return context.xy(coordinates, "rows")
        names = self.hue.names or []
        if 0 < len(names) <= _MOST_LANES:
            heights = np.array([context.lane(("group", name)) for name in names])[self.hue.codes]
        else:
            self.breadth = 3 if len(coordinates) > _ONE_LANE else 1
            owners = (
                [("rows", "above"), "rows", ("rows", "below")] if self.breadth > 1 else ["rows"]
            )
            heights = np.full(len(coordinates), np.mean([context.lane(owner) for owner in owners]))
        along = coordinates[:, context.dims[0]]
        return np.column_stack([along, heights + (self.breadth - 0.4) * jitter(along)])

    def add(self) -> None:
        scene = self.context.scene
        self._add_labels()
        if len(self.xy) > MOST_MARKERS:
            scene.layers.append(_density(self.xy, self.hue))
            scene.keys += self.hue.keys
            scene.caption.append(f"Shading shows the density of {len(self.xy):,} rows.")
            if self.style.keys or self.size.keys:
                scene.caption.append("They are too many to show style or size.")
            return
        supplementary = self.context.fit._part("rows").supplementary
        kinds = pd.DataFrame({"hue": self.hue.codes * self._keyed, "style": self.style.codes})
        batches = kinds.groupby(["hue", "style", supplementary]).indices
        for (hue, style, hollow), rows in batches.items():
            markers = Markers(
                self.xy[rows],
                role="rows",
                color=self.hue.looks[self.hue.codes[rows]],
                group=self.group(hue),
                marker=str(self.style.looks[style]),
                size=self.size.looks[self.size.codes[rows]],
                hollow=bool(hollow),
                alpha=float(np.interp(np.log10(len(self.xy)), [2, 4], [0.9, 0.45])),
                hover=partial(row_hover, self.context.model.source, rows),
                positions=rows,
            )
            scene.layers.append(markers)
        scene.keys += self._keys()
        if supplementary.any():
            scene.keys.append(Key("Rows", "supplementary", MUTED, hollow=True))

    @property
    def _keyed(self) -> bool:
        return all(key.group for key in self.hue.keys) and self.hue.names is not None

    def group(self, code: int) -> str | None:
        """Return what an interactive plot hides the rows of this hue with."""
        return self.hue.group(code) if self._keyed else "All rows"

    def _keys(self) -> list[Key]:
        hue, style = self.hue.keys, self.style.keys
        if hue and [(k.section, k.text) for k in hue] == [(k.section, k.text) for k in style]:
            hue, style = [replace(a, marker=b.marker) for a, b in zip(hue, style, strict=True)], []
        return [*hue, *style, *self.size.keys]

    def _add_labels(self) -> None:
        context, wanted = self.context, self.context.options["labels"]
        index, total = context.row_index, len(self.xy)
        if wanted is None and total <= _AUTOMATIC_LABELS:
            index = row_names(context.model)
        if isinstance(wanted, np.bool_):
            wanted = bool(wanted)
        if wanted is None:
            # Many rows that are merely numbered, or drawn as a density, gain nothing from labels.
            anonymous = index.dtype.kind in "iu" and total > _AUTOMATIC_LABELS / 2
            wanted = False if anonymous or total > MOST_MARKERS else _AUTOMATIC_LABELS
            if wanted and total > _AUTOMATIC_LABELS:
                wanted //= 2  # the unlabelled rows need room too
        if wanted is False:
            return
        if pd.api.types.is_list_like(wanted) or isinstance(wanted, str):
            chosen, tier, most = context.positions(wanted, "labels"), POINT_TIER, MOST_LABELS
        else:
            most = MOST_LABELS if wanted is True else check_count("labels", wanted, least=0)
            chosen, tier = ranked(context.importance("rows")), ROW_TIER
        LabelledPoints(context.scene, self.xy, index, "rows", color=MUTED).label(
            capped(context.scene, chosen, most),
            tier=tier,
            size=8,
            clearance=lambda row: self.size.looks[self.size.codes[row]] / 2 + 1,
            group=lambda row: self.group(int(self.hue.codes[row])),
        )


def row_hover(source: RowSource, positions: Integers) -> list[list[str]]:
    """Return each row's label, and its values in the first few columns."""
    shown = source.first_columns(HOVER_COLUMNS).iloc[positions]
    names = [plain(name) for name in shown.columns]
    more = [f"and {left:,} more"] if (left := source.n_columns - len(names)) else []
    return [
        [plain(label), *(f"{n}: {plain(v)}" for n, v in zip(names, values, strict=True)), *more]
        for label, *values in shown.itertuples(name=None)
    ]


def add_new_rows(context: PlotContext, index: pd.Index, coordinates: Floats) -> None:
    scene, xy = context.scene, context.xy(coordinates, "new")
    if len(xy) > MOST_MARKERS:
        shading = _density(xy, semantics.uniform(len(xy), _NEW_DENSITY), _NEW_DENSITY)
        scene.layers.append(replace(shading, role="new"))
        scene.caption.append(f"Red shading shows the density of {len(xy):,} new rows.")
        return
    few = len(xy) <= _AUTOMATIC_LABELS
    points = LabelledPoints(scene, xy, index, "new", "new")
    points.mark(marker="star", size=11 if few else 5)
    scene.keys.append(Key("Rows", "new", INK, "star", size=11, group="new"))
    if few and context.options["labels"] is not False:
        points.label(range(len(xy)), tier=POINT_TIER, importance=np.inf, size=8)


def _density(xy: Floats, hue: Mapped, color: str = "#6d7a89") -> Image:
    """Return an image whose opacity grows with the log count, in the rows' mean colour."""
    from scipy.ndimage import gaussian_filter

    low, high = xy.min(axis=0), xy.max(axis=0)
    pad = 0.01 * np.where(high > low, high - low, 1.0)
    low, high, side = low - pad, high + pad, _DENSITY_CELLS
    column, row = ((xy - low) / (high - low) * side).astype(np.intp).T
    cells = row * side + column

    def total(weights: Floats | None) -> Floats:
        grid = np.bincount(cells, weights, side * side).reshape(side, side)
        return gaussian_filter(grid.astype(float), 0.7)

    counts = total(None)
    looks = hue.looks if hue.keys else [color]
    channels = np.array([list(bytes.fromhex(look[1:7])) for look in looks]).T / 255
    colors = [total(channel[hue.codes]) / counts.clip(min=NEGLIGIBLE) for channel in channels]
    # A lone row stays visible.
    opacity = 0.2 * (counts / 0.15).clip(max=1) + 0.8 * np.log1p(counts) / np.log1p(counts.max())
    pixels = np.dstack([*colors, opacity]).clip(0, 1)
    return Image(np.array([low, high]), role="rows", pixels=pixels)


def evenly_spaced(count: int, most: int) -> Integers:
    """Return the positions of all of so many rows, or of an evenly spaced sample."""
    return np.linspace(0, count - 1, min(count, most)).astype(np.intp)
