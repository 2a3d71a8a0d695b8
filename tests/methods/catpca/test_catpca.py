"""Optimal scaling, against its limits, a general optimiser, and PCA of the table that it makes."""

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import optimize, sparse

import pybiplot as pb
from pybiplot._methods.catpca import solver
from r_reference.case import quietly, with_gaps
from r_reference.cases.catpca import ratings
from tests.plotting import drawn

RATINGS, ENV = ratings(0, 150, 5), pb.datasets.load("dune_env")
STEPS = ["never", "rarely", "sometimes", "often", "always"]
WORDS = RATINGS.map(lambda code: STEPS[code - 1])
ORDERED = WORDS.astype(pd.CategoricalDtype(STEPS, ordered=True))
ORDINAL = pb.catpca(RATINGS, scaling="ordinal")


def close(found, expected):
    assert_allclose(found, expected, rtol=0, atol=1e-8)


def scores(fit, name):
    own = fit.quantifications.query("variable == @name")
    return pd.Series(own["value"].to_numpy(), own["level"].tolist())


def quantified(fit, data):
    return data.astype(object).apply(lambda column: column.map(scores(fit, column.name)))


def explained(fit):
    return fit.eigenvalues["eigenvalue"].sum()


@pytest.mark.parametrize("data", [RATINGS, ORDERED.assign(q0=RATINGS["q0"] > 3)])
def test_all_numeric_is_pca(data):
    data, weights = with_gaps(data, 0), np.arange(150) % 4
    fit = quietly(pb.catpca, data, scaling="numeric", row_weights=weights)
    plain = quietly(pb.pca, data, row_weights=weights)
    for name in ("rows", "columns", "loadings", "eigenvalues"):
        close(getattr(fit, name), getattr(plain, name))


@pytest.mark.parametrize("missing", ["center", "level", "drop"])
def test_all_multiple_has_the_rows_of_mca(missing):
    data = with_gaps(RATINGS, 0)
    fit = quietly(pb.catpca, data, scaling="multiple", missing=missing)
    plain, count = quietly(pb.mca, data, missing=missing), len(fit.rows)
    close(fit.rows, plain.rows * np.sqrt(5 * (count - 1) / count))
    close(fit.spectrum, 5 * plain.spectrum)
    assert fit.quantifications.empty and fit.loadings.empty and fit.plot().has_data()
    with pytest.raises(pb.DataError, match="no single quantification"):
        fit.plot_quantifications()


def test_the_map_is_the_pca_of_the_quantified_table():
    fit = pb.catpca(ENV.drop(columns="A1"))
    table = quantified(fit, ENV.drop(columns="A1"))
    close([table.mean(), table.std()], [[0] * 4, [1] * 4])
    close(fit.spectrum, np.linalg.eigvalsh(table.corr())[::-1])
    close(fit.rows, pb.pca(table).rows)
    close(fit.loadings, np.corrcoef(table.T, fit.rows.T)[:4, 4:])


@pytest.mark.parametrize(("scaling", "least"), [("ordinal", 0), ("nominal", None)])
def test_a_general_optimiser_finds_the_same_fit(scaling, least):
    codes = RATINGS.to_numpy().T - 1

    def loss(steps):
        levels = np.pad(steps.reshape(5, 4), [(0, 0), (1, 0)]).cumsum(axis=1)
        return -np.linalg.eigvalsh(np.corrcoef(np.take_along_axis(levels, codes, 1)))[-2:].sum()

    best = optimize.minimize(loss, np.ones(20), bounds=[(least, None)] * 20, tol=1e-14)
    close(explained(pb.catpca(RATINGS, scaling=scaling)), -best.fun)


@pytest.mark.parametrize("seed", range(3))
def test_in_noise_the_fit_never_worsens_and_ordinal_scores_never_fall(seed):
    data = pd.DataFrame(np.random.default_rng(seed).integers(5, size=(80, 8)))
    fit = pb.catpca(data, scaling="ordinal")
    fits = fit._model.found.fits
    close([fits[0], fits[-1]], [explained(pb.pca(data)), explained(fit)])
    assert np.diff(fits).min() > -1e-12
    rises = fit.quantifications.groupby("variable")["value"].diff().dropna()
    assert rises.min() == 0  # some levels tie, exactly
    close(pb.catpca(data.iloc[::-1, ::-1], scaling="ordinal").rows[::-1], fit.rows)


