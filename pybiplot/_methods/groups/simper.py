"""SIMPER splits the mean Bray–Curtis dissimilarity between two groups among the species.

A species adds |xᵢ − xⱼ| / (tᵢ + tⱼ) to the dissimilarity of two rows that have the totals t. Only
the pairs of rows that both hold it need a matrix of its own, so rare species cost little.
"""

from itertools import pairwise
from typing import Literal

import numpy as np
import pandas as pd
from scipy import sparse

from pybiplot._arrays import NEGLIGIBLE, Floats, Integers, ratio
from pybiplot._design.permutations import PermutationOptions, PermutationsLike
from pybiplot._errors import listed, warn
from pybiplot._frames.sparse import Stored
from pybiplot._matrices import Matrix
from pybiplot._memory import check_memory, check_square
from pybiplot._methods.groups.comparison import read_community
from pybiplot._methods.groups.grouping import Groups
from pybiplot._options import checks_its_options
from pybiplot._progress import progress
from pybiplot._results import frames
from pybiplot._results.kept_call import keeps_its_call
from pybiplot._types import PerRow, Seed, TableLike

_MOST_ROWS, _MOST_LINES, _CELLS_PER_LINE = 10_000, 20_000_000, 20
_BATCH_CELLS = 1 << 20


@checks_its_options
@keeps_its_call("table", "groups")
def simper(
    table: TableLike,
    groups: PerRow,
    *,
    permutations: PermutationsLike = 999,
    strata: PerRow = None,
    plots: PerRow = None,
    random_state: Seed = 0,
    missing: Literal["raise", "zero"] = "raise",
) -> pd.DataFrame:
    """Split the Bray–Curtis dissimilarity of every two groups among the species, as vegan's simper.

    The species that add most are mostly the plentiful and variable ones, which would do so even
    between groups that were drawn at random. Only a small p-value says that a species adds more
    than that. To find the species that tell groups apart, prefer `indicators`.

    Parameters
    ----------
    table, groups, permutations, strata, plots, random_state, missing
        As in `indicators`.

    Returns
    -------
    DataFrame
        For each pair ``group1, group2``, a line for each ``variable``, largest first. ``average``
        and ``sd`` are of what it adds to the dissimilarity of a row of one group and a row of the
        other, so the averages add up to the mean dissimilarity. ``cumulative`` is the share of that
        so far. The ``p_value`` of the average is not adjusted for the number of tests.

    Notes
    -----
    As in vegan, all groups are permuted together. An arrangement that ties with the observed one
    counts towards the p-value, as in every other test. vegan 2.6 leaves ties out, so its p-values
    can be smaller. Two empty rows have a dissimilarity of 0. The time grows with the square of the
    number of rows that hold each species; ``permutations=0`` gives the ranking alone, quickly.

    References
    ----------
    Clarke, K. R. (1993). Non-parametric multivariate analyses of changes in community structure.
    Australian Journal of Ecology 18, 117–143.

    Warton, D. I., Wright, S. T. and Wang, Y. (2012). Distance-based multivariate analyses confound
    location and dispersion effects. Methods in Ecology and Evolution 3, 89–101.

    Examples
    --------
    >>> import pybiplot as pb
    >>> dune, env = pb.datasets.load("dune"), pb.datasets.load("dune_env")
    >>> pb.simper(dune, env["Management"], permutations=0).iloc[:2, :6].round(3)
      group1 group2  variable  average     sd  cumulative
    0     BF     HF  Rumeacet    0.039  0.026       0.082
    1     BF     HF   Poatriv    0.033  0.026       0.152
    """
    options = PermutationOptions.of(permutations, strata, plots, random_state)
    counts, comparison = read_community(table, groups, options, missing)
    own, (height, width) = comparison.groups, counts.values.shape
    check_square(height, "simper", "Use a sample of the rows.", _MOST_ROWS, copies=5)
    lines = len(own) * (len(own) - 1) // 2 * width
    what, way_out = f"{lines:,} lines of simper", "Merge some groups, or use fewer columns."
    check_memory(what, _CELLS_PER_LINE * lines, _CELLS_PER_LINE * _MOST_LINES, way_out)
    if len(empty := counts.index[counts.values.sum(axis=1) == 0]):
        warn(
            f"The rows {listed(empty)} are empty. They were taken to be 0 from each other, and 1 "
            "from any other row."
        )
    parts = _Contributions(counts.values, own)
    p_values = comparison.p_values(parts.reaching, max(_BATCH_CELLS, 512 * height))
    order = np.argsort(-ratio(parts.averages, parts.averages.max()).round(13), 0, "stable")
    averages, deviations, p_values = (
        np.take_along_axis(np.broadcast_to(each, order.shape), order, axis=0).T
        for each in (parts.averages, parts.deviations, p_values)
    )
    sums = averages.cumsum(axis=1)
    frame = pd.DataFrame(
        {
            "group1": frames.labels(own.index[parts.first].repeat(width)),
            "group2": frames.labels(own.index[parts.second].repeat(width)),
            "variable": frames.labels(counts.columns[order.T.ravel()]),
            "average": averages.ravel(),
            "sd": deviations.ravel(),
            "cumulative": ratio(sums, sums[:, -1:]).ravel(),
            "p_value": p_values.ravel(),
        }
    )
    return comparison.noted(
        frame,
        "SIMPER",
        f"The mean Bray–Curtis dissimilarity (Bray and Curtis 1957) between every two of "
        f"{own.in_words()} was split among the columns by SIMPER (Clarke 1993), with no adjustment "
        "for the number of tests.",
    )


