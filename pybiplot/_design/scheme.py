"""Every permutation is drawn here: at random, in every possible way, or as the user gave it."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

import numpy as np

from pybiplot._arrays import Floats, Integers, blocks
from pybiplot._design.moves import Moves, WholePlots, WithinStrata, is_steady
from pybiplot._errors import DataError
from pybiplot._progress import progress

# What moves in a design that has plots: the plots, the rows within them, or both.
Level = Literal["plots", "rows", "both"]
_BATCH_CELLS = 1 << 20


@dataclass(frozen=True, eq=False)
class Design:
    """The arrangements of some labels that one test looks at, besides the observed one."""

    moves: Moves
    asked: int
    seed: int
    given: Integers | None = None  # in each row, the row whose data stand at each position

    @property
    def labels(self) -> Integers:
        return self.moves.labels

    @cached_property
    def _distinct(self) -> int | None:
        """Return how many arrangements there are, if that is within what was asked for."""
        return self.moves.count(self.asked + 1) if self.asked and self.given is None else None

    @property
    def exact(self) -> bool:
        return self._distinct is not None

    @property
    def count(self) -> int:
        """Return the number of arrangements besides the observed one."""
        return self.asked if self._distinct is None else self._distinct - 1

    @property
    def reported(self) -> int:
        """Return the `count`, with the observed arrangement if all are enumerated."""
        return self.count + self.exact

    def batches(self, what: str, least: int = 1) -> Iterator[Integers]:
        """Yield arrangements of the labels, one per row, at `least` so many at a time."""
        length, random = len(self.labels), np.random.Generator(np.random.PCG64(self.seed))
        parts = list(blocks(self.count, length, max(_BATCH_CELLS, least * length)))
        for part in progress(parts, what):
            if self.given is not None:
                batch = np.empty(self.given[part].shape, np.min_scalar_type(self.labels.max()))
                np.put_along_axis(batch, self.given[part], self.labels, axis=1)
                yield batch
            elif self.exact:
                yield self.moves.numbered(np.arange(part.start, part.stop) + 1)
            else:
                yield self.moves.drawn(part.stop - part.start, random)

    def statistics(
        self, statistic: Callable[[Integers], Floats], what: str, least: int = 1
    ) -> Floats:
        return np.concatenate([np.empty(0), *map(statistic, self.batches(what, least))])


@dataclass(frozen=True, eq=False)
class Scheme:
    """A user's options of a permutation test, as arrays over the rows. It serves any labels."""

    asked: int
    seed: int
    strata: Integers | None = None
    plots: Integers | None = None  # from 0, with none unused and none in two strata
    within: str | None = None
    given: Integers | None = None

    def of_rows(self, rows: Integers) -> "Scheme":
        """Return the scheme of the rows at some positions, without the user's own permutations."""
        strata = None if self.strata is None else self.strata[rows]
        plots = None if self.plots is None else np.unique(self.plots[rows], return_inverse=True)[1]
        return replace(self, strata=strata, plots=plots, given=None)

    @property
    def is_restricted(self) -> bool:
        return self.strata is not None or self.plots is not None

    @cached_property
    def has_even_plots(self) -> bool:
        return self.plots is not None and not np.ptp(np.bincount(self.plots))

    def is_of_plots(self, labels: Integers) -> bool:
        """Return whether there are plots, and all rows of each have the same label."""
        return self.plots is not None and is_steady(labels, self.plots)

    def level(self, tested: Sequence[Integers], others: Sequence[Integers] = ()) -> Level:
        """Return what moves in a test of some terms, given their labels and the other terms'.

        A term that is constant within plots is tested among them. One that varies within plots is
        tested within them, unless plots of one size can carry it from one to another.
        """
        if self.plots is None:
            return "rows"
        of_plots = [self.is_of_plots(labels) for labels in tested]
        if all(of_plots):
            return "plots"
        if self.has_even_plots and not self.within:
            if any(WholePlots(labels, self.plots, self.strata).can_move for labels in tested):
                return "plots"
        elif any(of_plots) or (self.has_even_plots and not any(map(self.is_of_plots, others))):
            return "both"
        return "rows"

    def design(self, labels: Integers, level: Level | None = None) -> Design:
        """Return the design of a term that has these labels, by default at its own level."""
        level, series = level or self.level([labels]), self.within == "series"
        moves: Moves
        if self.plots is None or level == "rows":
            moves = WithinStrata(labels, self.strata if self.plots is None else self.plots, series)
        else:
            within = (self.within or "free") if level == "both" else None
            moves = WholePlots(labels, self.plots, self.strata, within)
        return Design(moves, self.asked, self.seed, self.given)

    def describe(self, labels: Integers) -> str:
        """Return how these labels move, as words to follow "permutations"."""
        rows = " as a series" if self.within == "series" else ""
        where = "" if self.strata is None else " within strata"
        if self.plots is None:
            return rows + where
        return {
            "plots": f" among whole plots{where}",
            "rows": f"{rows} within plots",
            "both": f" among whole plots{where}, and{rows} within them",
        }[self.level([labels])]

    def row_design(self, rows: int) -> Design:
        """Return the design that pairs the rows of two tables anew.

        In an arrangement a, row j of one side is paired with row a[j] of the other. Given vegan's
        permutation p, the first side is the one that vegan moves, as in x[p].
        """
        design = self.design(np.arange(rows), "both" if self.within else "plots")
        if not design.moves.can_move:
            design = self.design(np.arange(rows), "rows")
        if not design.moves.can_move:
            raise DataError("Each of the strata holds a single row, so no row could move.")
        return design
