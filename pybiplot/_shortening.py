"""Names are listed and shortened here, so that those which differ still do."""

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import accumulate, islice
from typing import Any

_LONGEST_WORD = 12  # a cut moves to a space only if one is this near
_LEAST = 8  # characters that are worth showing of where texts differ; else they are numbered
_LONGEST_LIST = 240
_ASKING = "how|what|which|who|when|where|why|do|does|did|have|are|is|would|to what"
_LEAD_IN = re.compile(rf"(?i)^(?!(?:{_ASKING})\b).*?[,.:] (?=(?:{_ASKING})\b.*\?)")
_ASIDE = re.compile(r"(?<=\?) (?:Please|Select|Tick|Check|Choose|Use|\().*| \([^()]* [^()]*\)")
_FILLER = (
    "a|an|the|do|does|did|you|your|would|say|think|are|is|have|has|been|that|of|in|with|to|as|for|"
    "each|following|what|which|extent|please|personally|generally"
)
_FILLERS = re.compile(rf"(?i)(?:(?:^| )(?:{_FILLER})(?=[ ?])){{2,}} ?")


def one_line(text: str) -> str:
    return " ".join(text.split())


def and_joined(phrases: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(phrases[:-1]), phrases[-1]]))


def named(labels: Iterable[Any], most: int = 12) -> str:
    """Return labels as prose lists them: without quotes, and with the number of any more."""
    texts = [" ".join(map(str, own)) if isinstance(own, tuple) else str(own) for own in labels]
    more = [f"{len(texts) - most:,} more"] if len(texts) > most else []
    return and_joined([*map(one_line, texts[:most]), *more])


def how_many_fit(labels: Iterable[Any], most: int = 8) -> int:
    """Return how many labels a message lists: fewer, if they are whole questions."""
    lengths = accumulate(len(str(label)) for label in islice(labels, most))
    return max(1, sum(length <= _LONGEST_LIST for length in lengths))


def shortened(texts: Sequence[str], most: int) -> list[str]:
    """Return texts of about `most` characters or fewer. Those that differed still differ.

    Long names often differ at the end, so the middle goes, unless the difference lies there.
    """
    briefs = {text: _without_middle(_gist(text, most), most) for text in texts}
    for alike in _sharing(briefs):
        start = _word_start(alike[0], shared_length(alike))
        head = alike[0][: _word_start(alike[0], min(start, most // 3))]
        gap = "…" if len(head) < start else ""
        if (room := most - len(head) - 1) < _LEAST:
            continue
        rests = shortened([text[start:] for text in alike], room)
        briefs.update(zip(alike, (head + gap + rest for rest in rests), strict=True))
    for alike in _sharing(briefs):
        briefs.update((text, f"{briefs[text]} ({n})") for n, text in enumerate(alike, 1))
    return [briefs[text] for text in texts]


def _sharing(briefs: dict[str, str]) -> list[list[str]]:
    """Return the sets of texts that have the same brief form."""
    owners = defaultdict(list)
    for text, brief in briefs.items():
        owners[brief].append(text)
    return [texts for texts in owners.values() if len(texts) > 1]


def shared_length(texts: Sequence[str]) -> int:
    """Return how many characters the texts share at their start."""
    columns = enumerate(zip(*texts, strict=False))
    return next((k for k, own in columns if len(set(own)) > 1), min(map(len, texts)))


def _word_start(text: str, position: int) -> int:
    """Return the start of the word at a position, unless it is far off or the first word."""
    return text.rfind(" ", max(position - _LONGEST_WORD, 0), position) + 1 or position


def _gist(text: str, most: int) -> str:
    """Return a long question in English with fewer of the words that any question has."""
    if "?" not in text:
        return text
    text = _ASIDE.sub("", text) if len(text) > most else text
    if len(text) > most and (lead_in := _LEAD_IN.match(text)):
        text = text[lead_in.end()].upper() + text[lead_in.end() + 1 :]
    while len(text) > most and (runs := list(_FILLERS.finditer(text))):
        run = max(runs, key=lambda run: len(run[0]))
        text = f"{text[: run.start()]}…{text[run.end() :]}"
    return text


def _without_middle(text: str, most: int) -> str:
    if len(text) <= most:
        return text
    head = text[: _word_start(text, most // 2 + 1)].rstrip()
    tail = text[len(head) + 1 - most :]
    space = tail.replace("…", " ").find(" ", 0, min(_LONGEST_WORD, len(tail) // 2))
    return f"{head.rstrip('…')}…{tail[space + 1 :].lstrip('…')}"
