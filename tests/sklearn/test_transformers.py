import inspect
import pickle
import subprocess
import sys
import warnings

import numpy as np
import pandas as pd
import polars as pl
import pytest
import sklearn
from numpy.testing import assert_allclose
from scipy import sparse
from sklearn import decomposition
from sklearn.base import clone
from sklearn.compose import ColumnTransformer
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.exceptions import NotFittedError
from sklearn.linear_model import LinearRegression, LogisticRegression
from sklearn.model_selection import GridSearchCV, KFold, cross_val_score
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.utils import estimator_checks

import pybiplot as pb
from pybiplot.sklearn import CA, CVA, MCA, PCA, Biplot, CatPCA

ENV, DUNE, IRIS = map(pb.datasets.load, ("dune_env", "dune", "iris"))
FLOWERS, SPECIES = IRIS.drop(columns="species"), IRIS["species"]
CASES = {
    Biplot: (pb.biplot, ENV, None),
    PCA: (pb.pca, pb.datasets.load("usarrests"), None),
    CA: (pb.ca, DUNE, None),
    MCA: (pb.mca, ENV.drop(columns="A1"), None),
    CatPCA: (pb.catpca, ENV, None),
    CVA: (pb.cva, FLOWERS, SPECIES),
}
each_kind = pytest.mark.parametrize("kind", CASES)
each_weighted = pytest.mark.parametrize("kind", [Biplot, PCA, MCA, CatPCA])
quiet = pytest.mark.filterwarnings("ignore::pybiplot.DataWarning")


def assert_close(found, expected):
    assert_allclose(found, expected, rtol=0, atol=1e-9)


def cannot_apply(estimator):
    if isinstance(estimator, CVA):
        return {"check_array_api_input": "It passes collinear columns, which CVA refuses."}
    reason = "It passes fractions despite the categorical tag, and MCA refuses measurements."
    checks = ["check_positive_only_tag_during_fit", "check_sample_weight_equivalence_on_dense_data"]
    return dict.fromkeys(checks, reason) if isinstance(estimator, MCA) else {}


@quiet
@estimator_checks.parametrize_with_checks(
    [kind() for kind in CASES], expected_failed_checks=cannot_apply
)
def test_estimator_checks(estimator, check, monkeypatch):
    monkeypatch.setenv("SCIPY_ARRAY_API", "1")  # without it, one check skips
    check(estimator)


@quiet
@pytest.mark.filterwarnings("ignore:X (has|does not have valid) feature names")
@each_kind
@pytest.mark.parametrize(
    "check",
    [
        "check_dataframe_column_names_consistency",
        "check_get_feature_names_out_error",
        "check_transformer_get_feature_names_out",
        "check_transformer_get_feature_names_out_pandas",
        "check_set_output_transform",
        "check_set_output_transform_pandas",
        "check_set_output_transform_polars",
        "check_global_output_transform_pandas",
    ],
)
def test_the_checks_that_scikit_learn_runs_on_its_own_transformers(kind, check):
    getattr(estimator_checks, check)(kind.__name__, kind())


def test_mca_takes_negative_codes():
    codes = CASES[MCA][1].apply(lambda column: column.cat.codes).to_numpy()
    assert_close(MCA().fit_transform(codes - 2), pb.mca(CASES[MCA][1]).rows)


def test_cva_works_with_array_api_dispatch(monkeypatch):
    pytest.importorskip("scipy", "1.14", reason="scikit-learn cannot dispatch with an older SciPy")
    pytest.importorskip("sklearn", "1.7", reason="it needs a package of its own to dispatch")
    monkeypatch.setenv("SCIPY_ARRAY_API", "1")
    with sklearn.config_context(array_api_dispatch=True):
        found = CVA().fit_transform(FLOWERS.to_numpy(), SPECIES.cat.codes.to_numpy())
    assert_close(found, pb.cva(IRIS, "species").rows)


@each_kind
def test_it_is_the_function(kind):
    function, X, y = CASES[kind]
    expected = function(X) if y is None else function(X, y)
    step = kind().set_output(transform="pandas")
    pd.testing.assert_frame_equal(step.fit_transform(X, y), expected.rows)
    pd.testing.assert_frame_equal(step.transform(X.iloc[::-3]), expected.rows.iloc[::-3])
    pd.testing.assert_frame_equal(step.ordination_.variables, expected.variables)
    assert step.n_components_ == 2
    assert step.feature_names_in_.tolist() == X.columns.tolist()