def test_a_search_that_does_not_settle_warns(monkeypatch):
    monkeypatch.setattr(solver, "MOST_CYCLES", 2)
    with pytest.warns(pb.DataWarning, match="not settled after 2 cycles"):
        assert explained(pb.catpca(ORDERED)) > explained(pb.pca(RATINGS))


def test_a_nominal_item_finds_a_bend_that_its_codes_hide():
    data = pd.DataFrame({"x": list("abc") * 4, "y": [1.0, 0.0, 1.0] * 4})
    close(explained(pb.catpca(data, n_components=1)), 2)


def test_two_nominal_items_get_their_canonical_correlation():
    first = pb.ca(pd.crosstab(WORDS["q0"], WORDS["q2"])).spectrum[1] ** 0.5
    close(pb.catpca(WORDS[["q0", "q2"]]).spectrum, [1 + first, 1 - first])


def test_nominal_scores_rise_with_the_codes_and_ignore_the_names():
    fit = pb.catpca(RATINGS, scaling="nominal")
    assert (quantified(fit, RATINGS).corrwith(RATINGS) > 0).all()
    close(pb.catpca(WORDS).rows, fit.rows)


@pytest.mark.parametrize(
    "data",
    [
        ORDERED,
        WORDS,
        WORDS.astype(pd.CategoricalDtype(["unused", *STEPS], ordered=True)),
        (RATINGS**2).astype("category"),
        RATINGS.astype("Int8"),
        RATINGS.apply(pd.to_timedelta, unit="D"),
        sparse.csr_array(RATINGS - 1),
    ],
)
def test_only_the_order_of_an_ordinal_item_matters(data):
    fit = pb.catpca(data, scaling="ordinal")
    close(fit.rows, ORDINAL.rows)
    close(fit.quantifications["value"], ORDINAL.quantifications["value"])
    close(fit.transform(data), fit.rows)


def test_a_dict_leaves_the_other_columns_to_their_dtypes():
    fit = pb.catpca(ENV.assign(wet=ENV["A1"] > 4), scaling={"Use": "multiple"})
    expected = ["numeric", "ordinal", "nominal", "multiple", "ordinal", "nominal"]
    assert fit.variables["metric"].tolist() == expected
    assert set(fit.levels["variable"]) == {"Use"} and "Use" not in fit.loadings.index
    assert "multiple nominal for Use" in fit.methods() and "Linting, M." in fit.methods()


def test_measurements_go_in_classes_of_equal_size():
    x = np.random.default_rng(0).normal(size=2_000)
    data = pd.DataFrame({"x": x, "y": np.exp(3 * x)})
    fit = pb.catpca(data, scaling="ordinal", n_components=1)
    close(explained(fit), 2)
    close(scores(fit, "x").index, np.sort(x).reshape(20, 100)[:, [0, -1]].ravel())
    close(fit.transform(data), fit.rows)
    assert "20 classes" in fit.summary()


def test_new_numbers_lie_between_their_neighbours_and_new_levels_are_refused():
    new = pd.concat([RATINGS[:1]] * 5, ignore_index=True).assign(q0=[3, 3.5, 4, 5, 9])
    placed = ORDINAL.transform(new).to_numpy()
    close([placed[1], placed[4]], [(placed[0] + placed[2]) / 2, placed[3]])
    with pytest.raises(pb.DataError, match=r"never saw.*3\.5"):
        pb.catpca(RATINGS, scaling="nominal").transform(new)


def test_a_missing_level_is_free_of_the_order():
    data = RATINGS.assign(q0=RATINGS["q0"].mask(RATINGS["q0"] == 1))
    fit = quietly(pb.catpca, data, scaling="ordinal", missing="level")
    assert scores(fit, "q0")["(missing)"] < scores(fit, "q0")[3]


def test_a_non_answer_is_missing_in_an_ordinal_item_and_a_level_of_a_nominal_one():
    unsure = np.arange(150) % 10 == 0
    scale = pd.CategoricalDtype([*STEPS, "Don't know"], ordered=True)
    data = WORDS.apply(lambda column: column.mask(unsure, "Don't know")).astype(scale)
    with pytest.warns(pb.DataWarning) as caught:
        fit = pb.catpca(data, scaling={"q0": "nominal"})
    assert "Don't know" in str(caught[0].message)
    gapped = ORDERED.apply(lambda column: column.mask(unsure)).assign(q0=data["q0"])
    close(fit.rows, quietly(pb.catpca, gapped, scaling={"q0": "nominal"}).rows)
    close(quietly(fit.transform, data), fit.rows)
    close(quietly(eval, fit.code, {"pb": pb, "data": data}).rows, fit.rows)
    assert "Don't know" in scores(fit, "q0") and "Don't know" not in scores(fit, "q1")


