"""A fault anywhere in a method makes `crosscheck` disagree.

Each fault is put into every module that uses the broken function, and stays there during the check.
So it would reach R's side too, and go unseen, if that side shared any of our code.
"""

import sys
from dataclasses import replace
from functools import cache, partial
from importlib import import_module

import numpy as np
import pandas as pd
import pytest

import pybiplot as pb
from pybiplot._methods.table import METHODS
from pybiplot._r.compare import comparison_frame
from pybiplot.r._checks import counterpart
from r_reference.case import quietly, random_mixed, with_gaps
from r_reference.cases.factor_analysis import scored
from r_reference.cases.mca import random_survey

ENV, DUNE = pb.datasets.load("dune_env"), pb.datasets.load("dune")
MIXED, SURVEY, SCORES = random_mixed(1, 24), random_survey(1, 80), scored(0, 40, 6, 2)
BRAY = pb.distances(DUNE.iloc[:12], metric="bray_curtis")
FLOWERS = pb.datasets.load("iris").iloc[::5]
LONG = {"rows": "housing", "columns": "satisfaction", "values": "count"}
ARRESTS = pb.datasets.load("usarrests").iloc[:15]
BLOCKS = {"size": ["length", "mass", "grade"], "site": ["count", "soil", "grazed"]}
WEIGHTS = np.linspace(1, 3, 24)

CALLS = {
    "biplot": ("biplot", ENV, {}),
    "biplot-sammon": ("biplot", ENV.iloc[::3], {"method": "sammon"}),
    "biplot-metric": ("biplot", ENV.iloc[::3], {"method": "metric"}),
    "biplot-nonmetric": ("biplot", ENV.iloc[:12], {"method": "nonmetric"}),
    "biplot-bray": ("biplot", DUNE, {"distance": "bray_curtis"}),
    "biplot-function": ("biplot", SCORES, {"distance": lambda a, b: np.abs(a - b).sum()}),
    "biplot-weighted": ("biplot", MIXED, {"row_weights": WEIGHTS, "weights": {"mass": 2}}),
    "biplot-dropped": ("biplot", with_gaps(MIXED, 1), {"missing": "drop"}),
    "pca": ("pca", SCORES, {"weights": {0: 2}}),
    "pca-rotated": ("pca", SCORES, {"rotation": "promax"}),
    "factor_analysis": ("factor_analysis", SCORES, {}),
    "factor_analysis-ordinal": ("factor_analysis", SCORES.round(), {"correlation": "polychoric"}),
    "pcoa": ("pcoa", BRAY, {}),
    "pcoa-similarity": ("pcoa", 1 - BRAY, {"similarity": True}),
    "mds": ("mds", BRAY, {"n_starts": 4}),
    "mds-metric": ("mds", BRAY, {"method": "metric", "n_starts": 2}),
    "ca": ("ca", DUNE, {}),
    "ca-long": ("ca", pb.datasets.load("housing"), LONG),
    "dca": ("dca", DUNE, {}),
    "mca": ("mca", SURVEY, {}),
    "mca-adjusted": ("mca", SURVEY, {"variant": "adjusted"}),
    "mca-joint": ("mca", SURVEY, {"variant": "joint"}),
    "catpca": ("catpca", MIXED, {}),
    "cva": ("cva", FLOWERS, {"groups": "species"}),
    "aod": ("aod", MIXED, {"groups": MIXED["soil"].to_numpy()[::-1], "permutations": 9}),
    "aod-matrix": (
        "aod",
        BRAY,
        {"groups": np.arange(12) % 3, "distance": "precomputed", "permutations": 9},
    ),
    "binary": ("binary", DUNE > 0, {}),
    "lra": ("lra", ARRESTS, {}),
    "mfa": ("mfa", MIXED, {"blocks": BLOCKS}),
    "rda": ("rda", ARRESTS, {"explanatory": ARRESTS.iloc[::-1, :2].to_numpy(), "scale": "std"}),
    "cca": ("cca", DUNE.iloc[:12], {"explanatory": ENV["Use"].iloc[:12]}),
    "dbrda": ("dbrda", MIXED, {"explanatory": ["soil", "mass"]}),
    "binary-jaccard": ("binary", DUNE > 0, {"coefficient": "jaccard"}),
}


def fitted(name):
    method, data, options = CALLS[name]
    return quietly(getattr(pb, method), data, **options)


