"""The option `surface` draws one number per row as the contours of a smooth surface."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from pybiplot._arrays import MARGIN, Floats, evenly_spaced
from pybiplot._engine.surface import fit_surface
from pybiplot._errors import DataError, counted, listed, mention, quoted, warn
from pybiplot._frames.columns.coding import Column, QuantityCoding
from pybiplot._frames.columns.numbers import round_ticks
from pybiplot._frames.columns.read import read_column
from pybiplot._plotting.free_color import free_color
from pybiplot._plotting.layers.contours import Ground, add_contours
from pybiplot._plotting.scene import Key
from pybiplot._plotting.view import Layer, View
from pybiplot._plotting.wording import short, tick_texts
from pybiplot._results.map_rows import map_rows

_COLORS = ("#2a8c82", "#882255", "#997700", "#555599")
_FEWEST_ROWS, _MOST_ROWS = 5, 50_000
_NO_TREND = 0.05  # effective degrees of freedom: a surface with fewer has shrunk to the mean


@dataclass(frozen=True, eq=False)
class SurfaceLayer(Layer):
    values: Any

    def fill(self, view: View) -> None:
        view.need_plane("surface")
        _add_surface(view, view.model.source.lookup(self.values, "surface"))


def _add_surface(view: View, series: pd.Series) -> None:
    """Fit the surface to the rows as they are drawn."""
    scene, weights = view.scene, map_rows(view.fit).weights
    name = "the variable" if series.name is None else view.words.full(series.name)
    column = _read(series[weights > 0])
    rows = np.flatnonzero(weights > 0)[~column.missing]
    sample = evenly_spaced(len(rows), _MOST_ROWS)
    points, values = view.plane[rows[sample]], column.values[~column.missing][sample]
    if len(values) < _FEWEST_ROWS or not (_differ(points) and values.min() < values.max()):
        raise DataError(
            f"{mention('surface')} needs values that differ, in at least {_FEWEST_ROWS} rows that "
            f"are not all in one place. To colour the rows instead, use {mention('hue')}."
        )
    if len(gaps := series.index[weights > 0][column.missing]):
        warn(f"The surface leaves out {counted(len(gaps), 'row')} with no value: {listed(gaps)}.")
    surface, drawn = fit_surface(points, values, weights[rows[sample]]), 0
    color = free_color(scene, _COLORS)
    if surface.df >= _NO_TREND:
        ground, group = Ground(scene, points, surface), f"Surface of {name}"
        levels = _levels(column, *np.clip(ground.span, *column.extent))
        texts = tick_texts(list(column.coding.labels(levels))) if len(levels) else []
        drawn = add_contours(scene, ground, levels, texts, color, group)
    if not drawn:
        scene.caption.append(f"No contours are drawn: {name} shows too little trend over this map.")
        return
    scene.keys.append(Key(view.words.column("Contours"), short(name), color, None, group=group))
    among = f" in a sample of {len(sample):,} rows" if len(sample) < len(rows) else ""
    scene.caption.append(
        f"Contours show a smooth surface of {name}, which explains {surface.explained:.0%} of its "
        f"variance{among}."
    )


def _differ(points: Floats) -> bool:
    return bool(np.ptp(points, axis=0).max() > MARGIN * np.abs(points).max())


def _read(series: pd.Series) -> Column:
    """Return numbers, dates or ordered levels as a quantity, and booleans as 0 and 1."""
    column = read_column(series)
    if column.kind == "boolean":
        return read_column(series.astype("boolean").astype("Float64"))
    if column.is_quantity or column.kind == "ordered":
        return column if column.is_quantity else read_column(series, "numbers")
    what = "it holds" if series.name is None else f"{quoted(series.name)} holds"
    raise DataError(
        f"{mention('surface')} takes numbers, dates or ordered levels, but {what} "
        f"{listed(series.dropna().unique(), 3) or 'no value'}. Show categories with "
        f"{mention('hue')}."
    )


def _levels(column: Column, low: float, high: float) -> Floats:
    """Return round heights between two: for numbers about twice as many as an axis has ticks."""
    assert isinstance(column.coding, QuantityCoding)
    if column.kind == "number" and high > low:
        step = round_ticks(0, 0.55 * (high - low))[1]
        levels = np.arange(np.ceil(low / step), np.floor(high / step) + 1) * step + 0.0
        levels = np.array([float(f"{level:.14g}") for level in levels])
    else:
        levels = column.coding.ticks(low, high)
    return levels[(levels > low) & (levels < high)]
