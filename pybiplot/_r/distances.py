"""R measures the distances between whole rows, or takes them from the user's own matrix."""

import math
import re
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from pybiplot._arrays import Floats
from pybiplot._design.labels import all_positions
from pybiplot._errors import DataError
from pybiplot._files.newick import QUOTED_OR_COMMENT, Tree
from pybiplot._metrics.rows.by_name import check_distance, form_of
from pybiplot._metrics.rows.coefficients import COEFFICIENTS, SIMILARITIES
from pybiplot._metrics.rows.unifrac import UNIFRACS, tip_positions
from pybiplot._r import plain
from pybiplot._r.data import Given, check_room, given_table
from pybiplot._r.session import call, call_native

SCRIPT = Path(__file__).with_suffix(".R")
_LEARNED = ("taxonomic", "mahalanobis", "chisquare")  # from weighted means, which R does not take
_OF_DIFFERENCES = ("euclidean", "manhattan", "taxonomic", "mahalanobis")


def reference(metric: str) -> str:
    """Return the name of the R function that has a distance."""
    if metric in ("taxonomic", "hamming"):
        return "stats::dist"
    if metric in ("chord", "hellinger"):
        return "vegan::decostand + dist"
    if metric in SIMILARITIES:
        return "ade4::dist.binary"
    return "cluster::daisy" if metric == "gower" else "vegan::vegdist"


def packages_for(distance: Any) -> tuple[str, ...]:
    """Return the R packages that the option `distance` needs. None stands for columns' metrics."""
    if callable(distance) or distance == "precomputed":
        return ()
    distance = check_distance("distance", distance or "gower")
    if distance in UNIFRACS:
        return "ape", "vegan"
    if distance == "jensen_shannon":
        return ()
    package = reference(distance).partition("::")[0]
    return () if package == "stats" else (package,)


def in_r(
    columns: Sequence[pd.Series], metric: str, tree: Tree | None = None, **gower: Any
) -> Floats:
    """Return R's n × n distances between the rows of these columns."""
    check_room(len(columns[0]) ** 2, "a matrix of all pairs of rows")
    cells: Any
    if metric == "gower":
        cells = pd.DataFrame({k: _shifted(series, gower) for k, series in enumerate(columns)})
    elif metric in COEFFICIENTS:
        cells = np.column_stack([plain.presences(series) for series in columns])
    else:
        cells = np.column_stack([plain.numbers(s, metric in _OF_DIFFERENCES) for s in columns])
    if metric != "gower" and np.isnan(cells).any():
        raise DataError(
            'R has no counterpart of cells put at their column\'s centre. Fit with missing="drop".'
        )
    if tree:
        check_room(len(cells) * len(tree.lengths), "the table of branches")
        # R reads the text itself, but without the names, which ape would spell in its own way.
        shape = re.sub(r"(?<=[(),])[^(),:;]*(?=:)|\s", "", QUOTED_OR_COMMENT.sub("", tree.newick))
        tips = tip_positions(tree, [series.name for series in columns]) + 1
        gower = {"newick": shape.rstrip(";") + ";", "tips": tips}
    distances: Floats = call(SCRIPT, "distance_matrix", cells, metric, **gower)
    if np.isnan(distances).any():
        raise DataError(
            f'R leaves some "{metric}" distances of these rows undefined, so it has no counterpart '
            "of this fit. Leave out empty rows and missing cells."
        )
    return distances


def _shifted(series: pd.Series, gower: dict[str, Any]) -> Any:
    """Return a column's cells for daisy, without an offset unless a 0 may mean absence."""
    return plain.numbers(series, not gower) if plain.is_quantity(series) else series.array


def row_distances(given: Given) -> Floats:
    """Return the n × n distances that the option `distance` names, or that its function gives."""
    distance = check_distance("distance", given.options["distance"])
    columns = [given.columns[name] for name in given.active]
    if given.options["missing"] == "level" and (distance == "gower" or callable(distance)):
        columns = [_with_missing_level(series) for series in columns]
    if callable(distance):
        return _by_function(distance, columns, given.weights)
    if distance in _LEARNED and (given.weights != 1).any():
        raise DataError(f'R has no counterpart of the distance "{distance}" with row weights.')
    return in_r(columns, distance, given.options.get("tree"))


