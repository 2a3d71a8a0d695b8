"""Random data give the dense definition's answer or a DataError, and never another exception.

For a longer search, set PYBIPLOT_EXAMPLES to the number of examples per test.
"""

import os
from contextlib import suppress

import numpy as np
import pandas as pd
import pytest
import scipy.linalg
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy import sparse
from scipy.spatial.distance import pdist, squareform

import pybiplot as pb
from tests.contract import members, strategies
from tests.contract.strategies import CATEGORIES, NUMBERS, frames
from tests.dense import Dense, DenseCA

pytestmark = pytest.mark.filterwarnings("ignore::pybiplot.DataWarning")
LONG = "PYBIPLOT_EXAMPLES" in os.environ
searched = settings() if LONG else settings(max_examples=10)
INFERRED = {"float": "euclidean", "integer": "euclidean", "ordered": "ordinal"}


def choose(random, *options):
    return random.draw(st.sampled_from(options))


def attempt(random, method, data, /, *groups, **options):
    """The fit, once all its members have been tried; or None if the data are refused."""
    try:
        fit = method(data, *groups, n_components=choose(random, 2, None, 1, 3), **options)
    except pb.DataError:
        return None
    for name, get in members.getters(fit).items():
        with suppress(pb.DataError):
            value = get()
            if name == "manova" and "too few rows for the Hotelling" in " ".join(repr(fit).split()):
                value = value.query("test != 'Hotelling-Lawley'")
            members.assert_finite(value, name)
    assert fit.summary() and fit._repr_html_()
    # A dropped row may hold a level that the fit never saw.
    members.assert_finite(fit.transform(data, unseen="center"), "transform")
    if LONG and random.draw(st.integers(0, 19)) == 7:
        members.draw_everything(fit)
    return fit


def assert_solves(fit, dense, divisor=1.0):
    """The rows are leading eigenvectors of the dense matrix, whichever way ties were settled."""
    root = np.sqrt(dense.w)
    values = np.linalg.eigvalsh(root[:, None] * dense.B * root)[::-1]
    rows, kept = fit.rows.to_numpy(), values[: len(fit.eigenvalues)]
    assert_allclose(fit.eigenvalues["eigenvalue"] * divisor, kept, atol=1e-9 * values[0])
    assert_allclose(fit.total_inertia * divisor, values.sum(), atol=1e-9 * values[0])
    assert_allclose(rows.T * dense.w @ rows, np.diag(kept), atol=1e-9 * values[0])
    assert_allclose(dense.B * dense.w @ rows, rows * kept, atol=1e-8 * values[0] ** 1.5)


def assert_maps(fit, data, make_dense, divisor=1.0):
    """Data are refused exactly when the rows do not differ, which `make_dense` is falsy for."""
    assert (fit is not None) == bool(make_dense)
    if fit is not None:
        assert_solves(fit, make_dense(), divisor)
        assert_allclose(fit.transform(data), fit.rows, atol=1e-8 * fit.rows.abs().max(axis=None))


def varying(data, metric=None):
    """The metric of each column that is not constant."""
    names = [name for name in data if data[name].nunique() > 1]
    return {name: metric or INFERRED.get(name[:-1], "matching") for name in names}


def plain(data):
    return data.astype({name: "Float64" for name in data if name[:-1] in NUMBERS})


class Centred:
    """Classical scaling of squared distances."""

    def __init__(self, squared, weights=None):
        self.w = np.ones(len(squared)) if weights is None else weights
        centring = np.eye(len(squared)) - self.w / self.w.sum()
        self.B = -0.5 * centring @ squared @ centring.T


@searched
@given(frames(), st.data())
def test_biplot(data, random):
    weights, metrics = random.draw(strategies.row_weights(len(data))), varying(data)
    for name in metrics:
        others = ["sqrt_l1"] if name[:-1] in NUMBERS else ["chisquare", "matching"]
        metrics[name] = choose(random, metrics[name], *others)
    scale = choose(random, "range", None, *["std"] * (weights is None))
    fit = attempt(random, pb.biplot, data, metrics=metrics, scale=scale, row_weights=weights)
    assert_maps(fit, data, metrics and (lambda: Dense(plain(data), metrics, weights, None, scale)))


@searched
@given(frames(NUMBERS), st.data())
def test_pca(data, random):
    metrics, scale = varying(data), choose(random, "std", "range", None)
    fit = attempt(random, pb.pca, data, scale=scale)
    dense = metrics and (lambda: Dense(plain(data), metrics, scale=scale))
    assert_maps(fit, data, dense, divisor=len(data) - 1)


