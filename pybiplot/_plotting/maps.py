"""A map is a view and a list of layers. A plot's options make the list, and a tool adds to it."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from pybiplot._plotting.layers.confidence import ConfidenceRegions
from pybiplot._plotting.layers.groups import Outlines, Spiders
from pybiplot._plotting.layers.guides import LevelRegions, ReadOff, VectorSum
from pybiplot._plotting.layers.overlays import as_list, overlay_layers
from pybiplot._plotting.layers.paths import Paths
from pybiplot._plotting.layers.row_labels import RowLabelLayer, is_listed
from pybiplot._plotting.layers.rows import NewRowLayer, Rows
from pybiplot._plotting.layers.surface import SurfaceLayer
from pybiplot._plotting.layers.variables import FEW_ROWS, Variables
from pybiplot._plotting.medium import Medium
from pybiplot._plotting.options import PlotOptions, completed_options, ellipses, is_grouped
from pybiplot._plotting.scene import Scene
from pybiplot._plotting.view import Layer, Note, View
from pybiplot._results.fit import Fit


@dataclass(frozen=True, eq=False)
class Map:
    view: View
    layers: Sequence[Layer]

    def scene(self) -> Scene:
        """Add the layers to the view's scene, once, and return that."""
        return on_one_frame([self])[0]


def on_one_frame(maps: Sequence[Map]) -> list[Scene]:
    """Return the scenes of some maps, with a frame that holds them all."""
    scenes = [each.view.scene for each in maps]
    for each in maps:
        for layer in each.layers:
            layer.add(each.view)
    scenes[0].enclosed += [scene.framed_points() for scene in scenes[1:]]
    scenes[0].fit_frame()
    for each, scene in zip(maps, scenes, strict=True):
        scene.frame = scenes[0].frame
        for layer in each.layers:
            layer.fill(each.view)
        if each.view.column_hue:
            scene.keys += each.view.column_hue.keys()
    return scenes


def usual_map(fit: Fit, options: PlotOptions, medium: Medium) -> Map:
    view = View(fit, options, medium)
    return assembled(view, options, variable_layers(view, options))


@dataclass(frozen=True)
class MapKind:
    """How a method draws its map: the options that it takes, and what makes the layers of them."""

    options: type = PlotOptions
    build: Callable[[Any, Any, Medium], Map] = usual_map

    def of(
        self, fit: Fit, given: Mapping[str, Any], medium: Medium, added: Sequence[Layer] = ()
    ) -> Map:
        """Return a fit's map, with the layers that a tool has `added`."""
        options = completed_options(self.options, {"caption": not medium.in_print, **given})
        own = self.build(fit, options, medium)
        return Map(own.view, [*own.layers, *added])


def variable_layers(view: View, options: PlotOptions, **own: Any) -> list[Layer]:
    """Return the variables, with a method's `own` fields, and the guides to reading them."""
    layers: list[Layer] = [Variables.of(view, options, **own)]
    if options["read_off"] is not None:
        layers.append(ReadOff(options["read_off"]))
    if options["vector_sum"] is not None:
        layers.append(VectorSum(options["vector_sum"]))
    return layers


def assembled(view: View, options: Any, own: Sequence[Layer], pale: bool = False) -> Map:
    """Return the map of the rows, then a method's `own` layers, then what is laid over them."""
    if view.column_hue:
        view.column_hue.check(_column_names(view, options["overlay"]))
    of_means = any(isinstance(layer, Variables) and layer.means for layer in own)
    layers = _row_layers(view, options, pale or (of_means and len(view.plane) > FEW_ROWS))
    if mds := view.model.mds:
        layers.insert(0, Note(f"{mds.stress_name}: {mds.stress:.3f}."))
    return Map(view, [*layers, *own, *_overlaid_layers(view, options)])


def _column_names(view: View, overlay: Any) -> list[Any]:
    names = [*view.model.source.names, *view.fit._part("columns").keys]
    for frame in as_list(overlay):
        names += [*frame.get("variable", frame.index)] if hasattr(frame, "columns") else []
    return names


def _row_layers(view: View, options: Any, pale: bool) -> list[Layer]:
    looks = ("hue", "palette", "hue_order", "style", "size", "point_size", "alpha")
    given = {name: options[name] for name in looks}
    layers: list[Layer] = [
        Rows(drawn=options["rows"], grouped=is_grouped(options), pale=pale, **given)
    ]
    if options["rows"]:
        layers.append(RowLabelLayer(options["labels"], options["text"]))
    if options["hull"] or options["bag"] or options["ellipse"]:
        kinds, level = ellipses(options["ellipse"]), options["ellipse_level"]
        layers.append(
            Outlines(hull=options["hull"], bag=options["bag"], ellipses=kinds, level=level)
        )
    if options["spider"]:
        layers.append(Spiders())
    if options["paths"] is not None:
        layers.append(Paths(options["paths"], options["path_order"]))
    if options["new"] is not None:
        placed = view.fit.transform(options["new"], unseen=options["unseen"])
        points = placed.to_numpy() * view.row_factors
        layers.append(NewRowLayer(placed.index, points, has_labels(options)))
    return layers


def has_labels(options: PlotOptions) -> bool:
    """Return whether new rows and overlaid points get labels."""
    return not (isinstance(options["labels"], bool | np.bool_) and not options["labels"])


def _overlaid_layers(view: View, options: Any) -> list[Layer]:
    top = None if view.model.n_columns else options["top"]  # which chooses among those, if any
    layers = overlay_layers(view, options["overlay"], has_labels(options), top)
    if (regions := options["confidence"]) is not None:
        listed = options["labels"] if is_listed(options["labels"]) else None
        layers.append(ConfidenceRegions(regions, options["ellipse_level"], options["rows"], listed))
    if options["regions"] is not None:
        layers.append(LevelRegions(options["regions"]))
    if options["surface"] is not None:
        layers.append(SurfaceLayer(options["surface"]))
    return layers
