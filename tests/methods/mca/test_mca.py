import pickle
import tracemalloc

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from pandas.testing import assert_frame_equal

import pybiplot as pb
from pybiplot._engine.eigen import DenseLimit
from r_reference.case import quietly, with_gaps
from r_reference.cases.mca import random_survey
from tests.plotting.drawn import scene as scene_of

DIMS = ["dim1", "dim2"]
VARIANTS = ["indicator", "burt", "adjusted", "benzecri", "joint"]
each_variant = pytest.mark.parametrize("variant", VARIANTS)


@pytest.fixture
def survey():
    return random_survey(5, 150)


@pytest.fixture
def dune(env):
    return env.drop(columns="A1")


def same(left, right, atol=1e-8):
    assert_allclose(np.asarray(left, float), np.asarray(right, float), atol=atol, rtol=0)


def test_gowers_figure_1(dune):
    fit = pb.mca(dune)
    same(fit.eigenvalues["eigenvalue"] ** 0.5, [0.806175, 0.745114], 5e-7)
    same(fit.glance()["quality"], 0.401704, 5e-7)


def test_gowers_relation_to_the_chisquare_biplot(dune):
    # Equations 15 and 19 of "Generalised biplots": the level points differ by the singular values.
    fit = pb.mca(dune, n_components=5)
    biplot = pb.biplot(dune, metrics="chisquare", n_components=5)
    columns, singular = dune.shape[1], np.sqrt(fit.eigenvalues["eigenvalue"].to_numpy())
    same(biplot.rows, fit.rows * np.sqrt(columns))
    same(biplot.levels.iloc[:, 3:] * np.sqrt(columns) * singular, fit.levels.iloc[:, 3:])


@each_variant
@pytest.mark.parametrize("missing", ["level", "center"])
@pytest.mark.parametrize("subset", [None, [0, 2, 3]])
def test_what_holds_of_every_fit(survey, variant, missing, subset):
    data = with_gaps(survey, 1).assign(z=np.sin(np.arange(150)), group=np.arange(150) % 3)
    options = {"variant": variant, "missing": missing, "subset": subset}
    fit = quietly(pb.mca, data, supplementary=["z", "group"], **options)
    same(quietly(fit.transform, data.iloc[::-1, ::-1]), fit.rows.iloc[::-1])
    same(quietly(fit.transform, data.iloc[[7]]), fit.rows.iloc[[7]])
    same(fit.rows.mean(), 0)
    shuffled = quietly(pb.mca, data.iloc[::-1, 5::-1], **options)
    same(shuffled.rows.iloc[::-1], fit.rows)
    for part in ("rows", "levels", "variables"):
        long = fit.tidy(part)
        same(long.groupby("dim")["contribution"].sum(), 1)
        assert long["cos2"].between(0, 1).all()
    same(fit.variables["inertia"].sum(), fit.total_inertia)
    assert_frame_equal(pickle.loads(pickle.dumps(fit)).test_values, fit.test_values)
    assert "nan" not in fit.summary()


@each_variant
def test_a_weight_of_two_is_the_row_twice(survey, variant):
    weights = np.arange(150) % 4
    data = survey.assign(z=np.cos(np.arange(150)))
    options = {"variant": variant, "supplementary": ["q1", "z"]}
    weighted = pb.mca(data, row_weights=weights, **options)
    repeated = pb.mca(data.loc[data.index.repeat(weights)], **options)
    for name in ("eigenvalues", "levels", "columns", "eta2", "test_values", "variables"):
        assert_frame_equal(getattr(weighted, name), getattr(repeated, name), atol=1e-8)
    same(weighted.rows, repeated.transform(data))


@each_variant
def test_eta2_and_test_values_follow_from_the_rows(survey, variant):
    data = survey.assign(z=survey["q1"] + np.sin(np.arange(150)))
    fit = pb.mca(data, variant=variant, supplementary=["q2", "z"], subset={"q3": [0, 4]})
    rows, n = fit.rows, len(data)
    values = fit.test_values.set_index(["variable", "level"])[DIMS]
    for name in survey:
        groups = rows.groupby(data[name])
        same(fit.eta2.loc[name], groups.transform("mean").var() / rows.var())
        errors = np.sqrt(np.outer((n - groups.size()) / (n - 1) / groups.size(), rows.var(ddof=0)))
        same(values.loc[name], (groups.mean() / errors).loc[values.loc[name].index])
    same(fit.columns.loc["z"], rows.corrwith(data["z"]))
    same(fit.eta2.loc["z"], rows.corrwith(data["z"]) ** 2)
    regression = np.linalg.lstsq(rows, data["z"] - data["z"].mean(), rcond=None)[0]
    same(fit.inverse_transform()["z"], rows @ regression + data["z"].mean())


