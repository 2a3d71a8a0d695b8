"""From a fit to the scene of its map."""

from dataclasses import fields
from typing import Any, ClassVar

import numpy as np

from pybiplot._arrays import Floats
from pybiplot._options import check_keywords
from pybiplot._plotting import groups, guides, semantics
from pybiplot._plotting.options import PlotOptions
from pybiplot._plotting.plot_context import PlotContext
from pybiplot._plotting.rows import RowLayers, add_new_rows
from pybiplot._plotting.scene import Scene
from pybiplot._plotting.variables import VariableLayers
from pybiplot._plotting.wording import short
from pybiplot._results.fit import Fit
from pybiplot._results.regions import level_regions
from pybiplot._results.shepard import stress_name


class MapBuilder(PlotContext):
    """A method with more to show overrides a step, and may extend the options."""

    Options: ClassVar[type[PlotOptions]] = PlotOptions
    Variables: ClassVar[type[VariableLayers]] = VariableLayers

    def __init__(self, fit: Fit, options: dict[str, Any], caller: str = "plot") -> None:
        check_keywords(caller, options, [field.name for field in fields(self.Options)])
        super().__init__(fit, self.Options(**options))

    def build(self) -> Scene:
        if mds := self.model.mds:
            self.scene.caption.append(f"{stress_name(mds)}: {mds.stress:.3f}.")
        options, hue = self.options, self.hue()
        self.rows = RowLayers(self, self.row_coordinates(), hue)
        if options.rows:
            self.rows.add()
            if (drawn := len(self.rows.xy)) < (total := self.model.source.n_rows):
                self.scene.caption.append(f"A sample of {drawn:,} of the {total:,} rows is drawn.")
        if options.outlined:
            groups.add_outlines(self, self.rows, self.row_frequencies())
        if options.new is not None:
            add_new_rows(self, *self.new_rows())
        self.variables = self.Variables(self, colored=hue is None and options.regions is None)
        self.variables.match(self.rows)
        self.add_points()
        self.scene.fit_frame()
        self.add_backdrop()
        if not options.legend:
            self.scene.keys.clear()
            self.scene.legend = False
        if not options.caption:
            self.scene.caption.clear()
        return self.scene

    def hue(self) -> Any:
        return self.options.hue

    def row_coordinates(self) -> Floats:
        return self.fit._part("rows").coordinates

    def row_frequencies(self) -> Floats:
        """How many times each row counts in its group's outline."""
        rows, table = self.fit._part("rows"), self.table
        weights = np.ones(len(rows.coordinates))
        if rows.supplementary is not None:
            weights[rows.supplementary] = 0
        if table is not None:
            weights[table.fitted] = table.weights
        return weights

    def new_rows(self) -> tuple[Any, Floats]:
        placed = self.fit.transform(self.options.new)
        return placed.index, placed.to_numpy()

    def add_points(self) -> None:
        """Add what the frame has to enclose."""
        self.variables.add_points()
        if self.options.read_off is not None:
            guides.add_read_off(
                self, self.variables, self.rows.xy, self.row_index, "the values of row"
            )
        if self.options.vector_sum is not None:
            guides.add_vector_sum(self, self.variables, self.rows.xy)

    def add_backdrop(self) -> None:
        """Add what fills or crosses the frame."""
        self.variables.add_axes()
        if self.options.regions is not None:
            self.add_regions()

    def add_regions(self) -> None:
        name = self.options.regions
        levels, shapes = level_regions(self.model, name, self.dims, self.scene.corners())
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
