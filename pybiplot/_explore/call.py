"""This is the call that makes a first map of any table."""

from collections.abc import Hashable
from dataclasses import replace
from typing import Any

import pandas as pd
from scipy import sparse

from pybiplot._design.labels import known_names
from pybiplot._design.per_row import are_frequencies, named_columns
from pybiplot._design.survey import Survey
from pybiplot._errors import DataError, Notes, listed, mention, quoted
from pybiplot._explore import shapes
from pybiplot._explore.trimming import Trimming
from pybiplot._frames.dask.partitions import is_dask
from pybiplot._frames.intake import as_frame, check_size, looks_like_distances
from pybiplot._frames.missing_rule import MissingRule
from pybiplot._frames.prepare import AnyMissing
from pybiplot._frames.printed_names import printed_names
from pybiplot._frames.roles.find import margin_rows
from pybiplot._frames.sparse import gaps_of
from pybiplot._frames.steps import Step, after_steps
from pybiplot._methods.table import METHODS
from pybiplot._metrics.auto.non_answers import non_answers_among
from pybiplot._metrics.auto.survey import Surveyed
from pybiplot._options import checks_its_options
from pybiplot._ordination import Ordination
from pybiplot._results.call import Call, as_pandas, title_of
from pybiplot._types import LazyTable, Names, PerRow

_AUTO = (
    "explore chose a generalised biplot, {}. Each column has a metric that suits its values, and "
    "an equal share."
)
_CHOSEN = {
    "pcoa": "principal coordinates, since the table is a square matrix of distances",
    "binary": "a binary map, since every cell is a presence or an absence",
    "ca": "correspondence analysis, since the columns look like counts of like things",
}
_MANY_COLUMNS = 8  # beside fewer, a column of codes is one category among others
_CELLS = {"binary": "presences", "ca": "counts"}
_AS_SURVEY = " The row weights are not whole numbers, so they were taken as a survey's."


