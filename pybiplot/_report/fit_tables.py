"""These are the tables of a fit's chapter, under the field's names for its dimensions."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from pybiplot._design.labels import label_index
from pybiplot._plotting.points import ranked
from pybiplot._plotting.view import View, axis_name, contributions_to
from pybiplot._report.document import Table
from pybiplot._results import frames
from pybiplot._results.narrative import row_texts
from pybiplot._results.outliers import of_fitted_rows
from pybiplot._results.summary import table_title

_FIRST_ROWS, _FEW_ROWS = 50, 100  # of a page without scripts; and the most that a manuscript lists
_BEST, _MANY = 30, 200  # so many lines are printed of more columns, such as a microbiome has
_OUTLIERS = 20
_MEASURES = {
    "": "",
    "_contribution": " contrib.",
    "_cos2": " cos²",
    "_test_value": " test value",
}
_TITLES = {
    "eta2": "The share of each dimension that each column explains (η²)",
    "explanatory": "Explanatory variables: correlations of numbers, and means of levels",
}
_RESULTS = ("loadings", "factor_correlations", "component_correlations")
_TOLD_ELSEWHERE = ("test_values", "presences")  # among the levels; and by the rows' own values


def short_axis_name(fit: Any, dim: int) -> str:
    return axis_name(fit, dim).replace("Dimension", "Dim")


def _headers(fit: Any) -> dict[str, str]:
    return {
        f"dim{dim + 1}{ending}": short_axis_name(fit, dim) + words
        for dim in range(fit._model.n_components)
        for ending, words in _MEASURES.items()
    }


def measures(fit: Any) -> list[Table]:
    """Return the eigenvalues and the measures of fit. A map of least stress has only its stress."""
    glance = fit.glance().drop(columns=[] if fit._model.n_columns else ["n_columns"])
    if fit._model.mds:
        return [Table("Measures of fit", glance.drop(columns=["total_inertia", "quality"]))]
    tables = {"Eigenvalues": fit.eigenvalues, "Measures of fit": glance}
    return [Table(title, own.dropna(axis=1, how="all")) for title, own in tables.items()]


def of_columns(fit: Any, view: View, dims: list[int]) -> list[Table]:
    """Return the columns' and levels' places on the plane, and how each column was measured."""
    model, tables = fit._model, []
    has = {name: len(fit._part(name).keys) for name in ("columns", "levels", "variables")}
    for name in ("columns", "levels"):
        if has[name]:
            tables.append(_part(fit, view, name, dims))
    if has["variables"] > has["columns"]:
        tables.append(_part(fit, view, "variables", dims))
    if not model.n_columns and len(frame := best_correlated(fit, dims)):
        tables.append(Table("Correlations with the dimensions", frame, headers=_headers(fit)))
    if (metrics := fit._account.tables.get("variables")) is not None:
        blank = [name for name in ("share", "explained") if not np.any(metrics.get(name, 0))]
        tables.append(
            Table("Each column's metric and share", metrics.drop(columns=blank, errors="ignore"))
        )
    return [replace(own, lines=_BEST) if len(own.frame) > _MANY else own for own in tables]


def best_correlated(fit: Any, dims: Sequence[int]) -> pd.DataFrame:
    """Return the columns' correlations, first of those that follow these dimensions best."""
    frame: pd.DataFrame = fit.correlations
    order = ranked((frame.to_numpy()[:, dims] ** 2).sum(axis=1).round(12))
    return frame.iloc[order].rename_axis("variable")


