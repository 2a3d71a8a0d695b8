"""Canonical variates against lda and manova; analysis of distance against vegan."""

from functools import partial
from typing import Any

import numpy as np
import pandas as pd

import pybiplot as pb
from pybiplot._methods.distance.distances import distances
from pybiplot._methods.groups.aod import aod
from pybiplot._methods.groups.cva import cva
from r_reference.case import Case, crosscheck_case, quietly, random_mixed


def canonical(name: str, data: pd.DataFrame, groups: Any, **options: Any) -> Case:
    return crosscheck_case(f"cva-{name}", ("MASS",), partial(cva, data, groups, **options), data)


def shuffles(rows: int, strata: Any = None) -> np.ndarray:
    """49 permutations from a stream that never changes, so that recorded answers stay valid."""
    random, blocks = np.random.RandomState(5), np.zeros(rows) if strata is None else strata
    moves = np.empty((49, rows), dtype=int)
    moves[:, np.argsort(blocks, kind="stable")] = [
        np.lexsort((random.rand(rows), blocks)) for _ in moves
    ]
    return moves


def analysis(name: str, data: pd.DataFrame, groups: Any, **options: Any) -> Case:
    options = {"permutations": shuffles(len(data), options.get("strata")), **options}
    packages = ("vegan",) if options.get("distance") else ("cluster", "vegan")
    return crosscheck_case(
        f"aod-{name}", packages, partial(quietly, aod, data, groups, **options), data
    )


iris, env, dune = pb.datasets.load("iris"), pb.datasets.load("dune_env"), pb.datasets.load("dune")
mixed = random_mixed(11, 45)
numbers = mixed[["length", "mass", "count", "grazed", "grade"]]
unrelated = np.random.RandomState(3).permutation(np.arange(45) % 10)
blocks = np.arange(45) % 4

CASES = [
    canonical("iris", iris, "species"),
    canonical("unequal-groups", numbers, "grade", n_components=None),
    canonical("unweighted", numbers, "grade", n_components=None, weighted=False),
    canonical("two-groups", mixed[["length", "mass", "count"]], mixed["grazed"], n_components=1),
    canonical("one-variable", mixed[["length", "soil"]], "soil", n_components=1),
    analysis("numbers", numbers, "grade"),
    analysis("gower-dune", env, "Management", metrics="gower"),
    analysis("gower-weighted", mixed, "soil", metrics="gower", weighted=True),
    analysis("origin", mixed, "grade", weighted="origin"),
    *(
        analysis(name, dune, env["Management"], distance="bray_curtis", correction=name)
        for name in ("lingoes", "cailliez", "sqrt")
    ),
    analysis("zeros", dune.mask(dune == 0), env["Use"], distance="chord", missing="zero"),
    analysis("many-groups", mixed, unrelated, metrics={"mass": "clark"}, weights="equal"),
    analysis("strata", mixed, unrelated % 3, metrics="famd", strata=blocks),
    analysis("exact", numbers.iloc[:8, :3], [0, 1] * 4, permutations=999, n_components=1),
    analysis("bray-curtis", dune, env["Management"], distance="bray_curtis"),
    analysis(
        "precomputed", distances(dune, metric="hellinger"), env["Use"], distance="precomputed"
    ),
]