@checks_its_options
def explore(
    data: LazyTable,
    *,
    n_components: int | None = 2,
    supplementary: Names = None,
    row_weights: PerRow = None,
    missing: AnyMissing | None = None,
) -> Ordination:
    """Make the first map of a table, by the method and metrics that suit its values.

    Distances go to `pcoa`, counts of like things to `ca`, presences to `binary`, and anything
    else to `biplot` with ``metrics="auto"``. The summary says what was chosen and why. The
    choices may improve between releases, so put ``fit.code`` in a script that must not change.

    Parameters
    ----------
    data : DataFrame, Dask DataFrame, array, sparse matrix, or a table with ``to_pandas()``
        Any table, with its row labels in the index.
    n_components : int or None, default 2
        None keeps every dimension with a positive eigenvalue.
    supplementary : list, optional
        Columns that are placed on the map without shaping it.
    row_weights : column name, Series, array or Survey, optional
        Whole numbers are frequencies: a weight of 2 equals the row given twice. Others are taken
        as a `Survey`'s, except on Dask.
    missing : {"center", "drop", "level", "raise", "zero", "impute"}, optional
        The rule for missing cells, as in `biplot`. By default they are centred, but blanks among
        counts are zeros.

    Returns
    -------
    Ordination
        The fit of the chosen method. Its `refit` keeps that method.

    Notes
    -----
    Whole numbers from 0 up are taken for counts of like things if most columns hold zeros, if the
    rows are labelled as in a cross-tabulation, or if the columns are named alike. They are not if
    they look like ratings, vary little, or stand beside a flag or a name such as "age". For `pcoa`,
    `ca` and `binary`, a column that names the rows becomes their index. If `ca` or `binary` cannot
    take the options given, the table goes to "auto". Blanks among counts are zeros if the table has
    no other zeros, or if under a tenth of its cells are blank.

    For "auto", numbers are skewed beyond ±0.75 and two standard errors, and a value is far out at
    0.5 + √(2 ln n) standard deviations, with n at least 100. They get "log" if they are positive
    and that leaves a skewness within ±0.5. A column gets proportionally less than an equal share if
    under 2% of its values differ from the commonest, or if under half of the rows have a value. A
    dict of weights multiplies the shares.

    Identifiers, totals, shares of a total, higher ranks of a taxonomy, bookkeeping and a survey's
    design are left out, with a warning. Up to 12 codes that repeat are levels instead. "auto" also
    leaves out text with over 20 levels and under two rows for each, or on Dask with over 5,000
    levels. Of columns that split the rows alike, or are one number in other units, squared or
    logged, it keeps the one in words, or else the first. A column that the weights or
    `supplementary` name always stays.

    "auto" makes non-answers missing: words such as "Don't know" or "Refused", codes that an SPSS or
    Stata file labels so, and codes such as 88 or -9 that stand far from a run of whole numbers.
    ``missing="level"`` leaves them as they are.

    A Dask frame goes to "auto", and a sparse table to `ca`. Distances are square, symmetric and
    non-negative, with a zero diagonal. Presences need three columns or more. Distinct combinations
    of categories with a column ``Freq``, ``count`` or ``n`` go to `ca` if there are two columns of
    three or more levels, and otherwise to "auto" with that column as the row weights. A column that
    looks like sampling weights is named, but never applied unasked.

    "auto" ranks three or more ratings on one scale if any is skewed. It makes two levels of 0 and
    1, 1 and 2, −1 and 1, or a tick box. Numbers with named ends and deciles are ordinal. Whole
    numbers named ``month``, ``weekday`` or ``hour`` are cyclic.

    **What is not data** is told by English names and by the values together, so ``school`` is an
    identifier if it numbers schools, and a measurement if it is years of schooling. Of over 400
    columns, only those at the ends are searched for identifiers. An array that goes with the table
    by position must lack whatever was left out.

    - An identifier is whole numbers under a name that only identifiers have. Under the name of a
      thing they must also be unique, in step with the rows or evenly spread, or have a column that
      is constant within them.
    - A total, mean or richness equals that statistic of the other rows or columns, or the sum or
      mean of a run of them. A sum of all the others needs no name, nor does a subtotal beside a
      named total.
    - A share is another row or column, divided by the total.
    - A higher rank has a lineage that starts those of others, and holds their amounts.
    - Among counts, a description of the rows such as ``Year`` or ``depth`` is told by its name and
      range.
    - Bookkeeping is told by its name, or by distinct times to the second. ``Progress`` counts only
      beside two others, one of them a survey program's.
    - A survey's design is told by its name. A plain ``weight`` must have a mean of 1, stand beside
      sampling units, or run to thousands among columns that are mostly categories.

    **Non-answers** are the following. "None", "Other" and "Neither" are answers.

    - "Don't know", "Can't choose", "Refused", "No answer", "Prefer not to say", "Not applicable"
      and their like, also joined or numbered. The exceptions are "Don't know" as the midpoint of an
      ordered Categorical, "Refused" beside an outcome such as "Approved", and a column in which
      only one answer would be left.
    - DK, NA, N/A and IAP, unless the other levels are such codes too, as countries are.
    - "Not sure", "No opinion", "Undecided" and "Unknown", beside numbers or a scale on which they
      have no place.
    - Far codes such as 77, 99, 999 or −9, and then also 7, 8 or 9 after a gap. The table must have
      more than one, and at least one for ten numeric columns.

    They are centred, also under ``missing="raise"``. "impute" imputes them, and "zero" leaves those
    among numbers. "drop" drops their rows; but in `aod`, `dbrda` and the tests, where it is the
    default, they are centred if no row has another gap.

    Examples
    --------
    >>> import pybiplot as pb
    >>> pb.explore(pb.datasets.load("dune")).code
    'pb.ca(data)'
    >>> pb.explore(pb.datasets.load("dune_env")).code
    'pb.biplot(data, metrics={"A1": "rank"}, weights="equal")'
    """
    given = {"supplementary": supplementary, "row_weights": row_weights, "missing": missing}
    options = {name: value for name, value in given.items() if value is not None}
    about = {"names": printed_names([data]), "title": title_of(data), "pandas": as_pandas(data)}
    notes = Notes()
    if is_dask(data):
        call = _auto(options, "which reads a Dask frame in a few passes")
    elif sparse.issparse(data):
        call = _special("ca", options, [])
    elif _is_sparse(data := as_frame(data)):
        trimming = Trimming.of_sparse(data, _supplementary(data, options))
        call = _special("ca", options, trimming.steps())
        trimming.report("ca", notes)
    else:
        call = _choose(data, options, notes)
    fit = call.repeat(data, {"n_components": n_components})
    notes.messages += fit._notes
    return type(fit)(fit._model, replace(fit._call, why=call.why, **about), notes)


