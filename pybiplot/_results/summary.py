"""The short account of a fit is written as text and as HTML."""

import html
import re
import textwrap
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import chain
from typing import Any

import numpy as np
import pandas as pd

from pybiplot._engine.mds import StressMap
from pybiplot._errors import counted, listed
from pybiplot._frames.batteries import stem_sentences
from pybiplot._frames.printed_names import as_printed, column_names, keep_names
from pybiplot._results import frames, in_survey, narrative
from pybiplot._results.call import Call
from pybiplot._results.model import Model
from pybiplot._results.noted_tests import note_of
from pybiplot._results.shaping import without_void_tests
from pybiplot._results.tests_in_words import sentences_of_test
from pybiplot._shortening import shortened

_MOST_ROWS, _LEAST_ROWS = 20, 3
_SCREEN_LINES, _SCREEN_WIDTH = 40, 100
_NARROWEST, _WIDEST = 12, 36  # of a column of text that is cut short
LONGEST_CODE = 2_000
_SMALLEST_P = 1e-300  # under which a p-value has lost its digits, or become 0
_NUMBER = re.compile(r"(?i)-?|<?[-+]?((\d+\.?\d*|\.\d+)(e[-+]?\d+)?|inf)%?")  # or a blank
_NO_STRESS = 1e-6
_TITLES = {"rv": "RV coefficients", "manova": "MANOVA"}
_READ_WHOLE = ("anova", "steps")
PERCENTAGES = (
    "proportion",
    "cumulative",
    "share",
    "predictivity",
    "adequacy",
    "explained",
    "quality",
    "contribution",
)


class Text(str):
    """A console or notebook shows this string without quotes."""

    def __repr__(self) -> str:
        return str(self)


@dataclass(frozen=True, eq=False)
class Account:
    headline: str
    findings: list[list[str]]  # in paragraphs: what the tests, the method and the map show
    choice: list[str]  # why the method was chosen, where the user did not write the call
    code: str | None  # which is then shown
    tables: dict[str, pd.DataFrame]
    remarks: list[str]
    warnings: tuple[str, ...]

    def shown(self, most_rows: int) -> dict[str, pd.DataFrame]:
        """Return the tables by their titles, cut short, with their cells as text."""
        shown = {}
        for name, table in self.tables.items():
            title, most = table_title(name, table), most_rows
            if name == "variables" and len(table) > most:
                ranks = table[["share", "predictivity"]].round(9).to_numpy()
                table = table.iloc[np.lexsort(-ranks.T[::-1])]
            elif name in _READ_WHOLE:
                most = len(table)
            elif name != "variables" and most_rows <= _MOST_ROWS:
                most = max(most_rows // 2, _LEAST_ROWS)
            if len(table) > most + 1:
                title, table = f"{title} (first {most} of {len(table):,})", table.head(most)
            shown[title] = formatted(table)
        return shown

    def text(self) -> Text:
        """Return it with tables short enough for a screen, as far as the sentences allow."""
        for most_rows in range(_MOST_ROWS, _LEAST_ROWS - 1, -1):
            if (text := self._text(most_rows)).count("\n") < _SCREEN_LINES:
                break
        return Text(text)

    def _text(self, most_rows: int) -> str:
        parts = [
            _filled(self.headline),
            "\n".join(map(_filled, chain(*self.findings, self.choice))),
        ]
        parts += [f"The same fit, spelled out:\n{self.code}"] if self.code else []
        parts += [f"{title}\n{aligned(table)}" for title, table in self.shown(most_rows).items()]
        parts += map(_filled, self.remarks)
        if self.warnings:
            parts.append("\n".join(["Warnings", *(_filled(f"- {w}", "  ") for w in self.warnings)]))
        return "\n\n".join(parts)

    def html(self) -> str:
        parts = [f"<p><strong>{html.escape(self.headline)}</strong></p>"]
        parts += [
            f"<p>{html.escape(finding)}</p>" for finding in chain(*self.findings, self.choice)
        ]
        parts += [f"<p><code>{html.escape(self.code)}</code></p>"] if self.code else []
        for title, table in self.shown(_MOST_ROWS).items():
            with pd.option_context("display.max_colwidth", None):
                parts += [f"<p>{html.escape(title)}</p>", table.to_html(index=False, border=0)]
        parts += [f"<p>{html.escape(remark)}</p>" for remark in self.remarks]
        parts += [f"<p><em>Warning:</em> {html.escape(warning)}</p>" for warning in self.warnings]
        # These classes stop notebooks from reading the text between two dollar signs as maths.
        return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(parts)}</div>'


def _filled(text: str, indent: str = "") -> str:
    return textwrap.fill(text, _SCREEN_WIDTH, subsequent_indent=indent, break_on_hyphens=False)