@pytest.mark.parametrize(("data", "refusal"), [(WORDS, "Refused"), (RATINGS, 99)])
def test_non_answers_are_found_in_text_and_in_codes(data, refusal):
    refused = np.eye(150, 5, dtype=bool)
    fit = quietly(pb.catpca, data.mask(refused, refusal), scaling="ordinal")
    close(fit.rows, quietly(pb.catpca, data.mask(refused), scaling="ordinal").rows)


@pytest.mark.parametrize(
    ("data", "scaling", "message"),
    [
        (ORDERED.assign(a="yes", b=3), None, "single answer.*'a', 'b'"),
        (ENV, "ordinal", "'Management' has no order"),
        (RATINGS.assign(x=np.arange(150) ** 0.5), "nominal", "'x' has 150 different values"),
        (ENV, "numeric", "'Management' must hold numbers"),
        (ENV, "interval", "'numeric', 'ordinal', 'nominal', 'multiple'"),
        (ENV, {"Use": None}, "The scaling of 'Use'"),
        (ENV, {"use": "nominal"}, "'use'"),
    ],
)
def test_bad_input_is_named(data, scaling, message):
    with pytest.raises(pb.DataError, match=message):
        pb.catpca(data, scaling=scaling)


def test_a_replicate_is_the_fit_of_its_sample():
    """One sample lacks a level."""
    options = {"scaling": {"q0": "ordinal", "q1": "multiple", "q2": "nominal", "q3": "ordinal"}}
    sampler = pb.catpca(RATINGS, **options)._resampler("bootstrap").sampler()
    samples = np.array([np.arange(150) % 3, 1.0 * (RATINGS["q0"] != 2)])
    samples *= 150 / samples.sum(axis=1, keepdims=True)
    draws = sampler.analyse(samples, total=True)
    for weights, values, loadings in zip(
        samples, draws["eigenvalues"], draws["loadings"], strict=True
    ):
        again = quietly(pb.catpca, RATINGS, row_weights=weights, **options)
        close(values, again.eigenvalues["eigenvalue"])
        close(loadings @ loadings.T, again.loadings @ again.loadings.T)


def test_the_map_has_loadings_as_arrows_and_levels_along_them():
    ax = pb.catpca(ORDERED).plot(variables=["q0"], stretch=2)
    tip = 2 * ORDINAL.loadings.loc["q0"].to_numpy()
    close(next(line for line in ax.lines if line.get_gid() == "arrow").get_xydata()[1], tip)
    along = drawn.points(ax, "ticks") / tip
    own = np.unique(scores(ORDINAL, "q0"))
    close(along / along[-1, 0], np.column_stack([own, own]) / own[-1])


def test_the_chart_has_a_legible_lane_for_each_of_30_items():
    fit = pb.catpca(ratings(1, 300, 30), scaling="ordinal")
    ax = pb.figure([fit.plot_quantifications], width=90).axes[0]
    lanes = pd.factorize(fit.quantifications["variable"])[0]
    close(drawn.points(ax, "levels"), np.column_stack([fit.quantifications["value"], lanes]))
    ax.figure.canvas.draw()
    boxes = [text.get_window_extent() for text in ax.get_yticklabels()]
    assert len(boxes) == 30 and not any(map(type(boxes[0]).overlaps, boxes, boxes[1:]))


def test_the_chart_names_levels_that_no_scale_shares():
    ax = plt.figure().add_subplot()
    pb.catpca(ENV).plot_quantifications(["Management", "Use"], ax=ax)
    drawn.assert_legible(ax)
    assert {"NM", "Haypastu to Pasture"} <= {text.get_text() for text in ax.texts}


def test_the_report_and_the_export_have_the_scores_and_loadings(tmp_path):
    folder = ORDINAL.export(tmp_path / "out")
    close(pd.read_csv(folder / "quantifications.csv")["value"], ORDINAL.quantifications["value"])
    close(pd.read_csv(folder / "loadings.csv", index_col="variable"), ORDINAL.loadings)
    assert "Quantifications" in ORDINAL._report_charts([0, 1])
