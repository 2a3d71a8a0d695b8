"""`mfa`. Its agreement with FactoMineR on three tables is in r_reference."""

import dask.dataframe as dd
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import pybiplot as pb
from r_reference.case import quietly, random_mixed, with_gaps
from tests.dense import Dense, assert_same_map, coordinates

IRIS, DUNE, ENV = (pb.datasets.load(name) for name in ("iris", "dune", "dune_env"))
FLOWER = {"sepal": IRIS.columns[:2], "petal": IRIS.columns[2:4], "kind": "species"}
FIT = pb.mfa(IRIS, FLOWER)
BLOCKS = {"size": ["length", "mass", "grade"], "site": ["count", "soil", "grazed"]}
METRICS = {"length": "sqrt_l1", "mass": "clark", "grade": "ordinal"}
METRICS |= {"count": "euclidean", "soil": "matching", "grazed": "chisquare"}


def dense_blocks(data, weights=None):
    return [
        Dense(data, {name: METRICS[name] for name in names}, weights) for names in BLOCKS.values()
    ]


def dense_rv(first, second):
    a, b = (own.B * np.sqrt(np.outer(own.w, own.w)) for own in (first, second))
    return np.vdot(a, b) / np.linalg.norm(a) / np.linalg.norm(b)


def test_figures_of_factominer():
    assert_allclose(FIT.eigenvalues["eigenvalue"], [2.828323722, 1.274857307], atol=1e-9)
    assert FIT.rv.loc["sepal", "petal"] == pytest.approx(0.6247799801, abs=1e-10)
    assert abs(FIT.partial_rows.loc[0, "dim1"]) == pytest.approx(2.075935285, abs=1e-9)


def test_a_mixed_block_has_the_figures_of_a_later_factominer():
    blocks = {"plants": DUNE.columns, "site": ENV.columns}
    fit = pb.mfa(DUNE.join(ENV), blocks, scale=dict.fromkeys(DUNE))
    assert_allclose(fit.eigenvalues["eigenvalue"], [1.820393043, 1.421944007], atol=1e-9)


@pytest.mark.parametrize("rounded", [False, True], ids=["many values", "few values"])
def test_any_metric_follows_the_dense_form(rounded):
    data, weights = with_gaps(random_mixed(3, 60), 3), np.arange(60) % 3 + 1.0
    data = data.round(0) if rounded else data
    fit = quietly(pb.mfa, data, BLOCKS, metrics=METRICS, scale="range", row_weights=weights)
    own = dense_blocks(data, weights)
    firsts = [block.values[0] / weights.sum() for block in own]
    factors = {c: 1 / f for f, names in zip(firsts, BLOCKS.values(), strict=True) for c in names}
    whole = Dense(data, METRICS, weights, factors)
    assert_allclose(fit.blocks["first_eigenvalue"], firsts)
    assert_allclose(fit.eigenvalues["eigenvalue"], whole.values[:2] / weights.sum())
    assert_same_map(fit.rows, whole.rows[:, :2])
    duals = weights[:, None] * fit.rows.to_numpy() / whole.values[:2]
    partial = [2 * block.B @ duals / first for block, first in zip(own, firsts, strict=True)]
    assert_allclose(coordinates(fit.partial_rows), np.hstack(partial).reshape(-1, 2), atol=1e-9)
    assert fit.rv.loc["size", "site"] == pytest.approx(dense_rv(*own), abs=1e-12)


def test_the_rv_of_many_distinct_values_is_approximate_and_says_so(monkeypatch):
    monkeypatch.setattr("pybiplot._methods.multitable.rv._EXACT_ROWS", 0)
    monkeypatch.setattr("pybiplot._methods.multitable.rv._QUICK_WORK", 0)
    data = with_gaps(random_mixed(3, 300), 3)
    fit = quietly(pb.mfa, data, BLOCKS, metrics=METRICS, scale="range")
    assert "RV coefficients" not in fit.summary()
    with pytest.warns(pb.DataWarning, match="'length', 'mass' were cut into 100 classes"):
        assert fit.rv.iloc[0, 1] == pytest.approx(dense_rv(*dense_blocks(data)), abs=1e-3)


