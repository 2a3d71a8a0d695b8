"""The rows of a map are drawn as markers, or as a density when they are many."""

from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from pybiplot._arrays import NEGLIGIBLE, Floats, Integers, evenly_spaced
from pybiplot._frames.source import RowSource
from pybiplot._plotting import semantics
from pybiplot._plotting.free_color import rgb_of
from pybiplot._plotting.layers.stacks import Stacks
from pybiplot._plotting.points import LabelledPoints
from pybiplot._plotting.scene import (
    FAINT,
    GROUP_MARKERS,
    INK,
    MUTED,
    POINT_TIER,
    Image,
    Key,
    Markers,
)
from pybiplot._plotting.semantics import Mapped
from pybiplot._plotting.view import Layer, RowPoints, View, jitter
from pybiplot._plotting.wording import plain

MOST_MARKERS, ALL_LABELLED = 20_000, 60
_HOVER_COLUMNS = 20
_MOST_LANES = 12
_ONE_LANE = 15  # the most rows that it has room to label
_MOST_FAINT = 5_000
_DENSITY_CELLS = 320
_PALE_ALPHA = 0.65  # what coloured rows keep of their opacity, under many labels
_PALE, _NEW_DENSITY = "#b0b6be", "#cc3311"


@dataclass(frozen=True, eq=False, kw_only=True)
class Rows(Layer):
    """It places and colours the rows for the other layers, even if they are not `drawn`."""

    drawn: bool = True
    hue: Any = None
    palette: Any = None
    hue_order: Any = None
    style: Any = None
    size: Any = None
    point_size: float | None = None
    alpha: float | None = None
    grouped: bool = False  # whether a numeric hue stands for groups
    pale: bool = False  # as they are under many labels

    def add(self, view: View) -> None:
        scene, hue = view.scene, self._hue(view)
        xy, breadth = _placed(view, hue)
        rows = view.rows = RowPoints(xy, hue, self._style(view), self._size(view), breadth=breadth)
        if not self.drawn:
            return
        if len(others := np.flatnonzero(~view.focus)):
            faint, size = others[evenly_spaced(len(others), _MOST_FAINT)], 0.7 * self._usual(view)
            scene.marks.append(Markers(xy[faint], role="other rows", color=FAINT, size=size))
            scene.enclosed.append(np.array([xy.min(axis=0), xy.max(axis=0)]))
        shown = np.flatnonzero(view.focus)
        unmarked = self.style is None and self.size is None and len(scene.axes) == 2
        stacks = Stacks.of(view, self._usual(view)) if unmarked else None
        if scene.medium.zooms:  # the outermost rows stand for all, to frame the map
            view.rows = replace(rows, size=stacks.size, stacked=True) if stacks else rows
            self._add_markers(view, np.union1d(xy.argmin(axis=0), xy.argmax(axis=0)), None)
            return
        if stacks is not None:
            view.rows = replace(rows, size=stacks.size, stacked=True)
            shown = shown if len(shown) <= MOST_MARKERS else np.flatnonzero(stacks.visible)
        elif len(xy) > MOST_MARKERS and not scene.turns:
            _add_density(view, shown)
            return
        elif self.style is None and scene.medium.in_print:
            view.rows = replace(rows, style=_shapes_of(hue) or rows.style)
        if len(shown) > MOST_MARKERS:
            shown = shown[evenly_spaced(len(shown), MOST_MARKERS)]
            _tell_sample(view, len(shown))
        else:
            _tell_sample(view, len(xy))
        self._add_markers(view, shown, stacks)

    def _is_pale(self, view: View) -> bool:
        return self.pale and bool(view.focus.all())  # a facet's own rows have to stand out

    def _hue(self, view: View) -> Mapped:
        if self.hue is None:
            return semantics.uniform(len(view.plane), _PALE if self._is_pale(view) else MUTED)
        values, in_print = view.lookup(self.hue, "hue"), view.scene.medium.in_print
        given = self.palette, self.hue_order, self.grouped
        return semantics.map_hue(values, view.words, *given, in_print)

    def _style(self, view: View) -> Mapped:
        if self.style is None:
            return semantics.uniform(len(view.plane), "circle")
        return semantics.map_style(view.lookup(self.style, "style"), view.words)

    def _usual(self, view: View) -> float:
        """Return the markers' diameter. The user's own is in points, whatever the medium."""
        if self.point_size is not None:
            return self.point_size / view.scene.medium.marker_scale
        return float(np.interp(np.log10(len(view.plane)), [1.5, 4], [6, 2]))

    def _size(self, view: View) -> Mapped:
        if self.size is None:
            return semantics.uniform(len(view.plane), self._usual(view))
        largest = None if self.point_size is None else self._usual(view)
        return semantics.map_size(view.lookup(self.size, "size"), view.words, largest)

    def _add_markers(self, view: View, shown: Integers, stacks: Stacks | None) -> None:
        scene, rows = view.scene, view.rows
        hue, style, sizes = rows.hue, rows.style, rows.size.looks[rows.size.codes]
        supplementary = view.fit._part("rows").supplementary
        usual = 0.8 if stacks else float(np.interp(np.log10(len(sizes)), [2, 4], [0.9, 0.45]))
        usual *= _PALE_ALPHA if self._is_pale(view) and hue.keys else 1
        kinds = pd.DataFrame({"hue": hue.codes[shown] * rows.keyed, "style": style.codes[shown]})
        batches = kinds.groupby(["hue", "style", supplementary[shown]]).indices
        for (code, shape, hollow), members in batches.items():
            own = shown[members]
            markers = Markers(
                rows.xy[own],
                role="rows",
                color=hue.looks[hue.codes[own]],
                group=rows.group(code),
                marker=str(style.looks[shape]),
                size=sizes[own] * stacks.visible[own] if stacks else sizes[own],
                hollow=bool(hollow),
                alpha=usual if self.alpha is None else self.alpha,
                wedges=stacks.wedges[own] if stacks and hue.keys else None,
                hover=partial(row_hover, view.model.source, own, stacks),
            )
            scene.marks.append(markers)
        scene.keys += _keys(rows)
        if stacks:
            scene.keys += stacks.keys(view.words.column("Rows"))
            pies = ", and its slices their colours" if hue.keys else ""
            scene.caption.append(f"A marker's area shows how many rows share its place{pies}.")
        if supplementary.any():
            scene.keys.append(Key(view.words.column("Rows"), "supplementary", MUTED, hollow=True))


