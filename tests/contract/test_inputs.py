"""Awkward but ordinary inputs, given to every method that they can reach."""

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from numpy.testing import assert_allclose
from pandas.testing import assert_index_equal
from scipy.spatial.distance import squareform

import pybiplot as pb
from tests.contract import members
from tests.contract.cases import GROUPS, INDEX, TABLES, assert_same_rows, each, each_reader

frames = each_reader(lambda case: not case.square)
with_levels = each_reader(lambda case: case.takes in ("mixed", "categories"))
matrices = each_reader(lambda case: case.square)
grouped = each_reader(lambda case: case.grouped)
POSITIONAL = GROUPS.to_numpy()
STORAGE = {
    "O": ["str", "category", "string[pyarrow]", pd.ArrowDtype(pa.string())],
    "f": ["float32", "Float64", "double[pyarrow]", object],
    "i": ["uint8", "Int64", "int16[pyarrow]", object],
    "b": ["boolean", "bool[pyarrow]", object, "category"],
}


def warned(case, match, data, **options):
    """The fit, which gave one warning, aimed at the caller, and repeats it in its summary."""
    with pytest.warns(pb.DataWarning, match=match) as caught:
        fit = case.fit(data, **options)
    assert [warning.filename.endswith("cases.py") for warning in caught] == [True]
    assert " ".join(str(caught[0].message).split()[:5]) in " ".join(fit.summary().split())
    return fit


def with_cell(data, value, row=2, column=0):
    data = data.astype({data.columns[column]: object})
    data.iloc[row, column] = value
    return data


@each_reader()
@pytest.mark.parametrize("choice", range(4))
def test_storage_does_not_matter(case, choice):
    data = case.data.astype("float32").astype(float) if case.square else case.data
    free = {name: dtype for name, dtype in data.dtypes.items() if dtype != "category"}
    stored = data.astype({name: STORAGE[dtype.kind][choice] for name, dtype in free.items()})
    fit, plain = case.fit(stored), case.fit(data)
    assert_same_rows(case, fit.rows, plain.rows)
    assert_same_rows(case, plain.transform(stored), plain.rows)
    assert_same_rows(case, fit.transform(data), plain.rows)


@each_reader()
@pytest.mark.parametrize("convert", [pl.from_pandas, pa.Table.from_pandas], ids=["polars", "arrow"])
def test_other_libraries_frames(case, convert):
    data = case.data.drop(columns=["w"] * (case.takes == "mixed"))  # Polars forgets an order
    foreign = convert(data.reset_index(drop=True))
    fit, expected = case.fit(foreign, POSITIONAL), case.fit(data).rows
    assert_allclose(fit.rows, expected, atol=case.tolerance)
    assert_allclose(fit.transform(foreign), expected, atol=case.tolerance)


@with_levels
def test_an_unseen_level_is_named(case):
    fit, new = case.fit(), case.data.assign(x="vast")
    for call in (fit.transform, fit.augment):
        with pytest.raises(pb.DataError, match="'vast' in column 'x'"):
            call(new)
    with pytest.warns(pb.DataWarning, match="'vast' in column 'x'"):
        members.assert_finite(fit.transform(new, unseen="center"), "transform")


@with_levels
def test_columns_that_share_level_names_are_kept_apart(case):
    fit = case.fit(
        **{"scaling": {"x": "multiple", "z": "multiple"}} if case.method == "catpca" else {}
    )
    counts = fit.levels.set_index(["variable", "level"])["count"]
    for name in ("x", "z"):
        assert counts[name].to_dict() == case.data[name].value_counts().to_dict()


@with_levels
def test_a_level_that_no_row_has_is_as_if_undeclared(case):
    declared = case.data.astype({"x": pd.CategoricalDtype(["high", "low", "lower", "mid"])})
    fit, plain = case.fit(declared), case.fit()
    assert_same_rows(case, fit.rows, plain.rows)
    assert_same_rows(case, fit.levels, plain.levels)


@with_levels
def test_doubtful_text_is_shown(case):
    warned(case, "'Low ' / 'low'", with_cell(case.data, "Low ", column=3))
    warned(case, "'x'.*nearly all numbers.*'<5'", case.data.assign(x=[*"123" * 7, "1", "2", "<5"]))