class _Contributions:
    """It holds their `averages` and standard `deviations`, as (species, pairs of groups)."""

    def __init__(self, cells: Matrix, groups: Groups) -> None:
        totals, cells = cells.sum(axis=1), sparse.csc_array(cells)
        self._groups, self._weights = groups, ratio(1.0, totals[:, None] + totals)
        self._species = [(cells.indices[a:b], cells.data[a:b]) for a, b in pairwise(cells.indptr)]
        self.first, self.second = np.triu_indices(len(groups), 1)
        members = np.eye(len(groups))[groups.codes]
        each = [self._observed(own, members) for own in progress(self._species, "Species")]
        self.averages, self.deviations = np.swapaxes(each, 0, 1)
        shares = np.array([(amounts / totals[rows]).max() for rows, amounts in self._species])
        self._least = self.averages - NEGLIGIBLE * shares[:, None]

    def _observed(self, species: Stored, members: Floats) -> tuple[Floats, Floats]:
        (rows, amounts), codes, sizes = species, self._groups.codes, self._groups.sizes
        column = np.bincount(rows, amounts, len(codes))
        added = np.abs(amounts[:, None] - column) * self._weights[rows]
        own, pairs = members[rows].T, np.outer(sizes, sizes)
        others = members * np.where(column > 0, 0.5, 1.0)[:, None]  # such a pair is met twice
        sums = own @ added @ others
        means = (sums + sums.T) / pairs
        squares = own @ (added - means[codes[rows]][:, codes]) ** 2 @ others
        lacking = sizes - own.sum(axis=1)
        squares = squares + squares.T + np.outer(lacking, lacking) * means**2
        deviations = np.sqrt(squares / np.where(pairs > 1, pairs - 1, np.nan))
        return means[self.first, self.second], deviations[self.first, self.second]

    def reaching(self, labels: Integers) -> Integers:
        """Return how many of these arrangements give each average, or more."""
        members = np.eye(len(self._groups))[labels.T]  # (rows, arrangements, groups)
        sizes, flat = members.sum(axis=0), members.reshape(len(members), -1)
        pairs, towards = sizes[:, self.first] * sizes[:, self.second], self._weights @ flat
        reached = np.empty(self._least.shape, dtype=np.intp)
        for k, (rows, amounts) in enumerate(self._species):
            # What a row has more than each group's rows: xᵢ − min(xᵢ, xⱼ), weighted and summed.
            shared = np.minimum.outer(amounts, amounts) * self._weights[np.ix_(rows, rows)]
            own = flat[rows]
            excess = amounts[:, None] * towards[rows] - shared @ own
            own, excess = (each.reshape(len(rows), *sizes.shape) for each in (own, excess))
            sums = own.transpose(1, 2, 0) @ excess.transpose(1, 0, 2)
            between = sums[:, self.first, self.second] + sums[:, self.second, self.first]
            reached[k] = (between >= self._least[k] * pairs).sum(axis=0)
        return reached
