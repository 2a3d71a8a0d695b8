"""Mantel's test, the Procrustes test and dispersions about medians, against vegan."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import pybiplot as pb
from pybiplot._r.compare import Answer, Comparison, compare_p_values, package
from pybiplot._r.session import call
from r_reference.case import Case, quietly
from r_reference.cases.groups import shuffles

SCRIPT = Path(__file__).with_suffix(".R")
_OPTIM_STOP = 1e-4  # betadisper's optimiser stops when the sum of distances hardly falls


def correlated(name: str, *matrices: pd.DataFrame) -> Case:
    # Rounded, so that the last digit decides no tie between ranks.
    a, b, given = (matrix.round(10) for matrix in matrices)
    moves = shuffles(len(a))

    def compare(answer: Answer) -> Iterator[Comparison]:
        for key, (statistic, p_value) in answer.items():
            *partial, method = key.split()
            options: dict[str, Any] = {"method": method, "given": given if partial else None}
            test = pb.mantel(a, b, permutations=moves, **options)
            reference = package("vegan::mantel.partial" if partial else "vegan::mantel")
            yield Comparison(key, reference, test["statistic"], statistic)
            yield compare_p_values(f"p of {key}", reference, test["p_value"], p_value)

    def ask() -> Answer:
        return call(SCRIPT, "mantel_tests", *(m.to_numpy() for m in (a, b, given)), moves + 1)

    return Case(f"mantel-{name}", ("vegan",), ask, compare)


def matched(name: str, a: np.ndarray, b: np.ndarray) -> Case:
    moves, reference = shuffles(len(a)), package("vegan::protest")

    def compare(answer: Answer) -> Iterator[Comparison]:
        test = pb.procrustes(a, b).test(permutations=moves)
        yield Comparison("statistic", reference, test["statistic"], answer["statistic"])
        yield compare_p_values("p-value", reference, test["p_value"], answer["p_value"])

    def ask() -> Answer:
        return call(SCRIPT, "procrustes_test", a, b, moves + 1)

    return Case(f"procrustes-test-{name}", ("vegan",), ask, compare)


def dispersed(
    name: str, data: pd.DataFrame, groups: pd.Series, distances: pd.DataFrame, **options: Any
) -> Case:
    moves, reference = shuffles(len(data)), package("vegan::betadisper")

    def compare(answer: Answer) -> Iterator[Comparison]:
        fit = quietly(pb.aod, data, groups, permutations=moves, **options)
        for key in ("adjusted", "plain"):
            test = quietly(fit.dispersion, center="median", bias_adjust=key == "adjusted")
            ours = test[["p_value", "p_anova"]]
            yield Comparison(f"{key} F", reference.derived, test["f"], answer[key][0])
            yield compare_p_values(f"{key} p", reference.derived, ours, answer[key][1:])
        yield Comparison("F about medians", reference, test["f"], answer["usual"], _OPTIM_STOP)

    def ask() -> Answer:
        return call(SCRIPT, "about_medians", distances.to_numpy(), groups, moves + 1)

    return Case(f"aod-median-{name}", ("vegan",), ask, compare)


def _apart(table: pd.DataFrame) -> pd.DataFrame:
    return pb.distances(table, metric="euclidean")


_DUNE, _ENV = pb.datasets.load("dune"), pb.datasets.load("dune_env")
_IRIS, _ARRESTS = pb.datasets.load("iris"), pb.datasets.load("usarrests")
_BRAY, _SETOSA = pb.distances(_DUNE, metric="bray_curtis"), _IRIS.iloc[:50, :4]
_MIXED, _FLOWERS = _ENV.drop(columns="Use"), _IRIS.iloc[::2]
_ALPHABET = pd.Series(pd.Categorical(np.arange(50) // 20), _ARRESTS.index)

# The pairs are weakly related, so that their p-values could be wrong.
CASES = [
    correlated("dune", _BRAY, _apart(_ENV[["A1"]]), _apart(_ENV[["Moisture"]].astype(int))),
    correlated("iris", *(_apart(_SETOSA.iloc[:, [column]]) for column in (1, 2, 3))),
    correlated("usarrests", *(_apart(_ARRESTS[[c]]) for c in ("assault", "urban", "rape"))),
    matched("dune", _DUNE.to_numpy()[:, 10:13], _DUNE.to_numpy()[:, 26:29]),
    matched("iris", _SETOSA.to_numpy()[:, :2], _SETOSA.to_numpy()[:, 2:]),
    matched("usarrests", _ARRESTS.to_numpy()[:25, :2], _ARRESTS.to_numpy()[25:, 2:]),
    dispersed("dune", _DUNE, _ENV["Management"], _BRAY, distance="bray_curtis"),
    dispersed(
        "gower", _MIXED, _ENV["Use"], pb.distances(_MIXED, metric="gower") ** 0.5, metrics="gower"
    ),
    dispersed(
        "iris", _FLOWERS.iloc[:, :4], _FLOWERS["species"], _apart(_FLOWERS.iloc[:, :4]), scale=None
    ),
    dispersed("usarrests", _ARRESTS, _ALPHABET, _apart(_ARRESTS), scale=None),
]
