"""A builder turns a fit into the scene of its map."""

from collections.abc import Iterator, Mapping
from typing import Any, ClassVar

import numpy as np

from pybiplot._arrays import Floats, Integers
from pybiplot._plotting import confidence, groups, guides, overlays, semantics
from pybiplot._plotting.confidence import Anchors
from pybiplot._plotting.options import PlotOptions, completed_options, is_outlined
from pybiplot._plotting.plot_context import PlotContext
from pybiplot._plotting.pseudo_samples import narrowed
from pybiplot._plotting.rows import RowLayers, add_new_rows
from pybiplot._plotting.scene import MUTED, Scene
from pybiplot._plotting.selection import HANDFUL
from pybiplot._plotting.variables import VariableLayers
from pybiplot._plotting.wording import short
from pybiplot._results.fit import Fit
from pybiplot._results.pseudo_samples import PseudoSampleColumns
from pybiplot._results.regions import level_regions

_FEW_ROWS = 50
_DWARFING = 2.5  # how many times as far out as the rows the levels' points may lie
_PALE = "#a3aab3"


class MapBuilder(PlotContext):
    """A method with more to show overrides a step, and may extend the options."""

    Options: ClassVar[type] = PlotOptions
    Variables: ClassVar[type[VariableLayers]] = VariableLayers
    draws_own_columns = False  # the `wanted` ones, in place of the shared layers
    # The caption where the axes are regressions, as under a whole-row distance.
    regression: ClassVar[str] = "Straight lines are regressions of the columns on the map."

    def __init__(self, fit: Fit, options: Mapping[str, Any]) -> None:
        super().__init__(fit, completed_options(self.Options, options))
        self.wanted = self.options["variables"]
        if self.draws_own_columns:
            self.options["variables"] = None

    def build(self) -> Scene:
        self.options["levels"] = "means" if self.wants_means() else "points"
        if isinstance(self.columns, PseudoSampleColumns):
            self.columns = narrowed(self, self.columns, self.wants_straight_axes(), self.regression)
        if mds := self.model.mds:
            self.scene.caption.append(f"{mds.stress_name}: {mds.stress:.3f}.")
        options, hue = self.options, self.hue()
        self.rows = RowLayers(
            self, self.row_coordinates(), hue, _PALE if self.is_crowded() else MUTED
        )
        if options["rows"]:
            self.rows.add()
            if (drawn := len(self.rows.xy)) < (total := self.model.source.n_rows):
                self.scene.caption.append(f"A sample of {drawn:,} of the {total:,} rows is drawn.")
        if is_outlined(options):
            groups.add_outlines(self, self.rows, self.row_frequencies())
        if options["new"] is not None:
            add_new_rows(self, *self.new_rows())
        self.variables = self.Variables(self, colored=hue is None and options["regions"] is None)
        self.variables.match(self.rows)
        self.add_points()
        if options["overlay"] is not None:
            overlays.add_overlays(self)
        if options["confidence"] is not None:
            confidence.add_regions(self)
        self.scene.fit_frame()
        self.add_backdrop()
        if options["surface"] is not None:
            overlays.add_surface(self)
        if not options["legend"]:
            self.scene.keys.clear()
            self.scene.legend = False
        if not options["caption"]:
            self.scene.caption.clear()
            self.scene.left_out.clear()
        return self.scene

    def hue(self) -> Any:
        return self.options["hue"]

    def wants_means(self) -> bool:
        """Return whether columns are drawn where their rows are, and not by the paper's points."""
        options = self.options
        if self.table is None or self.draws_own_columns:
            return False
        if options["levels"] != "auto":
            return options["levels"] == "means"
        summed = options["vector_sum"] is not None or options["axes"] == "interpolative"
        return not (summed or options["concurrent"] or options["stretch"] or self.is_small())

    def is_small(self) -> bool:
        """Return whether the paper's points and trajectories leave the rows readable."""
        if self.columns.count > HANDFUL or self.model.source.n_rows > _FEW_ROWS:
            return False
        if self.is_regressed:  # whose points are stretched to the rows' size
            return True
        levels = self.columns.summed * self.fit._part("levels").coordinates[:, self.dims]
        return bool(np.abs(levels).max(initial=0) <= _DWARFING * np.abs(self.plane).max())

    def is_crowded(self) -> bool:
        """Return whether labels will lie over the rows, which then have to stand back."""
        return self.options["levels"] == "means" and len(self.plane) > _FEW_ROWS

    def wants_straight_axes(self) -> bool:
        """Return whether to draw regressions, where trajectories would come from pseudo-samples."""
        reads = self.options["axes"] == "auto" and self.options["read_off"] is not None
        return reads or self.options["axes"] in ("predictive", "arrows")

    def row_frequencies(self) -> Floats:
        """Return how many times each row counts in its group's outline."""
        weights = self.model.row_map.weights
        return weights if self.table is not None else (weights > 0).astype(float)

    def new_rows(self) -> tuple[Any, Floats]:
        placed = self.fit.transform(self.options["new"], unseen=self.options["unseen"])
        return placed.index, placed.to_numpy()

    def column_anchors(self) -> Iterator[tuple[Anchors, Integers]]:
        """Yield the columns that the method drew itself, with their positions in their part."""
        return iter(())

    def scales(self, part: str) -> Floats:
        """Return the factor of each principal coordinate of the rows, or of such columns."""
        return np.ones(self.model.row_map.coordinates.shape)

    def add_points(self) -> None:
        """Add what the frame has to enclose."""
        self.variables.add_points()
        if self.options["read_off"] is not None:
            guides.add_read_off(
                self, self.variables, self.rows.xy, self.row_index, "the values of row"
            )
        if self.options["vector_sum"] is not None:
            guides.add_vector_sum(self, self.variables, self.rows.xy)

    def add_backdrop(self) -> None:
        """Add what fills or crosses the frame."""
        self.variables.add_axes()
        if self.options["regions"] is not None:
            self.add_regions()

    def add_regions(self) -> None:
        name = self.options["regions"]
        levels, shapes = level_regions(self.columns, name, self.dims, self.scene.corners())
        # Regions of the column that colours the rows take the rows' colours.
        names, same = [short(level) for level in levels], self.rows.hue.by_name()
        if same.keys() >= set(names):
            colors = [same[level] for level in names]
        else:
            colors = semantics.group_colors(list(levels), None)
        guides.add_areas(self, f"{short(name)} read off", list(levels), shapes, colors)
        self.scene.caption.append(
            f"Shading shows the level of {short(name)} that is read off the map."
        )