def _is_sparse(frame: pd.DataFrame) -> bool:
    return not frame.empty and all(isinstance(dtype, pd.SparseDtype) for dtype in frame.dtypes)


def _supplementary(frame: pd.DataFrame, options: dict[str, Any]) -> list[Hashable]:
    return known_names(options.get("supplementary"), frame.columns, "supplementary")


def _auto(options: dict[str, Any], cause: str) -> Call:
    return Call("biplot", {"metrics": "auto", **options}, why=_AUTO.format(cause))


def _special(method: str, options: dict[str, Any], steps: list[Step]) -> Call:
    why = f"explore chose {_CHOSEN[method]}."
    if lacking := [name for name in options if name not in METHODS[method].options]:
        raise DataError(f"{why} That takes no {mention(lacking[0])}, so leave it out.")
    return Call(method, options, steps, why=why)


def _choose(frame: pd.DataFrame, options: dict[str, Any], notes: Notes) -> Call:
    check_size(frame)
    weights, remark = options.get("row_weights"), ""
    if not (weights is None or isinstance(weights, Survey) or are_frequencies(frame, weights)):
        options, remark = {**options, "row_weights": Survey(weights)}, _AS_SURVEY
    call = _by_shape(frame, options, notes)
    return replace(call, why=f"{call.why}{remark}")


def _by_shape(frame: pd.DataFrame, options: dict[str, Any], notes: Notes) -> Call:
    complete = {name: value for name, value in options.items() if name != "missing"}
    if looks_like_distances(frame):
        return _special("pcoa", complete, [])
    used = named_columns(frame, options.get("row_weights"))
    trimming = Trimming.of(frame, used, extra := _supplementary(frame, options))
    labelling = trimming.labels_only()
    if labelling.columns and looks_like_distances(after_steps(frame, labelling.steps())):
        labelling.report("pcoa", notes)
        return _special("pcoa", complete, labelling.steps())
    active = [seen for seen in trimming.rest if seen.name not in extra]
    index = trimming.index
    named = (index.get_level_values(k).dtype.kind == "O" for k in range(index.nlevels))
    labelled = any(named) or frame.columns.name is not None
    shape = shapes.shape_of(active, labelled, options.get("missing") == "zero")
    if shape and _has_non_answers(active, frame, options.get("missing")):
        shape = None
    if len(active) < _MANY_COLUMNS and any(r.kind == "code" for r in trimming.columns.values()):
        shape = None
    cause = "since the table is not one of distances, counts or presences"
    if "row_weights" not in options and (call := _of_frequencies(trimming, options, notes)):
        return call
    if shape and (obstacle := _obstacle(shape, trimming, options)):
        cause = f"since {shape.method} could not take {obstacle}"
    elif shape and (rule := _rule_for_blanks(shape, options.get("missing"), notes)):
        return _of_like_things(shape.method, trimming, complete, rule, notes)
    elif shape:
        cause = f"since the {_CELLS[shape.method]} have gaps"
    trimming = trimming.rows_only()
    trimming.report("biplot", notes)
    if "row_weights" in options:
        options = {**options, "row_weights": trimming.weights_of_rest(options["row_weights"])}
    return replace(_auto(options, cause), steps=trimming.steps())


