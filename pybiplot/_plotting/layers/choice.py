"""It is decided here which variables a map draws, and whether as axes, arrows or trajectories."""

from collections.abc import Collection, Hashable
from functools import cached_property

from pybiplot._design.labels import known_names
from pybiplot._plotting.layers.means import Means
from pybiplot._plotting.layers.selection import HANDFUL, well_shown
from pybiplot._plotting.layers.variable_options import VariableOptions
from pybiplot._plotting.view import View

MOST_AXES, _MOST_ARROWS, _MOST_CATEGORIES = 10, 20, 10
_AXES_ALONE, _AXES_WITH_LEVELS = 6, 2  # more straight axes would bury the rows in ticks
_BEST_EXTRA, _LEAST_EXTRA = 4, 0.03
_MINOR = 0.5  # of an equal share: a smaller contribution is not drawn

NameList = list[Hashable]


class VariableChoice:
    """Each numeric variable that is drawn is `straight`, `curved` or one of the `loops`."""

    def __init__(
        self,
        view: View,
        asked: VariableOptions,
        kinds: tuple[NameList, NameList],
        means: Means | None,
        admitted: Collection[Hashable] | None,
    ) -> None:
        """`kinds` are the numeric and the categorical variables, of which some are `admitted`."""
        self._view, self._asked, self._means, columns = view, asked, means, view.columns
        # Numbers alone keep the method's own axes and coefficients. Others are `regressed`.
        self._linear = columns.straight >= {*kinds[0], *kinds[1]} - columns.supplementary
        self.regressed = means if view.is_regressed or not self._linear else None
        self.numeric, self.categorical = self._chosen(*kinds, admitted)
        self.mode = self._mode(self.numeric if self.regressed else kinds[0], self.categorical)
        self.loops = [name for name in self.numeric if name in columns.periods and self.regressed]
        others = [name for name in self.numeric if name not in self.loops]
        straight = columns.straight if self.mode in ("predictive", "arrows") else frozenset()
        if self.mode == "arrows" and self.regressed:
            straight = frozenset(others)
        self.straight = [name for name in others if name in straight]
        self.curved = [name for name in others if name not in straight]

    @cached_property
    def _extra(self) -> NameList:
        """Return the supplementary variables, if they are so few that each was asked for.

        Of more, a map that is about its levels takes the few that it shows best.
        """
        extra, means = self._view.columns.supplementary, self._means
        if len(extra) <= HANDFUL or means is None or not self._asked.frames_levels:
            return list(extra) if len(extra) <= HANDFUL else []
        shown = {name: round(means.quality(name), 10) for name in means.found if name in extra}
        best = sorted(shown, key=lambda name: -shown[name])[:_BEST_EXTRA]
        return [name for name in best if shown[name] >= _LEAST_EXTRA]

    def _mode(self, numeric: NameList, categorical: NameList) -> str | None:
        """Return how to draw some numbers, beside some categories."""
        asked, columns, count = self._asked, self._view.columns, len(numeric)
        if asked.axes != "auto":
            return asked.axes
        if asked.reads_off:
            return "predictive"
        if asked.sums or asked.concurrent or not (self.regressed or self._linear):
            return "interpolative"
        if self.regressed:
            bent = set(numeric) - columns.straight - set(columns.periods)
            busy = bool(bent) or count > _AXES_WITH_LEVELS or len(categorical) >= HANDFUL
        else:
            busy = count > _AXES_ALONE and asked.wanted is None
        # An axis has no point to draw a region round.
        return "arrows" if busy or (asked.needs_tips and count) else "predictive"

    def _chosen(
        self, numeric: NameList, categorical: NameList, admitted: Collection[Hashable] | None
    ) -> list[NameList]:
        """Return the numeric and the categorical variables to draw."""
        asked, known = self._asked, [*numeric, *categorical]
        numeric = numeric if asked.axes else []
        if admitted is None and asked.wanted is not None:
            admitted = known_names(asked.wanted, known, "variables", "variable")
        if admitted is not None:
            return [[name for name in own if name in admitted] for own in (numeric, categorical)]
        most = _MOST_ARROWS if self._mode(numeric, categorical) == "arrows" else MOST_AXES
        few = not self.regressed and len(numeric) <= (_AXES_ALONE if self._linear else most)
        # The paper's points add up to a row only if all of them are there.
        kept = [
            *(numeric if few else []),
            *([*asked.named, *self._extra] if self._means else categorical),
        ]
        if set(kept) >= {*numeric, *categorical}:
            return [numeric, categorical]
        kinds = [(numeric, most), (categorical, _MOST_CATEGORIES)]
        if asked.by_contribution:
            shares, reason = (
                self._by_name(self._view.importance("variables")),
                "they contribute less",
            )
            return well_shown(
                self._view, kinds, shares.__getitem__, kept, _MINOR / len(known), reason
            )
        kept += [name for name, _ in self._means.telling] if self._means else []
        return well_shown(self._view, kinds, self._quality, kept)

    def _quality(self, name: Hashable) -> float:
        if self._means and (self.regressed or not self._means.found[name].column.is_quantity):
            return self._means.quality(name)
        return self._cos2[name]

    @cached_property
    def _cos2(self) -> dict[Hashable, float]:
        return self._by_name(self._view.cos2("variables"))

    def _by_name(self, values: Collection[float]) -> dict[Hashable, float]:
        return dict(zip(self._view.fit._part("variables").keys, values, strict=True))
