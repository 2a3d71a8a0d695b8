"""Rotated principal components. The cases against psych are in r_reference."""

import dask.dataframe as dd
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import pybiplot as pb
from pybiplot.sklearn import PCA
from r_reference.cases.factor_analysis import scored

NUMBERS = scored(1, 80, 9, 3).rename(columns="q{}".format)
DATA = NUMBERS.assign(extra=NUMBERS["q0"] ** 3, side=np.where(NUMBERS["q1"] > 0, "up", "down"))
OPTIONS = {"n_components": 3, "supplementary": ["extra", "side"]}
PLAIN = pb.pca(DATA, **OPTIONS)


@pytest.fixture(scope="module", params=["varimax", "promax", "oblimin"])
def fit(request):
    return pb.pca(DATA, rotation=request.param, **OPTIONS)


def test_the_map_shows_what_it_did(fit):
    assert_allclose(fit.rows @ fit.columns.T, PLAIN.rows @ PLAIN.columns.T, atol=1e-10)
    pd.testing.assert_frame_equal(fit.inverse_transform(), PLAIN.inverse_transform())
    pd.testing.assert_frame_equal(fit.variables, PLAIN.variables)
    assert_allclose(fit.row_predictivity, PLAIN.row_predictivity)
    assert_allclose(fit.spectrum, PLAIN.spectrum)
    assert fit.eigenvalues["eigenvalue"].sum() == pytest.approx(PLAIN.spectrum[:3].sum())


def test_the_frames_agree_with_the_rows(fit):
    values, standard = fit.eigenvalues["eigenvalue"], (NUMBERS - NUMBERS.mean()) / NUMBERS.std()
    assert_allclose(fit.rows.var(), values)
    assert values.is_monotonic_decreasing and (fit.loadings[:9].sum() > 0).all()
    assert_allclose(fit.transform(DATA), fit.rows, atol=1e-10)
    correlations = fit.rows.apply(DATA.drop(columns="side").corrwith)
    assert_allclose(fit.correlations, correlations, atol=1e-10)
    assert_allclose(fit.loadings @ fit.rows.corr(), correlations, atol=1e-10)
    scores = standard @ fit.coordinates("columns", "standard")[:9]
    assert_allclose(scores, fit.coordinates("rows", "standard"), atol=1e-10)
    assert_allclose(fit.levels[fit.rows.columns], fit.rows.groupby(DATA["side"]).mean())
    sums = fit.tidy("variables").query("~supplementary").groupby("dim").sum(numeric_only=True)
    assert_allclose(sums[["coordinate", "contribution"]], np.column_stack([values, [1] * 3]))


def test_the_units_of_covariances_do_not_matter():
    small, large = (pb.pca(NUMBERS * by, scale=None, rotation="oblimin") for by in (1e-6, 1e6))
    assert_allclose(small.loadings * 1e6, large.loadings / 1e6, atol=1e-8)


def test_a_single_component_is_left_as_it_is():
    assert_allclose(*(pb.pca(NUMBERS, n_components=1, rotation=r).rows for r in ("promax", None)))


def test_a_dask_frame_and_the_transformer_give_the_same():
    options = OPTIONS | {"rotation": "promax"}
    fit, lazy = pb.pca(DATA, **options), pb.pca(dd.from_pandas(DATA, npartitions=2), **options)
    assert_allclose(lazy.correlations, fit.correlations, atol=1e-8)
    assert_allclose(lazy.tidy("rows").compute()["cos2"], fit.tidy("rows")["cos2"], atol=1e-8)
    assert_allclose(PCA(**options).fit_transform(DATA), fit.rows, atol=1e-8)


def test_each_replicate_is_rotated_anew(fit):
    def facing(other):
        products = fit.loadings.T.to_numpy() @ other.loadings.to_numpy()
        return (np.sign(products) * (np.abs(products) == np.abs(products).max(axis=1)[:, None])).T

    rows = np.random.default_rng(0).integers(80, size=(4, 80))
    refits, found = (
        [fit.refit(DATA.iloc[own]) for own in rows],
        pb.bootstrap(fit, DATA, replicates=4),
    )
    for part in ("columns", "levels"):
        points = [getattr(own, part)[fit.rows.columns].to_numpy() @ facing(own) for own in refits]
        errors = found.standard_errors(part)[fit.rows.columns]
        assert_allclose(errors, np.std(points, axis=0, ddof=1), atol=1e-8)
        assert_allclose(
            *(own[["dim1", "dim2"]] for own in (found.ellipses(part), getattr(fit, part)))
        )
    for name in ("loadings", "correlations"):
        points = [getattr(own, name).to_numpy() @ facing(own) for own in refits]
        assert_allclose(found._clouds[name].replicates, points, atol=1e-8)
    with pytest.raises(pb.DataError, match="how uncertain their rotation is"):
        pb.bootstrap(fit, DATA, kind="partial")


def test_the_number_of_components_is_judged_before_the_rotation():
    fit = pb.pca(DATA, rotation="promax", **OPTIONS)
    table = pb.parallel_analysis(fit, DATA, permutations=19)
    assert table.equals(pb.parallel_analysis(PLAIN, DATA, permutations=19))
    bars = fit.plot_scree(parallel=table).patches
    assert_allclose([bar.get_height() for bar in bars], PLAIN.spectrum / 9)


def test_the_rotation_is_told_and_its_loadings_are_printed(tmp_path):
    fit = pb.pca(DATA, rotation="oblimin", **OPTIONS)
    assert "correlated, but drawn at right angles" in fit.caption()
    assert "show correlations" not in fit.caption(map="colprincipal")
    assert "direct quartimin" in fit.methods() and 'rotation="oblimin"' in fit.code
    assert fit.plot().get_xlabel().startswith("RC1 (")
    table = pd.read_csv(fit.export(tmp_path) / "loadings.csv", index_col="variable")
    assert_allclose(table[fit.rows.columns], fit.loadings[:9])
    assert_allclose(table["communality"], (PLAIN.loadings[:9] ** 2).sum(axis=1))
    assert_allclose(
        pd.read_csv(tmp_path / "component_correlations.csv", index_col=0), fit.rows.corr()
    )
    PLAIN.export(tmp_path)
    assert not (tmp_path / "loadings.csv").exists()
