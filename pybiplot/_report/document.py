"""A report is a list of sections, whichever format renders it. All of its text is plain."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from typing import Any

import pandas as pd

from pybiplot._frames.printed_names import Printed
from pybiplot._plotting.medium import Medium
from pybiplot._plotting.scene import Scene

MAP = "Map"  # a fit's heading, unless the report has other fits or the user gives one


@dataclass(frozen=True)
class Paragraph:
    text: str


@dataclass(frozen=True)
class Bullets:
    items: Sequence[str]


@dataclass(frozen=True)
class Code:
    text: str


@dataclass(frozen=True, eq=False)
class Table:
    """It holds numbers, which each format rounds alike."""

    title: str
    frame: pd.DataFrame
    _: KW_ONLY
    headers: Mapping[Any, str] = field(default_factory=dict)  # where the usual ones will not do
    note: str = ""
    lines: int | None = None  # to print, if fewer than a format would; its CSV file has them all


@dataclass(frozen=True, eq=False)
class Picture:
    """It shows one of the three: a scene, what a panel draws on `ax`, or the user's own figure."""

    title: str
    _: KW_ONLY
    scene: Callable[[Medium], Scene] | None = None
    panel: Callable[..., object] | None = None
    figure: Callable[[], Any] | None = None
    width: float = 140.0  # in print, in millimetres; a figure has its own


@dataclass(frozen=True, eq=False)
class Explorer:
    """A map to work in. Without scripts, the reader has its `still` and the first of its `rows`."""

    still: Picture
    rows: Table
    data: Callable[[], tuple[str, str]]  # packed for the scripts; and in words, what that holds


Block = Paragraph | Bullets | Code | Table | Picture | Explorer


@dataclass(frozen=True, eq=False)
class Section:
    heading: str
    blocks: Sequence[Block]
    _: KW_ONLY
    folded: bool = False  # on a screen, until the reader opens it
    warns: bool = False


@dataclass(frozen=True, eq=False)
class Document:
    title: str
    subtitle: str
    sections: Sequence[Section]
    holds: str  # which data of single rows are in it, beside those of its explorers
    interactive: bool  # whether a page may have scripts


@dataclass(frozen=True, eq=False)
class Chapter:
    """What one result adds to a report. The other fields go to sections that all results share."""

    heading: str
    blocks: Sequence[Block]
    _: KW_ONLY
    verdict: str = ""  # a finding that the others depend on, and that therefore comes first
    findings: Sequence[str] = ()  # paragraphs
    details: Sequence[Section] = ()
    warnings: Sequence[str] = ()
    method: str = ""
    distance: str = ""  # how rows were compared, which comes before the method unless just said
    code: str = ""
    analysis: str = ""  # the name of a fit's method
    headline: str = ""
    title: str | None = None  # of its data
    fit: Any = None  # that it tells of, so that no fit is told twice
    is_plain: bool = False  # whether its map has no option, and no layer of a tool
    lists_rows: bool = False
    names: Printed = field(default_factory=dict)  # under which it prints its columns


@dataclass(frozen=True, eq=False)
class Request:
    """What the caller asks of every result."""

    on_screen: bool  # or else in print
    lists_rows: bool  # whether it may hold the data of single rows
    metadata: Any = None

    @property
    def explores(self) -> bool:
        """Return whether maps become explorers."""
        return self.on_screen and self.lists_rows
