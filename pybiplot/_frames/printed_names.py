"""A frame's attrs say what to print for its columns and levels, such as a file's "yes" for True.

``attrs["labels"]`` is the user's. The words for booleans are kept apart from it as one JSON
string, since pandas copies attrs deeply at every step, and Parquet stores no tuple as a key.
"""

import json
import re
from collections.abc import Hashable, Iterable, Mapping
from typing import Any

import pandas as pd

from pybiplot._frames.batteries import Question, questions
from pybiplot._frames.intake import Labels
from pybiplot._frames.taxonomy import taxon_names
from pybiplot._shortening import one_line, shortened

Printed = Mapping[Any, Any]  # by a column's name, or by (column, level)
_BOOLEANS = "_pybiplot_booleans"
_NAMING = ("variable", "term")  # the columns of a table of results that hold columns' names
_IN_A_TERM = re.compile(r"(?:^|(?<=[:(]))(?:`([^`]+)`|([\w.]+))(?=$|[:,)[])")
_NEEDS_QUOTES = re.compile(r"[,:;?!…]|\.$| and |( .*){3}")
_LONGEST_NAME, _LONGEST_LABEL = 40, 60  # in a sentence


def printed_names(arguments: Iterable[Any], known: Printed | None = None) -> dict[Any, Any]:
    """Return the names that the frames and Series among some arguments ask for, and any `known`.

    The labels of the columns at hand become `Question`s, without the stems that they share.
    """
    found = dict(known or {})
    at_hand = {name for name, text in found.items() if isinstance(text, Question)}
    for given in arguments:
        of_frames = isinstance(given, list) and given and isinstance(given[0], pd.DataFrame)
        for each in given if of_frames else [given]:
            if isinstance(each, pd.DataFrame | pd.Series):
                labels = each.attrs.get("labels")
                found = taxon_names(each) | _boolean_words(each) | found
                if isinstance(labels, Mapping):
                    found |= labels
                    at_hand.update(each.columns if each.ndim == 2 else [each.name])
    texts = (
        (name, whole_text(text))
        for name, text in found.items()
        if isinstance(text, Question) or (name in at_hand and isinstance(text, str))
    )
    return found | dict(questions(tuple(texts)))


def whole_text(text: Any) -> Any:
    """Return a printed name with any stem that it has lost."""
    return text.whole if isinstance(text, Question) else text


def column_names(names: Printed, columns: Iterable[Any]) -> list[Any]:
    """Return what a table prints for some columns, or for a formula's terms such as ``a:b``."""

    def within(part: re.Match[str]) -> str:
        return str(names.get(part[1] or part[2], part[0]))

    return [
        names.get(own, _IN_A_TERM.sub(within, own) if names and isinstance(own, str) else own)
        for own in columns
    ]


def in_sentence(names: Printed, columns: Iterable[Any]) -> list[str]:
    """Return what a sentence calls some columns: short, distinct, and quoted if a phrase."""
    columns = list(columns)
    texts = [
        one_line(", ".join(map(str, own)) if isinstance(own, tuple) else str(own))
        for own in column_names(names, columns)
    ]
    labelled = [column in names for column in columns]
    texts = shortened(texts, _LONGEST_LABEL if any(labelled) else _LONGEST_NAME)
    return [
        f"“{text.removesuffix('.')}”" if is_label and _NEEDS_QUOTES.search(text) else text
        for text, is_label in zip(texts, labelled, strict=True)
    ]


def _boolean_words(table: pd.DataFrame | pd.Series) -> dict[Any, str]:
    if not (pairs := json.loads(table.attrs.get(_BOOLEANS, "{}"))):
        return {}
    usual = {tuple(pair) for pair in pairs.values()}
    dtypes = table.dtypes.items() if table.ndim == 2 else [(table.name, table.dtype)]
    for name, dtype in dtypes:
        if dtype.kind in "iuf":  # since made numbers, of which 1 equals True
            pairs.pop(name, None)
        elif dtype.kind == "b" and len(usual) == 1:  # perhaps since renamed
            pairs.setdefault(name, *usual)
    return {
        (name, level): word
        for name, pair in pairs.items()
        for level, word in zip((False, True), pair, strict=True)
    }


