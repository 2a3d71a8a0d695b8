"""`describe` against FactoMineR's dimdesc."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import pybiplot as pb
from pybiplot._r.compare import Answer, Comparison, compare_p_values, package
from pybiplot._r.session import call
from r_reference.case import Case, random_mixed

SCRIPT = Path(__file__).with_suffix(".R")
REFERENCE = package("FactoMineR::dimdesc")


def described(method: str, name: str, data: pd.DataFrame, **options: Any) -> Case:
    def compare(answer: Answer) -> Iterator[Comparison]:
        fit = getattr(pb, method)(data, n_components=3, **options)
        # Signs, and for PCA the divisor of a variance.
        factors = (answer["rows"] * fit.rows.to_numpy()).sum(axis=0) / (
            fit.rows**2
        ).sum().to_numpy()
        found = fit.describe()
        for statistic, own in found.groupby("statistic"):
            keys = [(column, None) for column in data if column in set(own["variable"])]
            if statistic == "estimate":
                keys = list(
                    fit.level_means[["variable", "level"]].itertuples(index=False, name=None)
                )
            cells = {(r.variable, r.level, r.dim): (r.value, r.p_value) for r in own.itertuples()}
            values, p_values = np.array([[cells[*key, d] for key in keys] for d in (1, 2, 3)]).T
            turn = {"estimate": factors, "correlation": np.sign(factors), "eta2": 1}[statistic]
            yield Comparison(statistic, REFERENCE, values * turn, answer[statistic])
            theirs = answer[f"{statistic}_p"]
            yield compare_p_values(f"p of {statistic}", REFERENCE, p_values, theirs)

    def ask() -> Answer:
        return call(SCRIPT, "dimdesc", data, method, 3)

    return Case(f"{method}-dimdesc-{name}", ("FactoMineR",), ask, compare)


_DUNE = pb.datasets.load("dune_env")
CASES = [
    described("pca", "iris", pb.datasets.load("iris"), supplementary="species"),
    described("biplot", "dune", _DUNE, metrics="famd"),
    described("biplot", "random", random_mixed(1, 40), metrics="famd"),
    described("mca", "dune", _DUNE.drop(columns="A1")),
]
