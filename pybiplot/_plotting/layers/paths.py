"""Arrows run through each subject's rows, as from one year's sample of a plot to the next."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from pybiplot._arrays import Floats
from pybiplot._errors import DataError, counted, listed, warn
from pybiplot._frames.columns.levels import level_labels
from pybiplot._frames.columns.read import read_column
from pybiplot._metrics.auto.words import calendar_order, scale_order
from pybiplot._plotting.layers.groups import add_hue_keys
from pybiplot._plotting.layers.rows import MOST_MARKERS
from pybiplot._plotting.scene import MUTED, Line
from pybiplot._plotting.view import Layer, View
from pybiplot._plotting.wording import band_order


@dataclass(frozen=True, eq=False)
class Paths(Layer):
    subjects: Any
    order: Any = None  # None: that of the table

    def add(self, view: View) -> None:
        rows, subjects = view.rows, view.lookup(self.subjects, "paths")
        codes, times = pd.factorize(subjects)[0], np.arange(len(subjects), dtype=float)
        by = "in the table's order"
        if self.order is not None:
            values = view.lookup(self.order, "path_order")
            times, by = _times(values), f"in order of {view.words.brief(values.name)}"
        known = (codes >= 0) & ~np.isnan(times)
        if not known.all():
            warn(
                f"The paths leave out {counted(int((~known).sum()), 'row')} with no subject or no "
                f"order: {listed(subjects.index[~known])}."
            )
        if not known.any() or np.bincount(codes[known]).max() < 2:
            raise DataError("paths must name a subject with two rows or more, and none has.")
        chosen = np.flatnonzero(known & view.focus)
        if len(chosen) > MOST_MARKERS:
            raise DataError(
                f"paths would join {len(chosen):,} rows, and at most {MOST_MARKERS:,} can be "
                "drawn. Pass a Series in which the other subjects are missing."
            )
        chosen = chosen[np.lexsort((times[chosen], codes[chosen]))]
        # A path takes the colour of its rows if they share one.
        paths: dict[int, list[Floats]] = {}
        for own in np.split(chosen, np.flatnonzero(np.diff(codes[chosen])) + 1):
            if len(own) > 1:
                hues = rows.hue.codes[own]
                code = int(hues[0]) if rows.hue.keys and not np.ptp(hues) else -1
                paths.setdefault(code, []).extend([rows.xy[own], np.nan * rows.xy[:1]])
        standoff = float(np.mean(rows.size.looks)) / 2
        for code, pieces in paths.items():
            line = Line(np.vstack(pieces), role="paths", width=0.8, arrow=True, standoff=standoff)
            line.color = MUTED if code < 0 else str(rows.hue.looks[code])
            line.group = "Paths" if code < 0 else rows.group(code)
            view.scene.marks.append(line)
        whose = "subject" if subjects.name == "paths" else view.words.brief(subjects.name)
        view.scene.caption.append(f"Thin arrows join the rows of each {whose}, {by}.")
        add_hue_keys(view)


def _times(values: pd.Series) -> Floats:
    """Return numbers in the order of some values, with NaN for a missing one.

    Text is in the order of the calendar, of a scale or of the numbers in it, if it has one.
    """
    column = read_column(values)
    times = np.where(column.missing, np.nan, column.values)
    if column.kind != "text":
        return times
    levels = level_labels(column).tolist()
    known = calendar_order(column) or scale_order(list(map(str, levels)))
    order = known.levels if known else band_order(levels, numbered=True) or levels
    return values.map({level: rank for rank, level in enumerate(order)}).to_numpy(
        float, na_value=np.nan
    )