@frames
def test_only_integers(case):
    integers = TABLES["counts"].clip(upper=1 if case.method == "binary" else 6)
    with members.quietly():
        fit = case.fit(integers)
        assert_same_rows(case, fit.rows, case.fit(integers.astype(float)).rows)


# Bray-Curtis of one column grows with the gap between the logarithms, so a line has no stress.
@pytest.mark.filterwarnings("ignore:The stress is nearly 0")
@frames
def test_a_single_column(case):
    single = case.data[["u"]] + 1 if case.takes == "counts" else case.data[["u"]]
    of_profiles = case.options.get("distance") == "hellinger"
    if case.method in ("ca", "cca", "dca", "lra", "factor_analysis") or of_profiles:
        # A profile of one column is the same in every row, and a factor needs three columns.
        with pytest.raises(pb.DataError, match=r"one column|3 columns|distance 0|differ"):
            case.fit(single)
    else:
        fit = case.fit(single, n_components=1)
        assert_same_rows(case, fit.transform(single), fit.rows)


@frames
def test_a_constant_column(case):
    data = case.data.assign(k=1)
    if case.takes in ("counts", "presences"):
        # A species found everywhere is data: it counts in every profile and fourfold table.
        assert case.fit(data).variables["metric"].notna().all()
        return
    if case.takes == "ratings" or case.method == "catpca":
        with pytest.raises(pb.DataError, match=r"single answer.*'k'"):
            case.fit(data)
        return
    fit = warned(case, "'k': constant", data)
    assert_same_rows(case, fit.rows, case.fit().rows)
    assert "constant" in fit.variables["reason"].iloc[-1]
    data = with_cell(data, None).assign(k=np.arange(len(data)) == 2)
    with pytest.warns(pb.DataWarning) as caught:
        case.fit(data, missing="drop")
    assert "'k': constant" in str(caught[-1].message)


@frames
def test_an_identifier_is_left_out(case):
    data = case.data.assign(name=[f"plot {label}" for label in INDEX])
    fit = warned(case, "identifier", data)
    assert_same_rows(case, fit.rows, case.fit().rows)
    assert_same_rows(case, fit.transform(data), fit.rows)
    if case.maps_columns:
        assert "identifier" in fit.variables["reason"].iloc[-1]


@each_reader()
@pytest.mark.parametrize("style", ["integers", "tuples", "multi", "repeated"])
def test_labels_are_kept(case, style):
    def labels(count):
        pairs = [("pq"[place % 2], place) for place in range(count)]
        if style == "multi":
            return pd.MultiIndex.from_tuples(pairs)
        return pd.Index(pairs if style == "tuples" else range(count, 0, -1), tupleize_cols=False)

    index = pd.Index(list("ab") * 12) if style == "repeated" else labels(len(INDEX))
    data = case.data.set_axis(index).set_axis(labels(case.data.shape[1]), axis=1)
    fit = case.fit(data, POSITIONAL)
    assert_index_equal(fit.rows.index, index)
    assert_allclose(fit.rows, case.fit().rows, atol=case.tolerance)
    assert_same_rows(case, fit.transform(data), fit.rows)
    assert fit.augment(data).shape == (len(data), data.shape[1] + 2)
    found = members.everything(fit)
    assert found["tidy(rows)"]["label"].iloc[-1] == index[-1]
    if case.maps_columns:
        assert found["variables"]["variable"].tolist() == list(data.columns)
        assert list(found["inverse_transform()"].columns) == list(data.columns)
    assert fit.summary()


