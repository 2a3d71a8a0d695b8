"""Procrustes analysis against vegan."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

import pybiplot as pb
from pybiplot._r.compare import Answer, Comparison, package
from pybiplot._r.session import call
from pybiplot._tools.procrustes import procrustes
from r_reference.case import Case

SCRIPT = Path(__file__).with_suffix(".R")


def superimposed(name: str, a: np.ndarray, b: np.ndarray, scale: bool, symmetric: bool) -> Case:
    others = 1.5 * b[:3] - 1

    def compare(answer: Answer) -> Iterator[Comparison]:
        match = procrustes(a, b, scale=scale, symmetric=symmetric)
        for key, theirs in answer.items():
            ours = match.transform(others) if key == "others" else getattr(match, key)
            yield Comparison(key.replace("_", " "), package("vegan::procrustes"), ours, theirs)

    def ask() -> Answer:
        return call(SCRIPT, "superimposed", a, b, others, scale, symmetric)

    return Case(f"procrustes-{name}", ("vegan",), ask, compare)


_ARRESTS = pb.datasets.load("usarrests").to_numpy(dtype=float)[:20]
_A, _B = np.random.RandomState(3).normal(2, 1, size=(2, 12, 3))

CASES = [
    superimposed("usarrests", _ARRESTS[:, :2], _ARRESTS[:, 2:], scale=True, symmetric=False),
    superimposed("unscaled", _A, _B + _A[:, ::-1], scale=False, symmetric=False),
    superimposed("symmetric", _A, _B + _A[:, ::-1], scale=True, symmetric=True),
]
