import os
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import pybiplot as pb
from pybiplot._methods.table import METHODS
from pybiplot._r import session as _session
from pybiplot._r.session import evaluate
from r_reference.case import Case
from r_reference.cases.mca import CASES, random_survey
from r_reference.catalogue import recorded
from r_reference.table import PAGE, rewrite, validation_table

VARIANTS = ["indicator", "burt", "adjusted", "benzecri", "joint"]


@pytest.fixture
def r(need_r):
    need_r("ca", "cluster", "vegan")
    return lambda code, *values: evaluate(f"function(x, y) {{ {code} }}")(*values)


def disagreeing(fit, data):
    return set(pb.r.crosscheck(fit, data).query("~agrees")["quantity"])


@pytest.mark.parametrize("method", [pb.biplot, pb.mca])
def test_crosscheck_reports_a_fit_of_other_data(r, env, method):
    data = env.drop(columns="A1")
    assert not disagreeing(method(data), data.iloc[::-1, ::-1])
    mistyped = data.copy()
    mistyped.loc[1, "Management"] = "NM"
    assert disagreeing(method(mistyped), data) >= {"eigenvalues", "rows", "levels"}


def test_crosscheck_reports_one_flipped_point(r, env):
    fit = pb.biplot(env)
    fit._part("levels").coordinates[3, 1] *= -1
    assert disagreeing(fit, env) == {"levels"}


def test_crosscheck_reports_a_wrong_scale(r, env, monkeypatch):
    monkeypatch.setattr("pybiplot._metrics.terms._scale_of", lambda *_: env["A1"].std(ddof=0))
    assert "column inertias" in disagreeing(pb.biplot(env, scale="std"), env)


def test_crosscheck_reports_other_weights_and_levels(r):
    housing = pb.datasets.load("housing")
    fit = pb.mca(housing, row_weights="count")
    assert "eigenvalues" in disagreeing(fit, housing.assign(count=housing["count"] + 1))
    assert "levels" in disagreeing(fit, housing.assign(housing=housing["housing"] == "Tower"))


def test_crosscheck_says_where_r_has_no_counterpart(r, env):
    survey = random_survey(0, 60)
    for fit, data in [
        (pb.biplot(env, joint=True), env),
        (pb.biplot(env, metrics={"A1": lambda a, b: (a - b) ** 2}), env),
        (pb.mca(survey, variant="adjusted", row_weights=np.full(60, 0.5)), survey),
    ]:
        with pytest.raises(pb.DataError, match="R has no counterpart"):
            pb.r.crosscheck(fit, data)


def test_a_method_without_a_counterpart_says_so(env, monkeypatch):
    fit = pb.biplot(env)
    monkeypatch.setitem(METHODS, "biplot", replace(METHODS["biplot"], in_r=None))
    for use in (pb.r.to_r, lambda fit: pb.r.crosscheck(fit, env)):
        with pytest.raises(pb.DataError, match="R has no counterpart of a biplot fit"):
            use(fit)


def test_a_biplot_of_a_whole_row_distance_has_its_own_counterpart(r):
    dune = pb.datasets.load("dune")
    assert not disagreeing(pb.biplot(dune, distance="hellinger"), dune)


def test_crosscheck_passes_on_an_error_of_rs_own(r):
    data = random_survey(0, 60)[["q1", "q2"]] > 1
    with pytest.raises(pb.DataError, match=r"R could not repeat.*Error in"):
        pb.r.crosscheck(pb.mca(data, variant="joint", n_components=1), data)


def test_crosscheck_refuses_what_it_cannot_repeat(r, env):
    with pytest.raises(pb.DataError, match="20 rows, and the data have 19"):
        pb.r.crosscheck(pb.biplot(env), env.iloc[1:])
    with pytest.raises(pb.DataError, match=r"lack columns.*'Use'"):
        pb.r.crosscheck(pb.biplot(env), env.drop(columns="Use"))
    with pytest.raises(pb.DataError, match="must be a pybiplot fit"):
        pb.r.crosscheck(env, env)
    large = pd.DataFrame({"x": np.arange(10_000.0)})
    with pytest.raises(pb.DataError, match="sample of the rows"):
        pb.r.crosscheck(pb.biplot(large, n_components=1), large)


