"""`standardize` against vegan, and log-ratio analysis against ade4."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import pandas as pd

import pybiplot as pb
from pybiplot._r.compare import Answer, Comparison, package
from pybiplot._r.session import call
from r_reference.case import Case, crosscheck_case

SCRIPT = Path(__file__).with_suffix(".R")


def standardized(name: str, table: pd.DataFrame, pseudocount: float) -> Case:
    def compare(answer: Answer) -> Iterator[Comparison]:
        method: Any
        for method, theirs in answer.items():
            ours = pb.standardize(
                table, method, pseudocount=pseudocount if method == "clr" else None
            )
            reference = package("vegan::wisconsin" if method == "wisconsin" else "vegan::decostand")
            yield Comparison(method, reference, ours, theirs)

    def ask() -> Answer:
        return call(SCRIPT, "standardized", table.to_numpy(), pseudocount)

    return Case(f"standardize-{name}", ("vegan",), ask, compare)


def checked(name: str, table: pd.DataFrame, **options: Any) -> Case:
    return crosscheck_case(f"lra-{name}", ("ade4",), lambda: pb.lra(table, **options), table)


_DUNE, _SMOKE = pb.datasets.load("dune"), pb.datasets.load("smoke")
_ARRESTS = pb.datasets.load("usarrests")
_EYES = pb.datasets.load("caithness")

CASES = [
    standardized("dune", _DUNE, 0.5),
    standardized("smoke", _SMOKE, 0),
    standardized("caithness", _EYES, 1),
    checked("usarrests", _ARRESTS),
    checked("usarrests-unweighted", _ARRESTS, weighted=False),
    checked("caithness", _EYES, n_components=None),
    checked("dune", _DUNE, pseudocount=0.5, n_components=3),
]
