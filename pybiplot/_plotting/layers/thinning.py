"""Of many levels at their rows' means, a map draws those that tell most and that have room."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from pybiplot._arrays import MARGIN, Floats, Integers, Mask

FEW_LEVELS = 12  # so many are all drawn, but for a knot of yes/no levels
_MOST_LEVELS = 20  # that are drawn unasked, but for ordered ones
_MOST_ORDERED = 30
WHOLE = 7  # of an unordered column with more levels, so many are drawn, and none that is rare
_KNOT = 3
_FEW_ROWS = 3
_MINOR = 0.1  # of the strongest of many levels: what another has to add


def is_rare(counts: Floats) -> Mask:
    """Return the levels of too few rows for a mean worth drawing, even if weights are shares."""
    return counts < _FEW_ROWS * min(counts.min(), 1)


@dataclass(frozen=True, eq=False)
class Crowd:
    """Its arrays have an entry for each level."""

    xy: Floats  # from the rows' centre, measured in the room that a label needs
    counts: Floats
    importance: Floats
    owners: Integers  # the number of its column
    ordered: Mask  # whether that is ordered, so that it is drawn whole or not at all

    def thinned(self, asked: Mask, telling: Mask) -> Mask:
        """Return the levels `asked` for, the `telling` ones, and others while they have room."""
        xy, owners, sizes = self.xy, self.owners, np.bincount(self.owners)[self.owners]
        central = np.linalg.norm(xy, axis=1) <= 1
        if len(xy) <= FEW_LEVELS:
            # The commoner levels of yes/no columns may all lie on one another at the centre.
            lone = (sizes == 2) & central & (np.bincount(owners, central)[owners] == 1)
            return asked | telling | ~lone | (lone.sum() < _KNOT)
        rare = (sizes > WHOLE) & is_rare(self.counts)
        importance = self.importance.round(8) * np.where(rare, MARGIN, 1)
        ranks = pd.Series(-importance).groupby(owners).rank(method="first").to_numpy()
        # The other level of a yes/no column stays too, unless it merely marks the centre.
        strong = (ranks == 1) | ((sizes == 2) & ~central)
        chosen = asked | telling | (strong & ~self.ordered) | self._whole(asked | telling)
        order = np.lexsort((-importance, np.minimum(ranks, 3)))
        for k in order[((ranks <= WHOLE) & ~chosen & ~self.ordered)[order]]:
            own = owners == owners[k]
            adds = sizes[k] <= WHOLE or importance[k] > _MINOR * importance[own].max()
            # One near neighbour leaves a label the other side of its point.
            near = np.linalg.norm(xy[chosen] - xy[k], axis=1) < np.where(own[chosen], 0.5, 1)
            chosen[k] = adds and near.sum() <= 1 and (chosen & ~asked).sum() < _MOST_LEVELS
        return chosen

    def _whole(self, needed: Mask) -> Mask:
        """Return the ordered columns that have a `needed` level, and the strongest that fit."""
        owners = self.owners
        whole = self.ordered & np.isin(owners, owners[needed])
        for owner in np.argsort(-np.bincount(owners, self.importance).round(8), kind="stable"):
            more = whole | (self.ordered & (owners == owner))
            whole = more if more.sum() <= _MOST_ORDERED else whole
        return whole
