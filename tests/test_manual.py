"""The manual's tables stay in step with the code."""

import re
import tomllib
from pathlib import Path

import pandas as pd
import pytest

import pybiplot as pb
from scripts import methods_table

ROOT = Path(__file__).parents[1]


def read(name):
    return (ROOT / name).read_text(encoding="utf-8")


def test_the_reference_lists_every_public_name():
    modules = (pb, pb.datasets, pb.r, pytest.importorskip("pybiplot.sklearn"))
    public = [f"{m.__name__}.{n}" for m in modules for n in m.__all__ if callable(getattr(m, n))]
    assert sorted(re.findall(r"~(\S+)", read("docs/reference.md"))) == sorted(public)


def test_what_each_method_takes_is_what_it_declares():
    assert methods_table.tables() in read("docs/choosing.md"), "run make pages"


def test_the_citation_is_of_this_version():
    assert f"\nversion: {pb.__version__}\n" in read("CITATION.cff")


def test_the_readme_lists_every_page_and_extra():
    readme = read("README.md")
    pages = [page for folder in ("docs", "vignettes") for page in ROOT.glob(f"{folder}/*.md")]
    names = [f"({page.relative_to(ROOT).as_posix()})" for page in pages]
    extras = tomllib.loads(read("pyproject.toml"))["project"]["optional-dependencies"]
    names += [f"`{extra}`" for extra in extras if extra != "dev"]
    assert [name for name in names if name not in readme] == []


@pytest.mark.parametrize(
    "page", ["docs/choosing", "docs/switching", "vignettes/section-by-section"]
)
@pytest.mark.filterwarnings("ignore::pybiplot.DataWarning", "ignore:More than 20 figures")
def test_the_calls_in_a_table_run(env, page):
    iris, counts = pb.datasets.load("iris"), pb.datasets.load("dune")
    names = {"pb": pb, "pd": pd, "mixed": env, "categories": env.drop(columns="A1")}
    names |= {"numbers": iris.drop(columns="species"), "groups": iris["species"], "counts": counts}
    names |= {"distances": pb.distances(counts, metric="bray_curtis")}
    names |= {"a": counts.iloc[:, :2], "b": counts.iloc[:, 3:5]}
    rows = "".join(re.findall(r"^\|.*", read(f"{page}.md"), re.MULTILINE))
    calls = re.findall(r"`((?:pb|fit)\.[^`]*)`", rows)
    assert len(calls) > 15
    for call in calls:
        groups = iris["species"] if "numbers" in call else env["Management"]
        result = eval(call, names | {"groups": groups})
        assert result is not None, call
        if isinstance(result, pb.Ordination):
            names["fit"] = result
