"""Ask a fit for all that it has to give."""

import inspect
import warnings
from contextlib import contextmanager
from functools import cache

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

import pybiplot as pb
from tests.rounding import assert_same

PARTS = ("rows", "columns", "levels", "variables")
NO_FRAMES = ("code", "residual")
# The methods that need no argument, beside those that every fit has.
OWN_CALLS = (
    "class_regions",
    "classify",
    "contrasts",
    "dispersion",
    "distortions",
    "empty_cells",
    "inertias",
    "pairwise",
    "predict",
    "residuals",
    "screen_clusters",
    "tables",
)


@contextmanager
def quietly():
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", pb.DataWarning)
        yield


def properties(fit):
    members = inspect.getmembers(type(fit), lambda member: isinstance(member, property))
    untested = isinstance(fit, pb.FactorAnalysisFit) and fit._model.why_no_test
    refused = ("test", "sphericity") if untested else ()
    return [name for name, _ in members if name[0] != "_" and name not in (*NO_FRAMES, *refused)]


def getters(fit):
    """For every frame, series and number of a fit, a function that fetches it."""
    found = {name: lambda name=name: getattr(fit, name) for name in properties(fit)}
    for name in ("glance", "describe", "inverse_transform", "axes", *OWN_CALLS):
        if hasattr(fit, name) and (name != "predict" or len(fit.variables)):
            found[f"{name}()"] = getattr(fit, name)
    found["axes(interpolative)"] = lambda: fit.axes("interpolative")
    for part in PARTS:
        found[f"tidy({part})"] = lambda part=part: fit.tidy(part)
    for part in (*PARTS[:3], "trajectories"):
        found[f"standard({part})"] = lambda part=part: fit.coordinates(part, "standard")
    return found


def everything(fit):
    return {name: get() for name, get in getters(fit).items()}


@cache
def fitted(case):
    """A case's plain fit, for tests that leave it as it is."""
    return case.fit()


@cache
def results(case):
    return everything(fitted(case))


def as_frame(value):
    if isinstance(value, pd.DataFrame):
        return value
    return value.to_frame() if isinstance(value, pd.Series) else pd.DataFrame({"value": [value]})


def assert_finite(value, name):
    numbers = as_frame(value).select_dtypes("floating")
    # A ratio of variances is truly infinite when nothing varies within a group.
    if name in ("test", "glance()", "pairwise()", "dispersion()", "permuted_f", "covariance_test"):
        numbers = numbers.replace({"pseudo_f": np.inf, "statistic": np.inf, "f": np.inf}, 0.0)
    if name == "describe()":  # a coordinate has no test
        numbers.loc[value["statistic"] == "coordinate", "p_value"] = 1.0
    if name in ("eigenvalues", "glance()"):  # a DCA has no shares of the inertia
        shares = numbers.filter(["proportion", "cumulative", "quality"])
        numbers = numbers.drop(columns=shares.columns if shares.isna().all(axis=None) else [])
    assert np.isfinite(numbers.to_numpy(dtype=float)).all(), f"{name} is not finite:\n{value}"


def assert_unchanged(found, expected):
    assert found.keys() == expected.keys()
    for name, value in found.items():
        assert_same(as_frame(value), as_frame(expected[name]), name)


def draw_everything(fit):
    for name in ("plot", "plot_scree", "plot_contributions", "plot_shepard", "plot_dispersion"):
        if hasattr(fit, name):
            ax = getattr(fit, name)()
            assert np.isfinite([*ax.get_xlim(), *ax.get_ylim()]).all()
            ax.figure.canvas.draw()
            plt.close(ax.figure)