@each_kind
def test_it_has_the_functions_options_and_defaults(kind):
    of_rows = {"data", "table", "groups", "row_weights", "supplementary_rows", "subset_rows"}
    options = inspect.signature(CASES[kind][0]).parameters
    names = set(options) - of_rows - {"rows", "columns", "values"}
    own = {"unseen": "center"} if kind in (Biplot, MCA, CatPCA) else {}
    assert kind().get_params() == {name: options[name].default for name in names} | own
    with pytest.raises(TypeError, match=r"no option 'components'.*n_components"):
        kind(components=3)


def test_pca_and_cva_agree_with_scikit_learns_own():
    theirs = make_pipeline(StandardScaler(), decomposition.PCA(2)).fit_transform(FLOWERS)
    assert_close(abs(PCA().fit_transform(FLOWERS)), abs(theirs) * np.sqrt(149 / 150))
    theirs = LinearDiscriminantAnalysis().fit_transform(FLOWERS, SPECIES)
    within = pd.DataFrame(theirs).groupby(SPECIES.to_numpy()).var().mean().to_numpy()
    assert_close(abs(CVA().fit_transform(FLOWERS, SPECIES)), abs(theirs) / np.sqrt(within))


@each_kind
def test_clone_pickle_and_own_output(kind):
    _, X, y = CASES[kind]
    step = kind(n_components=1)
    rows = step.fit_transform(X, y)
    expected = rows.copy()
    rows[:] = 0
    assert_close(step.ordination_.rows, expected)
    assert_close(pickle.loads(pickle.dumps(step)).transform(X), expected)
    with pytest.raises(NotFittedError):
        clone(step).transform(X)
    assert_close(clone(step).fit(X, y).transform(X), expected)


@each_weighted
def test_sample_weights_repeat_rows_and_go_by_position(kind):
    X = CASES[kind][1]
    weights = np.resize([2, 1, 3, 1, 1, 0, 2], len(X))
    expected = kind().fit(X.iloc[np.arange(len(X)).repeat(weights)]).transform(X)
    relabelled = pd.Series(weights, index=X.index[::-1])
    assert_close(kind().fit_transform(X, sample_weight=relabelled), expected)


@pytest.mark.parametrize("weights", [[1, 2], [-1] + [1] * 19, [np.nan] * 20, [0] * 20])
def test_bad_sample_weights(weights):
    with pytest.raises(pb.DataError, match="sample_weight"):
        Biplot().fit(ENV, sample_weight=weights)


def test_a_pipeline_passes_sample_weights_on():
    weights, y = np.arange(1, 21), DUNE.sum(axis=1)
    expected = pb.biplot(ENV, row_weights=weights).rows
    named = make_pipeline(Biplot(), LinearRegression()).fit(ENV, y, biplot__sample_weight=weights)
    assert_close(named[0].ordination_.rows, expected)
    with sklearn.config_context(enable_metadata_routing=True):
        routed = make_pipeline(
            Biplot().set_fit_request(sample_weight=True),
            LinearRegression().set_fit_request(sample_weight=False),
        ).fit(ENV, y, sample_weight=weights)
    assert_close(routed[0].ordination_.rows, expected)


def test_a_column_transformer_keeps_dtypes():
    table = ENV.join(DUNE)
    steps = [("site", Biplot(), list(ENV)), ("plants", CA(n_components=1), list(DUNE))]
    both = ColumnTransformer(steps).set_output(transform="pandas")
    found = both.fit_transform(table)
    assert found.columns.tolist() == ["site__dim1", "site__dim2", "plants__dim1"]
    assert found.index.equals(table.index)
    assert_close(found, np.c_[pb.biplot(ENV).rows, pb.ca(DUNE).rows["dim1"]])
    metrics = both["site"].ordination_.variables["metric"].tolist()
    assert metrics == ["euclidean", "ordinal", "matching", "ordinal", "ordinal"]


