"""This is the call and the result of multiple correspondence analysis."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any, Unpack

import numpy as np
import pandas as pd

from pybiplot._arrays import Floats
from pybiplot._design.labels import known_names
from pybiplot._design.per_row import named_columns
from pybiplot._engine.imputation import imputed_table
from pybiplot._engine.passes import add_up
from pybiplot._errors import Notes
from pybiplot._files.atomic import PathLike
from pybiplot._frames.columns.coding import Column
from pybiplot._frames.dask.first_pass import frame_or_sample
from pybiplot._frames.prepare import MissingOrImputed, prepare_table
from pybiplot._frames.table import Table
from pybiplot._methods.mca.burt import BurtResiduals, burt_table, with_diagonal_tables
from pybiplot._methods.mca.levels import (
    category_forms,
    chosen_levels,
    items_with,
    refuse_distinct_numbers,
)
from pybiplot._methods.mca.model import MCAModel
from pybiplot._methods.mca.plot import MCA_MAP, MCAPlotOptions
from pybiplot._methods.mca.resampling import MCARules, check_variant
from pybiplot._methods.mca.solver import MCAVariant, solve_variant
from pybiplot._metrics.columns.chisquare import ChiSquare
from pybiplot._metrics.columns.euclidean import Euclidean
from pybiplot._metrics.terms import Term
from pybiplot._options import check_components, checks_its_options
from pybiplot._ordination import Ordination, adds_plot_options
from pybiplot._resampling.resampler import Resampler
from pybiplot._resampling.summed import SummedResampler
from pybiplot._results.call import Call
from pybiplot._results.imputed import ImputingFit
from pybiplot._types import Axes, Figure, LazyTable, Names, PerRow, TableLike


@checks_its_options
def mca(
    data: LazyTable,
    *,
    n_components: int | None = 2,
    variant: MCAVariant = "indicator",
    row_weights: PerRow = None,
    supplementary: Names = None,
    subset: Names | Mapping[Any, Names] = None,
    exclude: Names | Mapping[Any, Names] = None,
    missing: MissingOrImputed = "level",
) -> "MCAFit":
    """Map the rows and levels of categories, by multiple correspondence analysis (MCA).

    Levels that are often held by the same rows lie close together. In every variant, a row lies
    at the mean of its levels' standard coordinates.

    Parameters
    ----------
    data : DataFrame, Dask DataFrame, array, or a table with ``to_pandas()``
        Categoricals, text, booleans or integer codes. Measurements are refused.
    n_components : int or None, default 2
        None keeps every dimension with a positive eigenvalue.
    variant : {"indicator", "burt", "adjusted", "benzecri", "joint"}
        "burt" squares the indicator variant's eigenvalues. "adjusted" (Greenacre's) and
        "benzecri" discount each column's association with itself, and differ in their total.
        With `subset` or `exclude`, the first is as in R's ca, and the second has modified rates.
        "joint" fits only the tables of two different columns, so its dimensions are not nested.
    row_weights : column name, Series, array or Survey, optional
        Frequencies: a weight of 2 equals the row given twice.
    supplementary : list, optional
        Columns that are placed on the map without shaping it. Those of floats, of dates, or of
        more than 12 different integers are numeric, and ``columns`` holds their correlations.
    subset : list or dict, optional
        The levels that shape the map, which keep the masses and centre of the whole table. A
        list holds levels, or (column, level) pairs. A dict of levels by column restricts only
        the columns that it names.
    exclude : list or dict, optional
        The levels to make passive, such as "Don't know" or "(missing)", named as for `subset`.
        This is specific MCA: the map is that of the subset of all other levels, and no row is
        lost. The frames list passive levels as supplementary points, and plots leave them out.
    missing : {"level", "center", "drop", "raise", "impute"}
        "level" makes a category of a column's missing cells. "center" lets them pull their rows
        nowhere. "impute" shares each out among the levels, from `n_components` dimensions.

    Returns
    -------
    MCAFit
        With `eta2`, `test_values` and `completed` besides.

    Notes
    -----
    With Q active columns, J levels and an indicator eigenvalue e, the variants have::

        variant     eigenvalue                    total_inertia
        indicator   e                             (J − Q)/Q
        burt        e²                            Σe²
        adjusted    (Q/(Q − 1))²(e − 1/Q)², for   the mean inertia of the tables of two different
                    each e > 1/Q                  columns, so proportions add up to under 1
        benzecri    the same                      the sum of those eigenvalues

    Without a subset these four have the same rows, whose cloud is therefore rounder than adjusted
    shares suggest. "joint" maps the Burt table with each column's own table fitted from the others;
    its one measure of fit is the ``quality`` of `glance`. With a subset or passive levels,
    "benzecri" applies its formula to the subset's own e, which gives the modified rates of
    FactoMineR's ``MCA(excl=)``, while "adjusted" takes the subset of the adjusted table, as
    ``ca::mjca`` does. To exclude a level that no row has, or all of a column's, is an error.

    Active numbers must be whole, and are refused if there are over 12 and nine in ten are distinct.
    ``astype("category")`` makes levels of anything, and ``astype(float)`` makes a supplementary
    column numeric. If the columns are not associated at all, the last three variants have no
    dimension, which is an error.

    ``levels`` holds principal coordinates. With Q columns and an eigenvalue e, the indicator
    variant's are √(Qe) times those of `biplot` under "chisquare" (Gower's section 4.3). A
    supplementary level is the mean of its rows; in the indicator variant that is divided by √e, as
    in FactoMineR, and its cos² is the squared correlation of its indicator with the dimension. In
    the others, that cos² is taken against its profile in the Burt table. An adjusted cos² above 1
    is reported as 1.

    ``inverse_transform`` reads each column's nearest level by chi-square distance; of the levels
    outside a subset, the commonest, and never a passive one. η² counts all of a column's levels.
    Past 500 levels, ``spectrum`` holds only the kept dimensions.

    References
    ----------
    Gower, J. C. (1992). Generalized biplots. Biometrika.

    Le Roux, B. and Rouanet, H. (2010). Multiple Correspondence Analysis. Sage.

    Examples
    --------
    >>> import pybiplot as pb
    >>> env = pb.datasets.load("dune_env")
    >>> fit = pb.mca(env, supplementary=["A1"])
    >>> (fit.eigenvalues["eigenvalue"] ** 0.5).round(2).tolist()
    [0.81, 0.75]
    >>> specific = pb.mca(env.drop(columns="A1"), exclude={"Management": "BF"})
    >>> specific.tidy("levels").query("supplementary and dim == 1")["level"].tolist()
    ['BF']
    """
    call, notes = Call.of(mca, locals()), Notes()
    n_components = check_components(n_components)
    frame = frame_or_sample(data, row_weights)
    extra = known_names(supplementary, frame.columns, "supplementary")
    table = prepare_table(
        frame,
        notes,
        missing=missing,
        row_weights=row_weights,
        supplementary=extra,
        form=category_forms(frame, extra, named_columns(frame, row_weights)).get,
        staying=items_with(exclude, frame),
    )
    refuse_distinct_numbers(table.active)
    chosen, passive = chosen_levels(subset, exclude, table.active)
    if missing == "impute":
        gapped = [_term(column, table).kernel for column in table.active]
        table = imputed_table(table, gapped, n_components, notes)
    terms = [_term(column, table) for column in (*table.active, *table.supplementary)]
    kernels, count = [term.kernel for term in terms], len(table.active)
    [burt] = add_up(kernels, table.weights, table.partitions, lambda *rows: [burt_table(*rows)])
    residuals = decomposed = BurtResiduals(kernels, count, burt, table.total)
    if missing == "impute" and variant not in ("indicator", "burt"):
        decomposed = BurtResiduals(kernels, count, with_diagonal_tables(kernels, burt), table.total)

    def probes(width: int) -> Floats:
        sums = np.hstack([kernel.probe(width) for kernel in kernels[:count]])
        return sums / residuals.roots[: sums.shape[1]]

    solution = solve_variant(decomposed, chosen, variant, n_components, probes, notes)
    model = MCAModel(table, terms, residuals, chosen, passive, variant, solution)
    return MCAFit(model, call, notes)


def _term(column: Column, table: Table) -> Term:
    weight = 1 / len(table.active)
    if column.is_quantity:
        span = float(column.extent[1]) - float(column.extent[0])
        return Term(Euclidean(column, table.weights, span), weight, "measurements")
    reason = "integer codes" if column.kind == "number" else "categories"
    return Term(ChiSquare(column, table.weights, 1.0), weight, reason)


class MCAFit(Ordination, ImputingFit):
    """This is the `Ordination` that `mca` returns."""

    _model: MCAModel
    _map_kind = MCA_MAP

    def _resampler(self, tool: str) -> Resampler:
        check_variant(self._model, tool)
        return SummedResampler(self._model, tool, MCARules)

    @property
    def eta2(self) -> pd.DataFrame:
        """Return η²: the share of each dimension's variance that each column explains.

        Indexed by variable, with ``dim1, dim2, …``. For a supplementary numeric column it is the
        squared correlation.

        Examples
        --------
        >>> import pybiplot as pb
        >>> fit = pb.mca(pb.datasets.load("dune_env").drop(columns="A1"))
        >>> fit.eta2["dim1"].idxmax()
        'Manure'
        """
        return self._model.eta2()

    @property
    def test_values(self) -> pd.DataFrame:
        """Return how far each level's rows are off centre: ``variable, level, count, dim1, …``.

        The unit is the standard error of as many rows drawn at random without replacement. For
        a supplementary level, a value beyond ±1.96 is significant at 5%. An active level has
        shaped the map, so its value only describes it.

        Examples
        --------
        >>> import pybiplot as pb
        >>> env = pb.datasets.load("dune_env")
        >>> values = pb.mca(env, supplementary=["A1", "Management"]).test_values
        >>> values.query("variable == 'Management' and abs(dim2) > 1.96")["level"].tolist()
        ['NM', 'SF']
        """
        return self._model.test_values()

    @adds_plot_options
    def plot(self, *, ax: Axes | None = None, **options: Unpack[MCAPlotOptions]) -> Axes:
        """Draw the map of the rows and the levels.

        Parameters
        ----------
        map : {"symmetric", "rowprincipal"}, optional
            "rowprincipal" draws each row at the centroid of its levels. The default is
            "symmetric", unless there is a `vector_sum` to draw.

        Notes
        -----
        Of more than 5 columns or 30 levels, and no subset, the default draws the telling levels at
        the means of their rows, and fits the frame to them unless `labels` asks for rows. It takes
        the means too where the groups of one of the columns are outlined. The adjusted variants'
        levels lie close to the origin, so ``rows=False`` suits them.

        Examples
        --------
        >>> import pybiplot as pb
        >>> fit = pb.mca(pb.datasets.load("dune_env").drop(columns="A1"))
        >>> fit.plot(map="rowprincipal").get_xlabel()
        'Dimension 1 (21.7%)'
        """
        return self._plot(ax, options)

    @checks_its_options
    def plot_interactive(self, **options: Unpack[MCAPlotOptions]) -> Figure:
        return self._plot_interactive(options)

    @checks_its_options
    def report(
        self,
        path: PathLike,
        *,
        interactive: bool | None = None,
        metadata: TableLike | None = None,
        **options: Unpack[MCAPlotOptions],
    ) -> Path:
        return self._report(path, interactive, metadata, options)
