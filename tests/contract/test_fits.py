"""What every fit promises, whatever its method."""

import copy
import inspect
import pickle

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from pandas.testing import assert_frame_equal, assert_index_equal

import pybiplot as pb
from pybiplot._methods.table import METHODS
from tests.contract import members
from tests.contract.cases import (
    GROUPS,
    INDEX,
    assert_same_rows,
    each,
    each_reader,
    explanatory_of,
)
from tests.contract.members import fitted, results

DIMS = ["dim1", "dim2"]
MEASURES = ["dim", "coordinate", "cos2", "contribution", "supplementary"]
COLUMNS = {
    "eigenvalues": ["dim", "eigenvalue", "proportion", "cumulative"],
    "rows": DIMS,
    "columns": DIMS,
    "levels": ["variable", "level", "count", *DIMS],
    "trajectories": ["variable", "value", *DIMS],
    "axes()": ["variable", "value", *DIMS],
    "axes(interpolative)": ["variable", "value", *DIMS],
    "tidy(rows)": ["label", *MEASURES],
    "tidy(columns)": ["label", *MEASURES],
    "tidy(levels)": ["variable", "level", *MEASURES],
}
FIRST_COLUMNS = {
    "variables": "variable dtype metric scale weight reason inertia share predictivity",
    "glance()": "method n_rows n_columns n_components total_inertia quality",
}
OWN_COLUMNS = {
    "ca": {"test": "statistic df p_value"},
    "cva": {
        "centroids": "dim1 dim2",
        "contrasts()": "group1 group2 variable estimate lower upper significant",
    },
    "aod": {
        "centroids": "dim1 dim2",
        "test": "total between within r2 pseudo_f p_value permutations",
    },
    "binary": {"tables()": "first second a b c d a_fit b_fit c_fit d_fit"},
}
SHUFFLED = np.random.default_rng(0).permutation(len(INDEX))


def takes(case, option):
    return option in inspect.signature(getattr(pb, case.method)).parameters


def test_every_method_is_in_the_table():
    functions = [name for name in pb.__all__ if inspect.isfunction(getattr(pb, name))]
    others = {"ca_transition", "distances", "explore", "procrustes", "read_table", "read_distances"}
    others |= {"envfit", "mantel", "permanova", "standardize", "varpart", "weighted_averages"}
    others.add("dbmem")
    others |= {"bootstrap", "cluster", "coinertia", "parallel_analysis", "figure", "plot_varpart"}
    others.add("report")
    others |= {"anosim", "indicators", "simper"}
    others |= {"collapse", "load", "profile", "rarefy"}
    assert set(METHODS) == set(functions) - others
    assert all(method.function is getattr(pb, name) for name, method in METHODS.items())


@each()
def test_frames_have_the_usual_columns(case):
    found = results(case)
    assert isinstance(fitted(case), pb.Ordination)
    for name, columns in (
        COLUMNS | {k: v.split() for k, v in OWN_COLUMNS.get(case.method, {}).items()}
    ).items():
        assert list(found[name].columns) == columns, name
    for name, columns in FIRST_COLUMNS.items():
        assert list(found[name].columns[: len(columns.split())]) == columns.split()
    assert_index_equal(found["rows"].index, INDEX)
    assert found["variables"]["variable"].tolist() == (list(case.data) if case.maps_columns else [])
    assert found["glance()"].iloc[0, [0, 1, 3]].tolist() == [case.method, len(INDEX), 2]
    if case.grouped:
        assert "adequacy" in found["variables"]
        assert list(found["centroids"].index) == list(GROUPS.unique())


@each()
def test_nothing_is_missing_or_infinite(case):
    for name, value in results(case).items():
        members.assert_finite(value, name)
    fit = fitted(case)
    assert repr(fit) == fit.summary()
    assert "nan" not in fit.summary().lower().split()
    # A map of least stress has no eigenvalues to list.
    assert ("<table" in fit._repr_html_()) == (case.method != "mds")


@each(lambda case: case.method != "dca")  # which has none
def test_proportions_are_shares_of_the_total_inertia(case):
    fit = fitted(case)
    table = fit.eigenvalues
    assert table["dim"].tolist() == [1, 2]
    assert table["eigenvalue"].is_monotonic_decreasing
    assert type(fit.total_inertia) is float
    if not {"joint", "rotation"} & set(case.options):  # turned away from the principal axes
        assert_allclose(fit.spectrum.iloc[:2], table["eigenvalue"])
    assert_allclose(table["proportion"], table["eigenvalue"] / fit.total_inertia)
    assert_allclose(table["cumulative"], table["proportion"].cumsum())
    assert 0 < fit.glance()["quality"][0] <= 1 + 1e-9


