"""Principal components against prcomp, vegan's rda and FactoMineR's PCA."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import pybiplot as pb
from pybiplot._metrics.terms import ScaleRule
from pybiplot._r.aligned import alignment
from pybiplot._r.compare import Answer, Comparison, package
from pybiplot._r.session import call
from r_reference.case import Case, crosscheck_case, quietly, random_mixed

SCRIPT = Path(__file__).with_suffix(".R")
ARRESTS, DUNE = pb.datasets.load("usarrests"), pb.datasets.load("dune")
MIXED = random_mixed(11, 25).assign(width=np.random.RandomState(1).normal(size=25))
NUMBERS = MIXED[["length", "mass", "count", "width", "grazed"]]
WIDE = pd.DataFrame(np.random.RandomState(2).normal(size=(8, 320)).cumsum(axis=1))


def prcomp(name: str, data: pd.DataFrame, **options: Any) -> Case:
    return crosscheck_case(
        f"pca-prcomp-{name}", (), partial(quietly, pb.pca, data, **options), data
    )


def rda(name: str, data: pd.DataFrame, scale: ScaleRule) -> Case:
    def compare(answer: Answer) -> Iterator[Comparison]:
        fit, reference = pb.pca(data, scale=scale), package("vegan::rda")
        turn = alignment(fit.rows, answer["rows"], answer["eigenvalues"])
        yield Comparison("eigenvalues", reference, fit.spectrum.iloc[:2], answer["eigenvalues"])
        yield Comparison("total inertia", reference, fit.total_inertia, answer["total"])
        yield Comparison("rows", reference, fit.rows, answer["rows"] @ turn)
        yield Comparison("columns", reference, fit.columns, answer["columns"] @ turn)

    ask = partial(call, SCRIPT, "by_rda", data, scale is not None, 2)
    return Case(f"pca-rda-{name}", ("vegan",), ask, compare)


def new_rows() -> Case:
    old, new = ARRESTS.iloc[:20], ARRESTS.iloc[20:30]

    def compare(answer: Answer) -> Iterator[Comparison]:
        fit = pb.pca(old)
        turn = alignment(fit.rows, answer["rows"], answer["eigenvalues"])
        yield Comparison(
            "new rows", package("stats::prcomp"), fit.transform(new), answer["new"] @ turn
        )

    return Case(
        "pca-prcomp-new-rows", (), partial(call, SCRIPT, "by_predict", old, new, 2), compare
    )


def measures() -> Case:
    data = MIXED[["length", "count", "width", "mass", "soil"]]

    def compare(answer: Answer) -> Iterator[Comparison]:
        fit = pb.pca(data, supplementary=["mass", "soil"])
        turn = alignment(fit.rows, answer["rows"], answer["eigenvalues"])
        rows, columns = fit.tidy("rows"), fit.tidy("columns").query("not supplementary")
        pairs = {
            "levels": (fit.levels[["dim1", "dim2"]], answer["levels"] @ turn),
            "correlations": (fit.correlations, answer["correlations"] @ turn),
            "row cos2": (rows["cos2"], answer["row_cos2"].ravel()),
            "row predictivity": (fit.row_predictivity, answer["row_cos2"].sum(axis=1)),
            "row contributions": (rows["contribution"], answer["row_contributions"].ravel()),
            "column contributions": (
                columns["contribution"],
                answer["column_contributions"].ravel(),
            ),
        }
        for name, pair in pairs.items():
            reference = package("FactoMineR::PCA").derived_if(name == "row predictivity")
            yield Comparison(name, reference, *pair)

    ask = partial(call, SCRIPT, "by_factominer", data, 2)
    return Case("pca-factominer-measures", ("FactoMineR",), ask, compare)


GAPPY = NUMBERS.iloc[:, :4].mask(np.random.RandomState(3).random_sample((25, 4)) < 0.08)
FREQUENCIES = np.append(np.random.RandomState(4).uniform(0.2, 3, 24), 0)

CASES = [
    prcomp("usarrests", ARRESTS),
    prcomp("covariances", NUMBERS, scale=None, n_components=None),
    prcomp("wide", WIDE),
    prcomp(
        "options",
        MIXED,
        scale={"mass": "range", "count": 3, "width": None},
        weights={"length": 2.5},
        row_weights=FREQUENCIES,
        supplementary=["mass", "grade", "soil"],
    ),
    prcomp("missing-centred", GAPPY),
    prcomp("missing-dropped", GAPPY, missing="drop", n_components=1),
    prcomp("missing-zero", GAPPY, missing="zero"),
    prcomp("sparse", DUNE.mask(DUNE == 0).astype(pd.SparseDtype(float, np.nan)), scale=None),
    prcomp("ordered", MIXED[["length", "mass", "grade"]], weights="equal", scale="range"),
    new_rows(),
    rda("dune", DUNE, None),
    rda("dune-scaled", DUNE, "std"),
    measures(),
]
