"""Flags become a method's options, and options in messages become flags."""

import ast
import contextlib
import re
import shlex
from argparse import Namespace
from collections.abc import Collection
from typing import Any

import pandas as pd

from pybiplot._cli.arguments import FILE_OPTIONS
from pybiplot._errors import DataError, quoted
from pybiplot._methods.table import METHODS

_WORDS = {"none": None, "true": True, "false": False}
_WITH_FLAGS = {"groups": "--groups", "metrics": "--metric"}
_NAMING_COLUMNS = ("row_weights", "strata", "supplementary", "rows", "columns", "values")
_NAMING_LABELS = ("supplementary_rows", "subset")
_LITERAL = r'"[^"\s]*"|\[[^\]]*\]|True|False|None|\d+(?:\.\d+)?'


def named_words(flags: Namespace) -> set[str]:
    """Whatever --metric and --option may have named as a column."""
    metrics = {text.rpartition("=")[0] for text in flags.metric}
    return metrics | {text.partition("=")[2] for text in flags.option}


def method_options(flags: Namespace, valid: Collection[str], frame: pd.DataFrame) -> dict[str, Any]:
    free = [name for name in valid if name not in _WITH_FLAGS]
    values: dict[str, list[Any]] = {}
    for text in flags.option:
        name, equals, value = text.partition("=")
        name = name.replace("-", "_")
        if name in _WITH_FLAGS:
            raise DataError(f"{name} has a flag of its own: {_WITH_FLAGS[name]}.")
        if not equals or name not in free:
            raise DataError(
                f"--option takes NAME=VALUE, and the names for {flags.method} are "
                f"{', '.join(free)}; got {quoted(text)}."
            )
        is_label = name in _NAMING_LABELS and value in frame.index
        is_column = name in _NAMING_COLUMNS + _NAMING_LABELS and value in frame.columns
        values.setdefault(name, []).append(value if is_label or is_column else _value(value))
    options = {name: given[0] if len(given) == 1 else given for name, given in values.items()}
    if flags.metric:
        if "metrics" not in valid:
            takers = " and ".join(name for name in METHODS if "metrics" in METHODS[name].options)
            raise DataError(f"--metric is for the methods {takers}, not {flags.method}.")
        options["metrics"] = _metrics(flags.metric)
    if "groups" in valid:
        if flags.groups is None:
            raise DataError(f"{flags.method} compares groups. Name their column with --groups.")
        options["groups"] = flags.groups
    return options


def _value(text: str) -> Any:
    if text.lower() in _WORDS:
        return _WORDS[text.lower()]
    for kind in (int, float):
        with contextlib.suppress(ValueError):
            return kind(text)
    return text


def _metrics(given: list[str]) -> str | dict[str, str]:
    if len(given) == 1 and "=" not in given[0]:
        return given[0]
    if bare := [text for text in given if "=" not in text]:
        raise DataError(f"--metric takes one NAME alone, or COL=NAME pairs; got {quoted(bare[0])}.")
    return dict(text.rsplit("=", 1) for text in given)


def in_flags(message: str, options: Collection[str]) -> str:
    """The library's advice, such as decimal=",", as it is typed on the command line."""

    def flag(match: re.Match[str]) -> str:
        name = match[1]
        try:
            value = ast.literal_eval(match[2])
        except (ValueError, SyntaxError):
            return match[0]
        words = [shlex.quote(str(word)) for word in (value if isinstance(value, list) else [value])]
        if name == "header":
            return "--header" if value else "--no-header"
        if name in FILE_OPTIONS:
            quoted_words = (f'"{word}"' if word in (".", ",") else word for word in words)
            return " ".join([f"--{name.replace('_', '-')}", *quoted_words])
        if name in _WITH_FLAGS:
            return " ".join([_WITH_FLAGS[name], *words])
        return (
            " ".join(f"--option {name}={word}" for word in words) if name in options else match[0]
        )

    message = re.sub(r'sheet="([^"]*)"', lambda m: f"--sheet {shlex.quote(m[1])}", message)
    message = re.sub(rf"(?<![\w'-])(\w+)=({_LITERAL})", flag, message)
    for spelling, typed in (
        (r"\b(skip|missing|date)_(lines|values|order)\b", r"--\1-\2"),
        (r"column in categorical\b", "column in --categorical"),
        (r"\b(index|categorical) (?=names no)", r"--\1 "),
        (r"\bmetrics=?(?=\.| names no)", "--metric"),
        (rf"(?<![\w'-])({'|'.join(_NAMING_COLUMNS)})=(?=[,. ])", r"--option \1=COL"),
        (r"\buse set_index\b", "use --index"),
        (r"\b(?:pybiplot|pb)\.(pcoa|mds|aod|biplot|pca|ca|mca|cva|binary)\b", r"--method \1"),
    ):
        message = re.sub(spelling, typed, message)
    return message
