"""A bootstrap's confidence regions are drawn round the points that a map shows."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from itertools import compress, cycle
from typing import Any, NamedTuple

import numpy as np

from pybiplot._arrays import Floats, Mask, ratio
from pybiplot._errors import DataError, counted
from pybiplot._plotting.outlines import circle
from pybiplot._plotting.scene import Area, Line, Scene

_MOST_REGIONS = 60
_WIDEST = 0.75  # of the map's size: a region with a longer half-axis would only hide the others
_FILL, _COVER = 0.16, 0.25  # regions get paler once together they cover this share of the map
_STEPS = (-0.12, -0.22, -0.32, -0.42, -0.52)  # in one dimension, bars hang so far below points


class Anchors(NamedTuple):
    """These points of one part were drawn. A key is a variable, with a level, a value or None."""

    part: str
    keys: Sequence[Any]
    xy: Floats
    colors: Sequence[str]
    groups: Sequence[str | None]

    def taken(self, kept: Mask) -> "Anchors":
        keys, colors = list(compress(self.keys, kept)), list(compress(self.colors, kept))
        return Anchors(self.part, keys, self.xy[kept], colors, list(compress(self.groups, kept)))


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
        _Region(*own)
        for anchors, axes in regions._regions(builder)
        for own in zip(anchors.xy, axes, anchors.colors, anchors.groups, strict=True)
    ]
    if not each:
        scene.caption.append("Nothing that is drawn has a confidence region.")
        return
    size = _size(scene)
    known = sorted((own for own in each if not np.isnan(own.reach)), key=lambda own: own.reach)
    fitting = [own for own in known if own.reach <= (size if scene.flat else _WIDEST * size)]
    drawn = fitting[:_MOST_REGIONS]
    scene.layers += _intervals(drawn) if scene.flat else _ellipses(drawn, size)
    level = f"{100 * builder.options['ellipse_level']:g}% confidence"
    what = f"Bars are {level} intervals" if scene.flat else f"Ellipses are {level} regions"
    scene.caption.append(f"{what}, from {regions._origin()}.")
    causes = {
        "with too few cases": len(each) - len(known),
        "where it would be wider than the map": len(known) - len(fitting),
        f"beyond the {_MOST_REGIONS} most stable": len(fitting) - len(drawn),
    }
    if lacking := [f"{counted(n, 'point')} {cause}" for cause, n in causes.items() if n]:
        scene.left_out.append(f"None is drawn for {', nor for '.join(lacking)}.")


class _Region(NamedTuple):
    centre: Floats
    axes: Floats
    color: str
    group: str | None

    @property
    def reach(self) -> float:
        return float(np.linalg.norm(self.axes, axis=1).max())


def _size(scene: Scene) -> float:
    """Return how wide or high the map is so far, with its origin."""
    framing = [layer.xy for layer in scene.layers if layer.framing]
    xy = np.vstack([np.zeros((1, 2)), *framing])[:, : 1 if scene.flat else 2]
    return float((np.nanmax(xy, axis=0) - np.nanmin(xy, axis=0)).max())


def _ellipses(regions: Sequence[_Region], size: float) -> Iterator[Area]:
    area = np.pi * sum(abs(np.linalg.det(own.axes)) for own in regions)
    alpha = _FILL * min(1.0, float(ratio(_COVER * size**2, area)))
    for centre, axes, color, group in reversed(regions):
        shape = centre + circle(72) @ axes
        yield Area(shape, role="bootstrap", color=color, group=group, alpha=alpha, outline=True)


def _intervals(regions: Sequence[_Region]) -> Iterator[Line]:
    """Yield bars on stems, of which neighbours in a lane hang at different heights."""
    in_order = sorted(regions, key=lambda own: (own.centre[1], own.centre[0]))
    for (centre, axes, color, group), step in zip(in_order, cycle(_STEPS)):
        half = abs(axes.item())
        path = np.array([[0, 0], [0, step], [np.nan, np.nan], [-half, step], [half, step]])
        yield Line(centre + path, role="bootstrap", color=color, group=group, width=1.0)
