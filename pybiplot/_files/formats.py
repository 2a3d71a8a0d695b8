"""A file's first bytes say which kind it is, since file names often lie."""

import gzip
import io
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from pybiplot._errors import DataError
from pybiplot._files import limits

_SIGNATURES = {
    b"PK\x03\x04": "xlsx",
    b"\xd0\xcf\x11\xe0": "xls",
    b"PAR1\x15": "Parquet",
    b"$FL2@(#)": "SPSS",
    b"$FL3@(#)": "SPSS",
    b"<stata_dta>": "Stata",
}
_FOREIGN = {
    b"%pdf-": "a PDF document",
    b"<!doctype html": "a web page",
    b"<html": "a web page",
    b"<table": "a web page",
    b"<?xml": "XML",
    b"{\\rtf": "rich text",
    b'{"': "JSON",
    b"[{": "JSON",
}
_BLOCK = 2**24
_BEST_GZIP_RATIO = 1032
READABLE = "Save the table as CSV, TSV, Excel, Parquet, SPSS or Stata."


@contextmanager
def library_errors(kind: str) -> Iterator[None]:
    """Turn whatever a library raises on a damaged file into a DataError."""
    try:
        yield
    except (DataError, ImportError, MemoryError, Warning):
        raise
    except Exception as error:
        raise DataError(
            f"It is damaged, protected by a password, or not the {kind} file that it seems to be "
            f"({error}). {READABLE}"
        ) from error


def contents(path: Path) -> bytes:
    """Return the file's bytes, unpacked if it is gzipped."""
    if path.is_dir():
        raise DataError("It is a folder. Name one file.")
    limits.check_bytes(path.stat().st_size)
    with path.open("rb") as stream:
        data = _bounded(stream)
    if data.startswith(b"\x1f\x8b"):
        with library_errors("gzip"), gzip.GzipFile(fileobj=io.BytesIO(data)) as unpacked:
            _check_stated_size(data)
            data = _bounded(unpacked)
    return data


def _check_stated_size(packed: bytes) -> None:
    """Gzip ends with the unpacked size, but a file that is cut short ends with noise."""
    size = int.from_bytes(packed[-4:], "little")
    if size <= _BEST_GZIP_RATIO * len(packed):
        limits.check_bytes(size, "It is cut short, or unpacks to")


def _bounded(stream: io.BufferedIOBase) -> bytes:
    """Pipes and packed files may hold more than their size says."""
    kept = io.BytesIO()
    while block := stream.read(_BLOCK):
        limits.check_bytes(kept.tell() + len(block))
        kept.write(block)
    return kept.getvalue()


def format_of(data: bytes, path: Path) -> str:
    """Return one of "text", "xlsx", "xls", "Parquet", "SPSS" and "Stata"."""
    kind = next((kind for start, kind in _SIGNATURES.items() if data.startswith(start)), "text")
    if kind == "xlsx":
        with library_errors("Excel"), zipfile.ZipFile(io.BytesIO(data)) as archive:
            limits.check_bytes(sum(member.file_size for member in archive.infolist()))
            if "xl/workbook.xml" not in archive.namelist():
                raise DataError(f"It is a zip archive, but no .xlsx workbook. {READABLE}")
    if kind != "text":
        return kind
    if ".dta" in map(str.lower, path.suffixes) and b"\0" in data[:200]:
        return "Stata"  # before version 13, these have no signature
    start = data[:200].removeprefix(b"\xef\xbb\xbf").lower()
    for signature, what in _FOREIGN.items():
        if start.lstrip().startswith(signature) or b"".join(start.split()).startswith(signature):
            raise DataError(f"It holds {what}, not a table. {READABLE}")
    return kind