@each()
def test_keeping_more_dimensions_changes_none(case):
    if case.iterative or case.options.get("variant") == "joint" or "rotation" in case.options:
        pytest.skip("the model is fitted afresh for each number of dimensions")
    fit, full = fitted(case), case.fit(n_components=None)
    assert_same_rows(case, full.rows[DIMS], fit.rows)
    assert full.total_inertia == pytest.approx(fit.total_inertia)
    assert (full.eigenvalues["eigenvalue"] > 0).all()


@each()
def test_contributions_add_to_one(case):
    for part in members.PARTS:
        long = results(case)[f"tidy({part})"]
        assert long["cos2"].between(0, 1 + 1e-9).all(), part
        assert (long["contribution"] >= -1e-12).all(), part
        totals = long.groupby("dim")["contribution"].sum()
        shared = case.takes == "mixed" and not case.iterative and case.method != "catpca"
        if part in ("levels", "columns") and shared:
            assert (totals < 1).all()  # the numeric columns give the rest
        else:
            assert_allclose(totals, 1, err_msg=part)
    # A distance between whole rows does not split by column.
    splits = not case.square and "distance" not in case.options
    splits |= case.explained and case.options.get("distance") == "hellinger"
    assert results(case)["variables"]["share"].sum() == pytest.approx(float(splits))


@each()
def test_tidy_and_augment_agree_with_the_rows(case):
    fit = fitted(case)
    assert_allclose(fit.tidy()["coordinate"], fit.rows.to_numpy().ravel())
    assert fit.tidy()["label"].tolist() == list(INDEX.repeat(2))
    assert_frame_equal(fit.coordinates("rows"), fit.rows)
    assert_same_rows(case, fit.augment(case.data)[DIMS].rename_axis(columns=None), fit.rows)


@each()
def test_fitted_rows_transform_to_themselves(case):
    fit, data = fitted(case), case.data
    for new in (data, data.iloc[[5]], data.iloc[SHUFFLED], data.iloc[:, ::-1].assign(extra="?")):
        assert_same_rows(case, fit.transform(new), fit.rows.loc[new.index])
    assert fit.transform(data.iloc[:0]).shape == (0, 2)
    with pytest.raises(pb.DataError, match=repr(data.columns[1])):
        fit.transform(data.drop(columns=data.columns[1]))


@each(lambda case: case.maps_columns)
def test_values_are_read_back_in_the_original_columns_and_dtypes(case):
    fit, data = fitted(case), case.data
    read = fit.inverse_transform()
    assert_index_equal(read.index, INDEX)
    assert_index_equal(read.columns, data.columns)
    # Fitted counts are expectations, and transformed ones are fractions: neither is whole.
    transformed = case.explained and case.options.get("distance") == "hellinger"
    if not (case.method in ("ca", "cca", "dca", "lra") or transformed):
        assert read.dtypes.equals(data.dtypes)
    assert_frame_equal(fit.inverse_transform(fit.rows.iloc[[3, 1]]), read.iloc[[3, 1]])


@each()
def test_the_order_of_rows_and_columns_changes_nothing(case):
    fit, other = fitted(case), case.fit(case.take(SHUFFLED).iloc[:, ::-1])
    assert_same_rows(case, other.rows, fit.rows.iloc[SHUFFLED])
    assert_same_rows(case, other.columns.sort_index(), fit.columns.sort_index())
    assert_same_rows(case, other.eigenvalues, fit.eigenvalues)


@each(lambda case: takes(case, "row_weights"))
def test_a_weight_of_two_is_the_row_given_twice(case):
    weights = np.where(np.arange(len(INDEX)) < 3, 2, 1)
    rows = [*range(len(INDEX)), 0, 1, 2]
    twice, second = case.take(rows), explanatory_of(case.data, GROUPS).iloc[rows]
    more = {"explanatory": second} if case.explained else {}
    twice = case.fit(
        twice.to_numpy() if case.square else twice, GROUPS.iloc[rows].to_numpy(), **more
    )
    assert_allclose(case.fit(row_weights=weights).rows, twice.rows[:-3], atol=case.tolerance)


