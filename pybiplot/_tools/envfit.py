"""Variables that did not shape a map are fitted to it and tested, as by vegan's envfit."""

from collections.abc import Hashable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, cast

import numpy as np
import pandas as pd

from pybiplot._arrays import Floats, Integers, ratio
from pybiplot._design.labels import RowLabels, frame_of, is_name, label_index
from pybiplot._design.linearised import factor_test, regression_test
from pybiplot._design.per_row import combinations, is_name_list
from pybiplot._design.permutations import PermutationOptions, PermutationsLike
from pybiplot._design.sampling import Sampling
from pybiplot._design.scheme import Level, Scheme
from pybiplot._engine.regression import regress_column
from pybiplot._errors import DataError, counted, joined, listed, mention, quoted, warn
from pybiplot._fit_view import FitView
from pybiplot._frames.column_checks import numbers_as_text, reason_to_leave_out, similar_levels
from pybiplot._frames.columns.coding import Column
from pybiplot._frames.columns.read import read_column
from pybiplot._frames.intake import as_frame
from pybiplot._frames.missing_rule import describe_gaps
from pybiplot._frames.printed_names import keep_names, printed_names
from pybiplot._frames.source import RowSource
from pybiplot._options import checks_its_options
from pybiplot._ordination import Ordination
from pybiplot._results import frames
from pybiplot._results.kept_call import keeps_its_call
from pybiplot._results.map_rows import MapRows
from pybiplot._results.noted_tests import noted, permutation_words
from pybiplot._results.shaping import marked
from pybiplot._shortening import named
from pybiplot._tools.envfit_shares import Shares, centred_unit
from pybiplot._tools.row_tests import p_value
from pybiplot._types import Dims, Names, PerRow, Seed, TableLike


