"""A map that minimises stress has these members, whichever method made it."""

from typing import TYPE_CHECKING, Any

import pandas as pd

from pybiplot._errors import warn
from pybiplot._options import lists_its_options
from pybiplot._ordination import Ordination
from pybiplot._results.shepard import SHEPARD_COLUMNS, shepard_frame

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_EXPORTED_ROWS = 1_000


class MDSFit(Ordination):
    """A map that minimises stress, as `mds` returns it."""

    _model: Any

    @property
    def stress(self) -> float:
        """Kruskal's stress-1, or Sammon's stress."""
        return float(self._model.mds.stress)

    @property
    def shepard(self) -> pd.DataFrame:
        """One row per pair: ``first, second, dissimilarity, distance, disparity``.

        The distance is that on the map, and the disparity what it aims at. The pairs are in order
        of dissimilarity.
        """
        rows = self._part("rows")
        labels = rows.keys if rows.supplementary is None else rows.keys[~rows.supplementary]
        return shepard_frame(self._model.mds, labels)

    def _long_frames(self) -> dict[str, pd.DataFrame]:
        if len(self._model.mds.weights) <= _MOST_EXPORTED_ROWS:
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

        return draw_shepard(self._model.mds, ax)

    def _report_charts(self, dims: list[int]) -> dict[str, "Axes"]:
        from pybiplot._plotting.static import new_axes

        return {"Shepard diagram": self.plot_shepard(ax=new_axes(5.2, 3.6, managed=False))}