def disagreeing(name):
    return set(pb.r.crosscheck(fitted(name), CALLS[name][1]).query("~agrees")["quantity"])


@pytest.fixture(autouse=True)
def _r(need_r):
    need_r("ade4", "ca", "cluster", "FactoMineR", "MASS", "vegan")


@pytest.fixture
def spoil(monkeypatch):
    """Call it with "module:function" or "module:Class.method", and what to do to its result."""

    def patch(target, change):
        for method in METHODS.values():
            assert method.counterpart  # which imports it, so that it is patched too
        module, _, path = target.partition(":")
        owner, (*classes, name) = import_module(f"pybiplot.{module}"), path.split(".")
        owner = getattr(owner, classes[0]) if classes else owner
        sound = getattr(owner, name)

        def broken(*args, **kwargs):
            return change(sound(*args, **kwargs))

        modules = [m for key, m in sys.modules.items() if key.startswith("pybiplot.")]
        for holder in [owner] if classes else [m for m in modules if vars(m).get(name) is sound]:
            monkeypatch.setattr(holder, name, broken)

    return patch


def larger(value):
    return value * 1.01


def bent(values):
    """The first number, or the first row, is a little off."""
    values = np.array(values, dtype=float)
    values[0] *= 1.01
    return values


def field(name, change):
    return lambda record: replace(record, **{name: change(getattr(record, name))})


def item(position, change):
    return lambda items: tuple(change(v) if k == position else v for k, v in enumerate(items))


def row_changed(frame):
    return frame.iloc[[1, *range(1, len(frame))]].set_axis(frame.index)


def swapped(values):
    """The first value changes places with the first that differs from it."""
    values, other = values.copy(), np.argmax(values != values[0])
    values[[0, other]] = values[[other, 0]]
    return values


def one_pair_apart(matrix):
    matrix = matrix.copy()
    matrix[0, 1] = matrix[1, 0] = 1.01 * matrix[0, 1]
    return matrix


def one_more_dropped(kept):
    return kept & (np.arange(len(kept)) != kept.argmax())


SCALE = "_metrics.terms:_scale_of", larger
CELLS = "_frames.columns.read:read_column", field("values", swapped)
MATRIX = "_frames.matrices.square:read_square", field("values", one_pair_apart)
ROW_DISTANCES = "_metrics.rows.distance:RowDistance.square", one_pair_apart
SUMMED_DISTANCES = "_metrics.rows.summed:SummedDistance.square", one_pair_apart
COUNTS = "_frames.counts.table:read_any", field("values", lambda cells: cells + (cells > 5) * 1.0)
EIGENVECTORS = "_engine.eigen:decompose", field("vectors", lambda v: v + 0.001 * v[::-1])
EIGENVALUES = "_engine.eigen:decompose", field("values", bent)
# The search stops short, but tells the truth about the stress of its map.
SEARCH = "pybiplot._engine.stress_search._MOST_STEPS", 1
AXES = "_engine.mds:_principal_axes", item(1, larger)
ROW_COS2 = "_results.parts:mass_measures", field("cos2", larger)
ROW_CONTRIBUTIONS = "_results.parts:mass_measures", field("contribution", larger)
LEVEL_COS2 = "_methods.mca.model:MCAModel._measures", field("cos2", np.zeros_like)
MCA_ROWS = "_methods.mca.points:row_sums", larger
BURT = "_methods.mca.burt:BurtResiduals._finished", larger
MODEL_MATRIX = "_frames.explanatory.matrix:ModelMatrix.columns", lambda columns: bent(columns.T).T
MOVED = "_methods.constrained.permuter:orthonormalisers", larger

