"""Optimal scaling against alternating least squares that R runs on the rows."""

from functools import partial
from typing import Any

import numpy as np
import pandas as pd

import pybiplot as pb
from r_reference.case import Case, crosscheck_case, quietly


def ratings(seed: int, rows: int, columns: int) -> pd.DataFrame:
    """Answers from 1 to 5, with uneven steps, to questions on two traits."""
    random = np.random.RandomState(seed)
    traits = random.normal(size=(rows, 2))[:, np.arange(columns) % 2]
    answers = np.digitize(
        traits + random.normal(scale=0.7, size=traits.shape), [-1.3, -1, 0.2, 1.2]
    )
    return pd.DataFrame(answers + 1).add_prefix("q")


def scaled(name: str, data: pd.DataFrame, **options: Any) -> Case:
    return crosscheck_case(f"catpca-{name}", (), partial(quietly, pb.catpca, data, **options), data)


ENV, RATINGS = pb.datasets.load("dune_env"), ratings(0, 60, 6)
GAPPED = RATINGS.mask(np.random.RandomState(1).rand(*RATINGS.shape) < 0.08)
EACH = {"q0": "nominal", "q1": "multiple", "q2": "ordinal", "q3": "ordinal"}

CASES = [
    scaled("dune", ENV),
    scaled("supplementary", ENV, n_components=1, supplementary=["A1", "Use"]),
    scaled("weighted", GAPPED, scaling=EACH, row_weights=np.arange(60) % 3 * 1.5),
    scaled("level", GAPPED.fillna({"q0": 99, "q1": 99}), scaling="ordinal", missing="level"),
    scaled("classes", pb.datasets.load("usarrests"), scaling="ordinal", n_components=1),
]
