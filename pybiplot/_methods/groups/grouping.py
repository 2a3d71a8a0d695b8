"""The groups that rows belong to are read and checked here."""

from collections.abc import Hashable, Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from pybiplot._arrays import Array, Floats, Integers, ratio
from pybiplot._design.sampling import Sampling
from pybiplot._design.scheme import Design, Scheme
from pybiplot._design.weights import are_whole
from pybiplot._errors import DataError, Notes, mention, mention_method, quoted
from pybiplot._frames.column_checks import similar_levels
from pybiplot._frames.columns.coding import Column
from pybiplot._frames.columns.kinds import plain
from pybiplot._frames.columns.levels import level_labels
from pybiplot._frames.columns.read import read_column
from pybiplot._frames.printed_names import Printed, keep_names
from pybiplot._frames.table import KeptRows
from pybiplot._memory import check_square

_MOST_GROUPS = 5_000
_FEW_GROUPS = 6


@dataclass(frozen=True, eq=False)
class Groups:
    """Groups are numbered from 0, in declared or else sorted order. None is empty."""

    column: Column
    index: pd.Index  # their labels
    weights: Floats  # of the fitted rows, which `column` holds
    of_kept: Integers  # every kept row's group; -1 for one that only rows of weight 0 have
    sampling: Sampling | None = None

    @property
    def name(self) -> Hashable:
        return self.index.name

    @cached_property
    def codes(self) -> Integers:
        return self.column.values.astype(np.intp)

    @cached_property
    def sizes(self) -> Array:
        """Return each group's total weight: as integers, if all are whole."""
        whole = self.column.marginal.counts if self.column.marginal else None
        sizes = np.bincount(self.codes, self.weights).astype(float) if whole is None else whole
        return np.rint(sizes).astype(np.intp) if are_whole(sizes) else sizes

    @property
    def counts(self) -> Array:
        """Return the `sizes` that users see. Those of a survey count respondents."""
        return self.sizes if self.sampling is None else np.bincount(self.codes)

    @cached_property
    def shares(self) -> Floats:
        """Return each row's share in its group's mean."""
        return self.weights / self.sizes[self.codes]

    def __len__(self) -> int:
        return len(self.index)

    def as_categories(self) -> pd.Series:
        """Return every kept row's code, under the groups' name."""
        return pd.Series(self.of_kept, dtype="category", name=self.name)

    def in_words(self) -> str:
        """Return words such as "the 3 groups of species"."""
        return f"the {len(self):,} groups" + (
            "" if self.name in (None, "group") else f" of {self.name}"
        )

    def means(self, values: Floats) -> Floats:
        """Return each group's mean of one number per row; 0 for a group that a sample lacks."""
        sums = (
            np.bincount(self.codes, own, len(self)) for own in (values * self.weights, self.weights)
        )
        return ratio(*sums)

    def mixing(self, shares: Floats) -> sparse.csr_array:
        """Return the (groups, rows) matrix that mixes each group's rows in these shares."""
        length = len(self.codes)
        return sparse.csr_array((shares, (self.codes, np.arange(length))), (len(self), length))

    def labelled(self, codes: Integers, index: pd.Index) -> pd.Series:
        return self.column.coding.decode(codes).set_axis(index).rename(self.name)

    def named_in(
        self, frame: pd.DataFrame, printed: Printed, variables: Iterable[Hashable] = ()
    ) -> pd.DataFrame:
        """Return a frame of tests, with the words to print for its groups and some variables."""
        words = {
            (column, level): printed[self.name, level]
            for column in frame.columns.intersection(["group", "group1", "group2"])
            for level in self.index.tolist()
            if (self.name, level) in printed
        }
        return keep_names(frame, words | {name: printed[name] for name in variables})


def check_groups_given(groups: Any) -> None:
    if groups is None:
        raise DataError(
            "groups must be a column name, a Series or an array. To map rows that have no groups, "
            f"use {mention_method('biplot')}."
        )


def group_design(scheme: Scheme, codes: Integers) -> Design:
    """Return the arrangements of the groups, and refuse a scheme that allows none."""
    if not (design := scheme.design(codes)).moves.can_move:
        raise DataError(
            "Each of the strata holds a single group, so no row could change its group. If "
            f"whole blocks were given their groups, pass them as {mention(plots=...)} instead."
        )
    return design


def _is_measured(series: pd.Series, groups: Groups) -> bool:
    """Return whether numbers have too many values, with too few rows each, to be codes or doses."""
    if not pd.api.types.is_any_real_numeric_dtype(series.dtype) or len(groups) < _FEW_GROUPS:
        return False
    values = groups.index.to_numpy(float)
    if (whole := bool((values % 1 == 0).all())) and values[0] >= 0 and values[-1] <= len(values):
        return False  # numbered from 0 or 1
    alone = float(np.mean(groups.sizes == 1))
    return alone >= 0.25 or (not whole and alone > 0) or (len(groups) > 20 and alone >= 0.05)


def read_groups(rows: KeptRows, notes: Notes, whole: Column | None = None) -> Groups:
    """Return those of the rows' covariate "groups"; or if the rows are a sample, of `whole`."""
    series = rows.covariates["groups"]
    name = "group" if series.name is None else series.name
    fitted = series if rows.weightless is None else series[rows.fitted]
    column = whole or read_column(fitted.rename(name), "levels")
    labels = level_labels(column)
    if len(labels) == 1:
        raise DataError(
            f"There is only one group, {quoted(labels[0])}, and a comparison needs at least two. "
            f"To map the rows alone, use {mention_method('biplot')}."
        )
    codes = column.values if rows.weightless is None else column.coding.encode(plain(series))
    index = pd.Index(labels.tolist(), name=name, tupleize_cols=False)
    groups = Groups(column, index, rows.weights, codes, rows.source.sampling)
    if groups.sizes.sum() <= len(groups) < len(rows.weights):
        raise DataError(
            f"row_weights add up to {rows.total:g}, which leaves {len(groups)} groups no degree of "
            "freedom within them. Weights are frequencies: multiply them by the number of rows."
        )
    if groups.sizes.sum() <= len(groups):
        raise DataError(
            f"Every group has only one row ({len(labels):,} groups), so nothing varies within "
            "groups. Name a column of categories as groups, or cut a measurement into classes "
            "with pandas.cut."
        )
    if _is_measured(series, groups):
        notes.warn(
            f"groups holds numbers that look like a measurement: {len(groups):,} values in "
            f"{groups.sizes.sum():,.0f} rows. Each value is taken as a group, and their order is "
            f"ignored. To test a trend, make it a term of {mention_method('permanova')}; or cut it "
            "into classes with pandas.cut. If the numbers are codes, make them categorical."
        )
    if twins := similar_levels(column):
        notes.warn(twins)
    way_out = "Check that groups holds categories, or merge some."
    check_square(len(groups), "A map of means", way_out, _MOST_GROUPS, copies=6, noun="groups")
    return groups
