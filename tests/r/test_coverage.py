"""A 1% fault in any public frame is caught by `crosscheck`, or it lists that frame as not compared.

R is asked once about each result. Then each column of each frame is spoiled in turn, by itself.
"""

import functools
import inspect
import re

import numpy as np
import pandas as pd
import pytest

import pybiplot as pb
from pybiplot._errors import silenced
from pybiplot._methods.table import METHODS
from pybiplot._r import coverage
from pybiplot.r._checks import asked
from r_reference.case import quietly
from tests.r.test_mutations import ARRESTS, BRAY, CALLS, DUNE, ENV, FLOWERS, fitted

SITES, FIELDS = DUNE.iloc[:12], ENV.iloc[:12]
CRIMES, TOWNS = pb.pca(ARRESTS.iloc[:, :2]), pb.pca(ARRESTS.iloc[:, 2:])
DEPTHS, MAP = pb.distances(FIELDS[["A1"]], metric="euclidean"), quietly(pb.pcoa, BRAY)
IRISES, SETS = pb.pca(FLOWERS, supplementary="species"), {n: FIELDS[[n]] for n in ("A1", "Use")}
FEW = {"permutations": 19}
TOOLS = {
    "cluster": (pb.cluster, (IRISES,), {}),
    "linked": (pb.cluster, (BRAY,), {"method": "average"}),
    "coinertia": (pb.coinertia, (CRIMES, TOWNS), FEW),
    "procrustes": (pb.procrustes, (CRIMES, TOWNS), {}),
    "profile": (functools.partial(pb.profile, by="species"), (FLOWERS,), {}),
    "profile of a number": (functools.partial(pb.profile, by="A1"), (ENV,), {}),
    "permanova": (
        pb.permanova,
        (SITES, FIELDS),
        {"formula": "A1 + Use", "distance": "bray", **FEW},
    ),
    "envfit": (pb.envfit, (MAP, FIELDS), FEW),
    "mantel": (pb.mantel, (BRAY, DEPTHS), FEW),
    "dbmem": (pb.dbmem, (ARRESTS.iloc[:, 2:],), {}),
    "anosim": (pb.anosim, (BRAY, ENV["Use"]), FEW),
    "simper": (pb.simper, (SITES, FIELDS["Use"]), FEW),
    "indicators": (pb.indicators, (SITES, FIELDS["Use"]), FEW),
    "varpart": (pb.varpart, (SITES, SETS), {}),
}
DRAWN = "trajectories; axes(); inverse_transform()"
GROUPED = f"{DRAWN}; acceptance_region(); class_regions()"
LEVELS = "levels; tidy('levels'); table('levels'); coordinates('levels')"
OF_FITS = ["outliers()"]  # which the R packages here have no counterpart of
# All that may be listed, in whole or in part.
LEFT = {
    "biplot": f"{DRAWN}; variables; regions(); trajectory()",
    "pca": f"{DRAWN}; variables",
    "pca-rotated": f"{DRAWN}; variables; tidy('variables'); table('variables')",
    "factor_analysis": f"{DRAWN}; variables",
    "pcoa": "residuals()",
    "mds": "augment(); transform()",
    "ca": "variables; glance(); inertias('rows'); inertias('columns'); axes(); "
    "inverse_transform(); simulate_test(); transform_columns()",
    "dca": "variables; axes(); inverse_transform(); tidy('rows'); table('rows'); tidy('columns'); "
    "table('columns'); tidy('variables'); table('variables')",
    "mca": "variables; axes(); inverse_transform()",
    "catpca": f"{DRAWN}; variables; tidy('columns'); table('columns')",
    "cva": f"{GROUPED}; variables; covariance_test; contrasts()",
    "aod": f"{GROUPED}; {LEVELS}; variables; classify()",
    "binary": "criterion; poles; variables; axes(); inverse_transform(); distortions(); "
    "empty_cells(); screen_clusters(); tables()",
    "lra": "variables; inertias('rows'); inertias('columns'); axes(); inverse_transform(); "
    "transform_columns()",
    "mfa": f"{DRAWN}; variables; tidy('columns'); table('columns')",
    "rda": f"{DRAWN}; variables; anova(plots=…)",
    "cca": "variables; axes(); inverse_transform(); anova(plots=…); select()",
    "dbrda": f"{DRAWN}; {LEVELS}; variables; tidy('variables'); table('variables'); predict(); "
    "anova(plots=…)",
    "cluster": "test()",
    "linked": "augment(); predict(); test()",
    "procrustes": "test(strata=…, plots=…)",
}
# These columns say what a line is about, or repeat an option.
KEYS = re.compile(
    r"dim|label|variable|level|first|second|group[12]?|cluster|n_\w+|gamma|pseudocount"
)


@pytest.fixture(autouse=True)
def _r(need_r):
    need_r("ade4", "ca", "cluster", "FactoMineR", "labdsv", "MASS", "vegan")
    with silenced():
        yield


