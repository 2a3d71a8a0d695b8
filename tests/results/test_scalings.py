"""The scalings of a biplot, supplementary columns, and every fit's test values and correlations."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import pybiplot as pb
from tests.contract.cases import each_reader

DUNE, ENV, ARRESTS, IRIS = map(pb.datasets.load, ["dune", "dune_env", "usarrests", "iris"])
SCALINGS = ["rowprincipal", "colprincipal", "symbiplot"]
DIMS = ["dim1", "dim2"]


@pytest.mark.parametrize("scaling", SCALINGS)
def test_rows_times_columns_give_the_standardised_table(scaling):
    fit = pb.pca(ARRESTS, n_components=None)
    rows, columns = (fit.coordinates(part, scaling) for part in ("rows", "columns"))
    assert_allclose(rows @ columns.T, (ARRESTS - ARRESTS.mean()) / ARRESTS.std(), atol=1e-12)
    power = {"rowprincipal": 1, "colprincipal": 0, "symbiplot": 0.5}[scaling]
    assert_allclose(rows.var(), fit.spectrum**power)


@pytest.mark.parametrize("method", ["rda", "cca"])
@pytest.mark.parametrize("scaling", SCALINGS)
def test_each_part_is_vegans_up_to_a_constant(need_r, method, scaling):
    need_r("vegan")
    from rpy2 import robjects

    fit = getattr(pb, method)(DUNE, ENV[["A1", "Management"]])
    theirs = robjects.r(
        f"""function(part) {{ data(dune, dune.env, package = "vegan", envir = environment())
        vegan::scores(vegan::{method}(dune ~ A1 + Management, dune.env), display = part,
                      scaling = {SCALINGS.index(scaling) + 1}) }}"""
    )
    terms = fit.coordinates("explanatory", scaling)
    for ours, part, rows in [
        (fit.coordinates("rows", scaling), "sites", slice(None)),
        (fit.coordinates("columns", scaling), "species", slice(None)),
        (terms[:1], "bp", slice(1)),
        (terms[1:], "cn", slice(None)),
    ]:
        ours, expected = np.abs(ours[DIMS].to_numpy()), np.abs(np.array(theirs(part)))[rows]
        assert_allclose(ours / ours.max(), expected / expected.max(), atol=1e-8, err_msg=part)


@pytest.mark.parametrize("scaling", SCALINGS)
def test_the_plot_draws_those_numbers(scaling):
    second = ENV[["A1", "Use"]]
    for fit in (pb.pca(DUNE), pb.rda(DUNE, second), pb.cca(DUNE, second)):
        drawn = {own.get_gid(): own for own in fit.plot(map=scaling).collections}
        assert_allclose(drawn["rows"].get_offsets(), fit.coordinates("rows", scaling))


@each_reader()
def test_test_values_and_correlations_follow_their_formulas(case):
    fit, data = case.fit(), case.data
    rows, count = fit.rows, len(data)
    assert len(fit.test_values) == len(fit.level_means)
    for variable, level, size, *found in fit.test_values.itertuples(index=False):
        offsets = rows[(data[variable] == level).to_numpy()].mean() - rows.mean()
        errors = np.sqrt(rows.var(ddof=0) / size * (count - size) / (count - 1))
        assert_allclose(found, offsets / errors, atol=1e-8)
    if not (case.explained and case.options.get("distance") == "hellinger"):  # which transforms
        for name, found in fit.correlations.iterrows():
            assert_allclose(found, rows.corrwith(data[name].astype(float)), atol=1e-8)


def test_a_supplementary_part_of_a_composition_lies_where_its_twin_does():
    data = ARRESTS.assign(twin=7 * ARRESTS["rape"])
    fit = pb.lra(data, supplementary="twin", supplementary_rows="Ohio", n_components=None)
    plain = pb.lra(ARRESTS.drop("Ohio"), n_components=None)
    assert_allclose(fit.rows, plain.transform(ARRESTS), atol=1e-12)
    assert_allclose(fit.columns.loc["twin"], plain.columns.loc["rape"])
    assert_allclose(fit.inverse_transform(), data)
    assert pb.bootstrap(fit, data, replicates=9).standard_errors("columns").shape == (5, 3)


@pytest.mark.parametrize("rotation", [None, "varimax", "oblimin"])
def test_supplementary_loadings_are_dwyers_extension(rotation):
    random = np.random.default_rng(0)
    cells = random.normal(size=(200, 2)) @ random.normal(size=(2, 8)) + random.normal(size=(200, 8))
    data = pd.DataFrame(cells, columns=list("abcdefgh")).assign(
        sign=np.where(cells[:, 0] > 0, "+", "-")
    )
    fit = pb.factor_analysis(data, rotation=rotation, supplementary=["h", "sign"])
    plain = pb.factor_analysis(data.iloc[:, :7], rotation=rotation)
    assert_allclose(fit.loadings, plain.loadings)
    structure = plain.columns.to_numpy() @ plain.factor_correlations.to_numpy()
    expected = np.linalg.lstsq(structure, data.iloc[:, :7].corrwith(data["h"]), rcond=None)[0]
    assert_allclose(fit.columns.loc["h"], expected)
    assert_allclose(fit.levels[DIMS], fit.rows.groupby(data["sign"]).mean())
    assert fit.plot().has_data() and fit.summary()


def test_new_rows_with_an_unseen_level_are_drawn_as_the_error_advises():
    fit, new = pb.biplot(ENV), ENV[:2].assign(Management="wild")
    with pytest.raises(pb.DataError, match='unseen="center"'):
        fit.plot(new=new)
    with pytest.warns(pb.DataWarning, match="never saw"):
        drawn = {own.get_gid(): own for own in fit.plot(new=new, unseen="center").collections}
        assert_allclose(drawn["new"].get_offsets(), fit.transform(new, unseen="center"))
