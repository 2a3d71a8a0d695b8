"""Chapters become one document: the findings, each result, the methods, and then the details."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import chain

import pandas as pd

from pybiplot._frames.batteries import Question
from pybiplot._frames.printed_names import Printed, keep_names, names_in, printed_names
from pybiplot._report.document import (
    MAP,
    Block,
    Bullets,
    Chapter,
    Code,
    Document,
    Paragraph,
    Request,
    Section,
    Table,
)
from pybiplot._results.procedure import SOFTWARE
from pybiplot._results.references import cited_in


def assembled(chapters: Sequence[Chapter], title: str | None, request: Request) -> Document:
    chapters = _without_repeats(chapters)
    headed = [chapter for chapter in chapters if chapter.headline]
    several, subtitle = len(headed) > 1, headed[0].headline if len(headed) == 1 else ""
    if several:
        chapters = [
            replace(own, heading=own.analysis) if own.heading == MAP else own for own in chapters
        ]
    warnings = list(dict.fromkeys(text for chapter in chapters for text in chapter.warnings))
    sections = [
        Section("Findings", _findings(chapters, several)),
        *_results(chapters),
        Section(f"Warnings ({len(warnings)})", [Bullets(warnings)] if warnings else [], warns=True),
        Section("Methods", _methods(chapters), folded=True),
        *(
            replace(own, heading=f"{chapter.heading}: {own.heading}") if several else own
            for chapter in chapters
            for own in chapter.details
        ),
        Section("Labels in full", _labels(chapters), folded=True),
    ]
    names = {name: text for own in chapters for name, text in own.names.items()}
    named = next((own.title for own in chapters if own.title), None)
    holds = "It holds no table of the rows' values: only pictures, sentences and summaries."
    if any(chapter.lists_rows for chapter in chapters):
        holds = "It lists the rows' labels and coordinates, but not their values."
    return Document(
        title or named or (headed[0].analysis if len(headed) == 1 else "Report"),
        subtitle,
        [
            replace(own, blocks=[_named(b, names) for b in own.blocks])
            for own in sections
            if own.blocks
        ],
        holds,
        request.explores,
    )


def _findings(chapters: Sequence[Chapter], several: bool) -> list[Paragraph]:
    """Return them with the verdicts first; or of `several` fits, each in its own chapter's turn."""
    verdicts = [own.verdict for own in chapters]
    texts = [] if several else list(dict.fromkeys(verdicts))
    for own in chapters:
        texts += [own.headline, own.verdict] if several else []
        texts += [text for text in own.findings if text not in verdicts]
    return [Paragraph(text) for text in texts if text]


def _without_repeats(chapters: Sequence[Chapter]) -> list[Chapter]:
    """Return chapters that tell of each fit once. A plain map gives way to one that shows more."""
    kept: list[Chapter] = []
    for chapter in chapters:
        places = [k for k, own in enumerate(kept) if chapter.fit and own.fit is chapter.fit]
        if not places:
            kept.append(chapter)
        elif (first := kept[places[0]]).is_plain and chapter.heading == first.heading:
            kept[places[0]] = chapter
        elif not (chapter.is_plain and chapter.heading == first.heading):
            kept.append(Chapter(chapter.heading, chapter.blocks, analysis=chapter.analysis))
    return kept


def _results(chapters: Sequence[Chapter]) -> list[Section]:
    """Return a section for each heading. Chapters that follow under the same one share it."""
    sections: list[Section] = []
    for chapter in chapters:
        if sections and sections[-1].heading == chapter.heading:
            sections[-1] = Section(chapter.heading, [*sections[-1].blocks, *chapter.blocks])
        else:
            sections.append(Section(chapter.heading, chapter.blocks))
    return sections


def _named(block: Block, names: Printed) -> Block:
    """Return a block in which a table that has no labels of its own takes those of the fits."""
    if not isinstance(block, Table) or "labels" in block.frame.attrs:
        return block
    frame = block.frame.copy(deep=False)
    return replace(block, frame=keep_names(frame, names_in(frame, names)))


def _labels(chapters: Sequence[Chapter]) -> list[Table]:
    """Return the table that leads from a column's name, or what is printed for it, to its text."""
    found = [chapter.names for chapter in chapters]
    for chapter in chapters:
        blocks = chain(chapter.blocks, *(section.blocks for section in chapter.details))
        frames = (block.frame for block in blocks if isinstance(block, Table))
        found += [names_in(frame, printed_names([frame])) for frame in frames]
    lines = dict.fromkeys(
        (name, str(text), text.whole)
        for names in found
        for name, text in names.items()
        if isinstance(text, Question) and text != name
    )
    frame = pd.DataFrame(list(lines), columns=["Column", "Printed as", "Question or label"])
    if frame["Printed as"].equals(frame["Question or label"]):
        del frame["Printed as"]
    return [Table("The columns' labels", frame)] if lines else []


def _methods(chapters: Sequence[Chapter]) -> list[Block]:
    texts, setting = list[str](), ""
    for chapter in chapters:
        text = chapter.method
        if chapter.distance not in setting:
            text = f"{chapter.distance} {text}"
        if chapter.fit or text != chapter.method:
            setting = text
        if text and not any(text in told for told in texts):
            texts.append(text)
    if not texts:
        return []
    blocks: list[Block] = [*map(Paragraph, texts[:-1]), Paragraph(f"{texts[-1]} {SOFTWARE}")]
    if calls := [Code(own.code) for own in chapters if own.code]:
        blocks += [Paragraph("In Python:"), *calls]
    if works := cited_in(" ".join(texts)):
        blocks += [Paragraph("References:"), Bullets(works)]
    return blocks
