"""The texts of a file's questions are cleaned of what survey programs leave in them."""

import html
import re
from collections.abc import Mapping

from pybiplot._files.cells import tidied
from pybiplot._shortening import one_line

_HIDDEN = re.compile(r"(?is)<(script|style)\b.*?(</\1>|$)|<!--.*?(-->|$)")
_ATTRIBUTES = r"(\s+[\w:-]+=[^<>]*)?\s*/?(>|$)"  # a label that was cut may end within a tag
_WITHIN_LINES = re.compile(rf"(?i)</?(a|b|i|u|em|strong|span|font|su[bp]|small){_ATTRIBUTES}")
_BETWEEN_LINES = re.compile(
    rf"(?i)</?(p|br|hr|div|[ou]l|li|h\d|img|table|t[rdh]|tbody){_ATTRIBUTES}"
)
# Where Qualtrics, SurveyMonkey and LimeSurvey put an earlier answer into a question.
_PIPED = re.compile(
    r"\$\{\w+://[^{}]*\}|\[(QID\d+|Field)-[^][]*\]|\{\{[^{}]*\}\}"
    r"|\{(INSERTANS:\w+|TOKEN:\w+|\w+\.(shown|NAOK|value)|if\([^{}]*)\}"
)


def question_texts(texts: Mapping[str, str | None]) -> dict[str, str]:
    """Return the columns' texts without markup. One that repeats a short name is no text."""
    cleaned = {one_line(name): _cleaned(text) for name, text in texts.items() if text}
    return {
        name: text
        for name, text in cleaned.items()
        if text.strip("…") and (text != name or " " in name)
    }


def _cleaned(text: str) -> str:
    text = _BETWEEN_LINES.sub(" ", _WITHIN_LINES.sub("", _HIDDEN.sub(" ", text)))
    text = re.sub(r"&#?\w+;", lambda entity: html.unescape(entity[0]), text)
    return one_line(tidied(_PIPED.sub("…", text).replace(" - Selected Choice", "")))
