"""This is the call and the result of Banfield and Gower's map of binary data."""

from collections.abc import Iterable
from pathlib import Path
from typing import Literal, Unpack

import numpy as np
import pandas as pd

from pybiplot._engine.mds import check_mds_size
from pybiplot._engine.pco import check_pco_size
from pybiplot._engine.stress import MapMethod
from pybiplot._errors import DataError, Notes, listed, mention
from pybiplot._files.atomic import PathLike
from pybiplot._frames.intake import as_frame
from pybiplot._mds_fit import MDSFit
from pybiplot._methods.binary import pairs as pairing
from pybiplot._methods.binary.model import BinaryModel
from pybiplot._methods.binary.plot import BINARY_MAP, BinaryPlotOptions
from pybiplot._methods.binary.solver import BinaryRows, PresenceTable
from pybiplot._metrics.rows.coefficients import Coefficient
from pybiplot._options import check_components, check_count, check_number, checks_its_options
from pybiplot._ordination import Ordination, adds_plot_options
from pybiplot._resampling.distances import DistanceResampler
from pybiplot._resampling.resampler import Resampler
from pybiplot._results.call import Call
from pybiplot._types import Axes, Figure, Names, PerRow, TableLike


@checks_its_options
def binary(
    data: TableLike,
    *,
    n_components: int | None = 2,
    coefficient: Coefficient = "matching",
    missing: Literal["raise", "drop", "zero"] = "raise",
    method: MapMethod = "pco",
) -> "BinaryFit":
    """Map presences and absences by principal coordinates, with each row's count of presences.

    The counts expose places where the map misleads, and with its distances they give back the
    2 × 2 table of any two rows. The map shows principal coordinates of the root of
    1 − similarity; for "hamming", of the share of columns in which two rows differ.

    Parameters
    ----------
    data : DataFrame, array, sparse matrix, or a table with ``to_pandas()``
        Booleans, 0 and 1, or "yes" and "no". For counts, pass ``data > 0``.
    n_components : int or None, default 2
        None keeps every dimension with a positive eigenvalue.
    coefficient : str, default "matching"
        Or "hamming", "russell_rao", "jaccard", "dice", "sokal_sneath", "rogers_tanimoto",
        "hamann", "ochiai", "sokal_sneath_5" or "phi". All but "matching" need an n × n matrix,
        and take at most 30,000 rows.
    missing : {"raise", "drop", "zero"}
        "zero" takes a missing cell as an absence.
    method : {"pco", "nonmetric", "metric", "sammon"}
        Principal coordinates, or one of the methods of `mds`, for at most 15,000 rows. These add
        `stress` and `shepard`. "metric" gives the map with the least `criterion`.

    Returns
    -------
    BinaryFit
        With `presences`, `poles`, `criterion`, `tables`, `empty_cells`, `distortions` and
        `screen_clusters` besides. A column lies at the mean of the rows that have it.

    Notes
    -----
    Words may be yes/no, y/n, true/false, t/f or present/absent, in any case. A constant column is
    kept, since it counts in every table. "matching" is a PCA of the 0/1 data. "hamming" is not
    Euclidean. "russell_rao" keeps equal rows apart, and ``transform`` takes a row that equals
    fitted ones to be the first of them. The paper's equation 3 is √2 times the distance of
    "matching", which changes no proportion or table. With every dimension the tables are recovered
    exactly, except under "hamming".

    A non-metric map's distances are read back through its monotone function before
    `BinaryFit.tables` and `BinaryFit.distortions` use them; a flat stretch gives its middle. The
    criterion of a "metric" map is the square of its stress.

    A column's ``share`` is that of all mismatches, and its ``predictivity`` its R² on the map. It
    is read as present where its regression on the map exceeds ½.

    References
    ----------
    Banfield, C. F. and Gower, J. C. (1980). A note on the graphical representation of multivariate
    binary data. Applied Statistics.

    Examples
    --------
    >>> import pybiplot as pb
    >>> fit = pb.binary(pb.datasets.load("dune") > 0, coefficient="jaccard")
    >>> fit.presences.head(3).tolist()
    [5, 10, 10]
    """
    call, notes = Call.of(binary, locals()), Notes()
    n_components = check_components(n_components)
    frame = as_frame(data)
    if method != "pco":
        check_mds_size(len(frame), f"binary with {mention(method=method)}")
    elif coefficient != "matching":
        check_pco_size(len(frame), n_components, 'binary with any coefficient but "matching"')
    table = PresenceTable(frame, coefficient, missing, notes)
    model = BinaryModel(BinaryRows(table, method, n_components, notes))
    return (BinaryFit if method == "pco" else BinaryMDSFit)(model, call, notes)


