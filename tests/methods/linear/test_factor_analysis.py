import pickle

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import pybiplot as pb
from pybiplot._r.session import evaluate
from r_reference.cases.factor_analysis import scored

DIMS = ["dim1", "dim2"]
DATA = scored(0, 120, 8, 2)
Z = ((DATA - DATA.mean()) / DATA.std()).to_numpy()
each_variant = pytest.mark.parametrize(
    "options",
    [{"scores": s, "rotation": r} for s in ("bartlett", "thomson") for r in (None, "varimax")],
    ids=str,
)


def with_correlations(correlations, rows=60):
    """Data whose sample correlations are exactly these."""
    noise = np.random.default_rng(0).normal(size=(rows, len(correlations)))
    white = np.linalg.qr(noise - noise.mean(axis=0))[0]
    return pd.DataFrame(white @ np.linalg.cholesky(correlations).T)


def test_recovers_an_exact_model():
    loadings = np.zeros((7, 2))
    loadings[:4, 0], loadings[4:, 1] = [0.9, 0.8, -0.5, 0.6], [0.7, 0.6, 0.8]
    uniquenesses = 1 - (loadings**2).sum(axis=1)
    data = with_correlations(loadings @ loadings.T + np.diag(uniquenesses))
    fit = pb.factor_analysis(data, rotation="varimax")
    assert_allclose(fit.columns, loadings, atol=1e-9)
    assert_allclose(fit.loadings["uniqueness"], uniquenesses, atol=1e-9)
    assert_allclose(fit.variables["communality"], 1 - uniquenesses, atol=1e-9)
    assert_allclose(fit.eigenvalues["proportion"], (loadings**2).sum(axis=0) / 7)
    assert_allclose(fit.test.iloc[0], [0, 8, 1], atol=1e-9)


@each_variant
def test_order_changes_nothing_and_the_fit_pickles(options):
    fit = pickle.loads(pickle.dumps(pb.factor_analysis(DATA, **options)))
    other = pb.factor_analysis(DATA.iloc[::-1, ::-1], **options)
    assert_allclose(other.rows.loc[DATA.index], fit.rows, atol=1e-10)
    assert_allclose(fit.transform(DATA.iloc[[3], ::-1]), fit.rows.iloc[[3]])
    assert_allclose(Z @ fit.score_coefficients.to_numpy(), fit.rows)


@each_variant
def test_reading_back_uses_the_loadings(options):
    fit = pb.factor_analysis(DATA, **options)
    scores = fit.rows.to_numpy()
    common = scores @ fit.columns.to_numpy().T
    assert_allclose((fit.inverse_transform() - DATA.mean()) / DATA.std(), common)
    assert_allclose(fit.variables["predictivity"], 1 - (Z - common).var(axis=0, ddof=1))
    for name, ticks in fit.axes().groupby("variable"):
        assert_allclose(fit.inverse_transform(ticks[DIMS])[name], ticks["value"], atol=1e-12)
    specifics = (Z - common) ** 2 @ (1 / fit.loadings["uniqueness"].to_numpy())
    cos2 = scores**2 / ((scores**2).sum(axis=1) + specifics)[:, None]
    assert_allclose(fit.tidy("rows")["cos2"], cos2.ravel())
    for part in ("rows", "columns", "variables"):
        assert_allclose(fit.tidy(part).groupby("dim")["contribution"].sum(), 1)


def test_row_weights_are_frequencies():
    counts = np.arange(120) % 3
    weighted = pb.factor_analysis(DATA, row_weights=counts)
    repeated = pb.factor_analysis(DATA.loc[DATA.index.repeat(counts)])
    assert_allclose(weighted.rows, repeated.transform(DATA), atol=1e-10)
    assert_allclose(weighted.test, repeated.test)
    assert_allclose(weighted.tidy().groupby("dim")["contribution"].sum(), 1)


def test_a_heywood_case_is_named():
    # One factor would need a squared loading of 0.8 × 0.8 / 0.5 > 1 on the first column.
    data = with_correlations([[1, 0.8, 0.8], [0.8, 1, 0.5], [0.8, 0.5, 1]])
    with pytest.warns(pb.DataWarning, match="Heywood case: the uniqueness of 'a' was") as caught:
        fit = pb.factor_analysis(data.set_axis(list("abc"), axis=1), n_components=1)
    assert len(caught) == 1
    assert fit.loadings["uniqueness"].iloc[0] == pytest.approx(0.005)
    assert fit.test.empty
    assert "Heywood" in fit.summary()


def test_too_many_factors_are_capped():
    arrests = pb.datasets.load("usarrests")
    with pytest.warns(pb.DataWarning, match="4 columns determine at most 1 factor"):
        assert pb.factor_analysis(arrests).plot().get_xlabel() == "Factor 1 (54.0%)"
    assert pb.factor_analysis(arrests, n_components=None).rows.shape == (50, 1)


def test_incomplete_rows_are_dropped():
    gappy = DATA.copy()
    gappy.iloc[5, 2] = np.nan
    with pytest.warns(pb.DataWarning, match=r"Dropped 1 row \(5\)"):
        fit = pb.factor_analysis(gappy)
    assert_allclose(fit.rows, pb.factor_analysis(DATA.drop(index=5)).rows)


@pytest.mark.parametrize(
    ("data", "options", "message"),
    [
        (DATA.iloc[:, :2], {}, "at least 3 columns"),
        (DATA.iloc[:8], {}, "more rows than columns"),
        (DATA.assign(total=DATA[1] + DATA[4]), {}, "columns 1, 4, 'total' are linearly dependent"),
        (with_correlations(np.eye(6)), {}, "uncorrelated"),
        (DATA.assign(sex=["f", "m"] * 60), {}, r"'sex'.*pybiplot\.biplot"),
        (DATA, {"scores": "regression"}, "'bartlett', 'thomson'"),
        (DATA, {"rotation": "promax"}, "None, 'varimax'"),
        (DATA, {"missing": "center"}, "'drop', 'raise'"),
    ],
)
def test_refusals(data, options, message):
    with pytest.raises(pb.DataError, match=message):
        pb.factor_analysis(data, **options)


def test_r_reads_the_native_object(need_r):
    need_r()
    fit = pb.factor_analysis(DATA)
    native = pb.r.to_r(fit)
    assert_allclose(np.array(evaluate("function(x) unclass(loadings(x))")(native)), fit.columns)
    printed = " ".join(evaluate("function(x) capture.output(print(x))")(native))
    assert "on 13 degrees of freedom" in printed