# For each call: a fault in the scaling, the distances, the solver and the measures.
STAGES = ("scaling", "distances", "solver", "measures")
FAULTS = {
    "biplot": (
        SCALE,
        ("_frames.columns.levels:read_levels", item(1, swapped)),
        EIGENVALUES,
        ROW_COS2,
    ),
    "biplot-sammon": ((SCALE[0], lambda _: 0.01), SUMMED_DISTANCES, SEARCH, ROW_COS2),
    "biplot-metric": (SCALE, CELLS, SEARCH, ROW_CONTRIBUTIONS),
    "biplot-nonmetric": (SCALE, SUMMED_DISTANCES, SEARCH, ROW_COS2),
    "biplot-bray": (CELLS, ROW_DISTANCES, EIGENVECTORS, ROW_CONTRIBUTIONS),
    "pca": (SCALE, ("_metrics.terms:MetricPlan.weight_rule", np.sqrt), EIGENVECTORS, ROW_COS2),
    "factor_analysis": (
        SCALE,
        ("_methods.linear.factor_analysis:_covariances", one_pair_apart),
        ("_methods.linear.factor_solver:maximum_likelihood", field("loadings", bent)),
        ROW_COS2,
    ),
    "catpca": (
        SCALE,
        ("_frames.columns.levels:read_levels", item(1, swapped)),
        (
            "_methods.catpca.solver:best_scores",
            lambda own: own._replace(scores=np.tanh(own.scores)),
        ),
        ROW_COS2,
    ),
    "pcoa": (
        ("_engine.pco:principal_coordinates", field("coordinates", larger)),
        MATRIX,
        EIGENVECTORS,
        ROW_COS2,
    ),
    "mds": (AXES, MATRIX, SEARCH, ROW_COS2),
    "mds-metric": (AXES, MATRIX, SEARCH, ROW_CONTRIBUTIONS),
    "ca": (
        ("_methods.ca.solver:Residuals.of", field("column_scales", bent)),
        COUNTS,
        ("_methods.ca.solver:singular_vectors", field("left", bent)),
        ROW_COS2,
    ),
    "dca": (
        ("_methods.ca.detrending:_Rescaler.evened", larger),
        COUNTS,
        ("_methods.ca.detrending:_trend", larger),
        ("_methods.ca.dca_model:Scores._measures", field("contribution", larger)),
    ),
    "mca": (MCA_ROWS, BURT, EIGENVECTORS, LEVEL_COS2),
    "mca-adjusted": (MCA_ROWS, CELLS, EIGENVALUES, ROW_COS2),
    "mca-joint": (
        MCA_ROWS,
        BURT,
        ("_methods.mca.solver:solve_variant", field("vectors", bent)),
        LEVEL_COS2,
    ),
    "cva": (
        ("_methods.groups.cva_solver:CanonicalMeans._whitening", larger),
        CELLS,
        EIGENVECTORS,
        ROW_COS2,
    ),
    "aod": (SCALE, CELLS, EIGENVALUES, ROW_CONTRIBUTIONS),
    "binary": (SCALE, ("_methods.binary.solver:as_presences", row_changed), EIGENVECTORS, ROW_COS2),
    "lra": (("_projection.counts:logarithms", bent), COUNTS, EIGENVECTORS, ROW_COS2),
    "mfa": (SCALE, ("_engine.principal:first_eigenvalues", bent), EIGENVECTORS, ROW_COS2),
    "rda": (SCALE, CELLS, EIGENVECTORS, ROW_COS2),
    "cca": (
        ("_spaces.inertia:FeatureInertia.images", larger),
        COUNTS,
        MOVED,
        ROW_COS2,
    ),
    "dbrda": (SCALE, MODEL_MATRIX, EIGENVALUES, ROW_CONTRIBUTIONS),
}
OTHER_FAULTS = {
    "similarities": ("pcoa-similarity", MATRIX),
    "a-users-distance": ("biplot-function", ("_metrics.rows.mixed:UserDistance.measure", larger)),
    "row-weights": ("biplot-weighted", ("_design.per_row:row_frequencies", bent)),
    "column-weights": ("biplot-weighted", ("_metrics.terms:MetricPlan.weight_rule", np.sqrt)),
    "scale-option": ("biplot", ("_metrics.terms:MetricPlan.scale_rule", lambda _: "std")),
    "choice-of-metric": (
        "biplot",
        (
            "_metrics.terms:MetricPlan._infer",
            lambda chosen: (chosen[0].replace("ordinal", "matching"), ""),
        ),
    ),
    "dropped-rows": (
        "biplot-dropped",
        ("_frames.missing_rule:MissingRule.complete_rows", one_more_dropped),
    ),
    "dimensions": ("pca", ("_options:check_components", lambda _: 1)),
    "long-table": ("ca-long", ("_frames.counts.long:_codes", item(0, swapped))),
    "groups": (
        "aod",
        ("_design.per_row:row_values", lambda groups: groups.iloc[::-1].set_axis(groups.index)),
    ),
    "precomputed": ("aod-matrix", MATRIX),
    "coefficient": ("binary-jaccard", ROW_DISTANCES),
    "disparities": ("mds", ("_engine.mds:StressMap.shepard", item(2, larger))),
}


