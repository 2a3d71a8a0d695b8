"""Convex hulls, alpha bags, ellipses and spiders show the groups that `hue` makes."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np

from pybiplot._arrays import Floats, Mask, evenly_spaced
from pybiplot._errors import joined
from pybiplot._plotting import outlines
from pybiplot._plotting.layers.rows import MOST_MARKERS
from pybiplot._plotting.points import LabelledPoints
from pybiplot._plotting.scene import Area, Key, Line, darker, segments
from pybiplot._plotting.view import Layer, View

_MOST_LEGS = 2_000  # of one spider


@dataclass(frozen=True)
class _Outline:
    role: str
    shape: Callable[[Floats, Floats], Floats | None]
    name: str
    meaning: str
    alpha: float
    dash: str = "solid"


def _groups(view: View) -> Iterator[tuple[int, str, Mask]]:
    """Yield the code, the name and the rows of each group. Without a hue, all rows are one."""
    hue, counted = view.rows.hue, view.focus & (view.frequencies > 0)
    for code, name in enumerate(hue.names or ["the rows"]):
        if (members := (hue.codes == code) & counted).any():
            yield code, name, members


def add_hue_keys(view: View) -> None:
    """Explain the groups' colours, if the rows are not there to do it."""
    listed = {(key.section, key.text) for key in view.scene.keys}
    view.scene.keys[:0] = [k for k in view.rows.hue.keys if (k.section, k.text) not in listed]


@dataclass(frozen=True, kw_only=True)
class Outlines(Layer):
    hull: bool
    bag: float | None
    ellipses: list[str]
    level: float

    def _kinds(self, flat: bool) -> Iterator[_Outline]:
        if self.hull:
            meaning = "Boxes span each group." if flat else "Convex hulls enclose each group."
            dash = "dotted" if self.bag or self.ellipses else "solid"
            name = "range" if flat else "convex hull"
            yield _Outline("hull", outlines.hull, name, meaning, 0.07, dash)
        if self.bag:
            alpha = 0.95 if self.bag is True else self.bag
            share = f"{100 * alpha:g}%"
            meaning = f"Bags hold the innermost {share} of each group."
            yield _Outline("bag", partial(outlines.bag, alpha=alpha), f"{share} bag", meaning, 0.12)
        noun, level = "intervals" if flat else "ellipses", f"{100 * self.level:g}%"
        of_mean = f"{noun} ({level}) are for each group's mean, not for its rows."
        spread = f"Spread {noun} would hold {level} of a normal group's rows."
        looks: dict[str, tuple[str, str, float, str]] = {
            "spread": (f"{level} spread", spread, 0.07, "dashed"),
            "confidence": (
                f"{level} confidence\nof the mean",
                f"Confidence {of_mean}",
                0.3,
                "solid",
            ),
            "se": (f"{level} standard error", f"Standard-error {of_mean}", 0.2, "solid"),
        }
        for kind in self.ellipses:
            yield _Outline(
                kind, partial(outlines.ellipse, kind=kind, level=self.level), *looks[kind]
            )

    def _shape(self, view: View, kind: _Outline, members: Mask) -> Floats | None:
        points, sampling = view.rows.xy[members, : len(view.dims)], view.model.source.sampling
        if sampling and kind.role in ("confidence", "se"):
            own = sampling.of_rows(members[view.frequencies > 0])
            return outlines.survey_ellipse(points, own, kind.role, self.level)
        return kind.shape(points, view.frequencies[members])

    def add(self, view: View) -> None:
        scene, kinds = view.scene, list(self._kinds(view.scene.flat))
        for number, kind in enumerate(kinds):
            view.need_plane(kind.role if kind.role in ("hull", "bag") else "ellipse")
            lacking = []
            for code, name, members in _groups(view):
                if (shape := self._shape(view, kind, members)) is None:
                    lacking.append(name)
                    continue
                if scene.flat:
                    (left,), (right,) = np.sort(shape, axis=0)
                    half = view.rows.breadth / 2 - 0.08 - 0.06 * number
                    lane = np.rint(view.rows.xy[members, 1].mean())
                    across = lane + half * np.array([-1, -1, 1, 1])
                    shape = np.column_stack([[left, right, right, left], across])
                scene.marks.append(_area(view, shape, kind, code))
            scene.caption.append(kind.meaning)
            if lacking:
                sampling = view.model.source.sampling
                few = "sampling units" if sampling and sampling.is_clustered else "rows"
                scene.caption.append(f"There are too few {few} for one in: {joined(lacking)}.")
            if len(kinds) > 1:
                heading = view.words.column("Outlines")
                key = Key(heading, kind.name, marker=None, dash=kind.dash, fill=kind.alpha)
                scene.keys.append(key)
        add_hue_keys(view)


def _area(view: View, shape: Floats, kind: _Outline, code: int) -> Area:
    rows, color = view.rows, str(view.rows.hue.looks[code])
    if len(rows.xy) > MOST_MARKERS:  # a darker shade shows on its own group's density
        color = darker(color, 0.5)
    # The vast ellipse of a tiny group is cut off by the frame, so that it cannot dwarf the map.
    low, high = view.plane.min(axis=0), view.plane.max(axis=0)
    near = np.abs(shape[:, : len(low)] - (low + high) / 2) <= (high - low).max()
    return Area(
        shape,
        role=kind.role,
        color=color,
        framing=bool(near.all()),
        group=rows.group(code),
        alpha=kind.alpha,
        outline=True,
        dash=kind.dash,
    )


@dataclass(frozen=True)
class Spiders(Layer):
    """Lines join each row to its group's centroid."""

    def add(self, view: View) -> None:
        scene, rows, sampled = view.scene, view.rows, False
        for code, name, members in _groups(view):
            xy, color, group = rows.xy[members], str(rows.hue.looks[code]), rows.group(code)
            centre = np.average(xy, axis=0, weights=view.frequencies[members])
            legs = segments(centre, xy[evenly_spaced(len(xy), _MOST_LEGS)])
            alpha = float(np.interp(np.log10(len(rows.xy)), [1.7, 3.3], [0.8, 0.2]))
            scene.marks.append(
                Line(legs, role="spider", color=color, group=group, width=0.7, alpha=alpha)
            )
            body = LabelledPoints(scene, centre[None], [f"Mean of {name}"], "spider centres", group)
            body.mark(color=color, size=7)
            body.rim(size=7)
            sampled |= len(xy) > _MOST_LEGS
        some = (
            f"up to {_MOST_LEGS:,} rows of each group to its"
            if sampled
            else "rows to their group's"
        )
        scene.caption.append(f"Lines join {some} centroid.")
        add_hue_keys(view)
