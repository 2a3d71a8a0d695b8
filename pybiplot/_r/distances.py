"""R's whole-row distances come from cluster::daisy, vegan::vegdist and ade4::dist.binary."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from pybiplot._arrays import Floats
from pybiplot._errors import DataError
from pybiplot._frames.columns.coding import Column
from pybiplot._frames.columns.read import read_column
from pybiplot._frames.labels import all_positions
from pybiplot._frames.matrices.square import read_square
from pybiplot._metrics.rows.by_name import form_of
from pybiplot._metrics.rows.coefficients import COEFFICIENTS, SIMILARITIES
from pybiplot._metrics.rows.distance import cells_of
from pybiplot._metrics.rows.presence import presences
from pybiplot._r.data import check_room
from pybiplot._r.session import call

SCRIPT = Path(__file__).with_suffix(".R")


def reference(metric: str) -> str:
    if metric in ("taxonomic", "hamming"):
        return "stats::dist"
    if metric in SIMILARITIES:
        return "ade4::dist.binary"
    return "cluster::daisy" if metric == "gower" else "vegan::vegdist"


def packages_for(metric: str) -> tuple[str, ...]:
    package = reference(metric).partition("::")[0]
    return () if package == "stats" else (package,)


def in_r(frame: pd.DataFrame, metric: str, **gower: Any) -> Floats:
    check_room(len(frame) ** 2, "a matrix of all pairs of rows")
    given: Any = frame
    if metric != "gower":
        given = _numbers([read_column(s, form_of(metric)) for _, s in frame.items()], metric)
    distances = call(SCRIPT, "condensed", given, metric, **gower)["distances"]
    if np.isnan(distances).any():
        raise DataError(
            f'R leaves some "{metric}" distances of these rows undefined, so it has no counterpart '
            "of this fit. Leave out empty rows and missing cells."
        )
    return distances


def _numbers(columns: Sequence[Column], metric: str) -> Floats:
    cells = cells_of([column.values for column in columns])
    if metric in COEFFICIENTS:
        return np.column_stack(list(map(presences, columns, cells.T)))
    return cells


def given_matrix(data: Any, index: pd.Index, similarity: bool = False) -> Floats:
    """Return the matrix that a fit was made from, in the order of the fit's `index`."""
    square = read_square(
        data, similarity=similarity, guard=lambda rows: check_room(rows**2, "the matrix")
    )
    if len(square.index) != len(index):
        raise DataError(
            f"The fit was made from {len(index):,} rows, and the matrix has {len(square.index):,}. "
            "Pass the matrix that the fit was given."
        )
    order = all_positions(index, square.index)
    return square.values if order is None else square.values[np.ix_(order, order)]
