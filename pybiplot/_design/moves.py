"""The ways in which the rows' labels may be rearranged: within strata, or as whole plots.

An arrangement gives each row a label. Rows that share a label are alike to the test, so only
arrangements that differ in their labels are told apart. Each of those stands for equally many
permutations of the rows, and counting them gives the p-value of counting all permutations.
"""

import math
from abc import ABC, abstractmethod
from functools import cached_property
from itertools import combinations

import numpy as np

from pybiplot._arrays import Integers


class Moves(ABC):
    labels: Integers  # the observed arrangement: from 0, with none unused
    can_move: bool  # whether there is any other
    keeps_counts = True  # whether each label has as many rows in every arrangement

    @abstractmethod
    def count(self, most: int) -> int | None:
        """Return the number of arrangements, the observed one too, or None if it is over `most`."""

    @abstractmethod
    def numbered(self, numbers: Integers) -> Integers:
        """Return the arrangements with these numbers, one per row. Number 0 is the observed one."""

    @abstractmethod
    def drawn(self, count: int, random: np.random.Generator) -> Integers:
        """Return random arrangements. They are drawn one by one, so batches change nothing."""

    def _copies(self, count: int) -> Integers:
        return np.tile(self.labels.astype(np.min_scalar_type(self.labels.max())), (count, 1))


def members_of(codes: Integers) -> list[Integers]:
    """Return the rows that have each code, in the order of the codes and then of the rows."""
    order = np.argsort(codes, kind="stable")
    return np.split(order, np.flatnonzero(np.diff(codes[order])) + 1)


class WithinStrata(Moves):
    """Labels move within their stratum: freely, or as a `series` that is shifted round a circle."""

    def __init__(self, labels: Integers, strata: Integers | None, series: bool = False) -> None:
        self.labels, self._series = labels, series
        every = [np.arange(len(labels))] if strata is None else members_of(strata)
        self._mixed = [rows for rows in every if np.ptp(labels[rows])]
        self.can_move, self._is_free = bool(self._mixed), strata is None and not series

    def count(self, most: int) -> int | None:
        count = 1
        for rows in self._mixed:
            if self._series:
                count *= _period(self.labels[rows])
            elif len(rows) > most:
                return None
            else:
                count *= _count_orders(self.labels[rows], most)
            if count > most:
                return None
        return count

    @cached_property
    def _choices(self) -> list[Integers]:
        """Return each mixed stratum's arrangements, with the observed one first."""
        choices = []
        for rows in self._mixed:
            own = self.labels[rows]
            every = _shifts(own, np.arange(_period(own))) if self._series else _orders(own)
            choices.append(np.roll(every, -(every == own).all(axis=1).argmax(), axis=0))
        return choices

    def numbered(self, numbers: Integers) -> Integers:
        batch = self._copies(len(numbers))
        for rows, choices in zip(self._mixed, self._choices, strict=True):
            numbers, digits = np.divmod(numbers, len(choices))
            batch[:, rows] = choices[digits]
        return batch

    @cached_property
    def _by_size(self) -> list[Integers]:
        sizes = sorted({len(rows) for rows in self._mixed})
        return [np.array([rows for rows in self._mixed if len(rows) == size]) for size in sizes]

    def drawn(self, count: int, random: np.random.Generator) -> Integers:
        batch = self._copies(count)
        for arrangement in batch:
            if self._is_free:
                arrangement[:] = random.permutation(self.labels)
                continue
            for rows in self._by_size:
                if self._series:
                    steps = random.integers(rows.shape[1], size=len(rows))
                    places = _shifts(np.arange(rows.shape[1]), steps)
                    arrangement[rows] = np.take_along_axis(self.labels[rows], places, axis=1)
                else:
                    arrangement[rows] = random.permuted(self.labels[rows], axis=1)
        return batch


