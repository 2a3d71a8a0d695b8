"""A saved fit is a zip of a header, a JSON document and its arrays, which is checked as a whole."""

import hashlib
import json
import zipfile
import zlib
from pathlib import Path
from typing import Any, BinaryIO

from pybiplot._errors import DataError
from pybiplot._files.atomic import replacing
from pybiplot._memory import check_memory
from pybiplot._version import __version__

FORMAT, VERSION = "pybiplot saved fit", 1
HEADER, DOCUMENT, ARRAYS = "pybiplot.json", "fit.json", "arrays.bin"
_MOST_CELLS = 5e8  # 4 GB
_JSON_GROWTH = 16  # bytes of memory that a byte of JSON may become
_LONGEST_HEADER = 10_000
_NAME_AT = 30  # where a zip has the name of its first member
_ZIP_FAULTS = (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, ValueError)
_CURE = "Copy it again from its source, or save the fit again."


def check_size(path: Path, size: float) -> None:
    """Refuse so many bytes, if they are past the limit."""
    check_memory(f"The saved fit {path}", size / 8, _MOST_CELLS, "Trust only a file of your own.")


def altered(path: Path, how: str) -> DataError:
    return DataError(f"The saved fit {path} was altered or damaged: {how}. {_CURE}")


def write_archive(path: Path, document: bytes, arrays: bytes | bytearray) -> None:
    size, way_out = _JSON_GROWTH * len(document) + len(arrays), "Fit a sample of the rows."
    check_memory("Loading this fit", size / 8, _MOST_CELLS, way_out)
    members = {DOCUMENT: document, ARRAYS: arrays}
    header = {"format": FORMAT, "version": VERSION, "written_by": __version__}
    header["sha256"] = {name: hashlib.sha256(own).hexdigest() for name, own in members.items()}
    with replacing(path) as scratch, zipfile.ZipFile(scratch, "w") as archive:
        for name, own in {HEADER: json.dumps(header).encode(), **members}.items():
            # A ZipInfo has a fixed date, so the same fit gives the same bytes.
            archive.writestr(zipfile.ZipInfo(name), own, zipfile.ZIP_DEFLATED, compresslevel=1)


def read_archive(path: Path) -> tuple[bytearray, bytearray]:
    """Return the document and the arrays, once their version, size and checksums have passed."""
    if not path.is_file():
        raise DataError(f"There is no file {path}.")
    with path.open("rb") as file:
        try:
            with _opened(file, path) as archive:
                return _members(archive, path)
        except DataError:
            raise
        except _ZIP_FAULTS as error:
            raise altered(path, f"its zip cannot be read ({error})") from None


def _opened(file: BinaryIO, path: Path) -> zipfile.ZipFile:
    start, name = file.read(_NAME_AT + len(HEADER)), HEADER.encode()
    is_ours = b"PK\x03\x04".startswith(start[:4]) and name.startswith(start[_NAME_AT:])
    if zipfile.is_zipfile(file):
        archive = zipfile.ZipFile(file)
        if is_ours or HEADER in archive.namelist():
            return archive
    elif is_ours:
        raise DataError(f"The saved fit {path} is cut short: its end is missing. {_CURE}")
    pickled = " It may be a pickle, which load never opens." if start[:1] == b"\x80" else ""
    raise DataError(f"{path} is not a saved fit, such as a fit's save writes.{pickled}")


def _members(archive: zipfile.ZipFile, path: Path) -> tuple[bytearray, bytearray]:
    sizes = {member.filename: member.file_size for member in archive.infolist()}

    def read(name: str) -> bytearray:
        if archive.getinfo(name).compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise altered(path, f"{name} is not compressed by deflate")
        content = bytearray()
        with archive.open(name) as member:  # in pieces, since it may hold more than it declares
            while piece := member.read(1 << 24):
                content += piece
        return content

    if not 0 < sizes.get(HEADER, 0) <= _LONGEST_HEADER:
        raise altered(path, "it has no header")
    checksums = _checked_header(read(HEADER), path)
    if absent := [name for name in (DOCUMENT, ARRAYS) if name not in sizes]:
        raise altered(path, f"it lacks {absent[0]}")
    if len(archive.infolist()) != 3:
        raise altered(path, "other files were added to it")
    check_size(path, _JSON_GROWTH * sizes[DOCUMENT] + sizes[ARRAYS])
    found = {name: read(name) for name in (DOCUMENT, ARRAYS)}
    if checksums != {name: hashlib.sha256(own).hexdigest() for name, own in found.items()}:
        raise altered(path, "its contents do not match their checksums")
    return found[DOCUMENT], found[ARRAYS]


def _checked_header(text: bytearray, path: Path) -> Any:
    """Return the checksums in the header of a version that can be read."""
    header = json.loads(text)
    if not isinstance(header, dict) or header.get("format") != FORMAT:
        raise DataError(f"{path} is not a saved fit: its header names another format.")
    if type(version := header.get("version")) is not int or version < 1:
        raise altered(path, "its header has no version")
    if version > VERSION:
        raise DataError(
            f"The saved fit {path} is newer than this pybiplot: it has format version {version}, "
            f"and pybiplot {__version__} reads up to version {VERSION}. Upgrade pybiplot."
        )
    return header.get("sha256")
