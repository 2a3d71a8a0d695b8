"""A bootstrap's confidence regions are drawn round the points that a map shows."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import cycle
from typing import Any, NamedTuple

import numpy as np

from pybiplot._arrays import Floats, ratio
from pybiplot._errors import DataError, counted
from pybiplot._plotting.outlines import circle
from pybiplot._plotting.scene import Area, Line, Scene
from pybiplot._plotting.view import Anchors, Layer, View

_MOST_REGIONS = 60
_FEW_ROWS = 30  # more would bury the map under their regions
_WIDEST = 0.75  # of the map's size: a region with a longer half-axis would only hide the others
_FILL, _COVER = 0.16, 0.25  # regions get paler once together they cover this share of the map
_STEPS = (-0.12, -0.22, -0.32, -0.42, -0.52)  # in one dimension, bars hang so far below points


class Regions(ABC):
    """This is what plots need of a `Bootstrap`."""

    @abstractmethod
    def _regions(self, view: View, level: float) -> Iterator[tuple[Anchors, Floats]]:
        """Yield the view's anchors, with the (m, d, d) half-axes of their regions there."""

    @abstractmethod
    def _has_rows(self) -> bool:
        """Return whether the rows have regions."""

    @abstractmethod
    def _origin(self) -> str:
        """Return how the regions were found, for the caption."""


@dataclass(frozen=True, eq=False)
class ConfidenceRegions(Layer):
    regions: Regions
    level: float
    rows: bool  # whether they are drawn
    listed: Any  # the rows that `labels` lists, or None

    def add(self, view: View) -> None:
        view.need_plane("confidence")
        if not isinstance(self.regions, Regions):
            raise DataError(
                "confidence must be what pybiplot.bootstrap returned for this fit; got "
                f'{type(self.regions).__name__}. For the means of groups, use ellipse="confidence".'
            )
        if self.rows and self.regions._has_rows():
            self._anchor_rows(view)
        _add_regions(view, self.regions, self.level)

    def _anchor_rows(self, view: View) -> None:
        """Note the rows if they are few, and else those that are listed."""
        rows = view.rows
        if self.listed is None and len(rows.xy) > _FEW_ROWS:
            view.scene.left_out.append("Of so many rows, only those listed in labels get regions.")
            return
        some = (
            np.arange(len(rows.xy))
            if self.listed is None
            else view.positions(self.listed, "labels")
        )
        some = some[view.focus[some]]
        codes, scales = (
            rows.hue.codes[some],
            np.broadcast_to(view.row_factors, view.coordinates.shape),
        )
        looks = rows.hue.looks[codes].tolist(), [rows.group(code) for code in codes]
        view.anchors.insert(0, Anchors("rows", some.tolist(), rows.xy[some], *looks, scales))


def _add_regions(view: View, regions: Regions, probability: float) -> None:
    scene = view.scene
    each = [
        _Region(*own)
        for anchors, axes in regions._regions(view, probability)
        for own in zip(anchors.xy, axes, anchors.colors, anchors.groups, strict=True)
    ]
    if not each:
        scene.caption.append("Nothing that is drawn has a confidence region.")
        return
    size = _size(scene)
    known = sorted((own for own in each if not np.isnan(own.reach)), key=lambda own: own.reach)
    fitting = [own for own in known if own.reach <= (size if scene.flat else _WIDEST * size)]
    drawn = fitting[:_MOST_REGIONS]
    scene.marks += _intervals(drawn) if scene.flat else _ellipses(drawn, size)
    level = f"{100 * probability:g}% confidence"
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
    xy = scene.framed_points()[:, : len(scene.axes)]
    return float(np.ptp(xy, axis=0).max())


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
