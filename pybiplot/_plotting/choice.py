"""It is decided here which variables a map draws, and whether as axes, arrows or trajectories."""

from collections.abc import Hashable
from functools import cached_property
from typing import Any

from pybiplot._design.labels import is_name, known_names
from pybiplot._plotting.means import Means
from pybiplot._plotting.plot_context import PlotContext
from pybiplot._plotting.selection import HANDFUL, well_shown

MOST_AXES, _MOST_ARROWS, _MOST_CATEGORIES = 10, 20, 10
_AXES_ALONE, _AXES_WITH_LEVELS = 6, 2  # more straight axes would bury the rows in ticks

Names = list[Hashable]


class VariableChoice:
    """Each numeric variable that is drawn is `straight`, `curved` or one of the `loops`."""

    def __init__(
        self, context: PlotContext, numeric: Names, categorical: Names, means: Means | None
    ) -> None:
        self._context, self._options, self._means = context, context.options, means
        columns = self._columns = context.columns
        # Numbers alone keep the method's own axes and coefficients. Others are `regressed`.
        self._linear = columns.straight >= {*numeric, *categorical} - columns.supplementary
        self.regressed = means if context.is_regressed or not self._linear else None
        self.numeric, self.categorical = self._chosen(numeric, categorical)
        self.mode = self._mode(self.numeric if self.regressed else numeric, self.categorical)
        self.loops = [name for name in self.numeric if name in columns.periods and self.regressed]
        others = [name for name in self.numeric if name not in self.loops]
        straight = columns.straight if self.mode in ("predictive", "arrows") else frozenset()
        if self.mode == "arrows" and self.regressed:
            straight = frozenset(others)
        self.straight = [name for name in others if name in straight]
        self.curved = [name for name in others if name not in straight]

    @cached_property
    def named(self) -> Names:
        """Return the variables that the plot's own options name."""
        specs: list[Any] = [self._options["hue"], self._options["regions"]]
        return [s for s in specs if is_name(s, self._context.model.source.frame.columns)]

    @cached_property
    def extra(self) -> Names:
        """Return the supplementary variables, if they are so few that each was asked for."""
        extra = self._columns.supplementary
        return list(extra) if len(extra) <= HANDFUL else []

    def _mode(self, numeric: Names, categorical: Names) -> str | None:
        """Return how to draw some numbers, beside some categories."""
        options, count = self._options, len(numeric)
        if options["axes"] != "auto":
            return options["axes"]
        if options["read_off"] is not None:
            return "predictive"
        if options["vector_sum"] is not None or options["concurrent"]:
            return "interpolative"
        if self.regressed:
            bent = set(numeric) - self._columns.straight - set(self._columns.periods)
            busy = count > _AXES_WITH_LEVELS or len(categorical) >= HANDFUL
            return "arrows" if bent or busy else "predictive"
        if not self._linear:
            return "interpolative"
        return "arrows" if count > _AXES_ALONE and options["variables"] is None else "predictive"

    def _chosen(self, numeric: Names, categorical: Names) -> list[Names]:
        """Return the numeric and the categorical variables to draw."""
        known, given = [*numeric, *categorical], self._options["variables"]
        numeric = numeric if self._options["axes"] else []
        if given is not None:
            wanted = known_names(given, known, "variables", "variable")
            return [[name for name in own if name in wanted] for own in (numeric, categorical)]
        most = _MOST_ARROWS if self._mode(numeric, categorical) == "arrows" else MOST_AXES
        few = not self.regressed and len(numeric) <= (_AXES_ALONE if self._linear else most)
        # The paper's points add up to a row only if all of them are there.
        kept = [*numeric * few, *(self.named + self.extra if self._means else categorical)]
        if set(kept) >= {*numeric, *categorical}:
            return [numeric, categorical]
        kinds = [(numeric, most), (categorical, _MOST_CATEGORIES)]
        return well_shown(self._context.scene, kinds, self._quality, kept)

    def _quality(self, name: Hashable) -> float:
        if self._means and (self.regressed or not self._means.found[name].column.is_quantity):
            return self._means.quality(name)
        return self._cos2[name]

    @cached_property
    def _cos2(self) -> dict[Hashable, float]:
        part = self._context.fit._part("variables")
        cos2 = part.measure().cos2[:, self._context.dims].sum(axis=1)
        return dict(zip(part.keys, cos2, strict=True))
