"""A lineage such as "k__Bacteria; p__Firmicutes; c__" is read into one name for each rank.

Greengenes, SILVA, GTDB, UNITE and MetaPhlAn mark a rank by its initial. Without that mark, the
names run from the kingdom down.
"""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from functools import lru_cache
from typing import Any

import pandas as pd

Lineage = tuple[str, ...]  # a name or "" for each of the first `RANKS`; the last is never ""

RANKS = ("domain", "kingdom", "phylum", "class", "order", "family", "genus", "species", "strain")
SEPARATOR = re.compile(r"\s*[|;>]\s*|[./](?=[a-z]__)")
UNASSIGNED, UNCLASSIFIED = "Unassigned", "Unclassified "
_INITIALS = "dkpcofgst"
_GENUS, _SPECIES = RANKS.index("genus"), RANKS.index("species")
# Old SILVA's prefixes count the ranks, and mothur adds its confidence in brackets.
_PART = re.compile(r'(?s)(?:(sk|[dkpcofgst])__|(?:D_\d+)?__)?\s*"?(.*?)"?(?:\([\d.]+\))?')
_NO_NAME = re.compile(
    r"(?i)un(assigned|classified|known|identified|cultured)([ _].*)?|other|na|nan|none"
    r"|(.*[ _])?(unclassified|metagenome)|incertae[ _]sedis|ambiguous_taxa"
)


def rank_of(name: Any) -> int | None:
    """Return the place among `RANKS` of "Genus", or of a level such as 6 or phyloseq's "Rank6"."""
    text = str(name).strip().lower()
    if level := re.fullmatch(r"(?:rank|level|taxonomy)?[ _]?([1-8])", text):
        return int(level[1])
    return RANKS.index(text) if text in RANKS else None


def parts_of(text: str) -> tuple[str, ...]:
    """Return a lineage's parts as they are written."""
    return tuple(SEPARATOR.split(text.strip().rstrip(";")))


def parsed(text: str) -> Lineage:
    """Return the names in a lineage. A placeholder such as "uncultured" is no name."""
    names, place = [""] * len(RANKS), 0
    for part in parts_of(text):
        rank, name = _part(part)
        if place or name.lower() != "root":
            place = place + 1 if rank is None else rank
            if place < len(RANKS):
                names[place] = name
    return trimmed(names)


@lru_cache(2**14)
def _part(part: str) -> tuple[int | None, str]:
    initial, name = _PART.fullmatch(part).groups()  # type: ignore[union-attr]
    rank = _INITIALS.index(initial.replace("sk", "d")) if initial else None
    return rank, "" if _NO_NAME.fullmatch(name) else name


def trimmed(names: Sequence[str]) -> Lineage:
    """Return the names as far as the last rank that has one."""
    return tuple(names[: max((k + 1 for k, name in enumerate(names) if name), default=0)])


def written(names: Iterable[Any], ranks: Iterable[int] = range(len(RANKS))) -> str:
    """Return the text of a lineage, from its names at some ranks. They may have prefixes."""
    parts = (
        name if "__" in name[:6] else f"{_INITIALS[rank]}__{name}"
        for rank, name in zip(ranks, names, strict=False)
        if isinstance(name, str) and name
    )
    return "; ".join(parts)


def text_of(lineage: Any) -> str:
    """Return as text a lineage that may be a list of its parts, or missing."""
    if pd.api.types.is_list_like(lineage):
        return "; ".join(part if isinstance(part, str) else "" for part in lineage).rstrip("; ")
    return lineage if isinstance(lineage, str) else ""


def taxon(lineage: Lineage) -> str:
    """Return the most specific name. A species' bare epithet gets its genus."""
    if len(lineage) == _SPECIES + 1 and lineage[_SPECIES][0].islower():
        return f"{lineage[_GENUS]} {lineage[_SPECIES]}".strip()
    return lineage[-1] if lineage else UNASSIGNED


def told_apart(names: Sequence[str], *hints: Sequence[str]) -> list[str]:
    """Return distinct names. Namesakes get the first of the `hints` that differs for them all."""
    distinct, counts = list(names), Counter(names)
    namesakes: dict[str, list[int]] = {}
    for k, name in enumerate(names):
        if counts[name] > 1:
            namesakes.setdefault(name, []).append(k)
    for name, places in namesakes.items():
        options = ([hint[k] for k in places] for hint in hints)
        serials = [str(n + 1) for n in range(len(places))]
        chosen = next((own for own in options if len(set(own)) == len(own)), serials)
        for k, hint in zip(places, chosen, strict=True):
            distinct[k] = f"{name} ({hint})" if hint else name
    return distinct
