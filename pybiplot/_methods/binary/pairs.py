"""A binary map says this much about pairs and groups of its rows."""

from typing import Any

import numpy as np
import pandas as pd

from pybiplot._arrays import MARGIN, Floats, Integers
from pybiplot._design.labels import label_array, label_index, matched
from pybiplot._errors import DataError
from pybiplot._memory import check_square
from pybiplot._methods.binary import two_by_two
from pybiplot._methods.binary.model import BinaryModel

MOST_PAIRED_ROWS = 3_000
NEIGHBOURS, EXCESS = 3, 1.0
Pairs = tuple[Integers, Integers]


def read_pairs(pairs: Any, index: pd.Index) -> Pairs:
    """Return positions, from None (every pair), one pair of labels, several, or a frame of them."""
    if pairs is None:
        way_out = "List the pairs that you want in pairs=."
        check_square(len(index), "A list of all pairs", way_out, MOST_PAIRED_ROWS, copies=10)
        first, second = np.triu_indices(len(index), 1)
        return first, second
    index = index.to_flat_index()
    wanted = label_index(_pair_labels(pairs, index))
    single = ~index.duplicated(keep=False)
    fault = (
        "pairs names rows that are not on the map, or whose label is repeated: {}. Each label "
        "must belong to one row."
    )
    found = matched(wanted, label_index(index[single]), repeated="", absent=fault, one_to_one=False)
    positions = np.flatnonzero(single)[found]
    return positions[::2], positions[1::2]


def _pair_labels(pairs: Any, index: pd.Index) -> list[Any]:
    def is_label(item: Any) -> bool:
        return item in index if isinstance(item, tuple) else pd.api.types.is_scalar(item)

    if isinstance(pairs, pd.DataFrame):
        named = {"first", "second"} <= set(pairs.columns)
        pairs = (pairs[["first", "second"]] if named else pairs).itertuples(index=False, name=None)
    items = list(pairs) if pd.api.types.is_list_like(pairs) else [pairs]
    if len(items) == 2 and all(map(is_label, items)):
        return items
    if not all(pd.api.types.is_list_like(item) and len(item) == 2 for item in items):
        raise DataError('pairs must list pairs of row labels, such as [("a", "b"), ("a", "c")].')
    return [label for item in items for label in item]


def _keys(model: BinaryModel, pairs: Pairs) -> dict[str, pd.Index]:
    index = model.index.to_flat_index()
    return {"first": index.take(pairs[0]), "second": index.take(pairs[1])}


def _exact(model: BinaryModel, pairs: Pairs) -> two_by_two.Cells:
    shared = two_by_two.shared_counts(model.data.cells, *pairs)
    first, second = (model.presences[rows] for rows in pairs)
    return two_by_two.completed(shared, first, second, model.n_columns)


def _recovered(model: BinaryModel, pairs: Pairs, points: Floats) -> tuple[Floats, two_by_two.Cells]:
    distances = np.sqrt(sum((dim[pairs[0]] - dim[pairs[1]]) ** 2 for dim in points.T))
    first, second = (model.presences[rows] for rows in pairs)
    implied = model.mds.implied(distances) if model.mds else distances
    cells = two_by_two.recovered(model.coefficient, implied, first, second, model.n_columns)
    # A row's distance from itself is 0 under any coefficient, and says nothing.
    shared = np.where(pairs[0] == pairs[1], first, cells[0])
    return distances, two_by_two.completed(shared, first, second, model.n_columns)


def tables(model: BinaryModel, pairs: Pairs) -> pd.DataFrame:
    exact, (_, fitted) = _exact(model, pairs), _recovered(model, pairs, model.coordinates)
    return pd.DataFrame(
        {
            **_keys(model, pairs),
            **{name: cell.astype(np.int64) for name, cell in zip("abcd", exact, strict=True)},
            **{f"{name}_fit": cell for name, cell in zip("abcd", fitted, strict=True)},
        }
    )


def empty_cells(model: BinaryModel, pairs: Pairs, cells: str) -> pd.DataFrame:
    empty = np.column_stack([cell == 0 for cell in _exact(model, pairs)])
    kept = empty[:, [name in cells for name in "abcd"]].any(axis=1)
    names = ["".join(n for bit, n in enumerate("abcd") if code >> bit & 1) for code in range(16)]
    frame = tables(model, (pairs[0][kept], pairs[1][kept]))
    frame.insert(2, "empty_cells", label_array(names)[empty[kept] @ [1, 2, 4, 8]])
    return frame


def distortions(
    model: BinaryModel, points: Floats, n_neighbors: int = NEIGHBOURS, min_excess: float = EXCESS
) -> tuple[Pairs, pd.DataFrame]:
    """Return the pairs that are too close: counts that differ by g mean g mismatches or more."""
    rows, _ = model.patterns
    near = two_by_two.neighbours(points[rows], n_neighbors)
    first, second = rows[near[0]], rows[near[1]]
    distances, (_, b_fit, c_fit, _) = _recovered(model, (first, second), points)
    shown = np.maximum(b_fit + c_fit, 0.0)
    excess = np.abs(model.presences[first] - model.presences[second]) - shown
    kept = np.flatnonzero(excess > max(min_excess - MARGIN, MARGIN))
    kept = kept[np.argsort(-excess[kept].round(9), kind="stable")]
    pairs = first[kept], second[kept]
    _, b, c, _ = _exact(model, pairs)
    return pairs, pd.DataFrame(
        {
            **_keys(model, pairs),
            "first_presences": model.presences[pairs[0]].astype(np.int64),
            "second_presences": model.presences[pairs[1]].astype(np.int64),
            "distance": distances[kept],
            "mismatches": (b + c).astype(np.int64),
            "mismatches_fit": shown[kept],
            "excess": excess[kept],
        }
    )


def bands(presences: Floats, gap: int) -> Integers:
    """Return each row's run of counts, from 1. A step of `gap` or more starts a new run."""
    counts = np.unique(presences)
    return np.searchsorted(counts[1:][np.diff(counts) >= gap], presences, side="right") + 1


def screen(presences: Floats, groups: pd.Series) -> pd.DataFrame:
    counts = pd.Series(presences.astype(np.int64))
    grouped = counts.groupby(groups.reset_index(drop=True).rename("group"), observed=True)
    frame = grouped.agg(count="size", low="min", high="max").reset_index()
    return frame.assign(spread=frame["high"] - frame["low"])
