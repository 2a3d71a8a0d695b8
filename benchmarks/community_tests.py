"""`anosim` and `simper` beside vegan's, and `indicators` beside labdsv's indval."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import pybiplot as pb
from benchmarks import data
from benchmarks.measure import Timed, difference, figure, measure, table
from pybiplot._r.session import call, package_versions

_SPECIES, _GROUPS, _PERMUTATIONS = 200, 4, 999
# By tool: its peer, and the permutations that are timed there. The rest would take many minutes.
_PEERS = {"anosim": ("vegan", 99), "simper": ("vegan", 19), "indicators": ("labdsv", 999)}


def _ours(tool: str, counts: pd.DataFrame) -> Any:
    options = {"distance": "bray_curtis"} if tool == "anosim" else {}
    groups = np.arange(len(counts)) % _GROUPS
    found = getattr(pb, tool)(counts, groups, permutations=_PERMUTATIONS, **options)
    return np.sort(found["average" if tool == "simper" else "statistic"])


def _theirs(tool: str, counts: pd.DataFrame) -> Timed:
    """Return its time for none, and for the timed permutations scaled up to all."""
    (package, timed), groups = _PEERS[tool], np.arange(len(counts)) % _GROUPS
    package_versions([package])  # loaded before the clock starts
    run = partial(call, Path(__file__).with_suffix(".R"), tool, counts.to_numpy(float), groups)
    none, some = run(0), run(timed)
    seconds = none["seconds"] + (some["seconds"] - none["seconds"]) * _PERMUTATIONS / timed
    return Timed(seconds.item(), np.sort(some["answer"].ravel()))


def _lines(only: str, rows: int) -> Iterator[list[str]]:
    for tool, (package, timed) in _PEERS.items():
        if only in tool:
            make = partial(data.counts, rows, _SPECIES)
            ours, theirs = (measure(make, partial(work, tool)) for work in (_ours, _theirs))
            peer = package if timed == _PERMUTATIONS else f"{package}, scaled up from {timed}"
            numbers = ours.seconds, theirs.seconds, theirs.seconds / ours.seconds
            gap = difference(ours.answer, theirs.answer)
            yield [f"`{tool}`", peer, *map(figure, numbers), f"{gap:.0e}"]


def report(only: str, rows: int = 1_000) -> str:
    """Return the times for 200 species in 4 groups, with 999 permutations."""
    header = ["Test", "Peer", "Ours (s)", "Peer (s)", "Ratio", "Difference"]
    return table(header, _lines(only, rows))
