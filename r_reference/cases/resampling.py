"""One replicate of `bootstrap`, and one table of `parallel_analysis`, against FactoMineR."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import pybiplot as pb
from pybiplot._r.compare import Answer, Comparison, package
from pybiplot._r.session import call
from pybiplot._resampling.stacks import eigenvalues
from r_reference.case import Case

SCRIPT = Path(__file__).with_suffix(".R")
_NAMES = {"pca": "PCA", "biplot": "FAMD", "mca": "MCA"}


def resampled(name: str, method: str, data: pd.DataFrame, **options: Any) -> Case:
    # RandomState's stream never changes, so recorded answers stay valid.
    random, length = np.random.RandomState(0), len(data)
    rows = random.randint(length, size=length)
    orders = np.column_stack([random.permutation(length) for _ in data])
    reference = package(f"FactoMineR::{_NAMES[method]}")

    def compare(answer: Answer) -> Iterator[Comparison]:
        sampler = getattr(pb, method)(data, **options)._resampler("bootstrap").sampler()
        rules, unit = sampler.rules, length if method == "biplot" else 1
        draws = sampler.analyse(np.bincount(rows, minlength=length)[None] * 1.0, total=True)
        values = draws["eigenvalues"][0] / unit
        yield Comparison("a replicate's eigenvalues", reference, values, answer["eigenvalues"])
        part = "loadings" if method == "pca" else "level_means"
        label = f"its aligned {part.replace('_', ' ')}"
        yield Comparison(label, reference.derived, draws[part][0], answer[part])
        shuffled = sampler.features.standardised(rules.weights[None], orders[None])
        noise = rules.eigenvalues(eigenvalues(shuffled))[0, :2] / unit
        yield Comparison("a shuffled table's eigenvalues", reference, noise, answer["noise"])

    def ask() -> Answer:
        target = getattr(pb, method)(data, **options).rows.to_numpy()[rows]
        table = data.reset_index(drop=True)
        return call(SCRIPT, "resampled", table, method, rows + 1.0, target, orders + 1.0)

    return Case(f"resampling-{name}", ("FactoMineR", "vegan"), ask, compare)


_HOUSING = pb.datasets.load("housing")
_PEOPLE = _HOUSING.loc[_HOUSING.index.repeat(_HOUSING.pop("count"))].astype(str)
CASES = [
    resampled("usarrests", "pca", pb.datasets.load("usarrests")),
    resampled("iris", "biplot", pb.datasets.load("iris"), metrics="famd"),
    resampled("housing", "mca", _PEOPLE),
]
