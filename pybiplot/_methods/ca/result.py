"""A correspondence analysis adds these members to a fit."""

import pandas as pd

from pybiplot._frames.intake import as_frame
from pybiplot._methods.ca.columns import fitted_table
from pybiplot._methods.ca.dca_model import DCAModel
from pybiplot._methods.ca.model import CAModel
from pybiplot._methods.ca.resampling import CaseResampler
from pybiplot._methods.ca.two_way import TwoWayFit
from pybiplot._options import (
    check_count,
    check_random_state,
    checks_its_options,
)
from pybiplot._ordination import Ordination
from pybiplot._resampling.resampler import Resampler
from pybiplot._results import lazy
from pybiplot._types import (
    DaskFrame,
    LazyTable,
    MatrixLike,
    NewData,
    PerRow,
    Seed,
    Unseen,
)


class CountsFit(Ordination):
    """This is the base of the fits of `ca` and `dca`, which take long data too."""

    _model: CAModel | DCAModel

    @property
    def rows(self) -> pd.DataFrame:
        """Return the rows' principal coordinates, ``dim1, dim2, …``, with the table's labels.

        For long data in a Dask frame they are a Dask frame too, and ``coordinates("rows")`` is not.
        """
        rows = self.coordinates("rows")
        return lazy.one_partition(rows, pd.DataFrame.copy, rows) if self._model.from_dask else rows

    @checks_its_options
    def transform(self, new: NewData, *, unseen: Unseen = "raise") -> pd.DataFrame:
        """Place new rows on the map as supplementary ones.

        Parameters
        ----------
        new : DataFrame, array or sparse matrix
            Counts. A frame is matched by label, and an array by position. A fit of long data takes
            long or wide data.
        unseen : {"raise", "center"}
            For long data: whether a column label that the fit never saw is an error, or ignored.
        """
        return super().transform(new, unseen=unseen)

    @checks_its_options
    def augment(self, data: LazyTable, *, unseen: Unseen = "raise") -> pd.DataFrame:
        """Return a copy of `data` with coordinates. A record of long data gets its fitted row's.

        Parameters
        ----------
        data, unseen
            As for `Ordination.augment`.

        Examples
        --------
        >>> import pybiplot as pb
        >>> housing = pb.datasets.load("housing")
        >>> fit = pb.ca(housing, rows="housing", columns="satisfaction", values="count")
        >>> fit.augment(housing).shape
        (72, 7)
        """
        frame, long = as_frame(data), self._model.table.long
        if long is None or not long.describes(frame):
            return super().augment(frame, unseen=unseen)
        labelled = frame.set_axis(pd.Index(frame[long.rows].to_numpy(), tupleize_cols=False))
        return super().augment(labelled, unseen=unseen).set_axis(frame.index)

    @checks_its_options
    def inverse_transform(
        self, points: MatrixLike | DaskFrame | None = None, *, totals: float | PerRow = None
    ) -> pd.DataFrame:
        """Return the fitted table: the counts, as floats, that the kept dimensions account for.

        Parameters
        ----------
        points : DataFrame or array, optional
            Places on the map, shaped like ``rows``. By default, the fitted rows.
        totals : number, Series or array, optional
            The row total to read each point at; 1 gives profiles. By default the rows' own, if
            `points` is a frame whose labels are all fitted rows, and otherwise the average
            row's. The raw variant needs none, since its map holds the totals.

        Examples
        --------
        >>> import pybiplot as pb
        >>> smoke = pb.datasets.load("smoke")
        >>> pb.ca(smoke, n_components=None).inverse_transform().round().astype(int).equals(smoke)
        True
        """
        return fitted_table(self._model.row_map, points, totals)


class CAFit(CountsFit, TwoWayFit):
    """This is the `Ordination` that `ca` returns."""

    _model: CAModel

    def _resampler(self, tool: str) -> Resampler:
        return CaseResampler(self._model, tool)

    @property
    def test(self) -> pd.DataFrame:
        """Return Pearson's chi-square test of the active table: ``statistic, df, p_value``.

        The hypothesis is that rows and columns are independent; for the raw variant, that every
        column is spread evenly over the rows.

        Notes
        -----
        The degrees of freedom are (I − 1)(J − 1), or J(I − 1) for the raw variant. A subset changes
        nothing. For the relative and raw variants of a whole table, the statistic is its total
        times ``total_inertia``.
        """
        return self._model.test.frame()

    @checks_its_options
    def simulate_test(self, *, simulations: int = 9999, random_state: Seed = 0) -> pd.DataFrame:
        """Return `test` with a p-value from random tables, which holds for small counts too.

        Random tables keep both margins; for the raw variant, only the columns' totals.

        Parameters
        ----------
        simulations : int, default 9999
            How many tables to draw.
        random_state : int, Generator or None, default 0
            Seeds the draws.

        Returns
        -------
        DataFrame
            ``statistic, df, p_value, simulations, null_mean, null_variance``.

        Examples
        --------
        >>> import pybiplot as pb
        >>> pb.ca(pb.datasets.load("caithness")).simulate_test(simulations=999)["p_value"].item()
        0.001
        """
        count = check_count("simulations", simulations, least=2)
        return self._model.test.simulated(count, check_random_state(random_state))
