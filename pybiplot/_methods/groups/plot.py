"""The map of a group analysis: centroids, class regions and acceptance regions."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import cycle
from typing import Any

import numpy as np
import pandas as pd

from pybiplot._arrays import Floats
from pybiplot._engine.polygons import box_around
from pybiplot._errors import DataError, counted
from pybiplot._frames.labels import is_name
from pybiplot._methods.groups.acceptance import AcceptanceRegion
from pybiplot._methods.groups.aod_model import WholeRowAodModel
from pybiplot._methods.groups.model import GroupModel
from pybiplot._options import check_choice
from pybiplot._plotting import guides, semantics
from pybiplot._plotting.builder import MapBuilder
from pybiplot._plotting.options import PlotOptions
from pybiplot._plotting.pseudo_samples import RegressedBuilder
from pybiplot._plotting.rows import MOST_LABELS, label_hover
from pybiplot._plotting.scene import INK, NAME_TIER, POINT_TIER, Area, Key, Label, Line, Markers
from pybiplot._plotting.wording import plain, short

_REGION_COLORS = ("#882255", "#117733", "#332288", "#997700", "#555555")
_DASHES = ("solid", "dashed", "dotted")


@dataclass(frozen=True, eq=False, kw_only=True)
class GroupOptions(PlotOptions):
    """`GroupFit.plot` documents them."""

    centroids: bool = True
    class_regions: bool = False
    acceptance: Any = None

    def __post_init__(self) -> None:
        super().__post_init__()
        for name in ("centroids", "class_regions"):
            check_choice(name, getattr(self, name), (True, False))


class GroupMapBuilder(MapBuilder):
    Options = GroupOptions

    model: GroupModel
    options: GroupOptions

    def _names_groups(self, spec: Any) -> bool:
        return is_name(spec, [self.model.groups.name])

    @cached_property
    def _hue_is_groups(self) -> bool:
        return self.options.hue is None or self._names_groups(self.options.hue)

    def hue(self) -> Any:
        if not self._hue_is_groups:
            return self.options.hue
        groups = self.model.groups
        # As categories, so that numbered groups get no colour ramp.
        levels = pd.Categorical.from_codes(groups.codes, groups.index)
        return pd.Series(levels, index=self.model.source.index, name=groups.name)

    @cached_property
    def _colors(self) -> list[str]:
        """Each group's: that of its rows if they all share one, and else ink."""
        groups, hue = self.model.groups, self.rows.hue
        codes = np.zeros(len(groups), dtype=np.intp)
        codes[groups.codes] = hue.codes
        if (codes[groups.codes] != hue.codes).any():
            return [INK] * len(groups)
        return [str(color) for color in hue.looks[codes]]

    @cached_property
    def _centroid_places(self) -> Floats:
        model = self.model
        if not self.scene.flat:
            return self.xy(model.centroids, "centroids")
        # In the lane of its rows.
        lanes = np.rint(model.groups.means(self.rows.xy[:, 1]))
        if len(set(lanes)) < len(lanes):
            return self.xy(model.centroids, "centroids")
        return np.column_stack([model.centroids[:, self.dims[0]], lanes])

    def add_points(self) -> None:
        if self.options.centroids:
            self._add_centroids()
        wanted = self.options.read_off
        if is_name(wanted, self.model.groups.index) and not self._names_a_row(wanted):
            self._add_with_centroid_read_off()
        else:
            super().add_points()
        if not self.scene.flat:
            self._frame_acceptance()

    def _names_a_row(self, label: Any) -> bool:
        return bool(self.row_index.to_flat_index().isin([label]).any())

    def _add_with_centroid_read_off(self) -> None:
        if self.options.vector_sum is not None:
            raise DataError("read_off and vector_sum need different axes, so choose one of them.")
        self.variables.add_points()
        places, index = self._centroid_places, self.model.groups.index
        guides.add_read_off(self, self.variables, places, index, "the means of")

    def _add_centroids(self) -> None:
        groups, scene, places = self.model.groups, self.scene, self._centroid_places
        size = 11.0 if len(groups) <= 30 else 6.0
        hover = label_hover(
            [
                f"Mean of {plain(label)} ({counted(int(count), 'row')})"
                for label, count in zip(groups.index, self.model.sizes, strict=True)
            ]
        )
        look: dict[str, Any] = {"group": "centroids", "marker": "square", "size": size}
        scene.layers += [
            Markers(places, role="centroids", color=np.array(self._colors), hover=hover, **look),
            Markers(places, role="centroid_rims", hollow=True, **look),
        ]
        scene.keys.append(Key("Centroids", "group mean", INK, "square", 8, True, group="centroids"))
        named = np.argsort(-self.model.centroid_map.distances, kind="stable")[:MOST_LABELS]
        scene.unlabelled += len(groups) - len(named)
        few, texts = len(groups) <= 30, [short(groups.index[group]) for group in named]
        brief = few and not any("\n" in text for text in texts)
        scene.labels += [
            Label(
                places[group],
                text,
                tier=NAME_TIER if few else POINT_TIER,
                importance=1.0,
                size=10 if brief else 8.5,
                bold=few,
                group="centroids",
                clearance=size / 2 + 2.5,
            )
            for group, text in zip(named, texts, strict=True)
        ]

    @cached_property
    def _acceptance(self) -> list[AcceptanceRegion]:
        """The regions that were asked for, in this plot's plane."""
        given = self.options.acceptance
        whole = AcceptanceRegion | Mapping | pd.DataFrame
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
                name, kind, limits = (
                    limits.name if name is None else name,
                    limits.kind,
                    limits.limits,
                )
            if name is None:
                name = f"limits {number}" if len(named) > 1 else "within limits"
            regions.append(AcceptanceRegion(self.model, limits, kind, dims, name))
        return regions

    def _frame_acceptance(self) -> None:
        """The frame grows to hold a closed region, unless that would dwarf the rows."""
        near = box_around(self.rows.xy, 0.6)
        for region in self._acceptance:
            pieces = region._shape.pieces(near)
            if pieces and not np.isclose(np.vstack(pieces)[:, None], near[[0, 2]]).any():
                corners = np.vstack(pieces)
                self.scene.layers += [Line(c[None], role="frame") for c in box_around(corners, 0)]

    def add_backdrop(self) -> None:
        by_name = self._names_groups(self.options.regions)
        if by_name:
            self.variables.add_axes()
        else:
            super().add_backdrop()
        if by_name or self.options.class_regions:
            self._add_class_regions()
        self.scene.layers[:] = [layer for layer in self.scene.layers if layer.role != "frame"]
        self._add_acceptance()

    def _add_class_regions(self) -> None:
        labels, colors = list(self.model.groups.index), self._colors
        shapes = self.model.class_regions(self.dims, self.scene.corners())
        keyed = len(self.scene.keys)
        shared = len(set(colors)) == len(colors)
        colors = colors if shared else semantics.group_colors(labels, None)
        guides.add_areas(self, "Class region", labels, shapes, colors)
        if shared and self.options.rows:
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


class WholeRowGroupBuilder(GroupMapBuilder, RegressedBuilder):
    """Numbers alone get straight axes unasked, as they do under per-column metrics."""

    model: WholeRowAodModel
    regression = "Axes are regressions of the groups' means on the map."

    def is_straight(self) -> bool:
        options = self.options
        numeric = all(column.is_quantity for column in self.model.columns.values())
        unasked = options.axes == "auto" and numeric and not options.concurrent
        return unasked or super().is_straight()