@pytest.mark.parametrize("missing", ["center", "impute"])
def test_a_row_is_the_mean_of_its_partial_points(missing):
    data = with_gaps(random_mixed(1, 40), 1)
    fit = quietly(pb.mfa, data, BLOCKS, missing=missing, row_weights=np.arange(40) % 3)
    assert fit.partial_rows["block"].tolist() == ["size", "site"] * 40
    means = fit.partial_rows.groupby("label")[["dim1", "dim2"]].mean()
    assert_allclose(means, fit.rows, atol=1e-12)
    assert_allclose(coordinates(fit.blocks).sum(axis=0), fit.eigenvalues["eigenvalue"])


def test_columns_are_correlations():
    expected = [IRIS.iloc[:, :4].corrwith(scores) for _, scores in FIT.rows.items()]
    assert_allclose(FIT.columns, np.transpose(expected))


def test_a_supplementary_block_shapes_nothing():
    fit = pb.mfa(IRIS, FLOWER, supplementary="kind")
    with pytest.warns(pb.DataWarning, match="'species': in no block"):
        without = pb.mfa(IRIS, {name: FLOWER[name] for name in ("sepal", "petal")})
    assert_allclose(fit.rows, without.rows, atol=1e-12)
    assert fit.blocks["supplementary"].tolist() == [False, False, True]
    assert set(fit.partial_rows["block"]) == {"sepal", "petal"}
    assert_allclose(fit.rv, FIT.rv)


def test_a_block_that_does_not_vary_is_left_out():
    with pytest.warns(pb.DataWarning) as said:
        fit = pb.mfa(IRIS.assign(site=1), FLOWER | {"place": "site"})
    assert "no column that varies is left in them: 'place'" in str(said[-1].message)
    assert_allclose(fit.rows, FIT.rows, atol=1e-12)


def test_a_dask_frame_gives_the_same():
    fit = pb.mfa(dd.from_pandas(IRIS, 2), FLOWER)
    assert_allclose(fit.rv, FIT.rv)
    found = coordinates(fit.partial_rows.compute())
    assert_allclose(found, coordinates(FIT.partial_rows), atol=1e-10)


@pytest.mark.parametrize(
    ("blocks", "options", "message"),
    [
        (FLOWER | {"all": IRIS.columns[3:]}, {}, "'petal', 'kind', 'all' overlap in 'petal_width'"),
        (FLOWER | {"leaf": []}, {}, "These blocks name no column: 'leaf'"),
        (FLOWER | {"leaf": ["vein"]}, {}, "blocks names no column: 'vein'"),
        ({}, {}, "blocks must be a dict.*got an empty one"),
        ([2, 2, 1], {}, "blocks must be a dict.*got list"),
        (FLOWER, {"supplementary": "leaf"}, "names no block or column: 'leaf'"),
        (FLOWER, {"supplementary": list(FLOWER)}, "No column is left"),
    ],
)
def test_refusals(blocks, options, message):
    with pytest.raises(pb.DataError, match=message):
        pb.mfa(IRIS, blocks, **options)


def drawn_stars(ax):
    """The (stars, blocks, 2) partial points at the ends of the lines."""
    paths = [line.get_xydata() for line in ax.lines if np.isnan(line.get_xydata()).any()]
    return np.stack([path[1::3] for path in paths], axis=1)


def test_the_plot_joins_the_most_disputed_rows_to_their_partial_points():
    points = coordinates(FIT.partial_rows).reshape(150, 3, 2)
    disputed = np.argsort(-points.var(axis=1).sum(axis=1))[:4]
    assert_allclose(drawn_stars(FIT.plot(partial=4)), points[disputed])


def test_the_plot_of_levels_takes_their_means():
    wide = IRIS["sepal_width"] > 3
    fit = pb.mfa(IRIS.assign(wide=wide), FLOWER, supplementary="wide")
    ax, points = fit.plot(partial="wide"), coordinates(fit.partial_rows).reshape(150, 3, 2)
    assert_allclose(drawn_stars(ax), [points[~wide].mean(axis=0), points[wide].mean(axis=0)])
    assert {"wide: False", "wide: True"} <= {text.get_text() for text in ax.texts}
    with pytest.raises(pb.DataError, match="35 distinct values, and at most 30"):
        fit.plot(partial="sepal_length")


def test_the_export_has_the_blocks(tmp_path):
    folder = FIT.export(tmp_path)
    assert_allclose(pd.read_csv(folder / "rv.csv", index_col="block"), FIT.rv)
    assert len(pd.read_csv(folder / "partial_rows.csv")) == 450
    assert pd.read_csv(folder / "blocks.csv")["n_columns"].tolist() == [2, 2, 1]
