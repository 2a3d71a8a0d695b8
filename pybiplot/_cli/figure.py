"""The flags --plot, --figure and --width become the map's options, and a figure for print."""

from argparse import Namespace
from collections.abc import Callable, Iterable
from typing import Any

import pandas as pd

from pybiplot._cli.options import typed_value
from pybiplot._design.labels import known_names
from pybiplot._errors import DataError, quoted
from pybiplot._files.atomic import as_path, replacing
from pybiplot._files.read_table import read_table
from pybiplot._frames.lineages import RANKS
from pybiplot._options import check_width, declared_options
from pybiplot._ordination import Ordination

_FORMATS = ("pdf", "svg", "png", "tif", "tiff", "jpg", "jpeg")
_USUAL_WIDTH = 180.0
_NEED_PYTHON = ("new", "unseen", "new_columns", "overlay", "confidence", "acceptance")
_PER_ROW = ("hue", "style", "size", "text", "paths", "path_order", "surface")
_OF_COLUMNS = ("variables", "regions", "explanatory", "column_labels", "partial")
_BY_NAME = ("names", "column_hue")


def check_figure(flags: Namespace) -> None:
    """Refuse a figure that could not be written, before the work of a fit."""
    if flags.figure is None:
        if flags.width is not None:
            raise DataError("--width is that of --figure FILE, so name the file.")
        return
    path = as_path(flags.figure)
    if flags.width is not None:
        check_width(flags.width)
    if path.suffix[1:].lower() not in _FORMATS:
        endings = ", ".join(f".{name}" for name in _FORMATS)
        raise DataError(f"--figure must end in one of {endings}; got {quoted(flags.figure)}.")


def write_for_print(plot: Callable[..., Any], flags: Namespace) -> None:
    from pybiplot._plotting.static.page import draw_page

    page = draw_page([plot], flags.width or _USUAL_WIDTH, ncols=1, tags=False, managed=False)
    path = as_path(flags.figure)
    with replacing(path) as scratch:
        page.savefig(scratch, format=path.suffix[1:].lower())


def plot_options(
    texts: list[str], fit: Ordination, frame: pd.DataFrame, metadata: pd.DataFrame
) -> dict[str, Any]:
    """Return the options of each --plot NAME=VALUE. A column may be one of the metadata."""
    valid = [name for name in declared_options(fit._map_kind.options) if name not in _NEED_PYTHON]
    words: dict[str, list[str]] = {}
    for text in texts:
        name, equals, value = text.partition("=")
        if not equals or (name := name.replace("-", "_")) not in valid:
            raise DataError(
                f"--plot takes NAME=VALUE, and the names for {fit._call.method} are "
                f"{', '.join(valid)}; got {quoted(text)}."
            )
        words.setdefault(name, []).extend(
            value.split(",") if name in ("dims", "ellipse") else [value]
        )
    columns, options = [*fit._model.source.names, *frame, *metadata], dict[str, Any]()
    for name, own in words.items():
        if name == "column_hue" and "taxonomy" in frame.attrs and own[0].lower() in RANKS:
            ranks = frame.attrs["taxonomy"].to_frame()
            [rank] = known_names([own[0].lower()], ranks.columns, "column_hue", "rank")
            options[name] = ranks[rank].reindex(frame.columns)
        elif name in _BY_NAME:
            options[name] = _by_name(name, own, columns)
        elif name == "title":
            options[name] = " ".join(own)
        elif name in _PER_ROW:
            options[name] = _per_row(_matched(own, columns), fit, frame, metadata)
        elif name == "hue_order":
            hue = _matched(words.get("hue", []), columns)[:1]
            table = frame if hue and hue[0] in frame else metadata
            options[name] = _matched(own, table[hue[0]].unique() if hue and hue[0] in table else ())
        else:
            of_rows = name in ("read_off", "vector_sum") or (name == "labels" and len(own) > 1)
            values = _matched(
                own, columns if name in _OF_COLUMNS else frame.index if of_rows else ()
            )
            options[name] = values if values[1:] else values[0]
    return options


def _matched(words: list[str], known: Iterable[Any]) -> list[Any]:
    """Return the labels that the words spell, or else the values that they stand for."""
    labels = {str(label): label for label in known}
    return [labels[word] if word in labels else typed_value(word) for word in words]


def _per_row(names: list[Any], fit: Ordination, frame: pd.DataFrame, metadata: pd.DataFrame) -> Any:
    """Return a column's name if the fit has the column, and else the column itself."""
    if len(names) > 1:
        return names
    [name] = names
    return name if name in fit._model.source.names else frame.get(name, metadata.get(name, name))


def _by_name(option: str, words: list[str], columns: list[Any]) -> pd.Series:
    """Return a value for each of some names: from COLUMN=VALUE pairs, or a file of two columns."""
    if len(words) == 1 and as_path(words[0]).is_file():
        table = read_table(words[0])
        table = table.reset_index(allow_duplicates=True) if table.shape[1] == 1 else table
        if table.shape[1] != 2:
            raise DataError(
                f"The file for {option} needs two columns, of names and of their values; "
                f"{words[0]} has {table.shape[1]}."
            )
        keys, values = list(map(str, table.iloc[:, 0])), table.iloc[:, 1]
    elif all("=" in word for word in words):
        keys = [word.partition("=")[0] for word in words]
        values = pd.Series([word.partition("=")[2] for word in words])
    else:
        raise DataError(f"--plot {option}= takes COLUMN=VALUE, or a file; got {quoted(words[0])}.")
    labels = {str(label): label for label in columns}
    return values.set_axis([labels.get(key, key) for key in keys])
