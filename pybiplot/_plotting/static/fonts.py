"""Text in a script that its font lacks borrows an installed font, or gets one warning."""

import functools
import logging
import warnings
from collections.abc import Iterable
from contextlib import suppress
from contextvars import ContextVar

from matplotlib import font_manager
from matplotlib.font_manager import FontEntry, FontProperties
from matplotlib.text import Text

from pybiplot._errors import listed, warn

# Such a font has a placeholder for every character. Matplotlib brings one from version 3.11.
_PLACEHOLDERS = ("Last Resort", "LastResort", ".LastResort", "Adobe Blank")
_UNDRAWN: ContextVar[set[str] | None] = ContextVar("undrawn", default=None)


class OneWarning:
    """Its block gathers the characters that no font has. The outermost one warns as it ends."""

    def __enter__(self) -> set[str]:
        outer = _UNDRAWN.get()
        self._undrawn = set() if outer is None else outer
        self._token = _UNDRAWN.set(self._undrawn)
        return self._undrawn

    def __exit__(self, error: object, *_: object) -> None:
        _UNDRAWN.reset(self._token)
        if self._undrawn and error is None and _UNDRAWN.get() is None:
            warn(
                f"No installed font has {listed(sorted(self._undrawn), 4)}, so pictures show boxes "
                "in their place. Install a font for that script, such as one of the Noto fonts."
            )


def lend_fonts(texts: Iterable[Text]) -> None:
    """Add to each text's fonts those that it needs for its characters."""
    needs = [(text, lacking) for text in texts if (lacking := _lacking(text))]
    if not needs:
        return
    # One choice serves all the texts, so that they look alike.
    families, absent = _families_for(set().union(*(lacking for _, lacking in needs)))
    with OneWarning() as undrawn:
        undrawn |= absent
        for text, lacking in needs:
            placeholders = _placeholders(lacking & absent) if lacking & absent else []
            text.set_fontfamily([*text.get_fontfamily(), *families, *placeholders])
            _files(text.get_fontproperties())


def _lacking(text: Text) -> set[str]:
    characters = {each for each in text.get_text() if not " " <= each <= "~"} - {"\n"}
    for file in _files(text.get_fontproperties()) if characters else []:
        characters -= _held(file, characters)
    return characters


def _files(properties: FontProperties) -> list[str]:
    """Return the file of each of its families.

    Matplotlib remembers each answer. So it will not log later that a borrowed font has no bold.
    """
    files: list[str] = []
    log = logging.getLogger(font_manager.__name__)

    def unless_of_weight(record: logging.LogRecord) -> bool:
        return "font weight" not in str(record.msg)

    log.addFilter(unless_of_weight)
    try:
        for family in properties.get_family():
            single = properties.copy()
            single.set_family(family)
            with suppress(ValueError):
                files.append(font_manager.findfont(single, fallback_to_default=False))
    finally:
        log.removeFilter(unless_of_weight)
    return files or [font_manager.findfont(properties)]


def _held(file: str, characters: set[str]) -> set[str]:
    try:
        font = font_manager.get_font(file)
    except (OSError, RuntimeError):  # it is damaged, or was removed after matplotlib listed it
        return set()
    return {character for character in characters if font.get_char_index(ord(character))}


def _families_for(characters: set[str]) -> tuple[list[str], set[str]]:
    """Return a few families that have these characters, and the characters that none has."""
    _list_new_fonts()
    plainest: dict[str, FontEntry] = {}
    for font in sorted(font_manager.fontManager.ttflist, key=_oddness):
        if not font.name.startswith(_PLACEHOLDERS):
            plainest.setdefault(font.name, font)
    held = {name: _held(font.fname, characters) for name, font in plainest.items()}
    families, absent = [], set(characters)
    while gains := {name: len(has & absent) for name, has in held.items() if has & absent}:
        families.append(max(gains, key=gains.__getitem__))
        absent -= held[families[-1]]
    return families, absent


def _oddness(font: FontEntry) -> tuple[bool, bool, bool, bool, str]:
    """Return a key by which upright, regular fonts without serifs come first."""
    regular = font.weight in (400, "normal", "regular")
    return (
        font.style != "normal",
        not regular,
        "Sans" not in font.name,
        "Mono" in font.name,
        font.name,
    )


@functools.cache
def _list_new_fonts() -> None:
    """Tell matplotlib of the fonts installed since it made its list, which it never renews."""
    known = {font.fname for font in font_manager.fontManager.ttflist}
    for file in sorted(set(font_manager.findSystemFonts()) - known):
        with suppress(OSError, RuntimeError, ValueError):  # such as a font of bitmaps
            font_manager.fontManager.addfont(file)


def _placeholders(characters: set[str]) -> list[str]:
    """Return a family that draws boxes for these, so that matplotlib does not warn of each.

    Where there is none, its warnings of these very characters are switched off.
    """
    for font in font_manager.fontManager.ttflist:
        if font.name.startswith("Last Resort") and _held(font.fname, characters) == characters:
            return [font.name]
    for character in characters:
        warnings.filterwarnings(
            "ignore", rf"(?s)Glyph {ord(character)} .*missing from", UserWarning
        )
    warnings.filterwarnings("ignore", "Matplotlib currently does not support .* natively")
    return []
