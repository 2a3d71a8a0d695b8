import os
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from PIL import Image
from scipy.spatial.distance import pdist

import pybiplot as pb
from pybiplot._cli import main
from pybiplot._methods.table import METHODS
from r_reference.cases.survey import respondents
from tests.contract.cases import PLAIN
from tests.report.pages import explorer_data


def presences():
    return (pb.datasets.load("dune") > 0).iloc[:, :7].loc[lambda frame: frame.any(axis=1)]


def loaded(name):
    return lambda: pb.datasets.load(name)


RUNS = {
    "biplot": (loaded("iris"), "--metric gower", {"metrics": "gower"}),
    "pca": (loaded("usarrests"), "--option n_components=3", {"n_components": 3}),
    "pcoa": (loaded("eurodist"), "--option correction=lingoes", {"correction": "lingoes"}),
    "mds": (loaded("eurodist"), "--option method=sammon", {"method": "sammon"}),
    "ca": (loaded("smoke"), "", {}),
    "mca": (loaded("housing"), "--option row_weights=count", {"row_weights": "count"}),
    "cva": (loaded("iris"), "--groups species", {"groups": "species"}),
    "aod": (
        loaded("iris"),
        "--groups species --option permutations=99",
        {"groups": "species", "permutations": 99},
    ),
    "binary": (presences, "--index site", {}),
    "factor_analysis": (loaded("usarrests"), "--option n_components=1", {"n_components": 1}),
    "lra": (loaded("smoke"), "", {}),
    "mfa": (
        lambda: PLAIN["pca"].data,
        "--block first=u:w --block rest=x,y --block rest=z",
        {"blocks": {"first": list("uvw"), "rest": list("xyz")}},
    ),
    "rda": (lambda: PLAIN["pca"].data, "--formula u+v", {"explanatory": ["u", "v"]}),
    "cca": (loaded("smoke"), "--formula none", {"explanatory": "none"}),
    "dbrda": (lambda: PLAIN["mca"].data, "--groups x", {"explanatory": "x"}),
}


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.filterwarnings("ignore::pybiplot.DataWarning")
def test_every_method_writes_what_the_function_gives(run, tmp_path, method):
    load, flags, options = RUNS.get(method, (lambda: PLAIN[method].data, "", {}))
    data = load()
    content = data.to_csv(index=data.index.name is not None)
    status, output, errors = run(f"in.csv --method {method} --out out {flags}", content)
    assert (status, errors) == (0, "")
    fit = getattr(pb, method)(data, **options)
    assert fit.summary().splitlines()[0] in output
    rows = pd.read_csv(tmp_path / "out/rows.csv", index_col=0)
    assert rows.index.tolist() == fit.rows.index.tolist()
    np.testing.assert_allclose(rows, fit.rows, atol=1e-9)
    with Image.open(tmp_path / "out/biplot.png", formats=["PNG"]) as picture:
        picture.verify()
    assert "</html>" in (tmp_path / "out/report.html").read_text(encoding="utf-8")
    for name, table in fit._model.tables().items():
        assert len(pd.read_csv(tmp_path / f"out/{name}.csv")) == len(table)


def test_flags_give_a_file_the_bundled_tables_dtypes(fitted, env):
    fit = fitted(
        "{data}/dune_env.csv --index site --metric A1=clark --ordered Manure Moisture=1,2,4,5 "
        "Use=Hayfield,Haypastu,Pasture"
    )
    np.testing.assert_allclose(fit.rows, pb.biplot(env, metrics={"A1": "clark"}).rows, atol=1e-12)


def test_columns_can_be_categories_dropped_or_supplementary(fitted):
    fit = fitted(
        "{data}/dune_env.csv --index site --categorical Moisture --drop Use "
        "--option supplementary=A1 --option supplementary=Manure --option scale=none"
    )
    variables = fit.variables.set_index("variable")
    assert variables.index.tolist() == ["A1", "Moisture", "Management", "Manure"]
    assert variables.loc["Moisture", "metric"] == "matching"
    assert variables["share"].gt(0).tolist() == [False, True, True, False]


