"""Under `hue`, `style` and `size`, a column becomes colours, markers or sizes, and a legend."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from pybiplot._arrays import Array, Floats, Integers
from pybiplot._errors import DataError, listed
from pybiplot._frames.columns.coding import Column, QuantityCoding
from pybiplot._frames.columns.levels import level_labels, with_missing_level
from pybiplot._frames.columns.read import read_column
from pybiplot._frames.columns.warps import WarpedCoding
from pybiplot._plotting.names import Wording
from pybiplot._plotting.scene import MARKERS, MUTED, Key
from pybiplot._plotting.wording import plain, tick_texts
from pybiplot._results.model import Model

MISSING_COLOR = "#b8bcc2"
_MOST_KEYS = 20
_SMALLEST, _LARGEST = 3.0, 13.0
# seaborn's colour-blind palette, with its most distinct colours first.
_COLORBLIND = "#0173b2 #de8f05 #029e73 #cc78bc #56b4e9 #d55e00 #ca9161 #949494 #fbafe4 #ece133"
# These differ in lightness too, so that they can be told apart in greyscale.
_IN_PRINT = ("#004488", "#d9a022", "#bb5566", "#86bde8", "#2f9e8a", "#33220f")
# From Paul Tol's colour-blind-safe schemes: those dark enough for text.
TEXT_COLORS = (
    "#004488",
    "#bb5566",
    "#117733",
    "#997700",
    "#882255",
    "#2a8c82",
    "#cc3311",
    "#555599",
)


@dataclass(frozen=True, eq=False)
class Mapped:
    """Row i is drawn with looks[codes[i]]."""

    codes: Integers
    looks: Array
    keys: list[Key]
    names: list[str] | None = None  # of the groups, where the column is categorical
    title: str = ""
    column: Hashable = None  # whose `levels` the groups are
    levels: Sequence[Any] = ()

    def by_level(self) -> dict[str, str]:
        """Return each group's look, by its level as plain text."""
        return dict(zip(map(plain, self.levels), map(str, self.looks), strict=False))

    def group(self, code: int) -> str | None:
        """Return what an interactive plot shows and hides this level by."""
        return None if self.names is None else f"{self.title}: {self.names[code]}"


def uniform(length: int, look: Any) -> Mapped:
    return Mapped(np.zeros(length, dtype=np.intp), np.array([look]), [])


def groups_of(series: pd.Series, order: Any = None) -> tuple[Integers, list[Any]]:
    """Return codes and levels, with missing cells as the last level."""
    column = with_missing_level(read_column(series, "levels"))
    levels = list(level_labels(column))
    if order is None:
        return column.values.astype(np.intp), levels
    if not pd.api.types.is_list_like(order):
        raise DataError(f"hue_order must be a list of the levels {listed(levels)}.")
    order = list(order) + (levels[-1:] if series.isna().any() else [])
    if absent := [level for level in levels if level not in order]:
        raise DataError(f"hue_order lacks the levels {listed(absent)}.")
    return np.array([order.index(level) for level in levels])[column.values], order


def group_colors(
    levels: list[Any], palette: Any, last_is_missing: bool = False, in_print: bool = False
) -> list[str]:
    from matplotlib import colormaps
    from matplotlib.colors import to_hex

    real = levels[:-1] if last_is_missing else levels
    try:
        if isinstance(palette, Mapping):
            colors = [palette[level] for level in real]
        elif callable(palette):
            colors = list(palette(np.linspace(0, 1, len(real))))
        elif palette is None and in_print and len(real) <= len(_IN_PRINT):
            colors = list(_IN_PRINT[: len(real)])
        elif palette is None and len(real) <= len(own := _COLORBLIND.split()):
            colors = own[: len(real)]
        elif isinstance(palette, list) and len(real) <= len(palette):
            colors = palette[: len(real)]
        elif isinstance(palette, str) and palette == "viridis":
            colors = list(colormaps[palette](np.linspace(0, 1, len(real) + 2)[1:-1]))
        else:
            import seaborn as sns  # which takes a second to load, so the defaults do without it

            colors = sns.color_palette("husl" if palette is None else palette, len(real))
        return [*map(to_hex, colors), *[MISSING_COLOR] * last_is_missing]
    except KeyError as error:
        raise DataError(f"palette has no colour for the level {error}.") from None
    except (TypeError, ValueError) as error:
        raise DataError(f"palette cannot be used: {error}.") from None


def _fractions(column: Column) -> tuple[Floats, Floats, list[str]]:
    """Return values from 0 to 1; and the same for some round values, with their text."""
    assert isinstance(column.coding, QuantityCoding)
    low, high = column.extent
    ticks = column.coding.ticks(low, high)
    span = (high - low) or 1.0
    texts = tick_texts(list(column.coding.labels(ticks)))
    return (column.values - low) / span, (ticks - low) / span, texts


