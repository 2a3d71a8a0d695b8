"""The encoding of a text file is found from its bytes."""

import codecs
import re

from pybiplot._errors import DataError, Notes, listed, mention
from pybiplot._files.formats import READABLE

# UTF-32's mark starts with UTF-16's, so it comes first.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_ALPHABETIC = [f"cp{n}" for n in range(1250, 1258)]
_ASIAN = ["cp874", "cp932", "gbk", "cp949", "cp950"]
_LATIN = ["cp1252", "cp1250"]
_GARBLED = re.compile(r"(?<=[^\W\d])[£¥³¹¼¾¿¯Ÿ](?=[^\W\d])|[£¥¯](?=[a-zß-ÿ]{2})|(?<=[a-z]{2})[¹¾Ÿ]")
_SAMPLE = 2**16
_KANA = re.compile(r"[ぁ-ヶ]{3}")
_CONTROLS = re.compile(r"[\x01-\x08\x0e-\x19\x1c-\x1e]")


def as_utf8(data: bytes, given: str | None, notes: Notes) -> bytes:
    """Return a text file's bytes in UTF-8."""
    in_ascii = data.isascii()
    encoding = given or _marked(data) or _unmarked(data, in_ascii)
    guessed = encoding is None
    encoding = encoding or _code_page(data)
    plain = encoding == "utf-8" and in_ascii
    whole = data if plain else _decoded(data, encoding).encode(errors="replace")
    start = data[:_SAMPLE].decode(encoding, "replace")
    if len(_CONTROLS.findall(start)) > 0.02 * len(start) or start.count("\0") > 0.6 * len(start):
        raise DataError(f"It is not text, nor any other format that is known here. {READABLE}")
    if guessed:
        text = _foreign_lines(data).decode(encoding, "replace")
        words = (word for word in re.split(r'[\s,;|"]+', text) if not word.isascii())
        notes.warn(
            f"The file is not UTF-8, and was read as {encoding}, which gives "
            f"{listed(dict.fromkeys(word[:30] for word in words), 3)}. If that is wrong, name its "
            f"code page, as in {mention(encoding='cp1250')}."
        )
    return whole


def _marked(data: bytes) -> str | None:
    return next((name for mark, name in _MARKS.items() if data.startswith(mark)), None)


def _unmarked(data: bytes, in_ascii: bool) -> str | None:
    """Return UTF-16 or UTF-8, if the bytes show it."""
    even, odd = data[0:_SAMPLE:2], data[1:_SAMPLE:2]
    for name, high, low in (("utf-16-le", odd, even), ("utf-16-be", even, odd)):
        if high.count(0) > len(high) / 4 + 4 * low.count(0):
            return name
    if in_ascii or _decodes(data, "utf-8"):
        return "utf-8"
    # A code page's letters seldom form UTF-8 by chance: if most do, the rest are strays.
    text = _foreign_lines(data).decode("utf-8", "replace")
    strays = text.count("\ufffd")
    return "utf-8" if sum(not letter.isascii() for letter in text) >= 2 * strays else None


def _foreign_lines(data: bytes) -> bytes:
    first = re.search(rb"[\x80-\xff]", data)
    start = max(0, first.start() - 200) if first else 0
    lines = data[start : start + 16 * _SAMPLE].splitlines()
    return b"\n".join([line for line in lines if not line.isascii()][:500])


def _code_page(data: bytes) -> str:
    sample = _foreign_lines(data)
    # Kana settle Japanese, which some versions of charset-normalizer miss in a short sample.
    if _decodes(data, "cp932") and _KANA.search(sample.decode("cp932", "replace")):
        return "cp932"
    runs = re.findall(rb"[\x80-\xff]+", sample)
    # Western text has an accent here and there; other scripts have whole words of high bytes.
    scattered = sum(len(run) for run in runs if len(run) <= 2) >= 0.7 * sum(map(len, runs))
    # The wrong Latin code page puts signs or capitals within words, as in "£ódŸ".
    latin = [name for name in _LATIN if scattered and _decodes(data, name)]
    candidates = sorted(latin, key=lambda name: len(_GARBLED.findall(sample.decode(name))))
    if not latin:
        from charset_normalizer import from_bytes

        # In a short sample, Cyrillic and Greek pass for Chinese; but their capitals come first.
        words = [run.decode("cp1251", "replace") for run in runs]
        cased = all(word.isalpha() and word[1:] == word[1:].lower() for word in words)
        pages = _ALPHABETIC if cased else _ALPHABETIC + _ASIAN
        candidates = [match.encoding for match in from_bytes(sample, cp_isolation=pages)]
    return next((name for name in [*candidates, "cp1252"] if _decodes(data, name)), "latin-1")


def _decodes(data: bytes, encoding: str) -> bool:
    try:
        data.decode(encoding)
    except UnicodeError:
        return False
    return True


def _decoded(data: bytes, encoding: str) -> str:
    try:
        return data.decode(encoding)
    except UnicodeDecodeError as error:
        before = data[: error.start].decode(encoding, "replace")
        line = 1 + len(re.findall(r"\r\n?|\n", before))
        raise DataError(
            f"Line {line} holds the byte 0x{data[error.start]:02X}, which is not {encoding} text. "
            "Retype that character, or name the file's encoding, as in "
            f"{mention(encoding='cp1252')}."
        ) from None
    except (LookupError, UnicodeError):
        raise DataError(
            f'encoding must name a text encoding, such as "utf-8" or "cp1252"; got {encoding!r}.'
        ) from None
