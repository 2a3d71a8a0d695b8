"""Flags become a method's options, and options in messages become flags."""

import contextlib
import re
import shlex
from argparse import Namespace
from collections.abc import Collection
from typing import Any

import pandas as pd

from pybiplot._cli.survey import SURVEY_FLAGS, survey_options
from pybiplot._design.labels import is_name
from pybiplot._design.per_row import combinations
from pybiplot._design.permutations import Permutations
from pybiplot._errors import DataError, Mention, quoted
from pybiplot._files.atomic import as_path
from pybiplot._files.reading import FILE_OPTIONS
from pybiplot._methods.table import METHODS

_WORDS = {"none": None, "true": True, "false": False}
_IN_DOUBLE_QUOTES = re.compile(r"[.,]|[\w /]*'[\w /']*")  # as any shell reads "Don't know"
_WITH_FLAGS = {
    "groups": "--groups",
    "metrics": "--metric",
    "formula": "--formula",
    "explanatory": "--metadata",
    "blocks": "--block",
    "n_clusters": "--clusters",
    "tree": "--tree",
    "taxonomy": "--taxonomy",
    "depth": "--rarefy",
}
_NAMING_COLUMNS = ("row_weights", "strata", "plots", "supplementary", "rows", "columns", "values")
_NAMING_LABELS = ("supplementary_rows", "subset")


def named_words(flags: Namespace) -> set[str]:
    metrics = {text.rpartition("=")[0] for text in flags.metric}
    blocks = {word for text in flags.block for word in re.split("[=,:]", text)[1:]}
    terms = {w.strip("`") for w in re.findall(r"`[^`]*`|[\w.]+", flags.formula or "")}
    values = {text.partition("=")[2] for text in (*flags.option, *flags.plot)}
    design = {name for key in SURVEY_FLAGS if (name := getattr(flags, key)) is not None}
    return metrics | blocks | terms | values | design


def method_options(
    flags: Namespace, valid: Collection[str], frame: pd.DataFrame, metadata: pd.DataFrame
) -> dict[str, Any]:
    """Return the options. One that takes a value per row may name a column of the metadata."""
    if flags.tree is not None and "tree" not in valid:
        takers = ", ".join(name for name in METHODS if "tree" in METHODS[name].options)
        raise DataError(f"--tree is for the methods {takers}, not {flags.method}.")
    free = [name for name in valid if name not in _WITH_FLAGS]
    if "permutations" in valid:
        free.append("within")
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
        is_column = name in _NAMING_COLUMNS + _NAMING_LABELS and value in (*frame, *metadata)
        several = not is_column and all(word in (*frame, *metadata) for word in value.split(","))
        if name == "supplementary" and several:
            raise DataError(f"--option takes one value. Repeat it for each of {quoted(value)}.")
        values.setdefault(name, []).append(value if is_label or is_column else typed_value(value))
    options: dict[str, Any] = {name: own if own[1:] else own[0] for name, own in values.items()}
    if flags.metric:
        if "metrics" not in valid:
            takers = ", ".join(name for name in METHODS if "metrics" in METHODS[name].options)
            raise DataError(f"--metric is for the methods {takers}, not {flags.method}.")
        options["metrics"] = _metrics(flags.metric)
    if flags.tree is not None:
        options["tree"] = as_path(flags.tree)
    if "groups" in valid:
        if flags.groups is None:
            raise DataError(f"{flags.method} compares groups. Name their column with --groups.")
        options["groups"] = flags.groups
    if "blocks" in valid:
        options["blocks"] = _blocks(flags.block, list(frame.columns))
    elif flags.block:
        raise DataError(f"--block is for the method mfa, not {flags.method}.")
    # A constrained method finds its own strata and plots.
    per_row = {"row_weights", *(() if "explanatory" in valid else ("groups", "strata", "plots"))}
    for name in options.keys() & per_row:
        wanted = options[name] if isinstance(options[name], list) else [options[name]]
        if all(is_name(each, {*metadata, *frame}) for each in wanted) and set(wanted) - set(frame):
            options[name] = combinations([frame.get(each, metadata.get(each)) for each in wanted])
    within = options.pop("within", None)
    if within is not None:
        count = options.get("permutations", 9999 if flags.method == "aod" else 999)
        options["permutations"] = Permutations(count, within=within)
    return options | survey_options(flags, valid, options, frame, metadata)


def typed_value(text: str) -> Any:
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


def _blocks(given: list[str], names: list[Any]) -> dict[str, list[Any]]:
    """Return the columns of each --block. A name that is given again adds to its block."""
    form, blocks = "--block NAME=COL,COL or NAME=FIRST:LAST", dict[str, list[Any]]()
    if not given:
        raise DataError(f"mfa needs blocks. Give each one as {form}.")
    for text in given:
        name, _, words = text.partition("=")
        if not (name and words):
            raise DataError(f"Give a block as {form}; got {quoted(text)}.")
        for word in [words] if words in names else words.split(","):
            columns, ends = [word], word.partition(":")[::2]
            if word not in names and all(end in names for end in ends):
                first, last = sorted(map(names.index, ends))
                columns = names[first : last + 1]
            blocks.setdefault(name, []).extend(columns)
    return blocks


def in_flags(error: Exception | str, options: Collection[str]) -> str:
    """Return a message with its advice spelled as it is typed on the command line."""
    pieces = getattr(error, "_pieces", [str(error)])
    return "".join(piece if isinstance(piece, str) else _flag(piece, options) for piece in pieces)


def _flag(mentioned: Mention, options: Collection[str]) -> str:
    text, name, values = mentioned
    words = [f'"{own}"' if _IN_DOUBLE_QUOTES.fullmatch(own) else shlex.quote(own) for own in values]
    if name == "header" and values == ["False"]:
        return "--no-header"
    if name == "survey":
        return "--weights COL, with any --strata and --psu"
    if name is None or name in (*FILE_OPTIONS, "index", "drop", "categorical", *_WITH_FLAGS):
        flag = _WITH_FLAGS.get(name or "", f"--{(name or 'method').replace('_', '-')}")
        return " ".join([flag] if name == "header" else [flag, *words])
    if name in _NAMING_COLUMNS and text.endswith("="):
        return f"--option {name}=COL"
    typed = " ".join(f"--option {name}={word}" for word in words)
    return typed if typed and name in options else text
