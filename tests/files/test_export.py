import re

import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

import pybiplot as pb
from pybiplot._files import writing
from pybiplot._files.atomic import replacing

openpyxl = pytest.importorskip("openpyxl")

LABELS = ["=1+1", "'=1+1", "+A1", "-2+3", "@SUM(A1)", "\t=1", "#N/A", "é\r\x01", "_x0041_", "-5"]


@pytest.fixture
def awkward():
    data = {"=x": np.arange(10.0) ** 1.5, "kind": ["=a", "-"] * 5}
    return pb.biplot(pd.DataFrame(data, index=pd.Index(LABELS, name="@site")))


def csv(path, **options):
    exact = {"dim1": float, "dim2": float, "cos2": float}  # pandas' own parser may round
    exact |= {"eigenvalue": float, "proportion": float, "cumulative": float}
    return pd.read_csv(path, converters=exact, **options)


def test_csv_files_hold_the_frames_exactly(env, tmp_path):
    fit = pb.biplot(env)
    folder = fit.export(tmp_path / "new" / "folder")
    assert_frame_equal(csv(folder / "rows.csv", index_col="site"), fit.rows, check_exact=True)
    assert_frame_equal(csv(folder / "eigenvalues.csv"), fit.eigenvalues, check_exact=True)
    assert csv(folder / "tidy_rows.csv")["cos2"].tolist() == fit.tidy("rows")["cos2"].tolist()
    assert csv(folder / "spectrum.csv").columns.tolist() == ["dim", "eigenvalue"]
    assert csv(folder / "columns.csv").empty


def test_a_workbook_holds_the_same_frames(env, tmp_path):
    fit = pb.biplot(env)
    sheets = pd.read_excel(fit.export(tmp_path / "fit.XLSX"), sheet_name=None, engine="openpyxl")
    assert set(sheets) == {path.stem for path in fit.export(tmp_path / "csv").iterdir()}
    assert_frame_equal(sheets["rows"].set_index("site"), fit.rows, check_exact=True)


def test_no_csv_cell_is_a_formula_and_the_labels_come_back(awkward, tmp_path):
    folder = awkward.export(tmp_path)
    for path in folder.iterdir():
        cells = pd.read_csv(path, header=None, dtype=str, na_filter=False).to_numpy().ravel()
        for cell in cells:
            assert not re.match(r"\s*[-+=@].", cell) or np.isfinite(float(cell))
    written = pd.read_csv(folder / "rows.csv", na_filter=False)["'@site"]
    assert [re.sub(r"^'(?='*\s*[-+=@].)", "", label) for label in written] == LABELS
    assert (folder / "rows.csv").read_bytes().startswith(b"\xef\xbb\xbf")


def test_no_workbook_cell_is_a_formula_and_the_labels_come_back(awkward, tmp_path):
    book = openpyxl.load_workbook(awkward.export(tmp_path / "fit.xlsx"))
    kinds = {cell.data_type for sheet in book for row in sheet.iter_rows() for cell in row}
    assert kinds == {"s", "n", "b"}
    written = [openpyxl.utils.escape.unescape(cell.value) for cell in book["rows"]["A"]]
    assert written == ["@site", *LABELS]


def test_awkward_indexes_and_dates(tmp_path):
    when = pd.date_range("2020-01-01", periods=4, tz="Europe/Paris")
    index = pd.MultiIndex.from_arrays([when, [2**60 + n for n in range(4)]], names=["dim1", None])
    fit = pb.biplot(pd.DataFrame({("a", 1): [1, 2, 4, 9], ("a", 2): when}, index=index))
    rows = pd.read_excel(fit.export(tmp_path / "fit.xlsx"), "rows", dtype=object, engine="openpyxl")
    assert rows.columns.tolist() == ["dim1_", "label2", "dim1", "dim2"]
    assert rows.iloc[1, :2].tolist() == ["2020-01-02 00:00:00+01:00", str(2**60 + 1)]
    assert csv(fit.export(tmp_path / "csv") / "rows.csv")["label2"][1] == 2**60 + 1


def test_a_long_frame_goes_on_in_more_sheets(env, tmp_path, monkeypatch):
    monkeypatch.setattr(writing, "_SHEET_ROWS", 15)
    sheets = pd.read_excel(
        pb.biplot(env).export(tmp_path / "fit.xlsx"), sheet_name=None, engine="openpyxl"
    )
    assert [*sheets["rows"]["site"], *sheets["rows (2)"]["site"]] == env.index.tolist()


def test_what_cannot_be_written(env, tmp_path):
    with pytest.raises(pb.DataError, match=r"one \.csv file"):
        pb.biplot(env).export(tmp_path / "fit.csv")
    with pytest.raises(pb.DataError, match="does not fit a sheet"):
        pb.biplot(env.rename(index={1: "x" * 40_000})).export(tmp_path / "fit.xlsx")
    assert list(tmp_path.iterdir()) == []


def test_a_failed_export_leaves_earlier_files_whole(env, tmp_path):
    pb.biplot(env).export(tmp_path)
    (tmp_path / "variables.csv").unlink()
    (tmp_path / "variables.csv").mkdir()
    before = {path: path.is_file() and path.read_bytes() for path in tmp_path.iterdir()}
    with pytest.raises(pb.DataError, match=r"variables\.csv is a folder"):
        pb.biplot(env.iloc[:9]).export(tmp_path)
    assert {path: path.is_file() and path.read_bytes() for path in tmp_path.iterdir()} == before


def test_replacing_keeps_the_old_file_until_the_new_one_is_whole(tmp_path):
    target = tmp_path / "page.html"
    target.write_text("old")
    target.chmod(0o600)
    with pytest.raises(KeyboardInterrupt), replacing(target) as scratch:
        scratch.write_text("ne")
        raise KeyboardInterrupt
    assert (target.read_text(), list(tmp_path.iterdir())) == ("old", [target])
    with replacing(target) as scratch:
        scratch.write_text("new")
    assert (target.read_text(), target.stat().st_mode & 0o777) == ("new", 0o600)


def test_a_scaling_exports_its_pairs_unless_they_are_too_many(tmp_path, monkeypatch):
    fit = pb.mds(pb.datasets.load("eurodist"))
    written = pd.read_csv(fit.export(tmp_path) / "shepard.csv")
    pd.testing.assert_frame_equal(written, fit.shepard, check_dtype=False)
    monkeypatch.setattr("pybiplot._mds_fit._MOST_EXPORTED_ROWS", 20)
    with pytest.warns(pb.DataWarning, match="every pair"):
        written = pd.read_csv(fit.export(tmp_path) / "shepard.csv")
    assert written.empty
    assert written.columns.equals(fit.shepard.columns)


def test_a_correspondence_analysis_exports_its_inertias_with_their_labels(tmp_path):
    fit = pb.ca(pb.datasets.load("smoke").to_numpy())
    for side in ("rows", "columns"):
        written = pd.read_csv(fit.export(tmp_path) / f"{side}_inertias.csv", index_col="label")
        assert written["inertia"].to_dict() == pytest.approx(
            fit.inertias(side)["inertia"].to_dict()
        )
