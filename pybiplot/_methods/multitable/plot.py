"""The map of a multiple factor analysis colours columns by block, and may show partial points."""

from collections.abc import Hashable, Mapping
from functools import cached_property
from itertools import cycle
from typing import Annotated, Any, cast

import numpy as np
import pandas as pd

from pybiplot._arrays import Floats
from pybiplot._design.labels import is_name, label_index
from pybiplot._errors import DataError, quoted
from pybiplot._methods.multitable.model import MFAModel
from pybiplot._options import check_count
from pybiplot._plotting import semantics
from pybiplot._plotting.builder import MapBuilder
from pybiplot._plotting.options import PlotOptions
from pybiplot._plotting.plot_context import PlotContext
from pybiplot._plotting.points import LabelledPoints, capped, ranked
from pybiplot._plotting.scene import INK, MARKERS, POINT_TIER, Key, Line
from pybiplot._plotting.variables import COLORS, VariableLayers
from pybiplot._plotting.wording import plain, short
from pybiplot._results.fit import Fit
from pybiplot._results.narrative import row_names
from pybiplot._types import Names

_ALL_ROWS, _SOME_ROWS = 25, 6  # up to the first number, every row gets its partial points
_MOST_LEVELS = 30


class MFAPlotOptions(PlotOptions, total=False):
    partial: Annotated[bool | int | Names, False]


def _block_colors(model: MFAModel) -> dict[Hashable, str]:
    return dict(zip((block.name for block in model.blocks), cycle(COLORS)))


class _BlockLayers(VariableLayers):
    def __init__(self, context: PlotContext, colored: bool) -> None:
        super().__init__(context, colored)
        model = cast(MFAModel, context.model)
        # Calibrated axes need colours of their own, to tell whose ticks are whose.
        self.by_block = colored and not self.curved and (self.mode == "arrows" or not self.straight)
        if self.by_block:
            colors = _block_colors(model)
            own = {term.name: colors[block.name] for block in model.blocks for term in block.terms}
            self.color = {name: own.get(name, INK) for name in self.color}

    def _add_arrows(self) -> None:
        """Arrows that share a label keep their blocks' colours, and a mixed label has none."""
        super()._add_arrows()
        if self.by_block:
            lines, mixed = self.scene.layers[-len(self.straight) :], set()
            for name, line in zip(self.straight, lines, strict=True):
                if line.color != self.color[name]:
                    line.color = self.color[name]
                    mixed.add(line.group)
            for label in self.scene.labels:
                label.color = INK if label.group in mixed else label.color


class MFAMapBuilder(MapBuilder):
    Options = MFAPlotOptions
    Variables = _BlockLayers
    model: MFAModel
    options: MFAPlotOptions
    variables: _BlockLayers

    def __init__(self, fit: Fit, options: Mapping[str, Any]) -> None:
        super().__init__(fit, options)
        own, wanted = self.options, self.options["partial"]
        self._partial = bool(wanted) if isinstance(wanted, bool | np.bool_) else wanted is not None
        self._labels_stars = self._partial and own["labels"] is None
        if self._labels_stars:
            own["labels"] = False
        guided = own["read_off"] is not None or own["vector_sum"] is not None or own["concurrent"]
        if own["variables"] is None and not guided:
            if self._partial:
                own["variables"] = []
            elif own["axes"] == "auto" and self.wants_means():
                own["axes"] = "arrows"

    def is_small(self) -> bool:
        return False

    def is_crowded(self) -> bool:
        return self._partial or super().is_crowded()

    def add_points(self) -> None:
        super().add_points()
        if self._partial:
            self._add_partial(*self._stars())
        elif self.variables.by_block:
            for block in self.model.blocks:
                if any(term.name in self.variables.color for term in block.terms):
                    color = _block_colors(self.model)[block.name]
                    self.scene.keys.append(Key("Block", short(block.name), color, marker=None))

    @cached_property
    def _points(self) -> Floats:
        return self.model.partial_points()[:, :, self.dims]

    def _stars(self) -> tuple[pd.Index, Floats, str]:
        """Return the names of some rows or levels, their partial points, and what they are."""
        wanted, rows, subject = self.options["partial"], len(self._points), "a row"
        if isinstance(wanted, bool | np.bool_):
            wanted = rows if rows <= _ALL_ROWS else _SOME_ROWS
        if isinstance(wanted, int | np.integer):
            within = self._points.var(axis=1).sum(axis=1) / self.model.spectrum.kept[0]
            chosen = ranked(within.round(10))[: check_count("partial", wanted, least=0)]
            subject = subject if wanted >= rows else "each of the most disputed rows"
        elif is_name(wanted, self.model.source.frame.columns):
            return *self._of_levels(wanted), "the mean of a level's rows"
        else:
            chosen = self.positions(wanted, "partial")
        return row_names(self.model)[chosen], self._points[chosen], subject

    def _of_levels(self, name: Any) -> tuple[pd.Index, Floats]:
        codes, levels = semantics.groups_of(self.model.source.lookup(name, "partial"))
        if len(levels) > _MOST_LEVELS:
            raise DataError(
                f"partial names the column {quoted(name)}, which has {len(levels):,} distinct "
                f"values, and at most {_MOST_LEVELS} can be drawn. Name a column of categories."
            )
        members = (codes == np.arange(len(levels))[:, None]) * self.model.row_map.weights
        seen = members.any(axis=1)
        shares = members[seen] / members[seen].sum(axis=1, keepdims=True)
        # A bare 0 or True would be taken for a row's label.
        names = [own if isinstance(own, str) else f"{plain(name)}: {plain(own)}" for own in levels]
        return label_index(names)[seen], np.tensordot(shares, self._points, 1)

    def _add_partial(self, names: pd.Index, points: Floats, subject: str) -> None:
        if not len(names):
            return
        scene, colors = self.scene, _block_colors(self.model)
        centres = self.xy(points.mean(axis=1), "partial", chosen=True)
        for k, (block, marker) in enumerate(zip(self.model.active, cycle(MARKERS[1:]))):
            ends = self.xy(points[:, k], ("block", k), chosen=True)
            color, group = colors[block.name], f"Block: {plain(block.name)}"
            path = np.stack([centres, ends, np.full(ends.shape, np.nan)], axis=1).reshape(-1, 2)
            scene.layers.append(
                Line(path[:-1], role="partial", color=color, group=group, width=0.8)
            )
            hover = [f"{plain(name)}, by {plain(block.name)}" for name in names]
            LabelledPoints(scene, ends, hover, "partial", group, color).mark(marker=marker, size=5)
            scene.keys.append(Key("Block", short(block.name), color, marker, group=group))
        whole = LabelledPoints(scene, centres, names, "whole", "All blocks")
        whole.mark(size=6)
        if self._labels_stars:
            whole.label(capped(scene, np.arange(len(names))), tier=POINT_TIER, size=8.5)
        said = f"Lines join {subject} to its partial points: where each block would put it."
        scene.caption.insert(0, said)
