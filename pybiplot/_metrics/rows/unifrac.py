"""UniFrac compares rows by the branches of a tree that lead to their columns.

In the table of branches, a cell is the branch's length times the row's share of the tips below it,
or times 1 if the row has any. Each UniFrac comes from the Manhattan distances of that table. It
can be far larger than the counts, so it is made a few branches at a time: sparse for those that
few rows reach, and dense for the others.
"""

import copy
from collections.abc import Callable, Hashable, Iterator, Sequence
from functools import partial
from typing import Literal, Self, get_args

import numpy as np
import pandas as pd
from scipy import sparse

from pybiplot._arrays import NEGLIGIBLE, Array, Floats, Integers, blocks, ratio
from pybiplot._errors import DataError, counted, listed
from pybiplot._files.newick import Tree
from pybiplot._frames.columns.coding import Column
from pybiplot._matrices import Matrix, by_column, dense, like, stored
from pybiplot._metrics.rows.distance import Warn
from pybiplot._metrics.rows.numeric import EMPTY_APART, Hellinger, proportions
from pybiplot._metrics.rows.pairs import pair_distances
from pybiplot._parallel import in_parallel
from pybiplot._progress import progress

UniFracName = Literal["unifrac", "weighted_unifrac", "normalized_unifrac"]
UNIFRACS: tuple[str, ...] = get_args(UniFracName)
_CACHED = 1 << 18  # so many running sums stay in the cache
_CELLS = 1 << 22  # of the table of branches, and of the distances, that are worked on at a time
# A branch is dense from so many filled cells below it per row. BLAS makes presences cheap.
_DENSE_PRESENCES, _DENSE_SHARES = 0.1, 0.33


def tip_positions(tree: Tree, names: Sequence[Hashable]) -> Integers:
    """Return each name's tip, or -1. Failing an exact match, an underscore is a space."""
    exact = {name: k for k, name in enumerate(tree.tips.tolist()) if name}
    found = np.array([exact.get(str(name), -1) for name in names], dtype=np.intp)
    if others := np.flatnonzero(found < 0).tolist():
        loose = {name.replace("_", " "): k for name, k in exact.items()}
        found[others] = [loose.get(str(names[k]).replace("_", " "), -1) for k in others]
    return found


def tree_options(tree: Tree | None, name: str, warn: Warn) -> dict[str, Tree]:
    """Return the distance's own options, with a warning of what it has to assume of the tree."""
    if tree is None:
        return {}
    if not tree.rooted and name != "weighted_unifrac":
        warn(
            f'The tree looks unrooted, as its top node has more than two children. "{name}'
            '" depends on the root, and took that node. Root the tree first, such as at its '
            "midpoint; or if that node is the root, start the Newick text with [&R]."
        )
    if negative := int(np.count_nonzero(tree.lengths < 0)):
        warn(f"Took {counted(negative, 'negative length')} in the tree as 0.")
    return {"tree": tree}


