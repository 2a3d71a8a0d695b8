"""R checks a profile column by column, with FactoMineR's condes and catdes."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from pybiplot._arrays import Floats
from pybiplot._frames.intake import as_frame
from pybiplot._r.compare import Answer, Comparison, compare_p_values, package
from pybiplot._r.session import call
from pybiplot._tools.profile.result import Profile
from pybiplot.r._counterparts.clusters import compare_lines, described_column, for_r

_SCRIPT = Path(__file__).with_suffix(".R")
_CONDES, _CATDES = package("FactoMineR::condes"), package("FactoMineR::catdes")
PACKAGES = ("FactoMineR",)


def _by_variable(found: Profile) -> Iterator[tuple[Any, pd.DataFrame, list[Any]]]:
    """Yield each column's name, its lines by group and level, and its levels."""
    lines = found.levels.assign(code=found._found.lines.get("cluster", 0))
    lines = lines.assign(place=lines["level"].map(repr)).sort_values(["code", "place"])
    for name in sorted(found.variables["variable"], key=repr):
        own = lines[[each == name for each in lines["variable"]]]
        yield name, own, list(dict.fromkeys(own["level"])) or [None]


def ask(found: Profile, arguments: dict[str, Any]) -> Answer:
    table = found._non_answers.removed(as_frame(arguments["data"])).take(found._rows)
    outcome = found._found.outcome
    y, weights, of_number = outcome.column.values * 1.0, outcome.weights, found._found.of_number
    whole, lines = [], []
    for name, own, levels in _by_variable(found):
        values, blank = for_r(table[name], levels), np.full((len(own), 4), np.nan)
        if values is None:
            whole.append([np.nan, np.nan])
            lines.append(blank)
            continue
        kinds = np.array([of_number, levels == [None]])
        answer = call(_SCRIPT, "associated", y, values, kinds, weights)
        whole.append(answer["whole"])
        if not of_number:
            lines.append(described_column(values, kinds[1], y, weights))
        elif len(own):
            lines.append(_of_levels(y, values, weights, answer.get("levels", blank[:, :2])))
    return {"variables": np.array(whole)} | ({"levels": np.vstack(lines)} if lines else {})


def _of_levels(y: Floats, codes: Floats, weights: Floats, estimated: Floats) -> Floats:
    """Return catdes's means and v-tests of the outcome, with condes's p-values and estimates."""
    means = described_column(y, True, codes, weights)
    return np.column_stack([means[:, :3], estimated[:, ::-1]])


def gaps(found: Profile, answer: Answer) -> list[str]:
    unknown = np.isnan(answer["variables"][:, 0]).any()
    return ["columns of times, or that do not vary with the outcome"] if unknown else []


def compare(found: Profile, answer: Answer) -> Iterator[Comparison]:
    outcome, theirs = found._found.outcome, answer["variables"]
    tested, known = outcome.sampling is None, ~np.isnan(theirs[:, 0])
    variables = found.variables
    ours = variables.iloc[np.argsort([repr(name) for name in variables["variable"]])][known]
    whole = _CONDES if found._found.of_number else package("FactoMineR::condes, stats::chisq.test")
    yield Comparison("variables value", whole, ours["value"], theirs[known, 0], unit=1)
    if tested:
        yield compare_p_values("variables p_value", whole, ours["p_value"], theirs[known, 1])
    if "levels" not in answer or outcome.column.kind in ("date", "duration"):
        return
    lines = pd.concat(own for _, own, _ in _by_variable(found))
    if found._found.of_number:
        size = np.abs(answer["levels"][:, 0]).max()
        yield Comparison(
            "levels estimate", _CONDES, lines["estimate"], answer["levels"][:, 4], size=size
        )
    yield from compare_lines("levels", _CATDES, lines, answer["levels"], tested)