@each_reader()
@pytest.mark.usefixtures("coarse_pictures")
def test_labels_stay_text_in_reports_and_spreadsheets(case, tmp_path):
    openpyxl = pytest.importorskip("openpyxl")

    def disguised(label):
        return f"=1+1 $^^$ <script>{label}"  # drawing it as mathematics would raise

    data = case.data.rename(index=disguised, columns=disguised)
    if case.takes in ("mixed", "categories"):
        data[disguised("x")] = data[disguised("x")].map(disguised)
    fit = case.fit(data, GROUPS.map(disguised).to_numpy())
    assert "$ <script>" not in fit._repr_html_()
    if case.method in ("biplot", "ca", "aod") and "distance" not in case.options:
        page = fit.report(tmp_path / "report.html", interactive=False).read_text("utf-8")
        assert "$ <script>" not in page
    else:  # the page is one template for all methods, but the map is the method's own
        fit.plot().figure.draw_without_rendering()
    book = openpyxl.load_workbook(fit.export(tmp_path / "frames.xlsx"))
    cells = [cell for sheet in book for row in sheet for cell in row]
    assert {cell.data_type for cell in cells if "=1+1" in str(cell.value)} == {"s"}


@frames
def test_repeated_column_names_are_refused(case):
    with pytest.raises(pb.DataError, match="repeated: 'u'"):
        case.fit(case.data.rename(columns={"v": "u"}))


@each_reader()
def test_infinite_empty_and_single_row_data_are_refused(case):
    infinite = case.data.assign(**{case.data.columns[0]: np.where(INDEX == "r2", np.inf, 0.0)})
    for data, cause in [
        (infinite, "inf"),
        (case.take([]), "empty|0 rows"),
        (case.take([0]), "one row|1 row"),
    ]:
        with pytest.raises(pb.DataError, match=cause):
            case.fit(data)


@each_reader(lambda case: case.takes in ("numbers", "counts", "distances"))
@pytest.mark.parametrize("unit", [1e-310, 1e-200, 1e-50, 1e50, 1e200, 1e306])
def test_extreme_units_give_the_same_map_or_a_refusal(case, unit):
    try:
        added = {"pseudocount": 0.5 * unit} if case.method == "lra" else {}
        fit = case.fit(case.data * unit, **added)
    except pb.DataError as error:
        assert abs(np.log10(unit)) > 60
        assert "too large" in str(error) or "small" in str(error)
        return
    plain = case.fit().rows
    assert_same_rows(case, fit.rows / (unit if case.square else 1), plain)
    for name, value in members.everything(fit).items():
        members.assert_finite(value, name)


@frames
def test_a_missing_cell_is_refused_or_reported(case):
    data = with_cell(case.data, None)
    with pytest.raises(pb.DataError, match=r"(?=.*'u')(?=.*'r2')"):
        case.fit(data, missing="raise")
    if case.method in ("ca", "dca", "lra"):
        fit, clean = warned(case, "'r2'", data, missing="zero"), with_cell(data, 0)
    else:
        fit, clean = warned(case, "'r2'", data, missing="drop"), case.data.drop("r2")
    assert_same_rows(case, fit.rows, case.fit(clean).rows)


@each()
def test_too_many_dimensions_are_capped(case):
    with pytest.warns(pb.DataWarning) as caught:
        fit = case.fit(n_components=99)
    assert sum("capped" in str(warning.message) for warning in caught) == 1
    assert fit.rows.shape[1] == len(fit.eigenvalues) < len(INDEX)


@each_reader()
def test_a_one_dimensional_fit_has_every_member_and_plots(case):
    with members.quietly():
        fit = case.fit(n_components=1)
    for name, value in members.everything(fit).items():
        members.assert_finite(value, name)
    assert fit.plot().has_data()


@each_reader(lambda case: case.takes in ("mixed", "numbers", "counts"))
def test_distances_passed_as_data_point_to_pcoa(case):
    with pytest.warns(pb.DataWarning) as caught:
        try:
            case.fit(TABLES["distances"])
        except pb.DataError:
            assert case.method in ("cva", "factor_analysis")  # both need more rows than columns
    assert "pcoa" in str(caught[0].message)


@grouped
def test_groups_are_aligned_by_index_and_dropped_with_their_rows(case):
    assert_same_rows(case, case.fit(groups=GROUPS.iloc[::-1]).rows, case.fit().rows)
    fit = warned(case, "'r0'", case.data, groups=GROUPS.mask(INDEX == "r0").iloc[::-1])
    assert_same_rows(case, fit.rows, case.fit(case.take(range(1, len(INDEX)))).rows)


