"""A QIIME 2 artifact (.qza) is a zip archive of one folder, which is named by a UUID.

There, metadata.yaml gives the semantic type, and data/ holds the files themselves. The provenance
repeats metadata.yaml further down, for each ancestor.
"""

import io
import re
import zipfile
from contextlib import suppress
from pathlib import Path
from typing import Literal, NamedTuple

from pybiplot._errors import DataError
from pybiplot._files import limits

Kind = Literal["table", "taxonomy", "distances", "tree"]


class _Content(NamedTuple):
    semantic_type: str  # how it starts
    file: str
    words: str
    advice: str


TO_MEASURE = (
    "Read it with pybiplot.read_table. For its distances, use pybiplot.distances, or with the "
    "command --option distance=bray_curtis."
)
_CONTENTS: dict[Kind, _Content] = {
    "table": _Content("FeatureTable[", "feature-table.biom", "a feature table", TO_MEASURE),
    "taxonomy": _Content(
        "FeatureData[Taxonomy]",
        "taxonomy.tsv",
        "a taxonomy",
        "Read it with pybiplot.read_table, or give it to the command as --taxonomy.",
    ),
    "distances": _Content(
        "DistanceMatrix",
        "distance-matrix.tsv",
        "distances",
        "Read it with pybiplot.read_distances, or give it to the command with --method pcoa.",
    ),
    "tree": _Content(
        "Phylogeny[",
        "tree.nwk",
        "a tree",
        "Pass it as tree= with a UniFrac distance, or give it to the command as --tree.",
    ),
}
_UUID_FIRST = re.compile(rb"(?s)PK\x03\x04.{26}[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}/")
_METADATA = re.compile(r"[^/]+/metadata\.yaml")
_LONGEST_METADATA = 2**16


def is_artifact(data: bytes) -> bool:
    """Return whether these are the bytes of an artifact or a visualization, even a cut one."""
    return bool(_UUID_FIRST.match(data)) and b"/metadata.yaml" in data


def kind_by_name(file: str) -> Kind | None:
    """Return what a .biom or .qza file seems to hold, without reading its data."""
    path = Path(file).expanduser()
    if ".biom" in map(str.lower, path.suffixes):
        return "table"
    if path.suffix.lower() == ".qza" and path.is_file():
        with suppress(Exception), zipfile.ZipFile(path) as archive:  # reading will tell the fault
            names = {name.partition("/")[2] for name in archive.namelist()}
            return next(kind for kind, own in _CONTENTS.items() if f"data/{own.file}" in names)
    return None


def payload(data: bytes, wanted: tuple[Kind, ...]) -> bytes:
    """Return the data file of an artifact, which must be of one of the wanted kinds."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        metadata = next(filter(_METADATA.fullmatch, archive.namelist()), "metadata.yaml")
        text = archive.open(metadata).read(_LONGEST_METADATA).decode()
        found = re.search(r"(?m)^type: *['\"]?(.*?)['\"]?\s*$", text)
        content = _wanted_content(found[1] if found else "unknown", wanted)
        member = archive.getinfo(metadata.replace("metadata.yaml", f"data/{content.file}"))
        limits.check_bytes(member.file_size, "It unpacks to")
        return archive.open(member).read(member.file_size)


def _wanted_content(semantic_type: str, wanted: tuple[Kind, ...]) -> _Content:
    needed = " or ".join(_CONTENTS[kind].words for kind in wanted)
    for kind, content in _CONTENTS.items():
        if semantic_type.startswith(content.semantic_type):
            if kind in wanted:
                return content
            raise DataError(
                f"It is a QIIME 2 artifact of {content.words} ({semantic_type}), not of {needed}. "
                f"{content.advice}"
            )
    if semantic_type == "Visualization":
        raise DataError(
            f"It is a QIIME 2 visualization (.qzv), not {needed}. Use the .qza it was made from."
        )
    raise DataError(
        f"It is a QIIME 2 artifact of the type {semantic_type[:80]}, not of {needed}. If it holds "
        "a table, `qiime tools export` writes that as text."
    )
