"""The files of some programs for surveys and ecology are known by their first rows."""

import re
from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from functools import partial
from itertools import accumulate, zip_longest

from pybiplot._files.cells import Export, Heading, Row, numbered
from pybiplot._files.qiime import qiime_heading

_FLAGGED = re.compile(r"^\s*(?::|(-?[\d.]+))( +[a-z]{1,3})?\s*$")
_CODED = re.compile(r"(\w+(?:\[[\w#]+\])*)\. (.+)")
_SUBQUESTION = re.compile(r"(\S+ .{8,}?) \[.+\]")


def known_heading(rows: list[Row], separator: str) -> Heading | None:
    """Return the heading of a known program's export. `rows` are the first that are not empty."""
    cells = [row for _, row in rows] + [[""]] * 3
    qiime = partial(qiime_heading, separator=separator)
    readers = (_qualtrics, _surveymonkey, _google_forms, qiime, _mothur, _eurostat, _pcord, _past)
    return next((heading for reader in readers if (heading := reader(cells))), None)


def _bare(name: str) -> str:
    return re.sub(r"[\s_]", "", name).lower()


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
    names = numbered(rows[0])
    texts = {} if ids[0] else dict(zip(names, rows[1], strict=False))
    return Heading(names, count, Export(stamps=stamps, questions=texts)) if count else None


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
    return _headed_by_questions(names, 2, ("Start Date", "End Date"))


def _google_forms(rows: list[list[str]]) -> Heading | None:
    if rows[0][0] != "Timestamp" or not rows[1][0][:1].isdigit():
        return None
    return _headed_by_questions(rows[0], 1, rows[0][:1])


def _headed_by_questions(texts: list[str], rows: int, stamps: Sequence[str]) -> Heading:
    names = numbered(texts)
    return Heading(names, rows, Export(stamps=stamps, questions={name: name for name in names}))


def limesurvey_questions(names: Collection[str]) -> dict[str, str]:
    """Return the texts in LimeSurvey's names, which are codes, texts, or both: "Q1[SQ001]. Text".

    Its one row of names is read as any other. Codes alone hold no text.
    """
    coded = {name: found for name in names if (found := _CODED.fullmatch(name))}
    codes = {found[1] for found in coded.values()}
    if len(coded) == len(names) and ("id" in codes or any("[" in code for code in codes)):
        return {name: found[2] for name, found in coded.items()}
    stems = Counter(found[1] for name in names if (found := _SUBQUESTION.fullmatch(name)))
    known = {"Response ID", "Date submitted"} & set(names) or max(stems.values(), default=0) > 1
    return {name: name for name in names} if known else {}


def _pcord(rows: list[list[str]]) -> Heading | None:
    """PC-ORD's spreadsheet format, of its main and second matrices, has four rows on top.

    They count the rows and the columns, call each column Q(uantitative), C(ategorical) or
    M(ixed), and name them. The first column labels the rows.
    """
    sizes = [re.fullmatch(r"(\d+)(\s+\D.*)?", " ".join(row).strip()) for row in rows[:2]]
    kinds = [cell.upper() for cell in rows[2][1:]]
    if not (sizes[0] and sizes[1] and any(kinds) and set(kinds) <= {"Q", "C", "M", ""}):
        return None
    names = rows[3]
    if len(names) == len(kinds) + 1 and rows[2][0].upper() in ("Q", "C", "M") and names[0]:
        names, kinds = ["", *names], [rows[2][0].upper(), *kinds]  # spaces leave no empty corner
    declared = [name for name, kind in zip(names[1:], kinds, strict=False) if kind == "C"]
    return Heading(names, 4, Export(names[0] or None, declared, n_rows=int(sizes[0][1])))


def _past(rows: list[list[str]]) -> Heading | None:
    """The .dat file of PAST 3 and 4 has a colon and the columns' types, and then their names.

    A row starts with its colour, its symbol and its label. A question mark is missing.
    """
    kinds, names = rows[:2]
    if kinds[:3] != [":", "", ""] or any(names[:3]):
        return None
    types = dict(zip(names[3:], map(str.lower, kinds[3:]), strict=False))
    export = Export(
        categorical=[name for name, kind in types.items() if kind in ("group", "nominal")],
        ordered=[name for name, kind in types.items() if kind == "ordinal"],
        spelled=[name for name, kind in types.items() if kind == "string"],
        decimal=".",
    )
    return Heading(
        names[2:], 2, export, lambda cells: ["" if c.strip() == "?" else c for c in cells[2:]]
    )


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
