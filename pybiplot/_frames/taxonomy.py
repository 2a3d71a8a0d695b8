"""A table's ``attrs["taxonomy"]`` gives the lineage of each of its columns, the features."""

import re
from collections.abc import Mapping
from contextlib import suppress
from functools import cached_property
from itertools import zip_longest
from typing import Any, NoReturn, Self

import numpy as np
import pandas as pd

from pybiplot._design.labels import has_labels
from pybiplot._errors import DataError, counted, listed, warn
from pybiplot._frames.intake import as_frame
from pybiplot._frames.lineages import (
    RANKS,
    UNCLASSIFIED,
    Lineage,
    parsed,
    rank_of,
    taxon,
    text_of,
    told_apart,
    written,
)

LINEAGE_COLUMN = re.compile(r"(?i)taxon|taxonomy|(consensus ?)?lineage")
_FEATURE_ID = re.compile(r"(?i)#?(feature|otu|asv)[-_ ]?(id)?")
_LONGEST_ID, _SHORT_ID = 12, 6  # a longer identifier is a hash or a sequence, and is cut


class ReadOnly(dict[Any, Any]):
    """A dict for a frame's attrs, which pandas copies deeply at each step. Its copy is itself.

    A DataFrame could not stand there: pandas also compares attrs, and writes them as JSON.
    """

    def __deepcopy__(self, _: Any) -> Self:
        return self

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (dict(self),)

    def _refuse(self, *_: Any, **__: Any) -> NoReturn:
        raise TypeError("Other frames share this dict, so it is read-only. Change a copy of it.")

    __setitem__ = __delitem__ = __ior__ = _refuse  # type: ignore[assignment]
    clear = pop = popitem = setdefault = update = _refuse


class Taxonomy(ReadOnly):
    """A read-only dict of each feature's lineage. `to_frame` has a column for each rank."""

    def to_frame(self) -> pd.DataFrame:
        """Return the features by ranks, such as "phylum", with a gap where one has no name."""
        ranks = zip(RANKS, zip_longest(*self._lineages), strict=False)
        named = {rank: [name or None for name in names] for rank, names in ranks if any(names)}
        return pd.DataFrame(named, pd.Index(list(self), name="feature"))

    @cached_property
    def _lineages(self) -> list[Lineage]:
        known = {text: parsed(text) for text in set(self.values())}
        return [known[text] for text in self.values()]

    @cached_property
    def _names(self) -> dict[str, str]:
        """Return what to print for each feature that does not name its taxon already."""
        names = [
            own if not self[own] or own.removeprefix(UNCLASSIFIED).startswith(name) else name
            for own, name in zip(self, map(taxon, self._lineages), strict=True)
        ]
        ids = ["" if own == name else own for own, name in zip(self, names, strict=True)]
        briefs = [own if len(own) <= _LONGEST_ID else own[:_SHORT_ID] for own in ids]
        longer = [own[:_LONGEST_ID] for own in ids]
        pairs = zip(self, told_apart(names, briefs, longer), strict=True)
        return {own: name for own, name in pairs if own != name}


def taxon_names(table: pd.DataFrame | pd.Series) -> dict[Any, str]:
    """Return for each column with a lineage its most specific taxon. They are distinct."""
    if (taxonomy := table.attrs.get("taxonomy")) is None:
        return {}
    if not isinstance(taxonomy, Taxonomy):
        try:
            taxonomy = as_taxonomy(taxonomy)
        except DataError:  # the user's own attribute of that name
            return {}
    names, columns = taxonomy._names, table.columns.tolist() if table.ndim == 2 else [table.name]
    return {column: names[str(column)] for column in columns if str(column) in names}


def with_taxonomy(table: pd.DataFrame, taxonomy: Any) -> pd.DataFrame:
    """Return the table, whose attrs now hold its columns' lineages from any kind of taxonomy."""
    lineages = lineages_of(table.columns, taxonomy)
    table.attrs["taxonomy"] = Taxonomy(zip(map(str, table.columns), lineages, strict=True))
    return table


