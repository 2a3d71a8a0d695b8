"""Points for values under any distance and any map: section 2.2 of "Generalised biplots"."""

from collections.abc import Callable, Sequence

import numpy as np

from pybiplot._arrays import Array, Floats
from pybiplot._metrics.rows.distance import RowDistance
from pybiplot._progress import progress


class PseudoSamples:
    """A value's point is the centroid of the fitted rows, each given that value and placed anew.

    `place` turns distances to the fitted rows, one row per new point, into coordinates. A point
    costs n × n distances, so each is worked out on first use and then kept.
    """

    def __init__(
        self, distance: RowDistance, place: Callable[[Floats], Floats], n_components: int
    ) -> None:
        self.distance, self.place, self.n_components = distance, place, n_components
        self._known: dict[tuple[int, float], Floats] = {}

    def points(self, wanted: Sequence[tuple[int, Array]]) -> list[Floats]:
        """For each active column's position and some encoded values, one row per value."""
        keys = [[(position, float(value)) for value in values] for position, values in wanted]
        needed = dict.fromkeys(key for column in keys for key in column if key not in self._known)
        shares = self.distance.weights / self.distance.weights.sum()
        current = None
        for position, value in progress(list(needed), "Placing pseudo-samples"):
            if position != current:
                current, varied = position, self.distance.varied(position)
            self._known[position, value] = shares @ self.place(varied(value))
        return [
            np.array([self._known[key] for key in column]).reshape(-1, self.n_components)
            for column in keys
        ]
