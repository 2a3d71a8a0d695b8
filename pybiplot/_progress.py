"""Progress bars are shown only to a person who is watching."""

import sys
from collections.abc import Iterable
from typing import TypeVar

T = TypeVar("T")

_DELAY_SECONDS = 2.0


def progress(steps: Iterable[T], what: str, open_ended: bool = False) -> Iterable[T]:
    """Return the same steps, with a bar once they prove slow on a terminal or in a notebook."""
    if not _is_watched():
        return steps
    from tqdm import tqdm

    return tqdm(iter(steps) if open_ended else steps, what, delay=_DELAY_SECONDS, leave=False)


def _is_watched() -> bool:
    in_notebook = type(sys.stderr).__module__.startswith("ipykernel")
    return in_notebook or bool(getattr(sys.stderr, "isatty", bool)())
