"""The files of some survey and microbiome programs are known by their first rows."""

import re
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from itertools import accumulate, zip_longest

from pybiplot._files.cells import Export, Row

_QIIME_ID = re.compile(r"(?i)(sample|feature)[- ]?id|#(sample|otu) ?id|sample_name")
_FLAGGED = re.compile(r"^\s*(?::|(-?[\d.]+))( +[a-z]{1,3})?\s*$")


@dataclass(frozen=True)
class Heading:
    names: list[str]
    rows: int  # how many of the first rows it takes
    export: Export = field(default_factory=Export)
    mend: Callable[[list[str]], list[str] | None] | None = None  # a row, or None for a comment
    warning: str | None = None


def known_heading(rows: list[Row]) -> Heading | None:
    """Return the heading of a known program's export. `rows` are the first that are not empty."""
    cells = [row for _, row in rows] + [[""]] * 2
    readers = (_qualtrics, _surveymonkey, _google_forms, _qiime, _mothur, _eurostat)
    return next((heading for reader in readers if (heading := reader(cells))), None)


def _bare(name: str) -> str:
    return re.sub(r"[\s_]", "", name).lower()


def _numbered(names: list[str]) -> list[str]:
    """Return the names with repeats told apart, since a form may ask one question twice."""
    seen, numbered = Counter[str](), []
    for name in names:
        seen[name] += 1
        numbered.append(f"{name} ({seen[name]})" if name and seen[name] > 1 else name)
    return numbered


def _qualtrics(rows: list[list[str]]) -> Heading | None:
    """Under its names come the questions' wording and, in a CSV file, their ids as JSON."""
    ids = [row[0].startswith('{"ImportId"') for row in rows[1:3]]
    worded = any(
        (_bare(name) in ("responseid", "v1") and _bare(text) == "responseid")
        or (name, text) == ("StartDate", "Start Date")
        for name, text in zip(rows[0], rows[1], strict=False)
    )
    stamps = "StartDate", "EndDate", "RecordedDate"
    count = 2 + ids.index(True) if any(ids) else 2 * worded
    return Heading(_numbered(rows[0]), count, Export(stamps=stamps)) if count else None


def _surveymonkey(rows: list[list[str]]) -> Heading | None:
    """Under each question comes "Response", or the option that a column stands for."""
    names, below = rows[:2]
    plain = ("Response", "Open-Ended Response")
    known = _bare(names[0]) == "respondentid" or (plain[0] in below and plain[0] not in rows[2])
    if below[0] or not (known and any(below) and rows[2][0]):
        return None
    questions: Iterator[str] = accumulate(names, lambda last, name: name or last)
    pairs = zip_longest(questions, below, fillvalue="")
    names = [
        question if part in ("", *plain) else f"{question} - {part}" for question, part in pairs
    ]
    return Heading(_numbered(names), 2, Export(stamps=("Start Date", "End Date")))


def _google_forms(rows: list[list[str]]) -> Heading | None:
    if rows[0][0] != "Timestamp" or not rows[1][0][:1].isdigit():
        return None
    return Heading(_numbered(rows[0]), 1, Export(stamps=rows[0][:1]))


def _qiime(rows: list[list[str]]) -> Heading | None:
    """Comments start with #. One of them may declare each column's type."""
    start = next(
        k for k, row in enumerate(rows) if row[0][:1] != "#" or _QIIME_ID.fullmatch(row[0])
    )
    names = rows[start]
    types = next((row for row in rows[start:] if row[0].lower() == "#q2:types"), [])
    if not (types or _QIIME_ID.fullmatch(names[0])):
        return None
    declared = [
        name for name, kind in zip(names, types, strict=False) if _bare(kind) == "categorical"
    ]

    def mend(cells: list[str]) -> list[str] | None:
        return None if cells[0].startswith("#") else cells + [""] * (len(names) - len(cells))

    commented = any(row[0].startswith("#") for row in rows[start + 1 :])
    strict = bool(types) or (commented and bool(re.search(r"[#-]", names[0])))
    return Heading(names, start + 1, Export(None, declared, names[:1]), mend if strict else None)


def _mothur(rows: list[list[str]]) -> Heading | None:
    """A shared file has a clustering's label, the sample and the number of OTUs first."""
    names = rows[0]
    if not re.fullmatch(r"label,group,num(otu|asv|phylotype)s", ",".join(names[:3]).lower()):
        return None
    return Heading(names, 1, Export(labels=names[1], settings=[names[0], names[2]]))


def _eurostat(rows: list[list[str]]) -> Heading | None:
    """A number may bear letters that flag it, such as p for provisional, and ":" is missing."""
    if not re.fullmatch(r"[\w,]+\\\w+", rows[0][0]):
        return None

    def mend(cells: list[str]) -> list[str]:
        return [cells[0], *(_FLAGGED.sub(r"\1", cell) for cell in cells[1:])]

    warning = "It was read as Eurostat's: ':' is missing, and flags such as the p of '3.1 p' go."
    return Heading(rows[0], 1, mend=mend, warning=warning)
