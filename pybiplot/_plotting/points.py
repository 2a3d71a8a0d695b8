"""Labelled points are drawn here, and their labels are ranked and capped."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from pybiplot._arrays import Array, Floats, Integers, Mask
from pybiplot._plotting.scene import INK, Label, Markers, Scene
from pybiplot._plotting.wording import plain, shorts

MOST_LABELS = 400  # more than any frame has room for


def ranked(importance: Floats, among: Mask | None = None) -> Integers:
    """Return the points' positions, or those of some `among` them, the most important first."""
    order = np.argsort(-importance, kind="stable")
    return order if among is None else order[among[order]]


def capped(scene: Scene, order: Integers, most: int = MOST_LABELS) -> Integers:
    """Return the first few of some ranked points, and tell the caption how many are left out."""
    chosen = order[: min(most, MOST_LABELS)]
    scene.unlabelled += len(order) - len(chosen)
    return chosen


@dataclass(frozen=True, eq=False)
class LabelledPoints:
    """These points have names, which hovering shows and which some of them get as labels."""

    scene: Scene
    xy: Floats
    names: Sequence[Any] | pd.Index | Array
    role: str
    group: str | None = None
    color: str = INK

    def mark(self, chosen: Any = slice(None), **look: Any) -> None:
        """Draw the `chosen` points, or all. `look` holds fields of `Markers`."""
        positions = np.arange(len(self.xy))[chosen]
        look = {"role": self.role, "group": self.group, "color": self.color} | look
        look.setdefault("hover", lambda: [[plain(self.names[k])] for k in positions])
        self.scene.marks.append(Markers(self.xy[positions], **look))

    def rim(self, chosen: Any = slice(None), **look: Any) -> None:
        """Outline markers in ink, or they would be lost among rows of their own colour."""
        self.mark(chosen, **{"role": "rims", "color": INK, "hollow": True, "hover": None} | look)

    def label(self, chosen: Iterable[int], **look: Any) -> None:
        """Offer labels to some points. Each field of `Label` may be a function of the position."""
        look = {"group": self.group, "color": self.color} | look
        chosen = list(chosen)
        if "text" not in look:
            look["text"] = dict(zip(chosen, shorts(self.names[k] for k in chosen), strict=True)).get
        for k in chosen:
            own = {name: value(k) if callable(value) else value for name, value in look.items()}
            self.scene.labels.append(Label(self.xy[k], **own))
