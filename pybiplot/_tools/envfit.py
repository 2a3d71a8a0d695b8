"""Variables that did not shape a map are fitted to it and tested, as by vegan's envfit."""

from collections.abc import Hashable, Sequence
from typing import Any, cast

import numpy as np
import pandas as pd

from pybiplot._arrays import Floats, Mask, ratio
from pybiplot._engine.permutations import Design, read_permutations, read_seed, row_design
from pybiplot._engine.regression import regress_column
from pybiplot._errors import DataError, counted, joined, listed, mention, quoted, warn
from pybiplot._frames.column_checks import numbers_as_text, reason_to_leave_out, similar_levels
from pybiplot._frames.columns.coding import Column
from pybiplot._frames.columns.read import read_column
from pybiplot._frames.intake import as_frame
from pybiplot._frames.labels import is_name
from pybiplot._frames.missing_rule import describe_gaps
from pybiplot._frames.source import RowSource
from pybiplot._options import checks_its_options
from pybiplot._ordination import Ordination
from pybiplot._results import frames
from pybiplot._results.map_rows import MapRows, map_rows
from pybiplot._tools.envfit_shares import Shares, centred_unit
from pybiplot._tools.fits import check_fit
from pybiplot._tools.row_tests import p_value, rows_in
from pybiplot._types import Dims, MatrixLike, Names, PerRow, Seed, TableLike


@checks_its_options
def envfit(
    fit: Ordination,
    variables: TableLike | Names,
    *,
    dims: Dims | None = None,
    permutations: int | MatrixLike = 999,
    strata: PerRow = None,
    random_state: Seed = 0,
) -> pd.DataFrame:
    """Fit other variables to a map, and test how well it shows each, as vegan's envfit does.

    Each variable is fitted alone, on the rows that have a value, with the rows' weights or masses.
    ``fit.plot(overlay=…)`` draws the result.

    Parameters
    ----------
    fit : Ordination
        Of any method.
    variables : DataFrame, Series or array; or names of the fit's own columns
        Numbers, dates or categories. A frame is aligned by its index, and an array by position.
    dims : list of int, optional
        By default, the first two.
    permutations : int or matrix, default 999
        0 makes no test. A matrix has one permutation of the rows' positions, from 0, per row.
    strata : column name, Series or array, optional
        Blocks within which rows are permuted. A column of `variables` so named is not fitted.
    random_state : int, NumPy generator or None, default 0
        Seeds the permutations.

    Returns
    -------
    DataFrame
        ``variable, level, dim1, dim2, r2, p_value``. A number has one line, with no level: the
        direction in which it grows, of length 1, and the R² of its regression on the dimensions.
        A categorical variable has a line for each level: the mean of its rows, and the share of
        the rows' scatter that lies between the levels. The p-values are not adjusted.

    Notes
    -----
    A constant, an identifier, or a variable with fewer values than the dimensions plus 2 is left
    out, with a warning. One that is constant within each stratum gets a p-value of 1. Supplementary
    rows do not count, and a matrix of permutations leaves them out. Of a Dask frame, the fit's
    sample is used.

    A row keeps its weight while the variables are permuted. Under row weights, the result is that
    of the table with its rows repeated. Under the masses of `ca`, `cca` and `lra`, a number's
    ``r2`` is vegan's: the ordinary squared correlation of the values with the fitted ones, after
    both are centred and multiplied by the roots of the masses. That is near to the weighted R², but
    not equal to it.

    Examples
    --------
    >>> import pybiplot as pb
    >>> fit = pb.ca(pb.datasets.load("dune"))
    >>> found = pb.envfit(fit, pb.datasets.load("dune_env")[["A1", "Management"]])
    >>> found.groupby("variable")["r2"].first().round(3).to_dict()
    {'A1': 0.31, 'Management': 0.418}
    """
    check_fit(fit, "envfit")
    source, rows, seed = fit._model.source, map_rows(fit), read_seed(random_state)
    chosen = frames.check_dims(dims, rows.coordinates.shape[1], most=2 if dims is None else None)
    given, active = _beside(source, variables), rows.weights > 0
    if strata is not None:
        own = is_name(strata, given)
        blocks = given.pop(cast(Hashable, strata)) if own else source.lookup(strata, "strata")
        strata = blocks[active]
    points, weights = rows.coordinates[:, chosen][active], rows.weights[active]
    columns = _usable([read_column(series[active]) for series in given.values()], len(chosen))
    if len(active) < source.n_rows:
        warn(f"envfit used the fit's sample of {len(points):,} of the Dask frame's rows.")
    rows = rows._replace(coordinates=points, weights=weights)
    tests = _tests(columns, rows, permutations, strata, seed)
    names, levels, *numbers = zip(
        *((*line, *tests[c.name]) for c in columns for line in _places(c, points, weights)),
        strict=True,
    )
    headers = [*frames.dim_names(chosen), "r2", "p_value"]
    keys = {"variable": frames.labels(names), "level": frames.labels(levels)}
    return pd.DataFrame(keys | dict(zip(headers, numbers, strict=True)))


