"""BIOM tables, as the specifications at biom-format.org have them: 1.0 in JSON, and 2.1 in HDF5.

Both hold features ("observations") by samples, which are turned over here.
"""

import io
import json
import math
import re
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy import sparse

from pybiplot._arrays import EXACT_INTEGERS, making_many
from pybiplot._errors import DataError, listed
from pybiplot._extras import require
from pybiplot._files import limits
from pybiplot._files.cells import as_labels
from pybiplot._files.formats import READABLE, library_errors
from pybiplot._frames.intake import labelled_frame
from pybiplot._frames.lineages import rank_of
from pybiplot._frames.taxonomy import LINEAGE_COLUMN, ReadOnly, as_taxonomy
from pybiplot._matrices import stored

_DATA_START, _DATA_END = re.compile(rb'"data"\s*:\s*(?=\[\s*\[)'), re.compile(rb"\]\s*\]")
_NUMBER = re.compile(r"-?(0|[1-9]\d{0,14})(\.\d+)?")
_BYTES_PER_TEXT = 100  # that a string takes in Python, at least


class _Axis(NamedTuple):
    ids: list[str]
    metadata: dict[str, list[Any]]  # each field's values, in the order of the ids


@making_many()
def read_biom(data: bytes) -> pd.DataFrame:
    """Return the samples by features, with the taxonomy and any other metadata in the attrs."""
    with library_errors("BIOM"):
        cells, features, samples = _hdf5(data) if data.startswith(b"\x89HDF") else _json(data)
        if not all(cells.shape):
            raise DataError("It is empty: {1} samples and {0} features.".format(*cells.shape))
        for noun, axis in (("features", features), ("samples", samples)):
            if len(repeated := (ids := pd.Index(axis.ids))[ids.duplicated()].unique()):
                raise DataError(f"Its {noun} must have distinct ids, but {listed(repeated)} recur.")
        values = stored(cells)
        if (np.abs(values) < EXACT_INTEGERS).all() and (values == values.round()).all():
            cells = cells.astype(np.int64)
        frame = labelled_frame(cells.T, as_labels(samples.ids), pd.Index(features.ids))
        attrs = {
            "taxonomy": _taken_taxonomy(features),
            "sample_metadata": _by_field(samples, frame.index),
            "feature_metadata": _by_field(features, frame.columns),
        }
    frame.attrs = {key: own for key, own in attrs.items() if any(own.values())}
    return frame


def _taken_taxonomy(features: _Axis) -> ReadOnly:
    """Take it out of the metadata: a field of lineages, or else several that are ranks."""
    fields = features.metadata
    whole = [name for name in fields if LINEAGE_COLUMN.fullmatch(name)]
    ranks = [name for name in fields if rank_of(name) is not None]
    if not whole and len(ranks) < 2:
        return ReadOnly()
    taken = {name: fields.pop(name) for name in whole[:1] or ranks}
    return as_taxonomy(pd.DataFrame(taken, features.ids))


def _by_field(axis: _Axis, labels: pd.Index) -> ReadOnly:
    return ReadOnly(
        (name, dict(zip(labels.tolist(), _typed(values), strict=True)))
        for name, values in axis.metadata.items()
    )


def _typed(values: list[Any]) -> list[Any]:
    """Return a field with None for its blanks. BIOM's tools store numbers as text too."""
    values = [None if value in ("", "NA") else value for value in values]
    if all(value is None or _NUMBER.fullmatch(str(value)) for value in values):
        return [None if value is None else json.loads(str(value)) for value in values]
    return values


def _check_shape(shape: Any, features: _Axis, samples: _Axis) -> tuple[int, int]:
    if tuple(map(int, shape)) != (found := (len(features.ids), len(samples.ids))):
        raise DataError(
            f"It declares {int(shape[0]):,} features and {int(shape[1]):,} samples, but names "
            f"{found[0]:,} and {found[1]:,}. Write it again."
        )
    return found


def _json(data: bytes) -> tuple[Any, _Axis, _Axis]:
    table, entries = _parsed(data)
    features, samples = (
        _Axis(
            [str(each["id"]) for each in own], _fields([each.get("metadata") for each in own], axis)
        )
        for axis, own in (("observation", table["rows"]), ("sample", table["columns"]))
    )
    shape = _check_shape(table["shape"], features, samples)
    if table["matrix_type"].lower() == "dense":
        if entries.ndim == 2 and entries.shape != shape:
            raise ValueError("its data are not of the declared shape")
        return entries.reshape(shape), features, samples
    rows, columns, cells = entries.T if entries.size else np.empty((3, 0))
    if (rows % 1).any() or (columns % 1).any():
        raise ValueError("a cell's row or column is no whole number")
    places = rows.astype(np.int64), columns.astype(np.int64)
    return sparse.csr_array((cells, places), shape), features, samples