@searched
@given(frames(CATEGORIES, holes=False), st.data())
def test_mca(data, random):
    weights, metrics = random.draw(strategies.row_weights(len(data))), varying(data, "chisquare")
    fit = attempt(random, pb.mca, data, row_weights=weights)

    def dense():
        indicators = pd.get_dummies(data[list(metrics)].astype(str)).to_numpy(dtype=float)
        return DenseCA(indicators if weights is None else indicators * weights[:, None])

    assert_maps(fit, data, metrics and dense)


@searched
@given(strategies.count_tables(), st.data())
def test_ca(table, random):
    variant = choose(random, {}, {"variant": "raw"}, {"gamma": 0.3}, {"variant": "nonsymmetric"})
    stored = choose(random, pd.DataFrame, sparse.csr_array)(table.to_numpy())
    fit = attempt(random, pb.ca, stored, **variant)
    keeps_empty_rows = variant in ({"variant": "raw"}, {"gamma": 0.3})
    used = table.loc[table.any(axis=1) | keeps_empty_rows, table.any(axis=0)]
    dense = DenseCA(used, **variant) if used.size else None
    assert_maps(fit, stored, dense and dense.singular_values[0] > 1e-10 and (lambda: dense))


@searched
@given(strategies.distance_matrices(), st.data())
def test_pcoa(distances, random):
    weights = random.draw(strategies.row_weights(len(distances)))
    fit = attempt(random, pb.pcoa, distances, row_weights=weights)
    dense = Centred(distances.to_numpy() ** 2, weights)
    assert_maps(fit, distances, distances.any(axis=None) and (lambda: dense))


@searched
@given(frames(["boolean"], holes=False), st.data())
def test_binary(data, random):
    fit = attempt(random, pb.binary, data, coefficient=choose(random, "matching", "jaccard"))
    name = {"matching": "hamming"}.get(fit and fit.glance()["coefficient"][0], "jaccard")
    cells = data.to_numpy(dtype=bool)
    assert_maps(fit, data, varying(data) and (lambda: Centred(squareform(pdist(cells, name)))))


@searched
@given(strategies.count_tables(), st.data())
def test_biplot_of_a_whole_row_distance(table, random):
    distance = choose(random, "euclidean", "manhattan")
    fit = attempt(random, pb.biplot, table, distance=distance)
    squared = squareform(pdist(table, distance.replace("manhattan", "cityblock"))) ** 2
    assert_maps(fit, table, squared.any() and (lambda: Centred(squared)))


@searched
@given(strategies.distance_matrices(), st.data())
def test_mds(distances, random):
    method = choose(random, "nonmetric", "metric", "sammon")
    fit = attempt(random, pb.mds, distances, method=method, n_starts=2)
    given_, mapped = squareform(distances), None if fit is None else pdist(fit.rows)
    assert fit is not None or not (len(given_) > 1 and given_.all())
    if fit is not None and method == "sammon" and given_.all():
        assert_allclose(fit.stress, ((given_ - mapped) ** 2 / given_).sum() / given_.sum(), 0, 1e-9)


@searched
@given(frames(NUMBERS, holes=False, least_rows=5), st.data())
def test_cva(data, random):
    groups = random.draw(strategies.groups(len(data)))
    fit = attempt(random, pb.cva, data, groups)
    if fit is not None:
        numbers = data[list(varying(data))].astype(float)
        means = numbers.groupby(groups).transform("mean")
        within, between = (numbers - means).to_numpy(), (means - numbers.mean()).to_numpy()
        roots = scipy.linalg.eigvalsh(between.T @ between, within.T @ within)[::-1]
        kept = fit.eigenvalues["eigenvalue"]
        assert_allclose(kept, roots[: len(kept)], atol=1e-7 * roots[0])


@searched
@given(frames(holes=False, least_rows=3), st.data())
def test_aod(data, random):
    groups = random.draw(strategies.groups(len(data)))
    fit = attempt(random, pb.aod, data, groups, permutations=19)
    if fit is not None:
        dense, inside = Dense(plain(data), varying(data), scale="std"), groups == groups[:, None]
        between = (dense.B * inside / inside.sum(axis=0)).sum()
        assert_allclose(fit.test[["total", "between"]], [[dense.total, between]], atol=1e-9)


@searched
@given(frames(["float"], holes=False, least_rows=6, least_columns=3), st.data())
def test_factor_analysis(data, random):
    fit = attempt(random, pb.factor_analysis, data, rotation=choose(random, None, "varimax"))
    if fit is not None:
        numbers, loadings = data[fit.columns.index].astype(float), fit.columns.to_numpy()
        scaled = loadings / fit.loadings[["uniqueness"]].to_numpy()
        standardised = ((numbers - numbers.mean()) / numbers.std()).to_numpy()
        assert_allclose(fit.rows @ (loadings.T @ scaled), standardised @ scaled, atol=1e-6)


