"""Parquet and Feather files keep their types.

Arrow reads only text back from Parquet as categories. The others are named in the "pandas"
metadata, which pandas' developer guide specifies in "Storing pandas DataFrame objects in Apache
Parquet format".
"""

import io
import json
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from pybiplot._arrays import EXACT_INTEGERS
from pybiplot._errors import Notes, listed
from pybiplot._extras import require
from pybiplot._files import limits
from pybiplot._files.formats import library_errors
from pybiplot._files.notation import Notation
from pybiplot._frames.intake import with_quick_labels

_NULLABLE = {
    pa.bool_(): pd.BooleanDtype(),
    pa.int64(): pd.Int64Dtype(),
    pa.uint64(): pd.UInt64Dtype(),
}


def read_columnar(data: bytes, kind: str, notation: Notation, notes: Notes) -> pd.DataFrame:
    """Return the table of a Parquet or Feather file."""
    with library_errors(kind):
        table = _parquet(data) if kind == "Parquet" else _feather(data)
        frame, about = table.to_pandas(), table.schema.pandas_metadata or {}
        # Older versions of Arrow leave the attrs to pandas' own reader.
        frame.attrs |= json.loads((table.schema.metadata or {}).get(b"PANDAS_ATTRS", "{}"))
        frame = with_quick_labels(frame)
        indexed = about.get("index_columns", [])
        fields = [k for k, name in enumerate(table.column_names) if name not in indexed]
        declared = {
            column.get("field_name"): column["metadata"] or {}
            for column in about.get("columns", [])
            if column.get("pandas_type") == "categorical"
        }
        uncoded, narrowed = {}, []
        for position, (k, dtype) in enumerate(zip(fields, frame.dtypes, strict=True)):
            if isinstance(dtype, np.dtype) and _needs_nullable(cells := table.column(k)):
                frame.isetitem(position, cells.to_pandas(types_mapper=_NULLABLE.get).array)
            if dtype != "category" and (name := table.field(k).name) in declared:
                uncoded[position] = declared[name]
        for position, levels in uncoded.items():
            column = _as_declared(frame.iloc[:, position], bool(levels.get("ordered")))
            frame.isetitem(position, column)
            narrowed += [frame.columns[position]] if _lost_a_step(column, levels) else []
    if narrowed:
        notes.warn(
            f"Parquet does not store the unused levels of {listed(narrowed)}, so the scale has "
            "lost those steps. Restore them with cat.set_categories, or save the table as Feather."
        )
    return notation.masked(frame)


def _parquet(data: bytes) -> pa.Table:
    parquet = require("pyarrow.parquet", "parquet", "Reading Parquet")  # some builds lack it
    file = parquet.ParquetFile(io.BytesIO(data))
    limits.check_cells(file.metadata.num_rows, file.metadata.num_columns)
    return file.read()


def _feather(data: bytes) -> pa.Table:
    file = pa.ipc.open_file(data)
    if file.num_record_batches:  # all but the last of which are equally long
        full = file.get_batch(0).num_rows * max(file.num_record_batches - 1, 1)
        limits.check_cells(full, len(file.schema))
    return file.read_all()


def _needs_nullable(cells: pa.ChunkedArray) -> bool:
    """Return whether gaps would make objects of booleans, or floats that merge large integers."""
    if cells.type not in _NULLABLE or not 0 < cells.null_count < len(cells):
        return False
    ends = pc.min_max(cells).as_py().values()
    return cells.type == pa.bool_() or max(map(abs, ends)) >= EXACT_INTEGERS


def _as_declared(column: pd.Series, ordered: bool) -> Any:
    """Return categories in rising order, which are integers again if only gaps made them floats."""
    levels = pd.Categorical(column, ordered=ordered)
    values = levels.categories
    if values.dtype.kind == "f" and column.hasnans and (values % 1 == 0).all():
        return levels.rename_categories(values.astype("int64"))
    return levels


def _lost_a_step(column: pd.Categorical, declared: dict[str, Any]) -> bool:
    levels = column.categories
    if not column.ordered or len(levels) >= declared.get("num_categories", 0):
        return False
    return levels.dtype.kind in "iuf" and len(set(np.diff(levels))) > 1
