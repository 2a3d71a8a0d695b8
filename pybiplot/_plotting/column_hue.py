"""The option `column_hue` colours columns by a group or a number that each one has."""

from collections.abc import Hashable, Iterable, Mapping
from colorsys import hls_to_rgb
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from pybiplot._design.labels import label_index
from pybiplot._errors import DataError, listed
from pybiplot._plotting.names import Wording
from pybiplot._plotting.scene import GROUP_MARKERS, LEADER, MARKERS, Key
from pybiplot._plotting.semantics import TEXT_COLORS, capped_keys, map_hue

_SHAPES = sorted(MARKERS[1:], key=GROUP_MARKERS.__contains__)  # first those that no rows have


class ColumnHue:
    """It remembers which colours were asked for, so that the legend lists only those."""

    def __init__(
        self,
        given: Any,
        words: Wording,
        in_print: bool = False,
        palette: Any = None,
        keyed: bool = True,
    ) -> None:
        if isinstance(given, Mapping):
            given = pd.Series(list(given.values()), label_index(given))
        if not isinstance(given, pd.Series):
            raise DataError(
                "column_hue must be a Series or a dict, with a value for each column's name; got "
                f"{type(given).__name__}."
            )
        if given.index.has_duplicates:
            repeated = given.index[given.index.duplicated()].unique()
            raise DataError(f"column_hue has more than one value for {listed(repeated)}.")
        if not len(values := given.dropna()):
            raise DataError("column_hue has no values.")
        values = values.rename("Columns") if values.name is None else values
        self._hue = map_hue(values, words, palette or _palette(values), None)
        self._places = np.arange(len(self._hue.names or []))
        if palette is None and len(self._places) > len(TEXT_COLORS):
            # Few of a taxonomy's many phyla are drawn, so the commonest get the clearest looks.
            sizes = np.bincount(self._hue.codes, minlength=len(self._places))
            self._places = (-sizes).argsort(kind="stable").argsort()
            self._hue = replace(self._hue, looks=self._hue.looks[self._places])
        self._codes = dict(zip(values.index.to_flat_index(), self._hue.codes.tolist(), strict=True))
        self._in_print, self._keyed = in_print, keyed
        self._used: dict[int, str | None] = {}  # each code's marker; -1 is for no value

    def check(self, columns: Iterable[Hashable]) -> None:
        columns = list(columns)
        if self._codes.keys().isdisjoint(columns):
            raise DataError(
                f"column_hue has values for {listed(self._codes, 3)}, and none of them is a column "
                f"here. Label its values by the columns' names: {listed(columns, 3) or 'none'}."
            )

    def has(self, column: Hashable) -> bool:
        return column in self._codes

    def colors(self, columns: Iterable[Hashable]) -> list[str]:
        codes = [self._codes.get(column, -1) for column in columns]
        self._used = dict.fromkeys(codes) | self._used
        return [LEADER if code < 0 else str(self._hue.looks[code]) for code in codes]

    def markers(self, columns: Iterable[Hashable], usual: str) -> list[str]:
        """Return the `usual` marker; or in print one for each group, for want of colour."""
        codes = [self._codes.get(column, -1) for column in columns]
        shapes = {code: _SHAPES[k] for code, k in enumerate(self._places) if k < len(_SHAPES)}
        markers = [shapes.get(code, usual) if self._in_print else usual for code in codes]
        self._used |= zip(codes, markers, strict=True)
        return markers

    def keys(self) -> list[Key]:
        hue, used = self._hue, self._used if self._keyed else {}
        if hue.names is None:
            keys = list(hue.keys) if used else []
        else:
            keys = [
                Key(hue.title, hue.names[code], str(hue.looks[code]), used[code], size=7)
                for code in sorted(used.keys() - {-1})
            ]
        if -1 in used:
            keys.append(replace(hue.keys[0], text="(missing)", color=LEADER, marker=used[-1]))
        return [replace(key, group=None) for key in capped_keys(keys)]


def _palette(values: pd.Series) -> Any:
    """Return colours that are dark enough for text."""
    from matplotlib import colormaps

    if values.dtype.kind in "iufMm" and values.nunique() > 2:
        return lambda shares: colormaps["viridis"](0.75 * np.asarray(shares))
    # Steps of the golden angle keep the first few hues far apart, however many follow.
    hues = np.arange(values.nunique() - len(TEXT_COLORS)) * 0.382
    return [*TEXT_COLORS, *(hls_to_rgb((0.8 + hue) % 1, 0.37, 0.9) for hue in hues)]