class WholePlots(Moves):
    """Plots trade places within their stratum, and their rows may move `within` them.

    Where all rows of a plot have one label, plots of any sizes trade those labels. Otherwise a plot
    trades its rows, in order, with a plot of its own size.
    """

    def __init__(
        self, labels: Integers, plots: Integers, strata: Integers | None, within: str | None = None
    ) -> None:
        self.labels, self._plots, members = labels, plots, members_of(plots)
        self._inner = WithinStrata(labels, plots, within == "series") if within else None
        sizes, self._order = np.bincount(plots), np.concatenate(members)
        self._starts = sizes.cumsum() - sizes
        blocks = None if strata is None else strata[self._order[self._starts]]
        self._offsets = np.zeros(len(plots), dtype=np.intp)  # each row's place in its plot
        if is_steady(labels, plots):
            self._kinds = np.unique(labels[self._order[self._starts]], return_inverse=True)[1]
            self.keeps_counts = not np.ptp(sizes)
        else:
            self._offsets[self._order] = np.arange(len(plots)) - self._starts.repeat(sizes)
            seen: dict[bytes, int] = {}
            patterns = (_pattern(labels[rows], within).tobytes() for rows in members)
            self._kinds = np.array([seen.setdefault(pattern, len(seen)) for pattern in patterns])
            if np.ptp(sizes):
                blocks = sizes if blocks is None else blocks * (sizes.max() + 1) + sizes
        self._outer = WithinStrata(self._kinds, blocks)
        self.can_move = self._outer.can_move or bool(self._inner and self._inner.can_move)

    def count(self, most: int) -> int | None:
        outer, inner = self._outer.count(most), self._inner.count(most) if self._inner else 1
        return outer * inner if outer and inner and outer * inner <= most else None

    def numbered(self, numbers: Integers) -> Integers:
        inner, outer = np.divmod(numbers, self._outer.count(2**62) or 1)
        rows = self._inner.numbered(inner) if self._inner else self._copies(len(numbers))
        return self._traded(rows, self._outer.numbered(outer))

    def drawn(self, count: int, random: np.random.Generator) -> Integers:
        if self._inner is None:
            return self._traded(self._copies(count), self._outer.drawn(count, random))
        each = [(self._inner.drawn(1, random), self._outer.drawn(1, random)) for _ in range(count)]
        return self._traded(*map(np.vstack, zip(*each, strict=True)))

    def _traded(self, batch: Integers, kinds: Integers) -> Integers:
        """Return the arrangements after each plot took the rows of a plot of its new kind."""
        givers = np.empty(kinds.shape, dtype=np.intp)
        in_order = np.argsort(self._kinds, kind="stable")
        np.put_along_axis(givers, kinds.argsort(axis=1, kind="stable"), in_order, axis=1)
        rows = self._order[self._starts[givers][:, self._plots] + self._offsets]
        return np.take_along_axis(batch, rows, axis=1)


def is_steady(labels: Integers, blocks: Integers) -> bool:
    """Return whether all rows of each plot or stratum have the same label."""
    own = np.empty(blocks.max() + 1, dtype=labels.dtype)
    own[blocks] = labels
    return bool((own[blocks] == labels).all())


def _pattern(labels: Integers, within: str | None) -> Integers:
    """Return a plot's labels in a form that the moves `within` it do not change."""
    if within == "series":
        every = _shifts(labels, np.flatnonzero(labels == labels.min()))
        return every[np.lexsort(every.T[::-1])[0]]
    return np.sort(labels) if within else labels


def _shifts(values: Integers, steps: Integers) -> Integers:
    """Return the values shifted round a circle by each of the steps."""
    return values[(np.arange(len(values)) + steps[:, None]) % len(values)]


def _period(labels: Integers) -> int:
    """Return the number of different shifts of a series."""
    steps = np.arange(1, len(labels) + 1)
    return next(
        int(k) for k in steps[len(labels) % steps == 0] if (labels[k:] == labels[:-k]).all()
    )


def _count_orders(labels: Integers, most: int) -> int:
    """Return the number of different orders of some labels, or any number over `most`."""
    count, left = 1, len(labels)
    for size in np.unique(labels, return_counts=True)[1].tolist():
        # Past 64 of each kind, the count is beyond any that could be asked for.
        count, left = count * math.comb(left, min(size, left - size, 64)), left - size
        if count > most:
            break
    return count


def _orders(labels: Integers) -> Integers:
    """Return every different order of some labels. The commonest fills what the others leave."""
    kinds, sizes = np.unique(labels, return_counts=True)
    *others, filler = np.argsort(sizes, kind="stable")
    every = np.full((1, len(labels)), kinds[filler], dtype=np.min_scalar_type(kinds[-1]))
    for kind in others:
        free = np.nonzero(every == kinds[filler])[1].reshape(len(every), -1)
        picks = np.array(list(combinations(range(free.shape[1]), sizes[kind])))
        every = np.repeat(every, len(picks), axis=0)
        np.put_along_axis(every, free[:, picks].reshape(len(every), -1), kinds[kind], axis=1)
    return every
