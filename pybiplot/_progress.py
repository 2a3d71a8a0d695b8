"""Progress bars are shown only to a person who is watching."""

import sys
from collections.abc import Iterable
from typing import Any, TypeVar

T = TypeVar("T")

_DELAY_SECONDS = 2.0
# A step is often a batch, so a count of steps would match nothing that the user asked for.
_BAR = "{desc}: {percentage:.0f}% |{bar:24}| {elapsed}, {remaining} left"
_OPEN_ENDED = "{desc}: step {n}, {elapsed}"


def progress(steps: Iterable[T], what: str, open_ended: bool = False) -> Iterable[T]:
    """Return the same steps, with a bar once they prove slow on a terminal or in a notebook."""
    in_notebook = type(sys.stderr).__module__.startswith("ipykernel")
    if not (in_notebook or getattr(sys.stderr, "isatty", bool)()):
        return steps
    from tqdm import tqdm

    where = {"file": _CellOutput(), "position": 0} if in_notebook else {}
    form = _OPEN_ENDED if open_ended else _BAR
    return tqdm(steps, what, delay=_DELAY_SECONDS, leave=False, bar_format=form, **where)


class _CellOutput:
    """It shows a bar as an output of a notebook's cell, and empties that at the end.

    On standard error a bar looks like a failure, and leaves a red stripe. tqdm's own bar for
    notebooks needs ipywidgets.
    """

    encoding = "utf-8"
    _handle: Any = None

    def write(self, text: str) -> None:
        from IPython.display import display

        shown = {"text/plain": text.strip()} if text.strip() else {}
        if self._handle:
            self._handle.update(shown, raw=True)
        elif shown:
            self._handle = display(shown, raw=True, display_id=True)

    def flush(self) -> None:
        """Nothing is held back."""
