"""The report's script gets all that it needs to change the map's plane and its colours."""

import json
from collections.abc import Callable
from itertools import combinations
from typing import Any

import numpy as np

from pybiplot._plotting.interactive.draw import draw
from pybiplot._plotting.interactive.traces import verbatim
from pybiplot._plotting.layers.rows import MOST_MARKERS
from pybiplot._plotting.layers.selection import best_columns
from pybiplot._plotting.points import evenly_spaced
from pybiplot._plotting.semantics import own_hue
from pybiplot._plotting.view import View

_MOST_DIMENSIONS, _MOST_COLUMNS = 4, 20
_SAMPLE = 5_000  # of rows that are otherwise drawn as a density


def choices(built: View, build: Callable[[list[int]], View], with_rows: bool) -> dict[str, Any]:
    """Return the planes and the colourings. `build` makes the same map in other dimensions."""
    model, count = built.model, len(built.plane)
    others = combinations(range(min(model.n_components, _MOST_DIMENSIONS)), 2)
    views = [built, *(build(list(dims)) for dims in others if list(dims) != built.dims)]
    rows = evenly_spaced(count, count if count <= MOST_MARKERS else _SAMPLE)
    names = best_columns(built.fit, _MOST_COLUMNS)[0] if with_rows else []
    return {
        "planes": [_plane(view, rows, view is built) for view in views],
        "colours": [_colouring(built, name, rows) for name in names],
        "size": float(np.interp(np.log10(len(rows)), [1.5, 4], [8, 3.5])),
        "sampled": len(rows) if len(rows) < count else 0,
    }


def _plane(view: View, rows: Any, first: bool) -> dict[str, Any]:
    figure = json.loads(draw(view.scene).to_json())
    for trace in figure["data"]:
        if not first and "customdata" in trace:  # the script takes these from the first plane
            del trace["hovertext"]
    x, y = ([float(f"{value:.6g}") for value in along] for along in view.rows.xy[rows].T)
    name = " and ".join(str(dim + 1) for dim in view.dims)
    radii = (
        view.rows.size.looks[rows] / 2 / view.scene.points_per_unit()[0]
        if view.rows.stacked
        else []
    )
    return {
        "name": name,
        "figure": figure,
        "x": x,
        "y": y,
        "radii": [float(f"{r:.3g}") for r in radii],
    }


def _colouring(view: View, name: Any, rows: Any) -> dict[str, Any]:
    hue = own_hue(view.model, view.words, name)
    used, codes = np.unique(hue.codes[rows], return_inverse=True)
    # A level with a key of its own can be switched off by it.
    levels = {} if hue.names is None else {key.group: k for k, key in enumerate(hue.keys)}
    return {
        "name": view.words.full(name),
        "title": verbatim(hue.keys[0].section if hue.keys else ""),
        "codes": codes.tolist(),
        "looks": hue.looks[used].tolist(),
        "keyOf": [levels.get(hue.group(code), -1) for code in used.tolist()],
        "keys": [[verbatim(key.text), key.color, key.alpha] for key in hue.keys],
    }
