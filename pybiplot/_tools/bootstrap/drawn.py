"""A map draws its points in a scaling of its own, which their regions have to follow."""

from collections.abc import Callable, Collection, Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from pybiplot._arrays import Floats, Integers, ratio
from pybiplot._plotting.view import Anchors, View
from pybiplot._results.clouds import Cloud

_ON_AXIS = 1e-6  # of the points' size


def regions_on(
    view: View, level: float, cloud_of: Callable[[str], Cloud], parts: Collection[str]
) -> Iterator[tuple[Anchors, Floats]]:
    """Yield the drawn points of these parts, with their regions' half-axes in the scene."""
    dims = view.dims
    for anchors in view.anchors:
        if (part := "correlations" if anchors.part == "tips" else anchors.part) not in parts:
            continue
        cloud = cloud_of(part)
        at = _positions(cloud, anchors) if anchors.scales is None else _places(cloud, anchors, view)
        if not len((anchors := anchors.taken(at >= 0)).keys):
            continue
        cloud = cloud.taken(at[at >= 0])
        cloud = _tips(cloud, dims, view) if anchors.part == "tips" else cloud
        if anchors.scales is None:
            scales = _scales(cloud, anchors, view)
        else:
            scales = anchors.scales[list(anchors.keys)][:, None, dims]
        yield anchors, cloud.half_axes(dims, level) * scales


def _places(cloud: Cloud, anchors: Anchors, view: View) -> Integers:
    """Return where anchors that are known by position are in the cloud, or -1."""
    held, some = view.model.row_map.weights > 0, np.array(anchors.keys, dtype=np.intp)
    if anchors.part != "rows" or len(cloud.points) == len(held):
        return some
    return np.where(held, held.cumsum() - 1, -1)[some]  # it has only the rows with a weight


def _positions(cloud: Cloud, anchors: Anchors) -> Integers:
    """Return where each anchor is in the cloud, or -1."""
    keys = cloud.keys
    if isinstance(keys, pd.DataFrame):
        own = list(keys.itertuples(index=False, name=None))
    else:
        own = [(name, None) for name in keys]
    places = {key: position for position, key in enumerate(own)}
    return np.array([places.get(key, -1) for key in anchors.keys], dtype=np.intp)


def _scales(cloud: Cloud, anchors: Anchors, view: View) -> Floats:
    """Return what each dimension of the cloud's points was multiplied by, when they were drawn."""
    own, drawn = cloud.points[:, view.dims], anchors.xy[:, : len(view.dims)]
    if anchors.part == "trajectories":  # which may also be shifted, so that they meet
        own, drawn = own - own.mean(axis=0), drawn - drawn.mean(axis=0)
    scales = np.sqrt(ratio((drawn**2).sum(axis=0), (own**2).sum(axis=0)))
    # Points that all lie on one axis do not show the other's scale.
    return np.where(np.abs(own).max(axis=0) > _ON_AXIS * np.abs(own).max(), scales, scales.max())


def _tips(cloud: Cloud, dims: list[int], view: View) -> Cloud:
    """Return arrows up each number's regression on the plane, as long as its correlation."""
    assert cloud.scatters is not None
    own = np.diag(view.model.row_map.sums_of_squares)
    scatters = np.concatenate([own[None], cloud.scatters])[:, dims][:, :, dims]
    every = np.concatenate([cloud.points[None], cloud.replicates])
    products = every[:, :, dims] * np.sqrt(scatters.diagonal(axis1=1, axis2=2))[:, None]
    slopes = products @ np.linalg.pinv(scatters)
    lengths = np.sqrt((slopes * products).sum(axis=2, keepdims=True).clip(min=0))
    every[:, :, dims] = slopes * ratio(lengths, np.linalg.norm(slopes, axis=2, keepdims=True))
    return replace(cloud, points=every[0], replicates=every[1:])
