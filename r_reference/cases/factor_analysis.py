"""Maximum-likelihood factors against factanal."""

import warnings
from typing import Any

import numpy as np
import pandas as pd

import pybiplot as pb
from r_reference.case import Case, crosscheck_case


def scored(seed: int, rows: int, columns: int, factors: int) -> pd.DataFrame:
    """Each column loads mostly on one factor."""
    random = np.random.RandomState(seed)
    loadings = random.uniform(-0.2, 0.3, (columns, factors))
    loadings[np.arange(columns), np.arange(columns) % factors] += 0.7
    common = random.normal(size=(rows, factors)) @ loadings.T
    return pd.DataFrame(common + random.normal(scale=0.6, size=(rows, columns)))


def factanal(name: str, data: pd.DataFrame, **options: Any) -> Case:
    def make_fit() -> pb.Ordination:
        with warnings.catch_warnings():
            if "heywood" in name:
                warnings.filterwarnings("ignore", "A Heywood case", pb.DataWarning)
            return pb.factor_analysis(data, **options)

    packages = ("GPArotation",) if options.get("rotation") == "oblimin" else ()
    return crosscheck_case(f"factor_analysis-{name}", packages, make_fit, data)


ARRESTS = pb.datasets.load("usarrests")

CASES = [
    factanal("usarrests", ARRESTS, n_components=1),
    factanal("exact", ARRESTS[["murder", "assault", "rape"]], n_components=1, scores="thomson"),
    factanal("thomson", scored(0, 40, 8, 2), scores="thomson"),
    factanal("varimax", scored(1, 50, 12, 3), n_components=3, rotation="varimax"),
    factanal("promax", scored(1, 50, 12, 3), n_components=3, rotation="promax"),
    factanal("oblimin", scored(0, 40, 8, 2), rotation="oblimin", scores="thomson", n_starts=3),
    factanal(
        "weighted",
        scored(2, 40, 8, 2),
        rotation="varimax",
        scores="thomson",
        row_weights=np.random.RandomState(3).randint(0, 4, 40),
    ),
    factanal("ordered", scored(4, 60, 5, 1).apply(pd.cut, bins=5), n_components=1),
    factanal("heywood", pb.datasets.load("iris").iloc[::5, :4], n_components=1),
]
