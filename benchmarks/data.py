"""Seeded tables for the benchmarks."""

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.spatial.distance import pdist, squareform

LEVELS = list("abcdef")


def mixed(rows: int, numeric: int = 10, categorical: int = 10, signal: float = 1.0) -> pd.DataFrame:
    """Columns made of three latent traits plus noise. With no `signal` they are pure noise."""
    random = np.random.default_rng(0)
    traits = random.standard_normal((rows, 3)) * [1.0, 0.7, 0.5]
    columns = {}
    for number in range(numeric + categorical):
        values = signal * traits @ random.standard_normal(3) + random.standard_normal(rows)
        if number < numeric:
            columns[f"x{number}"] = values
        else:
            codes = np.searchsorted(np.quantile(values, np.arange(1, 6) / 6), values)
            columns[f"c{number}"] = pd.Categorical.from_codes(codes, LEVELS)
    return pd.DataFrame(columns)


def grouped(rows: int, signal: float = 1.0) -> pd.DataFrame:
    """The mixed table, with a column of six groups that follow its traits."""
    return mixed(rows, 10, 11, signal).rename(columns={"c20": "group"})


def counts(rows: int, columns: int, signal: float = 1.0) -> pd.DataFrame:
    """Poisson counts whose logarithms have three latent traits."""
    random = np.random.default_rng(0)
    traits = random.standard_normal((rows, 3)) * [0.5, 0.35, 0.25]
    return pd.DataFrame(random.poisson(np.exp(signal * traits @ random.normal(size=(3, columns)))))


def amounts(rows: int, columns: int, signal: float = 1.0) -> pd.DataFrame:
    """Positive numbers with every digit, such as biomasses."""
    return np.exp(mixed(rows, columns, 0, signal) / 2)


def sparse_counts(
    rows: int, columns: int, per_row: int = 50, signal: float = 1.0
) -> sparse.csr_array:
    """Each row's counts lie near its place on a gradient. With no `signal` they lie anywhere."""
    random = np.random.default_rng(0)
    owners = np.repeat(np.arange(rows), per_row)
    places = (owners / rows + random.normal(0, 0.15 if signal else 10, len(owners))) % 2
    cells = (np.minimum(places, 2 - places) * (columns - 1)).round().astype(int)
    return sparse.csr_array((np.ones(len(owners)), (owners, cells)), shape=(rows, columns))


def community(rows: int, columns: int, signal: float = 1.0) -> pd.DataFrame:
    """A dense table of counts in which 9% of the cells are filled."""
    cells = counts(rows, columns, signal) + 1
    return cells * (np.random.default_rng(1).random(cells.shape) < 0.09)


def bray_curtis(rows: int, signal: float = 1.0) -> pd.DataFrame:
    """Dissimilarities of 100 counts, which have many ties."""
    return pd.DataFrame(squareform(pdist(counts(rows, 100, signal), "braycurtis")))


def distance_matrix(rows: int, signal: float = 1.0) -> pd.DataFrame:
    """Roots of Manhattan distances, which are Euclidean and of full rank."""
    numbers = mixed(rows, 20, 0, signal).to_numpy()
    return pd.DataFrame(squareform(np.sqrt(pdist(numbers, "cityblock"))))


def many_levels(rows: int, levels: int) -> pd.DataFrame:
    """Five six-level columns, and one with many levels that follow the same traits."""
    frame = mixed(rows, 1, 5)
    return frame.assign(x0=pd.qcut(frame["x0"], levels, labels=False).astype("category"))