def test_crosscheck_copes_with_tied_eigenvalues(r):
    design = pb.datasets.load("housing").drop(columns="count")
    assert not disagreeing(pb.mca(design), design)
    assert not disagreeing(pb.biplot(design, metrics="matching"), design)


@pytest.mark.parametrize("variant", VARIANTS)
def test_mca_agrees_on_the_survey_that_comes_with_ca(r, variant):
    survey = pb.r.from_r(evaluate("ca::wg93"))
    fit = pb.mca(survey, variant=variant, supplementary=["sex", "age", "edu"])
    assert not disagreeing(fit, survey)


@pytest.mark.parametrize(
    ("variant", "name"), [("burt", "Burt"), ("adjusted",) * 2, ("joint", "JCA")]
)
def test_rs_summary_of_our_mca_is_that_of_its_own(r, variant, name):
    survey = pb.r.from_r(evaluate("ca::wg93[, 1:4]"))
    ours = pb.r.to_r(pb.mca(survey, variant=variant))
    theirs = r("ca::mjca(ca::wg93[, 1:4], lambda = x, maxit = 5000, epsilon = 1e-10)", name)
    mine, its = (pb.r.from_r(r("summary(x)$columns", fit)) for fit in (ours, theirs))
    assert mine["name"].tolist() == its["name"].tolist()
    # R gives every variant the Burt table's inertias, where ours add up to the variant's total.
    shared = ["name", " inr"]
    assert np.array_equal(mine.drop(columns=shared).abs(), its.drop(columns=shared).abs())
    scree = "s <- summary(x); as.double(c(s$scree[1:2, ], s$tin, s$sev))"
    with np.errstate(invalid="ignore"):  # R's NA is a signalling NaN, which trips NumPy 1.26
        assert np.allclose(list(r(scree, ours)), list(r(scree, theirs)), equal_nan=True)


@pytest.mark.parametrize("variant", VARIANTS)
@pytest.mark.parametrize("subset", [None, [0, 2, 3]])
def test_r_plots_and_summarises_an_mca(r, variant, subset):
    survey = random_survey(1, 80).rename(columns={"q1": '"); stop("`x'}).assign(z=np.arange(80.0))
    fit = pb.mca(survey, variant=variant, supplementary=["q6", "z"], subset=subset)
    native = pb.r.to_r(fit)
    printed = "\n".join(r("capture.output(print(x), summary(x, rows = TRUE))", native))
    assert '"); stop("`x:0' in printed
    assert "(*)q6:4" in printed
    drawn = r("pdf(NULL); on.exit(dev.off()); plot(x, what = c('all', 'all'))", native)
    rows, levels = (np.array(list(part)).reshape(2, -1).T for part in drawn)
    assert np.allclose(rows, fit.rows)
    assert np.allclose(levels, fit.levels[["dim1", "dim2"]])


def test_r_plots_and_scores_a_biplot(r, env):
    fit = pb.biplot(env.rename(index=lambda site: f"`site' {site}"))
    native = pb.r.to_r(fit)
    r("pdf(NULL); on.exit(dev.off()); plot(x); capture.output(print(x), summary(x))", native)
    scores = pb.r.from_r(r("vegan::scores(x)", native))
    assert scores.index.tolist() == fit.rows.index.tolist()
    assert np.array_equal(scores, fit.rows)
    shares = list(r("summary(vegan::eigenvals(x))[2, 1:2]", native))
    assert np.allclose(shares, fit.eigenvalues["proportion"], atol=1e-4)


@pytest.fixture
def unstarted(monkeypatch):
    """As if R had not been started yet."""
    monkeypatch.setattr(_session, "interface", _session.interface.__wrapped__)


def test_a_missing_rpy2_names_the_extra(env, unstarted, monkeypatch):
    monkeypatch.setitem(sys.modules, "rpy2", None)
    with pytest.raises(ImportError, match=r'needs rpy2.*pip install "\.\[r\]"'):
        pb.r.crosscheck(pb.biplot(env), env)
    with pytest.raises(ImportError, match="needs rpy2"):
        pb.r.to_r(env)


