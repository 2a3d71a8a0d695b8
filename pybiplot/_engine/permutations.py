"""A permutation test rearranges the rows' labels: at random, in every way, or as the user says."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import combinations
from numbers import Integral
from typing import Any

import numpy as np
import pandas as pd

from pybiplot._arrays import Floats, Integers, blocks
from pybiplot._errors import DataError, counted, listed, mention, quoted
from pybiplot._frames.columns.read import read_column
from pybiplot._options import check_count, check_random_state
from pybiplot._progress import progress
from pybiplot._types import Seed

_BATCH_CELLS = 1 << 20
_MOST_PERMUTATIONS = 10**8


@dataclass(frozen=True, eq=False)
class Design:
    """A design says how labels may move. It never gives the observed arrangement."""

    labels: Integers  # from 0, none unused
    strata: Integers | None  # labels move only within these
    asked: int
    seed: int
    given: Integers | None = None  # in each row, the row whose data stand at each position

    def among(self, rows: Integers) -> "Design":
        """Return the design of some rows, to which the user's own permutations do not apply."""
        labels = np.unique(self.labels[rows], return_inverse=True)[1]
        strata = None if self.strata is None else self.strata[rows]
        return replace(self, labels=labels, strata=strata, given=None)

    @cached_property
    def mixed(self) -> list[Integers]:
        """Return the rows of each stratum that holds more than one group."""
        if self.strata is None:
            return [np.arange(len(self.labels))]
        order = np.argsort(self.strata, kind="stable")
        members = np.split(order, np.flatnonzero(np.diff(self.strata[order])) + 1)
        return [rows for rows in members if np.ptp(self.labels[rows])]

    @cached_property
    def _distinct(self) -> int | None:
        """Return how many arrangements there are, if that is within what was asked for."""
        if self.given is not None or not self.asked:
            return None
        count = 1
        for rows in self.mixed:
            if len(rows) > self.asked + 1:
                return None
            left = len(rows)
            for size in np.bincount(self.labels[rows]).tolist():
                # Past 64 of each kind, the count is beyond any that could be asked for.
                count, left = count * math.comb(left, min(size, left - size, 64)), left - size
                if count > self.asked + 1:
                    return None
        return count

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
        length = len(self.labels)
        labels = self.labels.astype(np.min_scalar_type(self.labels.max()))
        random = np.random.Generator(np.random.PCG64(self.seed))
        parts = list(blocks(self.count, length, max(_BATCH_CELLS, least * length)))
        for part in progress(parts, what):
            batch = np.tile(labels, (part.stop - part.start, 1))
            if self.given is not None:
                np.put_along_axis(batch, self.given[part], labels, axis=1)
            elif self.exact:
                self._enumerate(batch, np.arange(part.start, part.stop) + 1)
            else:
                self._shuffle(batch, random)
            yield batch

    @cached_property
    def _by_size(self) -> list[Integers]:
        sizes = sorted({len(rows) for rows in self.mixed})
        return [np.array([rows for rows in self.mixed if len(rows) == size]) for size in sizes]

    def _shuffle(self, batch: Integers, random: np.random.Generator) -> None:
        if self.strata is None:
            for arrangement in batch:
                arrangement[:] = random.permutation(self.labels)
            return
        # One arrangement at a time, so that the size of a batch changes nothing.
        for arrangement in batch:
            for rows in self._by_size:
                arrangement[rows] = random.permuted(self.labels[rows], axis=1)

    @cached_property
    def _choices(self) -> list[Integers]:
        choices = []
        for rows in self.mixed:
            every = _arrangements(self.labels[rows])
            observed = (every == self.labels[rows]).all(axis=1).argmax()
            choices.append(np.roll(every, -observed, axis=0))
        return choices

    def _enumerate(self, batch: Integers, numbers: Integers) -> None:
        for rows, choices in zip(self.mixed, self._choices, strict=True):
            numbers, digits = np.divmod(numbers, len(choices))
            batch[:, rows] = choices[digits]

    def statistics(
        self, statistic: Callable[[Integers], Floats], what: str, least: int = 1
    ) -> Floats:
        return np.concatenate([np.empty(0), *map(statistic, self.batches(what, least))])


@dataclass(frozen=True, eq=False, kw_only=True)
class PlotDesign(Design):
    """Here whole plots move, each keeping its rows' order. The `labels` are the plots' own."""

    members: Integers  # each plot's rows
    patterns: Integers  # for each of the plots' labels, those of its rows

    def batches(self, what: str, least: int = 1) -> Iterator[Integers]:
        for of_plots in super().batches(what, least):
            for part in blocks(len(of_plots), self.members.size, _BATCH_CELLS):
                batch = np.empty((part.stop - part.start, self.members.size), dtype=np.intp)
                batch[:, self.members] = self.patterns[of_plots[part]]
                yield batch


