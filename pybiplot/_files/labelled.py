"""SPSS and Stata files store their own types, and labels for their codes."""

import io
import re
from collections import Counter
from collections.abc import Mapping
from contextlib import suppress
from functools import partial
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from pybiplot._errors import Notes, listed, mention
from pybiplot._extras import require
from pybiplot._files import limits
from pybiplot._files.formats import library_errors
from pybiplot._files.notation import Notation
from pybiplot._files.question_texts import question_texts
from pybiplot._frames.non_answers import (
    FileCodes,
    by_value,
    code_in_words,
    is_doubt,
    keep_file_codes,
    spelled_as_non_answers,
)
from pybiplot._frames.printed_names import keep_names

_SPSS_DATES = re.compile(r"[AEJS]?DATE|DATETIME|YMDHMS|MOYR|QYR|WKYR")
_SPSS_DURATIONS = re.compile(r"[DM]?TIME")
_SPSS_EPOCH = np.datetime64("1582-10-14", "us")
_MOST_SECONDS = 9e12  # that microseconds in 64 bits can count


def read_labelled(
    data: bytes, kind: str, encoding: str | None, notation: Notation, notes: Notes
) -> pd.DataFrame:
    """Return the table of such a file, in which codes that have value labels become categories."""
    frame, about = _with_codes(data, kind, encoding)
    frame = _labelled(notation.masked(frame), about, notation, notes)
    return keep_names(frame, question_texts(about.column_names_to_labels))


def _with_codes(data: bytes, kind: str, encoding: str | None) -> tuple[pd.DataFrame, Any]:
    pyreadstat = require("pyreadstat", "spss", f"Reading {kind} files")
    with library_errors(kind):
        if kind == "Stata":
            _, about = pyreadstat.read_dta(io.BytesIO(data), metadataonly=True, encoding=encoding)
            limits.check_cells(about.number_rows or 0, about.number_columns)
            # Before version 14 a file does not say its encoding, and most programs write UTF-8.
            with suppress(pyreadstat.ReadstatError, UnicodeError):
                return pyreadstat.read_dta(
                    io.BytesIO(data), encoding=encoding or "utf-8", dates_as_pandas_datetime=True
                )
            return pyreadstat.read_dta(
                io.BytesIO(data), encoding=encoding, dates_as_pandas_datetime=True
            )
        read = partial(pyreadstat.read_sav, encoding=encoding, disable_datetime_conversion=True)
        _, about = read(io.BytesIO(data), metadataonly=True, user_missing=True)
        limits.check_cells(about.number_rows or 0, about.number_columns)
        frame, _ = read(io.BytesIO(data))
    for name, form in about.original_variable_types.items():
        dated = _SPSS_DATES.fullmatch(form := form.rstrip("0123456789."))
        if dated or _SPSS_DURATIONS.fullmatch(form):
            seconds = frame[name].to_numpy(dtype=float)
            if not (np.abs(seconds) > _MOST_SECONDS).any():
                times = np.rint(seconds * 1e6).astype("m8[us]")
                frame[name] = _SPSS_EPOCH + times if dated else times
    return frame, about


def _labelled(frame: pd.DataFrame, about: Any, notation: Notation, notes: Notes) -> pd.DataFrame:
    partly, said = [], {}
    for name in frame.columns:
        if pd.api.types.infer_dtype(frame[name]) == "string":
            frame[name] = frame[name].mask(frame[name].str.strip() == "")
        elif pd.api.types.infer_dtype(frame[name]) == "integer":
            frame[name] = pd.to_numeric(frame[name])
        labels, missing = about.variable_value_labels.get(name, {}), notation.missing_values or ()
        if codes := [code for code, label in labels.items() if {code, label.strip()} & {*missing}]:
            frame[name] = frame[name].mask(frame[name].isin(codes))
            labels = {code: label for code, label in labels.items() if code not in codes}
        observed = set(frame[name].dropna())
        spans = [
            *about.missing_ranges.get(name, []),
            *({"lo": c, "hi": c} for c in notation.sentinels),
        ]
        declared = _declared(frame[name], labels, about.missing_ranges.get(name, []))
        said[name] = FileCodes(declared)
        measure, labels = about.variable_measure.get(name), _usable(labels, spans)
        if observed.isdisjoint(labels):
            continue
        if observed <= set(labels) or measure in ("nominal", "ordinal"):
            frame[name] = _categories(frame[name], labels, ordered=measure == "ordinal")
        elif kept := _non_answers(labels, observed):
            said[name] = FileCodes(declared, kept)
        elif not _is_run(observed):  # as a scale is that labels only its ends
            partly.append(name)
    keep_file_codes(frame, said)
    _warn_of_codes(said, partly, notes)
    return frame


