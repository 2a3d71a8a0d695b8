"""A bootstrap's confidence regions are drawn round the points that a map shows."""

from abc import ABC, abstractmethod
from collections.abc import Hashable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from pybiplot._arrays import Floats
from pybiplot._errors import DataError, counted
from pybiplot._plotting.outlines import circle
from pybiplot._plotting.scene import Area, Scene

_MOST_REGIONS, _CROWD = 80, 20
_DWARFING = 1.5  # times the map's size: a region that reaches further is cut off by the frame
_HALF_LANE = 0.2


class Anchors(NamedTuple):
    """These points of one part were drawn. A key is a variable, with a level, a value or None."""

    part: str
    keys: Sequence[tuple[Hashable, Any]]
    xy: Floats
    colors: Sequence[str]
    groups: Sequence[str | None]


class Regions(ABC):
    """This is what plots need of a `Bootstrap`."""

    @abstractmethod
    def _regions(self, builder: Any) -> Iterator[tuple[Anchors, Floats]]:
        """Yield the points that a builder drew, with their regions' (m, d, d) half-axes there."""

    @abstractmethod
    def _origin(self) -> str:
        """Return how the regions were found, for the caption."""


def add_regions(builder: Any) -> None:
    """Draw the regions of the option `confidence`, once a `MapBuilder` has added its points."""
    regions, scene = builder.options["confidence"], builder.scene
    if not isinstance(regions, Regions):
        raise DataError(
            "confidence must be what pybiplot.bootstrap returned for this fit; got "
            f'{type(regions).__name__}. For the means of groups, use ellipse="confidence".'
        )
    each = [
        own
        for anchors, axes in regions._regions(builder)
        for own in zip(anchors.xy, axes, anchors.colors, anchors.groups, strict=True)
    ]
    known = [own for own in each if not np.isnan(own[1]).any()]
    # Of too many, the ones that say most are drawn: those furthest from holding the centre.
    known.sort(key=lambda own: np.abs(own[1]).sum() / (np.abs(own[0][: len(own[1])]).sum() or 1))
    drawn, reach = known[:_MOST_REGIONS], _DWARFING * _size(scene)
    alpha = 0.16 if len(drawn) <= _CROWD else 0.08
    for centre, axes, color, group in reversed(drawn):
        shape = centre + _outline(axes)
        look = {
            "alpha": alpha,
            "outline": True,
            "framing": np.abs(shape[:, : len(axes)]).max() <= reach,
        }
        scene.layers.append(Area(shape, role="bootstrap", color=color, group=group, **look))
    if not each:
        scene.caption.append("Nothing that is drawn has a confidence region.")
        return
    kind = (
        "Boxes are {} confidence intervals" if scene.flat else "Ellipses are {} confidence regions"
    )
    level = f"{100 * builder.options['ellipse_level']:g}%"
    scene.caption.append(f"{kind.format(level)}, from {regions._origin()}.")
    if few := len(each) - len(known):
        scene.left_out.append(f"There are too few cases for one at {counted(few, 'point')}.")
    if len(known) > len(drawn):
        scene.left_out.append(f"Only the {len(drawn)} tightest of {len(known):,} are drawn.")


def _size(scene: Scene) -> float:
    dims = 1 if scene.flat else 2
    framing = (layer.xy[:, :dims] for layer in scene.layers if layer.framing and len(layer.xy))
    return max((float(np.nanmax(np.abs(xy))) for xy in framing), default=0.0)


def _outline(axes: Floats) -> Floats:
    if len(axes) == 2:
        return circle(72) @ axes
    return np.array([[-1, -1], [1, -1], [1, 1], [-1, 1]]) * [axes.item(), _HALF_LANE]