def _placed(view: View, hue: Mapped) -> tuple[Floats, int]:
    """Return the rows' points, and in one dimension how many lanes a group is spread over."""
    if not view.scene.flat:
        return view.plane, 1
    names, along, breadth = hue.names or [], view.plane[:, 0], 1
    if 0 < len(names) <= _MOST_LANES:
        heights = np.array([view.lane(("group", name)) for name in names])[hue.codes]
    else:
        breadth = 3 if len(along) > _ONE_LANE else 1
        owners = [("rows", "above"), "rows", ("rows", "below")] if breadth > 1 else ["rows"]
        heights = np.full(len(along), np.mean([view.lane(owner) for owner in owners]))
    return np.column_stack([along, heights + (breadth - 0.4) * jitter(along)]), breadth


def _shapes_of(hue: Mapped) -> Mapped | None:
    """Return a marker for each group of a hue, if they are few."""
    if not 1 < len(hue.names or []) <= len(GROUP_MARKERS):
        return None
    pairs = zip(hue.keys, GROUP_MARKERS, strict=False)
    keys = [replace(key, marker=marker) for key, marker in pairs]
    return replace(hue, looks=np.array(GROUP_MARKERS), keys=keys)


def _keys(rows: RowPoints) -> list[Key]:
    hue, style = rows.hue.keys, rows.style.keys
    if hue and [(k.section, k.text) for k in hue] == [(k.section, k.text) for k in style]:
        hue, style = [replace(a, marker=b.marker) for a, b in zip(hue, style, strict=True)], []
    return [*hue, *style, *rows.size.keys]


def _tell_sample(view: View, drawn: int) -> None:
    if drawn < (total := view.model.source.n_rows):
        view.scene.caption.append(f"A sample of {drawn:,} of the {total:,} rows is drawn.")


def row_hover(source: RowSource, positions: Integers, stacks: Stacks | None) -> list[list[str]]:
    """Return each row's label, and its values in the first few columns."""
    shown = source.first_columns(_HOVER_COLUMNS).iloc[positions]
    names = [plain(name) for name in shown.columns]
    more = [f"and {left:,} more"] if (left := source.n_columns - len(names)) else []
    counts = np.ones(len(positions), int) if stacks is None else stacks.counts[positions]
    return [
        [
            plain(label) + (f" (one of {count:,} rows here)" if count > 1 else ""),
            *(f"{name}: {plain(value)}" for name, value in zip(names, values, strict=True)),
            *more,
        ]
        for (label, *values), count in zip(shown.itertuples(name=None), counts, strict=True)
    ]


@dataclass(frozen=True, eq=False)
class NewRowLayer(Layer):
    labels: pd.Index
    coordinates: Floats  # in every dimension, as they are drawn
    labelled: bool

    def add(self, view: View) -> None:
        scene, xy = view.scene, view.xy(self.coordinates, "new")
        if len(xy) > MOST_MARKERS:
            view.need_plane(f"The density of {len(xy):,} new rows")
            scene.marks.append(_density(xy, np.zeros(len(xy), np.intp), [_NEW_DENSITY], "new"))
            scene.caption.append(f"Red shading shows the density of {len(xy):,} new rows.")
            return
        few = len(xy) <= ALL_LABELLED
        points = LabelledPoints(scene, xy, self.labels, "new", "new")
        points.mark(marker="star", size=11 if few else 5)
        scene.keys.append(Key(view.words.column("Rows"), "new", INK, "star", 11, group="new"))
        if few and self.labelled:
            points.label(range(len(xy)), tier=POINT_TIER, importance=np.inf, size=8)


def _add_density(view: View, shown: Integers) -> None:
    scene, rows, hue = view.scene, view.rows, view.rows.hue
    colors, some = (
        hue.looks if hue.keys else ["#6d7a89"],
        slice(None) if view.focus.all() else shown,
    )
    scene.marks.append(_density(rows.xy[some], hue.codes[some], colors, "rows"))
    scene.keys += hue.keys
    scene.caption.append(f"Shading shows the density of {len(rows.xy):,} rows.")
    if rows.style.keys or rows.size.keys:
        scene.caption.append("They are too many to show style or size.")
    _tell_sample(view, len(rows.xy))


def _density(xy: Floats, codes: Integers, colors: Any, role: str) -> Image:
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
    channels = rgb_of(colors).T / 255
    means = [total(channel[codes]) / counts.clip(min=NEGLIGIBLE) for channel in channels]
    # A lone row stays visible.
    opacity = 0.2 * (counts / 0.15).clip(max=1) + 0.8 * np.log1p(counts) / np.log1p(counts.max())
    return Image(np.array([low, high]), role=role, pixels=np.dstack([*means, opacity]).clip(0, 1))
