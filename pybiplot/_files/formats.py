"""A file's first bytes say which kind it is, since file names often lie."""

import bz2
import gzip
import io
import lzma
import re
import tarfile
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from pybiplot._errors import DataError, listed
from pybiplot._files import limits
from pybiplot._files.artifact import Kind, is_artifact, payload
from pybiplot._files.cells import count_bytes

_PACKINGS: dict[bytes, Any] = {rb"\x1f\x8b": gzip, rb"BZh\d1AY&SY": bz2, rb"\xfd7zXZ\0": lzma}
_SIGNATURES = {
    rb"\x89HDF\r\n": "BIOM",
    rb"PK\x03\x04|\xd0\xcf\x11\xe0": "Excel",
    rb"PAR1\x15": "Parquet",
    rb"ARROW1\0\0": "Feather",
    rb"\$FL[23]@\(#\)": "SPSS",
    rb"<stata_dta>": "Stata",
}
_FOREIGN = {
    rb"%pdf-": "a PDF document",
    rb"<(!doctype html|html|table)": "a web page",
    rb"<\?xml": "XML",
    rb"\{\\rtf": "rich text",
    rb"(\[&[ru]\]\s*)?(\({3}|\(+[^\s)]*:[\d.e-]+,)": "a Newick tree (for tree= or --tree)",
    rb'\{\s*"|\[\s*\{': "JSON",
    rb"(rd[xab][23]\n)?[xb]\n\0|rda[23]\n": "R objects (.rds or .RData; use R's write.csv)",
}
_BLOCK = 2**20
_BEST_GZIP_RATIO = 1032
READABLE = "Save the table as CSV, TSV, Excel, ODS, Parquet, Feather, SPSS, Stata or BIOM."


@contextmanager
def library_errors(kind: str) -> Iterator[None]:
    """Turn whatever a library raises on a damaged file into a DataError."""
    try:
        yield
    except (DataError, ImportError, MemoryError, Warning, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # which a panic in Rust is
        raise DataError(
            f"It is damaged, protected by a password, or not the {kind} file that it seems to be "
            f"({error}). {READABLE}"
        ) from error


def contents(path: Path, wanted: tuple[Kind, ...] = ()) -> bytes:
    """Return the file's bytes: unpacked, and of an archive those of its one file.

    A QIIME 2 artifact stays whole, unless some kinds are `wanted`: it then gives its data.
    """
    if path.is_dir():
        raise DataError("It is a folder. Name one file.")
    limits.check_bytes(path.stat().st_size)
    with path.open("rb") as stream:
        data = stream.read() if path.is_file() else _bounded(stream)
    for signature, module in _PACKINGS.items():
        if re.match(signature, data):
            # Gzip ends with the unpacked size, but a file that is cut short ends with noise.
            size = int.from_bytes(data[-4:], "little") if module is gzip else 0
            if size <= _BEST_GZIP_RATIO * len(data):
                limits.check_bytes(size, "It is cut short, or unpacks to")
            with library_errors(module.__name__), module.open(io.BytesIO(data)) as unpacked:
                data = _unpacked(unpacked, None if module is gzip else len(data))
            break
    if data[257:262] == b"ustar" and b"\0" in data[:257]:
        with library_errors("tar"), tarfile.open(fileobj=io.BytesIO(data), mode="r:") as tar:
            return _unpacked(tar.extractfile(_only([m.name for m in tar if m.isfile()], "tar")))
    if is_artifact(data):
        return artifact_data(data, wanted) if wanted else data
    if data.startswith(b"PK\x03\x04"):
        with library_errors("zip or Excel"), zipfile.ZipFile(io.BytesIO(data)) as archive:
            limits.check_bytes(sum(member.file_size for member in archive.infolist()))
            names = archive.namelist()
            if not any(re.search(r"(^|/)(workbook\.(xml|bin)|content\.xml)$", n) for n in names):
                return _unpacked(archive.open(_only(names, "zip")))
    return data


def artifact_data(data: bytes, wanted: tuple[Kind, ...]) -> bytes:
    """Return the data file of a QIIME 2 artifact, which must be of one of the `wanted` kinds."""
    with library_errors("QIIME 2"):
        return payload(data, wanted)


def _only(names: list[str], kind: str) -> str:
    files = [name for name in names if not re.search(r"/$|(^|/)(\.[^/]|__MACOSX/)", name)]
    if len(files) != 1:
        raise DataError(
            f"It is a {kind} archive of {listed(files) or 'no file'}. Unpack the table."
        )
    return files[0]


def _bounded(stream: Any) -> bytes:
    """A pipe has no size to check beforehand."""
    kept = io.BytesIO()
    while block := stream.read(_BLOCK):
        limits.check_bytes(kept.tell() + len(block))
        kept.write(block)
    return kept.getvalue()


def _unpacked(stream: Any, packed: int | None = None) -> bytes:
    """Return the stream's bytes. A long one is first measured, and meanwhile takes no memory."""
    limits.check_bytes(len(start := stream.read(limits.ANY_PACKING)))
    size, cells, block = 0, 0, start if len(start) == limits.ANY_PACKING else b""
    while block:
        limits.check_bytes(size := size + len(block))
        limits.check_packing(packed, size)
        limits.check_cells(cells := cells + count_bytes(block, b",;\t\n"))
        block = stream.read(_BLOCK)
    if size > len(start):
        stream.seek(0)
        return stream.read()
    return start


def format_of(data: bytes, path: Path) -> str:
    """Return "text", "Excel", "Parquet", "Feather", "SPSS", "Stata", "BIOM" or "QIIME 2"."""
    if is_artifact(data):
        return "QIIME 2"
    for signature, kind in _SIGNATURES.items():
        if re.match(signature, data):
            return kind
    if ".dta" in map(str.lower, path.suffixes) and b"\0" in data[:200]:
        return "Stata"  # before version 13, these have no signature
    start = data[:200].removeprefix(b"\xef\xbb\xbf").lower().lstrip()
    if start.startswith(b"{") and (b"Biological Observation" in data or b'"matrix_type"' in data):
        return "BIOM"
    for signature, what in _FOREIGN.items():
        if re.match(signature, start):
            raise DataError(f"It holds {what}, not a table. {READABLE}")
    return "text"
