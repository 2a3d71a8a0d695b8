"""ANOSIM and SIMPER against vegan, and indicator values against labdsv."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import pybiplot as pb
from pybiplot._r.compare import Answer, Comparison, compare_p_values, package
from pybiplot._r.session import call
from r_reference.case import Case, quietly, tool_case
from r_reference.cases.groups import shuffles


def compared(name: str, table: pd.DataFrame, groups: Any, **options: Any) -> Iterator[Case]:
    for tool, packages, more in (
        (pb.anosim, ("vegan",), {"distance": "bray_curtis"}),
        (pb.simper, ("vegan",), {}),
        (pb.indicators, ("labdsv",), {}),
    ):
        test = partial(quietly, tool, table, groups, **options, **more)
        yield tool_case(f"{tool.__name__}-{name}", packages, test, (table, groups))


def untied(table: pd.DataFrame, groups: np.ndarray) -> Case:
    """Where no arrangement ties with the observed one, vegan's own p-values of SIMPER are ours."""
    orders = shuffles(len(table))

    def compare(answer: Answer) -> Iterator[Comparison]:
        ours = pb.simper(table, groups, permutations=orders)["p_value"]
        yield compare_p_values("p_value", package("vegan::simper"), ours, answer["p"])

    script = Path(__file__).with_suffix(".R")
    ask = partial(call, script, "own_p_values", table.to_numpy(), groups, orders + 1)
    return Case("simper-untied", ("vegan",), ask, compare)


_DUNE, _ENV = pb.datasets.load("dune"), pb.datasets.load("dune_env")
# RandomState's stream never changes, so recorded answers stay valid.
_RANDOM = np.random.RandomState(1)
_COVER = pd.DataFrame(_RANDOM.lognormal(size=(30, 6)))
# An absent species, an empty row, a row with no group, and two groups of one row.
_AWKWARD = _DUNE.iloc[:, 1::2].assign(absent=0).mul(np.arange(20) != 3, axis=0)
_UNEVEN = pd.Series([*"aabcaabdaabbaaabaab", None], _DUNE.index)
_BLOCKS = np.arange(20) // 10

CASES = [
    *compared("dune", _DUNE, _ENV["Management"], permutations=shuffles(20)),
    *compared("awkward", _AWKWARD, _UNEVEN, permutations=shuffles(19)),
    *compared(
        "strata",
        _DUNE.iloc[:, 1::2],
        _ENV["Use"],
        permutations=shuffles(20, _BLOCKS),
        strata=_BLOCKS,
    ),
    *compared("plots", _COVER[:12], np.arange(12) // 6, plots=np.arange(12) // 2),
    untied(_COVER, np.arange(30) % 3),
]