def account(model: Model, call: Call, notes: tuple[str, ...]) -> Account:
    eigenvalues, variables = frames.eigenvalues(model), frames.variables(model)
    size = counted(model.source.n_rows, "row")
    if model.n_columns:
        size += f" and {counted(model.n_columns, 'column')}"
    quality = model.share_shown(eigenvalues["cumulative"].iloc[-1])
    if model.mds:
        quality = f"stress {model.mds.stress:.3f}"
    headline = f"{model.title} of {size}: {quality} in {counted(model.n_components, 'dimension')}"
    tables = {"eigenvalues": eigenvalues}
    if len(variables):
        names = ["variable", "metric", "share", "explained", "predictivity", "reason"]
        tables["variables"] = keep_names(variables.filter(names), model.printed)
    if model.mds:  # whose dimensions divide no inertia
        del tables["eigenvalues"]
    tables |= model.shown_tables()
    tests = [
        text for name, own in tables.items() if name != "steps" for text in sentences_of_test(own)
    ]
    findings, choice, code = [tests, model.findings(), narrative.sentences(model)], [], None
    findings.append(stem_sentences(model.printed.values()))
    if call.why:
        choice, code = [call.why], call.code(model.source.labels.given)
        if len(code) > LONGEST_CODE:
            choice, code = [call.why, "fit.code has the whole call, which is long."], None
    remarks = [_stress_remark(model.mds)] if model.mds else []
    remarks += in_survey.remarks(model)
    if (table := model.row_map.typed) is not None and table.non_answers is not None:
        remarks += table.non_answers.remarks(model.printed)
    return Account(headline, findings, choice, code, tables, remarks + model.remarks(), notes)


def table_title(name: str, table: pd.DataFrame) -> str:
    """Return the heading of a table that a fit has under this name."""
    note = note_of(table)
    return note.title if note else _TITLES.get(name, name.replace("_", " ").capitalize())


def _stress_remark(mds: StressMap) -> str:
    reached = int((mds.stresses <= 1.001 * mds.stress + _NO_STRESS).sum())
    return (
        f"{mds.stress_name} is {mds.stress:.4f}, reached from {reached} of "
        f"{counted(len(mds.stresses), 'start')}. Judge the map by it: only the distances between "
        "its points have a meaning."
    )


def formatted(table: pd.DataFrame) -> pd.DataFrame:
    """Return a table's cells as readable text, without its columns of nothing but zeros."""
    table = as_printed(without_void_tests(table))
    if not isinstance(table.index, pd.RangeIndex) and any(table.index.names):
        table = table.reset_index(allow_duplicates=True)
    cells = {
        str(name): [_cell(value, str(name)) for value in column.tolist()]
        for name, column in table.items()
        if len(column) < 2 or column.dtype.kind != "f" or _is_p(str(name)) or column.any()
    }
    return pd.DataFrame(cells, dtype=object)


def _is_p(name: str) -> bool:
    return name.startswith("p_")


def _cell(value: Any, name: str) -> str:
    if isinstance(value, float) and not np.isnan(value):
        if _is_p(name) and value < _SMALLEST_P:
            return f"<{_SMALLEST_P:g}"
        return f"{value:.1%}" if name in PERCENTAGES else f"{value:.5g}"
    return "-" if value is None or isinstance(value, float) else str(value)


def _holds_numbers(texts: Sequence[str]) -> bool:
    return all(map(_NUMBER.fullmatch, texts))


def aligned(table: pd.DataFrame) -> str:
    """Return as many of the columns as the screen's width holds."""
    lines = [""] * (len(table) + 1)
    for name, cells in table.items():
        texts = [str(name), *cells.tolist()]
        numeric = _holds_numbers(texts[1:])
        room = _SCREEN_WIDTH - len(lines[0]) - 2
        width = max(map(len, texts))
        if not numeric and room >= _NARROWEST:
            width = min(width, room, room if name == table.columns[-1] else _WIDEST)
        if width > room - 2 * (name != table.columns[-1]):
            lines[0] += " …"
            break
        texts = _cut(list(map(_one_line, texts)), width, are_names=name == table.columns[0])
        width = max(width, *map(len, texts))
        pad = str.rjust if numeric else str.ljust
        lines = [f"{line}  {pad(text, width)}" for line, text in zip(lines, texts, strict=True)]
    return "\n".join(map(str.rstrip, lines))


def _cut(texts: list[str], width: int, are_names: bool) -> list[str]:
    """Return texts without their ends; or questions, and names that it confuses, more carefully."""
    cut = [text if len(text) <= width else f"{text[: width - 1]}…" for text in texts]
    confused = len(set(cut)) < len(set(texts)) or "?" in "".join(texts)
    return shortened(texts, width) if are_names and confused else cut


def _one_line(text: str) -> str:
    return " ".join(text.splitlines())


def dominance(model: Model) -> list[str]:
    """Return a remark if at most half the columns hold half the inertia and twice their share."""
    active = [variable for variable in model.variables() if variable.inertia > 0]
    active.sort(key=lambda variable: -variable.inertia)
    shares = np.cumsum([variable.inertia for variable in active])
    for count in range(1, len(active) // 2 + 1):
        share = shares[count - 1] / shares[-1]
        if share >= np.clip(2 * count / len(active), 0.5, 0.8):
            names = listed(column_names(model.printed, (own.variable for own in active[:count])))
            verb = "dominates" if count == 1 else "dominate"
            return [
                f"{count} of the {len(active)} columns {verb} the map, with {share:.0%} of the "
                f'inertia: {names}. pybiplot.explore, or weights="equal", gives every column the '
                "same share."
            ]
    return []
