"""Optimal scaling is repeated in plain R, from its definition."""

from collections.abc import Hashable, Iterator
from pathlib import Path
from typing import Any

import numpy as np

from pybiplot._methods.catpca.call import CatPCAFit
from pybiplot._methods.catpca.items import MOST_VALUES
from pybiplot._r import plain
from pybiplot._r.aligned import Aligned, active_rows
from pybiplot._r.compare import Answer, Comparison, formula
from pybiplot._r.data import Given, by_column, given_table, numbered
from pybiplot._r.session import call

_SCRIPT = Path(__file__).with_suffix(".R")
_ALS = formula("alternating least squares on the rows")


def packages(fit: CatPCAFit) -> tuple[str, ...]:
    return ()


def ask(fit: CatPCAFit, data: Any) -> Answer:
    given, count = given_table(fit, data), fit._call.options["n_components"] or 2
    active, extra = (
        numbered(_item(fit, given, name) for name in names)
        for names in (given.active, given.supplementary)
    )
    kept = len(fit.eigenvalues)
    return call(_SCRIPT, "optimal_scaling", active, extra, given.weights, count, kept)


def _item(fit: CatPCAFit, given: Given, name: Hashable) -> dict[str, Any]:
    """Return a column for R. Supplementary levels go as a multiple item's do."""
    cells, asked = given.columns[name], given.options["scaling"]
    asked = asked if isinstance(asked, str) else by_column(asked).get(name)
    measured, ordered = plain.is_quantity(cells), plain.is_ordered(cells)
    scaling = asked or ("numeric" if measured else "ordinal" if ordered else "nominal")
    if name not in given.active:
        scaling = "numeric" if measured else "multiple"
    levelled = given.options["missing"] == "level"
    measured &= scaling == "ordinal" and not (levelled and cells.nunique() <= MOST_VALUES)
    if measured or scaling == "numeric":
        values, extra = plain.numbers(cells, from_least=True), False
    else:
        listed = fit.levels if scaling == "multiple" else fit.quantifications
        values, extra = given.level_codes(name, listed), levelled and cells.hasnans
        if ordered and scaling == "ordinal":  # whose order is not ours to tell
            values = np.nan_to_num(plain.positions(cells), nan=np.inf if extra else np.nan)
    item = {"values": values, "scaling": scaling, "measured": measured, "extra": bool(extra)}
    if name in fit._model.found.scores:
        item["start"] = fit._model.row_map.table.columns[name].values
    return item | {"position": list(given.columns).index(name)}


def compare(fit: CatPCAFit, answer: Answer) -> Iterator[Comparison]:
    active, rows = active_rows(fit), answer["rows"]
    aligned = Aligned(fit.rows[active], rows, answer["eigenvalues"])
    yield from aligned.inertia(fit, _ALS, answer["total"])
    yield aligned.points("rows", _ALS, fit.rows[active], rows)
    geometry = rows, answer["weights"], answer["spreads"]
    yield from aligned.measures("row", _ALS, fit.tidy("rows"), *geometry, chosen=active)
    variables = fit.tidy("variables")
    yield from aligned.tidy_shares("variable", _ALS, variables[~variables["supplementary"]], answer)
    if "quantifications" in answer:
        pair = fit.quantifications["value"], answer["quantifications"]
        yield Comparison("quantifications", _ALS, *pair, size=1.0).covering("quantifications value")
    if "columns" in answer:
        roots = np.sqrt(aligned.values[: rows.shape[1]])
        yield aligned.points("columns", _ALS, fit.columns, answer["columns"], unit=0.0)
        yield aligned.points("loadings", _ALS, fit.loadings, answer["columns"] * roots, unit=0.0)
    if "levels" in answer:
        yield aligned.points("levels", _ALS, fit.levels[fit.rows.columns], answer["levels"])
