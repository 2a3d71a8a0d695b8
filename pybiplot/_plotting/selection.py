"""A map draws the variables that its plane shows well, and its caption names the others."""

from collections.abc import Callable, Collection, Hashable, Sequence

import numpy as np

from pybiplot._errors import joined
from pybiplot._plotting.points import ranked
from pybiplot._plotting.scene import Scene
from pybiplot._plotting.wording import short
from pybiplot._results.fit import Fit

HANDFUL = 5  # of variables: so many are all drawn
_WELL_SHOWN = 0.15  # the share of a variable's variation
_ALWAYS = 3  # the best few of all variables are drawn, however poorly the plane shows them


def well_shown(
    scene: Scene,
    kinds: Sequence[tuple[Sequence[Hashable], int]],
    quality: Callable[[Hashable], float],
    wanted: Collection[Hashable] = (),
) -> list[list[Hashable]]:
    """Return of each kind of variable at most so many, in their order, and the `wanted` ones."""
    names = [name for own, _ in kinds for name in own]
    if len(names) <= HANDFUL:
        return [list(own) for own, _ in kinds]
    shown = {name: np.round(quality(name), 10) for name in names}
    best = [names[k] for k in ranked(np.array(list(shown.values())))]
    good = [name for k, name in enumerate(best) if k < _ALWAYS or shown[name] >= _WELL_SHOWN]
    drawn = set(wanted)
    for own, most in kinds:
        members = set(own)
        drawn.update([name for name in good if name in members][:most])
    if others := [name for name in best if name not in drawn]:
        listed = joined((" ".join(short(name).split()) for name in others), 6)
        scene.left_out.append(f"Left out, as this plane shows them less well: {listed}.")
    return [[name for name in own if name in drawn] for own, _ in kinds]


def best_columns(fit: Fit, most: int) -> tuple[list[Hashable], int]:
    """Return so many of the columns on a map, in their order; and how many there are in all."""
    used = fit._variables.dropna(subset="metric")
    best = np.sort(ranked(used["predictivity"].to_numpy().round(10))[:most])
    return used["variable"].iloc[best].tolist(), len(used)
