"""Correspondence analysis against ca, vegan, ade4 and the paper's definition."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

import pybiplot as pb
from pybiplot._methods.ca.call import ca
from pybiplot._methods.ca.in_r import compare_map
from pybiplot._methods.ca.points import MAPS, SIDES
from pybiplot._r.aligned import alignment
from pybiplot._r.compare import Answer, Comparison, package
from pybiplot._r.session import call
from r_reference.case import Case, crosscheck_case

SCRIPT = Path(__file__).with_suffix(".R")


def random_counts(seed: int, height: int, width: int) -> pd.DataFrame:
    """Species of uneven abundance along a gradient, with no empty row or column."""
    random = np.random.RandomState(seed)
    gaps = random.uniform(0, 3, (height, 1)) - random.uniform(0, 3, width)
    counts = random.poisson(np.exp(random.normal(1, 1, width) - gaps**2))
    counts[0] += 1
    counts[:, 0] += 1
    return pd.DataFrame(counts)


def checked(name: str, packages: tuple[str, ...], data: Any, **options: Any) -> Case:
    return crosscheck_case(f"ca-{name}", packages, lambda: ca(data, **options), data)


def vegan(name: str, data: pd.DataFrame) -> Case:
    def compare(answer: Answer) -> Iterator[Comparison]:
        return compare_map(ca(data), answer, package("vegan::cca"))

    def ask() -> Answer:
        return call(SCRIPT, "with_vegan", data.to_numpy(), 2)

    return Case(f"ca-vegan-{name}", ("vegan",), ask, compare)


def maps(data: pd.DataFrame) -> Case:
    def compare(answer: Answer) -> Iterator[Comparison]:
        fit = ca(data)
        drawn = {name: np.vstack([fit.coordinates(s, name) for s in SIDES]) for name in MAPS}
        turn = alignment(drawn["symmetric"], answer["symmetric"], answer["eigenvalues"])
        for name in MAPS:
            yield Comparison(f"map {name}", package("ca::ca"), drawn[name], answer[name] @ turn)

    def ask() -> Answer:
        return call(SCRIPT, "maps", data.to_numpy(), list(MAPS))

    return Case("ca-maps", ("ca",), ask, compare)


_TABLES = {name: pb.datasets.load(name) for name in ("smoke", "caithness", "dune")}
_TABLES |= {"random-tall": random_counts(1, 25, 7), "random-wide": random_counts(2, 6, 20)}
_DUNE = _TABLES["dune"]
_PASSIVE = {"supplementary": list(_DUNE.columns[[1, 10]]), "supplementary_rows": [3, 8]}
_SUBSET = {"subset": list(_DUNE.columns[5:20])}
_BOTH = _PASSIVE | _SUBSET | {"subset_rows": list(range(5, 19))}
_LONG = {"rows": "housing", "columns": "satisfaction", "values": "count"}
_CIRCULANT = np.array([np.roll([9, 4, 1, 1, 4], shift) for shift in range(5)])

CASES = [
    *(checked(f"ca-{name}", ("ca",), data) for name, data in _TABLES.items()),
    *(vegan(name, data) for name, data in _TABLES.items()),
    *(checked(f"ade4-{n}", ("ade4",), data, variant="nonsymmetric") for n, data in _TABLES.items()),
    maps(_TABLES["smoke"]),
    checked("ca-supplementary", ("ca",), _DUNE, **_PASSIVE),
    checked("ca-subset", ("ca",), _DUNE, **_SUBSET),
    checked("ca-subset-supplementary", ("ca",), _DUNE, **_BOTH),
    checked("ca-long", ("ca",), pb.datasets.load("housing"), **_LONG),
    checked("ca-tied", ("ca",), _CIRCULANT, n_components=3),
    # Large enough for Lanczos.
    checked("ca-sparse", ("ca",), sparse.csr_array(random_counts(3, 105, 110).to_numpy())),
    checked("raw-dune", (), _DUNE, variant="raw"),
    checked("raw-random", (), _TABLES["random-tall"], variant="raw", n_components=None),
    checked("blend-subset-supplementary", (), _DUNE, gamma=0.4, **_BOTH),
    checked("nonsymmetric-subset-supplementary", (), _DUNE, variant="nonsymmetric", **_BOTH),
]
