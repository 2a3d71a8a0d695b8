"""`cluster` against FactoMineR's HCPC, from the table on; and as `crosscheck` checks it."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import pybiplot as pb
from pybiplot._r.compare import Answer, Comparison, package
from pybiplot._r.session import call
from r_reference.case import Case, tool_case

SCRIPT = Path(__file__).with_suffix(".R")
HCPC = package("FactoMineR::HCPC")
_DIMENSIONS = 3


def clustered(
    name: str,
    method: str,
    data: pd.DataFrame,
    n_clusters: int | None = None,
    consolidate: bool = True,
    **options: Any,
) -> Case:
    fit = getattr(pb, method)(data, n_components=_DIMENSIONS, **options)
    clusters = partial(pb.cluster, fit, n_clusters, consolidate=consolidate)
    checked = tool_case(name, ("FactoMineR",), clusters, data)

    def compare(answer: Answer) -> Iterator[Comparison]:
        found = clusters()
        codes, order = pd.factorize(found.labels.to_numpy())
        yield Comparison("labels", HCPC, codes + 1, answer["labels"])
        # FAMD's eigenvalues are a biplot's over n, and PCA's rows have the divisor n.
        gains = found.gains["gain"].head(8) / (len(data) if method == "biplot" else 1)
        yield Comparison("gains", HCPC, gains, answer["gains"])
        if "typical" in answer:
            unit = np.sqrt(len(data) / (len(data) - 1)) if method == "pca" else 1
            nearest = found.typical(1).set_index("cluster").loc[order, "distance"]
            yield Comparison("typical rows", HCPC, unit * nearest, answer["typical"], unit=1)
        yield from checked.compare(answer)

    def ask() -> Answer:
        table, weights = data.reset_index(drop=True), options.get("row_weights")
        return checked.ask() | call(
            SCRIPT, "hcpc", table, method, _DIMENSIONS, n_clusters or -1, consolidate, weights
        )

    return Case(f"cluster-{name}", ("FactoMineR",), ask, compare)


def linked(name: str, given: Any, method: Any, n_clusters: int | None = None) -> Case:
    clusters = partial(pb.cluster, given, n_clusters, method=method)
    return tool_case(f"cluster-hclust-{name}-{method}", ("FactoMineR",), clusters, given)


_DUNE, _LINKAGES = pb.datasets.load("dune"), ("ward", "average", "complete", "single")
_BRAY = pb.distances(_DUNE, metric="bray_curtis")
# Whole numbers, with many ties and some equal rows.
_TIED = pb.distances((_DUNE.iloc[:, :8] > 0) * 1, metric="manhattan")
_ARRESTS, _HOUSING = pb.datasets.load("usarrests"), pb.datasets.load("housing")
_COUNTS = _HOUSING["count"].to_numpy(dtype=float)
# HCPC consolidates without the rows' weights, so those two cases stop at the tree.
CASES = [
    clustered("usarrests", "pca", _ARRESTS),
    clustered("iris", "pca", pb.datasets.load("iris"), supplementary="species"),
    clustered("dune-env", "biplot", pb.datasets.load("dune_env"), 4, metrics="famd"),
    clustered("housing", "mca", _HOUSING.drop(columns="count"), None, False, row_weights=_COUNTS),
    clustered("dune", "ca", pb.datasets.load("dune"), None, False),
    *(linked("bray", _BRAY, method) for method in _LINKAGES),
    *(linked("tied", _TIED, method, 4) for method in _LINKAGES),
    linked("pca", pb.pca(_ARRESTS.iloc[:20]), "complete"),
    linked("ca", pb.ca(_DUNE), "average", 3),
]
