"""Indicator species are those that are plentiful in one group alone, and found throughout it."""

from typing import Literal

import numpy as np
import pandas as pd
from scipy import sparse

from pybiplot._arrays import MARGIN, Floats, Integers, blocks
from pybiplot._design.p_values import adjusted
from pybiplot._design.permutations import PermutationOptions, PermutationsLike
from pybiplot._matrices import Matrix, dense, like, stored
from pybiplot._methods.groups.comparison import read_community
from pybiplot._options import checks_its_options
from pybiplot._parallel import in_parallel
from pybiplot._results import frames
from pybiplot._results.kept_call import keeps_its_call
from pybiplot._results.tests_in_words import LEVEL
from pybiplot._types import PerRow, Seed, TableLike

# So many columns' sums, in so many groups of a batch, stay in the cache.
_COLUMNS, _GROUPS = 256, 256


@checks_its_options
@keeps_its_call("table", "groups")
def indicators(
    table: TableLike,
    groups: PerRow,
    *,
    permutations: PermutationsLike = 999,
    strata: PerRow = None,
    plots: PerRow = None,
    random_state: Seed = 0,
    missing: Literal["raise", "zero"] = "raise",
) -> pd.DataFrame:
    """Find the species that mark each group, by their indicator values, as labdsv's indval.

    A species' value in a group is its mean there, as a share of the sum of all groups' means,
    times the share of that group's rows that have it. So 1 means that it is in every row of one
    group, and in no other row.

    Parameters
    ----------
    table : DataFrame, array or sparse matrix
        Non-negative amounts, with sites or samples as rows. Where the rows' totals reflect only
        effort, as reads do, pass ``standardize(table, "total")`` or ``rarefy(table)``.
    groups : column name, list of names, Series or array
        Each row's group. Several names mean their combinations. A row with none is dropped.
    permutations, strata, plots, random_state
        As in `anosim`.
    missing : {"raise", "zero"}
        Whether a missing cell is an error, or counts as nothing.

    Returns
    -------
    DataFrame
        One line per column, strongest first: ``variable``, the ``group`` in which its value is
        highest, that value as ``statistic``, its ``p_value``, and ``p_adjusted`` for the number of
        columns, by Benjamini and Hochberg's rule.

    Notes
    -----
    The test is of the highest value in any group, so it allows for the choice of the group. Of
    groups that tie, the first is named; of columns that tie, the more plentiful comes first. An
    empty column is left out, with a warning; an empty row counts as one that lacks every species.
    No p-value can be under 1 / (permutations + 1), so a few indicators among thousands of columns
    need more permutations to outlast the adjustment. There are no row weights, since a row's
    amounts are its own measure. Groups that `cluster` found in the same table get a warning, unless
    it clustered a matrix.

    References
    ----------
    Dufrêne, M. and Legendre, P. (1997). Species assemblages and indicator species: the need for a
    flexible asymmetrical approach. Ecological Monographs 67, 345–366.

    Examples
    --------
    >>> import pybiplot as pb
    >>> dune, env = pb.datasets.load("dune"), pb.datasets.load("dune_env")
    >>> pb.indicators(dune, env["Management"])[["variable", "group", "statistic"]].head(2).round(3)
       variable group  statistic
    0  Rumeacet    HF      0.725
    1  Trifprat    HF      0.600
    """
    options = PermutationOptions.of(permutations, strata, plots, random_state)
    counts, comparison = read_community(table, groups, options, missing)
    cells, own = counts.values, comparison.groups
    by_column = cells.tocsc() if (is_sparse := sparse.issparse(cells)) else cells
    parts = [_Columns(by_column[:, part]) for part in blocks(cells.shape[1], 1, _COLUMNS)]
    members = comparison.members(own.codes[None])
    values = np.vstack([part.values(members, own.sizes[:, None])[:, :, 0] for part in parts])
    highest = values.max(axis=1)

    def reaching(labels: Integers) -> Integers:
        members = comparison.members(labels, is_sparse)
        sizes = members.sum(axis=1).reshape(len(own), -1)
        each = in_parallel(lambda part: part.values(members, sizes).max(axis=1), parts, cells.size)
        return (np.vstack(each) >= highest[:, None] - MARGIN).sum(axis=1)

    p_values = comparison.p_values(reaching, _GROUPS * len(own.codes)) * np.ones(len(highest))
    best = (values >= highest[:, None] - MARGIN).argmax(axis=1)
    order = np.lexsort((-cells.sum(axis=0).round(9), -highest.round(12)))
    frame = pd.DataFrame(
        {
            "variable": frames.labels(counts.columns[order]),
            "group": frames.labels(own.index[best[order]]),
            "statistic": highest[order],
            "p_value": p_values[order],
            "p_adjusted": adjusted(p_values, "fdr")[order],
        }
    )
    design, top = comparison.design, frame.iloc[p_values[order].argmin()]
    if top.p_value == 1 / (design.count + 1) and top.p_adjusted > LEVEL and not design.exact:
        comparison.caveats.append(
            f"Some have the least p-value that {design.count:,} permutations can give, so more "
            "permutations may find indicators."
        )
    return comparison.noted(
        frame,
        "Indicator values",
        f"Each column's highest indicator value (Dufrêne and Legendre 1997) among "
        f"{own.in_words()} was tested, with control of the false discovery rate over "
        f"{len(frame):,} columns (Benjamini and Hochberg 1995).",
    )


class _Columns:
    """Some columns' amounts and presences."""

    def __init__(self, cells: Matrix) -> None:
        self._amounts = cells.tocsr() if sparse.issparse(cells) else cells
        self._presences = like(self._amounts, (stored(self._amounts) > 0).astype(float))

    def values(self, members: Matrix, sizes: Floats) -> Floats:
        """Return (columns, groups, arrangements), given the sizes as (groups, arrangements)."""
        means, counts = (
            dense(cells.T @ members.T).reshape(-1, *sizes.shape)
            for cells in (self._amounts, self._presences)
        )
        means /= sizes
        counts *= means
        counts /= sizes * means.sum(axis=1, keepdims=True)
        return counts
