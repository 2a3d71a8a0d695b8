"""The tests of an analysis of distance, as frames."""

from functools import cached_property, partial
from itertools import combinations
from typing import Any, cast

import numpy as np
import pandas as pd

from pybiplot._arrays import MARGIN, Floats, Integers, blocks, ratio
from pybiplot._design.p_values import adjusted
from pybiplot._design.permutations import PermutationOptions
from pybiplot._design.sampling import refuse_survey
from pybiplot._design.scheme import Design
from pybiplot._design.weights import as_count
from pybiplot._errors import DataError, joined, listed, mention, quoted, warn
from pybiplot._methods.groups.grouping import Groups, group_design
from pybiplot._methods.groups.normal_theory import f_tail
from pybiplot._progress import progress
from pybiplot._results import frames
from pybiplot._results.distance_words import space_sentences
from pybiplot._results.noted_tests import noted, permutation_words
from pybiplot._spaces.inertia import FeatureInertia, SumsOfSquares, indicators, of_cases
from pybiplot._spaces.kinds import Space
from pybiplot._spaces.permanova import SAME_SUM, AnovaRow, one_way, pseudo_f

_FEW_PLOTS = 6  # in a group
_ADJUSTMENTS = {"holm": "Holm's", "bonferroni": "Bonferroni's", "fdr": "Benjamini and Hochberg's"}


def _tested(squares: SumsOfSquares, design: Design) -> AnovaRow:
    return one_way("groups", squares, design, float(squares.roots @ squares.roots))


def _record(row: AnovaRow, total: float, design: Design) -> dict[str, Any]:
    return {
        "total": total,
        "between": row.inertia,
        "within": total - row.inertia,
        "r2": row.inertia / total if total > 0 else 0.0,
        "pseudo_f": float(row.pseudo_f[0]),
        "p_value": row.p_value,
        "permutations": design.reported if design.count else 0,
    }


def _f_of_pairs(values: Floats, weights: Floats, groups: int, labels: Integers) -> Floats:
    """Return the F of every two groups' values, in a row for each arrangement."""
    centred, (first, second) = values - values.mean(), np.triu_indices(groups, 1)
    members = indicators(labels, groups, weights)
    sizes, sums, squares = ((members @ centred**k).reshape(groups, -1).T for k in range(3))
    means, within = sums / sizes, squares - sums**2 / sizes
    between = (means[:, first] - means[:, second]) ** 2 / (
        1 / sizes[:, first] + 1 / sizes[:, second]
    )
    df = sizes[:, first] + sizes[:, second] - 2
    return pseudo_f(between, 1, within[:, first] + within[:, second], df, weights @ centred**2)


def _pair_names(frame: pd.DataFrame) -> str:
    names = zip(frame["group1"], frame["group2"], strict=True)
    return joined(f"{quoted(a)} and {quoted(b)}" for a, b in names)


def _adjustment_words(rule: str | None) -> str:
    return f"with {_ADJUSTMENTS[rule] if rule else 'no'} adjustment for the number of tests"