def _with_missing_level(series: pd.Series) -> pd.Series:
    if plain.is_quantity(series) or not series.hasnans:
        return series
    return series.astype(object).where(series.notna(), "(missing)")


def _by_function(function: Callable[..., Any], columns: list[pd.Series], weights: Floats) -> Floats:
    check_room(len(weights) ** 2, "a matrix of all pairs of rows")
    numeric = all(plain.is_number(s) or plain.content(s) == "boolean" for s in columns)
    rows = np.empty((len(weights), len(columns)), dtype=float if numeric else object)
    for k, series in enumerate(columns):
        seen = series.notna().to_numpy()
        if plain.is_number(series):
            values = plain.numbers(series)
            rows[:, k] = np.where(seen, values, np.average(values[seen], weights=weights[seen]))
        else:
            rows[seen, k] = series[seen].astype(object)
            rows[~seen, k] = series[seen].mean() if plain.is_quantity(series) else None
    upper = np.zeros((len(rows), len(rows)))
    for i, first in enumerate(rows):
        upper[i, i + 1 :] = [function(first, second) for second in rows[i + 1 :]]
    return upper + upper.T


def regressed_columns(given: Given) -> dict[str, dict[str, Any]]:
    """Return the columns beside a whole-row distance, as `regressed_columns` in R takes them."""
    distance, described = check_distance("distance", given.options["distance"]), {}
    for position, (name, series) in enumerate(given.columns.items()):
        active = name in given.active
        quantity = plain.is_quantity(series) or (active and form_of(distance) == "numbers")
        codes = None if quantity else given.level_codes(name)
        values = plain.numbers(series, from_least=True) if quantity else codes
        described[f"V{position}"] = {
            "values": values,
            "codes": codes,
            "metric": "euclidean",
            "active": active,
        }
    return described


def own_distances(fit: Any, data: Any) -> tuple[Any, Floats]:
    """Return the distances of `pcoa` or `mds`, as given or as R measures them, and weights."""
    options, index = fit._call.options, fit._model.source.frame.index
    if options["distance"] not in (None, "precomputed"):
        given = given_table(fit, data)
        return row_distances(given), given.weights
    given = given_table(fit, pd.DataFrame(index=index))
    return given_matrix(data, index, given.rows, options.get("similarity", False)), given.weights


def given_matrix(data: Any, index: pd.Index, rows: Any = None, similarity: bool = False) -> Any:
    """Return the user's matrix as R's distances, in the order of `index` and for some `rows`."""
    frame = plain.frame_of(data)
    condensed = frame.shape[1] == 1
    size = (1 + math.isqrt(1 + 8 * len(frame))) // 2 if condensed else len(frame)
    if size != len(index) or frame.size != (size * (size - 1) // 2 if condensed else size**2):
        raise DataError(
            f"The fit was made from {len(index):,} rows, and the matrix has the shape "
            f"{np.shape(data)}. Pass the matrix that the fit was given."
        )
    check_room(size**2, "the matrix")
    cells, order = plain.matrix_of(frame), None
    if not np.isfinite(cells).all():
        raise DataError("The matrix has gaps. Pass the matrix that the fit was given.")
    if not condensed:
        labels, headers = frame.index, frame.columns
        moved = all_positions(labels, headers)
        moved = all_positions(labels.map(str), headers.map(str)) if moved is None else moved
        cells = cells if moved is None else cells[:, moved]
        unlabelled = moved is None and labels.equals(pd.RangeIndex(size))
        order = all_positions(index, headers if unlabelled else labels)
    order = np.arange(size) if order is None else order
    order = order if rows is None else order[rows]
    return call_native(SCRIPT, "given_distances", cells, size, order + 1, similarity)