@pytest.mark.parametrize("variant", ["indicator", "burt"])
def test_with_every_dimension_the_data_are_read_back(dune, variant):
    fit = pb.mca(dune, variant=variant, n_components=None)
    assert_frame_equal(fit.inverse_transform(), dune)
    for part in ("rows", "levels"):
        same(fit.tidy(part)["cos2"].to_numpy().reshape(-1, len(fit.spectrum)).sum(axis=1), 1)


def test_levels_outside_a_subset_are_read_as_the_commonest(dune):
    fit = pb.mca(dune, subset={"Manure": [1, 4]}, n_components=None)
    expected = dune["Manure"].where(dune["Manure"].isin([1, 4]), 0)
    assert fit.inverse_transform()["Manure"].equals(expected)


@pytest.mark.parametrize("variant", ["adjusted", "benzecri", "joint"])
def test_two_columns_give_the_inertias_of_their_table(survey, variant):
    table = pd.crosstab(survey["q2"], survey["q3"]).to_numpy() / 150
    expected = np.outer(table.sum(axis=1), table.sum(axis=0))
    singular = np.linalg.svd((table - expected) / np.sqrt(expected))[1]
    same(pb.mca(survey[["q2", "q3"]], variant=variant).spectrum[:2], singular[:2] ** 2)


def test_ways_to_name_a_subset(dune):
    data = dune[["Use", "Management"]]
    by_column = pb.mca(data, subset={"Management": ["BF", "NM"]})
    listed = ["Hayfield", "Haypastu", ("Use", "Pasture"), ("Management", "BF"), "NM"]
    assert_frame_equal(pb.mca(data, subset=listed).levels, by_column.levels)
    assert len(by_column.levels) == 5
    for subset, message in [
        ([], "keeps no level"),
        (["Hay"], "no level of an active column: 'Hay'"),
        ({"Use": ["Hay"]}, "Its levels are 'Hayfield'"),
        ({"use": []}, "no active column: 'use'"),
    ]:
        with pytest.raises(pb.DataError, match=message):
            pb.mca(data, subset=subset)


@pytest.mark.parametrize("dtype", [float, "Int8", object, "category", "float32"])
def test_integer_codes_are_levels(survey, dtype):
    fit = pb.mca(survey.astype(dtype))
    same(fit.rows, pb.mca(survey.map("level {}".format)).rows)
    assert fit.inverse_transform().dtypes.equals(survey.astype(dtype).dtypes)


@pytest.mark.parametrize(
    "values", [np.arange(150) % 3 / 2, np.arange(150) * 7, pd.date_range("2020", periods=150)]
)
def test_measurements_are_refused_unless_supplementary(survey, values):
    with pytest.raises(pb.DataError, match=r"'x'.*pybiplot\.biplot.*pandas\.cut"):
        pb.mca(survey.assign(x=values))
    assert pb.mca(survey.assign(x=values), supplementary="x").columns.index.tolist() == ["x"]


def test_missing_cells_make_a_level_that_reads_back_as_missing(survey):
    data = with_gaps(survey, 2)
    with pytest.warns(pb.DataWarning, match="made a level"):
        fit = pb.mca(data, n_components=None)
    same(fit.rows, pb.mca(data.fillna(9), n_components=None).rows)
    assert_frame_equal(fit.inverse_transform(), data)


def test_an_unseen_level_is_an_error_or_pulls_nowhere(dune):
    fit, new = pb.mca(dune), dune.iloc[[0]].assign(Use="Lawn")
    with pytest.raises(pb.DataError, match="'Lawn' in column 'Use'"):
        fit.transform(new)
    with pytest.warns(pb.DataWarning, match="never saw"):
        placed = fit.transform(new, unseen="center")
    standard = fit.coordinates("levels", "standard").set_index(["variable", "level"])[DIMS]
    held = [(name, new[name].iloc[0]) for name in new if name != "Use"]
    same(placed.iloc[0], standard.loc[held].sum() / 4)