class UniFrac(Hellinger):
    """Its embedded rows are sparse, and have one column for each tip of the tree."""

    def __init__(
        self, columns: Sequence[Column], weights: Floats, index: pd.Index, name: str, tree: Tree
    ) -> None:
        self.on_tree(name, tree, columns)
        super().__init__(columns, weights, index)

    def on_tree(self, name: str, tree: Tree, columns: Sequence[Column]) -> Self:
        """Set all that needs no rows."""
        self.name, self.tree, self.weighted = name, tree, name != "unifrac"
        self.empty_rule = EMPTY_APART
        if name == "weighted_unifrac":
            self.empty_rule = "Such rows are put at the root, at distance 0 from each other."
        self._tips = self._tips_of(columns)
        return self

    def _tips_of(self, columns: Sequence[Column]) -> Integers:
        names = [column.name for column in columns]
        tips = tip_positions(self.tree, names)
        if strangers := [name for name, tip in zip(names, tips, strict=True) if tip < 0]:
            raise DataError(
                f"The tree has no tip for {len(strangers):,} of {counted(len(names), 'column')}: "
                f"{listed(strangers, 4)}. Its tips are {listed(self.tree.tips, 4)}. Drop those "
                "columns or name them as the tips; if the tips are the rows, transpose the table."
            )
        return tips

    def of_columns(self, columns: Sequence[Column]) -> Self:
        """Return the same fitted distance, for new rows that have other tips as their columns."""
        means: Array = np.bincount(self._tips, self.means, len(self.tree.tips))
        other = copy.copy(self)
        other.embedded, other.columns = self.embedded, list(columns)
        other._tips = self._tips_of(columns)
        other.means = means[other._tips]
        return other

    def convert(self, rows: Matrix) -> Matrix:
        cells = stored(proportions(rows)) if self.weighted else stored(rows) > 0
        if sparse.issparse(rows):
            tips, ends = self._tips[rows.indices], rows.indptr
        else:  # several times as quick as SciPy's conversion
            filled = rows > 0
            cells, tips = cells[filled], np.broadcast_to(self._tips, rows.shape)[filled]
            ends = np.append(0, np.count_nonzero(filled, axis=1).cumsum())
        shape, kind = (rows.shape[0], len(self.tree.tips)), float if self.weighted else np.int32
        return sparse.csr_array((cells, tips, ends), shape, dtype=kind)

    def square(self) -> Floats:
        return self.measure(self.embedded, self.embedded)

    def measure(self, left: Matrix, right: Matrix) -> Floats:
        square, (m, n) = left is right, (left.shape[0], right.shape[0])
        rows = left if square else sparse.vstack([left, right], format="csr")
        gaps, totals = np.zeros((m, n)), np.zeros(rows.shape[0])
        # Each strip of the result, with the first of the other rows that it needs.
        cuts = blocks(m, n, min(_CELLS, n * max(128, m // 16)))
        strips = [(own, own.start if square else 0) for own in cuts]

        def add(table: Matrix, strip: tuple[slice, int]) -> None:
            own, first = strip
            gaps[own, first:] += self._manhattan(table[own], table[first - n :])

        for sums, lengths in progress(list(self._parts(rows)), "Measuring UniFrac"):
            table = sums() if self.weighted else sums() > 0
            if table.dtype == bool and not sparse.issparse(table):
                common = table.all(axis=0)  # a branch that all rows have makes no gap
                totals += lengths[common].sum()
                table, lengths = table.compress(~common, axis=1), lengths[~common]
            table = like(table, stored(table) * by_column(table, lengths))
            totals += table.sum(axis=1)
            in_parallel(partial(add, table), strips, gaps.size)
        for own, first in strips:
            strip, both = gaps[own, first:], totals[own, None] + totals[first - n :]
            strip[strip < NEGLIGIBLE * both] = 0.0
            if self.name != "weighted_unifrac":
                strip[:] = ratio(strip, both if self.weighted else (both + strip) / 2).clip(max=1)
            if square:
                corner = np.triu(strip[:, : len(strip)], 1)
                strip[:, : len(strip)] = corner + corner.T
                gaps[first:, own] = strip.T
        return gaps

    def _manhattan(self, left: Matrix, right: Matrix) -> Floats:
        if self.weighted:
            return pair_distances(left, right, "cityblock")
        if not sparse.issparse(left):
            return left.sum(axis=1)[:, None] + np.where(left > 0, -1.0, 1.0) @ right.T
        shared = dense(right @ like(left, np.ones(left.nnz)).T).T
        return left.sum(axis=1)[:, None] + right.sum(axis=1) - 2 * shared

    def _parts(self, rows: Matrix) -> Iterator[tuple[Callable[[], Matrix], Array]]:
        """Yield for some branches at a time what gives the sums below them, and their lengths."""
        # Tips that no row has go, and branches that then lead to the same tips become one.
        tree, size = self.tree, rows.shape[0]
        filled = np.bincount(rows.indices, minlength=rows.shape[1])
        places, before = (np.append(0, np.cumsum(v)) for v in (filled > 0, filled[filled > 0]))
        rows = sparse.csr_array((rows.data, places[rows.indices], rows.indptr), (size, len(before)))
        keys = places[tree.stops] * len(before) + places[tree.starts]
        keys, merged = np.unique(keys, return_inverse=True)
        stops, starts = np.divmod(keys, len(before))
        lengths = np.bincount(merged, tree.lengths.clip(0))
        cells = (before[stops] - before[starts]) * (lengths > 0)
        full = cells >= size * (_DENSE_SHARES if self.weighted else _DENSE_PRESENCES)
        for sums, chosen, costs in (
            (_sparse_sums, ~full & (cells > 0), cells),
            (_dense_sums, full, np.full(len(cells), size)),
        ):
            ends = np.flatnonzero(np.diff(costs[chosen].cumsum() // _CELLS)) + 1
            for at in filter(len, np.split(np.flatnonzero(chosen), ends)):
                yield partial(sums, rows, starts[at], stops[at]), lengths[at]


def _sparse_sums(rows: Matrix, starts: Integers, stops: Integers) -> Matrix:
    """Return each row's sums over some runs of columns, by the matrix of each tip's ancestors."""
    sizes = stops - starts
    ends = np.append(0, sizes.cumsum())
    tips = np.arange(ends[-1]) + (starts - ends[:-1]).repeat(sizes)
    ones = np.ones(len(tips), rows.dtype)
    return rows @ sparse.csc_array((ones, tips, ends), (rows.shape[1], len(sizes)))


def _dense_sums(rows: Matrix, starts: Integers, stops: Integers) -> Array:
    """Return the same as differences of running sums, which cost no more for a long run."""
    is_cut = np.zeros(rows.shape[1], dtype=bool)
    is_cut[starts] = is_cut[stops] = True
    piece = is_cut.cumsum()  # of each column
    before, through = piece[starts] - 1, piece[stops] - 1
    sums = np.empty((rows.shape[0], len(starts)), rows.dtype)

    def fill(some: slice) -> None:
        ends = rows.indptr[some.start : some.stop + 1]
        own = slice(ends[0], ends[-1])
        layout = rows.data[own], piece.take(rows.indices[own]), ends - ends[0]
        running = sparse.csr_array(layout, (len(ends) - 1, piece[-1] + 1)).toarray()
        running.cumsum(axis=1, out=running, dtype=rows.dtype)
        sums[some] = running.take(through, axis=1) - running.take(before, axis=1)

    in_parallel(fill, blocks(len(sums), len(starts), _CACHED), sums.size)
    return sums
