"""A map draws its points in a scaling of its own, which their regions have to follow."""

from collections.abc import Callable, Collection, Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from pybiplot._arrays import Floats, Integers, ratio
from pybiplot._plotting.builder import MapBuilder
from pybiplot._plotting.confidence import Anchors
from pybiplot._results.clouds import Cloud

_FEW_ROWS = 30  # more would bury the map under their regions.
_ON_AXIS = 1e-6  # of the points' size


def regions_on(
    builder: MapBuilder, cloud_of: Callable[[str], Cloud], parts: Collection[str]
) -> Iterator[tuple[Anchors, Floats]]:
    """Yield the drawn points of these parts, with their regions' half-axes in the scene."""
    level, dims = builder.options["ellipse_level"], builder.dims
    for anchors, some in [*(_rows(builder) if "rows" in parts else ()), *builder.column_anchors()]:
        cloud = cloud_of(anchors.part)
        if anchors.part == "rows":  # which may be only those that have a weight
            some, anchors = _with_weight(cloud, some, anchors, builder)
        scales = builder.scales(anchors.part)[some][:, None, dims]
        yield anchors, cloud.taken(some).half_axes(dims, level) * scales
    for anchors in [] if builder.draws_own_columns else builder.variables.anchors:
        if (part := "correlations" if anchors.part == "tips" else anchors.part) not in parts:
            continue
        at = _positions(cloud := cloud_of(part), anchors)
        if len((anchors := anchors.taken(at >= 0)).keys):
            cloud = cloud.taken(at[at >= 0])
            cloud = _tips(cloud, dims, builder) if anchors.part == "tips" else cloud
            yield anchors, cloud.half_axes(dims, level) * _scales(cloud, anchors, builder)


def _with_weight(
    cloud: Cloud, some: Integers, anchors: Anchors, builder: MapBuilder
) -> tuple[Integers, Anchors]:
    """Return where some of the map's rows are in the cloud, without those that it lacks."""
    held = builder.model.row_map.weights > 0
    if len(cloud.points) == len(held):
        return some, anchors
    return (held.cumsum() - 1)[some[held[some]]], anchors.taken(held[some])


def _positions(cloud: Cloud, anchors: Anchors) -> Integers:
    """Return where each anchor is in the cloud, or -1."""
    keys = cloud.keys
    if isinstance(keys, pd.DataFrame):
        own = list(keys.itertuples(index=False, name=None))
    else:
        own = [(name, None) for name in keys]
    places = {key: position for position, key in enumerate(own)}
    return np.array([places.get(key, -1) for key in anchors.keys], dtype=np.intp)


def _scales(cloud: Cloud, anchors: Anchors, builder: MapBuilder) -> Floats:
    """Return what each dimension of the cloud's points was multiplied by, when they were drawn."""
    own, drawn = cloud.points[:, builder.dims], anchors.xy[:, : len(builder.dims)]
    if anchors.part == "trajectories":  # which may also be shifted, so that they meet
        own, drawn = own - own.mean(axis=0), drawn - drawn.mean(axis=0)
    scales = np.sqrt(ratio((drawn**2).sum(axis=0), (own**2).sum(axis=0)))
    # Points that all lie on one axis do not show the other's scale.
    return np.where(np.abs(own).max(axis=0) > _ON_AXIS * np.abs(own).max(), scales, scales.max())


def _tips(cloud: Cloud, dims: list[int], builder: MapBuilder) -> Cloud:
    """Return arrows up each number's regression on the plane, as long as its correlation."""
    assert cloud.scatters is not None
    own = np.diag(builder.model.row_map.sums_of_squares)
    scatters = np.concatenate([own[None], cloud.scatters])[:, dims][:, :, dims]
    every = np.concatenate([cloud.points[None], cloud.replicates])
    products = every[:, :, dims] * np.sqrt(scatters.diagonal(axis1=1, axis2=2))[:, None]
    slopes = products @ np.linalg.pinv(scatters)
    lengths = np.sqrt((slopes * products).sum(axis=2, keepdims=True).clip(min=0))
    every[:, :, dims] = slopes * ratio(lengths, np.linalg.norm(slopes, axis=2, keepdims=True))
    return replace(cloud, points=every[0], replicates=every[1:])


def _rows(builder: MapBuilder) -> Iterator[tuple[Anchors, Integers]]:
    """Yield the rows if they are few, and else those that are listed as labels."""
    rows, options, scene = builder.rows, builder.options, builder.scene
    listed = pd.api.types.is_list_like(options["labels"]) or isinstance(options["labels"], str)
    if options["rows"] and (listed or len(rows.xy) <= _FEW_ROWS):
        some = builder.positions(options["labels"], "labels") if listed else np.arange(len(rows.xy))
        codes = rows.hue.codes[some]
        colors, groups = rows.hue.looks[codes].tolist(), [rows.group(code) for code in codes]
        yield Anchors("rows", some.tolist(), rows.xy[some], colors, groups), some
    elif options["rows"]:
        scene.left_out.append("Of so many rows, only those listed in labels get regions.")
