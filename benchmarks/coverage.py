"""How often the bootstrap's 95% regions and intervals hold a known population's values."""

import warnings
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, partial
from typing import Any, Literal

import numpy as np
import pandas as pd
from scipy.linalg import orthogonal_procrustes

import pybiplot as pb
from benchmarks.measure import table
from pybiplot._tools.bootstrap.result import RegionPart

_POPULATION = 20_000
_SAMPLES, _REPLICATES = 400, 199


@cache
def _numbers() -> pd.DataFrame:
    """Six skewed columns made of two traits. They are whole, so samples share their range."""
    random = np.random.default_rng(0)
    loadings = np.array([[1, 1, 1, 0.8, 0.5, 0.3], [0, 0.2, -0.6, 0.6, 1, -0.9]])
    values = random.normal(size=(_POPULATION, 2)) @ loadings
    values += 0.7 * random.normal(size=values.shape)
    ranks = pd.DataFrame(values).add_prefix("x").rank(pct=True)
    return np.floor(6.99 * ranks**1.3)


def _levels() -> pd.DataFrame:
    return (_numbers() // 2.4).astype("category")


def _mixed() -> pd.DataFrame:
    return _numbers().iloc[:, ::2].join(_levels().iloc[:, 1::2])


def _pairs() -> pd.DataFrame:
    """Two columns of four levels, each of which follows both traits."""
    high = (_numbers() > 2).astype(int)
    return pd.DataFrame({"a": 2 * high["x0"] + high["x4"], "b": 2 * high["x2"] + high["x3"]})


@dataclass(frozen=True)
class Setting:
    population: Callable[[], pd.DataFrame]
    method: Callable[..., Any]
    rows: int
    parts: tuple[RegionPart, ...]


SETTINGS = {
    "pca": Setting(_numbers, pb.pca, 100, ("columns",)),
    "lra": Setting(lambda: 1 + _numbers(), pb.lra, 100, ("columns",)),
    "mca": Setting(_levels, pb.mca, 300, ("levels",)),
    "famd": Setting(_mixed, partial(pb.biplot, metrics="famd"), 200, ("levels", "trajectories")),
    "gower": Setting(_mixed, partial(pb.biplot, metrics="gower"), 200, ("levels", "trajectories")),
    "ca": Setting(_pairs, partial(pb.ca, rows="a", columns="b"), 1_000, ("rows", "columns")),
}


def _points(fit: Any, part: str, regions: pd.DataFrame) -> np.ndarray:
    """The points that the regions are for, in the regions' order."""
    if part == "trajectories":
        paths = regions.groupby("variable", sort=False)["value"]
        frame = pd.concat([fit.trajectory(name, list(values)) for name, values in paths])
    else:
        frame = getattr(fit, part) if part == "levels" else getattr(fit, part).loc[regions.index]
    return np.asarray(frame[["dim1", "dim2"]])


def _inside(regions: pd.DataFrame, points: np.ndarray) -> list[bool]:
    x, y = (points - regions[["dim1", "dim2"]].to_numpy()).T
    turned = (x + 1j * y) * np.exp(-1j * np.radians(regions["angle"].to_numpy()))
    return list(np.hypot(turned.real / regions["major"], turned.imag / regions["minor"]) <= 1)


def coverage(
    setting: Setting, kind: Literal["total", "partial"], samples: int, replicates: int
) -> dict[str, float]:
    """Each part's share of hits, once the population's map is turned onto the sample's."""
    population, random = setting.population(), np.random.default_rng(1)
    truth, hits = setting.method(population), defaultdict[str, list[bool]](list)
    # A biplot's eigenvalues are sums of squares, which grow with the rows.
    sums = isinstance(truth, pb.BiplotFit)
    values = truth.eigenvalues["eigenvalue"] * (setting.rows / len(population) if sums else 1)
    for _ in range(samples):
        data = population.iloc[random.integers(len(population), size=setting.rows)]
        fit = setting.method(data := data.reset_index(drop=True))
        found = pb.bootstrap(fit, data, replicates=replicates, kind=kind, random_state=random)
        turn = orthogonal_procrustes(truth.transform(data), fit.rows)[0]
        for part in setting.parts:
            regions = found.ellipses(part)
            hits[part] += _inside(regions, _points(truth, part, regions) @ turn)
        ends = found.eigenvalues
        hits["eigenvalues"] += list(values.between(ends["lower"], ends["upper"]))
    return {part: float(np.mean(own)) for part, own in hits.items()}


def report(only: str) -> str:
    warnings.simplefilter("ignore", pb.DataWarning)

    def rows() -> Any:
        for name, setting in SETTINGS.items():
            if only.lower() in name:
                run = partial(coverage, setting, samples=_SAMPLES, replicates=_REPLICATES)
                total, projected = run("total"), run("partial")
                for part in total:
                    shares = f"{total[part]:.1%}", f"{projected[part]:.1%}"
                    yield [name, f"{setting.rows:,}", part, *shares]

    return table(["Fit", "Cases", "Part", "Total", "Partial"], rows())