def test_every_method_has_its_faults():
    assert {CALLS[name][0] for name in FAULTS} == set(METHODS)


@cache
def answered(name):
    fit = fitted(name)
    return fit, counterpart(fit).ask(fit, CALLS[name][1])


def compared(name):
    fit, answer = answered(name)
    return comparison_frame(counterpart(fit).compare(fit, answer))


@pytest.mark.parametrize("name", CALLS)
def test_without_a_fault_all_agrees(name):
    assert compared(name)["agrees"].all()


@pytest.mark.parametrize("stage", STAGES)
@pytest.mark.parametrize("name", FAULTS)
def test_a_fault_at_any_stage_is_found(name, stage, spoil, monkeypatch):
    fault = FAULTS[name][STAGES.index(stage)]
    if fault is SEARCH:
        monkeypatch.setattr(*SEARCH)
    else:
        spoil(*fault)
    found = disagreeing(name)
    assert found
    if stage == "measures":
        assert all(quantity.endswith(("cos2", "contributions")) for quantity in found)


@pytest.mark.parametrize(("name", "fault"), OTHER_FAULTS.values(), ids=OTHER_FAULTS)
def test_a_fault_in_reading_the_call_is_found(name, fault, spoil):
    spoil(*fault)
    assert disagreeing(name)


def test_a_fault_in_converting_similarities_is_found(monkeypatch):
    def one_less(values, index, slack):
        diagonal = values.diagonal().copy()
        values[:] = 1 - values
        return diagonal

    monkeypatch.setattr("pybiplot._frames.matrices.square._to_distances", one_less)
    assert {"eigenvalues", "rows"} <= disagreeing("pcoa-similarity")


# The parts whose measures are checked, besides the rows'.
PARTS = {
    "biplot": ("levels", "variables"),
    "biplot-sammon": ("variables",),
    "biplot-bray": ("variables",),
    "pca": ("columns", "variables"),
    "factor_analysis": ("columns", "variables"),
    "pcoa": (),
    "mds": (),
    "ca": ("columns",),
    "mca": ("levels", "variables"),
    "mca-adjusted": ("levels", "variables"),
    "mca-joint": ("levels", "variables"),
    "cva": ("columns", "variables", "centroids"),
    "aod": ("variables", "centroids"),
    "binary": ("columns", "variables"),
}


@pytest.mark.parametrize("name", PARTS)
def test_our_measures_are_those_that_tidy_gives(name, monkeypatch):
    fit, _ = answered(name)
    tidy = partial(type(fit).tidy, fit)
    for part in ("rows", *PARTS[name]):
        for column, noun in (("cos2", "cos2"), ("contribution", "contributions")):

            def zeroed(self, asked="rows", part=part, column=column):
                return tidy(asked).assign(**{column: 0.0} if asked == part else {})

            monkeypatch.setattr(type(fit), "tidy", zeroed)
            found = compared(name).query("~agrees")["quantity"]
            assert found.tolist() == [f"{part[:-1]} {noun}"]


@pytest.mark.parametrize(
    ("name", "member"),
    [
        *((name, "rows") for name in PARTS),
        *((name, "columns") for name in ("pca", "factor_analysis", "ca", "cva", "binary")),
        *((name, "levels") for name in ("biplot", "mca-joint")),
        *((name, "centroids") for name in ("cva", "aod")),
        *((name, "eigenvalues") for name in ("pca", "ca", "mca", "cva", "aod", "mds")),
        *((name, "test") for name in ("ca", "aod", "factor_analysis")),
        ("pca", "loadings"),
        ("pca", "correlations"),
        ("mca", "eta2"),
        ("mds", "shepard"),
        ("cva", "manova"),
        ("aod", "centroid_distances"),
        ("binary", "poles"),
    ],
)
def test_our_numbers_are_those_of_the_public_members(name, member, monkeypatch):
    fit, _ = answered(name)
    frame: pd.DataFrame = getattr(fit, member)
    floats = frame.select_dtypes(float).columns
    frame[floats] *= 1.001
    monkeypatch.setattr(type(fit), member, frame)
    assert not compared(name)["agrees"].all()
