"""Parquet data that are several times larger than a local cluster's memory."""

import tempfile
import time
import warnings
from collections.abc import Callable, Iterator
from typing import Any

import pybiplot as pb
from benchmarks import data
from benchmarks.measure import difference, figure, peak_gigabytes, table

_WORKERS, _WORKER_GB = 2, 0.7
_PARTITIONS, _ROWS = 200, 200_000
_NUMBERS, _LEVELS = [f"x{n}" for n in range(10)], [f"c{n}" for n in range(10, 20)]

_FITS: dict[str, Callable[[Any], Any]] = {
    "biplot": pb.biplot,
    'biplot, metrics="gower"': lambda frame: pb.biplot(frame, metrics="gower"),
    "pca": lambda frame: pb.pca(frame[_NUMBERS]),
    "mca": lambda frame: pb.mca(frame[_LEVELS]),
    "cva": lambda frame: pb.cva(frame[[*_NUMBERS, "c10"]], "c10"),
    "ca, long": lambda frame: pb.ca(frame, rows="c10", columns="c11"),
}


def _write(folder: str) -> float:
    """The partitions, and their size in memory. Each is one table, shifted a little."""
    frame = data.mixed(_ROWS)
    for number in range(_PARTITIONS):
        part = frame.assign(**{name: frame[name] + number / 1_000 for name in _NUMBERS})
        part.to_parquet(f"{folder}/{number}.parquet", compression=None, use_dictionary=_LEVELS)
    return float(frame.memory_usage().sum()) * _PARTITIONS / 1e9


def _rows(only: str) -> Iterator[list[str]]:
    import dask.dataframe as dd
    from distributed import Client, LocalCluster

    options = {"threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": None}
    cluster = LocalCluster(n_workers=_WORKERS, memory_limit=_WORKER_GB * 1e9, **options)
    with tempfile.TemporaryDirectory() as folder, cluster, Client(cluster) as client:
        size, rows = _write(folder), _PARTITIONS * _ROWS
        work = f"{rows:,} rows, {size:.1f} GB; {_WORKERS} workers of {_WORKER_GB} GB"
        for name in (name for name in _FITS if only.lower() in name):
            start = time.perf_counter()
            with warnings.catch_warnings(action="ignore", category=pb.DataWarning):
                fit = _FITS[name](dd.read_parquet(folder))
            seconds = time.perf_counter() - start
            assert name == "ca, long" or fit.glance()["n_rows"].item() == rows
            peak = max(client.run(peak_gigabytes).values())
            yield [
                work,
                f"`{name}`",
                figure(seconds),
                f"{peak:.2f}",
                figure(seconds * 1e9 / rows / 60),
            ]
            work = ""


def large(only: str) -> str:
    header = ["Data", "Fit", "Seconds", "Worker's peak GB so far", "Minutes per billion rows"]
    return table(header, _rows(only))


def binning(only: str) -> str:
    """The error of binned `sqrt_l1` columns against the exact fit in memory."""
    import dask.dataframe as dd

    def row(name: str, frame: Any) -> list[str]:
        exact = pb.biplot(frame, metrics="gower")
        with warnings.catch_warnings(action="ignore", category=pb.DataWarning):
            binned = pb.biplot(dd.from_pandas(frame, npartitions=4), metrics="gower")
        eigenvalues = (fit.eigenvalues["eigenvalue"] for fit in (exact, binned))
        rows = (binned.rows.compute() - exact.rows).abs().max() / exact.rows.std()
        return [name, f"{difference(*eigenvalues):.0e}", f"{rows.max():.0e}"]

    normal = data.mixed(200_000)
    skewed = normal.assign(**{name: 2.0 ** normal[name] for name in _NUMBERS})
    cases = {"200,000 × (10 + 10), normal": normal, "Its 10 numeric columns": normal[_NUMBERS]}
    cases["The same, log-normal"] = skewed[_NUMBERS]
    header = [
        "Data",
        "Relative error of eigenvalues",
        "Largest error of a row, in standard deviations",
    ]
    return table(header, (row(*case) for case in cases.items()))