GAPS = {"missing": ["center", "drop", "level"]}
STRESSES = ["nonmetric", "metric", "sammon"]
WHOLE_ROWS = ["braycurtis", "hellinger", "jaccard", "gower", "chord", "canberra"]
WILD_DISTANCES = strategies.distance_matrices(st.floats(0, 1e60) | st.integers(0, 2))
OTHERS = {
    "biplot": (pb.biplot, frames(), {**GAPS, "metrics": ["gower", "famd"], "joint": [False, True]}),
    "biplot method": (pb.biplot, frames(), {**GAPS, "method": STRESSES}),
    "biplot distance": (pb.biplot, strategies.count_tables(), {"distance": WHOLE_ROWS}),
    "mca": (
        pb.mca,
        frames((*CATEGORIES, "integer")),
        {**GAPS, "variant": ["burt", "adjusted", "benzecri", "joint"]},
    ),
    "pcoa": (pb.pcoa, strategies.distance_matrices(), {"correction": ["lingoes", "cailliez"]}),
    "binary": (
        pb.binary,
        frames(["boolean"]),
        {"coefficient": ["hamming", "russell_rao", "dice"], "missing": ["drop"]},
    ),
    "cva": (pb.cva, frames(NUMBERS), {"missing": ["center", "drop"], "weighted": [False]}),
    "aod": (pb.aod, frames(), {**GAPS, "weighted": [True], "permutations": [9]}),
    "aod distance": (
        pb.aod,
        strategies.count_tables(),
        {"distance": WHOLE_ROWS, "permutations": [9]},
    ),
    "wild biplot": (
        pb.biplot,
        strategies.wild_frames(),
        {"metrics": [None, "gower"], "scale": ["range", "std", None]},
    ),
    "wild pca": (pb.pca, strategies.wild_frames(), {"scale": ["std", None]}),
    "wild mca": (pb.mca, strategies.wild_frames(), {}),
    "wild cva": (pb.cva, strategies.wild_numbers(), {}),
    "wild aod": (pb.aod, strategies.wild_frames(), {"permutations": [9]}),
    "wild binary": (pb.binary, strategies.wild_frames(), {}),
    "wild factors": (pb.factor_analysis, strategies.wild_numbers(), {}),
    "wild distance": (
        pb.biplot,
        strategies.wild_tables(),
        {"distance": ["euclidean", *WHOLE_ROWS]},
    ),
    "wild ca": (pb.ca, strategies.wild_tables(), {"variant": ["relative", "raw", "nonsymmetric"]}),
    "wild pcoa": (pb.pcoa, WILD_DISTANCES, {"correction": [None, "lingoes", "cailliez"]}),
    "wild mds": (pb.mds, WILD_DISTANCES, {"method": STRESSES, "n_starts": [1]}),
}


@pytest.mark.parametrize("name", OTHERS)
@(settings() if LONG else settings(max_examples=4))
@given(st.data())
def test_other_options_and_extreme_values_give_finite_results(name, random):
    method, tables, choices = OTHERS[name]
    data = random.draw(tables)
    groups = [random.draw(strategies.groups(len(data)))] if method in (pb.cva, pb.aod) else []
    options = {option: choose(random, *values) for option, values in choices.items()}
    if name in ("biplot", "biplot distance", "mca", "wild pca") and len(data):
        options["supplementary"] = choose(random, None, [data.columns[-1]])
        options["row_weights"] = choose(random, None, np.arange(len(data)) % 3)
    attempt(random, method, data, *groups, **options)


ORDERED = {
    "biplot": frames(),
    "pca": frames(NUMBERS),
    "mca": frames(CATEGORIES),
    "binary": frames(["boolean"], holes=False),
    "aod": frames(),
    "cva": frames(NUMBERS, holes=False, least_rows=6),
    "ca": strategies.count_tables(st.integers(0, 2)),
    "pcoa": strategies.distance_matrices(st.integers(1, 2)),
}


@pytest.mark.parametrize("name", ORDERED)
@searched
@given(st.data())
def test_order_changes_nothing_even_in_ties(name, random):
    data, method = random.draw(ORDERED[name]), getattr(pb, name)
    groups = [pd.Series(random.draw(strategies.groups(len(data))))] * (name in ("cva", "aod"))
    with suppress(pb.DataError):
        rows = method(data, *groups).rows
        assert_allclose(method(data.iloc[::-1, ::-1], *groups).rows[::-1], rows, atol=1e-7)
