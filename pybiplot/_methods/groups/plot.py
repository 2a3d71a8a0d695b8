"""The map of a group analysis adds centroids, class regions and acceptance regions."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from itertools import cycle
from typing import Annotated, Any, TypeAlias

import numpy as np
import pandas as pd

from pybiplot._arrays import Floats
from pybiplot._design.labels import is_name
from pybiplot._engine.polygons import box_around
from pybiplot._errors import DataError, counted
from pybiplot._methods.groups.acceptance import AcceptanceRegion, GroupModel
from pybiplot._plotting import guides, semantics
from pybiplot._plotting.builder import MapBuilder
from pybiplot._plotting.options import PlotOptions
from pybiplot._plotting.points import LabelledPoints, capped, ranked
from pybiplot._plotting.scene import INK, NAME_TIER, POINT_TIER, Area, Key, Line
from pybiplot._plotting.wording import plain, short

_REGION_COLORS = ("#882255", "#117733", "#332288", "#997700", "#555555")
_DASHES = ("solid", "dashed", "dotted")
Acceptance: TypeAlias = AcceptanceRegion | Mapping[Any, object] | pd.DataFrame


class GroupPlotOptions(PlotOptions, total=False):
    centroids: Annotated[bool, True]
    class_regions: Annotated[bool, False]
    acceptance: Acceptance | Sequence[Acceptance] | None


class GroupMapBuilder(MapBuilder):
    Options = GroupPlotOptions

    model: GroupModel
    options: GroupPlotOptions
    regression = "Axes are regressions of the groups' means on the map."

    def wants_straight_axes(self) -> bool:
        # Numbers alone get them unasked, as they do under per-column metrics.
        numeric = self.table is not None and all(column.is_quantity for column in self.table.active)
        unasked = self.options["axes"] == "auto" and numeric and not self.options["concurrent"]
        return unasked or super().wants_straight_axes()

    def _names_groups(self, spec: Any) -> bool:
        return is_name(spec, [self.model.groups.name])

    @cached_property
    def _hue_is_groups(self) -> bool:
        return self.options["hue"] is None or self._names_groups(self.options["hue"])

    def hue(self) -> Any:
        if not self._hue_is_groups:
            return self.options["hue"]
        groups = self.model.groups
        # As categories, so that numbered groups get no colour ramp.
        levels = pd.Categorical.from_codes(groups.of_kept, groups.index)
        return pd.Series(levels, index=self.model.source.index, name=groups.name)

    @cached_property
    def _colors(self) -> list[str]:
        """Return each group's colour: that of its rows if they all share one, and else ink."""
        groups, hue = self.model.groups, self.rows.hue
        codes = np.zeros(len(groups), dtype=np.intp)
        own = hue.codes[self.model.row_map.weights > 0]
        codes[groups.codes] = own
        if (codes[groups.codes] != own).any():
            return [INK] * len(groups)
        return [str(color) for color in hue.looks[codes]]

    @cached_property
    def _centroid_xy(self) -> Floats:
        model = self.model
        if not self.scene.flat:
            return self.xy(model.means.centroids, "centroids")
        # In the lane of its rows.
        lanes = np.rint(model.groups.means(self.rows.xy[model.row_map.weights > 0, 1]))
        if len(set(lanes)) < len(lanes):
            return self.xy(model.means.centroids, "centroids")
        return np.column_stack([model.means.centroids[:, self.dims[0]], lanes])

    def add_points(self) -> None:
        if self.options["centroids"]:
            self._add_centroids()
        wanted = self.options["read_off"]
        if is_name(wanted, self.model.groups.index) and not self._names_a_row(wanted):
            self._add_with_centroid_read_off()
        else:
            super().add_points()
        if not self.scene.flat:
            self._frame_acceptance()

    def _names_a_row(self, label: Any) -> bool:
        return bool(self.row_index.to_flat_index().isin([label]).any())

    def _add_with_centroid_read_off(self) -> None:
        if self.options["vector_sum"] is not None:
            raise DataError("read_off and vector_sum need different axes, so choose one of them.")
        self.variables.add_points()
        xy, index = self._centroid_xy, self.model.groups.index
        guides.add_read_off(self, self.variables, xy, index, "the means of")

    def _add_centroids(self) -> None:
        groups, scene, few = self.model.groups, self.scene, len(self.model.groups) <= 30
        size, members = 11.0 if few else 6.0, zip(groups.index, groups.sizes.tolist(), strict=True)
        names = [
            f"Mean of {plain(label)} ({counted(round(count), 'row')})" for label, count in members
        ]
        points = LabelledPoints(scene, self._centroid_xy, names, "centroids", "centroids")
        points.mark(marker="square", size=size, color=np.array(self._colors))
        points.mark(marker="square", size=size, role="centroid_rims", hollow=True, hover=None)
        scene.keys.append(Key("Centroids", "group mean", INK, "square", 8, True, group="centroids"))
        brief = few and not any("\n" in short(label) for label in groups.index)
        replace(points, names=groups.index).label(
            capped(scene, ranked(self.model.means.centroid_map.distances)),
            tier=NAME_TIER if few else POINT_TIER,
            importance=1.0,
            size=10 if brief else 8.5,
            bold=few,
            clearance=size / 2 + 2.5,
        )

    @cached_property
    def _acceptance(self) -> list[AcceptanceRegion]:
        given = self.options["acceptance"]
        whole = AcceptanceRegion | Mapping | pd.DataFrame
        named: list[tuple[Any, Any]]
        if given is None:
            return []
        if isinstance(given, Mapping) and all(isinstance(v, whole) for v in given.values()):
            named = list(given.items())
        else:
            named = [(None, one) for one in (given if isinstance(given, list | tuple) else [given])]
        regions, dims = [], [dim + 1 for dim in self.dims]
        for number, (name, limits) in enumerate(named, start=1):
            kind = "predictive"
            if isinstance(limits, AcceptanceRegion):
                name = limits.name if name is None else name
                kind, limits = limits.kind, limits.limits
            if name is None:
                name = f"limits {number}" if len(named) > 1 else "within limits"
            regions.append(AcceptanceRegion(self.model, limits, kind, dims, name))
        return regions

    def _frame_acceptance(self) -> None:
        """Let the frame grow to hold a closed region, unless that would dwarf the rows."""
        near = box_around(self.rows.xy, 0.6)
        for region in self._acceptance:
            pieces = region._shape.pieces(near)
            if pieces and not np.isclose(np.vstack(pieces)[:, None], near[[0, 2]]).any():
                corners = np.vstack(pieces)
                self.scene.layers += [Line(c[None], role="frame") for c in box_around(corners, 0)]

    def add_backdrop(self) -> None:
        by_name = self._names_groups(self.options["regions"])
        if by_name:
            self.variables.add_axes()
        else:
            super().add_backdrop()
        if by_name or self.options["class_regions"]:
            self._add_class_regions()
        self.scene.layers[:] = [layer for layer in self.scene.layers if layer.role != "frame"]
        self._add_acceptance()

    def _add_class_regions(self) -> None:
        labels, colors = list(self.model.groups.index), self._colors
        shapes = self.model.means.class_regions(self.dims, self.scene.corners())
        keyed = len(self.scene.keys)
        shared = len(set(colors)) == len(colors)
        colors = colors if shared else semantics.group_colors(labels, None)
        guides.add_areas(self, "Class region", labels, shapes, colors)
        if shared and self.options["rows"]:
            del self.scene.keys[keyed:]  # the rows' keys explain the colours
        self.scene.caption.append("Shading shows which group's mean is nearest in this view.")

    def _add_acceptance(self) -> None:
        scene, drawn = self.scene, set()
        beyond = box_around(scene.frame, 0.005)  # so that an open end shows no outline
        for region, color, dash in zip(self._acceptance, cycle(_REGION_COLORS), cycle(_DASHES)):
            group = f"Acceptance: {plain(region.name)}"
            pieces = region._shape.pieces(beyond)
            look: dict[str, Any] = {"color": color, "group": group, "dash": dash, "alpha": 0.13}
            scene.layers += [Area(p, role="acceptance", outline=True, **look) for p in pieces]
            if pieces:
                drawn.add(region.kind)
                key = Key("Acceptance", short(region.name), color, None, group=group, fill=0.13)
                scene.keys.append(key)
            else:
                scene.caption.append(f"No part of this view meets “{plain(region.name)}”.")
        if "predictive" in drawn:
            scene.caption.append("In an outlined region, values read off the map meet its limits.")
        if "interpolative" in drawn:
            scene.caption.append("Rows that meet an interpolated region's limits land in it.")
