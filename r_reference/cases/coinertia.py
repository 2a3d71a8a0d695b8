"""Co-inertia against ade4."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import pybiplot as pb
from pybiplot._r.aligned import Aligned
from pybiplot._r.compare import Answer, Comparison, package
from pybiplot._r.session import call
from r_reference.case import Case

SCRIPT, ADE4, DIMS = Path(__file__).with_suffix(".R"), package("ade4::coinertia"), ["dim1", "dim2"]
FITS: dict[str, Any] = {
    "pca": lambda data, weights: pb.pca(data, row_weights=weights),
    "centred": lambda data, weights: pb.pca(data, scale=None, row_weights=weights),
    "ca": lambda data, weights: pb.ca(data),
    "mca": lambda data, weights: pb.mca(data, row_weights=weights),
}


def paired(name: str, x: pd.DataFrame, y: pd.DataFrame, kinds: list[str]) -> Case:
    weights = x.sum(axis=1).to_numpy(dtype=float) if kinds[0] == "ca" else np.ones(len(x))
    random = np.random.RandomState(0)
    # Orders that move few rows, so that some of them reach the observed RV.
    orders = np.argsort(np.arange(len(x)) + random.normal(scale=0.4, size=(9, len(x))))

    def compare(answer: Answer) -> Iterator[Comparison]:
        a, b = (FITS[kind](data, weights) for kind, data in zip(kinds, (x, y), strict=True))
        found = pb.coinertia(a, b, permutations=orders)
        aligned, table = (
            Aligned(found.rows[DIMS], answer["rows"], answer["eigenvalues"]),
            found.eigenvalues,
        )
        yield Comparison("eigenvalues", ADE4, table["eigenvalue"], answer["eigenvalues"][:2])
        yield Comparison("total", ADE4.derived, found.total_inertia, answer["eigenvalues"].sum())
        yield Comparison("correlations", ADE4.derived, table["correlation"], answer["correlations"])
        yield Comparison("rv", ADE4, found.test["rv"], answer["rv"])
        yield aligned.points("rows", ADE4, found.rows[DIMS], answer["rows"])
        yield aligned.points("columns", ADE4, found.columns[DIMS], answer["columns"])
        if "permuted" in answer:
            share = (1 + (answer["permuted"] >= answer["rv"] - 1e-9).sum()) / 10
            yield Comparison("p_value", ADE4.derived, found.test["p_value"], share)

    def ask() -> Answer:
        cells = (d.apply(lambda c: c.cat.codes if c.dtype == "category" else c) for d in (x, y))
        matrices = [own.to_numpy(dtype=float) for own in cells]
        return call(SCRIPT, "common", *matrices, kinds, weights, orders.astype(float))

    return Case(f"coinertia-{name}", ("ade4",), ask, compare)


IRIS, ARRESTS = pb.datasets.load("iris").iloc[::3], pb.datasets.load("usarrests")
DUNE, ENV = pb.datasets.load("dune"), pb.datasets.load("dune_env").drop(columns="A1")

CASES = [
    paired("iris", IRIS.iloc[:, :2], IRIS.iloc[:, 2:4], ["pca", "pca"]),
    paired("arrests", ARRESTS.iloc[:, :2], ARRESTS.iloc[:, 2:], ["centred", "pca"]),
    paired("dune", DUNE, ENV, ["ca", "mca"]),
]
