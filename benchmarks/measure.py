"""Time and peak memory, each measured in a new process."""

import multiprocessing
import resource
import sys
import time
import warnings
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

_MOST_RUNS, _SECONDS, _FIRST_SECONDS = 9, 3.0, 8.0  # quick work is repeated, within this time


@dataclass(frozen=True)
class Timed:
    """An answer from work that keeps its own time."""

    seconds: float
    answer: Any


@dataclass(frozen=True)
class Measurement:
    seconds: float  # the median, without the first run if there were more
    gigabytes: float  # the peak of the whole process after the first run, data included
    answer: Any


def peak_gigabytes() -> float:
    # On Linux, getrusage would include the peak of the process that started this one.
    if (status := Path("/proc/self/status")).exists():
        return int(status.read_text().partition("VmHWM:")[2].split()[0]) * 1024 / 1e9
    unit = 1 if sys.platform == "darwin" else 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit / 1e9


def in_new_process(function: Callable[..., Any], *arguments: Any) -> Any:
    with ProcessPoolExecutor(1, multiprocessing.get_context("forkserver")) as pool:
        return pool.submit(function, *arguments).result()


def measure(make_data: Callable[[], Any], work: Callable[[Any], Any]) -> Measurement:
    measured: Measurement = in_new_process(_measure, make_data, work)
    return measured


def _measure(make_data: Callable[[], Any], work: Callable[[Any], Any]) -> Measurement:
    warnings.simplefilter("ignore")
    data, peak = make_data(), 0.0
    times: list[float] = []
    # A first run may have compiled something.
    while len(times) < _MOST_RUNS and sum(times) < (_SECONDS if len(times) > 1 else _FIRST_SECONDS):
        start = time.perf_counter()
        result = work(data)
        if not isinstance(result, Timed):
            result = Timed(time.perf_counter() - start, result)
        times.append(result.seconds)
        peak = peak or peak_gigabytes()
    return Measurement(float(np.median(times[1:] or times)), peak, np.asarray(result.answer))


def difference(ours: Any, theirs: Any) -> float:
    """The largest, relative to the largest value. Each dimension's sign and scale are free."""
    ours, theirs = np.asarray(ours, dtype=float), np.asarray(theirs, dtype=float)
    theirs = theirs.reshape(ours.shape)
    if ours.ndim == 2:
        theirs = theirs * np.copysign(ours.std(axis=0) / theirs.std(axis=0), (ours * theirs).sum(0))
    return float(np.abs(ours - theirs).max() / np.abs(ours).max())


def figure(number: float) -> str:
    """To two or three digits, without an exponent."""
    digits = 3 if number >= 0.1 else 2
    text = np.format_float_positional(number, digits, fractional=False, trim="-")
    return f"{number:,.0f}" if number >= 100 else text


def table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    """Markdown, printed row by row as it is measured."""
    lines = [f"| {' | '.join(header)} |", "|" + "---|" * len(header)]
    print(*lines, sep="\n", flush=True)
    for row in rows:
        lines.append(f"| {' | '.join(row)} |")
        print(lines[-1], flush=True)
    return "\n".join(lines)