def _has_non_answers(columns: list[Surveyed], frame: pd.DataFrame, missing: str | None) -> bool:
    """Return whether the numbers are a questionnaire's, whose codes and blanks are no counts."""
    found = non_answers_among(columns, frame)
    return bool(found or (found.declared and missing is None))


def _obstacle(shape: shapes.TableShape, trimming: Trimming, options: dict[str, Any]) -> str:
    """Return the options, or else the supplementary columns, that the shape's method refuses."""
    extra = _supplementary(trimming.frame, options)
    lacking = [name for name in options if name not in METHODS[shape.method].options]
    counts = {seen.name for seen in trimming.rest if not seen.gaps and shapes.are_amounts(seen)}
    return listed(lacking or [name for name in extra if name not in counts])


def _rule_for_blanks(shape: shapes.TableShape, missing: str | None, notes: Notes) -> str | None:
    """Return the rule under which the shape's method can map the table, if there is one."""
    if not shape.blanks:
        return "raise"
    if missing is not None:
        return missing if missing in ("zero", "drop", "raise") else None
    cells = _CELLS[shape.method]
    if shape.blanks_are_zeros:
        notes.warn(
            f"The table looks like {cells} with blanks and no zeros, so a blank was read as 0. If "
            f"it means unknown, pass {mention(missing='center')}."
        )
    elif shape.method == "ca" and shape.is_nearly_complete:
        notes.warn(
            "The table looks like counts, so its few blanks were read as 0. If they mean unknown, "
            f"pass {mention(missing='drop')} to leave out their rows."
        )
    else:
        notes.warn(
            f"The table looks like {cells}, but its blanks led to a biplot. For {shape.method}, "
            f"pass {mention(missing='zero')} if a blank means none, or {mention(missing='drop')}."
        )
        return None
    return "zero"


def _of_like_things(
    method: str, trimming: Trimming, options: dict[str, Any], missing: str, notes: Notes
) -> Call:
    steps = trimming.steps()
    trimming.report(method, notes)
    if missing == "drop" and method == "ca":  # which has no such rule
        table = after_steps(trimming.frame, steps)
        MissingRule("drop").complete_rows(gaps_of(table), table.index, notes.warn, least=2)
        steps.append(Step("dropna", "how", "any"))
    elif missing != "raise":
        options = {**options, "missing": missing}
    return _special(method, options, steps)


def _of_frequencies(trimming: Trimming, options: dict[str, Any], notes: Notes) -> Call | None:
    """Return the call for a table in which one column counts the combinations of the others."""
    frame = trimming.frame
    extra = _supplementary(frame, options)
    columns = [s for s in trimming.seen if s.name not in extra and not trimming.names_rows(s)]
    if not (found := shapes.frequency_column(frame, columns)):
        return None
    counts, crossed = found[0], [seen for seen in columns if seen.name != found[0]]
    margins = margin_rows(frame, [seen.name for seen in crossed], counts)
    trimming = replace(trimming.rows_only(), rows=margins if frame.index.is_unique else {})
    trimming.report("biplot", notes)
    return replace(_weighted_by(counts, crossed, options), steps=trimming.steps())


def _weighted_by(counts: Hashable, crossed: list[Surveyed], options: dict[str, Any]) -> Call:
    cause = f"{quoted(counts)} counts each combination of categories"
    if options or len(crossed) > 2 or min(len(seen.values) for seen in crossed) < 3:
        return _auto({**options, "row_weights": counts}, f"with row weights, since {cause}")
    long = {"rows": crossed[0].name, "columns": crossed[1].name, "values": counts}
    return Call("ca", long, why=f"explore chose correspondence analysis, since {cause}.")