def test_a_missing_r_says_how_to_install_it(r, env, unstarted, monkeypatch, tmp_path):
    monkeypatch.delenv("R_HOME", raising=False)
    monkeypatch.setenv("PATH", str(tmp_path))
    with pytest.raises(ImportError, match=r"needs R itself.*r-base-core.*R_HOME"):
        pb.r.crosscheck(pb.biplot(env), env)


def test_an_rpy2_that_cannot_start_r_names_one_that_can(r, env, unstarted, monkeypatch):
    def fail():
        raise OSError("undefined symbol: R_getVar")

    monkeypatch.setattr("rpy2.rinterface.initr", fail)
    advice = r"R_getVar.*uninstall -y rpy2 rpy2-rinterface rpy2-robjects.*rpy2>=3\.5\.17,<3\.6"
    with pytest.raises(ImportError, match=advice):
        pb.r.crosscheck(pb.biplot(env), env)


@pytest.mark.skipif(os.name == "nt", reason="It is a shell script.")
@pytest.mark.parametrize("starts", [False, True])
def test_the_script_removes_all_of_a_broken_rpy2_before_it_installs_one(tmp_path, starts):
    log, python = tmp_path / "log", tmp_path / "python"
    log.touch()
    python.write_text(f'#!/bin/sh\n[ "$1" = -c ] && exit {int(not starts)}\necho "$@" >> "$LOG"\n')
    (tmp_path / "Rscript").write_text('#!/bin/sh\necho "rpy2>=3.5.17,<3.6"\n')
    for program in (python, tmp_path / "Rscript"):
        program.chmod(0o755)
    variables = {"PATH": f"{tmp_path}{os.pathsep}{os.environ['PATH']}", "LOG": str(log)}
    script = PAGE.parents[1] / "scripts" / "install-rpy2.sh"
    subprocess.run(["sh", script, python], env=variables, check=True, capture_output=True)
    commands = [
        [w for w in line.split()[2:] if w[0] != "-"] for line in log.read_text().splitlines()
    ]
    removal = ["uninstall", "rpy2", "rpy2-rinterface", "rpy2-robjects"]
    assert commands == ([] if starts else [removal, ["install", "rpy2>=3.5.17,<3.6"]])


def test_later_processes_keep_their_own_libraries(r):
    code = (
        "import os, pybiplot as pb; before = os.environ.get('LD_LIBRARY_PATH');"
        "pb.r.to_r(pb.datasets.load('smoke')); assert os.environ.get('LD_LIBRARY_PATH') == before"
    )
    for library_path in ({}, {"LD_LIBRARY_PATH": "/opt/mine"}):
        variables = {"PATH": os.environ["PATH"], **library_path}
        subprocess.run([sys.executable, "-c", code], env=variables, check=True)


def test_a_missing_r_package_is_named(r, env, monkeypatch):
    monkeypatch.setattr("pybiplot._methods.biplot.in_r.packages", lambda fit: ["notThere"])
    with pytest.raises(ImportError, match=r'install\.packages\("notThere"\)'):
        pb.r.crosscheck(pb.biplot(env), env)


def test_the_table_counts_cases_and_shows_a_disagreement(tmp_path):
    good, other = CASES[:2]
    summary, table, agrees = validation_table([good, other])
    assert agrees
    assert "| `mca` | ca::mjca | package | 2 |" in table
    sources = [c.reference.source for case in CASES[:2] for c in case.compare(recorded(case)[0])]
    counts = (sources.count(source) for source in ("package", "derived", "formula"))
    assert "| All | {} | {} | {} |".format(*counts) in summary
    assert "in 2 cases, with R " in summary
    wrong, details, agrees = validation_table(
        [Case(good.name, (), good.ask, lambda a: good.compare({**a, "total": 9.0}))]
    )
    assert not agrees
    assert "**" in details

    page = tmp_path / "validation.md"
    page.write_text(PAGE.read_text(encoding="utf-8"), encoding="utf-8")
    rewrite(page, wrong)
    rewrite(page, summary)
    text = page.read_text(encoding="utf-8")
    assert summary in text
    assert wrong not in text


def test_the_command_prints_the_table():
    command = [sys.executable, "-m", "r_reference", "table", "mca-factominer"]
    done = subprocess.run(command, cwd=PAGE.parents[1], capture_output=True, text=True, check=True)
    assert "| `mca` | FactoMineR::MCA | package | 4 |" in done.stdout