@dataclass(frozen=True, eq=False)
class Scheme:
    """It holds a user's options of a permutation test, for any labels of the same rows."""

    asked: int
    seed: int
    strata: Integers | None = None
    given: Integers | None = None
    members: Integers | None = None  # each plot's rows

    @classmethod
    def read(
        cls,
        rows: int,
        permutations: Any,
        strata: pd.Series | None,
        seed: int,
        plots: pd.Series | None = None,
    ) -> "Scheme":
        for option, values in {"strata": strata, "plots": plots}.items():
            if values is not None and values.hasnans:
                raise DataError(
                    f"{mention(option)} is missing in rows {listed(values.index[values.isna()])}. "
                    "Fill them in, or leave those rows out."
                )
        codes = None if strata is None else read_column(strata, "levels").values.astype(np.intp)
        count, given = read_permutations(permutations, rows, codes)
        if plots is not None and given is not None:
            raise DataError("Given permutations leave nothing for plots to decide. Leave out one.")
        return cls(count, seed, codes, given, None if plots is None else _members(plots, codes))

    def design(self, labels: Integers) -> Design:
        if (members := self.members) is None:
            return Design(labels, self.strata, self.asked, self.seed, self.given)
        patterns, own = np.unique(labels[members], axis=0, return_inverse=True)
        strata = None if self.strata is None else self.strata[members[:, 0]]
        return PlotDesign(
            own.ravel(), strata, self.asked, self.seed, members=members, patterns=patterns
        )


def _members(plots: pd.Series, strata: Integers | None) -> Integers:
    """Return each plot's rows. Plots of the same name in different strata are different plots."""
    column = read_column(plots, "levels")
    codes = column.values.astype(np.intp)
    if strata is not None:
        codes = np.unique(strata * (codes.max() + 1) + codes, return_inverse=True)[1]
    sizes, order = np.bincount(codes), np.argsort(codes, kind="stable")
    if np.ptp(sizes):
        few, most = (plots.iloc[(codes == k).argmax()] for k in (sizes.argmin(), sizes.argmax()))
        raise DataError(
            f"Plots move whole, so they must be of one size, but {quoted(few)} has "
            f"{counted(sizes.min(), 'row')} and {quoted(most)} has {sizes.max():,}. Keep as many "
            "rows of each, or analyse one row of means per plot."
        )
    return order.reshape(len(sizes), -1)


def row_design(rows: int, permutations: Any, strata: pd.Series | None, seed: int) -> Design:
    """Return the design that moves whole rows, from a user's options.

    In an arrangement a, row j of one side is paired with row a[j] of the other. Given vegan's
    permutation p, the first side is the one that vegan moves, as in x[p].
    """
    design = Scheme.read(rows, permutations, strata, seed).design(np.arange(rows))
    if not design.mixed:
        raise DataError("Each of the strata holds a single row, so no row could move.")
    return design


def _arrangements(labels: Integers) -> Integers:
    """Return every distinct order of some labels. The commonest fills what the others leave."""
    kinds, sizes = np.unique(labels, return_counts=True)
    *others, filler = np.argsort(sizes, kind="stable")
    every = np.full((1, len(labels)), kinds[filler], dtype=np.min_scalar_type(kinds[-1]))
    for kind in others:
        free = np.nonzero(every == kinds[filler])[1].reshape(len(every), -1)
        picks = np.array(list(combinations(range(free.shape[1]), sizes[kind])))
        every = np.repeat(every, len(picks), axis=0)
        np.put_along_axis(every, free[:, picks].reshape(len(every), -1), kinds[kind], axis=1)
    return every


def tail_share(permuted: Floats, least: float) -> float:
    """Return the share of all arrangements, the observed one too, that reach `least`."""
    return (1 + np.count_nonzero(permuted >= least)) / (1 + len(permuted))


def adjusted(p_values: Floats, rule: str | None) -> Floats:
    """Return the p-values as R's p.adjust does; "fdr" is Benjamini and Hochberg's rule."""
    count, order = len(p_values), np.argsort(p_values)
    result, ranks = p_values.copy(), np.arange(1, count + 1)
    if rule == "bonferroni":
        result *= count
    elif rule == "holm":
        result[order] = np.maximum.accumulate(p_values[order] * ranks[::-1])
    elif rule == "fdr":
        result[order] = np.minimum.accumulate((p_values[order] * count / ranks)[::-1])[::-1]
    return result.clip(max=1.0)


def read_seed(random_state: Seed) -> int:
    """Return a seed drawn now, so that a test gives the same answer whenever it is worked out."""
    random = check_random_state(random_state)
    return int(random_state if isinstance(random_state, Integral) else random.integers(2**63))


def read_permutations(
    permutations: Any, rows: int, strata: Integers | None
) -> tuple[int, Integers | None]:
    """Return how many there are to be, and the user's own if they gave a matrix."""
    if not pd.api.types.is_list_like(permutations):
        count = check_count("permutations", permutations, least=0)
        if count > _MOST_PERMUTATIONS:
            raise DataError(f"permutations can be at most {_MOST_PERMUTATIONS:,}; got {count:,}.")
        return count, None
    try:
        given = np.array(permutations, dtype=float)
    except (TypeError, ValueError):
        given = np.empty(0)
    shaped = given.ndim == 2 and given.shape[1] == rows and len(given)
    if not (shaped and (np.sort(given, axis=1) == np.arange(rows)).all()):
        raise DataError(
            "permutations must be a count, or a matrix in each of whose rows the numbers 0 to "
            f"{rows - 1} occur once, one for each kept row. Subtract 1 from a matrix of R's."
        )
    positions = given.astype(np.intp)
    if strata is not None and (strata[positions] != strata).any():
        raise DataError("The given permutations move rows between strata. Leave out one option.")
    return len(positions), positions
