"""Each column gets a small copy of the map, in which it colours the rows."""

from dataclasses import replace
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from pybiplot._arrays import Floats, Integers, evenly_spaced
from pybiplot._design.labels import known_names
from pybiplot._errors import DataError
from pybiplot._plotting.layers.selection import best_columns
from pybiplot._plotting.medium import Medium
from pybiplot._plotting.scene import FAINT, MUTED, Markers
from pybiplot._plotting.semantics import MISSING_COLOR, Mapped, group_colors, own_hue
from pybiplot._plotting.static.draw import new_figure
from pybiplot._plotting.static.fonts import lend_fonts
from pybiplot._plotting.static.svg_ids import number_ids
from pybiplot._plotting.static.texts import CAPTION_SIZE, VERBATIM, wrapped
from pybiplot._plotting.view import View, jitter
from pybiplot._shortening import one_line, shortened

_MOST_ROWS, _MOST_KEYS = 5_000, 8
# In inches: a map's longer side, the room for its key and its title, and for the caption.
_SIDE, _KEY, _TITLE, _CAPTION, _EDGE = 2.0, 1.15, 0.42, 0.5, 0.15
_KEY_LETTERS = 14


class ShownOnce(Figure):
    """A notebook shows a cell's value and then every open figure, which would be this one twice."""

    def _repr_mimebundle_(self, **_: Any) -> None:
        import matplotlib.pyplot as plt

        if plt.get_backend().endswith("inline"):
            plt.close(self)


def draw_panels(view: View, variables: Any, most: int, managed: bool = True) -> Figure:
    """Return the figure of the columns that the user names, or of the `most` best shown."""
    fit, scene, plane = view.fit, view.scene, view.plane
    names, count = best_columns(fit, most)
    if variables is not None:
        names = known_names(variables, fit._variables["variable"], "variables", "variable")
    if not names:
        raise DataError(f"This {fit._call.method} fit has no columns here to colour its rows by.")
    rows = evenly_spaced(len(plane), _MOST_ROWS)
    xy = np.column_stack([plane, jitter(plane[:, 0])]) if scene.flat else plane
    scene.marks.append(Markers(xy, role="rows"))
    scene.fit_frame()
    size = np.array([1, 0.4]) * _SIDE if scene.flat else np.array(scene.size())
    size *= _SIDE / size.max()
    across = min(len(names), 3 if len(names) <= 9 else 4)
    cell = np.maximum(size, [0, 1.25]) + np.array([_KEY, _TITLE])
    whole = cell * [across, -(-len(names) // across)] + [_EDGE, _CAPTION]
    scale = scene.medium.type_scale  # which the whole figure follows
    figure = new_figure(scale * whole[0], scale * whole[1], managed, kind=ShownOnce)
    for number, name in enumerate(names):
        left, top = _EDGE + cell[0] * (number % across), whole[1] - cell[1] * (number // across)
        box = np.array([left, top - _TITLE - size[1], *size]) / np.tile(whole, 2)
        ax = figure.add_axes(tuple(box), xticks=[], yticks=[])
        ax.set_title(
            view.words.column(name),
            loc="center",
            fontsize=9 * scale,
            fontweight="bold",
            y=1,
            **VERBATIM,
        )
        hue = _with_few_keys(own_hue(view.model, view.words, name))
        _draw_panel(ax, xy[rows], hue, rows, scene.medium)
        ax.set(xlim=scene.frame[:, 0], ylim=scene.frame[:, 1])
    said = [
        f"{way}: {axis.title}." for way, axis in zip(("Across", "Up"), scene.axes, strict=False)
    ]
    said += view.words.stems()
    if variables is None and count > len(names):
        said.append(f"Of {count:,} columns, the {len(names)} best shown are drawn.")
    if len(rows) < (total := view.model.source.n_rows):
        said.append(f"A sample of {len(rows):,} of the {total:,} rows is drawn.")
    text, at = wrapped(said, 72 * whole[0], CAPTION_SIZE), np.array([_EDGE, _CAPTION - 0.1]) / whole
    figure.text(
        at[0], at[1], text, va="top", fontsize=scale * CAPTION_SIZE, color=MUTED, **VERBATIM
    )
    lend_fonts(text for ax in figure.axes for text in (ax.title, *ax.texts))
    number_ids(figure, ["rows", "key"])
    return figure


def _with_few_keys(hue: Mapped) -> Mapped:
    """Return the same colours; or of many levels, colours for the commonest alone."""
    if hue.names is None or len(hue.names) <= _MOST_KEYS + 4:
        return hue
    common = np.sort(np.argsort(-np.bincount(hue.codes), kind="stable")[: _MOST_KEYS - 1])
    looks = np.full(len(hue.names), MISSING_COLOR)
    looks[common] = group_colors(list(common), None)
    texts = [*(hue.names[k] for k in common), f"{len(hue.names) - len(common):,} others"]
    colors = [*looks[common], MISSING_COLOR]
    keys = [replace(hue.keys[0], text=t, color=c) for t, c in zip(texts, colors, strict=True)]
    return replace(hue, looks=looks, keys=keys)


def _draw_panel(ax: Axes, xy: Floats, hue: Mapped, rows: Integers, medium: Medium) -> None:
    colors = hue.looks[hue.codes[rows]]
    order = np.argsort(colors != MISSING_COLOR, kind="stable")
    area = float(np.interp(np.log10(len(xy)), [1.3, 3.7], [22, 2]))
    x, y = xy[order].T
    ax.scatter(x, y, area * medium.marker_scale**2, colors[order], linewidths=0, gid="rows")
    for spine in ax.spines.values():
        spine.set(color=FAINT)
    step, scale = min(10.0, 100 / len(hue.keys)), medium.type_scale
    texts = shortened([one_line(key.text) for key in hue.keys], _KEY_LETTERS)
    for place, (key, text) in enumerate(zip(hue.keys, texts, strict=True)):
        for offset, words, color in ((3, "●", key.color), (12, text, MUTED)):
            at = {
                "xytext": (scale * offset, -scale * place * step),
                "textcoords": "offset points",
                "va": "top",
            }
            look: dict[str, Any] = {
                "color": color,
                "fontsize": 7.5 * scale,
                "gid": "key",
                **at,
                **VERBATIM,
            }
            ax.annotate(words, (1, 1), xycoords="axes fraction", **look)
