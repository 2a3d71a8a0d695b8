"""python -m benchmarks: the Gower biplot beside R, and alone on a million rows."""

import resource
import time
from pathlib import Path

import numpy as np

import pybiplot as pb
from benchmarks.data import mixed
from pybiplot.r._session import call


def seconds(rows: int, repeats: int) -> tuple[float, np.ndarray]:
    data, times = mixed(rows), []
    for _ in range(repeats):
        start = time.perf_counter()
        coordinates = pb.biplot(data, metrics="gower").rows
        times.append(time.perf_counter() - start)
    return float(np.median(times)), coordinates.to_numpy()


def main() -> None:
    # First, so that R's memory is not in the peak.
    large, _ = seconds(1_000_000, 1)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024 / 1e9
    print(f"1,000,000 rows: {large:.1f} s, peak {peak:.2f} GB")
    small, ours = seconds(4_000, 9)
    answer = call(Path(__file__).with_name("peers.R"), "gower", mixed(4_000))
    theirs = answer["rows"] * np.sign((answer["rows"] * ours).sum(axis=0))
    print(f"4,000 rows: {small:.3f} s; R {answer['seconds'][0]:.1f} s", end="; ")
    print(f"{answer['seconds'][0] / small:.0f} times; difference {np.abs(ours - theirs).max():.0e}")


main()