@each(lambda case: takes(case, "supplementary"))
def test_a_supplementary_column_does_not_shape_the_map(case):
    fit = case.fit(case.data.assign(extra=case.data["u"].to_numpy()[::-1]), supplementary=["extra"])
    assert_same_rows(case, fit.rows, fitted(case).rows)
    extra = fit.tidy("variables").query("label == 'extra'")
    assert extra["supplementary"].tolist() == [True, True]
    assert extra["contribution"].tolist() == [0, 0]


def scramble(value):
    """Edit a frame or series in place, in every way that could reach memory that it shares."""
    if isinstance(value, pd.DataFrame | pd.Series):
        for axis in value.axes:
            axis.names = ["scrambled"] * axis.nlevels
        if value.ndim == 1:
            value.iloc[:] = value.iloc[::-1].array.copy()
        for place in range(value.shape[1] if value.ndim == 2 and len(value) else 0):
            value.iloc[:, place] = value.iloc[::-1, place].values.copy()


@each()
def test_the_fit_and_the_callers_data_never_change_each_other(case):
    data, groups = copy.deepcopy(case.data), GROUPS.copy()
    data.index, data.columns, groups.index = data.index.copy(), data.columns.copy(), INDEX.copy()
    fit = case.fit(data, groups)
    fit.augment(data)
    assert_frame_equal(data, case.data, check_exact=True)
    assert groups.equals(GROUPS)
    scramble(data)
    scramble(groups)
    members.assert_unchanged(members.everything(fit), results(case))


@each_reader(lambda case: case.takes not in ("mixed", "categories"))
def test_an_array_is_accepted_and_not_kept(case):
    array, groups = case.data.to_numpy(copy=True), GROUPS.to_numpy(copy=True)
    fit, twin = case.fit(array, groups), case.fit(array.copy(order="K"), groups.copy())
    assert np.array_equal(array, case.data)
    assert_allclose(fit.transform(array), fitted(case).rows, atol=case.tolerance)
    array[:], groups[:] = 0, "north"
    members.assert_unchanged(members.everything(fit), members.everything(twin))


@each()
def test_a_fit_is_immutable_and_hands_out_copies(case):
    fit = case.fit()
    for name in ("rows", "anything"):
        with pytest.raises(AttributeError, match="immutable"):
            setattr(fit, name, None)
    with pytest.raises(AttributeError, match="immutable"):
        del fit.rows
    for value in members.everything(fit).values():
        scramble(value)
    members.assert_unchanged(members.everything(fit), results(case))


@each()
def test_a_fit_pickles_before_and_after_use(case):
    expected = results(case)
    fresh, used = pickle.loads(pickle.dumps([case.fit(), fitted(case)]))
    assert type(fresh) is type(used) is type(fitted(case))
    members.assert_unchanged(members.everything(used), expected)
    assert_frame_equal(fresh.tidy(), expected["tidy(rows)"])
    assert_frame_equal(fresh.transform(case.data), fitted(case).transform(case.data))


@each_reader()
def test_unknown_options_and_values_list_the_valid_ones(case):
    fit = fitted(case)
    with pytest.raises(TypeError, match=r"'colour'.*n_components"):
        case.fit(colour=1)
    for name, parameter in inspect.signature(getattr(pb, case.method)).parameters.items():
        if isinstance(parameter.default, str | bool):
            unused = name == "scale" and "distance" in case.options
            valid = "as given" if unused else repr(parameter.default)
            with pytest.raises(pb.DataError, match=valid):
                case.fit(**{name: "nonsense"})
    for wrong in (0, 1.5, "2", True):
        with pytest.raises(pb.DataError, match="n_components"):
            case.fit(n_components=wrong)
    for call, valid in [(fit.tidy, "rows"), (fit.coordinates, "rows"), (fit.axes, "predictive")]:
        with pytest.raises(pb.DataError, match=repr(valid)):
            call("nonsense")
    for name, method in inspect.getmembers(type(fit), inspect.isfunction):
        options = list(inspect.signature(method).parameters)[1:]
        if options and not name.startswith("_"):
            with pytest.raises(TypeError, match=r"no option 'colour'\. Its options are"):
                getattr(fit, name)(*[case.data] * (name in ("report", "refit")), colour=1)


@each_reader()
def test_plots_draw_on_the_given_axes_and_show_nothing(case, monkeypatch):
    monkeypatch.setattr(plt, "show", pytest.fail)
    fit = fitted(case)
    for plot in (fit.plot, fit.plot_scree, fit.plot_contributions):
        ax = plt.figure().add_subplot()
        assert plot(ax=ax) is ax
        assert ax.has_data()
