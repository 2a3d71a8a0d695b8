"""`cluster` beside FactoMineR's HCPC and on many rows, and the cost of resampling."""

import time
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import pybiplot as pb
from benchmarks import data
from benchmarks.measure import Timed, figure, measure, table
from pybiplot._r.session import call, package_versions

_DIMENSIONS = 5


def _timed(tool: Callable[[Any, pd.DataFrame], Any], frame: pd.DataFrame) -> Timed:
    """The fit is made before the clock starts."""
    fit = pb.biplot(frame, metrics="famd", n_components=_DIMENSIONS)
    start = time.perf_counter()
    answer = tool(fit, frame)
    return Timed(time.perf_counter() - start, answer)


def _clusters(fit: Any, frame: pd.DataFrame) -> np.ndarray:
    """All that HCPC works out: the clusters, their description and their typical rows."""
    found = pb.cluster(fit)
    found.describe(frame)
    found.typical()
    return np.asarray(found.labels)


def _bootstrap(fit: Any, frame: pd.DataFrame) -> pd.DataFrame:
    return pb.bootstrap(fit, frame).eigenvalues


def _hcpc(frame: pd.DataFrame) -> Timed:
    package_versions(["FactoMineR"])  # loaded before the clock starts
    result = call(Path(__file__).with_suffix(".R"), "hcpc", frame, _DIMENSIONS)
    return Timed(result["seconds"].item(), result["answer"])


def _rows(only: str) -> Iterator[list[str]]:
    cases: list[tuple[str, Any, int, float]] = [
        ("`cluster`", _clusters, 5_000, 1),
        ("`cluster`", _clusters, 100_000, 1),
        ("`cluster`", _clusters, 1_000_000, 1),
        ("`cluster`, pure noise", _clusters, 1_000_000, 0),
        ("`bootstrap`", _bootstrap, 5_000, 1),
        ("`parallel_analysis`", pb.parallel_analysis, 5_000, 1),
    ]
    for work, tool, rows, signal in cases:
        if only.lower() not in f"{work} {rows}":
            continue
        make = partial(data.mixed, rows, signal=signal)
        ours, peer = measure(make, partial(_timed, tool)), ["", "", "", ""]
        if tool is _clusters and rows <= 5_000:
            theirs = measure(make, _hcpc)
            shared = pd.crosstab(ours.answer, theirs.answer.ravel()).max(axis=1).sum() / rows
            ratio, memory = figure(theirs.seconds / ours.seconds), f"{theirs.gigabytes:.2f}"
            peer = [figure(theirs.seconds), memory, ratio, f"{shared:.1%}"]
        yield [work, f"{rows:,}", figure(ours.seconds), f"{ours.gigabytes:.2f}", *peer]


def report(only: str) -> str:
    header = ["Work", "Rows", "Ours (s)", "Peak GB", "HCPC (s)", "Its peak GB", "Ratio"]
    return table([*header, "Rows in the same cluster"], _rows(only))
