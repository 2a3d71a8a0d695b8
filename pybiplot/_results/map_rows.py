"""Whatever is laid over a finished map is fitted to the rows as they are given here."""

from typing import NamedTuple

from pybiplot._arrays import Floats
from pybiplot._results.fit import Fit


class MapRows(NamedTuple):
    """Its arrays cover the rows of the fit's source."""

    coordinates: Floats  # principal, as (n, k): the dimensions that a plot can draw
    weights: Floats  # 0 for a supplementary row
    are_frequencies: bool  # if not, the weights are masses that the method worked out, or equal


def map_rows(fit: Fit) -> MapRows:
    """Return the rows to which `envfit`, `weighted_averages` and a surface are fitted."""
    rows = fit._model.drawn.row_map
    return MapRows(rows.coordinates, rows.weights, fit._call.options.get("row_weights") is not None)
