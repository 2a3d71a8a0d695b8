"""The Venn diagram of a variation partitioning has a region for each fraction."""

from collections.abc import Hashable
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from pybiplot._arrays import Floats
from pybiplot._errors import DataError
from pybiplot._options import checks_its_options
from pybiplot._plotting.medium import Medium
from pybiplot._plotting.outlines import circle
from pybiplot._plotting.scene import NAME_TIER, POINT_TIER, Area, Axis, Label, Scene
from pybiplot._plotting.semantics import TEXT_COLORS
from pybiplot._plotting.wording import shorts
from pybiplot._types import Axes

# Each set's ellipse: its centre, its half-axes, and its tilt; then the bearing of its name.
_ELLIPSES: dict[int, list[Any]] = {
    2: [((-0.55, 0), (1, 1), 0, 110), ((0.55, 0), (1, 1), 0, 70)],
    3: [
        ((-0.55, 0.32), (1, 1), 0, 115),
        ((0.55, 0.32), (1, 1), 0, 65),
        ((0, -0.63), (1, 1), 0, 270),
    ],
    4: [
        ((-0.72, -0.48), (1.7, 0.98), 140, 250),
        ((-0.02, 0), (1.7, 0.98), 140, 125),
        ((0.02, 0), (1.7, 0.98), 40, 55),
        ((0.72, -0.48), (1.7, 0.98), 40, 290),
    ],
}
_GRID = 240
_NUMBER_ASPECT = 1.5  # a printed number needs this many times more room across than up and down


@checks_its_options
def plot_varpart(frame: pd.DataFrame, *, ax: Axes | None = None) -> Axes:
    """Draw the Venn diagram of a variation partitioning, with each fraction's adjusted R².

    Parameters
    ----------
    frame : DataFrame
        What `varpart` returned. The areas mean nothing, and negative fractions are printed too.
    ax : matplotlib Axes, optional
        Where to draw. By default, a new figure.

    Examples
    --------
    >>> import pybiplot as pb
    >>> dune, env = pb.datasets.load("dune"), pb.datasets.load("dune_env")
    >>> parts = pb.varpart(dune, {"soil": env[["A1"]], "farming": env[["Management"]]})
    >>> [text.get_text() for text in pb.plot_varpart(parts).texts][:6]
    ['soil', 'farming', '0.014', '0.193', '0.032', 'Residual: 0.761']
    """
    from pybiplot._plotting.static.draw import draw

    return draw(partial(_scene, *_read(frame)), ax)


def _read(frame: Any) -> tuple[list[Hashable], dict[frozenset[Hashable], float]]:
    """Return the sets' names, and the adjusted R² of each fraction by its sets."""
    if isinstance(frame, pd.DataFrame) and {"sets", "adjusted_r2"} <= set(frame.columns):
        members = [own for own in frame["sets"] if isinstance(own, tuple | list)]
        names = list(dict.fromkeys(name for own in sorted(members, key=len)[::-1] for name in own))
        if len(names) in _ELLIPSES and len(frame) == len(set(map(frozenset, members))) == 2 ** len(
            names
        ):
            return names, dict(zip(map(frozenset, members), frame["adjusted_r2"], strict=True))
    raise DataError("frame must be what pybiplot.varpart returned, with all its rows and columns.")


def _scene(
    names: list[Hashable], shares: dict[frozenset[Hashable], float], medium: Medium
) -> Scene:
    from scipy.ndimage import distance_transform_edt

    scene = Scene([Axis("", {}), Axis("", {})], medium, kind="diagram")
    along = np.linspace(-2.4, 2.4, _GRID)
    grid, inside = np.stack(np.meshgrid(along, along), axis=-1), []
    for text, color, shape in zip(shorts(names), TEXT_COLORS, _ELLIPSES[len(names)], strict=False):
        centre, halves, tilt, bearing = map(np.array, shape)
        axes = halves[:, None] * np.array([_unit(tilt), _unit(tilt + 90)])
        edge, towards = centre + circle(180) @ axes, _unit(bearing)
        inside.append(np.linalg.norm((grid - centre) @ np.linalg.inv(axes), axis=-1) < 1)
        scene.marks.append(Area(edge, role="sets", color=color, alpha=0.13, outline=True))
        name = Label(edge[(edge @ towards).argmax()], text, tier=NAME_TIER, color=color)
        name.size, name.bold, name.towards = 10, True, towards
        scene.labels.append(name)
    for sets, share in shares.items():
        if sets:  # its figure stands where the region has most room
            region = np.all(
                [own == (n in sets) for n, own in zip(names, inside, strict=True)], axis=0
            )
            room = distance_transform_edt(region, sampling=(_NUMBER_ASPECT, 1))
            spot = grid.reshape(-1, 2)[room.argmax()]
            size = 8 if len(names) == 4 else 10
            scene.labels.append(
                Label(spot, _figure(share), tier=POINT_TIER, size=size, clearance=0, pinned=True)
            )
    scene.enclosed.append(scene.framed_points().min(axis=0, keepdims=True) - [0, 0.8])
    scene.fit_frame()
    scene.shape = tuple(0.62 * np.array(scene.size()))
    corner, residual = scene.frame[[1, 0], [0, 1]], f"Residual: {_figure(shares[frozenset()])}"
    scene.labels.append(Label(corner, residual, tier=NAME_TIER, size=10, towards=_unit(135)))
    scene.caption.append("Each figure is the adjusted R² of one fraction. Areas mean nothing.")
    return scene


def _unit(degrees: Any) -> Floats:
    return np.array([np.cos(np.radians(degrees)), np.sin(np.radians(degrees))])


def _figure(share: float) -> str:
    return f"{round(share, 3) + 0.0:.3f}".replace("-", "−")
