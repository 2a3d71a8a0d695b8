"""The questions of a battery share a stem, which is dropped so that their items stand out."""

import re
from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable, Mapping
from functools import lru_cache
from itertools import pairwise, takewhile

from pybiplot._shortening import named, one_line, shared_length, shortened

_NUMBER = re.compile(
    r"^(?:[A-Z]?\d{1,3}[a-z]?(?:[._]\d+)*[.)]|[Qq]\d[\w.]*(?:[:)]| -|(?= [A-Z]))) "
)
_BREAK = re.compile(
    r" [-–—|] |(?<=[?:.])-(?=\w)|(?:(?<=[:?…\]])|(?<=[a-z.]{2}\.)) (?![-–—|] )| (?=\[)|(?<=[：？])"
)
_NEGATION = re.compile(r"(?i)\b(not?|never|cannot|nicht|kein\w*|nie|pas|nunca|non|niet)\b|n['’]t\b")
_NAME = re.compile(r"[^\W\d_][^\W_]|\d[^\W\d_]")  # a word, or a code such as N5 or 4G
_LEAST = 12  # characters that a stem must save
# Where no mark ends a stem: its words, its characters, and those if just two texts share it.
_LEAST_WORDS, _LEAST_UNMARKED, _LEAST_OF_TWO = 3, 16, 20
_MOST_QUESTIONS = 10_000  # more labels are no questionnaire, and would take seconds
_MOST_SAID, _LONGEST_STEM = 3, 200

Split = tuple[str, str]  # a stem, with "…" in the item's place, and the item


class Question(str):
    """What is printed for a labelled column. It knows the whole text, and any stem that it lost."""

    whole: str
    stem: str


@lru_cache(maxsize=8)
def questions(labels: tuple[tuple[Hashable, str], ...]) -> Mapping[Hashable, Question]:
    """Return what to print for columns with these labels. No two read alike."""
    wholes = dict(labels)
    bare = {name: _NUMBER.sub("", one_line(text)) for name, text in labels}
    texts = list(dict.fromkeys(bare.values())) if len(labels) <= _MOST_QUESTIONS else []
    splits = _at_marks(texts)
    for step in (1, -1):
        splits |= _at_words([text for text in texts if text not in splits], step)
    stems = {name: splits[text][0] for name, text in bare.items() if text in splits}
    printed = {name: splits[text][1] if name in stems else text for name, text in bare.items()}
    for alike in _alike(printed):
        words = {name: re.findall(r"\w+", stems[name]) for name in alike if name in stems}
        shared = set.intersection(*(set(words.get(name, ())) for name in alike))
        for name, own in words.items():
            own = [word for word in own if word not in shared]
            if telling := [word for word in own if len(word) > 3] or own:
                printed[name] += f" ({' '.join(telling[:2])})"
    for alike in _alike(printed):
        differ = len({wholes[name] for name in alike}) == len(alike)
        for name in alike:
            brief = differ and name not in stems
            printed[name] = wholes[name] if brief else f"{printed[name]} ({name})"
    found = {name: Question(text) for name, text in printed.items()}
    for name, question in found.items():
        question.whole, question.stem = wholes[name], stems.get(name, "")
    return found


def stem_sentences(texts: Iterable[object]) -> list[str]:
    """Return the sentences that say which stems some printed names have lost."""
    items = defaultdict(list)
    for text in texts:
        if isinstance(text, Question) and text.stem:
            items[text.stem].append(text)
    stems = shortened(list(items)[:_MOST_SAID], _LONGEST_STEM)
    said = [
        f"{named((f'“{item}”' for item in shortened(own, 40)), 3 + (len(own) == 4))} "
        f"complete{'s' * (len(own) == 1)} “{stem}”."
        for stem, own in zip(stems, items.values(), strict=False)
    ]
    if len(items) > _MOST_SAID:
        said.append("Other items have lost their stems too, which a report lists.")
    return said


