"""A whole `factor_analysis` of polychoric correlations, beside psych's correlations alone."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

import pybiplot as pb
from benchmarks.measure import Timed, difference, figure, measure, table
from pybiplot._r.session import call, package_versions

_FACTORS = 5


def _answers(rows: int, items: int, gaps: float) -> pd.DataFrame:
    """Six-point items, each with thresholds of its own, that measure five traits."""
    random = np.random.default_rng(0)
    traits = random.normal(size=(rows, _FACTORS)) + 0.5 * random.normal(size=(rows, 1))
    cuts = np.linspace(-1.8, 1.8, 5) + random.uniform(-0.7, 0.7, (items, 1))
    hidden = (traits[:, k % _FACTORS] + random.normal(size=rows) for k in range(items))
    codes = pd.DataFrame(dict(enumerate(map(np.digitize, hidden, cuts)))) + 1.0
    return codes.mask(random.random(codes.shape) < gaps).add_prefix("q")


def _ours(frame: pd.DataFrame) -> pd.Series:
    fit = pb.factor_analysis(
        frame, n_components=_FACTORS, correlation="polychoric", missing="pairwise"
    )
    return fit.loadings["uniqueness"]


def _psych(frame: pd.DataFrame) -> Timed:
    package_versions(["psych", "mnormt"])  # loaded before the clock starts
    result = call(Path(__file__).with_suffix(".R"), "by_psych", frame, _FACTORS)
    return Timed(result["seconds"].item(), result["answer"])


def _rows(only: str) -> Iterator[list[str]]:
    cases = [(3_000, 25, 0.0), (3_000, 25, 0.1), (3_000, 100, 0.1), (1_000_000, 25, 0.1)]
    for rows, items, gaps in cases:
        if only not in f"{rows} {items} {gaps}":
            continue
        make = partial(_answers, rows, items, gaps)
        ours, peer = measure(make, _ours), ["", "", ""]
        if rows * items < 100_000:
            theirs = measure(make, _psych)
            gap = difference(ours.answer, theirs.answer)
            peer = [figure(theirs.seconds), figure(theirs.seconds / ours.seconds), f"{gap:.0e}"]
        yield [f"{rows:,}", str(items), f"{gaps:.0%}", figure(ours.seconds), *peer]


def report(only: str) -> str:
    header = ["Respondents", "Items", "Gaps", "Ours (s)", "psych (s)", "Ratio"]
    return table([*header, "Difference in uniquenesses"], _rows(only))
