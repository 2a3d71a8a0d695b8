"""--taxonomy, --rarefy and --collapse prepare a table of features, and --tree measures it."""

from argparse import Namespace
from collections.abc import Collection
from dataclasses import dataclass, field
from typing import Any, cast

import numpy as np
import pandas as pd

from pybiplot._cli.arguments import SMALLEST
from pybiplot._errors import warn
from pybiplot._files.read_table import read_table
from pybiplot._frames.sparse import arrays_of, is_sparse, stored_cells
from pybiplot._frames.taxonomy import with_taxonomy
from pybiplot._metrics.rows.by_name import heeds_depth
from pybiplot._report.document import Chapter, Request
from pybiplot._tools.collapse import collapse
from pybiplot._tools.rarefy import rarefy

_UNEVEN = 10  # times as deep


@dataclass(frozen=True, eq=False)
class Community:
    mapped: pd.DataFrame
    taxa: pd.DataFrame | None  # whose indicators are sought, if not those of the mapped columns
    is_of_reads: bool  # whether the rows' totals tell only how deeply they were sequenced
    sentences: list[str]  # on what was done, for a report's methods
    repeated: dict[str, Any] = field(default_factory=dict)  # what new rows need done to them too

    def _chapters(self, request: Request, options: Any) -> list[Chapter]:
        return [Chapter("", [], method=" ".join(self.sentences))] if self.sentences else []


def prepared(flags: Namespace, frame: pd.DataFrame, named: Collection[Any]) -> Community:
    """Return the table after those flags. Columns that other flags have `named` are no counts."""
    if flags.taxonomy is None and flags.rarefy is None and flags.collapse is None:
        return Community(frame, None, _is_of_reads(flags, frame), [])
    is_named = frame.columns.isin(list(named))
    table, beside, taxa, said = frame.loc[:, ~is_named], frame.loc[:, is_named], None, []
    missing: Any = "zero" if "missing=zero" in flags.option else "raise"
    repeated: dict[str, Any] = {}
    if flags.taxonomy is not None:
        table = with_taxonomy(table, read_table(flags.taxonomy))
    if flags.rarefy is not None:
        depth = None if flags.rarefy == SMALLEST else flags.rarefy
        table = cast(pd.DataFrame, rarefy(table, depth, missing=missing))
        beside = beside[frame.index.isin(table.index)]
        total = int(table.iloc[:1].to_numpy().sum())
        repeated |= {"rarefy": total, "features": [*map(str, table.columns)]}
        said.append(f"Each row was rarefied to {total:,} counts, without replacement (seed 0).")
    if flags.collapse is not None and flags.tree is None:
        table = collapse(table, flags.collapse, missing=missing)
        repeated["collapse"] = flags.collapse
        said.append(f"The columns were summed by {flags.collapse}.")
    elif flags.collapse is not None:  # the tree's tips are the features themselves
        taxa = collapse(table, flags.collapse, missing=missing)
        said.append(f"For the indicator values, the columns were summed by {flags.collapse}.")
    for name, cells in beside.items():
        table[name] = cells.array
    return Community(table, taxa, _is_of_reads(flags, table), said, repeated)


def doubt_depths(community: Community, distance: Any) -> None:
    """Warn if the depths of sequencing differ so much that they alone would part the rows."""
    table = community.mapped
    if not (community.is_of_reads and heeds_depth(distance)):
        return
    totals = np.zeros(len(table))
    for array in arrays_of(table):
        if stored := stored_cells(array):
            totals[stored[0]] += stored[1]
        elif array.dtype.kind in "iuf":
            totals += np.asarray(array, dtype=float)
    if totals.max() > _UNEVEN * totals.min() > 0:
        warn(
            f"The rows' totals run from {totals.min():,.0f} to {totals.max():,.0f}, and this "
            "distance takes a deeper sample for a different one. Pass --rarefy to even them."
        )


def _is_of_reads(flags: Namespace, table: pd.DataFrame) -> bool:
    sequenced = flags.tree is not None or "taxonomy" in table.attrs or is_sparse(table)
    return sequenced and flags.rarefy is None
