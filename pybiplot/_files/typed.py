"""Parquet, SPSS and Stata files store their own types."""

import io
from collections import Counter
from collections.abc import Mapping
from typing import Any

import pandas as pd

from pybiplot._errors import Notes, listed
from pybiplot._extras import require
from pybiplot._files import limits
from pybiplot._files.formats import library_errors


def read_parquet(data: bytes) -> pd.DataFrame:
    parquet = require("pyarrow.parquet", "parquet", "Reading a Parquet file")
    with library_errors("Parquet"):
        file = parquet.ParquetFile(io.BytesIO(data))
        limits.check_cells(file.metadata.num_rows, file.metadata.num_columns)
        return file.read().to_pandas()


def read_labelled(data: bytes, kind: str, encoding: str | None, notes: Notes) -> pd.DataFrame:
    """Read an SPSS or Stata file, in which codes that have value labels become categories."""
    pyreadstat = require("pyreadstat", "spss", f"Reading {kind} files")
    read = pyreadstat.read_sav if kind == "SPSS" else pyreadstat.read_dta
    with library_errors(kind):
        _, about = read(io.BytesIO(data), metadataonly=True, encoding=encoding)
        limits.check_cells(about.number_rows or 0, about.number_columns)
        frame, about = read(io.BytesIO(data), encoding=encoding, dates_as_pandas_datetime=True)
    partly = []
    for name in frame.columns:
        if pd.api.types.infer_dtype(frame[name]) == "string":
            frame[name] = frame[name].mask(frame[name].str.strip() == "")
        elif pd.api.types.infer_dtype(frame[name]) == "integer":
            frame[name] = pd.to_numeric(frame[name])
        labels, observed = about.variable_value_labels.get(name, {}), set(frame[name].dropna())
        measure = about.variable_measure.get(name)
        if observed.isdisjoint(labels):
            continue
        if observed <= set(labels) or measure in ("nominal", "ordinal"):
            frame[name] = _categories(frame[name], labels, ordered=measure == "ordinal")
        else:
            partly.append(name)
    if partly:
        notes.warn(
            f"Only some values of {listed(partly)} have labels, so their codes were kept. If a "
            "code such as 99 stands for no answer, declare it missing in the file."
        )
    return frame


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
