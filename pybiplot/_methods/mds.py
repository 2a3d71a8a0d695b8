"""Non-metric, metric and Sammon scaling."""

from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from pybiplot._engine.scaling import check_scaling_size, scale
from pybiplot._engine.stress import CRITERIA
from pybiplot._errors import Notes, warn
from pybiplot._frames.square import read_square
from pybiplot._options import (
    check_choice,
    check_components,
    check_count,
    check_random_state,
    lists_its_options,
)
from pybiplot._ordination import Ordination
from pybiplot._results.scaled import SHEPARD_COLUMNS, MdsModel, shepard_frame

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_EXPORTED_ROWS = 1_000


@lists_its_options
def mds(
    distances: Any,
    *,
    n_components: int | None = 2,
    method: str = "nonmetric",
    n_starts: int | None = None,
    random_state: Any = 0,
) -> "ScalingFit":
    """Map rows so that their distances on the map have the least stress.

    The map is centred and turned to its principal axes, and is in the units of the distances.

    Parameters
    ----------
    distances : square DataFrame or array, or a condensed vector as from SciPy's ``pdist``
        At most 5,000 rows.
    n_components : int or None, default 2
        None takes as many as the principal coordinates have.
    method : {"nonmetric", "metric", "sammon"}
        Match the order of the distances, the distances themselves, or above all the short ones.
    n_starts : int, optional
        The first start is the principal coordinates, and the others are random. By default 20
        up to 100 rows, 8 up to 300, 3 up to 1,000, and 1 beyond.
    random_state : int, numpy Generator or None, default 0

    Returns
    -------
    Ordination
        With `stress`, `shepard` and `plot_shepard` besides. ``transform`` takes new rows'
        distances to the fitted rows, and puts each where its own stress is least.

    Examples
    --------
    >>> import pybiplot as pb
    >>> bray = pb.distances(pb.datasets.load("dune"), metric="bray_curtis")
    >>> round(pb.mds(bray).stress, 3)
    0.118
    """
    n_components = check_components(n_components)
    check_choice("method", method, CRITERIA)
    n_starts = None if n_starts is None else check_count("n_starts", n_starts)
    random = check_random_state(random_state)
    square = read_square(distances, guard=lambda rows: check_scaling_size(rows, "mds"))
    notes, weights = Notes(), np.ones(len(square.index))
    scaling = scale(
        square.values, weights, square.index, method, n_components, notes, n_starts, random
    )
    return ScalingFit(MdsModel(square, scaling, notes))


class ScalingFit(Ordination):
    """A map that minimises stress, as `mds` returns it."""

    _model: Any

    @property
    def stress(self) -> float:
        """Kruskal's stress-1, or Sammon's stress."""
        return float(self._model.scaling.stress)

    @property
    def shepard(self) -> pd.DataFrame:
        """One row per pair: ``first, second, dissimilarity, distance, disparity``.

        The distance is that on the map, and the disparity what it aims at. The pairs are in order
        of dissimilarity.
        """
        rows = self._part("rows")
        labels = rows.keys if rows.supplementary is None else rows.keys[~rows.supplementary]
        return shepard_frame(self._model.scaling, labels)

    def _long_frames(self) -> dict[str, pd.DataFrame]:
        if len(self._model.scaling.weights) <= _MOST_EXPORTED_ROWS:
            return {"shepard": self.shepard}
        warn(
            f"shepard lists every pair of rows, so past {_MOST_EXPORTED_ROWS:,} rows only its "
            "column names are exported. Write it with fit.shepard.to_csv()."
        )
        return {"shepard": pd.DataFrame(columns=SHEPARD_COLUMNS)}

    @lists_its_options
    def plot_shepard(self, *, ax: "Axes | None" = None) -> "Axes":
        """Draw each pair's distance on the map against its dissimilarity, with the fitted line.

        Examples
        --------
        >>> import pybiplot as pb
        >>> pb.mds(pb.datasets.load("eurodist")).plot_shepard().get_ylabel()
        'Distance on the map'
        """
        from pybiplot._plotting.shepard import draw_shepard

        return draw_shepard(self._model.scaling, ax)

    def _report_charts(self, dims: list[int]) -> dict[str, "Axes"]:
        from pybiplot._plotting.static import new_axes

        return {"Shepard diagram": self.plot_shepard(ax=new_axes(5.2, 3.6, managed=False))}
