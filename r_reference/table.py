"""The validation table: every case against R's recorded answer, by method and reference."""

import re
from collections.abc import Iterable
from pathlib import Path
from typing import get_args

import pandas as pd

from pybiplot._r.compare import Source, comparison_frame
from r_reference.case import Case
from r_reference.catalogue import recorded

PAGE = Path(__file__).parents[1] / "docs" / "validation.md"
_BETWEEN_MARKS = re.compile(r"(?<=<!-- table -->\n).*?(?=<!-- end of table -->)", re.DOTALL)
_HEADINGS = (
    "Method",
    "Reference",
    "Source",
    "Cases",
    "Comparisons",
    "Largest difference",
    "Tolerance",
    "Agree",
)


def validation_table(cases: Iterable[Case]) -> tuple[str, str, bool]:
    """Return a summary and the whole table in Markdown, and whether all agrees. It needs no R."""
    frames, versions = [], set[tuple[str, str]]()
    for case in cases:
        answer, recorded_with = recorded(case)
        versions.update(recorded_with.items())
        frame = comparison_frame(case.compare(answer))
        frames.append(frame.assign(case=case.name, method=case.name.partition("-")[0]))
    results = pd.concat(frames)
    lines = [_HEADINGS, ("---", "---", "---", *["--:"] * 5)]
    for (method, reference, source, tolerance), group in results.groupby(
        ["method", "reference", "source", "tolerance"]
    ):
        lines.append(
            (
                f"`{method}`",
                reference,
                source,
                str(group["case"].nunique()),
                str(len(group)),
                f"{group['max_difference'].max():.0e}",
                f"{tolerance:.0e}",
                "all" if group["agrees"].all() else f"**{group['agrees'].sum()}**",
            )
        )
    named = ", ".join(map(" ".join, sorted(versions, key=lambda v: (v[0] != "R", v[0].lower()))))
    summary = f"{len(results):,} comparisons in {len(frames):,} cases, with {named}."
    summary += f" Of these, {results['agrees'].sum():,} agree.\n\n{_markdown(_by_source(results))}"
    return summary, _markdown(lines), bool(results["agrees"].all())


def _by_source(results: pd.DataFrame) -> list[tuple[str, ...]]:
    """Return the lines that count each method's comparisons, and all of them, by their source."""
    sources = get_args(Source)
    groups = [
        *((f"`{method}`", own) for method, own in results.groupby("method")),
        ("All", results),
    ]
    counts = [(name, *(f"{(own['source'] == s).sum():,}" for s in sources)) for name, own in groups]
    return [("Method", *(f"`{source}`" for source in sources)), ("---", *["--:"] * 3), *counts]


def _markdown(lines: Iterable[Iterable[str]]) -> str:
    return "".join(f"| {' | '.join(line)} |\n" for line in lines)


def rewrite(page: Path, table: str) -> None:
    """Put the table between the page's two marks."""
    text, found = _BETWEEN_MARKS.subn(lambda _: f"\n{table}\n", page.read_text(encoding="utf-8"))
    if not found:
        raise SystemExit(f"{page} lacks the lines <!-- table --> and <!-- end of table -->.")
    page.write_text(text, encoding="utf-8")
