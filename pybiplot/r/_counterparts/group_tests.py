"""ANOSIM and SIMPER are repeated by vegan, and indicator values by labdsv, on our permutations."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from pybiplot._methods.groups.aod import AoDFit, aod
from pybiplot._methods.table import METHODS
from pybiplot._r import plain
from pybiplot._r.compare import Answer, Comparison, Reference, compare_table, formula, package
from pybiplot._r.data import Given, check_room, given_table
from pybiplot._r.designs import ask_design, compare_design, permutations_of
from pybiplot._r.distances import given_matrix, row_distances
from pybiplot._r.session import call

_SCRIPT = Path(__file__).with_suffix(".R")


@dataclass(frozen=True)
class GroupTest:
    """It serves as the module of one tool."""

    PACKAGES: tuple[str, ...]
    ask: Callable[[pd.DataFrame, dict[str, Any]], Answer]
    references: dict[str, Reference]  # by the frame's column

    def compare(self, frame: pd.DataFrame, answer: Answer) -> Iterator[Comparison]:
        for name, reference in self.references.items():
            if name in answer:
                yield from compare_table("", reference, frame, {name: answer[name]})
        if "in_group" in answer:
            reference = self.references["statistic"]
            yield Comparison(
                "value in its group", reference, frame["statistic"], answer["in_group"]
            )
        yield from compare_design(answer)


def _as_aod(data: Any, arguments: dict[str, Any], distance: Any) -> tuple[AoDFit, Given]:
    """Return the fit that has a test's rows, groups and design, and the user's cells in them."""
    options = {n: v for n, v in arguments.items() if n in METHODS["aod"].options}
    missing = "drop" if options["missing"] == "raise" else options["missing"]
    options |= {"distance": distance, "missing": missing, "n_components": 1}
    fit = aod(data, **options)
    rows = pd.DataFrame(index=fit._model.source.frame.index)
    return fit, given_table(fit, rows if distance == "precomputed" else data)


def _asked(function: str, fit: AoDFit, given: Given, *more: Any) -> Answer:
    design, orders = fit._model.tests.design, None
    if design.given is not None:
        orders = design.given + 1
    elif design.moves.keeps_counts and (moves := permutations_of(design)) is not None:
        orders = moves.argsort(axis=1) + 1  # of the groups, and not of the rows
    found: Answer = call(_SCRIPT, function, given.group_codes(fit.sizes.index), orders, *more)
    if orders is None:
        return found
    found |= ask_design(design, fit._call.options, fit._model.source.lookup, slice(None))
    return found | {"permutations": np.array(design.reported)}


def _ask_anosim(frame: pd.DataFrame, arguments: dict[str, Any]) -> Answer:
    data, distance = arguments["distances"], arguments["distance"] or "precomputed"
    fit, given = _as_aod(data, arguments, distance)
    if distance != "precomputed":
        return _asked("anosim", fit, given, row_distances(given))
    return _asked(
        "anosim", fit, given, given_matrix(data, fit._model.source.frame.index, given.rows)
    )


def _of_table(function: str, frame: pd.DataFrame, arguments: dict[str, Any]) -> Answer:
    """R is told which column and groups each line of the frame is about."""
    fit, given = _as_aod(arguments["table"], arguments, "euclidean")
    cells = np.column_stack([plain.numbers(given.columns[name]) for name in given.active])
    if function == "simper":
        check_room(cells.size * len(cells) / 2, "the contributions to all pairs of rows")
    found = np.flatnonzero(cells.any(axis=0))
    lines = [plain.codes(frame["variable"], [given.active[k] for k in found])]
    lines += [plain.codes(own, fit.sizes.index) for _, own in frame.filter(like="group").items()]
    return _asked(function, fit, given, cells[:, found], np.column_stack(lines))


_ANOSIM, _SIMPER, _INDVAL = map(package, ("vegan::anosim", "vegan::simper", "labdsv::indval"))
TOOLS = {
    "anosim": GroupTest(
        ("vegan",),
        _ask_anosim,
        {"statistic": _ANOSIM, "p_value": _ANOSIM, "permutations": _ANOSIM.derived},
    ),
    "simper": GroupTest(
        ("vegan",),
        lambda frame, arguments: _of_table("simper", frame, arguments),
        dict.fromkeys(("average", "sd", "cumulative"), _SIMPER)
        | {"p_value": formula("simper's test, counting ties")},
    ),
    "indicators": GroupTest(
        ("labdsv",),
        lambda frame, arguments: _of_table("indicator_values", frame, arguments),
        {"statistic": _INDVAL, "p_value": _INDVAL.derived, "p_adjusted": _INDVAL.derived},
    ),
}
