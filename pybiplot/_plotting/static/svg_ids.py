"""Artists share their role as their gid, but the elements of an SVG file each need their own id."""

from collections import Counter
from collections.abc import Iterable
from typing import Any

from matplotlib.artist import Artist
from matplotlib.figure import Figure


def number_ids(figure: Figure, roles: Iterable[str]) -> None:
    """Have the figure's SVG files number these roles: "label", "label-2" and so on."""
    numberer = next((each for each in figure.artists if isinstance(each, _Numberer)), None)
    if numberer is None:
        figure.add_artist(numberer := _Numberer())
    numberer.roles.update(roles)


class _Numberer(Artist):
    """It draws nothing, but comes first, and renames the ids that the others go on to write."""

    zorder = float("-inf")

    def __init__(self) -> None:
        super().__init__()
        self.set_in_layout(False)
        self.roles: set[str] = set()

    def draw(self, renderer: Any) -> None:
        # Only the SVG renderer has a writer, and each file gets a new one.
        writer = getattr(renderer, "writer", None)
        if writer is None:
            return
        start, counts = writer.start, Counter[str]()

        def start_numbered(tag: str, attrib: dict[str, Any] | None = None, **extra: Any) -> Any:
            attributes = {**(attrib or {}), **extra}
            if (role := attributes.get("id")) in self.roles:
                counts[role] += 1
                number = f"-{counts[role]}" if counts[role] > 1 else ""
                attributes["id"] = role.replace(" ", "-") + number
            return start(tag, attributes)

        writer.start = start_numbered
