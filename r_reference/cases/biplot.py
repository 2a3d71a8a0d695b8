"""The generalised biplot against daisy, cmdscale, wcmdscale, FAMD and the paper's definition."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any, cast

import numpy as np
import pandas as pd

import pybiplot as pb
from pybiplot._r.aligned import alignment
from pybiplot._r.compare import Answer, Comparison, Reference, formula, package
from pybiplot._r.session import call
from pybiplot._results.model import PartName
from r_reference.case import Case, crosscheck_case, quietly, random_mixed, with_gaps

SCRIPT = Path(__file__).with_suffix(".R")
_FAMD = package("FactoMineR::FAMD")
DIMS = ["dim1", "dim2", "dim3"]


def _map(fit: Any, answer: Answer, reference: Reference) -> Iterator[Comparison]:
    turn = alignment(fit.rows, answer["rows"], answer["eigenvalues"])
    yield Comparison("eigenvalues", reference, fit.eigenvalues["eigenvalue"], answer["eigenvalues"])
    yield Comparison("total inertia", reference.derived, fit.total_inertia, answer["total"])
    yield Comparison("rows", reference, fit.rows, answer["rows"] @ turn)


def gower(name: str, data: pd.DataFrame) -> Case:
    def compare(answer: Answer) -> Iterator[Comparison]:
        fit = pb.biplot(data, metrics="gower", n_components=3)
        return _map(fit, answer, package("cluster::daisy + cmdscale"))

    def ask() -> Answer:
        return call(SCRIPT, "gower_cmdscale", data, 3)

    return Case(f"biplot-gower-{name}", ("cluster",), ask, compare)


def _weights(data: pd.DataFrame) -> np.ndarray:
    return np.random.RandomState(7).uniform(0.2, 3, len(data))


def weighted(name: str, data: pd.DataFrame) -> Case:
    def compare(answer: Answer) -> Iterator[Comparison]:
        fit = pb.biplot(data, metrics="gower", row_weights=_weights(data), n_components=3)
        return _map(fit, answer, package("vegan::wcmdscale"))

    def ask() -> Answer:
        return call(SCRIPT, "gower_wcmdscale", data, 3, _weights(data))

    return Case(f"biplot-weighted-{name}", ("cluster", "vegan"), ask, compare)


def famd(name: str, data: pd.DataFrame, weights: np.ndarray) -> Case:
    def compare(answer: Answer) -> Iterator[Comparison]:
        fit = pb.biplot(data, metrics="famd", row_weights=weights, n_components=3)
        yield from _map(fit, answer, _FAMD)
        for key, part, measure in [
            ("row_cos2", "rows", "cos2"),
            ("row_contributions", "rows", "contribution"),
            ("variable_contributions", "variables", "contribution"),
            ("level_contributions", "levels", "contribution"),
        ]:
            ours = fit.tidy(cast(PartName, part))[measure].to_numpy().reshape(-1, 3)
            yield Comparison(key.replace("_", " "), _FAMD, ours, answer[key])

    def ask() -> Answer:
        return call(SCRIPT, "famd", data, 3, weights)

    return Case(f"biplot-famd-{name}", ("FactoMineR",), ask, compare)


def pseudo_samples(name: str, data: pd.DataFrame, metrics: dict[str, Any]) -> Case:
    # Values between the observed ones, and beyond them.
    numbers = data.select_dtypes("number")
    values = {c: np.linspace(0.5, 1.2, 6) * numbers[c].max() for c in numbers}

    def compare(answer: Answer) -> Iterator[Comparison]:
        reference = formula("the paper's pseudo-samples")
        fit = pb.biplot(data, metrics=metrics, n_components=3)
        yield from _map(fit, answer, reference)
        turn = alignment(fit.rows, answer["rows"], answer["eigenvalues"])
        paths = pd.concat(fit.trajectory(column, at) for column, at in values.items())
        yield Comparison("levels", reference, fit.levels[DIMS], answer["levels"] @ turn)
        yield Comparison("trajectories", reference, paths[DIMS], answer["trajectories"] @ turn)

    def ask() -> Answer:
        at = {str(column): values.get(column) for column in data}
        return call(SCRIPT, "pseudo_samples", data, 3, [metrics[c] for c in data], at)

    return Case(f"biplot-pseudo-samples-{name}", (), ask, compare)


def refitted(name: str, data: pd.DataFrame, **options: Any) -> Case:
    def fit() -> pb.Ordination:
        return quietly(pb.biplot, data, n_components=3, **options)

    return crosscheck_case(f"biplot-crosscheck-{name}", ("cluster", "vegan"), fit, data)


_DUNE, _IRIS = pb.datasets.load("dune_env"), pb.datasets.load("iris")
# The small table takes the cross-product solver, and the large one Lanczos.
_SMALL, _LARGE = random_mixed(1, 40), random_mixed(2, 200)
_EVERY_METRIC = {
    "length": "sqrt_l1",
    "mass": "clark",
    "count": "euclidean",
    "grade": "ordinal",
    "soil": "chisquare",
    "grazed": "matching",
}
_WARPED = {
    "mass": "log",
    "count": "rank",
    "length": pb.Metric.cyclic(3),
    "grade": pb.Metric.cyclic(6),
}
_WORDED = _SMALL.assign(
    id=range(40),
    soil=_SMALL["soil"].map({"clay": "low", "loam": "medium", "sand": "high"}),
    month=np.array(["Jan", "Mar", "Apr", "Oct", "Dec"])[np.arange(40) % 5],
)
_FIGURE_4 = dict.fromkeys(_DUNE, "matching") | {"A1": "sqrt_l1", "Manure": "sqrt_l1"}

CASES = [
    gower("dune", _DUNE),
    gower("iris", _IRIS),
    gower("random", _LARGE),
    weighted("dune", _DUNE),
    weighted("random", _LARGE),
    famd("dune", _DUNE, np.ones(len(_DUNE))),
    famd("random", _SMALL, _weights(_SMALL)),
    pseudo_samples("dune", _DUNE.assign(A1=np.log(_DUNE["A1"])).astype({"Manure": int}), _FIGURE_4),
    pseudo_samples("small", _SMALL, _EVERY_METRIC),
    pseudo_samples("large", _LARGE, _EVERY_METRIC),
    refitted("inferred", _DUNE),
    refitted("gower", _DUNE, metrics="gower", supplementary=["Use"]),
    refitted("famd", _SMALL, metrics="famd", row_weights=_weights(_SMALL)),
    refitted(
        "scales", _SMALL, scale={"length": "std", "mass": None, "count": 3}, weights={"soil": 2}
    ),
    refitted("centred", with_gaps(_SMALL, 3), metrics=_EVERY_METRIC, weights="equal"),
    refitted("levelled", with_gaps(_SMALL, 4), missing="level", scale="std"),
    refitted("dropped", with_gaps(_SMALL, 5), missing="drop", row_weights="count"),
    refitted("warped", _SMALL, metrics=_WARPED, scale="std"),
    refitted(
        "warped-weighted", with_gaps(_SMALL, 6), metrics=_WARPED, row_weights=_weights(_SMALL)
    ),
    refitted("zeros", with_gaps(_SMALL, 7), missing="zero"),
    refitted("auto", _WORDED, metrics="auto"),
]
