"""Distances against daisy, vegdist and dist.binary; their maps against wcmdscale, metaMDS and
sammon."""

import warnings
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, get_args

import numpy as np
import pandas as pd
from scipy.spatial.distance import squareform

import pybiplot as pb
from pybiplot._engine.stress import Criterion
from pybiplot._metrics.rows.by_name import NUMERIC
from pybiplot._metrics.rows.coefficients import COEFFICIENTS
from pybiplot._r import plain
from pybiplot._r.aligned import alignment
from pybiplot._r.compare import Answer, Comparison, formula, package
from pybiplot._r.distances import in_r, packages_for, reference
from pybiplot._r.session import call
from r_reference.case import Case, crosscheck_case, random_mixed

SCRIPT = Path(__file__).with_suffix(".R")


def _quiet(function: Callable[..., Any], *args: Any, **options: Any) -> Callable[[], Any]:
    """Missing cells and negative eigenvalues are in these cases on purpose."""

    def run() -> Any:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", pb.DataWarning)
            return function(*args, **options)

    return run


def distances(name: str, data: pd.DataFrame, metric: str, **options: Any) -> Case:
    def ask() -> Answer:
        gower: dict[str, Any] = {}
        if "asymmetric" in options:
            gower["asymmetric"] = data.columns.get_indexer(options["asymmetric"]) + 1
            gower["weights"] = [options["weights"].get(column, 1.0) for column in data]
        table = plain.with_zeros(data, options.get("missing"))
        columns = [series for _, series in table.items()]
        return {"distances": squareform(in_r(columns, metric, **gower))}

    def compare(answer: Answer) -> Iterator[Comparison]:
        ours = _quiet(pb.distances, data, metric=metric, **options)()
        source = (
            formula("its definition") if metric == "jensen_shannon" else package(reference(metric))
        )
        yield Comparison("distances", source, squareform(ours), answer["distances"])

    return Case(f"distances-{name}", packages_for(metric), ask, compare)


def pcoa(name: str, matrix: Any, **options: Any) -> Case:
    return crosscheck_case(f"pcoa-{name}", ("vegan",), _quiet(pb.pcoa, matrix, **options), matrix)


def mds(name: str, matrix: Any, method: str) -> Case:
    packages = {"nonmetric": ("vegan",), "metric": (), "sammon": ("MASS",)}[method]
    fit = _quiet(pb.mds, matrix, method=method)
    return crosscheck_case(f"mds-{method}-{name}", packages, fit, matrix)


def biplot(name: str, packages: tuple[str, ...], data: pd.DataFrame, **options: Any) -> Case:
    fit = _quiet(pb.biplot, data, **options)
    return crosscheck_case(f"biplot-distance-{name}", packages, fit, data)


def bray_trajectories(data: pd.DataFrame) -> Case:
    columns, values = [0, 10, 16], [0.0, 2.5, 9.0]

    def ask() -> Answer:
        return call(SCRIPT, "bray_trajectories", data.to_numpy(), np.add(columns, 1), values)

    def compare(answer: Answer) -> Iterator[Comparison]:
        fit = _quiet(pb.biplot, data, distance="bray_curtis")()
        turn = alignment(fit.rows, answer["rows"], answer["eigenvalues"])
        paths = pd.concat(fit.trajectory(name, values) for name in data.columns[columns])
        theirs = answer["trajectories"] @ turn
        source = formula("the paper's pseudo-samples")
        yield Comparison("trajectories", source, paths[["dim1", "dim2"]], theirs)

    return Case("biplot-distance-trajectories", ("vegan",), ask, compare)


def _counts(seed: int, rows: int, columns: int) -> pd.DataFrame:
    """Species along two gradients."""
    random = np.random.RandomState(seed)
    sites, optima = random.normal(size=(rows, 1, 2)), random.normal(size=(columns, 2))
    return pd.DataFrame(random.poisson(0.5 + 12 * np.exp(-((sites - optima) ** 2).sum(axis=2) / 2)))


_DUNE, _ENV = pb.datasets.load("dune"), pb.datasets.load("dune_env")
_ROADS, _ARRESTS = pb.datasets.load("eurodist"), pb.datasets.load("usarrests")
_FEW = _DUNE.iloc[::2].loc[:, lambda frame: frame.any()].assign(everywhere=2)
_SIGNED = _ARRESTS.iloc[:10] - _ARRESTS.median()
_SPECIAL = {"aitchison": _FEW + 0.5, "mahalanobis": _SIGNED}
_GAPPY = random_mixed(3, 14).assign(constant=1.0, wet=np.arange(14) % 3 == 0)
_GAPPY = _GAPPY.mask(np.random.RandomState(4).uniform(size=_GAPPY.shape) < 0.15)
_ASYMMETRIC = _GAPPY.astype({"grazed": float, "wet": float})
_BRAY = pb.distances(_DUNE, metric="bray_curtis")
_WEIGHTS = np.random.RandomState(7).uniform(0.2, 3, 20)
# Over 500 rows take Lanczos.
_LARGE = pb.distances(_counts(5, 510, 12), metric="bray_curtis")

CASES = [
    *(distances(metric, _SPECIAL.get(metric, _FEW), metric) for metric in NUMERIC),
    *(distances(metric, _FEW > 0, metric) for metric in COEFFICIENTS),
    distances("canberra-signed", _SIGNED, "canberra"),
    distances("mahalanobis-singular", _SIGNED.assign(total=_SIGNED.sum(axis=1)), "mahalanobis"),
    distances("gower-dune", _ENV, "gower"),
    distances("gower-missing", _GAPPY, "gower"),
    distances(
        "gower-asymmetric",
        _ASYMMETRIC,
        "gower",
        asymmetric=["grazed", "wet"],
        weights={"mass": 2.5, "soil": 0.5, "wet": 3.0},
    ),
    distances("zeros", _FEW.mask(_FEW == 0), "bray_curtis", missing="zero"),
    pcoa("similarities", 1 - _BRAY, similarity=True),
    pcoa("eurodist", _ROADS, n_components=3),
    pcoa("weighted", _BRAY, row_weights=_WEIGHTS),
    *(pcoa(name, _BRAY, correction=name) for name in ("lingoes", "cailliez", "sqrt")),
    pcoa("weighted-cailliez", _BRAY, correction="cailliez", row_weights=_WEIGHTS),
    pcoa("lanczos", _LARGE, n_components=1),
    pcoa("lanczos-lingoes", _LARGE, n_components=1, correction="lingoes"),
    *(mds("dune", _BRAY, method) for method in get_args(Criterion)),
    *(mds("eurodist", _ROADS, method) for method in get_args(Criterion)),
    mds("ties", pb.distances(_counts(6, 40, 15) > 2, metric="hamming"), "nonmetric"),
    mds("equal-rows", pb.distances(_DUNE.iloc[[0, 0, *range(12)]], metric="chord"), "sammon"),
    biplot("bray", ("vegan",), _DUNE, distance="bray_curtis", row_weights=_WEIGHTS),
    biplot("jaccard", ("ade4", "vegan"), _DUNE > 0, distance="jaccard"),
    biplot("gower", ("cluster", "vegan"), _ENV, distance="gower", method="nonmetric"),
    biplot("sammon", ("MASS", "cluster"), _ENV, method="sammon"),
    bray_trajectories(_DUNE),
]
