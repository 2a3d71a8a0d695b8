import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import pybiplot as pb
from pybiplot._r.session import evaluate

DIMS = ["dim1", "dim2"]


@pytest.fixture
def arrests():
    return pb.datasets.load("usarrests").astype(float)


def standardised(frame):
    return ((frame - frame.mean()) / frame.std()).to_numpy()


def test_is_the_singular_value_decomposition(arrests):
    fit, z = pb.pca(arrests), standardised(arrests)
    _, values, vectors = np.linalg.svd(z)
    assert_allclose(fit.spectrum, values**2 / 49)
    assert_allclose(np.abs(vectors[:2] @ fit.columns.to_numpy()), np.eye(2), atol=1e-12)
    assert_allclose(fit.rows, z @ fit.columns.to_numpy())
    assert_allclose(fit.coordinates("rows", "standard").std(), 1)
    assert fit.total_inertia == pytest.approx(4) == fit.variables["inertia"].sum()


def test_measures_of_fit_follow_their_definitions(arrests):
    fit, z = pb.pca(arrests), standardised(arrests)
    vectors = np.linalg.svd(z)[2][:2].T
    shown = z @ vectors @ vectors.T
    assert_allclose(fit.variables["adequacy"], (vectors**2).sum(axis=1))
    assert_allclose(fit.variables["predictivity"], (shown**2).sum(axis=0) / (z**2).sum(axis=0))
    assert_allclose(fit.row_predictivity, (shown**2).sum(axis=1) / (z**2).sum(axis=1))
    assert_allclose(fit.correlations, np.corrcoef(z.T, fit.rows.T)[:4, 4:])
    along = fit.tidy("variables").groupby("dim")["coordinate"].sum()
    assert_allclose(along, fit.eigenvalues["eigenvalue"])
    for part in ("rows", "columns", "variables"):
        assert_allclose(fit.tidy(part).groupby("dim")["contribution"].sum(), 1)


def test_both_kinds_of_axis_are_calibrated(arrests):
    fit = pb.pca(arrests, weights={"urban": 3})
    for name, ticks in fit.axes("predictive").groupby("variable"):
        assert_allclose(fit.inverse_transform(ticks[DIMS])[name], ticks["value"])
    for name, ticks in fit.axes("interpolative").groupby("variable"):
        rows = pd.DataFrame([arrests.mean()] * len(ticks)).assign(**{name: ticks["value"].values})
        assert_allclose(fit.transform(rows), ticks[DIMS], atol=1e-12)


def test_every_dimension_gives_the_data_back(arrests):
    fit = pb.pca(arrests, n_components=None, weights={"rape": 0.3})
    assert_allclose(fit.inverse_transform(), arrests)
    assert_allclose(fit.variables["adequacy"], 1)


def test_a_wide_table_has_the_same_map():
    wide = pd.DataFrame(np.random.default_rng(0).normal(size=(9, 700)))
    fit, z = pb.pca(wide, n_components=None), standardised(wide)
    assert_allclose(fit.spectrum, np.linalg.svd(z, compute_uv=False)[:8] ** 2 / 8)
    assert_allclose(fit.rows.to_numpy() @ fit.columns.to_numpy().T, z, atol=1e-9)


def test_row_weights_are_frequencies(arrests):
    counts = np.arange(50) % 3
    weighted = pb.pca(arrests, row_weights=counts)
    repeated = pb.pca(arrests.loc[arrests.index.repeat(counts)])
    assert_allclose(weighted.spectrum, repeated.spectrum)
    assert_allclose(weighted.rows, repeated.transform(arrests))
    assert_allclose(weighted.tidy().groupby("dim")["contribution"].sum(), 1)


def test_weights_that_add_up_to_one_have_no_variance(arrests):
    with pytest.raises(pb.DataError, match="Weights are frequencies"):
        pb.pca(arrests, scale=None, row_weights=np.full(50, 1 / 50))


def test_supplementary_columns_do_not_shape_the_map():
    iris = pb.datasets.load("iris")
    fit = pb.pca(iris, supplementary=["species", "petal_width"])
    assert_allclose(fit.rows, pb.pca(iris.iloc[:, :3]).rows)
    assert_allclose(fit.levels[DIMS], fit.rows.groupby(iris["species"], observed=True).mean())
    indicators = pd.get_dummies(iris["species"]).to_numpy(dtype=float)
    expected = np.corrcoef(indicators.T, fit.rows.T)[:3, 3:] ** 2
    assert_allclose(fit.tidy("levels")["cos2"], expected.ravel())
    assert fit.variables["adequacy"].tolist()[3:] == [0, 0]
    assert fit.tidy("columns")["supplementary"].tolist() == [False] * 6 + [True] * 2


@pytest.mark.parametrize("axes", ["auto", "interpolative", "arrows"])
def test_levels_are_drawn_at_their_means(axes):
    fit = pb.pca(pb.datasets.load("iris"), supplementary="species")
    [levels] = [c for c in fit.plot(axes=axes).collections if c.get_gid() == "levels"]
    assert_allclose(levels.get_offsets(), fit.levels[DIMS])


def test_active_categories_point_to_biplot(env):
    with pytest.raises(pb.DataError, match=r"categories: 'Management'\..*pybiplot\.biplot"):
        pb.pca(env)
    with pytest.raises(pb.DataError, match=r"pandas\.to_numeric"):
        pb.pca(pd.DataFrame({"x": list("121233"), "y": range(6)}))


def test_booleans_count_as_numbers(arrests):
    data = arrests.assign(urban=arrests["urban"] > 65)
    fit = pb.pca(data, n_components=None)
    assert_allclose(fit.rows, pb.pca(data.astype(float), n_components=None).rows)
    assert fit.inverse_transform()["urban"].equals(data["urban"])


def test_constants_and_identifiers_are_left_out(arrests):
    with pytest.warns(pb.DataWarning, match="'state': an identifier.*'year': constant"):
        fit = pb.pca(arrests.reset_index().assign(year=1973))
    assert_allclose(fit.rows, pb.pca(arrests).rows)
    assert fit.columns.index.tolist() == arrests.columns.tolist()
    assert len(fit.variables) == 6


def test_tuple_names_are_kept(arrests):
    arrests.columns = pd.MultiIndex.from_product([["a", "b"], [1, 2]])
    fit = pb.pca(arrests)
    assert fit.columns.index.equals(arrests.columns)
    assert fit.tidy("columns")["label"].iloc[0] == ("a", 1)


def test_r_predicts_from_the_native_object(arrests, need_r):
    need_r()
    fit = pb.pca(arrests, weights={"murder": 4})
    predict = evaluate("function(fit) predict(fit, setNames(USArrests, rownames(fit$rotation)))")
    assert_allclose(np.array(predict(pb.r.to_r(fit))), fit.rows)


def test_crosscheck_notices_other_data(arrests, need_r):
    need_r()
    fit = pb.pca(arrests)
    assert not pb.r.crosscheck(fit, arrests**2)["agrees"].all()
    with pytest.raises(pb.DataError, match="made from 50 rows"):
        pb.r.crosscheck(fit, arrests.iloc[:9])