def _quantity(series: pd.Series) -> Column | None:
    column = read_column(series)
    return column if column.is_quantity and column.n_missing < len(series) else None


def capped_keys(keys: list[Key]) -> list[Key]:
    if len(keys) <= _MOST_KEYS:
        return keys
    more = Key(keys[0].section, f"and {len(keys) - _MOST_KEYS + 1:,} more", alpha=0.0)
    return [*keys[: _MOST_KEYS - 1], more]


def own_hue(model: Model, words: Wording, name: Hashable) -> Mapped:
    """Return the rows' colours by one of the table's columns, on the scale that the fit gave it."""
    series, table = model.source.lookup(name, "variables"), model.row_map.typed
    column = None if table is None else table.columns.get(name)
    if column is not None and isinstance(column.coding, WarpedCoding):
        return _ramp(column.changed(values=column.coding.encode(series)), words.column(name), None)
    if column is not None and column.is_ordered:
        order = list(level_labels(column))
        if set(series.dropna()) <= set(order):
            palette = "husl" if name in model.column_map.periods else "viridis"
            return map_hue(series, words, palette, order)
    levelled = column is not None and not column.is_quantity
    return map_hue(series, words, None, None, grouped=levelled and series.nunique() <= _MOST_KEYS)


def map_hue(
    series: pd.Series,
    words: Wording,
    palette: Any,
    order: Any,
    grouped: bool = False,
    in_print: bool = False,
) -> Mapped:
    """Return the rows' colours. If they must be `grouped`, numbers count as levels."""
    title, column = words.column(series.name), _quantity(series)
    if grouped and column is not None:
        if series.nunique() > _MOST_KEYS:
            raise DataError(
                f"Hulls, bags, ellipses and spiders need groups, but hue has {series.nunique():,} "
                "different numbers. Cut it into classes, for example with pandas.cut."
            )
        column = None
    flag = palette is None and column is not None and series.nunique() == 2  # no ramp of two
    if column is None or flag or order is not None or isinstance(palette, Mapping | list):
        codes, levels = groups_of(series, order)
        colors = group_colors(levels, palette, bool(series.isna().any()), in_print)
        names = words.levels(series.name, levels)
        keys = [Key(title, n, c, group=f"{title}: {n}") for n, c in zip(names, colors, strict=True)]
        return Mapped(codes, np.array(colors), capped_keys(keys), names, title, series.name, levels)
    return _ramp(column, title, palette)


def _ramp(column: Column, title: str, palette: Any) -> Mapped:
    fractions, ticks, texts = _fractions(column)
    colors = group_colors(list(range(257)), "viridis" if palette is None else palette, True)
    keys = [Key(title, text, colors[round(255 * t)]) for t, text in zip(ticks, texts, strict=True)]
    if column.n_missing:
        keys.append(Key(title, "(missing)", MISSING_COLOR))
    codes = np.where(column.missing, 256, np.rint(255 * fractions.clip(0, 1))).astype(np.intp)
    return Mapped(codes, np.array(colors), keys)


def map_style(series: pd.Series, words: Wording) -> Mapped:
    codes, levels = groups_of(series)
    if len(levels) > len(MARKERS):
        raise DataError(
            f"style has {len(levels):,} levels, and there are only {len(MARKERS)} markers. "
            "Use hue for this column, or merge some levels."
        )
    names, title = words.levels(series.name, levels), words.column(series.name)
    keys = [Key(title, name, MUTED, marker) for name, marker in zip(names, MARKERS, strict=False)]
    return Mapped(codes, np.array(MARKERS), keys, names)


def map_size(series: pd.Series, words: Wording, largest: float | None = None) -> Mapped:
    """Return the rows' diameters, such that a marker's area grows evenly with the value."""
    column, factor = _quantity(series), (largest or _LARGEST) / _LARGEST
    ticks: Floats
    fractions: Floats
    if column is None:
        codes, levels = groups_of(series)
        ticks = np.linspace(0, 1, len(levels))
        fractions, texts = ticks[codes], words.levels(series.name, levels)
    else:
        fractions, ticks, texts = _fractions(column)

    def diameters(shares: Floats) -> Floats:
        areas = _SMALLEST**2 + shares * (_LARGEST**2 - _SMALLEST**2)
        return factor * np.nan_to_num(np.sqrt(areas), nan=_SMALLEST / 2)

    title = words.column(series.name)
    keys = [Key(title, t, MUTED, size=d) for t, d in zip(texts, diameters(ticks), strict=True)]
    if np.isnan(fractions).any():
        keys.append(Key(title, "(missing)", MUTED, size=factor * _SMALLEST / 2))
    return Mapped(np.arange(len(series)), diameters(fractions), capped_keys(keys))
