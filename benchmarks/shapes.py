"""pybiplot alone: how its cost grows with the rows, and tables of other shapes."""

import subprocess
import sys
import tempfile
import time
import tracemalloc
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

import pybiplot as pb
from benchmarks import data
from benchmarks.measure import figure, in_new_process, measure, table
from benchmarks.peers import rows_of

_GROWING = {
    "Gower biplot": (data.mixed, partial(pb.biplot, metrics="gower")),
    "MCA": (partial(data.mixed, numeric=0, categorical=20), pb.mca),
    "PCA": (partial(data.mixed, numeric=20, categorical=0), pb.pca),
}


def _other_frames(fit: Any) -> None:
    for name in ("levels", "trajectories", "variables"):
        getattr(fit, name)
    fit.axes(), fit.tidy("levels"), fit.tidy("variables")


def _steps(name: str, rows: int) -> dict[str, tuple[float, float]]:
    """Each step's seconds, and the most gigabytes that it allocates at once."""
    make, method = _GROWING[name]
    frame = make(rows)  # type: ignore[operator]
    fits: list[Any] = []
    steps: dict[str, Callable[[], Any]] = {
        "fit": lambda: fits.append(method(frame)),  # type: ignore[operator]
        "transform": lambda: fits[0].transform(frame),
        "tidy()": lambda: fits[0].tidy(),
        "inverse_transform()": lambda: fits[0].inverse_transform(),
        "other frames": lambda: _other_frames(fits[0]),
    }
    method(frame.head(1_000))  # type: ignore[operator]
    tracemalloc.start()
    costs = {}
    for step, work in steps.items():
        tracemalloc.reset_peak()
        before, start = tracemalloc.get_traced_memory()[0], time.perf_counter()
        work()
        costs[step] = (
            time.perf_counter() - start,
            (tracemalloc.get_traced_memory()[1] - before) / 1e9,
        )
    return costs


def _growth(only: str) -> Iterator[list[str]]:
    for name in (name for name in _GROWING if only.lower() in name.lower()):
        small, large = (in_new_process(_steps, name, rows) for rows in (100_000, 1_000_000))
        for step, (seconds, size) in large.items():
            ratios = seconds / small[step][0], size / small[step][1]
            yield [
                name,
                step,
                figure(seconds),
                f"{ratios[0]:.1f}",
                figure(size),
                f"{ratios[1]:.1f}",
            ]


def growth(only: str) -> str:
    return table(["Method", "Step", "Seconds", "Growth", "GB allocated", "Growth"], _growth(only))


def _positive(rows: int) -> pd.DataFrame:
    return np.exp(data.mixed(rows, 3, 0))


def _long_fit() -> Any:
    return pb.biplot(data.mixed(1_000_000), metrics="gower")


def _read_off(fit: Any) -> Any:
    return fit.inverse_transform()["x0"]


def _wide_aod(frame: pd.DataFrame) -> Any:
    return pb.aod(frame, data.mixed(len(frame), 0, 1)["c0"]).test["p_value"]


def _wide_rda(frame: pd.DataFrame) -> Any:
    return pb.rda(frame, data.mixed(len(frame), 1, 2)).rows


def _command(_: str) -> int:
    with tempfile.TemporaryDirectory() as folder:
        words = [sys.executable, "-m", "pybiplot", "--dataset", "dune_env", "--out", folder]
        return subprocess.run(words, check=True, capture_output=True).returncode


_WIDE = partial(data.mixed, 200, 50_000, 0)
_GOWER = partial(rows_of, "biplot", metrics="gower")
_SHAPES: dict[str, tuple[Callable[[], Any], Callable[[Any], Any]]] = {
    "Gower biplot, 1,000,000 × (10 + 10)": (partial(data.mixed, 1_000_000), _GOWER),
    "The same, of pure noise": (partial(data.mixed, 1_000_000, signal=0), _GOWER),
    "The first one's `inverse_transform`": (_long_fit, _read_off),
    "PCA, 200 × 50,000": (_WIDE, partial(rows_of, "pca")),
    "Biplot, 200 × 50,000": (_WIDE, partial(rows_of, "biplot")),
    "`aod` of the same, 999 permutations": (_WIDE, _wide_aod),
    "`rda` of the same, three terms": (_WIDE, _wide_rda),
    "NMDS, 5,000 rows": (partial(data.bray_curtis, 5_000), partial(rows_of, "mds")),
    "MCA, 200,000 × 6, one column with 5,000 levels": (
        partial(data.many_levels, 200_000, 5_000),
        partial(rows_of, "mca"),
    ),
    "Biplot of the same": (partial(data.many_levels, 200_000, 5_000), partial(rows_of, "biplot")),
    "CA, sparse 100,000 × 50,000, 5 million counts": (
        partial(data.sparse_counts, 100_000, 50_000),
        partial(rows_of, "ca"),
    ),
    "`clark`, 3 columns of 1,000,000 distinct values": (
        partial(_positive, 1_000_000),
        partial(rows_of, "biplot", metrics="clark"),
    ),
    "The command, 20 rows, from its start to its report": (str, _command),
}


def shapes(only: str) -> str:
    measured = (
        (work, measure(*how)) for work, how in _SHAPES.items() if only.lower() in work.lower()
    )
    # The command runs in a process of its own, whose memory is not measured.
    rows = (
        [work, figure(cost.seconds), f"{cost.gigabytes:.2f}" * (_SHAPES[work][1] is not _command)]
        for work, cost in measured
    )
    return table(["Work", "Seconds", "Peak GB"], rows)
