"""How often each test rejects a null hypothesis that is true."""

import warnings
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

import pybiplot as pb
from benchmarks.constrained import null_p_values
from benchmarks.measure import table
from r_reference.cases.survey import ITEMS, respondents

_RUNS, _PERMUTATIONS, _LEVEL = 2_000, 199, 0.05
Draw = dict[str, Any]  # by test: a p-value, or several that each hold the level


def _normal(random: np.random.Generator, rows: int, columns: int) -> pd.DataFrame:
    return pd.DataFrame(random.normal(size=(rows, columns))).add_prefix("x")


def of_groups(random: np.random.Generator) -> Draw:
    data, groups = _normal(random, 60, 4), np.repeat(list("abc"), [14, 20, 26])
    aod = pb.aod(data, groups, permutations=_PERMUTATIONS, random_state=random)
    cva, centroids = pb.cva(data, groups), aod.dispersion()
    pairs = aod.dispersion(center="median", pairwise=True)
    manova = cva.manova.set_index("test")["p_value"]
    return {
        "`aod`": aod.test["p_value"],
        "Any of its `pairwise`, with Holm's adjustment": aod.pairwise()["p_adjusted"].min(),
        "`dispersion` about centroids": centroids["p_value"],
        "Its `p_anova`": centroids["p_anova"],
        "`dispersion` about medians": aod.dispersion(center="median")["p_value"],
        "Any pair of those, with Holm's adjustment": pairs["p_adjusted"].min(),
        **{f"`cva`'s MANOVA: {name}": p for name, p in manova.items()},
        "Box's M": cva.covariance_test["p_value"],
        "Any of the `contrasts`": 1.0 - cva.contrasts()["significant"].any(),
    }


def of_communities(random: np.random.Generator) -> Draw:
    """Return the tests of counts of ten species, from rare to common, in unequal groups."""
    counts = random.poisson(np.geomspace(0.2, 20, 10) * random.lognormal(size=(30, 10)))
    groups = np.repeat(list("abc"), [6, 10, 14])
    test: dict[str, Any] = {"permutations": _PERMUTATIONS, "random_state": random}
    marks = pb.indicators(counts, groups, **test)
    return {
        "`anosim`": pb.anosim(counts, groups, distance="bray_curtis", **test)["p_value"],
        "`simper`": pb.simper(counts, groups, **test)["p_value"],
        "`indicators`": marks["p_value"],
        "Any of its `p_adjusted`": marks["p_adjusted"].min(),
    }


def of_two_tables(random: np.random.Generator) -> Draw:
    a, b = _normal(random, 30, 4), _normal(random, 30, 3)
    first, second = pb.pca(a), pb.pca(b)
    test: dict[str, Any] = {"permutations": _PERMUTATIONS, "random_state": random}
    beside = b[["x0"]].set_axis(["number"], axis=1).assign(factor=np.arange(30) % 3 == 0)
    fitted = pb.envfit(first, beside, **test).groupby("variable")["p_value"].first()
    between = [pb.distances(own, metric="euclidean") for own in (a, b, _normal(random, 30, 2))]
    return {
        "`envfit` of a number": fitted["number"],
        "`envfit` of levels": fitted["factor"],
        "`mantel`": pb.mantel(*between[:2], **test)["p_value"],
        "`mantel`, given a third matrix": pb.mantel(*between[:2], given=between[2], **test)[
            "p_value"
        ],
        "Procrustes' `test`": pb.procrustes(first, second).test(**test)["p_value"],
        "`coinertia`": pb.coinertia(first, second, **test).test["p_value"],
        "`parallel_analysis`, first dimension": pb.parallel_analysis(first, a, **test)["p_value"][
            0
        ],
    }


def of_one_table(random: np.random.Generator) -> Draw:
    shares = np.outer([0.1, 0.2, 0.3, 0.4], [0.2, 0.3, 0.5])
    ca = pb.ca(random.multinomial(300, shares.ravel()).reshape(shares.shape))
    noise = _normal(random, 200, 6)
    factors = pb.factor_analysis(noise + random.normal(size=(200, 1)), n_components=1, n_starts=1)
    return {
        "`ca`'s chi-square": ca.test["p_value"],
        "Its `simulate_test`": ca.simulate_test(simulations=199, random_state=random)["p_value"],
        "`factor_analysis`'s `test`": factors.test["p_value"],
        "Its `sphericity`": pb.factor_analysis(noise, n_components=1, n_starts=1).sphericity[
            "p_value"
        ],
    }


def of_descriptions(
    design: Sequence[int], random: np.random.Generator, surveyed: bool = True
) -> Draw:
    """Return the tests of two columns that are unrelated to a map, under a sample's `design`."""
    data, clustered = respondents(random, *design), design[2] > 1
    survey = pb.Survey("weight", strata="region", psu="school" if clustered else None)
    beside = ["age", "party"]
    columns = [*ITEMS, *beside, *(["weight", "region", "school"][: 2 + clustered] * surveyed)]
    fit = pb.pca(data[columns], supplementary=beside, row_weights=survey if surveyed else None)
    lines = fit.describe().query("variable in @beside").groupby("statistic")["p_value"]
    profiles = pb.cluster(fit, 3).describe().groupby("variable")["p_value"]
    found = {
        "`describe`: a number": lines.get_group("correlation"),
        "`describe`: a categorical column": lines.get_group("eta2"),
        "`describe` and `test_values`: a level": lines.get_group("estimate"),
        "`Clusters.describe`: a number": profiles.get_group("age"),
        "`Clusters.describe`: a level": profiles.get_group("party"),
    }
    if surveyed:
        fitted = pb.envfit(fit, beside).groupby("variable")["p_value"].first()
        found |= {"`envfit` of a number": fitted["age"], "`envfit` of levels": fitted["party"]}
    return found


