"""The validation table: every case against R's recorded answer, by method and reference."""

import re
from collections.abc import Iterable
from pathlib import Path

import pandas as pd

from pybiplot._r.compare import comparison_frame
from r_reference.case import Case
from r_reference.catalogue import recorded

PAGE = Path(__file__).parents[1] / "docs" / "validation.md"
_BETWEEN_MARKS = re.compile(r"(?<=<!-- table -->\n).*?(?=<!-- end of table -->)", re.DOTALL)
_HEADINGS = (
    "Method",
    "Reference",
    "Cases",
    "Comparisons",
    "Largest difference",
    "Tolerance",
    "Agree",
)


def validation_table(cases: Iterable[Case]) -> tuple[str, bool]:
    """The table in Markdown, and whether everything agrees. It needs no R."""
    frames, versions = [], set[tuple[str, str]]()
    for case in cases:
        answer, recorded_with = recorded(case)
        versions.update(recorded_with.items())
        frame = comparison_frame(case.compare(answer))
        frames.append(frame.assign(case=case.name, method=case.name.partition("-")[0]))
    results = pd.concat(frames)
    lines = [_HEADINGS, ("---", "---", *["--:"] * 5)]
    for (method, reference, tolerance), group in results.groupby(
        ["method", "reference", "tolerance"]
    ):
        lines.append(
            (
                f"`{method}`",
                reference,
                str(group["case"].nunique()),
                str(len(group)),
                f"{group['max_difference'].max():.0e}",
                f"{tolerance:.0e}",
                "all" if group["agrees"].all() else f"**{group['agrees'].sum()}**",
            )
        )
    named = ", ".join(map(" ".join, sorted(versions, key=lambda v: (v[0] != "R", v[0].lower()))))
    table = "".join(f"| {' | '.join(line)} |\n" for line in lines)
    summary = f"{len(results):,} comparisons in {len(frames):,} cases, with {named}."
    return f"{table}\n{summary}\n", bool(results["agrees"].all())


def rewrite(page: Path, table: str) -> None:
    """Put the table between the page's two marks."""
    text, found = _BETWEEN_MARKS.subn(lambda _: f"\n{table}\n", page.read_text(encoding="utf-8"))
    if not found:
        raise SystemExit(f"{page} lacks the lines <!-- table --> and <!-- end of table -->.")
    page.write_text(text, encoding="utf-8")
