"""What `anosim`, `simper` and `indicators` share: the groups, their arrangements, and the table."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from pybiplot._arrays import Floats, Integers, blocks
from pybiplot._design.labels import Unlabelled, labelled_like
from pybiplot._design.per_row import named_columns
from pybiplot._design.permutations import PermutationOptions
from pybiplot._errors import DataError, Notes, counted, listed
from pybiplot._frames.counts.table import read_doubting
from pybiplot._frames.counts.wide import Counts
from pybiplot._frames.intake import as_frame, check_size, square_doubt
from pybiplot._frames.prepare import prepare_rows
from pybiplot._frames.printed_names import printed_names
from pybiplot._frames.table import KeptRows
from pybiplot._matrices import Matrix, like, stored, submatrix
from pybiplot._methods.groups.grouping import check_groups_given, group_design, read_groups
from pybiplot._results.noted_tests import noted, permutation_words
from pybiplot._results.own_clusters import doubt_own_clusters
from pybiplot._spaces.inertia import indicators

# Past so many groups, their sparse product with a dense or a sparse table is the quicker.
_FEW_GROUPS = {False: 12, True: 50}


class GroupComparison:
    """The groups of some kept rows, and the arrangements of them that a test looks at."""

    def __init__(
        self, data: Any, given: Any, rows: KeptRows, options: PermutationOptions, notes: Notes
    ) -> None:
        """`data` and `given` are the user's own table and groups."""
        self.groups = read_groups(rows, notes)
        scheme = options.scheme(lambda _, name: rows.covariates[name], np.flatnonzero(rows.fitted))
        if scheme.given is not None:  # in these tests vegan permutes the groups, and not the data
            scheme = replace(scheme, given=scheme.given.argsort(axis=1))
        self.scheme, self.design = scheme, group_design(scheme, self.groups.codes)
        doubt_own_clusters(data, given, [self.groups.name], doubts := Notes())
        self._names, self.caveats = printed_names([data, given]), doubts.messages

    def members(self, labels: Integers, for_sparse: bool = False) -> Matrix:
        """Return the 0s and 1s of each group in each arrangement: (groups × arrangements, rows)."""
        stack = indicators(labels, len(self.groups), np.ones(labels.shape[1]))
        return stack if len(self.groups) > _FEW_GROUPS[for_sparse] else stack.toarray()

    def arrangements(self, cells: int) -> Iterator[Integers]:
        """Yield all but the observed one, in batches whose `members` have about so many cells."""
        for batch in self.design.batches("Permutations"):
            for part in blocks(len(batch), len(self.groups) * batch.shape[1], cells):
                yield batch[part]

    def p_values(self, reaching: Callable[[Integers], Any], cells: int) -> Floats:
        """Return many at once, from how often each statistic reaches its own in a batch."""
        count = self.design.count
        reached: Any = sum(map(reaching, self.arrangements(cells)))
        return (1 + reached) / (1 + count) if count else np.full(1, np.nan)

    def noted(
        self, frame: pd.DataFrame, title: str, method: str, distance: Sequence[str] = ()
    ) -> pd.DataFrame:
        """Return the frame with all that a report says of it, and the words for its labels."""
        names, shown = self._names, set(frame.get("variable", ()))
        self.groups.named_in(frame, names, [name for name in names if name in shown])
        method = f"{method} {permutation_words(self.scheme, self.design.exact)}"
        return noted(frame, title, method, distance, " ".join(self.caveats))


def read_community(
    table: Any, groups: Any, options: PermutationOptions, missing: str
) -> tuple[Counts, GroupComparison]:
    """Return the amounts in the rows that have a group, without the columns that are empty."""
    check_groups_given(groups)
    notes, covariates = Notes(), {"groups": groups, **options.blocks}
    if sparse.issparse(table):  # of which a frame would be slow to make
        counts = read_doubting(table, missing)
        rows = prepare_rows(Unlabelled(index=counts.index), notes, "drop", covariates=covariates)
        values = counts.values[rows.source.input_positions]
    else:
        check_size(frame := as_frame(table, "The table"))
        if doubt := square_doubt(frame):
            notes.warn(doubt)
        rows = prepare_rows(frame, notes, "drop", covariates=covariates)
        frame = rows.source.rows
        if named := [name for spec in covariates.values() for name in named_columns(frame, spec)]:
            frame = labelled_like(frame, frame.drop(columns=named))
        counts = read_doubting(frame, missing)
        values = counts.values
    comparison = GroupComparison(table, groups, rows, options, notes)
    if not (largest := stored(values).max(initial=0)):
        raise DataError("The table holds no amount other than 0, so no column can be compared.")
    values = like(values, stored(values) / largest)  # without their unit, no sum overflows
    found = values.sum(axis=0) > 0
    if len(empty := counts.columns[~found]):
        notes.warn(f"Left out {counted(len(empty), 'empty column')}: {listed(empty)}.")
    values = submatrix(values, rows.fitted, found)
    return Counts(values, rows.source.index, counts.columns[found]), comparison