def _alike(printed: Mapping[Hashable, str]) -> list[list[Hashable]]:
    owners = defaultdict(list)
    for name, text in printed.items():
        owners[text].append(name)
    return [names for names in owners.values() if len(names) > 1]


def _at_marks(texts: list[str]) -> dict[str, Split]:
    """Split texts such as "stem - item", "stem: item", "stem [item]" and "[item] stem"."""
    breaks = {text: [own.span() for own in _BREAK.finditer(text)] for text in texts}
    heads = {t: [(f"{t[:end]}…", t[end:]) for _, end in breaks[t] if t[end:]] for t in texts}
    # A file may cut long texts short, and so leave less of the stem after a longer item.
    ends = sorted({t[start:] for t in texts for start, _ in breaks[t]}, reverse=True)
    uncut = {end: end for end in ends}
    for longer, end in pairwise(ends):
        if len(end) > 2 * _LEAST and longer.startswith(end):
            uncut[end] = uncut[longer]
    tails = {t: [(f"…{uncut[t[k:]]}", t[:k]) for k, _ in reversed(breaks[t])] for t in texts}
    first, last = _longest_shared(heads), _longest_shared(tails)
    uses = Counter(stem for side in (first, last) for stem, _ in side.values())
    for text, (tail, item) in last.items():
        head = first.get(text, ("", ""))[0]
        if len(tail) > len(head) and uses[tail] >= uses[head]:
            first[text] = tail, item
    return _in_batteries(first)


def _at_words(texts: list[str], step: int) -> dict[str, Split]:
    """Split texts that start with the same words, or with a `step` of -1 end with them."""

    def joined(words: list[str]) -> str:
        return " ".join(words[::step])

    options = {}
    for text in texts:
        words = text.split()[::step]
        # An item would mean the opposite without its stem's "not".
        most = len(list(takewhile(lambda word: not _NEGATION.search(word), words[:-1])))
        options[text] = [
            (joined([*words[:k], "…"]), joined(words[k:])) for k in range(_LEAST_WORDS, most + 1)
        ]
    batteries, found = defaultdict[str, dict[str, str]](dict), dict[str, Split]()
    for text, (stem, item) in _longest_shared(options).items():
        batteries[stem][text] = item
    for stem, items in batteries.items():
        if len(stem) > (_LEAST_UNMARKED if len(items) > 2 else _LEAST_OF_TWO):
            # The item may stand in the middle.
            backwards = [item[::-1] for item in items.values()]
            end = backwards[0][: shared_length(backwards)][::-1]
            end = end[end.find(" ") :] if " " in end else ""
            if step < 0 or len(end) < _LEAST or _NEGATION.search(end):
                end = "?" * (step > 0 and all(item.endswith("?") for item in items.values()))
            found |= {text: (stem + end, item.removesuffix(end)) for text, item in items.items()}
    return _in_batteries(found)


def _longest_shared(options: Mapping[str, list[Split]]) -> dict[str, Split]:
    """Choose among each text's splits, whose stems grow. Fewer may share one that saves more."""
    uses, chosen = Counter(stem for own in options.values() for stem, _ in own), {}
    for text, own in options.items():
        length = 0
        for count, (stem, item) in {uses[split[0]]: split for split in own}.items():
            if count > 1 and len(stem) > length + _LEAST:
                chosen[text], length = (stem, item), len(stem)
    return chosen


def _in_batteries(splits: Mapping[str, Split]) -> dict[str, Split]:
    """Keep the splits whose stem has several named items. Bare numbers would say nothing."""
    uses = Counter(stem for stem, item in splits.values() if _NAME.search(item))
    return {
        text: (stem, re.sub(r"\] ?\[", ", ", re.sub(r"^\[(.*)\]$|:$", r"\1", item)))
        for text, (stem, item) in splits.items()
        if uses[stem] > 1
    }
