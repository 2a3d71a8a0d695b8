"""Names and labels are checked and matched here, and kept as they are."""

from collections.abc import Hashable, Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from pybiplot._arrays import Integers
from pybiplot._errors import DataError, listed, mention


def label_array(labels: Iterable[Any]) -> np.ndarray:
    """Return labels as a flat object array, in which a tuple stays one label."""
    return np.fromiter(labels, dtype=object)


def label_index(labels: Iterable[Any]) -> pd.Index:
    return pd.Index(label_array(labels), dtype=object, tupleize_cols=False)


def frame_of(columns: Iterable[Any], names: pd.Index, index: pd.Index) -> pd.DataFrame:
    """Return a frame of these columns, uncopied and matched by position, under any labels."""
    frame = pd.DataFrame(dict(enumerate(columns)), copy=False)
    frame.columns, frame.index = names, index
    return frame


def is_name(value: Any, names: Iterable[Hashable]) -> bool:
    """Return whether `value` is one whole name, never a partial key of a MultiIndex."""
    return pd.api.types.is_hashable(value) and value in set(names)


def known_names(
    wanted: Any, names: Iterable[Hashable], option: str, noun: str = "column"
) -> list[Hashable]:
    """Return one name, several, a mapping's keys or None, as a list of names that all exist."""
    if wanted is None:
        return []
    if isinstance(wanted, list | dict) and not wanted:
        return []
    names = list(names)
    single = is_name(wanted, names) or not pd.api.types.is_list_like(wanted)
    chosen = [wanted] if single and not isinstance(wanted, Mapping) else list(wanted)
    known = set(names)
    unknown = [n for n in chosen if not pd.api.types.is_hashable(n) or n not in known]
    if unknown:
        raise DataError(
            f"{mention(option)} names no {noun}: {listed(unknown)}. The {noun}s are "
            f"{listed(names, 30)}."
        )
    return list(dict.fromkeys(chosen))


def named_mask(wanted: Any, labels: pd.Index, option: str, noun: str = "column") -> np.ndarray:
    if wanted is None:
        return np.zeros(len(labels), dtype=bool)
    names = set(known_names(wanted, labels, option, noun))
    return np.array([label in names for label in labels])


def positions_of(wanted: pd.Index, labels: pd.Index, one_to_one: bool = False) -> Integers | None:
    """Return where each wanted label is among `labels`, with -1 for one that is absent.

    Equal indexes match by position. Otherwise the result is None if `labels` repeat, or if the
    wanted ones do and the match is to be `one_to_one`.
    """
    if wanted.equals(labels):
        return np.arange(len(labels))
    if not labels.is_unique or (one_to_one and not wanted.is_unique):
        return None
    if wanted.nlevels != labels.nlevels:
        wanted, labels = wanted.to_flat_index(), labels.to_flat_index()
    return labels.get_indexer(wanted)


def all_positions(wanted: pd.Index, labels: pd.Index, one_to_one: bool = True) -> Integers | None:
    """Return `positions_of` the wanted labels if every one is found, and else None."""
    positions = positions_of(wanted, labels, one_to_one)
    return None if positions is None or (positions < 0).any() else positions


def matched(
    wanted: pd.Index, labels: pd.Index, *, repeated: str, absent: str, one_to_one: bool = True
) -> Integers:
    """Return `positions_of` the wanted labels, or raise one of the two messages.

    In `absent`, {} stands for the labels that were not found.
    """
    positions = positions_of(wanted, labels, one_to_one)
    whole = wanted.dtype.kind in "iu", labels.dtype.kind in "iu"
    if positions is not None and (positions < 0).all() and whole[0] != whole[1]:
        # One file may have given as text the whole numbers that another gave as such.
        positions = positions_of(wanted.map(str), labels.map(str), one_to_one)
    if positions is None:
        raise DataError(repeated)
    if (positions < 0).any():
        raise DataError(absent.format(listed(wanted[positions < 0].unique())))
    return positions
