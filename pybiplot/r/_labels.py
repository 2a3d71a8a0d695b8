"""Users' labels as text for R. They travel as values, never inside code."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True, eq=False)
class Labelled:
    """A vector with names, or a matrix with dimnames. Any labels will do; see `texts`."""

    values: Any
    rows: Iterable[Any] | None = None
    columns: Iterable[Any] | None = None


def text(label: Any) -> str:
    """A label as a string that R can hold: valid UTF-8, with no NUL."""
    whole = ", ".join(map(text, label)) if isinstance(label, tuple) else str(label)
    return whole.encode("utf-8", "backslashreplace").decode("utf-8").replace("\0", "\\0")


def texts(labels: Iterable[Any]) -> list[str]:
    """Labels as distinct strings. Repeats get ".1", ".2", …, as from R's make.unique."""
    names = [text(label) for label in labels]
    taken = set(names)
    if len(taken) == len(names):
        return names
    seen: Counter[str] = Counter()
    for place, name in enumerate(names):
        if name not in seen:
            seen[name] = 0
            continue
        while names[place] in taken:
            seen[name] += 1
            names[place] = f"{name}.{seen[name]}"
        taken.add(names[place])
    return names
