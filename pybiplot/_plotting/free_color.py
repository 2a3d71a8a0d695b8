"""What is laid over a map takes a colour that the map does not use yet."""

from collections.abc import Iterable, Sequence

import numpy as np

from pybiplot._arrays import Floats
from pybiplot._plotting.scene import MUTED, Line, Markers, Scene

_UNLIKE = 70  # a distance between two colours, in steps of red, green and blue


def rgb_of(colors: Iterable[str]) -> Floats:
    return np.array([list(bytes.fromhex(color[1:7])) for color in colors]).reshape(-1, 3)


def free_color(scene: Scene, choices: Sequence[str], reserved: Iterable[str] = ()) -> str:
    """Return the first choice that is unlike all colours in use, or else the least like them."""
    drawn = [each for each in scene.marks if isinstance(each, Markers | Line)]
    used = {color for mark in drawn for color in np.unique(mark.color)} | set(reserved)
    # Grey is near to every dark colour, and is mistaken for none.
    gaps = np.linalg.norm(rgb_of(choices)[:, None] - rgb_of(used - {MUTED}), axis=2)
    return choices[int(gaps.min(axis=1, initial=_UNLIKE).argmax())]
