"""pybiplot apply gives what a live fit gives in Python, however the new file is written."""

import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import pybiplot as pb
from pybiplot._cli import command, scoring

DIMS = ["dim1", "dim2"]
ADDED = [*DIMS, "cluster", "on_map", "off_map", "outlier", "variable"]
APPLY = "apply fit.pb in.csv --out out.csv"
pytestmark = pytest.mark.filterwarnings("ignore::pybiplot.DataWarning")


def survey(rows=40):
    random = np.random.default_rng(0)
    return pd.DataFrame(
        {
            "x": random.normal(size=rows).round(3),
            "code": random.choice(["1", "2", "other"], rows),
            "owner": random.random(rows) < 0.5,
            "region": random.choice(["NA", "EU"], rows),
            "day": pd.Timestamp("2024-01-01") + pd.to_timedelta(random.integers(0, 99, rows), "D"),
        }
    )


@pytest.fixture(scope="module")
def models():
    fit = pb.biplot(survey())
    return fit, pb.cluster(fit, 2).renamed(["low", "high"])


@pytest.fixture
def fit(run, models):
    models[1].save("fit.pb")
    return models[0]


@pytest.fixture
def saving(run, monkeypatch):
    """Run a method's command with --save, and give its fit. No report is made."""

    def call(line):
        fits = []
        monkeypatch.setattr(command, "_write", lambda results, _: fits.append(results.fit))
        status, _, errors = run(f"{line} --save fit.pb")
        assert status == 0, errors
        return fits[0]

    return call


def applied(run, flags="", content=None):
    status, _, errors = run(f"{APPLY} {flags}", content)
    assert status == 0, errors
    return pd.read_csv("out.csv")


def advice(run, content=None):
    status, _, errors = run(APPLY, content)
    assert status == 2
    assert not Path("out.csv").exists()
    return errors, re.findall(r"--option \w+=\w+", errors)


@pytest.mark.parametrize("source", ["csv", "parquet", "xlsx"])
@pytest.mark.parametrize("target", ["csv", "parquet", "xlsx"])
def test_every_row_and_column_is_written(run, fit, models, source, target):
    new = survey().iloc[::-1, ::-1].reset_index(drop=True).assign(note="007")
    new.loc[3, "x"] = 50.0
    getattr(new, f"to_{source}".replace("xlsx", "excel"))(f"in.{source}", index=False)
    status, said, errors = run(f"apply fit.pb in.{source} --out out.{target}")
    assert (status, errors) == (0, "")
    out = pb.read_table(f"out.{target}", missing_values=[""])
    assert list(out) == [*new, *ADDED]
    assert out[["note", "region", "code"]].to_numpy().tolist() == (
        new[["note", "region", "code"]].to_numpy().tolist()
    )
    np.testing.assert_allclose(out[DIMS], fit.transform(new), atol=1e-10)
    assert out["cluster"].tolist() == models[1].predict(new).tolist()
    assert out["outlier"].tolist() == fit.outliers(new)["outlier"].tolist()
    assert out.loc[3, ["outlier", "variable"]].tolist() == [True, "x"]
    assert "Placed 40 of 40 rows" in said
    assert f"low: {(out['cluster'] == 'low').sum()} rows" in said


def test_one_row_keeps_its_spelling_and_finds_its_levels(run, fit):
    cells = "1,N,NA,2024-02-01,,1.10"
    out = applied(run, content=f"code,owner,region,day,x,cluster,f\n{cells},=A1\n")
    row = {"code": "1", "owner": False, "region": "NA", "day": pd.Timestamp("2024-02-01")}
    np.testing.assert_allclose(out[DIMS], fit.transform({**row, "x": np.nan}))
    names, line = Path("out.csv").read_text().splitlines()
    assert names.startswith("code,owner,region,day,x,cluster_input,f,dim1")
    assert line.startswith(f"{cells},'=A1,")


def test_decimal_commas_are_kept(run, fit):
    survey().to_csv("in.csv", sep=";", decimal=",", index=False)
    assert run(APPLY)[0] == 0
    out = pd.read_csv("out.csv", sep=";", decimal=",")
    np.testing.assert_allclose(out[["x", *DIMS]], fit.augment(survey())[["x", *DIMS]])


def test_the_advice_on_an_unseen_level_works(run, fit):
    (new := survey().replace({"EU": "Asia"})).to_csv("in.csv", index=False)
    errors, [flag] = advice(run)
    assert "'Asia' in column 'region'" in errors
    np.testing.assert_allclose(applied(run, flag)[DIMS], fit.transform(new, unseen="center"))


def test_the_advice_on_a_missing_column_works(run, fit):
    survey().drop(columns="x").to_csv("in.csv", index=False)
    errors, flags = advice(run)
    assert "'x'" in errors
    for flag, value in zip(flags, [np.nan, 0.0], strict=True):
        expected = fit.transform(survey().assign(x=value))
        np.testing.assert_allclose(applied(run, flag)[DIMS], expected)


