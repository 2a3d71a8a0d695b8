"""Values become a JSON document with one buffer of arrays, and come back from it."""

import hashlib
import json
import math
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from pybiplot._arrays import Array, making_many
from pybiplot._errors import DataError, quoted
from pybiplot._saved.archive import altered, check_size, read_archive, write_archive
from pybiplot._saved.fields import Record
from pybiplot._saved.labels import MAKERS, parts_of

_DTYPES = (
    "bool",
    "float32",
    "float64",
    *(f"{u}int{n}" for u in ("", "u") for n in (8, 16, 32, 64)),
)


def write_document(path: Path, value: Any, records: Mapping[str, Record]) -> None:
    writer = _Writer(records)
    with making_many():
        document = json.dumps(writer.written(value), allow_nan=False, separators=(",", ":"))
    write_archive(path, document.encode(), writer.arrays)


class _Writer:
    def __init__(self, records: Mapping[str, Record]) -> None:
        self._records = records
        self._names = {kind: name for name, own in records.items() for kind in own.classes}
        self._numbered: dict[int, tuple[int, Any]] = {}  # records by their ids, kept alive
        self.arrays = bytearray()
        self._offsets: dict[bytes, int] = {}  # by their digests, so that equal arrays share one

    def written(self, value: Any) -> Any:
        if isinstance(value, np.generic):
            value = pd.Index([value])[0] if value.dtype.kind in "mM" else value.item()
        if value is None or isinstance(value, int | str):
            return value
        if isinstance(value, float) and math.isfinite(value):
            return value
        if isinstance(value, list):
            return list(map(self.written, value))
        if id(value) in self._numbered:
            return {"same": [self._numbered[id(value)][0]]}
        if name := self._names.get(type(value)):
            record = self._records[name]
            fields = {field: self.written(own) for field, own in record.fields_of(value).items()}
            if record.shared:
                self._numbered[id(value)] = len(self._numbered), value
            return {name: fields}
        if isinstance(value, np.ndarray) and value.dtype.kind in "biuf":
            return {"array": self._stored(value)}
        if sparse.issparse(value):
            own = sparse.csr_array(value)
            return {"sparse": self.written([*own.shape, own.data, own.indices, own.indptr])}
        if parts := parts_of(value):
            return {parts[0]: self.written(parts[1])}
        raise DataError(
            f"The fit cannot be saved, because the format has no type for {quoted(value)}, a "
            f"{type(value).__name__}. Convert such labels to text, numbers, dates or tuples."
        )

    def _stored(self, array: Array) -> list[Any]:
        cells = array.astype(array.dtype.newbyteorder("<"), copy=False).tobytes()
        offset = self._offsets.setdefault(hashlib.sha256(cells).digest(), len(self.arrays))
        if offset == len(self.arrays):
            self.arrays += cells + bytes(-len(cells) % 8)
        return [array.dtype.name, [*array.shape], offset]


def read_document(path: Path, records: Mapping[str, Record]) -> Any:
    document, arrays = read_archive(path)

    def array(dtype: str, shape: list[int], offset: int) -> Array:
        if dtype not in _DTYPES or not all(type(n) is int and n >= 0 for n in shape):
            raise ValueError("its dtype or shape is not valid")
        own = np.dtype(dtype).newbyteorder("<")
        check_size(path, min(math.prod(max(n, 1) for n in shape), 1e18) * own.itemsize)
        return np.frombuffer(arrays, own, math.prod(shape), offset).reshape(shape)

    def matrix(rows: int, columns: int, *layout: Array) -> sparse.csr_array:
        check_size(path, 8 * min(columns, 1e18))
        made = sparse.csr_array(layout, shape=(rows, columns))
        made.check_format(full_check=True)  # SciPy trusts the indices from here on
        return made

    numbered: list[Any] = []
    makers = MAKERS.copy()
    makers.update(array=array, sparse=matrix, same=numbered.__getitem__)

    def restored(value: Any) -> Any:
        if isinstance(value, list):
            return list(map(restored, value))
        if not isinstance(value, dict):
            return value
        [(name, content)] = value.items()
        if name not in records and name not in makers:
            raise altered(path, f"the format has no type {quoted(name)}")
        is_record = name in records
        parts = {k: restored(own) for k, own in content.items()} if is_record else restored(content)
        try:
            made = records[name].restored(parts) if is_record else makers[name](*parts)
        except DataError:
            raise
        except Exception as error:  # whatever a library makes of parts that do not fit
            raise altered(path, f'a "{name}" in it is not valid, as {error}') from None
        if is_record and records[name].shared:
            numbered.append(made)
        return made

    try:
        with making_many():
            return restored(json.loads(document))
    except DataError:
        raise
    except (AttributeError, RecursionError, ValueError):
        raise altered(path, "its document does not follow the format") from None
