"""python -m benchmarks [SECTION ...]: measure, print Markdown, and with --write keep it."""

import argparse
import re
from collections.abc import Callable
from functools import partial
from pathlib import Path

from benchmarks import (
    catpca,
    cluster,
    community_tests,
    constrained,
    coverage,
    files,
    first_map,
    for_print,
    gaps,
    identifiers,
    imputation,
    levels,
    outliers,
    peers,
    polychoric,
    releases,
    reports,
    scoring,
    segments,
    shapes,
    unifrac,
)

PAGE = Path(__file__).parents[1] / "docs" / "benchmarks.md"
SECTIONS: dict[str, Callable[[str], str]] = {
    "first-map": first_map.report,
    "identifiers": identifiers.report,
    "print": for_print.report,
    "reports": reports.report,
    "peers": partial(peers.report, 1.0),
    "noise": partial(peers.report, 0.0),
    "releases": releases.report,
    "shapes": shapes.shapes,
    "growth": shapes.growth,
    "constrained": constrained.beside_vegan,
    "constrained-sizes": constrained.alone,
    "catpca": catpca.report,
    "polychoric": polychoric.report,
    "unifrac": unifrac.report,
    "unifrac-sizes": unifrac.large,
    "community-tests": community_tests.report,
    "levels": levels.report,
    "survey-levels": levels.under_surveys,
    "gaps": gaps.report,
    "segments": segments.report,
    "coverage": coverage.report,
    "imputation": imputation.report,
    "outliers": outliers.rates,
    "scoring": scoring.report,
    "files": files.report,
    "binning": cluster.binning,
    "cluster": cluster.large,
}


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks")
    parser.add_argument("sections", nargs="*", help=f"by default all: {', '.join(SECTIONS)}")
    choice = parser.add_mutually_exclusive_group()
    choice.add_argument("--only", default="", help="measure only the work whose name has this")
    choice.add_argument("--write", action="store_true", help="replace the tables in the manual")
    arguments = parser.parse_args()
    if unknown := set(arguments.sections) - set(SECTIONS):
        parser.error(f"there is no section {', '.join(unknown)}")
    for name in arguments.sections or SECTIONS:
        print(f"\n{name}\n")
        measured = SECTIONS[name](arguments.only)
        if arguments.write:
            old = PAGE.read_text(encoding="utf-8")
            new = re.sub(rf"(<!-- {name} -->\n)(\|.*\n)*", rf"\g<1>{measured}\n", old)
            PAGE.write_text(new, encoding="utf-8")


if __name__ == "__main__":
    main()