@pytest.fixture
def frames_read_once(monkeypatch):
    """Each fault is in a frame of its own, so the sound ones need not be read again."""
    read, known = coverage._columns, {}

    def columns(value):
        if id(value) not in known:
            known[id(value)] = value, list(read(value))  # which keeps the id from being reused
        return known[id(value)][1]

    monkeypatch.setattr(coverage, "_columns", columns)


def result_and_data(name):
    if name in CALLS:
        return fitted(name), CALLS[name][1]
    tool, inputs, options = TOOLS[name]
    return quietly(tool, *inputs, **options), inputs


def gives_numbers(member):
    if isinstance(member, property):
        return member.fget.__name__ != "code"
    return inspect.isfunction(member) and member.__annotations__.get("return") in (
        pd.DataFrame,
        pd.Series,
    )


def stand_in(result, answers):
    """A copy of a result whose public members give what `answers` holds, and fill it as they go."""

    def answering(name, member):
        def answer(self, *args, **options):
            # A table or a matrix is known by its shape.
            key = name, *(getattr(own, "shape", own) for own in (*args, *options.values()))
            if key not in answers:
                value = getattr(result, name)
                answers[key] = value if isinstance(member, property) else value(*args, **options)
            return answers[key]

        return property(answer) if isinstance(member, property) else functools.wraps(member)(answer)

    members = dict(inspect.getmembers(type(result), gives_numbers))
    members |= {"select": type(result).select} if hasattr(result, "select") else {}
    public = {name: answering(name, own) for name, own in members.items() if name[0] != "_"}
    copy = object.__new__(type("StandIn", (type(result),), public))
    vars(copy).update(vars(result))
    return copy


def faults(value):
    """Yield each column's name, and the value with it 1% too large. One dimension serves."""
    if isinstance(value, pd.DataFrame):
        for name, cells in value.infer_objects().select_dtypes("number").items():
            if (
                not KEYS.fullmatch(str(name))
                and "dim2" not in str(name)
                and cells.abs().max() > 1e-9
            ):
                spoiled = value.copy()
                spoiled[name] = cells * 1.01
                yield re.sub(r"dim1_?", "", str(name)) or "coordinates", spoiled
                if value.shape[1] > 12:  # a table of the user's, whose columns are alike
                    return
    elif isinstance(value, pd.Series) and value.dtype == "category":
        yield "", value.iloc[np.roll(np.arange(len(value)), len(value) // 2)].set_axis(value.index)
    elif isinstance(value, pd.Series | np.ndarray | float) and np.abs(value).max() > 1e-9:
        yield "", value * 1.01


def is_listed(key, column, gaps):
    name, *arguments = key
    spellings = {name, f"{name}()", *(f"{name}({own!r})" for own in arguments[:1])}
    parts = (gap.partition(": ") for gap in gaps)
    return any(m in spellings and (not own or column in own.split(", ")) for m, _, own in parts)


def agree(comparisons):
    return all(own.max_difference <= own.tolerance for own in comparisons)


@pytest.mark.parametrize(
    "name",
    [
        *METHODS,
        "pca-rotated",
        "cluster",
        "linked",
        "coinertia",
        "procrustes",
        "profile",
        "profile of a number",
    ],
)
@pytest.mark.usefixtures("frames_read_once")
def test_a_fault_in_any_frame_is_caught_or_listed(name):
    (result, data), answers = result_and_data(name), {}
    check, copy = asked(result, data), stand_in(result, answers)
    comparisons, gaps = check.verdict(copy)
    assert agree(comparisons)
    assert {gap.partition(":")[0] for gap in gaps} <= {*LEFT.get(name, "").split("; "), *OF_FITS}
    used = {key[0] for key in answers}
    for member, _ in inspect.getmembers(type(result), gives_numbers):
        is_empty = member in ("axes", "inverse_transform") and not len(result.variables)
        assert member in used or member[0] == "_" or is_empty or f"{member}()" in gaps
    missed = []
    for key, sound in list(answers.items()):
        if key[0] in ("transform", "augment") and isinstance(sound, pd.DataFrame):
            sound = sound.filter(regex="^dim|^cluster")  # the rest is the user's own table
        for column, spoiled in faults(sound):
            if not is_listed(key, column, gaps):
                before, answers[key] = answers[key], spoiled
                missed += [(key, column)] if agree(check.verdict(copy)[0]) else []
                answers[key] = before
    assert not missed


@pytest.mark.parametrize(
    "name", ["permanova", "envfit", "mantel", "anosim", "simper", "indicators", "varpart", "dbmem"]
)
def test_a_fault_in_a_frame_of_tests_is_caught(name):
    frame, data = result_and_data(name)
    check = asked(frame, data)
    comparisons, gaps = check.verdict(frame)
    assert agree(comparisons)
    assert not gaps
    found = {column: agree(check.verdict(spoiled)[0]) for column, spoiled in faults(frame)}
    assert len(found) >= 3
    assert not any(found.values()), found