def test_groups_only_colour_the_rows_of_other_methods(run, tmp_path):
    assert run("--dataset iris --method pca --groups species")[0] == 0
    assert len(pd.read_csv(tmp_path / "pybiplot-output/variables.csv")) == 4
    held = explorer_data(tmp_path / "pybiplot-output/report.html")
    assert held["drawn"]["hue"]["names"] == ["setosa", "versicolor", "virginica"]


def test_row_numbers_are_not_analysed_unless_asked(fitted):
    fit = fitted("{data}/dune_env.csv")
    assert fit.rows.index.name == "site"
    assert 'pass --index ""' in " ".join(fit.summary().split())
    for flags in ("--index ''", "--metric site=euclidean"):
        assert fitted("{data}/dune_env.csv " + flags).variables["variable"][0] == "site"


@pytest.mark.parametrize(
    "rows", ["a,0,,\nb,3,0,\nc,4,5,0\n", "a,,,\nb,3,,\nc,4,5,\n", "a,0,3,4\nb,,0,5\nc,,,0\n"]
)
def test_one_triangle_of_distances(fitted, rows):
    points = fitted("in.csv --method pcoa", "town,a,b,c\n" + rows).rows
    np.testing.assert_allclose(pdist(points), [3, 4, 5])


def test_how_the_file_was_read_reaches_summary_and_report(run, tmp_path):
    status, output, _ = run("in.csv", "My title\n\na,b\n1,5\n4,2\n3,3\n")
    assert status == 0
    assert "pass --header" in " ".join(output.split())
    assert "My title" in (tmp_path / "pybiplot-output/report.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("content", "advice"),
    [
        ("d,x\n03/04/2020,1\n05/06/2020,5\n01/01/2020,2\n", "--date-order dmy"),
        ("a;b\n1.234;u\n2.500;v\n7.100;u\n", '--decimal ","'),
        ("a,b\n1,2\n3\n5,1\n2,2\n", "--skip-lines 3"),
        ("5,2\n3,4\n1,9\n", "--no-header"),
    ],
)
def test_advice_is_given_as_flags_that_work(run, fitted, content, advice):
    status, _, errors = run("in.csv", content)
    assert status == 2
    assert advice in errors
    assert len(fitted(f"in.csv {advice}").rows) == 3


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("", "Name either a FILE"),
        ("in.csv --dataset iris", "Name either a FILE"),
        ("absent.csv", "No such file or directory: absent.csv"),
        ("--dataset dunes", "'dune_env'"),
        ("--dataset iris --sheet a", "--sheet is for a FILE"),
        ("in.csv --method umap", "factor_analysis"),
        ("in.csv --meth pca", "unrecognized arguments"),
        ("in.csv --method cva", "--groups"),
        ("in.csv --groups z", "--groups names no column: 'z'"),
        ("in.csv --groups c --drop c", "--groups names no column"),
        ("in.csv --method pca", "--option supplementary=COL, or use --method biplot"),
        ("in.csv --index z", "--index names no column: 'z'"),
        ("in.csv --categorical z", "--categorical names no column"),
        ("in.csv --metric z=clark", "--metric names no column"),
        ("in.csv --metric a=cosine", "sqrt_l1"),
        ("in.csv --metric gower a=clark", "one NAME alone"),
        ("in.csv --method pca --metric gower", "not pca"),
        ("in.csv --ordered c=u", "lacks 'v'"),
        ("in.csv --option speed=9", "n_components, scale"),
        ("in.csv --option n_components=two", "whole number"),
        ("in.csv --option missing=raise", "--option missing="),
        ("in.csv --out in.csv", "is a file"),
    ],
)
def test_bad_input_ends_with_one_message(run, tmp_path, line, message):
    status, output, errors = run(line, "a,b,c\n1,2,u\n5,,v\n3,9,u\n2,1,v\n")
    assert (status, output, errors.count("pybiplot: ")) == (2, "", 1)
    assert message in errors
    assert [path.name for path in tmp_path.iterdir()] == ["in.csv"]