@grouped
def test_groups_that_allow_no_comparison(case):
    for groups, cause in [(np.zeros(len(INDEX)), "one group"), (INDEX.to_numpy(), "one row")]:
        with pytest.raises(pb.DataError, match=cause):
            case.fit(groups=groups)


def test_more_columns_than_cva_can_invert():
    with pytest.raises(pb.DataError, match="aod"):
        pb.cva(TABLES["numbers"].iloc[4:10], GROUPS)


@each_reader(lambda case: case.method == "aod")
def test_two_far_groups_of_four(case):
    far = np.array([[90, 1], [91, 2], [92, 1], [93, 3], [1, 90], [2, 93], [3, 91], [1, 92]]) + 0.1
    data = pb.distances(far, metric="euclidean") if case.square else far
    fit = case.fit(data, np.repeat([0, 1], 4), n_components=1, permutations=9999)
    assert fit.test["p_value"][0] == pytest.approx(2 / 70)


@each(lambda case: case.method == "ca")
def test_awkward_count_tables(case):
    data = case.data
    assert_same_rows(case, warned(case, "'k'", data.assign(k=0)).rows, case.fit().rows)
    padded = data.reindex([*INDEX, "bare"], fill_value=0)
    if case.options in ({"variant": "raw"}, {"gamma": 0.5}):  # there, an empty site is data
        assert "bare" in case.fit(padded).rows.index
    else:
        assert_same_rows(case, warned(case, "'bare'", padded).rows, case.fit().rows)
    with pytest.raises(pb.DataError, match=r"negative at \(row 'r2', column 'u'"):
        case.fit(with_cell(data, -1))
    warned(case, "column 'Total'", data.assign(Total=data.sum(axis=1)))
    warned(case, "row 'Total'", data.T.assign(Total=data.sum()).T)


@matrices
def test_condensed_and_nearly_symmetric_distances(case):
    expected = case.fit().rows
    for given in (squareform(case.data), case.data + 1e-12 * np.tri(len(INDEX), k=-1)):
        assert_allclose(case.fit(given, POSITIONAL).rows, expected, atol=case.tolerance)


@matrices
@pytest.mark.parametrize(
    ("value", "column", "cause"),
    [(np.nan, 0, "missing"), (-1, 0, "negative"), (99, 0, "not symmetric"), (1, 2, "diagonal")],
)
def test_faulty_distances_name_a_pair(case, value, column, cause):
    with pytest.raises(pb.DataError, match=f"(?=.*{cause})(?=.*'r2')(?=.*'r{column}')"):
        case.fit(with_cell(case.data, value, column=column))


def test_a_hub_is_not_euclidean():
    with pytest.warns(pb.DataWarning, match="lingoes.*cailliez"):
        assert_allclose(pb.pcoa([1, 1, 1, 2, 2, 2]).spectrum, [2, 2, 0, -0.25], atol=1e-12)


@each_reader(lambda case: case.takes == "counts" and "distance" in case.options)
def test_empty_and_proportional_rows_under_a_whole_row_distance(case):
    data = case.data
    data.iloc[1] = 3 * data.iloc[0]
    rows = case.fit(data, distance="hellinger").rows
    assert_allclose(rows.iloc[0], rows.iloc[1], atol=1e-7)
    data.iloc[:2] = 0
    for distance, given in [("braycurtis", data), ("jaccard", data > 2)]:
        with pytest.warns(pb.DataWarning) as caught:
            rows = case.fit(given, distance=distance).rows
        assert "Rows 'r0', 'r1'" in str(caught[0].message)
        assert_allclose(rows.iloc[0], rows.iloc[1], atol=1e-9, equal_nan=False)


def needs_a_square(case):
    if case.explained and case.options.get("distance") == "hellinger":
        return False
    return case.square or {"distance", "method", "coefficient"} & case.options.keys()


@each(needs_a_square)
def test_too_many_rows_for_a_square_matrix_are_refused(case):
    count = 100_000
    if case.square:
        data = np.broadcast_to(1.0, count * (count - 1) // 2)  # takes no memory
    else:
        data = case.data.iloc[np.arange(count) % len(INDEX)]
    with pytest.raises(pb.DataError, match=r"100,000 rows would need about [\d,.]+ GB"):
        case.fit(data, np.arange(count) % 3)