def of_profiles(random: np.random.Generator) -> Draw:
    """Return whether the sentences find anything in noise that is skewed, or has rare levels."""
    shares = 0.5 ** np.arange(1, 7)
    levels = random.choice(list("abcdef"), (150, 5), p=shares / shares.sum())
    data = np.exp(_normal(random, 150, 5)).join(pd.DataFrame(levels).add_prefix("f"))
    return {
        f"`profile`'s sentences: of {noun}": 1.0 * ("with none" in repr(pb.profile(data, by)))
        for noun, by in (("a skewed number", "x0"), ("unequal groups", "f0"))
    }


def of_cross_tables(design: Sequence[int], random: np.random.Generator) -> Draw:
    """Return the tests of two categories that are unrelated, under a sample's `design`."""
    data = respondents(random, *design)
    cut = {"four": pd.qcut(data["a"], 4), "rare": pd.cut(data["b"], [-np.inf, 0, 2.8, np.inf])}
    survey = pb.Survey(data["weight"], strata=data["region"], psu=data["school"])
    found = pb.profile(pd.DataFrame(cut), data["party"], row_weights=survey).variables
    chances = found.set_index("variable")["p_value"]
    return {
        "`profile`: two categories": chances["four"],
        "`profile`: the same, with a rare level": chances["rare"],
    }


def _with_regions(design: Sequence[int], random: np.random.Generator) -> Draw:
    """Add whether each level's 95% region misses the centre, where its true mean lies."""
    data = respondents(random, *design)
    survey = pb.Survey("weight", strata="region", psu="school")
    data["income"] = np.exp(data["age"])
    fit = pb.pca(data, supplementary=["age", "party", "income"], row_weights=survey)
    skewed = fit.describe().query("variable == 'income'")["p_value"]
    found = pb.bootstrap(fit, data, replicates=_PERMUTATIONS, random_state=random).ellipses(
        "levels"
    )
    turned = (found["dim1"] + 1j * found["dim2"]) * np.exp(-1j * np.radians(found["angle"]))
    inside = np.hypot(np.real(turned) / found["major"], np.imag(turned) / found["minor"]) <= 1
    return of_descriptions(design, random) | {
        "`describe`: a log-normal number": skewed,
        "A level's bootstrap region misses": 1.0 * inside,
    }


def _of_weighted_noise(random: np.random.Generator) -> Draw:
    data = respondents(random, 1, 300, 1)
    items, survey = data[["age", "party", "c"]], pb.Survey(data["weight"])
    fit = pb.biplot(items, metrics="famd", row_weights=survey)
    found = pb.parallel_analysis(fit, items, permutations=99, random_state=random)
    return {"`parallel_analysis` under a `Survey` of weights alone": found["p_value"][0]}


def rejected(draw: Callable[[np.random.Generator], Draw], runs: int) -> pd.Series:
    """Return the share of each test's p-values that reach the level, over seeded runs."""
    random = np.random.default_rng(0)
    with warnings.catch_warnings(action="ignore", category=pb.DataWarning):
        each = [
            {name: np.mean(np.ravel(p) <= _LEVEL) for name, p in draw(random).items()}
            for _ in range(runs)
        ]
    return pd.DataFrame(each).mean()


def report(only: str) -> str:
    draws: dict[str, Callable[[np.random.Generator], Draw]] = {
        "terms": partial(null_p_values, permutations=_PERMUTATIONS),
        "groups": of_groups,
        "communities": of_communities,
        "two tables": of_two_tables,
        "one table": of_one_table,
        "descriptions": partial(of_descriptions, (1, 100, 1), surveyed=False),
        "profiles": of_profiles,
        "weighted noise": _of_weighted_noise,
    }
    lines = (
        [str(name), f"{share:.3f}"]
        for title, draw in draws.items()
        if only in title
        for name, share in rejected(draw, _RUNS).items()
    )
    return table(["Test", "Rejected at 0.05"], lines)


DESIGNS = {  # strata, units in each, and rows in a unit
    "300 rows, weights alone": (1, 300, 1),
    "5 strata of 8 units of 10": (5, 8, 10),
    "15 strata of 2 units of 20": (15, 2, 20),
}


def under_surveys(only: str) -> str:
    draws = _with_regions, of_cross_tables
    found = pd.DataFrame(
        {
            name: pd.concat(rejected(partial(draw, design), _RUNS // 2) for draw in draws)
            for name, design in DESIGNS.items()
            if only in name
        }
    )
    lines = ([str(name), *(f"{share:.3f}" for share in own)] for name, own in found.iterrows())
    return table(["Test", *found.columns], lines)
