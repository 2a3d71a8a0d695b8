"""Each group of rows is tested against the rest in each column, as by FactoMineR's catdes."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.special import ndtr

from pybiplot._arrays import Array, Floats, Integers, all_whole, ratio
from pybiplot._design.labels import label_array
from pybiplot._design.linearised import level_tests, share_tests
from pybiplot._design.sampling import Sampling
from pybiplot._frames.columns.coding import Column
from pybiplot._frames.columns.levels import level_labels
from pybiplot._matrices import Matrix, dense, stored
from pybiplot._results import frames
from pybiplot._tools.description.hypergeometric import count_tests

COLUMNS = ["cluster", "variable", "level", "in_cluster", "overall", "v_test", "p_value"]


@dataclass(frozen=True, eq=False)
class Lines:
    """These are m lines of the description for each of g groups."""

    variables: Array
    levels: Array
    kind: str  # a `Kind` of quantity, "level", or "share" of a row's counts
    inside: Array  # (g, m)
    overall: Array  # (m,)
    v_tests: Floats
    p_values: Floats
    skews: Floats | None = None  # of the v-tests under chance, where they are taken as normal
    plain: Floats | None = None  # for a survey, the v-tests that ignore its design

    @property
    def cautious(self) -> Floats:
        """Return the v-tests that sentences go by: for a survey, the less extreme of its two.

        A design's variance comes from the rows at hand, and so is far too small where a small group
        happens to have nobody at a level, or in a long tail.
        """
        if self.plain is None:
            return self.v_tests
        return np.where(np.abs(self.plain) < np.abs(self.v_tests), self.plain, self.v_tests)


def lines_frame(found: Sequence[Lines]) -> pd.DataFrame:
    """Return the `COLUMNS`, `kind`, `skewness` and `cautious`, by group and falling v-test."""
    groups = len(found[0].v_tests)

    def cells(field: str) -> Array:
        every = np.hstack([getattr(each, field) for each in found])
        return np.broadcast_to(every, (groups, every.shape[-1])).ravel()

    kinds = [each.kind for each in found for _ in each.variables]
    numbers = map(cells, ("inside", "overall", "v_tests", "p_values"))
    names = (frames.labels(cells(field)) for field in ("variables", "levels"))
    columns = [np.repeat(np.arange(groups) + 1, len(kinds)), *names, *numbers]
    skews = np.hstack([0 * own.v_tests if own.skews is None else own.skews for own in found])
    frame = pd.DataFrame(dict(zip(COLUMNS, columns, strict=True)))
    frame = frame.assign(kind=kinds * groups, skewness=skews.ravel(), cautious=cells("cautious"))
    frame = frame[frame["v_test"].notna()]
    order = np.lexsort((-frame["v_test"].round(9), frame["cluster"]))
    return frame.iloc[order].reset_index(drop=True)


class GroupTester:
    """It tests columns against the groups of some weighted rows, which may be a survey's."""

    def __init__(self, codes: Integers, weights: Floats, sampling: Sampling | None) -> None:
        self.sampling = sampling
        self.codes, self.weights, self.sizes = codes, weights, np.bincount(codes, weights)

    def _means(self, values: Floats, weights: Floats) -> tuple[Floats, float, Floats, Floats]:
        """Return the groups' means, the mean of all, their v-tests and those tests' skews.

        A v-test is NaN where there is no value to test.
        """
        sizes = np.bincount(self.codes, weights, len(self.sizes))
        total = sizes.sum()
        overall = weights @ values / total
        centred = values - overall
        offsets = ratio(np.bincount(self.codes, weights * centred, len(sizes)), sizes)
        variance = weights @ centred**2 / total
        errors = variance * ratio(total - sizes, sizes * (total - 1))
        v_tests = ratio(offsets, np.sqrt(errors.clip(min=0)))
        # That of the mean of a sample without replacement, from many rows.
        spreads = np.sqrt((sizes * (total - sizes) / total).clip(min=0)) * variance**1.5
        skews = ratio(weights @ (centred**2 * centred) / total * (1 - 2 * sizes / total), spreads)
        return overall + offsets, float(overall), np.where(sizes > 0, v_tests, np.nan), skews

    def of(self, column: Column) -> Lines:
        return self.of_number(column) if column.is_quantity else self.of_levels(column)

    def of_number(self, column: Column) -> Lines:
        low, high = column.extent
        values = np.nan_to_num((column.values - low) / (high - low))
        means, overall, v_tests, skews = self._means(values, self.weights * ~column.missing)
        said = column.coding.labels(low + (high - low) * np.append(means, overall))
        said = said if said.dtype.kind == "f" else label_array(said)
        names, tests = label_array([column.name]), v_tests[:, None]
        if self.sampling:
            seen, count = ~column.missing, len(self.sizes)
            found = level_tests(
                self.sampling.of_rows(seen), self.codes[seen], count, values[seen, None]
            )
            tests = np.where(np.isnan(tests), np.nan, found.values)
        figures = said[:-1, None], said[-1:], tests, _two_sided(tests), skews[:, None]
        return Lines(names, _nothing(1), column.kind, *figures, plain=v_tests[:, None])

    def of_levels(self, column: Column) -> Lines:
        levels = level_labels(column)
        cells = self.codes * len(levels) + column.values
        counts = np.bincount(cells, self.weights, len(self.sizes) * len(levels))
        names = label_array([column.name] * len(levels))
        lines = _shares(names, levels, "level", counts.reshape(-1, len(levels)), self.sizes)
        if self.sampling is None:
            return lines
        tests = share_tests(self.sampling, self.codes, len(self.sizes), column.values, len(levels))
        return replace(lines, v_tests=tests.values, p_values=tests.p_values, plain=lines.v_tests)

    def of_counts(self, names: pd.Index, counts: Matrix, totals: Floats) -> list[Lines]:
        """Return each column's share of the groups' `totals`, as FactoMineR's descfreq."""
        if not len(names):
            return []
        labels, rows = label_array(names), np.arange(len(self.codes))
        if all_whole(stored(counts)):
            sums = dense(sparse.csr_array((np.ones(len(rows)), (self.codes, rows))) @ counts)
            sizes = np.bincount(self.codes, totals)
            return [_shares(labels, _nothing(len(labels)), "share", sums, sizes)]
        # Amounts have no number of cases, so the rows' shares are compared as numbers.
        columns = sparse.csc_array(counts) if sparse.issparse(counts) else counts
        shares = (ratio(dense(columns[:, [k]]).ravel(), totals) for k in range(len(labels)))
        each = [self._means(own, self.weights) for own in shares]
        means, overall, tests, skews = (np.array(part).T for part in zip(*each, strict=True))
        nothing = _nothing(len(labels))
        return [Lines(labels, nothing, "share", means, overall, tests, _two_sided(tests), skews)]


def _shares(names: Array, levels: Array, kind: str, counts: Array, sizes: Array) -> Lines:
    margins, total = counts.sum(axis=0), float(sizes.sum())
    tests = count_tests(counts, sizes[:, None], margins, total, mid=kind == "level")
    return Lines(names, levels, kind, ratio(counts, sizes[:, None]), margins / total, *tests)


def _two_sided(v_tests: Floats) -> Floats:
    return np.asarray(2 * ndtr(-np.abs(v_tests)))


def _nothing(count: int) -> Array:
    return np.full(count, None, dtype=object)