def test_a_failed_run_leaves_earlier_output_whole(run, tmp_path, monkeypatch):
    def full_disk(*_, **__):
        raise OSError(28, "No space left on device")

    (tmp_path / "rows.csv").write_text("a,b\n1,2\n5,3\n3,9\n")
    monkeypatch.setattr(pb.Ordination, "_chapters", full_disk)
    assert "No space left" in run("--dataset iris --out .")[2]
    assert "would overwrite rows.csv" in run("rows.csv --out .")[2]
    assert [path.read_text() for path in tmp_path.iterdir()] == ["a,b\n1,2\n5,3\n3,9\n"]


def test_the_examples_in_the_help_run(fitted, capsys, tmp_path, env):
    with pytest.raises(SystemExit, match="0"):
        main(["--help"])
    lines = capsys.readouterr().out.splitlines()
    examples = [
        line.removeprefix("  pybiplot ") for line in lines if line.startswith("  pybiplot ")
    ]
    assert len(examples) > 3
    env.to_csv(tmp_path / "sites.csv")
    pb.datasets.load("dune").to_csv(tmp_path / "species.csv")
    (tmp_path / "tree.nwk").write_text(f"[&R]({':1,'.join(pb.datasets.load('dune'))}:1);")
    survey = pd.DataFrame({"Rating": ["good", "poor", "good"], "Income": [3, 1, 7]})
    survey.to_excel(tmp_path / "survey.xlsx", index=False)
    voters = respondents(np.random.default_rng(0), 2, 3, 5)
    voters.to_csv(tmp_path / "voters.csv", index=False)
    for example in examples:
        assert len(fitted(example).rows)


def test_python_m_under_an_ascii_locale(tmp_path):
    (tmp_path / "in.csv").write_text("é,b\n1,2\n5,3\n3,9\n", encoding="utf-8")
    locale = {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
    line = [sys.executable, "-m", "pybiplot", tmp_path / "in.csv", "--out", tmp_path / "out"]
    done = subprocess.run(line, env=os.environ | locale, capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")
    assert "é" in (tmp_path / "out/variables.csv").read_text(encoding="utf-8")


def test_a_users_own_text_is_not_taken_for_advice(run):
    errors = run("in.csv --method pca", "a,b,skip_lines header=True\n1,2,u\n5,4,v\n3,9,u\n")[2]
    assert "'skip_lines header=True'" in errors
    assert "or use --method biplot" in errors


def test_explore_picks_the_method_and_says_why(run, tmp_path):
    status, output, _ = run("explore {data}/smoke.csv")
    assert status == 0 and "explore chose correspondence analysis" in output
    assert "\npb.ca(data)\n" in output
    assert (tmp_path / "pybiplot-output" / "describe.csv").exists()


def test_explore_takes_its_own_options_and_half_a_matrix(fitted, run):
    fit = fitted("explore --dataset iris --option n_components=3 --groups species")
    assert fit.code == 'pb.biplot(data, n_components=3, weights="equal")'
    assert fitted("explore in.csv", ",a,b,c\na,0,,\nb,3,0,\nc,4,5,0\n").code == "pb.pcoa(data)"
    for flags, message in [("--method pca", "picks the method"), ("--metric gower", "not explore")]:
        status, _, errors = run(f"explore --dataset iris {flags}")
        assert status == 2 and message in errors


def test_a_file_may_be_named_explore(fitted, run, tmp_path):
    assert "Name either a FILE" in run("explore")[2]
    (tmp_path / "explore").write_text("a,b\n1,5\n4,2\n3,3.5\n")
    assert fitted("explore --method pca").code == "pb.pca(data)"


def test_explore_needs_no_metadata_for_a_row_of_totals(fitted):
    dune = pb.datasets.load("dune")
    text = pd.concat([dune.rename(str), dune.sum().to_frame("Total").T]).to_csv()
    fit = fitted("explore in.csv --metadata {data}/dune_env.csv --groups Management", text)
    np.testing.assert_allclose(fit.rows, pb.ca(dune).rows)