@quiet
@each_kind
def test_a_grid_search_scores_what_the_function_gives(kind):
    function, X, groups = CASES[kind]
    y = np.arange(len(X)) * 3 // len(X)  # for the flowers, their species
    folds, name = KFold(4, shuffle=True, random_state=0), f"{kind.__name__.lower()}__n_components"
    pipeline = make_pipeline(kind(), LinearRegression())
    search = GridSearchCV(pipeline, {name: [1, 2]}, cv=folds, error_score="raise").fit(X, y)
    for fold, (train, test) in enumerate(folds.split(X)):
        fit = function(X.iloc[train]) if groups is None else function(X.iloc[train], y[train])
        new = fit.transform(X.iloc[test], unseen="center")
        expected = LinearRegression().fit(fit.rows, y[train]).score(new, y[test])
        assert search.cv_results_[f"split{fold}_test_score"][1] == pytest.approx(expected)


@pytest.mark.parametrize("kind", [Biplot, MCA])
def test_a_level_that_a_fold_lacks(kind):
    X = CASES[kind][1]
    rare = X["Management"] == "BF"
    blank = X[rare].assign(Management=None)
    with pytest.warns(pb.DataWarning, match="Missing values"):
        expected = kind(missing="center").fit(X[~rare]).transform(blank)
    with pytest.warns(pb.DataWarning, match="never saw.*'BF'"):
        assert_close(kind().fit(X[~rare]).transform(X[rare]), expected)
    with pytest.raises(pb.DataError, match=r"never saw.*'BF'"):
        kind(unseen="raise").fit(X[~rare]).transform(X[rare])
    with pytest.raises(pb.DataError, match="unseen must be one of 'center', 'raise'"):
        kind(unseen="ignore").fit(X)


@pytest.mark.parametrize(
    "step",
    [Biplot(), Biplot(distance="gower"), Biplot(method="sammon"), PCA(), MCA(), CVA()],
    ids=repr,
)
def test_a_dropped_row_is_still_placed(step):
    _, X, y = CASES[type(step)]
    holed = X.copy()
    holed.iloc[2, 1] = np.nan
    whole = holed.notna().all(axis=1).to_numpy()
    step = clone(step).set_params(missing="drop")
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", pb.DataWarning)
        reference = clone(step).set_params(missing="center")
        expected = reference.fit(X[whole], None if y is None else y[whole]).transform(holed)
    with pytest.warns(pb.DataWarning) as caught:
        assert_close(step.fit_transform(holed, y), expected)
    assert ["Dropped 1 row" in str(w.message) for w in caught if "issing" in str(w.message)] == [
        True
    ]
    fate = "pair by pair" if step.get_params().get("distance") == "gower" else "centre"
    with pytest.warns(pb.DataWarning, match=fate):
        assert_close(step.transform(holed), expected)
    with pytest.warns(pb.DataWarning, match="Dropped 1 row"):
        assert len(step.ordination_.transform(holed)) == len(X) - 1


@pytest.mark.parametrize("form", [pd.DataFrame, np.asarray, sparse.csr_array, sparse.lil_matrix])
def test_an_empty_row_of_counts_goes_to_the_origin(form):
    counts = form(np.insert(DUNE.to_numpy(), 3, 0, axis=0))
    expected = np.insert(CA().fit_transform(form(DUNE.to_numpy())), 3, 0, axis=0)
    step = CA()
    with pytest.warns(pb.DataWarning, match="1 empty row") as caught:
        assert_close(step.fit_transform(counts), expected)
    assert len(caught) == 1
    with pytest.warns(pb.DataWarning, match="at the origin: 3") as caught:
        assert_close(step.transform(counts), expected)
    assert len(caught) == 1
    raw = CA(variant="raw").fit(counts)
    assert_close(raw.transform(counts), pb.ca(counts, variant="raw").rows)


def test_missing_counts():
    holed, step = DUNE.mask(DUNE == 0), CA(missing="zero").fit(DUNE)
    with pytest.warns(pb.DataWarning, match="missing cells as 0"):
        assert_close(step.transform(holed), pb.ca(DUNE).rows)
    with pytest.raises(pb.DataError, match='missing="zero"'):
        CA().fit(holed)


def test_cva_matches_groups_by_position_and_keeps_their_labels():
    expected = pb.cva(IRIS, "species")
    for y in (SPECIES.set_axis(SPECIES.index[::-1]), SPECIES.tolist(), SPECIES.array):
        step = CVA().fit(FLOWERS, y)
        assert_close(step.transform(FLOWERS), expected.rows)
        assert step.ordination_.centroids.index.tolist() == ["setosa", "versicolor", "virginica"]
    with pytest.raises(pb.DataError, match="inconsistent numbers"):
        CVA().fit(FLOWERS, SPECIES[:10])
    scores = cross_val_score(make_pipeline(CVA(), LogisticRegression()), FLOWERS, SPECIES)
    assert scores.mean() > 0.95