def keep_names(frame: pd.DataFrame, names: Printed) -> pd.DataFrame:
    """Return the frame, with these names in its attrs, where `printed_names` finds them."""
    pairs, labels, taxa = dict[str, list[str]](), Labels(), taxon_names(frame)
    for key, text in names.items():
        match key:
            case (str() as column, bool() as level):
                pairs.setdefault(column, ["False", "True"])[level] = str(text)
            case _ if key not in taxa or taxa[key] != text:
                labels[key] = text
    if pairs:
        frame.attrs[_BOOLEANS] = json.dumps(pairs)
    if labels:
        frame.attrs["labels"] = labels
    return frame


def names_in(frame: pd.DataFrame, names: Printed) -> dict[Any, Any]:
    """Return those of some names that a table of results lists, alone or within a term."""
    listed = [own for key in _naming(frame, names) for own in _cells(frame, key)]
    parts = (part for own in listed if isinstance(own, str) for part in _IN_A_TERM.findall(own))
    return {own: names[own] for own in (*listed, *map("".join, parts)) if own in names}


def _naming(frame: pd.DataFrame, names: Printed) -> list[str | None]:
    """Return which columns of a table hold the names of variables. None stands for its index."""
    if not names or not frame.columns.is_unique:
        return []
    keys: list[str | None] = [key for key in (*_NAMING, "label") if key in frame.columns]
    return [
        key
        for key in (*keys, None)
        if (key or frame.index.name) in _NAMING
        or 2 * sum(isinstance(own, str) and own in names for own in _cells(frame, key)) > len(frame)
    ]


def _cells(frame: pd.DataFrame, key: str | None) -> list[Any]:
    cells = (frame.index if key is None else frame[key]).tolist()
    return [own if isinstance(own, Hashable) else str(own) for own in cells]


def level_names(names: Printed, column: Hashable, levels: Iterable[Any]) -> list[Any]:
    """Return what to print for some levels of a column."""
    return [names.get((column, level), level) for level in levels]


def as_printed(frame: pd.DataFrame, names: Printed | None = None) -> pd.DataFrame:
    """Return `with_level_names`, and with the labels of the variables and terms that it lists."""
    names = printed_names([frame]) if names is None else names
    shown = with_level_names(frame, names).copy(deep=False)
    for key in _naming(frame, names):
        texts = pd.Index(column_names(names, _cells(frame, key)), object, tupleize_cols=False)
        shown = (
            shown.assign(**{key: texts}) if key else shown.set_axis(texts.rename(shown.index.name))
        )
    return shown


def with_level_names(frame: pd.DataFrame, names: Printed | None = None) -> pd.DataFrame:
    """Return a table of results with its levels under these names, or else those of its attrs.

    Levels stand in its index, in a column ``level`` beside ``variable``, or in a column of groups.
    """
    names = printed_names([frame]) if names is None else names
    named = {key[0] for key in names if isinstance(key, tuple) and len(key) == 2}
    if not named or not frame.columns.is_unique:
        return frame
    shown = {}
    if {"variable", "level"} <= set(frame.columns):
        keys = zip(frame["variable"], frame["level"], strict=True)
        shown["level"] = [names.get(key, key[1]) for key in keys]
    for column in named & set(frame.columns):
        if frame[column].dtype.kind in "bO":
            shown[column] = level_names(names, column, frame[column])
    frame = frame.copy()
    for column, cells in shown.items():
        frame[column] = pd.Series(cells, frame.index, dtype=object)
    if (heading := frame.index.name) in named:
        frame.index = pd.Index(level_names(names, heading, frame.index), object, name=heading)
    return frame
