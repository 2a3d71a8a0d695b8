"""The manual's tables stay in step with the code."""

import re
import tomllib
from pathlib import Path

import pandas as pd
import pytest

import pybiplot as pb

ROOT = Path(__file__).parents[1]


def read(name):
    return (ROOT / name).read_text(encoding="utf-8")


def subclasses(owner):
    return [owner, *(each for child in owner.__subclasses__() for each in subclasses(child))]


def test_the_reference_is_what_the_code_says():
    pytest.importorskip("sklearn")
    from scripts.reference import reference

    assert read("docs/reference.md") == reference(), "Run python scripts/reference.py."


def test_the_reference_misses_no_kind_of_fit():
    members = {name for each in subclasses(pb.Ordination) for name in vars(each) if name[0] != "_"}
    assert members <= set(re.findall(r"^\| `(\w+)", read("docs/reference.md"), re.MULTILINE))


def test_the_readme_lists_every_page_and_extra():
    readme = read("README.md")
    pages = [page for folder in ("docs", "vignettes") for page in ROOT.glob(f"{folder}/*.md")]
    names = [f"({page.relative_to(ROOT).as_posix()})" for page in pages]
    extras = tomllib.loads(read("pyproject.toml"))["project"]["optional-dependencies"]
    names += [f"`{extra}`" for extra in extras if extra != "dev"]
    assert [name for name in names if name not in readme] == []
    assert (ROOT / re.search(r'<img src="(.*?)"', readme)[1]).exists()


def test_links_to_sections_lead_to_headings():
    broken = []
    for page in [ROOT / "README.md", *ROOT.glob("docs/*.md"), *ROOT.glob("vignettes/*.md")]:
        for target, section in re.findall(r"\]\((?!https?:)([^)#\s]*)#([^)\s]+)\)", read(page)):
            headings = re.findall(r"^#+ (.*)", read(page.parent / (target or page.name)), re.M)
            if section not in {
                re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings
            }:
                broken.append((page.name, target, section))
    assert broken == []


@pytest.mark.parametrize("page", ["choosing", "papers", "switching"])
@pytest.mark.filterwarnings("ignore::pybiplot.DataWarning", "ignore:More than 20 figures")
def test_the_calls_in_a_table_run(env, page):
    iris, counts = pb.datasets.load("iris"), pb.datasets.load("dune")
    names = {"pb": pb, "pd": pd, "mixed": env, "categories": env.drop(columns="A1")}
    names |= {"numbers": iris.drop(columns="species"), "groups": iris["species"], "counts": counts}
    names |= {"distances": pb.distances(counts, metric="bray_curtis")}
    names |= {"a": counts.iloc[:, :2], "b": counts.iloc[:, 3:5]}
    rows = "".join(re.findall(r"^\|.*", read(f"docs/{page}.md"), re.MULTILINE))
    calls = re.findall(r"`((?:pb|fit)\.[^`]*)`", rows)
    assert len(calls) > 15
    for call in calls:
        groups = iris["species"] if "numbers" in call else env["Management"]
        result = eval(call, names | {"groups": groups})
        assert result is not None, call
        if isinstance(result, pb.Ordination):
            names["fit"] = result
