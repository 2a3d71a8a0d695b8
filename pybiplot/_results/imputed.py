"""The methods that offer missing="impute" share this member of their fits."""

from typing import cast

import pandas as pd

from pybiplot._frames.filled import completed_frame
from pybiplot._frames.table import Table
from pybiplot._results.fit import Fit


class ImputingFit(Fit):
    @property
    def completed(self) -> pd.DataFrame:
        """Return the data with the cells that ``missing="impute"`` filled in.

        Numbers are not rounded, so a column of integers may become floats. A category gets its
        likeliest level, where the map shares it out among all. Supplementary columns keep their
        gaps. Under any other rule the frame has no rows.

        Notes
        -----
        Numbers are not bounded, so an amount may come out negative, except under "log". A row with
        no value gets each column's most typical one. Cells that the others hardly determine are
        held nearer the centre, with a warning: ask for fewer dimensions. ``n_components=None``
        imputes from two. ``transform`` fills new rows from the fit's dimensions, even if the fitted
        rows had no gaps. A whole-row distance takes no imputation.

        Examples
        --------
        >>> import pybiplot as pb
        >>> arrests = pb.datasets.load("usarrests")
        >>> pb.pca(arrests, missing="impute").completed.equals(arrests)
        True
        """
        return completed_frame(cast(Table, self._model.row_map.typed))

    def _long_frames(self) -> dict[str, pd.DataFrame]:
        return {"completed": self.completed} if self._call.options["missing"] == "impute" else {}