def test_dimensions_that_do_not_exist(survey):
    with pytest.warns(pb.DataWarning, match="capped at 1"):
        assert pb.mca(survey[["q1", "q2"]] > 1, variant="adjusted").plot().get_xlabel()
    design = pb.datasets.load("housing").drop(columns="count")
    with pytest.raises(pb.DataError, match="No dimension is left after the adjustment"):
        pb.mca(design, variant="adjusted")
    with pytest.raises(pb.DataError, match="single column"):
        pb.mca(survey[["q3"]], variant="joint")
    same(pb.mca(survey[["q3"]]).spectrum, [1, 1, 1, 1])
    same(pb.mca(design.iloc[::-1, ::-1]).rows.iloc[::-1], pb.mca(design).rows)


def test_a_joint_fit_that_diverges_says_so():
    with pytest.warns(pb.DataWarning, match="stopped after 5,000 steps"):
        pb.mca(pb.datasets.load("housing"), variant="joint", row_weights="count")


def test_test_values_need_a_sample_size(survey):
    fit = pb.mca(survey, row_weights=np.full(150, 1 / 150))
    with pytest.raises(pb.DataError, match="add up to 1"):
        _ = fit.test_values
    assert "Eta2" in fit.summary()


@pytest.mark.parametrize("variant", ["indicator", "burt", "adjusted"])
@pytest.mark.parametrize("subset", [None, [0, 2, 3]])
def test_the_sparse_table_and_lanczos_give_the_same_fit(survey, variant, subset, monkeypatch):
    data = with_gaps(
        random_survey(3, 200).join(survey.add_suffix("b")).assign(z=np.arange(200.0)), 1
    )
    options = {"variant": variant, "subset": subset, "supplementary": ["q1", "z"]}
    options |= {"missing": "center", "row_weights": np.linspace(0.5, 2, 200)}
    dense = quietly(pb.mca, data, **options)
    monkeypatch.setattr("pybiplot._methods.mca.burt._MOST_DENSE", 0)
    monkeypatch.setattr("pybiplot._methods.mca.solver._DENSE", DenseLimit(0, 10))
    sparse = quietly(pb.mca, data, **options)
    assert len(sparse.spectrum) == 2 < len(dense.spectrum)
    for name in ("eigenvalues", "rows", "levels", "columns", "eta2", "variables"):
        assert_frame_equal(getattr(sparse, name), getattr(dense, name), atol=1e-8)


@pytest.mark.parametrize("variant", ["indicator", "burt", "adjusted"])
def test_five_thousand_levels_need_little_memory(variant):
    data = random_survey(0, 30_000).assign(town=np.arange(30_000) % 5_000)
    tracemalloc.start()
    fit = pb.mca(data, variant=variant)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 100e6  # the indicator matrix would take 1,200 MB, and the Burt table 200
    # The transition formula: a level's rows lie, on average, at its standard coordinate times e.
    means = fit.rows.groupby(data["town"]).mean()
    standard = fit.coordinates("levels", "standard").query("variable == 'town'")[DIMS]
    same(means, standard * fit.rows.var(ddof=0))
    with pytest.raises(pb.DataError, match="5,024 levels"):
        pb.mca(data, variant="joint")


def drawn_levels(scene):
    return np.vstack([layer.xy for layer in scene.marks if layer.role == "levels"])


def test_the_two_maps(env):
    fit = pb.mca(env, supplementary=["A1"])
    same(drawn_levels(scene_of(fit)), fit.levels[DIMS])
    standard = fit.coordinates("levels", "standard")[DIMS]
    same(drawn_levels(scene_of(fit, map="rowprincipal")), standard)
    same(drawn_levels(scene_of(fit, vector_sum=1)), standard)
    assert "A1" in [text.get_text() for text in fit.plot(regions="Use").texts]
    with pytest.raises(pb.DataError, match="'symmetric', 'rowprincipal'"):
        fit.plot(map="other")
