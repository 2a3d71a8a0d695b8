"""The tests of an analysis of distance are returned as frames."""

from functools import cached_property, partial
from itertools import combinations
from typing import Any

import numpy as np
import pandas as pd

from pybiplot._arrays import MARGIN, Floats, Integers, ratio
from pybiplot._engine.permutations import Design, adjusted, tail_share
from pybiplot._errors import DataError, listed, mention, warn
from pybiplot._methods.groups.normal_theory import f_tail
from pybiplot._methods.groups.permanova import FeaturePartition, Partition, partition_of
from pybiplot._methods.groups.solver import AdditiveSpace, DistanceSpace
from pybiplot._progress import progress
from pybiplot._results import frames

_TIE = 1e-11  # sums of squares that differ by less than this fraction of the total are equal


def pseudo_f(between: Any, total: float, sizes: Integers) -> Floats:
    """Return F: infinite where nothing varies within the groups, unless nothing varies at all."""
    between = np.asarray(between, dtype=float)
    within, f = total - between, np.where(between > 0, np.inf, 0.0)
    df_ratio = (sizes.sum() - len(sizes)) / (len(sizes) - 1)
    return np.divide(between * df_ratio, within, out=f, where=np.abs(within) > _TIE * total)


class OneWay:
    """It holds one partition into groups, beside those of the rearranged labels."""

    def __init__(self, partition: Partition, design: Design) -> None:
        self.design, self.sizes, self.total = design, np.bincount(design.labels), partition.total
        self.between = float(partition.between(design.labels[None])[0])
        if abs(self.total - self.between) <= _TIE * self.total:
            self.between = self.total
        self.permuted = design.statistics(partition.between, "Permutations", partition.batch)

    def record(self) -> dict[str, Any]:
        least = self.between - _TIE * self.total
        return {
            "total": self.total,
            "between": self.between,
            "within": self.total - self.between,
            "r2": self.between / self.total if self.total > 0 else 0.0,
            "pseudo_f": float(pseudo_f(self.between, self.total, self.sizes)),
            "p_value": tail_share(self.permuted, least) if self.design.asked else np.nan,
            "permutations": self.design.reported,
        }

    def frame(self) -> pd.DataFrame:
        return pd.DataFrame([self.record()])


class DistanceTests:
    """These are the tests of one fit. Each is worked out on first use."""

    def __init__(self, design: Design, space: AdditiveSpace | DistanceSpace) -> None:
        self.groups, self.design = space.groups, design
        self._partition = partial(partition_of, space)

    @cached_property
    def overall(self) -> OneWay:
        rows = np.arange(len(self.groups.codes))
        return OneWay(self._partition(rows, self.groups.sizes), self.design)

    def permuted_f(self) -> Floats:
        return pseudo_f(self.overall.permuted, self.overall.total, self.groups.sizes)

    def _check_permutations(self, caller: str) -> None:
        if not self.design.asked:
            raise DataError(
                f"{caller} needs permutations, and the fit has {mention(permutations=0)}."
            )

    @cached_property
    def _pairs(self) -> pd.DataFrame:
        groups, records = self.groups, []
        pairs = np.array(list(combinations(range(len(groups)), 2)))
        pairs = pairs[groups.sizes[pairs].sum(axis=1) > 2]
        for first, second in progress(pairs, "Pairs of groups"):
            rows = np.flatnonzero((groups.codes == first) | (groups.codes == second))
            partition = self._partition(rows, groups.sizes[[first, second]])
            records.append(OneWay(partition, self.design.among(rows)).record())
        names = {f"group{k + 1}": frames.labels(groups.index[pairs[:, k]]) for k in (0, 1)}
        return pd.concat([pd.DataFrame(names), pd.DataFrame(records)], axis=1)

    def pairwise(self, adjust: str | None) -> pd.DataFrame:
        self._check_permutations("pairwise")
        if len(alone := self.groups.index[self.groups.sizes == 1]) > 1:
            warn(f"Pairs of groups with one row each cannot be tested: {listed(alone)}.")
        return self._pairs.assign(p_adjusted=adjusted(self._pairs["p_value"].to_numpy(), adjust))

    def dispersion(self, distances: Floats, centre: str, bias_adjust: bool) -> pd.DataFrame:
        """Return Anderson's test: an ANOVA of the rows' distances from their group's centre."""
        self._check_permutations("dispersion")
        sizes = self.groups.sizes
        if bias_adjust:
            distances = distances * np.sqrt(ratio(sizes, sizes - 1.0))[self.groups.codes]
        means = self.groups.means(distances)
        residuals = FeaturePartition((distances - means[self.groups.codes])[:, None], sizes)
        if residuals.total <= _TIE * float(distances @ distances):
            raise DataError(
                f"In every group all rows are equally far from the {centre}, as in groups of two, "
                "so dispersions cannot be tested. Compare centroid_distances directly."
            )
        df1, df2 = len(sizes) - 1, len(distances) - len(sizes)
        f = float(sizes @ (means - distances.mean()) ** 2) / df1 / (residuals.total / df2)
        permuted = self.design.statistics(residuals.between, "Permutations")
        record = {
            "f": f,
            "df1": df1,
            "df2": df2,
            "p_value": tail_share(pseudo_f(permuted, residuals.total, sizes), f - MARGIN * (1 + f)),
            "permutations": self.design.reported,
            "p_anova": f_tail(f, df1, df2),
        }
        return pd.DataFrame([record])

    def remarks(self) -> list[str]:
        design = self.design
        if not design.asked:
            return ["With permutations=0 there is no p-value."]
        where = "" if design.strata is None else " within strata"
        how = f"rests on {design.count:,} permutations{where}"
        if design.exact:
            how = f"is exact: it counts all {design.reported:,} arrangements of the groups{where}"
        return [
            f"The p-value {how}. Groups that differ only in spread can make it small too; "
            "dispersion() tests that."
        ]