def test_a_row_without_a_group_is_placed_but_not_fitted():
    with pytest.warns(pb.DataWarning, match="Dropped 1 row"):
        found = CVA().fit_transform(FLOWERS, [np.nan, *SPECIES[1:]])
    assert_close(found, pb.cva(IRIS[1:], "species").transform(FLOWERS))


def test_other_holders_of_mixed_data():
    X = ENV[["A1", "Management"]].astype({"Management": object})
    expected = pb.biplot(X).rows
    for data in (X.to_numpy(), X.to_numpy().tolist(), pl.DataFrame(X.to_dict("list"))):
        assert_close(Biplot().fit(data).transform(data), expected)
    with pytest.warns(UserWarning, match="does not have valid feature names"):
        assert_close(Biplot().fit(X).transform(X.to_numpy()), expected)
    numbered = X.set_axis([7, 3], axis=1)
    assert_close(Biplot().fit(numbered).transform(numbered[[3, 7]]), expected)
    assert_close(PCA(supplementary=[4]).fit_transform(IRIS.to_numpy()), pb.pca(FLOWERS).rows)


@pytest.mark.parametrize("kind", [Biplot, PCA, MCA])
def test_all_dimensions_give_the_table_back(kind):
    X = CASES[kind][1]
    step = kind(n_components=None).set_output(transform="pandas")
    pd.testing.assert_frame_equal(step.inverse_transform(step.fit_transform(X)), X)


def test_cva_reads_back_the_groups_means():
    step, means = CVA().fit(FLOWERS, SPECIES), FLOWERS.groupby(SPECIES, observed=True).mean()
    assert_close(step.inverse_transform(step.transform(means)), means)


@pytest.mark.parametrize("output", ["default", "pandas", "polars"])
def test_ca_reads_back_profiles_at_the_average_total(output):
    step, totals = CA(n_components=None).set_output(transform=output), DUNE.sum(axis=1)
    read = step.inverse_transform(step.fit_transform(DUNE))
    assert_close(read, DUNE.div(totals, axis=0) * totals.mean())


def test_a_pipeline_of_arrays_inverts():
    X = FLOWERS.to_numpy()
    pipeline = make_pipeline(StandardScaler(), PCA(n_components=4))
    read = pipeline.inverse_transform(pipeline.fit_transform(X))
    assert isinstance(read, np.ndarray)
    assert_close(read, X)


def test_a_column_that_was_left_out_keeps_its_place():
    X = ENV.assign(name=[f"meadow {i}" for i in range(20)])[["A1", "name", "Use"]]
    with pytest.warns(pb.DataWarning, match="identifier"):
        step = Biplot().fit(X)
    with pytest.warns(pb.DataWarning, match="NaN: 'name'"):
        read = step.inverse_transform(step.transform(X))
    assert read.isna().mean().to_dict() == {"A1": 0, "name": 1, "Use": 0}


def test_a_biplot_of_a_distance_reads_back_by_regression():
    step = Biplot(distance="euclidean")
    scores = step.fit_transform(DUNE.astype(float))
    design = np.column_stack([np.ones(len(DUNE)), scores])
    fitted = design @ np.linalg.lstsq(design, DUNE.to_numpy(float), rcond=None)[0]
    assert np.allclose(step.inverse_transform(scores), fitted)


def test_capped_dimensions_are_named_truly():
    with pytest.warns(pb.DataWarning, match="capped at 1"):
        step = CVA().fit(FLOWERS, SPECIES == "setosa")
    assert (step.n_components_, step.get_feature_names_out().tolist()) == (1, ["dim1"])


def test_a_failed_refit_leaves_no_map():
    step = PCA().fit(FLOWERS)
    with pytest.raises(pb.DataError, match="hold categories"):
        step.fit(ENV)
    with pytest.raises(NotFittedError):
        step.transform(ENV)


def test_without_scikit_learn_the_import_names_the_extra():
    code = "import sys; sys.modules['sklearn'] = None; import pybiplot; import pybiplot.sklearn"
    result = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    last = result.stderr.splitlines()[-1]
    assert last.startswith("ImportError: pybiplot.sklearn needs scikit-learn")
    assert '".[sklearn]"' in last
