"""`profile` as `crosscheck` checks it, and under a `Survey` against R's survey."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import pybiplot as pb
from pybiplot._r.compare import Answer, Comparison, compare_p_values, package
from pybiplot._r.session import call
from r_reference.case import Case, quietly, random_mixed, tool_case, with_gaps
from r_reference.cases.survey import respondents

SCRIPT = Path(__file__).with_suffix(".R")


def profiled(name: str, data: pd.DataFrame, by: str, **options: Any) -> Case:
    made = partial(quietly, pb.profile, data, by, **options)
    return tool_case(f"profile-{name}", ("FactoMineR",), made, data)


def surveyed(data: pd.DataFrame) -> Case:
    def p_values(by: str) -> pd.Series:
        found = pb.profile(data, by, row_weights=pb.Survey("weight", strata="region", psu="school"))
        return found.variables.set_index("variable")["p_value"]

    def compare(answer: Answer) -> Iterator[Comparison]:
        for by, column, function in (("party", "rung", "svychisq"), ("a", "age", "svyglm")):
            ours = p_values(by)[column]
            yield compare_p_values(by, package(f"survey::{function}"), ours, answer[function])

    return Case("profile-survey", ("survey",), partial(call, SCRIPT, "tested", data), compare)


_GAPPED, _TIMES = with_gaps(random_mixed(3, 80), 4), np.arange(80) % 3 + 1
_VOTERS = respondents(np.random.RandomState(2), 4, 12, 12, effect=0.2)
CASES = [
    profiled("grouping", _GAPPED, "soil"),
    profiled("number", _GAPPED, "mass"),
    profiled("weighted-grouping", _GAPPED, "grade", row_weights=_TIMES),
    profiled("weighted-number", _GAPPED, "length", row_weights=_TIMES),
    surveyed(_VOTERS.assign(rung=pd.qcut(_VOTERS["b"], 4, labels=list("pqrs")))),
]
