"""A map draws the variables that the user's bounds admit, or else those that it shows well."""

from collections.abc import Callable, Collection, Hashable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from pybiplot._arrays import Floats, Mask, ratio
from pybiplot._design.labels import label_index
from pybiplot._errors import joined
from pybiplot._frames.printed_names import in_sentence
from pybiplot._plotting.points import ranked
from pybiplot._plotting.view import View
from pybiplot._plotting.wording import percent
from pybiplot._results.fit import Fit

HANDFUL = 5  # of variables: so many are all drawn
WELL_SHOWN = 0.15  # the share of a variable's variation
_ALWAYS = 3  # the best few of all variables are drawn, however poorly the plane shows them


@dataclass(frozen=True)
class Bounds:
    """The options that choose among columns and levels. It is false if none is given."""

    top: int | None = None
    min_contribution: float | None = None
    min_cos2: float | None = None

    @classmethod
    def of(cls, options: Any) -> "Bounds":
        return cls(options["top"], options["min_contribution"], options["min_cos2"])

    def __bool__(self) -> bool:
        return self != Bounds()

    def admitted(
        self, contribution: Floats, cos2: Floats, supplementary: Mask, among: Mask
    ) -> Mask:
        """Return which points to draw. Supplementary ones are judged by their cos² alone."""
        shown = among & (cos2 >= (self.min_cos2 or 0.0))
        active = shown & ~supplementary & (contribution >= (self.min_contribution or 0.0))
        kept = shown & supplementary
        kept[ranked(contribution.round(12), active)[: self.top]] = True
        return kept

    def of_columns(self, view: View, among: Mask) -> Mask:
        """Return which of the part "columns" to draw."""
        if not self:
            return among
        flags = view.fit._part("columns").supplementary
        return self.admitted(view.importance("columns"), view.cos2("columns"), flags, among)

    def of_variables(
        self, view: View, among: Collection[Hashable] | None
    ) -> dict[Hashable, set[Any]]:
        """Return the variables to draw, of all or `among` some, each with its levels to draw."""
        variables, levels = view.fit._part("variables"), view.fit._part("levels")
        names, shares = label_index(variables.keys), view.importance("variables")
        owners = names.get_indexer(label_index(levels.keys["variable"]))
        numeric = ~np.isin(np.arange(len(names)), owners)
        # A column's levels divide its contribution among them.
        own = view.importance("levels")
        own = own * ratio(shares, np.bincount(owners, own, len(names)))[owners]
        keys = [
            *((name, None) for name in names[numeric]),
            *zip(names[owners], levels.keys["level"], strict=True),
        ]
        kept = self.admitted(
            np.concatenate([shares[numeric], own]),
            np.concatenate([view.cos2("variables")[numeric], view.cos2("levels")]),
            np.concatenate([variables.supplementary[numeric], levels.supplementary]),
            np.array([among is None or name in among for name, _ in keys], dtype=bool),
        )
        found: dict[Hashable, set[Any]] = {}
        for name, level in pd.Series(keys, dtype=object)[kept]:
            found.setdefault(name, set()).add(level)
        return found

    def sentence(self, noun: str) -> str:
        """Return the caption's account of the choice."""
        tests = []
        if self.min_contribution is not None:
            tests.append(f"a contribution of at least {percent(self.min_contribution)}")
        if self.min_cos2 is not None:
            tests.append(f"a cos² of at least {self.min_cos2:g}")
        having = f" with {' and '.join(tests)}" if tests else ""
        if self.top is None:
            return f"Only {noun}{having} are drawn."
        return f"Of the {noun}{having}, only the top {self.top:,} by contribution are drawn."


def well_shown(
    view: View,
    kinds: Sequence[tuple[Sequence[Hashable], int]],
    quality: Callable[[Hashable], float],
    wanted: Collection[Hashable] = (),
    least: float = WELL_SHOWN,
    reason: str = "this plane shows them less well",
) -> list[list[Hashable]]:
    """Return of each kind of variable at most so many, in their order, and the `wanted` ones.

    The caption names the others.
    """
    names = [name for own, _ in kinds for name in own]
    if len(names) <= HANDFUL:
        return [list(own) for own, _ in kinds]
    shown = {name: np.round(quality(name), 10) for name in names}
    best = [names[k] for k in ranked(np.array(list(shown.values())))]
    good = [name for k, name in enumerate(best) if k < _ALWAYS or shown[name] >= least]
    drawn = set(wanted)
    for own, most in kinds:
        members = set(own)
        drawn.update([name for name in good if name in members][:most])
    if others := [name for name in best if name not in drawn]:
        view.scene.left_out.append(
            f"Left out, as {reason}: {joined(in_sentence(view.words.given, others), 6)}."
        )
    return [[name for name in own if name in drawn] for own, _ in kinds]


def best_columns(fit: Fit, most: int, in_order: bool = True) -> tuple[list[Hashable], int]:
    """Return so many of a map's columns, in their order or the best first; and how many it has."""
    used = fit._variables.dropna(subset="metric")
    best = ranked(used["predictivity"].to_numpy().round(10))[:most]
    return used["variable"].iloc[np.sort(best) if in_order else best].tolist(), len(used)
