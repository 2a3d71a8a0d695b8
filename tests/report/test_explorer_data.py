"""What an explorer holds, and what the page says of that."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import sparse
from scipy.spatial.distance import pdist

import pybiplot as pb
from conftest import imported
from pybiplot._report.explorer import columns, content
from tests.contract.cases import each
from tests.contract.members import quietly
from tests.report.pages import explorer_data, text_of

pytestmark = pytest.mark.usefixtures("blank_pictures")
ARRESTS = pb.datasets.load("usarrests")


def coordinates(held):
    return np.column_stack(
        [own["values"] for own in held["measures"] if not own["name"].startswith("co")]
    )


@each()
def test_further_planes_are_those_of_a_fit_with_more_dimensions(case, tmp_path):
    with quietly():
        fit = case.fit(case.data)
        held, wider = (
            explorer_data(fit.report(tmp_path / "r.html")),
            case.fit(case.data, n_components=5),
        )
        if hasattr(fit, "quantifications"):  # which None, like the report, chooses for two
            wider = case.fit(case.data, n_components=None)
    nested = np.allclose(fit.rows, wider.rows.iloc[:, : fit.rows.shape[1]])
    assert_allclose(coordinates(held), (wider if nested else fit).rows.iloc[:, :5], atol=1e-5)
    assert not held["morePlanes"]


def test_a_large_matrix_has_further_planes_though_it_was_not_kept(tmp_path):
    points = np.random.default_rng(0).normal(size=(700, 12)) / np.arange(1, 13)
    held = explorer_data(pb.pcoa(pdist(points)).report(tmp_path / "r.html"))
    centred = points - points.mean(axis=0)
    scores = centred @ np.linalg.svd(centred, full_matrices=False)[2][:5].T
    assert_allclose(np.abs(coordinates(held)), np.abs(scores), atol=1e-3)


def test_imputed_cells_stay_as_they_were_in_further_planes(tmp_path):
    with quietly():
        fit = pb.pca(ARRESTS.mask(np.eye(50, 4, dtype=bool)), missing="impute")
    held = explorer_data(fit.report(tmp_path / "r.html"))
    assert_allclose(coordinates(held), pb.pca(fit.completed, n_components=4).rows, atol=1e-4)
    assert np.isnan(held["columns"][0]["values"][0])


def test_of_too_many_rows_it_keeps_the_outlying_ones_and_says_so(tmp_path, monkeypatch):
    monkeypatch.setattr(content, "MOST_ROWS", 300)
    monkeypatch.setattr(content, "_OUTLYING", 20)
    data = pd.DataFrame(np.random.default_rng(0).normal(size=(3_000, 3)), columns=list("abc"))
    data.loc[[7, 2_500], "c"] = 12
    path = pb.pca(data).report(tmp_path / "r.html", hue=data["a"] > 0, labels=[7, 8])
    held = explorer_data(path)
    rows = held["labels"]["values"]
    assert len(rows) == 300 and {7, 2_500} <= set(rows)
    assert_allclose(held["columns"][-1]["values"], data["c"][rows])
    assert (held["drawn"]["hue"]["codes"] == (data["a"][rows] > 0)).all()
    # Each outlying row stands for itself, and each other for 2,980 / 280.
    assert held["weights"].max() / held["weights"].min() == pytest.approx(2_980 / 280)
    assert "300 of the 3,000 rows (the 20 that lie farthest out" in text_of(path)


def test_of_too_many_columns_it_keeps_the_best_shown_and_sparse_ones_stay_sparse(
    tmp_path, monkeypatch
):
    monkeypatch.setattr(columns, "_MOST_COLUMNS", 10)
    table = sparse.csr_array(np.random.default_rng(0).poisson(0.12, (80, 60)) + np.eye(80, 60))
    fit = pb.ca(table[:60])
    held = explorer_data(path := fit.report(tmp_path / "r.html"))
    best = fit.variables.nlargest(10, "predictivity")["variable"]
    assert [int(own["name"]) for own in held["columns"]] == best.tolist()
    assert held["columns"][0]["filled"].tolist() == table[:60, [best.iloc[0]]].nonzero()[0].tolist()
    assert "in 10 of the 60 columns" in text_of(path)


def test_awkward_metadata_are_held_as_text(tmp_path):
    extra = {"id": 2**60 + np.arange(50), "tags": [[k] for k in range(50)], "odds": np.inf}
    metadata = pd.DataFrame(extra | {"murder": 1.5, "blank": None}, ARRESTS.index)
    held = explorer_data(pb.pca(ARRESTS).report(tmp_path / "r.html", metadata=metadata))
    assert [own["name"] for own in held["columns"]] == [*metadata, *ARRESTS]
    assert held["columns"][0]["levels"][1] == str(2**60 + 1)
    assert not any(own.get("test") for own in held["columns"][:5])


def test_a_dask_frame_gives_its_sample_and_its_own_planes(tmp_path):
    data = pd.DataFrame(np.random.default_rng(0).normal(size=(12_000, 3)), columns=list("abc"))
    fit = pb.pca(imported("dask.dataframe").from_pandas(data, 3))
    held = explorer_data(path := fit.report(tmp_path / "r.html"))
    assert held["morePlanes"] and f"a sample of {held['count']:,} of the 12,000 rows" in text_of(
        path
    )
    assert_allclose(held["columns"][0]["values"], data["a"][held["labels"]["values"]])


@pytest.mark.parametrize("ending", ["html", "md"])
@pytest.mark.parametrize("method", ["biplot", "binary", "pcoa"])
@pytest.mark.usefixtures("coarse_pictures")
def test_a_report_that_is_not_interactive_holds_no_row(tmp_path, method, ending):
    data = (ARRESTS.median() < ARRESTS).set_axis([f"secret{k}" for k in range(50)])
    fit = (
        pb.pcoa(data, distance="hamming", correction="sqrt")
        if method == "pcoa"
        else getattr(pb, method)(data)
    )
    page = fit.report(tmp_path / f"r.{ending}", interactive=False).read_text(encoding="utf-8")
    assert "secret" not in page and "<script" not in page and "://" not in page
    assert "secret49" in fit.report(tmp_path / f"r.{ending}").read_text(encoding="utf-8")