def _declared(cells: pd.Series, labels: Mapping[Any, str], spans: list[Any]) -> list[str]:
    """Return in words SPSS's user-missing codes, or those of Stata's .a to .z that have labels."""
    is_text = cells.dtype.kind not in "iuf"
    found = [
        code_in_words(f".{c}", labels[c]) for c in labels if isinstance(c, str) and not is_text
    ]
    for low, high in ((span["lo"], span["hi"]) for span in spans):
        inside = [
            c for c in labels if isinstance(c, str) == isinstance(low, str) and low <= c <= high
        ]
        codes = [low] if low == high else inside
        found += [code_in_words(c, labels.get(c)) for c in codes] or [f"{low:g} to {high:g}"]
    return found


def _non_answers(labels: Mapping[Any, str], observed: set[Any]) -> list[tuple[float, str]]:
    """Return the codes of numbers whose labels say that they are none."""
    spelled = spelled_as_non_answers(labels.values())
    numbers = {c: label for c, label in labels.items() if c in observed and not isinstance(c, str)}
    found = {code: label for code, label in numbers.items() if label in spelled}
    if not found or not (rest := observed - set(found)):
        return []
    # A scale's midpoint is a step, and so is a doubt at its foot, as in 0 "Not sure" to 10 "Sure".
    low, high = min(rest), max(rest)
    return [
        (int(code) if code == int(code) else code, label)
        for code, label in found.items()
        if not (low - 1 <= code <= high if is_doubt(label) else 2 * code == low + high)
    ]


def _is_run(values: set[Any]) -> bool:
    return isinstance(low := min(values), Real) and values == {low + k for k in range(len(values))}


def _warn_of_codes(said: Mapping[str, FileCodes], partly: list[str], notes: Notes) -> None:
    if kept := {name: own.kept for name, own in said.items() if own.kept}:
        shown = by_value(
            {name: [code_in_words(*pair) for pair in own] for name, own in kept.items()}
        )
        labels = list(dict.fromkeys(label for own in kept.values() for _, label in own))
        notes.warn(
            f"Only some values of {listed(kept)} have labels, so their codes were kept, even of "
            f"non-answers: {shown}. explore treats those as missing. For any method to do so, pass "
            f"{mention(missing_values=labels)}."
        )
    if partly:
        notes.warn(
            f"Only some values of {listed(partly)} have labels, so their codes were kept. If a "
            f"code such as 99 stands for no answer, list it or its label in "
            f"{mention('missing_values')}."
        )


def _usable(labels: Mapping[Any, str], missing: list[dict[str, Any]]) -> dict[Any, str]:
    """Return the labels but for those of missing codes, which are no step of a scale."""
    spans = [(span["lo"], span["hi"]) for span in missing if not isinstance(span["lo"], str)]
    return {
        code: label
        for code, label in labels.items()
        if isinstance(code, str) or not any(low <= code <= high for low, high in spans)
    }


def _categories(codes: pd.Series, labels: Mapping[Any, str], ordered: bool) -> pd.Categorical:
    """Return them in the order of the codes. An unused label between used ones keeps its gap."""
    observed = set(codes.dropna())
    low, high = min(observed), max(observed)
    comparable = (code for code in labels if isinstance(code, str) == isinstance(low, str))
    levels = sorted(observed | {code for code in comparable if low <= code <= high})
    plain = [level if isinstance(level, str) else f"{level:.15g}" for level in levels]
    names = [labels.get(level) or text for level, text in zip(levels, plain, strict=True)]
    uses = Counter(names)
    names = [n if uses[n] == 1 else f"{n} ({text})" for n, text in zip(names, plain, strict=True)]
    return pd.Categorical(codes, levels, ordered=ordered).rename_categories(names)
