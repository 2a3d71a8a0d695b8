"""Multiple factor analysis against FactoMineR, and against its definition where that has none."""

from typing import Any

import numpy as np
import pandas as pd

import pybiplot as pb
from r_reference.case import Case, crosscheck_case, quietly, random_mixed, with_gaps

IRIS, ARRESTS = pb.datasets.load("iris").iloc[::3], pb.datasets.load("usarrests")
DUNE, ENV = pb.datasets.load("dune"), pb.datasets.load("dune_env")
MEADOWS = DUNE.join(ENV)
MIXED = {"size": ["length", "mass", "grade"], "site": ["count", "soil", "grazed"]}


def blocks(name: str, data: pd.DataFrame, members: Any, **options: Any) -> Case:
    return crosscheck_case(
        f"mfa-{name}",
        ("FactoMineR", "vegan"),
        lambda: quietly(pb.mfa, data, members, **options),
        data,
    )


CASES = [
    blocks(
        "iris", IRIS, {"sepal": IRIS.columns[:2], "petal": IRIS.columns[2:4], "kind": "species"}
    ),
    blocks(
        "arrests",
        ARRESTS,
        {"rape": "rape", "city": "urban", "violence": ["murder", "assault"]},
        supplementary="city",
        row_weights=np.arange(50) % 4,
    ),
    blocks(
        "dune",
        MEADOWS,
        {"plants": DUNE.columns, "soil": "A1", "use": ENV.columns[1:]},
        scale=dict.fromkeys(DUNE),
        n_components=3,
    ),
    blocks(
        "metrics",
        with_gaps(random_mixed(2, 30), 2),
        MIXED,
        metrics={"mass": "log", "count": "sqrt_l1", "grade": "ordinal"},
        weights={"length": 2},
        supplementary="grazed",
    ),
]