class DistanceTests:
    """The tests of one fit. Each is worked out on first use."""

    def __init__(self, space: Space, groups: Groups, options: PermutationOptions) -> None:
        self._space, self.groups, rows = space, groups, space.rows
        options.check_exchangeable(rows.source.sampling)
        self.scheme, self._cases = options.weighted_scheme(
            lambda _, name: rows.covariates[name], np.flatnonzero(rows.fitted), rows.weights
        )
        self.design = group_design(self.scheme, self._of_cases(groups.codes))

    def _of_cases(self, values: Any) -> Any:
        return values if self._cases is None else values[self._cases]

    @cached_property
    def overall(self) -> AnovaRow:
        return _tested(of_cases(self._space.inertia, self._cases), self.design)

    @property
    def method(self) -> str:
        """Return the sentence on where the p-values come from."""
        return permutation_words(self.scheme, self.design.exact)

    def noted(self, frame: pd.DataFrame, title: str, method: str) -> pd.DataFrame:
        return noted(frame, title, method, space_sentences(self._space))

    def record(self) -> dict[str, Any]:
        return _record(self.overall, self._space.inertia.total, self.design)

    def _check_permutations(self, caller: str) -> None:
        refuse_survey(self._space.rows.source.sampling, "A permutation test")
        if not self.design.asked:
            raise DataError(
                f"{caller} needs permutations, and the fit has {mention(permutations=0)}."
            )

    @cached_property
    def _pairs(self) -> pd.DataFrame:
        groups, labels, records = self.groups, self.design.labels, []
        pairs = np.array(list(combinations(range(len(groups)), 2)))
        pairs = pairs[groups.sizes[pairs].sum(axis=1) > 2]
        whole = of_cases(self._space.inertia, self._cases)
        for first, second in progress(pairs, "Pairs of groups"):
            rows = np.flatnonzero((labels == first) | (labels == second))
            design = self.scheme.of_rows(rows).design((labels[rows] == second).astype(np.intp))
            squares = whole.among(rows)
            records.append(_record(_tested(squares, design), squares.total, design))
        names = {f"group{k + 1}": frames.labels(groups.index[pairs[:, k]]) for k in (0, 1)}
        return pd.concat([pd.DataFrame(names), pd.DataFrame(records)], axis=1)

    def pairwise(self, adjust: str | None) -> pd.DataFrame:
        self._check_permutations("pairwise")
        if len(alone := self.groups.index[self.groups.sizes <= 1]) > 1:
            warn(f"Pairs of groups with one row each cannot be tested: {listed(alone)}.")
        pairs = self._pairs
        if len(apart := pairs[pairs["p_value"].isna()]):
            warn(
                "These groups share none of the strata, so they get no p-value, and do not count "
                f"in the adjustment: {_pair_names(apart)}."
            )
        return self.noted(
            pairs.assign(p_adjusted=adjusted(pairs["p_value"].to_numpy(), adjust)),
            "Pairwise PERMANOVA",
            f"Every two of {self.groups.in_words()} were compared by PERMANOVA (Anderson 2001), "
            f"{_adjustment_words(adjust)}. {permutation_words(self.scheme, True)}",
        )

    def _spreads(self, distances: Floats, centre: str, bias_adjust: bool) -> tuple[Floats, str]:
        """Return the distances to test, and the words for them."""
        self._check_permutations("dispersion")
        about = f"about their {'spatial medians' if centre == 'median' else 'centroids'}"
        if not bias_adjust:
            return distances, about
        factors = np.sqrt(ratio(self.groups.sizes, self.groups.sizes - 1.0))
        return distances * factors[self.groups.codes], f"{about}, adjusted for bias"

    def dispersion(self, distances: Floats, centre: str, bias_adjust: bool) -> pd.DataFrame:
        """Return Anderson's test: an ANOVA of the rows' distances from their group's centre."""
        distances, about = self._spreads(distances, centre, bias_adjust)
        groups, sizes, roots = self.groups, self.groups.sizes, np.sqrt(self.groups.weights)
        means = groups.means(distances)
        residuals = FeatureInertia((roots * (distances - means[groups.codes]))[:, None], roots)
        if residuals.total <= SAME_SUM * float(groups.weights @ distances**2):
            raise DataError(
                f"In every group all rows are equally far from the {centre}, as in groups of two, "
                "so dispersions cannot be tested. Compare centroid_distances directly."
            )
        df1, df2 = len(sizes) - 1, as_count(sizes.sum() - len(sizes))
        between = sizes @ (means - sizes @ means / sizes.sum()) ** 2
        f = float(pseudo_f(between, df1, residuals.total, df2, 0.0))
        moved, of_plots = residuals, self.scheme.is_of_plots(self.design.labels)
        if of_plots or self.scheme.within == "series":
            # Where rows depend on each other, the groups' means took much from the residuals.
            moved = FeatureInertia((roots * distances)[:, None], roots)
        if of_plots:
            self._doubt_few_plots(centre)
        permuted = _tested(of_cases(moved, self._cases), self.design).pseudo_f[1:]
        record = {
            "f": f,
            "df1": df1,
            "df2": df2,
            "p_value": AnovaRow("groups", df1, between, np.append(f, permuted)).p_value,
            "permutations": self.design.reported,
            "p_anova": f_tail(f, df1, df2),
        }
        return self.noted(
            pd.DataFrame([record]),
            "Dispersion (PERMDISP)",
            f"The dispersions of {groups.in_words()} were compared by PERMDISP (Anderson 2006), "
            f"{about}. {self.method}",
        )

    def pairwise_dispersion(
        self, distances: Floats, centre: str, bias_adjust: bool, adjust: str | None
    ) -> pd.DataFrame:
        """Return the same test of every two groups, with all rows' distances permuted together."""
        distances, about = self._spreads(distances, centre, bias_adjust)
        groups, design, pairs = self.groups, self.design, np.triu_indices(len(self.groups), 1)
        if self.scheme.is_of_plots(design.labels):
            self._doubt_few_plots(centre)
        weights = groups.weights if self._cases is None else np.ones(len(self._cases))
        f_of = partial(_f_of_pairs, self._of_cases(distances), weights, len(groups))
        [f], df2 = f_of(design.labels[None]), groups.sizes[pairs[0]] + groups.sizes[pairs[1]] - 2
        reached = sum(
            (f_of(batch[part]) >= f * (1 - MARGIN) - MARGIN).sum(axis=0)
            for batch in design.batches("Permutations")
            for part in blocks(len(batch), len(f))
        )
        tested = np.isfinite(f) & (groups.sizes[np.array(pairs)] > 1).all(axis=0)
        f, p_values = np.where(tested, [f, (1 + reached) / (1 + design.count)], np.nan)
        frame = pd.DataFrame(
            {f"group{k + 1}": frames.labels(groups.index[pairs[k]]) for k in (0, 1)}
        ).assign(
            f=f,
            df1=1,
            df2=df2,
            p_value=p_values,
            permutations=design.reported,
            p_anova=[f_tail(own, 1, df) for own, df in zip(f, df2, strict=True)],
            p_adjusted=adjusted(p_values, adjust),
        )
        if not tested.all():
            warn(
                "These pairs get no p-value, since a group has one row, or in both all rows are "
                f"equally far from the {centre}: {_pair_names(frame[~tested])}."
            )
        return self.noted(
            frame,
            "Pairwise dispersion (PERMDISP)",
            f"The dispersions of every two of {groups.in_words()} were compared by PERMDISP "
            f"(Anderson 2006), {about}, {_adjustment_words(adjust)}. {self.method}",
        )

    def _doubt_few_plots(self, centre: str) -> None:
        firsts = np.unique(cast(Integers, self.scheme.plots), return_index=True)[1]
        few = np.bincount(self.design.labels[firsts]) < _FEW_PLOTS
        if few.any() and centre == "centroid":
            warn(
                f"With fewer than {_FEW_PLOTS} plots in {listed(self.groups.index[few])}, the test "
                f"about centroids rejects too often. Pass {mention(center='median')}."
            )

    def remarks(self) -> list[str]:
        design = self.design
        if not design.asked:
            return ["With permutations=0 there is no p-value."]
        where = self.scheme.describe(design.labels)
        how = f"rests on {design.count:,} permutations{where}"
        if design.exact:
            how = f"is exact: it counts all {design.reported:,} arrangements of the groups{where}"
        return [
            f"The p-value {how}. Groups that differ only in spread can make it small too; "
            "dispersion() tests that."
        ]