class BinaryFit(Ordination):
    """This is the `Ordination` that `binary` returns."""

    _model: BinaryModel
    _map_kind = BINARY_MAP

    def _resampler(self, tool: str) -> Resampler:
        return DistanceResampler(self._model, tool, self._model.data.distance)

    @property
    def presences(self) -> pd.Series:
        """Return each row's count of presences: the paper's x-values."""
        counts = self._model.presences.astype(np.int64)
        return pd.Series(counts, index=self._model.index.copy(), name="presences")

    @property
    def poles(self) -> pd.DataFrame:
        """Return the points of the rows that have every column "absent", and "present".

        ``presences, dim1, …, residual, squared_residual``. The residual is the distance from the
        map. Under "hamming" its square may be negative, and the residual is then 0. A map that
        minimises stress has no other dimensions, so there it is always 0.
        """
        return self._model.poles.copy()

    @property
    def criterion(self) -> float:
        """Return Σ (true distance − map distance)² / Σ (true distance)², over all pairs of rows.

        Lower is better. It has no unit, so it compares fits under different coefficients.
        """
        return self._model.criterion

    @checks_its_options
    def tables(self, pairs: Iterable[Names] | pd.DataFrame | None = None) -> pd.DataFrame:
        """Return the 2 × 2 tables of pairs of rows, exact and as recovered from the map.

        Parameters
        ----------
        pairs : pair of row labels, list of them, or frame with ``first, second``, optional
            By default every pair, for up to 3,000 rows.

        Returns
        -------
        DataFrame
            ``first, second, a, b, c, d, a_fit, b_fit, c_fit, d_fit``. Both rows have `a` of the
            columns, only the second has `b`, only the first has `c`, and neither has `d`. A
            recovered cell is negative where the map's distance is impossible for the two counts.

        Examples
        --------
        >>> import pybiplot as pb
        >>> fit = pb.binary(pb.datasets.load("dune") > 0, n_components=None)
        >>> fit.tables([(1, 2)])[["a", "b", "c", "d", "b_fit"]].round(6)
           a  b  c   d  b_fit
        0  5  5  0  20    5.0
        """
        return pairing.tables(self._model, pairing.read_pairs(pairs, self._model.index))

    @checks_its_options
    def empty_cells(
        self, pairs: Iterable[Names] | pd.DataFrame | None = None, *, cells: str = "abcd"
    ) -> pd.DataFrame:
        """Return the rows of `tables` that have an empty cell, with its letter in ``empty_cells``.

        Parameters
        ----------
        pairs : optional
            As for `tables`.
        cells : str, default "abcd"
            The cells of which one must be empty. "a" finds the pairs that share nothing, and "bc"
            those in which one row has all that the other has.

        Examples
        --------
        >>> import pybiplot as pb
        >>> nested = pb.binary(pb.datasets.load("dune") > 0).empty_cells(cells="bc")
        >>> nested.loc[0, ["first", "second", "empty_cells"]].tolist() == [1, 2, "c"]
        True
        """
        if not (isinstance(cells, str) and cells and set(cells) <= set("abcd")):
            raise DataError(f'cells must be some of the letters in "abcd"; got {cells!r}.')
        chosen = pairing.read_pairs(pairs, self._model.index)
        return pairing.empty_cells(self._model, chosen, cells)

    @checks_its_options
    def distortions(
        self, *, n_neighbors: int = pairing.NEIGHBOURS, min_excess: float = pairing.EXCESS
    ) -> pd.DataFrame:
        """Return the neighbours on the map whose counts of presences prove them too close.

        Rows whose counts differ by g differ in at least g columns. The ``excess`` is g less the
        mismatches that the map shows. Of several equal rows, the first stands for all.

        Parameters
        ----------
        n_neighbors : int, default 3
            How many of the nearest rows each row is compared with.
        min_excess : float, default 1
            The least excess to report.

        Returns
        -------
        DataFrame
            ``first, second, first_presences, second_presences, distance, mismatches,
            mismatches_fit, excess``, worst first.

        Notes
        -----
        Equal counts prove nothing, so a map with no excess may still be poor. Compare ``a_fit``
        with ``a`` in `tables`.

        Examples
        --------
        >>> import pybiplot as pb
        >>> present = pb.datasets.load("dune") > 0
        >>> pb.binary(present).distortions().empty
        False
        >>> pb.binary(present, n_components=None).distortions().empty
        True
        """
        count = check_count("n_neighbors", n_neighbors)
        least = check_number("min_excess", min_excess)
        return pairing.distortions(self._model, self._model.coordinates, count, least)[1]

    @checks_its_options
    def screen_clusters(self, groups: PerRow = None, *, gap: int | None = None) -> pd.DataFrame:
        """Screen for compact clusters by the counts of presences alone.

        The rows of a compact cluster have nearly equal counts. So if the counts make one wide
        band, there is little hope of a few compact clusters. Narrow bands prove none.

        Parameters
        ----------
        groups : column name, Series or array, optional
            Proposed clusters. By default, the bands into which the counts fall, from 1 up.
        gap : int, optional
            The step between successive counts that starts a new band. By default, a twentieth
            of the columns, and at least 2.

        Returns
        -------
        DataFrame
            ``group, count, low, high, spread``: the number of rows, and the range of their
            presences. Some two rows of a group differ in at least ``spread`` columns.

        Examples
        --------
        >>> import pybiplot as pb
        >>> pb.binary(pb.datasets.load("dune") > 0).screen_clusters()
           group  count  low  high  spread
        0      1      1    5     5       0
        1      2     19    7    14       7
        """
        model = self._model
        if groups is None:
            step = max(2, -(-model.n_columns // 20)) if gap is None else check_count("gap", gap)
            members = pd.Series(pairing.bands(model.presences, step))
        elif gap is not None:
            raise DataError("gap cuts the counts into bands, so it does not go with groups.")
        else:
            members = model.source.lookup(groups, "groups")
            if members.isna().any():
                rows = listed(members.index[members.isna()])
                raise DataError(f"groups is missing in rows {rows}. Give each row a group.")
        return pairing.screen(model.presences, members)

    @adds_plot_options
    def plot(self, *, ax: Axes | None = None, **options: Unpack[BinaryPlotOptions]) -> Axes:
        """Draw the map. It takes the options of `Ordination.plot`, and these.

        Parameters
        ----------
        presences : "auto" or bool
            Print the rows' counts. "auto" does so for up to 120 different rows.
        contours : "auto", "lines", "circles" or bool
            Contours of the counts, fitted by least squares: parallel lines, or concentric
            circles if those fit much better. "auto" draws them if R² is at least 0.5.
        poles : "auto" or bool
            Draw the all-absent and all-present points. "auto" leaves out one that is far away.
        distortions : bool, default False
            Join the neighbours that are too close for their counts, in the plane that is drawn.
        variables : list or True, optional
            Columns to draw, each at the mean of the rows that have it.

        Notes
        -----
        By default the 15 columns that contribute most are drawn, and rows that are merely numbered
        show their counts in place of their labels. In an exact map under "matching", equal counts
        lie on circles round the all-absent point. Circles are taken if they remove a quarter of the
        lines' error.

        Examples
        --------
        >>> import pybiplot as pb
        >>> ax = pb.binary(pb.datasets.load("dune") > 0).plot(contours="lines")
        >>> any(line.get_gid() == "contour" for line in ax.lines)
        True
        """
        return self._plot(ax, options)

    @checks_its_options
    def plot_interactive(self, **options: Unpack[BinaryPlotOptions]) -> Figure:
        return self._plot_interactive(options)

    @checks_its_options
    def report(
        self,
        path: PathLike,
        *,
        interactive: bool | None = None,
        metadata: TableLike | None = None,
        **options: Unpack[BinaryPlotOptions],
    ) -> Path:
        return self._report(path, interactive, metadata, options)


class BinaryMDSFit(BinaryFit, MDSFit):
    """This is the fit that `binary` returns when its `method` minimises stress."""
