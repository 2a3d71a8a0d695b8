"""The short account of a fit is written as text and as HTML."""

import html
import textwrap
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from pybiplot._engine.mds import StressMap
from pybiplot._errors import counted, listed
from pybiplot._results import frames
from pybiplot._results.model import Model

_MOST_ROWS = 20
_NO_STRESS = 1e-6
_PERCENTAGES = ("proportion", "cumulative", "share", "predictivity", "adequacy", "quality")


class Text(str):
    """A console or notebook shows this string without quotes."""

    def __repr__(self) -> str:
        return str(self)


@dataclass(frozen=True, eq=False)
class Account:
    headline: str
    tables: dict[str, pd.DataFrame]  # cells already formatted
    remarks: list[str]
    warnings: tuple[str, ...]

    def text(self) -> Text:
        parts = [self.headline]
        parts += [f"{title}\n{_aligned(table)}" for title, table in self.tables.items()]
        parts += [textwrap.fill(remark, 100) for remark in self.remarks]
        if self.warnings:
            items = (textwrap.fill(f"- {w}", 100, subsequent_indent="  ") for w in self.warnings)
            parts.append("\n".join(["Warnings", *items]))
        return Text("\n\n".join(parts))

    def html(self) -> str:
        parts = [f"<p><strong>{html.escape(self.headline)}</strong></p>"]
        for title, table in self.tables.items():
            with pd.option_context("display.max_colwidth", None):
                parts += [f"<p>{html.escape(title)}</p>", table.to_html(index=False, border=0)]
        parts += [f"<p>{html.escape(remark)}</p>" for remark in self.remarks]
        parts += [f"<p><em>Warning:</em> {html.escape(warning)}</p>" for warning in self.warnings]
        # These classes stop notebooks from reading the text between two dollar signs as maths.
        return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(parts)}</div>'


def account(model: Model, notes: tuple[str, ...], most_rows: int | None = _MOST_ROWS) -> Account:
    eigenvalues, variables = frames.eigenvalues(model), frames.variables(model)
    size = counted(model.source.n_rows, "row")
    if model.n_columns:
        size += f" and {counted(model.n_columns, 'column')}"
    quality = f"{eigenvalues['cumulative'].iloc[-1]:.1%} of the inertia"
    if model.mds:
        quality = f"stress {model.mds.stress:.3f}"
    headline = f"{model.title} of {size}: {quality} in {counted(model.n_components, 'dimension')}"
    tables = {"eigenvalues": eigenvalues}
    if len(variables):
        if most_rows and len(variables) > most_rows:
            variables = variables.sort_values("share", ascending=False, kind="stable")
        tables["variables"] = variables[["variable", "metric", "share", "predictivity", "reason"]]
    tables |= model.tables()
    shown = {}
    for name, table in tables.items():
        title = name.replace("_", " ").capitalize()
        if most_rows and len(table) > most_rows:
            title, table = f"{title} (first {most_rows} of {len(table):,})", table.head(most_rows)
        shown[title] = formatted(table)
    remarks = [_stress_remark(model.mds)] if model.mds else []
    return Account(headline, shown, remarks + model.remarks(), notes)


def _stress_remark(mds: StressMap) -> str:
    reached = int((mds.stresses <= 1.001 * mds.stress + _NO_STRESS).sum())
    return (
        f"{mds.stress_name} is {mds.stress:.4f}, reached from {reached} of "
        f"{counted(len(mds.stresses), 'start')}. Judge the map by it: the eigenvalues are only "
        "the inertias along the map's principal axes."
    )


def formatted(table: pd.DataFrame) -> pd.DataFrame:
    """Return a table's cells as readable text."""
    if not isinstance(table.index, pd.RangeIndex) and any(table.index.names):
        table = table.reset_index(allow_duplicates=True)
    cells = {
        str(name): [_cell(value, name in _PERCENTAGES) for value in column.tolist()]
        for name, column in table.items()
    }
    return pd.DataFrame(cells, dtype=object)


def _cell(value: Any, percentage: bool) -> str:
    if isinstance(value, float):
        return f"{value:.1%}" if percentage else f"{value:.5g}"
    return "-" if value is None else str(value)


def holds_numbers(cells: pd.Series) -> bool:
    return bool(pd.to_numeric(cells.str.rstrip("%"), errors="coerce").notna().all())


def _aligned(table: pd.DataFrame) -> str:
    columns = []
    for name, cells in table.items():
        width = max(map(len, [str(name), *cells]))
        pad = str.rjust if holds_numbers(cells) else str.ljust
        columns.append([pad(cell, width) for cell in (str(name), *cells)])
    return "\n".join(f"  {'  '.join(row)}".rstrip() for row in zip(*columns, strict=True))


def dominance(model: Model) -> list[str]:
    """Return a remark if at most half the columns hold half the inertia and twice their share."""
    active = [variable for variable in model.variables() if variable.inertia > 0]
    active.sort(key=lambda variable: -variable.inertia)
    shares = np.cumsum([variable.inertia for variable in active])
    for count in range(1, len(active) // 2 + 1):
        share = shares[count - 1] / shares[-1]
        if share >= np.clip(2 * count / len(active), 0.5, 0.8):
            names = listed(variable.variable for variable in active[:count])
            verb = "dominates" if count == 1 else "dominate"
            return [
                f"{count} of the {len(active)} columns {verb} the map, with {share:.0%} of the "
                f'inertia: {names}. weights="equal" gives every column the same share.'
            ]
    return []
