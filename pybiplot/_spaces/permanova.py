"""PERMANOVA's pseudo-F and p-value, for `aod` and for every constrained model.

A model of one factor needs only the sums of squares between its groups, which is the fast path
here. Any other model's are found by `constrained/permuter.py`.
"""

from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any

import numpy as np

from pybiplot._arrays import Floats, Integers
from pybiplot._design.p_values import tail_share
from pybiplot._design.scheme import Design
from pybiplot._spaces.inertia import SumsOfSquares

_SAME_F = np.finfo(float).eps ** 0.5  # vegan's allowance for an F that differs by rounding alone
SAME_SUM = 1e-11  # sums of squares that differ by less than this fraction of the total are equal


@dataclass(frozen=True, eq=False)
class AnovaRow:
    """One tested row of an ANOVA table."""

    name: Hashable
    df: int
    inertia: float
    pseudo_f: Floats  # the observed one, and then that of each other arrangement

    @property
    def p_value(self) -> float:
        observed = self.pseudo_f[0]
        least = min(observed - _SAME_F, observed * (1 - np.sign(observed) * _SAME_F))
        return tail_share(self.pseudo_f[1:], least)


def pseudo_f(inertia: Any, df: int, residual: Any, residual_df: float, total: float) -> Floats:
    """Return F: infinite where no residual is left, unless nothing is explained either."""
    exact = np.abs(residual) <= SAME_SUM * total
    with np.errstate(divide="ignore", invalid="ignore"):
        quotients = inertia / df / (residual / residual_df)
    return np.where(exact, np.where(inertia > SAME_SUM * total, np.inf, 0.0), quotients)


def one_way(name: Hashable, squares: SumsOfSquares, design: Design, rows: float) -> AnovaRow:
    """Return the test of the design's labels as groups, among so many rows or their weight."""
    sizes, total = squares.sizes(design.labels[None]), squares.total
    groups, fixed = len(sizes), design.moves.keeps_counts and not squares.is_weighted

    def between(labels: Integers) -> Floats:
        return squares.between(labels, sizes if fixed else squares.sizes(labels))

    [observed] = between(design.labels[None])
    observed = total if abs(total - observed) <= SAME_SUM * total else observed
    others = design.statistics(between, "Permutations", squares.batch // groups)
    # Where the groups explain nearly all, F would magnify a difference that is only rounding.
    others[np.abs(others - observed) <= SAME_SUM * total] = observed
    sums = np.append(observed, others)
    ratios = pseudo_f(sums, groups - 1, total - sums, rows - groups, total)
    return AnovaRow(name, groups - 1, float(observed), ratios)