def test_a_name_spelled_otherwise_is_not_taken_as_missing(run, fit):
    survey().rename(columns={"region": "Region"}).to_csv("in.csv", index=False)
    assert "'Region' for 'region'" in advice(run)[0]
    assert len(applied(run, "--drop Region --option missing=center")) == 40


def test_a_row_without_a_place_stays(run, fit):
    survey().assign(x=lambda own: own["x"].mask(own.index == 1)).to_csv("in.csv", index=False)
    out = applied(run, "--option missing=drop")
    assert out[ADDED].loc[1].isna().all()
    np.testing.assert_allclose(out[DIMS].drop(1), fit.rows.drop(1))


def test_a_folder_is_scored_in_order_with_one_warning(run, fit, monkeypatch):
    monkeypatch.setattr(scoring, "_MOST_ROWS", 3)
    new = survey(44).assign(x=lambda own: own["x"].mask(own.index % 5 == 0), region="EU")
    (folder := Path("in/region=EU")).mkdir(parents=True)
    for k in range(11):
        new[4 * k : 4 * k + 4].drop(columns="region").to_parquet(folder / f"part.{k}.parquet")
    for name, read in (("out.parquet", pd.read_parquet), ("out.csv", pd.read_csv)):
        status, _, errors = run(f"apply fit.pb in --out {name}")
        assert (status, errors.count("warning")) == (0, 1)
        np.testing.assert_allclose(read(name)[DIMS], fit.transform(new))
    assert "would change in" in run("apply fit.pb in --out in/more.parquet")[2]


def test_a_late_fault_leaves_the_earlier_output(run, fit, monkeypatch):
    monkeypatch.setattr(scoring, "_MOST_ROWS", 20)
    survey().assign(code=["1"] * 39 + ["new"]).to_csv("in.csv", index=False)
    Path("out.csv").write_text("earlier")
    assert run(APPLY)[0] == 2
    assert Path("out.csv").read_text() == "earlier"
    assert "would change in.csv" in run("apply fit.pb in.csv --out in.csv")[2]
    assert "'.xlsx'" in run("apply fit.pb in.csv --out out.json")[2]


def test_the_fits_missing_values_are_repeated(run, saving):
    table = pb.datasets.load("usarrests").reset_index(drop=True)
    table.assign(murder=[-99, *table["murder"][1:]]).to_csv("in.csv", index=False)
    fit = saving("in.csv --missing-values -99 --clusters 3")
    out = applied(run)
    np.testing.assert_allclose(out[DIMS], fit.rows)
    assert (out.loc[0, "murder"], out["cluster"].nunique()) == (-99, 3)


@pytest.mark.parametrize(
    ("name", "flags", "again"),
    [
        ("dune", "--method ca", ""),
        ("dune", "--method ca --transpose", "--transpose"),
        ("dune", "--rarefy", ""),
        (
            "dune",
            "--method rda --metadata env.csv --formula 'A1 + Condition(Use)'",
            "--metadata env.csv",
        ),
        ("eurodist", "--method pcoa", ""),
    ],
)
def test_a_fits_own_file_gets_its_own_rows(run, saving, name, flags, again):
    pb.datasets.load(name).to_csv("in.csv")
    pb.datasets.load("dune_env").to_csv("env.csv")
    fit = saving(f"in.csv {flags}")
    np.testing.assert_allclose(applied(run, again)[fit.rows.columns], fit.rows, atol=1e-8)


def test_a_record_of_long_data_gets_its_rows_place(run):
    long, names = pb.datasets.load("housing"), {"rows": "housing", "columns": "satisfaction"}
    (fit := pb.ca(long, values="count", **names)).save("fit.pb")
    long.to_csv("in.csv", index=False)
    np.testing.assert_allclose(applied(run)[DIMS], fit.rows.loc[long["housing"]])


def test_features_are_collapsed_again(run, saving):
    dune = pb.datasets.load("dune")
    lineages = [f"k__Plants; g__G{k % 6}" for k in range(dune.shape[1])]
    pd.DataFrame({"Feature ID": dune.columns, "Taxon": lineages}).to_csv("t.csv", index=False)
    dune.to_csv("in.csv")
    fit = saving("in.csv --taxonomy t.csv --collapse genus")
    assert "--taxonomy" in advice(run)[0]
    np.testing.assert_allclose(applied(run, "--taxonomy t.csv")[DIMS], fit.rows, atol=1e-8)


def test_a_failed_run_saves_nothing(run, monkeypatch):
    def refuse(*_):
        raise pb.DataError("No.")

    survey().to_csv("in.csv", index=False)
    assert "would overwrite in.csv" in run("in.csv --save in.csv")[2]
    monkeypatch.setattr(command, "_write", refuse)
    assert run("in.csv --save fit.pb")[0] == 2
    assert [file.name for file in Path().iterdir()] == ["in.csv"]