def with_own_taxonomy(frame: pd.DataFrame) -> pd.DataFrame:
    """Return a file's table. One of features, with their lineages, gets those in its attrs.

    So do the columns of a table in Parquet, which has kept its taxonomy as a plain dict.
    """
    first, given = frame.index.name or next(iter(frame), None), frame.attrs.get("taxonomy")
    if _FEATURE_ID.fullmatch(str(first)) and (name := lineage_column(frame)) is not None:
        ids = frame.get(first, frame.index)
        # Numbered samples must not be printed as the features of those numbers.
        if set(map(str, ids)).isdisjoint(frame.columns):
            given = frame[name].set_axis(ids)
    is_plain = type(given) is dict and all(isinstance(text, str) for text in given.values())
    if is_plain or isinstance(given, pd.Series):
        with suppress(DataError):  # a feature recurs, so it is no taxonomy
            frame.attrs["taxonomy"] = as_taxonomy(given)
    return frame


def lineage_column(frame: pd.DataFrame) -> Any:
    """Return the name of the column that holds whole lineages, as "Taxon" does, or else None."""
    return next((name for name in _text_columns(frame) if LINEAGE_COLUMN.fullmatch(name)), None)


def _text_columns(frame: pd.DataFrame) -> list[str]:
    return [n for n, dtype in frame.dtypes.items() if isinstance(n, str) and dtype.kind in "OU"]


def lineages_of(features: pd.Index, taxonomy: Any, labelled: bool = True) -> list[str]:
    """Return the text of each feature's lineage: by label, or by position if either has none."""
    given = _lineage_series(taxonomy)
    if not labelled or isinstance(given, list):
        if len(given) != len(features):
            raise DataError(
                f"The taxonomy has {counted(len(given), 'lineage')} for "
                f"{counted(len(features), 'column')}. Without labels, they go by position."
            )
        return list(given)
    known, wanted = _by_feature(given), list(map(str, features.tolist()))
    if len(absent := [name for name in wanted if name not in known]) == len(wanted):
        raise DataError(
            f"The taxonomy is of {listed(known, 3) or 'nothing'}, and the table's columns are "
            f"{listed(wanted, 3)}. Label the taxonomy's rows by the features, with set_index; and "
            "if the table has the features as rows, transpose it."
        )
    if absent:
        warn(
            f"The taxonomy lacks {counted(len(absent), 'column')}, taken as unassigned: "
            f"{listed(absent, 4)}."
        )
    return [known.get(name, "") for name in wanted]


def as_taxonomy(taxonomy: Any) -> Taxonomy:
    """Return any kind of taxonomy that has labels as a table's attrs hold it."""
    if isinstance(given := _lineage_series(taxonomy), list):
        raise DataError("The taxonomy must be labelled by the features.")
    return _by_feature(given)


def _by_feature(lineages: pd.Series) -> Taxonomy:
    pairs = list(zip(map(str, lineages.index.tolist()), lineages.tolist(), strict=True))
    known = Taxonomy(pairs)
    if twice := {feature: 0 for feature, text in pairs if known[feature] != text}:
        raise DataError(f"The taxonomy has several lineages for {listed(twice)}. Keep one of each.")
    return known


def _lineage_series(taxonomy: Any) -> pd.Series | list[str]:
    """Return the lineages as text: a Series by feature, or a list if they have no labels."""
    if isinstance(taxonomy, Mapping):
        return pd.Series(map(text_of, taxonomy.values()), list(map(str, taxonomy)), dtype=object)
    if isinstance(taxonomy, list | tuple | pd.Index | np.ndarray):
        return list(map(text_of, taxonomy))
    frame = features_by_ranks(taxonomy)
    ranks = {rank: name for name in _text_columns(frame) if (rank := rank_of(name)) is not None}
    whole = frame.columns[0] if frame.shape[1] == 1 else lineage_column(frame)
    if ranks:
        order = sorted(ranks)
        rows = frame[[ranks[rank] for rank in order]].to_numpy(object).tolist()
        texts = [written(row, order) for row in rows]
    elif whole is not None:
        texts = list(map(text_of, frame[whole].tolist()))
    else:
        texts = list(map(text_of, frame.to_numpy(object).tolist()))
    return pd.Series(texts, frame.index, dtype=object) if has_labels(frame) else texts


def features_by_ranks(taxonomy: Any) -> pd.DataFrame:
    """Return a taxonomy as a frame. If its rows are only numbered, its first column labels them."""
    frame = as_frame(taxonomy, "The taxonomy")
    if frame.shape[1] > 1 and isinstance(frame.index, pd.RangeIndex):
        first = frame.columns[0]
        if isinstance(first, str) and frame[first].is_unique:
            return pd.DataFrame(frame.set_index(first, drop=rank_of(first) is None))
    return frame