def _beside(source: RowSource, variables: Any) -> dict[Hashable, pd.Series]:
    """Return each variable's values in the map's rows."""
    if isinstance(variables, str | int) or is_name(variables, source.frame.columns):
        variables = [variables]
    if isinstance(variables, list | tuple | pd.Index):
        if not all(map(pd.api.types.is_hashable, variables)):
            raise DataError("A list of variables must hold names. Put values in a DataFrame.")
        return {name: source.lookup(name, "variables") for name in variables}
    frame = as_frame(variables, "variables")
    return dict(frame.take(rows_in(source, frame.index, variables, "variables")).items())


def _usable(columns: Sequence[Column], dimensions: int) -> list[Column]:
    """Return the columns that can be fitted. Warn of the others, and of doubtful values."""
    reasons, doubts = {}, []
    for column in columns:
        reason, count = reason_to_leave_out(column, False), len(column.values) - column.n_missing
        numbers = numbers_as_text(column) if count else None
        if reason or count < dimensions + 2:
            reasons[column.name] = numbers or reason or f"only {counted(count, 'value')}"
        elif numbers:
            doubts.append(
                f"Variable {quoted(column.name)} is {numbers}. It is fitted as categories; if it "
                "is a measurement, convert it with pandas.to_numeric."
            )
        elif twins := similar_levels(column):
            doubts.append(twins)
    said = joined(f"{quoted(name)}: {reason}" for name, reason in reasons.items())
    if not (usable := [column for column in columns if column.name not in reasons]):
        raise DataError("There is no variable to fit." + f" Left out were {said}." * bool(said))
    if reasons:
        warn(f"Variables left out: {said}.")
    if gaps := {column.name: column.n_missing for column in usable if column.n_missing}:
        warn(f"Values are missing in {describe_gaps(gaps)}. Each was fitted on its other rows.")
    for doubt in doubts:
        warn(doubt)
    return usable


def _tests(
    columns: Sequence[Column], rows: MapRows, permutations: Any, strata: pd.Series | None, seed: int
) -> dict[Hashable, tuple[float, float]]:
    """Return each column's r² and p-value. Those with the same gaps share their permutations."""
    alike: dict[bytes, list[Column]] = {}
    for column in sorted(columns, key=lambda column: not column.is_quantity):
        alike.setdefault(np.packbits(column.missing).tobytes(), []).append(column)
    tests, stuck = {}, []
    for members in alike.values():
        seen = ~members[0].missing
        design = _design(seen, permutations, strata, seed)
        numbers = [c.values[seen] for c in members if c.is_quantity]
        factors = [c.values[seen].astype(np.intp) for c in members if not c.is_quantity]
        points, weights = rows.coordinates[seen], rows.weights[seen]
        shares = Shares(points, weights, rows.are_frequencies, numbers, factors)
        every = np.vstack(
            [shares(design.labels[None]), *map(shares, design.batches("Permutations"))]
        )
        for column, r2 in zip(members, every.T, strict=True):
            tests[column.name] = r2[0], p_value(r2[0], r2[1:], design)
            values = column.values[seen]
            if design.asked and not any(np.ptp(values[block]) for block in design.mixed):
                stuck.append(column.name)
    if stuck:
        warn(
            f"No permutation within {mention('strata')} changes {listed(stuck)}, so the p-value is "
            "1 whatever the map. To test what varies between strata, map one row per stratum."
        )
    return tests


def _design(seen: Mask, permutations: Any, strata: pd.Series | None, seed: int) -> Design:
    """Return the design of the `seen` rows. A given permutation is followed on past the others."""
    given = read_permutations(permutations, len(seen), None)[1]
    if given is not None:
        landed = given[:, seen]
        while (astray := ~seen[landed]).any():
            landed[astray] = given[np.nonzero(astray)[0], landed[astray]]
        permutations = (seen.cumsum() - 1)[landed]
    return row_design(int(seen.sum()), permutations, None if strata is None else strata[seen], seed)


def _places(column: Column, points: Floats, weights: Floats) -> list[tuple[Any, ...]]:
    """Return the variable, the level and the coordinates of a number's arrow, or of each level."""
    if column.is_quantity:
        plain = Column(column.name, column.kind, column.coding, centred_unit(column.values))
        slopes = regress_column(points, plain, weights).slopes[:, 0]
        return [(column.name, None, *ratio(slopes, np.linalg.norm(slopes)))]
    found = regress_column(points, column, weights)
    codes = np.flatnonzero(found.counts)
    pairs = zip(column.coding.labels(codes), found.level_means[codes], strict=True)
    return [(column.name, level, *mean) for level, mean in pairs]
