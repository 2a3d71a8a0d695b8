"""A co-inertia analysis is drawn as each row's step between two tables, or as their columns."""

from collections.abc import Hashable, Sequence

import numpy as np
import pandas as pd

from pybiplot._arrays import Floats
from pybiplot._errors import DataError
from pybiplot._frames.printed_names import Printed
from pybiplot._plotting.layers.arrows import add_arrows
from pybiplot._plotting.medium import Medium
from pybiplot._plotting.names import Wording
from pybiplot._plotting.pairs import add_pairs, in_lanes
from pybiplot._plotting.points import LabelledPoints, ranked
from pybiplot._plotting.scene import MARKERS, POINT_TIER, Axis, Key, Scene
from pybiplot._plotting.semantics import TEXT_COLORS

_MOST_COLUMNS = 15  # of each table


def _scene(dims: Sequence[int], shares: Floats, medium: Medium) -> Scene:
    titles = [f"Dimension {dim + 1} ({shares[dim]:.1%} of the co-inertia)" for dim in dims]
    return Scene(list(map(Axis, titles)), medium)


def rows_scene(
    index: pd.Index, scores: Sequence[Floats], dims: list[int], shares: Floats, medium: Medium
) -> Scene:
    """Return the scene of both tables' standardised scores, with each row's two points joined."""
    scene = _scene(dims, shares, medium)
    scene.caption.append(
        "A line joins a row's standardised scores by the two tables. Short lines mean agreement."
    )
    add_pairs(scene, index, [own[:, dims] for own in scores], "Table", "ab")
    return scene


def columns_scene(
    keys: pd.DataFrame,
    points: Floats,
    dims: list[int],
    shares: Floats,
    sizes: Sequence[Floats],
    medium: Medium,
    printed: Printed,
) -> Scene:
    """Return the scene of the strongest columns. `sizes` are those of each table's own scores."""
    if not len(keys):
        raise DataError('Neither fit has columns. Draw part="rows".')
    scene, lanes, left_out = _scene(dims, shares, medium), 0, 0
    scene.words = words = Wording(printed, keys["variable"].tolist)
    names = [
        variable if level is None else words.hovers(variable, [level])[0]
        for variable, level in zip(keys["variable"], keys["level"], strict=True)
    ]
    is_level = keys["level"].notna().to_numpy()
    for table, color, marker, other in zip("ab", TEXT_COLORS, MARKERS, sizes[::-1], strict=False):
        own = (keys["table"] == table).to_numpy()
        if not own.any():
            continue
        plane = (points / other)[:, dims]
        plane /= np.linalg.norm(plane[own], axis=1).max() or 1.0
        chosen = np.sort(ranked(np.linalg.norm(plane, axis=1).round(10), own)[:_MOST_COLUMNS])
        xy = np.zeros((len(plane), 2))
        xy[chosen] = in_lanes(plane[chosen], lanes + np.arange(len(chosen)))
        lanes, left_out = lanes + len(chosen), left_out + int(own.sum()) - len(chosen)
        tails = xy * [0, scene.flat]
        arrows: dict[Hashable, Floats]
        arrows = {names[k]: np.array([tails[k], xy[k]]) for k in chosen[~is_level[chosen]]}
        add_arrows(scene, words, arrows, dict.fromkeys(arrows, color))
        if len(levels := chosen[is_level[chosen]]):
            marks = LabelledPoints(scene, xy, names, "levels", table, color)
            marks.mark(levels, marker=marker)
            texts = {k: words.pairs(keys["variable"][k], [keys["level"][k]])[0] for k in levels}
            marks.label(levels, text=texts.get, tier=POINT_TIER, size=8.5)
        scene.keys.append(Key("Table", table, color, marker=None))
    scene.caption.append(
        "Columns of the two tables that point the same way go together. Each table's longest is "
        "given length 1."
    )
    if left_out:
        scene.left_out.append(f"Of the columns and levels, the {left_out:,} shortest are left out.")
    scene.fit_frame()
    return scene