@checks_its_options
@keeps_its_call("fit", "variables")
def envfit(
    fit: Ordination,
    variables: TableLike | Names,
    *,
    dims: Dims | None = None,
    permutations: PermutationsLike = 999,
    strata: PerRow = None,
    plots: PerRow = None,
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
    permutations : int, Permutations or matrix, default 999
        0 makes no test. A matrix has one permutation of the rows' positions, from 0, per row.
    strata : column name, Series or array, optional
        Blocks within which rows are permuted. A column of `variables` so named is not fitted.
    plots : as `strata`, optional
        Groups of rows that move whole: see `Permutations`.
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
    A variable that shaped the map gets a warning, under any name: the map was fitted to it, so its
    p-value tests nothing. The frame keeps that number, but plots and reports omit it. It is known
    again in another frame or unit; after a transformation that keeps or reverses its order;
    rounded, or cut into three or more classes; as counts, shares or log-ratios of the same table;
    as the map's own clusters; and if it is constant within the map's groups. Not known under
    another name are a blend of several columns, a trend along the rows, two classes of a column,
    and the table behind a matrix of distances; nor are variables that you rename in this frame.

    A constant, an identifier, or a variable with fewer values than the dimensions plus 2 is left
    out, with a warning. One that is constant within each stratum gets a p-value of 1. Supplementary
    rows do not count, and a matrix of permutations leaves them out. Of a Dask frame, the fit's
    sample is used.

    A row keeps its weight while the variables are permuted. Under row weights, ``r2`` and the
    coordinates are those of the table with its rows repeated, but the p-value is not. Under the
    masses of `ca`, `cca` and `lra`, a number's ``r2`` is vegan's: the ordinary squared correlation
    of the values with the fitted ones, after both are centred and multiplied by the roots of the
    masses. That is near to the weighted R², but not equal to it.

    Under a `Survey` nothing is permuted: the tests are design-based, and allow for its weights,
    strata and units.

    A category's ``r2`` depends on the map's scaling: to compare, give vegan's envfit ``scaling=1``.
    An arrow's length is in proportion to the root of ``r2``. A report says that the map goes with a
    variable only at a false discovery rate of 5%, by Benjamini and Hochberg's rule.

    The contours of ``plot(surface=…)`` are ordisurf's default: a thin plate regression spline of
    rank 10, smoothed by restricted maximum likelihood. They are drawn only among the rows.

    References
    ----------
    Wood, S. N. (2003). Thin plate regression splines. Journal of the Royal Statistical Society B
    65, 95–114.

    Examples
    --------
    >>> import pybiplot as pb
    >>> fit = pb.ca(pb.datasets.load("dune"))
    >>> found = pb.envfit(fit, pb.datasets.load("dune_env")[["A1", "Management"]])
    >>> found.groupby("variable")["r2"].first().round(3).to_dict()
    {'A1': 0.31, 'Management': 0.418}
    """
    view = FitView.of(fit, "envfit")
    source, rows = view.source, view.drawn
    options = PermutationOptions.of(permutations, strata, plots, random_state)
    chosen = frames.check_dims(dims, rows.coordinates.shape[1], usual=2 if dims is None else None)
    if source.sampling:
        _check_unpermuted(options)
    given, active = _beside(source, variables), rows.weights > 0
    scheme = options.scheme(partial(_block, given, source), np.flatnonzero(active))
    points, weights = rows.coordinates[:, chosen][active], rows.weights[active]
    columns = _usable([read_column(series[active]) for series in given.values()], len(chosen))
    if len(active) < source.n_rows:
        warn(f"envfit used the fit's sample of {len(points):,} of the Dask frame's rows.")
    rows = rows._replace(coordinates=points, weights=weights)
    if source.sampling and scheme.asked:
        tests = _survey_tests(columns, rows, scheme, source.sampling)
        how = "P-values were design-based, from Rao and Scott's F (Lumley 2004)."
    else:
        tests, how = _tests(columns, rows, scheme), permutation_words(scheme, True)
    shaped = _shapers(view, given, columns, bool(scheme.asked))
    names, levels, *numbers = zip(
        *((*line, *tests[c.name]) for c in columns for line in _places(c, points, weights)),
        strict=True,
    )
    headers = [*frames.dim_names(chosen), "r2", "p_value"]
    keys = {"variable": frames.labels(names), "level": frames.labels(levels)}
    fitted = pd.DataFrame(keys | dict(zip(headers, numbers, strict=True)))
    keep_names(fitted, printed_names([variables], view.printed))  # for plots and reports
    method = (
        f"Each of {named(column.name for column in columns)} was fitted alone to the map, in "
        f"dimension{'s' * (len(chosen) > 1)} {named(dim + 1 for dim in chosen)}, with no "
        f"adjustment for the number of tests. {how}"
    )
    return noted(marked(fitted, shaped), "Fitted variables (envfit)", method)


def _check_unpermuted(options: PermutationOptions) -> None:
    if options.blocks or options.within or pd.api.types.is_list_like(options.permutations):
        raise DataError(
            "The tests of a survey's fit are design-based, and permute nothing. Leave out "
            f"{mention('strata')}, {mention('plots')} and any design of permutations, and give the "
            "strata and sampling units to the Survey."
        )


def _shapers(
    view: FitView, given: dict[Hashable, pd.Series], columns: Sequence[Column], tested: bool
) -> list[Hashable]:
    """Return the variables that shaped the map, and warn if they are `tested` against it."""
    names = [column.name for column in columns]
    arrays = [given[name].array for name in names]
    found = view.shapers(frame_of(arrays, label_index(names), view.source.index))
    if (names := [name for name in names if name in found]) and tested:
        warn(
            f"The values of {listed(names)} shaped the map, perhaps recoded or under another name. "
            "It was fitted to them, so their p-values test nothing, and plots and reports omit "
            "those. To test a variable, leave it out of the map; to draw it without a test, pass "
            f"{mention(permutations=0)}."
        )
    return names


def _beside(source: RowSource, variables: Any) -> dict[Hashable, pd.Series]:
    """Return each variable's values in the map's rows."""
    if isinstance(variables, str | int) or is_name(variables, source.frame.columns):
        variables = [variables]
    if isinstance(variables, list | tuple | pd.Index):
        if not all(map(pd.api.types.is_hashable, variables)):
            raise DataError("A list of variables must hold names. Put values in a DataFrame.")
        return {name: source.lookup(name, "variables") for name in variables}
    frame = as_frame(variables, "variables")
    frame = frame.take(source.positions_in(RowLabels.of(frame), "variables"))
    return dict(frame.set_axis(source.index).items())


def _block(
    given: dict[Hashable, pd.Series], source: RowSource, spec: Any, option: str
) -> pd.Series:
    """Return the rows' strata or plots. A variable that holds them leaves those `given`."""
    if is_name_list(spec, [*given, *source.names], len(source.index)):
        return combinations([_block(given, source, name, option) for name in spec])
    return given.pop(spec) if is_name(spec, given) else source.lookup(spec, option)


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
        raise DataError(
            "There is no variable to fit." + (f" Left out were {said}." if said else "")
        )
    if reasons:
        warn(f"Variables left out: {said}.")
    if gaps := {column.name: column.n_missing for column in usable if column.n_missing}:
        warn(f"Values are missing in {describe_gaps(gaps)}. Each was fitted on its other rows.")
    for doubt in doubts:
        warn(doubt)
    return usable


def _tests(
    columns: Sequence[Column], rows: MapRows, scheme: Scheme
) -> dict[Hashable, tuple[float, float]]:
    """Return each column's r² and p-value. Those alike in gaps and level share permutations."""
    alike: dict[tuple[bytes, Level, bool], list[Column]] = {}
    stuck = []
    for column in sorted(columns, key=lambda column: not column.is_quantity):
        key: tuple[Level, bool] = "rows", False
        if scheme.is_restricted:
            own = scheme.of_rows(np.flatnonzero(~column.missing))
            labels = np.unique(column.observed, return_inverse=True)[1]
            key = own.level([labels]), own.is_of_plots(labels)
            if scheme.asked and not own.design(labels).moves.can_move:
                stuck.append(column.name)
        alike.setdefault((np.packbits(column.missing).tobytes(), *key), []).append(column)
    tests: dict[Hashable, tuple[float, float]] = {}
    for (_, level, of_plots), members in alike.items():
        every = _permuted_shares(members, rows, scheme, level, of_plots)
        for column, r2 in zip(members, every.T, strict=True):
            tests[column.name] = r2[0], p_value(r2[0], r2[1:])
    if stuck:
        warn(
            f"No permutation within {mention('strata')} changes {listed(stuck)}, so the p-value is "
            "1 whatever the map. To test what varies between them, pass them as "
            f"{mention(plots=...)} instead."
        )
    return tests


def _survey_tests(
    columns: Sequence[Column], rows: MapRows, scheme: Scheme, sampling: Sampling
) -> dict[Hashable, tuple[float, float]]:
    """Return each column's r² and its design-based p-value."""
    tests = _tests(columns, rows, replace(scheme, asked=0))
    for column in columns:
        seen = ~column.missing
        own, points, values = sampling.of_rows(seen), rows.coordinates[seen], column.values[seen]
        if column.is_quantity:
            chance = regression_test(own, points, centred_unit(values))
        else:
            chance = factor_test(own, values, points)
        tests[column.name] = tests[column.name][0], chance
    if untested := [column.name for column in columns if np.isnan(tests[column.name][1])]:
        warn(f"The survey has too few sampling units to test {listed(untested)}.")
    return tests


def _permuted_shares(
    columns: Sequence[Column], rows: MapRows, scheme: Scheme, level: Level, of_plots: bool
) -> Floats:
    """Return the r² of columns that have the same gaps: as observed, then in each permutation."""
    units = seen = np.flatnonzero(~columns[0].missing)
    scheme, plots = _of_seen(scheme, seen), None
    if of_plots:  # each of which its first row then stands for
        plots = cast(Integers, scheme.plots)
        firsts = np.unique(plots, return_index=True)[1]
        units, scheme = seen[firsts], replace(scheme.of_rows(firsts), plots=None, within=None)
    numbers = [c.values[units] for c in columns if c.is_quantity]
    factors = [c.values[units].astype(np.intp) for c in columns if not c.is_quantity]
    points, weights = rows.coordinates[seen], rows.weights[seen]
    shares = Shares(points, weights, rows.are_frequencies, numbers, factors, plots)
    design = scheme.design(np.arange(len(units)), level)
    if not design.moves.can_move:
        raise DataError("Each of the strata holds a single row or plot, so none could move.")
    return np.vstack([shares(design.labels[None]), *map(shares, design.batches("Permutations"))])


def _of_seen(scheme: Scheme, seen: Integers) -> Scheme:
    """Return the scheme of some rows. A given permutation is followed on past the others."""
    if (given := scheme.given) is None:
        return scheme.of_rows(seen)
    places, landed = np.full(given.shape[1], -1), given[:, seen]
    places[seen] = np.arange(len(seen))
    while (astray := places[landed] < 0).any():
        landed[astray] = given[np.nonzero(astray)[0], landed[astray]]
    return replace(scheme.of_rows(seen), given=places[landed])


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
