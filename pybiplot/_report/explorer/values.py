"""A column's values are written out for the scripts, with the test that describes rows by it."""

from collections.abc import Hashable
from typing import Any

import numpy as np
import pandas as pd

from pybiplot._arrays import Floats, Integers, all_whole
from pybiplot._errors import DataError
from pybiplot._frames.columns.coding import Column
from pybiplot._frames.columns.levels import level_labels, with_missing_level
from pybiplot._frames.columns.times import TimeCoding
from pybiplot._frames.columns.warps import WarpedCoding
from pybiplot._frames.printed_names import in_sentence, level_names
from pybiplot._matrices import stored
from pybiplot._plotting.names import Wording
from pybiplot._plotting.view import View
from pybiplot._plotting.wording import plain
from pybiplot._results.described import described_column
from pybiplot._results.narrative import label_texts

_SPARSE = 0.25  # of a column's cells: with fewer filled, only those are stored
_EXACT = 2**53  # a script cannot hold every whole number past this


def text_column(name: str, labels: Any) -> dict[str, Any]:
    """Return labels as a column that describes nothing."""
    labels = pd.Index(labels, tupleize_cols=False).to_flat_index()
    if labels.dtype.kind in "iu" and not labels.hasnans and not _is_huge(labels):
        return {"name": name, "kind": "number", "values": labels.to_numpy(dtype=float)}
    codes, texts = pd.factorize(np.array(list(map(plain, labels)), dtype=object))
    return {"name": name, "kind": "levels", "values": codes, "levels": texts.tolist()}


def _is_huge(values: pd.Index | pd.Series) -> bool:
    if values.dtype.kind not in "iu":
        return False
    return bool((abs(values.to_numpy(dtype=float, na_value=0)) >= _EXACT).any())


class ColumnWriter:
    """It gathers columns of the map's `rows`. Those of counts are tested against the `totals`."""

    def __init__(self, view: View, rows: Integers, words: Wording) -> None:
        self._model, self._words = view.model, words
        self._written: list[tuple[dict[str, Any], Hashable, list[Any]]] = []
        self._of_counts: dict[Hashable, str] = {}
        self.totals: Floats | None = None
        if (table := view.model.counts) is not None:
            test = "count" if all_whole(stored(table.values)) else "amount"
            self._of_counts = dict.fromkeys(table.columns.labels[table.columns.shown], test)
            self.totals = table.rows.totals[table.rows.shown][rows]

    def add(self, series: pd.Series, describes: bool, shaped: bool) -> int:
        """Add a column, which may have `shaped` the map, and return how many cells that stores."""
        own, levels = self._content(series)
        own["shaped"] = shaped
        if series.name in self._words.given:
            own["key"] = plain(series.name)  # which heads it in a CSV file
        if not describes:
            own["test"] = None
        self._written.append((own, series.name, levels))
        return len(own["values"])

    def _content(self, series: pd.Series) -> tuple[dict[str, Any], list[Any]]:
        name, table = series.name, self._model.row_map.typed
        try:
            column, unfit = described_column(self._model, series)
        except DataError:  # such as lists, or infinite numbers
            return text_column(self._words.full(name), series), []
        if _is_huge(series):
            return text_column(self._words.full(name), series), []
        known = None if table is None else table.columns.get(name)
        test = None if unfit else "mean" if column.is_quantity else "levels"
        own = {"name": self._words.full(name), "test": self._of_counts.get(name, test)}
        if column.is_quantity:
            ranked = known is not None and isinstance(known.coding, WarpedCoding)
            return own | {"kind": column.kind, "ranked": ranked, **_stored(_numbers(column))}, []
        column = with_missing_level(column)
        levels = list(level_labels(column))
        return own | {
            "kind": "levels",
            "values": column.values,
            "levels": self._words.full_levels(name, levels),
            "missing": len(levels) - 1 if column.coding.missing_level else -1,
            "ordered": column.is_ordered or (known is not None and known.is_ordered),
        }, levels

    def columns(self) -> list[dict[str, Any]]:
        """Return them all, with their names and levels shortened as in `Clusters.summary`."""
        tested = [entry for entry in self._written if entry[0].get("test")]
        names = in_sentence(self._words.given, (name for _, name, _ in tested))
        texts = iter(
            label_texts(
                text
                for _, name, own in tested
                for text in level_names(self._words.given, name, own)
            )
        )
        for (own, _, levels), name in zip(tested, names, strict=True):
            own |= {"said": name, "saidLevels": [next(texts) for _ in levels]}
        return [own for own, _, _ in self._written]


def _numbers(column: Column) -> Floats:
    """Return numbers as they were given, and times as milliseconds on the local clock."""
    coding = column.coding
    if not isinstance(coding, TimeCoding):
        return np.asarray(coding.labels(column.values), dtype=float)
    times = coding.arguments(np.nan_to_num(column.values))
    if coding.zone is not None:
        local = pd.DatetimeIndex(times).tz_localize("UTC").tz_convert(coding.zone)
        times = local.tz_localize(None).to_numpy()
    microseconds = times.astype(f"{times.dtype.kind}8[us]").astype(np.int64)
    return np.where(column.missing, np.nan, np.rint(microseconds / 1000))


def _stored(values: Floats) -> dict[str, Any]:
    filled = np.flatnonzero(values)
    if len(filled) < _SPARSE * len(values):
        return {"values": values[filled], "filled": filled}
    return {"values": values}
