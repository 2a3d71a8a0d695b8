"""A saved fit gives coordinates, clusters and outliers to the rows of a Parquet folder."""

import contextlib
import io
import tempfile
import time
from collections.abc import Callable, Iterator
from pathlib import Path

import pybiplot as pb
from benchmarks import data
from benchmarks.measure import figure, in_new_process, peak_gigabytes, table
from pybiplot._cli import main

_SIZES, _FILE_ROWS, _WORKERS = (1_000_000, 10_000_000), 200_000, 2
_Cost = tuple[float, float]  # seconds, and the peak GB of the largest process


def _by_dask(saved: Path, source: Path, out: Path) -> _Cost:
    import dask.dataframe as dd

    start, fit, frame = time.perf_counter(), pb.load(saved), dd.read_parquet(source)
    fit.transform(frame).to_parquet(out / "points")
    fit.predict(frame).to_frame().to_parquet(out / "clusters")
    fit.outliers(frame).to_parquet(out / "outliers")
    return time.perf_counter() - start, peak_gigabytes()


def _on_a_cluster(saved: Path, source: Path, out: Path) -> _Cost:
    from distributed import Client, LocalCluster

    options = {"threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": None}
    with LocalCluster(n_workers=_WORKERS, **options) as cluster, Client(cluster) as client:
        seconds, own = _by_dask(saved, source, out)
        return seconds, max(own, *client.run(peak_gigabytes).values())


def _by_the_command(saved: Path, source: Path, out: Path) -> _Cost:
    start = time.perf_counter()
    with contextlib.redirect_stdout(io.StringIO()):
        assert main(["apply", str(saved), str(source), "--out", str(out)]) == 0
    return time.perf_counter() - start, peak_gigabytes()


_WAYS: dict[str, Callable[[Path, Path, Path], _Cost]] = {
    "`transform`, `predict` and `outliers`, by Dask's threads": _by_dask,
    f"The same, on a `LocalCluster` of {_WORKERS} workers": _on_a_cluster,
    "`pybiplot apply`, which also copies every column": _by_the_command,
}


def _rows(only: str) -> Iterator[list[str]]:
    frame = data.mixed(_FILE_ROWS)
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        pb.cluster(pb.biplot(frame.head(5_000)), 4).save(saved := folder / "fit.pybiplot")
        frame.to_parquet(part := folder / "part.parquet")
        for size in _SIZES:
            (source := folder / str(size)).mkdir()
            for number in range(size // _FILE_ROWS):
                (source / f"{number}.parquet").hardlink_to(part)
        for way in (way for way in _WAYS if only.lower() in way.lower()):
            row = [way]
            for size in _SIZES:
                with tempfile.TemporaryDirectory() as out:
                    seconds, peak = in_new_process(_WAYS[way], saved, folder / str(size), Path(out))
                row += [figure(seconds), f"{peak:.2f}"]
            yield row


def report(only: str) -> str:
    costs = [cell for size in _SIZES for cell in (f"{size:,} rows, seconds", "Peak GB")]
    return table(["10 numbers and 10 categories, scored by", *costs], _rows(only))
