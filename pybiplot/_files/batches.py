"""A table too long for memory is read from Parquet, and written, a batch of rows at a time."""

import re
from collections.abc import Iterable, Iterator
from itertools import chain
from pathlib import Path

import pandas as pd
import pyarrow as pa

from pybiplot._errors import DataError
from pybiplot._files.atomic import replacing
from pybiplot._files.formats import library_errors
from pybiplot._files.writing import write_csv, write_workbook

TEXTS = (".csv", ".tsv")
SUFFIXES = (*TEXTS, ".parquet", ".xlsx")
_BUFFER = 1 << 20  # bytes; without one, Arrow reads a whole row group at once


def is_parquet(path: Path) -> bool:
    """Return whether it is a Parquet file, or a folder, which can only be one of such files."""
    if not path.is_file():
        return path.is_dir()
    with path.open("rb") as stream:
        return stream.read(5) == b"PAR1\x15"


def parquet_batches(path: Path, most_rows: int, most_cells: int) -> Iterator[pa.Table]:
    """Yield the rows in order. In a folder, a subfolder such as year=2024 gives a column."""
    from pyarrow import dataset, parquet

    try:
        with library_errors("Parquet"):
            whole = dataset.dataset(path, format="parquet", partitioning="hive")
            files = sorted(whole.get_fragments(), key=lambda file: _natural_order(file.path))
            schemas = [whole.schema, *(file.physical_schema for file in files)]
            schema = pa.unify_schemas(schemas, promote_options="permissive")
            size = max(1, min(most_rows, most_cells // max(1, len(schema))))
            for file in files:
                keys = dataset.get_partition_keys(file.partition_expression)
                with parquet.ParquetFile(file.path, buffer_size=_BUFFER, pre_buffer=False) as own:
                    for batch in own.iter_batches(size, use_threads=False):
                        found = dict(zip(batch.schema.names, batch.columns, strict=True))
                        columns = [
                            found[f.name].cast(f.type)
                            if f.name in found
                            else pa.repeat(pa.scalar(keys.get(f.name), f.type), len(batch))
                            for f in schema
                        ]
                        yield pa.table(columns, schema=schema)
    except DataError as error:
        raise DataError(f"Cannot read {path}. {error}") from error.__cause__


def _natural_order(name: str) -> str:
    """Return a key under which part.2 comes before part.10."""
    return re.sub(r"\d+", lambda digits: digits[0].zfill(20), name)


def write_batches(batches: Iterable[pa.Table], path: Path, decimal: str) -> None:
    """Write them as one table, in the format that the suffix names."""
    batches, suffix = iter(batches), path.suffix.lower()
    with replacing(path) as scratch:
        if suffix == ".parquet":
            from pyarrow import parquet

            first = next(batches)
            # A dictionary of floats is slow to build, and seldom any smaller.
            coded = [field.name for field in first.schema if not pa.types.is_floating(field.type)]
            with parquet.ParquetWriter(scratch, first.schema, use_dictionary=coded) as writer:
                for batch in chain([first], batches):
                    writer.write_table(batch)
        elif suffix == ".xlsx":
            write_workbook({"rows": _as_cells(pa.concat_tables(batches))}, scratch)
        else:
            separator = "\t" if suffix == ".tsv" else ";" if decimal == "," else ","
            for batch in batches:
                write_csv(_as_cells(batch), scratch, separator, decimal, scratch.exists())


def _as_cells(table: pa.Table) -> pd.DataFrame:
    """Return all its columns, of which integers stay whole beside a gap."""
    return table.to_pandas(ignore_metadata=True, integer_object_nulls=True)
