"""The report's script gets all that it needs to change the map's plane and its colours."""

import json
from collections.abc import Callable
from itertools import combinations
from typing import Any

import numpy as np

from pybiplot._plotting import interactive
from pybiplot._plotting.builder import MapBuilder
from pybiplot._plotting.rows import MOST_MARKERS, evenly_spaced
from pybiplot._plotting.selection import best_columns
from pybiplot._plotting.semantics import own_hue
from pybiplot._plotting.traces import verbatim
from pybiplot._plotting.wording import plain

_MOST_DIMENSIONS, _MOST_COLUMNS = 4, 20
_SAMPLE = 5_000  # of rows that are otherwise drawn as a density


def choices(built: MapBuilder, build: Callable[[list[int]], MapBuilder]) -> dict[str, Any]:
    """Return the planes and the colourings. `build` makes the same map in other dimensions."""
    model, count = built.model, len(built.plane)
    others = combinations(range(min(model.n_components, _MOST_DIMENSIONS)), 2)
    builders = [built, *(build(list(dims)) for dims in others if list(dims) != built.dims)]
    rows = evenly_spaced(count, count if count <= MOST_MARKERS else _SAMPLE)
    names = best_columns(built.fit, _MOST_COLUMNS)[0] if built.options["rows"] else []
    return {
        "planes": [_plane(builder, rows, builder is built) for builder in builders],
        "colours": [_colouring(built, name, rows) for name in names],
        "size": float(np.interp(np.log10(len(rows)), [1.5, 4], [8, 3.5])),
        "sampled": len(rows) if len(rows) < count else 0,
    }


def _plane(builder: MapBuilder, rows: Any, first: bool) -> dict[str, Any]:
    figure = json.loads(interactive.draw(builder.scene).to_json())
    for trace in figure["data"]:
        if not first and "customdata" in trace:  # the script takes these from the first plane
            del trace["hovertext"]
    x, y = ([float(f"{value:.6g}") for value in along] for along in builder.rows.xy[rows].T)
    name = " and ".join(str(dim + 1) for dim in builder.dims)
    return {"name": name, "figure": figure, "x": x, "y": y}


def _colouring(builder: MapBuilder, name: Any, rows: Any) -> dict[str, Any]:
    hue = own_hue(builder.model, name)
    used, codes = np.unique(hue.codes[rows], return_inverse=True)
    # A level with a key of its own can be switched off by it.
    levels = {} if hue.names is None else {key.group: k for k, key in enumerate(hue.keys)}
    return {
        "name": plain(name),
        "title": verbatim(hue.keys[0].section if hue.keys else ""),
        "codes": codes.tolist(),
        "looks": hue.looks[used].tolist(),
        "keyOf": [levels.get(hue.group(code), -1) for code in used.tolist()],
        "keys": [[verbatim(key.text), key.color, key.alpha] for key in hue.keys],
    }
