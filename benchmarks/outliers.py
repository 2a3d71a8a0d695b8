"""How often `outliers` flags a new row that is drawn like the fitted ones."""

import warnings
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

import pybiplot as pb
from benchmarks.measure import table

Random = np.random.Generator


def normal(random: Random, rows: int, columns: int = 8, signal: float = 1.0) -> pd.DataFrame:
    """Return a cloud with two factors."""
    loadings = signal * random.normal(size=(2, columns))
    cells = random.normal(size=(rows, 2)) @ loadings + random.normal(size=(rows, columns))
    return pd.DataFrame(cells).add_prefix("x")


def skewed(random: Random, rows: int) -> pd.DataFrame:
    return (normal(random, rows) / 2).apply(np.exp)


def categories(random: Random, rows: int) -> pd.DataFrame:
    return normal(random, rows).apply(pd.cut, bins=[-np.inf, -1, 0, 1.5, np.inf]).astype(str)


def mixed(random: Random, rows: int) -> pd.DataFrame:
    data = normal(random, rows)
    return data.assign(x0=data["x0"] > 0, x1=np.digitize(data["x1"], [-1, 0, 1]).astype(str))


def counts(random: Random, rows: int, columns: int = 30) -> pd.DataFrame:
    means = np.exp(normal(random, rows, columns) / 3) * np.geomspace(0.1, 20, columns)
    return pd.DataFrame(random.poisson(means)).add_prefix("x")


def _counted(data: pd.DataFrame) -> Any:
    return pb.pca(data, row_weights=1 + np.arange(len(data)) % 3)


def _surveyed(data: pd.DataFrame) -> Any:
    weights = np.random.default_rng(0).lognormal(0, 0.7, len(data))
    return pb.pca(data, row_weights=pb.Survey(weights))


def _explained(data: pd.DataFrame) -> Any:
    return pb.rda(data.iloc[:, 3:], data.iloc[:, :3], formula="x0 + x1 + Condition(x2)")


CASES: dict[str, tuple[Callable[..., pd.DataFrame], Callable[..., Any]]] = {
    "`pca`, 8 normal columns": (normal, pb.pca),
    "The same, with frequency weights": (normal, _counted),
    "The same, under a `Survey`": (normal, _surveyed),
    "`pca`, 8 log-normal columns": (skewed, pb.pca),
    'The same under `"rank"`': (skewed, partial(pb.biplot, metrics="rank")),
    "`pca`, 500 normal columns": (partial(normal, columns=500), pb.pca),
    "`pca`, 500 columns of noise": (partial(normal, columns=500, signal=0), pb.pca),
    "Partial `rda`": (normal, _explained),
    'Mixed columns, `"gower"`': (mixed, partial(pb.biplot, metrics="gower")),
    "`mca`, 8 columns": (categories, pb.mca),
    "`ca`, 30 species": (counts, pb.ca),
    "`pcoa`, Bray–Curtis": (counts, partial(pb.pcoa, distance="bray_curtis")),
    "`mds`, Bray–Curtis": (counts, partial(pb.mds, distance="bray_curtis", n_starts=1)),
}


def flagged(name: str, rows: int, runs: int, new: int = 400) -> float:
    """Return the share of new rows that are flagged, over some fits of so many rows."""
    (draw, fit), random, shares = CASES[name], np.random.default_rng(0), []
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", pb.DataWarning)
        for _ in range(runs):
            data = draw(random, rows + new)
            found = fit(data.iloc[:rows]).outliers(data.iloc[rows:], unseen="center")
            shares.append(found["outlier"].mean())
    return float(np.mean(shares))


def rates(only: str) -> str:
    runs = {30: 30, 100: 15, 500: 5}
    lines = (
        [name, *(f"{flagged(name, *each):.3f}" for each in runs.items())]
        for name in CASES
        if only in name
    )
    return table(["New rows flagged", *(f"{rows} fitted rows" for rows in runs)], lines)
