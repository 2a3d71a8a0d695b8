"""ANOSIM asks whether distances between groups rank higher than those within them."""

from functools import partial
from typing import Literal

import numpy as np
import pandas as pd

from pybiplot._arrays import MARGIN, NEGLIGIBLE, Floats, Integers
from pybiplot._design.p_values import tail_share
from pybiplot._design.permutations import PermutationOptions, PermutationsLike
from pybiplot._errors import Notes
from pybiplot._frames.prepare import MissingOrZero
from pybiplot._memory import check_square
from pybiplot._methods.groups.comparison import GroupComparison
from pybiplot._methods.groups.grouping import check_groups_given
from pybiplot._metrics.rows.by_name import Distance
from pybiplot._options import checks_its_options
from pybiplot._results.distance_words import space_sentences
from pybiplot._results.kept_call import keeps_its_call
from pybiplot._spaces.choice import SpaceOptions, choose_space
from pybiplot._spaces.inertia import MatrixInertia
from pybiplot._spaces.kinds import DistanceSpace
from pybiplot._types import MatrixLike, PerRow, Seed, TreeLike

_MOST_ROWS = 15_000
_BATCH_CELLS = 1 << 22


@checks_its_options
@keeps_its_call("distances", "groups")
def anosim(
    distances: MatrixLike,
    groups: PerRow,
    *,
    distance: Distance | Literal["precomputed"] | None = None,
    tree: TreeLike | None = None,
    permutations: PermutationsLike = 999,
    strata: PerRow = None,
    plots: PerRow = None,
    random_state: Seed = 0,
    missing: MissingOrZero = "drop",
) -> pd.DataFrame:
    """Test whether groups differ, by the ranks of their distances: ANOSIM, as vegan's anosim.

    Its R is the mean rank of the distances between groups less that within them, scaled to lie
    from −1 to 1. It is 1 if every distance within a group is smaller than any between groups, and
    about 0 if the groups mean nothing.

    Parameters
    ----------
    distances : DataFrame, array, or condensed distances
        A square matrix; or with `distance`, a table.
    groups : Series or array; for a table, a column name or a list of names too
        Each row's group.
    distance : str or function, optional
        How to measure the distances between a table's rows, as in `pcoa`.
    tree : path, Newick text or scikit-bio tree, optional
        For a UniFrac, as in `distances`.
    permutations : int, Permutations or matrix, default 999
        If the groups have no more arrangements than this, all are counted and the test is exact.
        0 makes no test. A matrix has one permutation of the groups' positions, from 0, per row.
    strata : as `groups`, optional
        Blocks within which rows, or plots, are permuted.
    plots : as `groups`, optional
        Sets of rows that move whole, such as the samples of one site: see `Permutations`.
    random_state : int, NumPy generator or None, default 0
        Seeds the permutations.
    missing : {"drop", "center", "level", "raise", "zero"}
        As in `aod`. Under "drop", a row with no group, stratum or plot is dropped too.

    Returns
    -------
    DataFrame
        One row: R as ``statistic``, its one-sided ``p_value``, and ``permutations``.

    Notes
    -----
    Groups that differ only in spread can give a small p-value too; `AoDFit.dispersion` tests that.
    Distances that are equal but for rounding share their rank.

    References
    ----------
    Clarke, K. R. (1993). Non-parametric multivariate analyses of changes in community structure.
    Australian Journal of Ecology 18, 117–143.

    Examples
    --------
    >>> import pybiplot as pb
    >>> dune, env = pb.datasets.load("dune"), pb.datasets.load("dune_env")
    >>> pb.anosim(dune, env["Management"], distance="bray")["statistic"].round(4).item()
    0.2579
    """
    check_groups_given(groups)
    way_out = "Use a sample of the rows."
    guard = partial(check_square, what="anosim", way_out=way_out, most=_MOST_ROWS, copies=4)
    options = SpaceOptions.of(locals(), distance=distance or "precomputed", check_size=guard)
    test, notes = PermutationOptions.of(permutations, strata, plots, random_state), Notes()
    space = choose_space(distances, options, notes, {"groups": groups, **test.blocks})
    assert isinstance(space, DistanceSpace)
    comparison = GroupComparison(distances, groups, space.rows, test, notes)
    ranks, design = _ranks(space.take_distances()), comparison.design
    pairs, forms = len(ranks) * (len(ranks) - 1) / 2, MatrixInertia(ranks, np.ones(len(ranks)))

    def statistic(labels: Integers) -> Floats:
        members = comparison.members(labels)
        sizes = members.sum(axis=1).reshape(-1, len(labels))
        sums = forms.forms(members, sizes.size).reshape(sizes.shape).sum(axis=0) / 2
        within = (sizes * (sizes - 1)).sum(axis=0) / 2
        return ((pairs * (pairs + 1) / 2 - sums) / (pairs - within) - sums / within) / (pairs / 2)

    [observed] = statistic(design.labels[None])
    others = np.concatenate([[], *map(statistic, comparison.arrangements(_BATCH_CELLS))])
    chance = tail_share(others, observed - MARGIN)
    return comparison.noted(
        pd.DataFrame([{"statistic": observed, "p_value": chance, "permutations": design.reported}]),
        "ANOSIM",
        f"An analysis of similarities (Clarke 1993) compared {comparison.groups.in_words()}.",
        space_sentences(space),
    )


def _ranks(distances: Floats) -> Floats:
    """Return each pair's rank, as a square matrix. Ties get the mean of theirs."""
    from scipy.spatial.distance import squareform

    pairs = squareform(distances, checks=False)
    order = pairs.argsort()
    rising = pairs[order]
    starts = np.flatnonzero(np.diff(rising, prepend=-np.inf) > NEGLIGIBLE * rising)
    lengths = np.diff(starts, append=len(pairs))
    pairs[order] = (starts + (lengths + 1) / 2).repeat(lengths)
    return squareform(pairs, checks=False)
