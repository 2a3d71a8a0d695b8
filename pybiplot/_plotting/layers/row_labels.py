"""The rows that the user lists, or else those that contribute most, are offered labels."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from pybiplot._options import check_count
from pybiplot._plotting.layers.rows import ALL_LABELLED, MOST_MARKERS
from pybiplot._plotting.points import MOST_LABELS, LabelledPoints, capped, ranked
from pybiplot._plotting.scene import MUTED, POINT_TIER, ROW_TIER
from pybiplot._plotting.view import Layer, View
from pybiplot._results.narrative import row_names


def is_listed(labels: Any) -> bool:
    """Return whether an option for labels names its points."""
    return pd.api.types.is_list_like(labels) or isinstance(labels, str)


@dataclass(frozen=True, eq=False)
class RowLabelLayer(Layer):
    wanted: Any = None  # the option `labels`
    text: Any = None

    def add(self, view: View) -> None:
        rows, names, eligible = view.rows, self._names(view), view.focus
        if self.text is not None:
            eligible = eligible & ~names.isna() & ~names.isin([""])
        wanted = self._usual(names, int(eligible.sum())) if self.wanted is None else self.wanted
        if isinstance(wanted, bool | np.bool_) and not wanted:
            return
        if is_listed(wanted):
            chosen, tier, most = view.positions(wanted, "labels"), POINT_TIER, MOST_LABELS
            chosen = chosen[eligible[chosen]]
        else:
            every = isinstance(wanted, bool | np.bool_)
            most = MOST_LABELS if every else check_count("labels", wanted, least=0)
            chosen, tier = ranked(view.importance("rows"), eligible), ROW_TIER
        LabelledPoints(view.scene, rows.xy, names, "rows", color=MUTED).label(
            capped(view.scene, chosen, most),
            tier=tier,
            row=int,
            size=8,
            clearance=lambda row: rows.size.looks[rows.size.codes[row]] / 2 + 1,
            group=lambda row: rows.group(int(rows.hue.codes[row])),
        )

    def _names(self, view: View) -> pd.Index:
        if self.text is not None:
            return pd.Index(view.lookup(self.text, "text"), tupleize_cols=False)
        few = self.wanted is None and len(view.plane) <= ALL_LABELLED
        return row_names(view.model) if few else view.row_index

    def _usual(self, names: pd.Index, count: int) -> int:
        """Return how many rows are labelled unasked, or False."""
        # Many rows that are merely numbered, or drawn as a density, gain nothing from labels.
        kind = names.dtype.kind  # SPSS has only floats
        numbered = kind in "iu" or (kind == "f" and not (names.to_numpy() % 1).any())
        anonymous = numbered and len(names) > ALL_LABELLED / 2
        if self.text is None and (anonymous or len(names) > MOST_MARKERS):
            return False
        # Of many, the unlabelled ones need room too.
        return ALL_LABELLED if count <= ALL_LABELLED else ALL_LABELLED // 2