def _parsed(data: bytes) -> tuple[dict[str, Any], np.ndarray]:
    """Return the document and its "data", which as Python's lists would take 150 bytes a cell."""
    if (start := _DATA_START.search(data)) and (end := _DATA_END.search(data, start.end())):
        table = json.loads(data[: start.end()] + b"null" + data[end.end() :])
        if table["data"] is None:  # or else those were some field's of that name
            if table.get("matrix_element_type") in ("unicode", "str"):
                raise DataError("Its cells are text, not counts. Write it with numbers.")
            text = data[start.end() : end.start()].translate(None, b"[ \t\r\n")
            lines = io.BytesIO(text.replace(b"],", b"\n") or b"0,0,0")
            return table, np.loadtxt(lines, delimiter=",", ndmin=2)
    table = json.loads(data)
    return table, np.array(table["data"], dtype=float)


def _fields(records: list[Any], axis: str) -> dict[str, list[Any]]:
    """Return the values by field. R's make_biom writes a bare list of them, with no names."""

    def named(record: Any) -> Mapping[str, Any]:
        if not record or isinstance(record, Mapping):
            return record or {}
        if axis == "observation":
            return {"taxonomy": record}
        return {f"field {k}": value for k, value in enumerate(np.ravel(record).tolist(), 1)}

    records = list(map(named, records))
    names = dict.fromkeys(name for record in records for name in record)
    return {name: [record.get(name) for record in records] for name in names}


def _hdf5(data: bytes) -> tuple[Any, _Axis, _Axis]:
    h5py = require("h5py", "biom", "Reading BIOM 2 or a QIIME 2 feature table")
    with h5py.File(io.BytesIO(data)) as file:
        if not {"observation", "sample"} <= set(file):
            raise DataError(
                "It is HDF5, but no BIOM table. If it is AnnData's (.h5ad), load it with anndata "
                f"and pass that to a method. {READABLE}"
            )
        members = _Members(h5py, file)
        features, samples = members.axis("observation"), members.axis("sample")
        shape = _check_shape(file.attrs["shape"], features, samples)
        parts = (members.read(f"observation/matrix/{n}") for n in ("data", "indices", "indptr"))
        cells = sparse.csr_array(tuple(parts), shape, dtype=float)
    cells.check_format()  # SciPy would follow a wrong index out of its arrays
    return cells, features, samples


class _Members:
    """It reads the datasets of an HDF5 file, but none that lies outside it or passes the limit."""

    def __init__(self, h5py: Any, file: Any) -> None:
        self._h5py, self._file, self._bytes = h5py, file, 0

    def axis(self, name: str) -> _Axis:
        ids, path = list(map(str, self.read(f"{name}/ids").tolist())), f"{name}/metadata"
        if "metadata" not in list(self._member(name)):
            return _Axis(ids, {})
        if isinstance(fields := self._member(path), self._h5py.Dataset):  # JSON, in BIOM 2.0
            return _Axis(ids, _fields(json.loads(self.read(path)[0]) or [], name))
        values = {n.replace("@@SLASH@@", "/"): self.read(f"{path}/{n}").tolist() for n in fields}
        return _Axis(ids, values)

    def read(self, path: str) -> np.ndarray:
        dataset = self._member(path)
        if dataset.is_virtual or dataset.external:
            raise _elsewhere(path)
        is_text = bool(self._h5py.check_string_dtype(dataset.dtype))
        count = max(dataset.size, math.prod(dataset.chunks or ()))
        self._bytes += count * (max(dataset.dtype.itemsize, 8) + _BYTES_PER_TEXT * is_text)
        limits.check_bytes(self._bytes, "It unpacks to")
        return np.asarray((dataset.asstr("utf-8") if is_text else dataset)[()])

    def _member(self, path: str) -> Any:
        member = self._file
        for name in path.split("/"):
            link = member.get(name, getlink=True)
            if not isinstance(link, self._h5py.HardLink | None):
                raise _elsewhere(path)
            member = member[name]
        return member


def _elsewhere(path: str) -> DataError:
    return DataError(
        f"Its {path} is a link, which may lead to another file, and is not followed. Write the "
        "table as one whole file, as `biom convert` does."
    )