def _part(fit: Any, view: View, name: str, dims: list[int]) -> Table:
    """Return a part's wide table, under the names that the map prints."""
    frame, words = fit.table(name, dims=np.add(dims, 1).tolist()), view.words
    headers, notes = {**_headers(fit), "label": name[:-1].capitalize()}, []
    if name == "levels":
        pairs = zip(frame["variable"], frame["level"], strict=True)
        frame["level"] = [words.full_levels(column, [level])[0] for column, level in pairs]
        notes.append("For a column that shaped the map, a test value only ranks its levels.")
    if name != "rows":
        key = "variable" if name == "levels" else "label"
        frame[key] = list(map(words.full, frame[key]))
    if name == "variables":
        headers |= {own: f"{headers[own]} inertia" for own in frames.dim_names(dims)}
    if (extra := fit._part(name).supplementary).any():
        contributions = [f"{own}_contribution" for own in frames.dim_names(dims)]
        frame.loc[extra, contributions] = np.nan
        notes.append("Supplementary points have no contribution.")
    if len(frame) > _FEW_ROWS:
        frame = frame.iloc[ranked(contributions_to(fit, name, dims).round(12))]
        notes.append("Those that contribute most come first.")
    return Table(name.capitalize(), frame, headers=headers, note=" ".join(notes))


def results(fit: Any) -> list[Table]:
    """Return those of the method's own tables that a reader needs beside the map."""
    return _own(fit, lambda name: name in _RESULTS)


def others(fit: Any, told: set[str]) -> list[Table]:
    """Return the rest of them, but for those whose names were `told`."""
    return _own(fit, lambda name: name not in (*told, *_RESULTS, *_TOLD_ELSEWHERE))


def _own(fit: Any, wanted: Callable[[str], bool]) -> list[Table]:
    headers = _headers(fit)
    return [
        Table(
            _TITLES.get(name) or table_title(name, frame),
            frame.rename(index=headers) if name.endswith("_correlations") else frame,
            headers=headers,
        )
        for name, frame in fit._model.shown_tables().items()
        if wanted(name) and len(frame)
    ]


def few_rows(fit: Any, view: View) -> Sequence[Table]:
    """Return the wide table of the rows, if they are so few that a paper would print it."""
    dims = [dim for dim in view.dims if dim < fit._model.n_components] or [0]
    if fit._model.source.n_rows > _FEW_ROWS or fit._is_lazy:
        return []
    if fit._model.mds:  # whose dimensions divide no inertia
        return [
            Table(
                "Rows",
                fit.rows.rename_axis("row" if fit.rows.index.nlevels == 1 else None),
                headers=_headers(fit),
            )
        ]
    return [_part(fit, view, "rows", dims)]


def outlying_rows(fit: Any, view: View) -> list[Table]:
    """Return the table of the worst outliers, if there are any."""
    found, excess = of_fitted_rows(fit._model.row_map)
    if not (count := int(found["outlier"].sum())):
        return []
    far = np.flatnonzero(found["outlier"])
    worst = far[ranked(excess[far].round(8))[:_OUTLIERS]]
    frame = found.iloc[worst].drop(columns="outlier").reset_index(drop=True)
    frame["variable"] = [None if pd.isna(n) else view.words.full(n) for n in frame["variable"]]
    frame.insert(0, "row", row_texts(fit._model, worst))
    headers = {"on_map": "On the map", "off_map": "Off the map", "variable": "Most to blame"}
    sampled = " sampled" if fit._is_lazy else ""
    cut = ", of which these are the farthest" if count > len(worst) else ""
    note = (
        f"Rows unlike the others: {count:,} of {len(found):,}{sampled}{cut}. About 1% would be "
        "flagged in any table, so check a row before you doubt it. The distance on the map is in "
        "standard deviations."
    )
    return [Table("Outlying rows", frame.dropna(axis=1, how="all"), headers=headers, note=note)]


def first_rows(fit: Any, view: View) -> Table:
    """Return the places of the rows that contribute most, for a reader who has no scripts."""
    rows, part = np.sort(ranked(view.importance("rows"))[:_FIRST_ROWS]), view.fit._part("rows")
    frame = pd.DataFrame(part.coordinates[rows][:, view.dims], columns=frames.dim_names(view.dims))
    frame.insert(0, "row", label_index(part.keys[rows].to_flat_index()))
    total = fit._model.source.n_rows
    note = f"Of {total:,} rows, these contribute most." if len(rows) < total else ""
    return Table("Rows", frame, headers=_headers(view.fit), note=note)
