"""Optimal scaling of a million respondents, beside our own MCA of the same table."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

import pybiplot as pb
from benchmarks.measure import figure, measure, table

_ROWS, _ITEMS = 1_000_000, 30
_ANSWERS = ["never", "rarely", "sometimes", "often", "always"]
_TABLES: dict[str, dict[str, Any]] = {
    "Ordered categories": {},
    "The same, 3% missing": {"missing": 0.03},
    "Unrelated items": {"signal": 0.0},
    "Integers": {"labelled": False},
}


def _ratings(
    rows: int, signal: float = 1.0, missing: float = 0.0, labelled: bool = True
) -> pd.DataFrame:
    """Answers of five uneven steps, to questions on three traits."""
    random, items = np.random.default_rng(0), {}
    traits = signal * random.normal(size=(3, rows))
    for k in range(_ITEMS):
        codes = np.digitize(traits[k % 3] + random.normal(size=rows), [-1.5, -0.9, 0.3, 1.4])
        codes[random.random(rows) < missing] = -1
        items[f"q{k}"] = pd.Categorical.from_codes(codes, _ANSWERS, True) if labelled else codes
    return pd.DataFrame(items)


def _first_eigenvalue(method: Any, data: pd.DataFrame, **options: Any) -> float:
    return float(method(data, missing="center", **options).spectrum.iloc[0])


def _rows(only: str, rows: int) -> Iterator[list[str]]:
    works = (
        partial(_first_eigenvalue, pb.catpca, scaling="ordinal"),
        partial(_first_eigenvalue, pb.mca),
    )
    for name in (name for name in _TABLES if only.lower() in name.lower()):
        ours, mca = (measure(partial(_ratings, rows, **_TABLES[name]), work) for work in works)
        times = map(figure, (ours.seconds, mca.seconds, ours.seconds / mca.seconds))
        yield [name, *times, f"{ours.gigabytes:.2f}"]


def report(only: str, rows: int = _ROWS) -> str:
    header = [f"{rows:,} × {_ITEMS} items", "`catpca`, seconds", "`mca`", "Ratio", "Peak GB"]
    return table(header, _rows(only, rows))
