"""A folder of results holds one run's files. An earlier run's go, and the user's stay.

The folder has no list of its files, so a file counts as the earlier run's only if all the evidence
agrees: the method in glance.csv writes a table of that name, the file starts with that table's
column names, and it was last changed while that run was being written.
"""

import hashlib
import os
import re
import zlib
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from itertools import count
from pathlib import Path

from pybiplot._errors import joined, warn
from pybiplot._files.atomic import PathLike, as_path, filling
from pybiplot._methods.table import METHODS

REPORT, FIGURE = "report.html", "biplot.png"
_SIGNATURE = "The pybiplot command, beside the report"
_GLANCE = "method,n_rows,n_columns,n_components,total_inertia,quality(,.*)?"
_SHEPARD = {"shepard": "first,second,dissimilarity,distance,disparity"}
# The command adds these to any method's tables.
_TOOLS = {
    "envfit": r"variable,level(,dim\d+)+,r2,p_value",
    "clusters": ".*,cluster",
    "cluster_centroids": r"cluster,size(,dim\d+)+",
    "cluster_description": "cluster,variable,level,in_cluster,overall,v_test,p_value",
    "profile_variables": "variable,statistic,value,p_value",
    "profile_levels": "group,variable,level,in_cluster,overall,v_test,p_value",
    "indicators": "variable,group,statistic,p_value,p_adjusted",
    "permanova": METHODS["aod"].tables["test"],
    "dispersion": METHODS["aod"].tables["dispersion"],
}
# A Dask frame's export lacks these.
_ROWS = {"rows": r".*,dim\d+", "tidy_rows": ".*,dim,coordinate,cos2,contribution,supplementary"}
# Every release ends a run within so many nanoseconds of these. The user may have changed either.
_LAST = {"tidy_variables": 2 * 10**9, "warnings": 0}
_HEAD_BYTES = 1 << 16
_PNG_HEADER = 33  # bytes, after which a field may come


def write_results(
    path: PathLike, write: Callable[[Path], None], spared: Sequence[PathLike] = ()
) -> None:
    """Have `write` fill a scratch folder, whose files then replace the earlier run's in `path`.

    The `spared` files stay, even if that run wrote them.
    """
    folder = as_path(path)
    renamed: dict[str, str] = {}

    def clearing(names: set[str]) -> Mapping[str, str | None]:
        kept = {as_path(file).resolve() for file in spared}
        stale = [n for n in _earlier_files(folder) - names if (folder / n).resolve() not in kept]
        renamed.update((n, _free_name(folder / n)) for n in sorted(names) if _is_users(folder / n))
        return {**dict.fromkeys(sorted(stale)), **renamed}

    with filling(folder, clearing) as scratch:
        write(scratch)
        _date_alike(list(scratch.iterdir()))
    if renamed:
        moves = joined(f"{old} is now {new}" for old, new in renamed.items())
        warn(f"The results needed a name that a file of your own had in {folder}, so {moves}.")


def write_figure(png: bytes, report: Path, figure: Path) -> None:
    """Write the picture of the map, with a field by which it and its report are known again."""
    field = f"tEXtSource\0{_SIGNATURE} {_digest(report)}".encode()
    chunk = (len(field) - 4).to_bytes(4) + field + zlib.crc32(field).to_bytes(4)
    figure.write_bytes(png[:_PNG_HEADER] + chunk + png[_PNG_HEADER:])


def _digest(file: Path) -> str:
    with file.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()


def _date_alike(files: list[Path]) -> None:
    """Give one run's files one time, so that an edit is later than it, however soon it comes."""
    first = min(file.stat().st_mtime_ns for file in files)
    with suppress(OSError):  # some network drives set no times
        for file in files:
            os.utime(file, ns=(first, first))


def _earlier_files(folder: Path) -> set[str]:
    """Return the names of the earlier run's files that another run may lack, if unchanged."""
    files = {name: folder / f"{name}.csv" for name in ("eigenvalues", "axes", "glance", *_LAST)}
    times = {name: file.stat().st_mtime_ns for name, file in files.items() if file.is_file()}
    ends = [times[name] + slack for name, slack in _LAST.items() if name in times]
    if "glance" not in times or not ends:
        return set()
    first, last = min(times.values()), min(ends)

    def is_unchanged(file: Path) -> bool:
        return file.is_file() and not file.is_symlink() and first <= file.stat().st_mtime_ns <= last

    tables = {folder / f"{name}.csv": names for name, names in _earlier_tables(folder).items()}
    found = {f.name for f, names in tables.items() if is_unchanged(f) and _starts_with(f, names)}
    if is_unchanged(folder / FIGURE) and _SIGNATURE.encode() in (head := _head(folder / FIGURE)):
        found.add(FIGURE)
        if is_unchanged(folder / REPORT) and _digest(folder / REPORT).encode() in head:
            found.add(REPORT)
    return found


def _earlier_tables(folder: Path) -> dict[str, str]:
    """Return the patterns of the tables that the method named in glance.csv may have written."""
    lines = _head(folder / "glance.csv").decode("utf-8-sig", "replace").splitlines()
    if len(lines) < 2 or not re.fullmatch(_GLANCE, lines[0]):
        return {}
    method = METHODS.get(lines[1].partition(",")[0])
    if method is None:
        return {}
    shepard = _SHEPARD if "stress" in lines[0].split(",") else {}
    return {**_ROWS, **_TOOLS, **method.tables, **shepard}


def _is_users(file: Path) -> bool:
    """Return whether it has the name of some method's own table, and the columns of none."""
    known = [_SHEPARD, _TOOLS, *(method.tables for method in METHODS.values())]
    patterns = [tables[file.stem] for tables in known if file.stem in tables]
    return bool(patterns) and file.is_file() and not any(_starts_with(file, p) for p in patterns)


def _free_name(file: Path) -> str:
    names = (f"{file.stem} ({number}){file.suffix}" for number in count(1))
    return next(name for name in names if not os.path.lexists(file.parent / name))


def _starts_with(file: Path, pattern: str) -> bool:
    """Return whether its first line holds these column names, and ends as the export's lines do."""
    line, end, _ = _head(file).decode("utf-8-sig", "replace").partition("\r\n")
    return bool(end and re.fullmatch(pattern, re.sub('"[^"]*"', "", line)))


def _head(file: Path) -> bytes:
    with file.open("rb") as stream:
        return stream.read(_HEAD_BYTES)
