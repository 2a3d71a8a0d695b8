"""How long `read_table` takes beside pandas, and how soon it refuses what is past its limits."""

import contextlib
import gzip
import tempfile
import timeit
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

import pybiplot as pb
from benchmarks.measure import table


def _frames() -> dict[str, pd.DataFrame]:
    random, rows = np.random.default_rng(0), 200_000
    words = np.array(["hayfield", "pasture", "both", "fallow", "wood"])
    numbers = {f"x{k}": random.normal(50, 20, rows).round(3) for k in range(12)}
    levels = {f"k{k}": random.choice(words, rows) for k in range(6)}
    return {
        "mixed.csv": pd.DataFrame(numbers | levels),
        "all digits.csv": pd.DataFrame(random.normal(size=(65_000, 20))).add_prefix("x"),
        "counts.csv": pd.DataFrame(random.poisson(2, (12_500, 1_000))).add_prefix("otu"),
        "mixed.xlsx": pd.DataFrame(numbers | levels)[:20_000],
    }


def _median_times(*works: Callable[[], object], runs: int = 3) -> list[float]:
    rounds = [[timeit.timeit(work, number=1) for work in works] for _ in range(runs)]
    return list(np.median(rounds, axis=0))


def _refused(path: Path) -> None:
    with contextlib.suppress(pb.DataError):
        pb.read_table(path)
        raise AssertionError("The file was meant to pass the limit.")


def report(only: str) -> str:
    lines = []
    with tempfile.TemporaryDirectory() as folder:
        for name, frame in _frames().items():
            if only not in name:
                continue
            path, plain = Path(folder, name), name.endswith(".csv")
            (frame.to_csv if plain else frame.to_excel)(path, index=False)
            readers = pb.read_table, pd.read_csv if plain else pd.read_excel
            ours, theirs = _median_times(
                *(partial(r, path) for r in readers), runs=9 if plain else 3
            )
            size = f"{len(frame):,} × {frame.shape[1]:,}, {path.stat().st_size / 1e6:.0f} MB"
            lines.append([f"`{name}`", size, f"{ours:.2f} s", f"{ours / theirs:.1f}"])
        if only in "too many cells":
            path = Path(folder, "large.csv.gz")
            path.write_bytes(gzip.compress(b"a,b\n") + gzip.compress(b"1,2\n" * 10**7) * 26)
            size = f"260 million × 2, {path.stat().st_size / 1e6:.0f} MB packed"
            lines.append(
                [
                    "Too many cells: refused",
                    size,
                    f"{_median_times(partial(_refused, path))[0]:.2f} s",
                    "",
                ]
            )
    return table(["File", "Size", "Time", "Times that of pandas"], lines)
