"""Seeded tables for the benchmarks."""

import numpy as np
import pandas as pd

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
