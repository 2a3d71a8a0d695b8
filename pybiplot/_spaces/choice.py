"""One function chooses the space, from a method's options of distance, scale and weight."""

from collections.abc import Callable, Collection, Hashable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np
import pandas as pd
from scipy import sparse

from pybiplot._engine.imputation import imputed_table
from pybiplot._errors import DataError, Notes, listed, mention, silenced
from pybiplot._frames.counts.table import CountOptions, prepare_counts
from pybiplot._frames.dask.first_pass import Sample
from pybiplot._frames.filled import without_mixtures
from pybiplot._frames.intake import as_frame
from pybiplot._frames.matrices.square import Square, read_square
from pybiplot._frames.prepare import prepare_rows
from pybiplot._frames.roles.like_numbers import like_numbers
from pybiplot._frames.table import NewRows, Table
from pybiplot._memory import check_square
from pybiplot._metrics.auto.plan import plan_for
from pybiplot._metrics.linear import LinearPlan, prepare_quantities
from pybiplot._metrics.rows import by_name
from pybiplot._metrics.rows.summed import SummedDistance
from pybiplot._metrics.rows.unifrac import tree_options
from pybiplot._metrics.terms import MetricPlan
from pybiplot._projection.distances import MatrixSchema
from pybiplot._spaces.kinds import CountSpace, DistanceSpace, EmbeddedSpace, Space, SummedSpace

# These distances are Euclidean between rows that were transformed.
_EMBEDDED = (
    "euclidean",
    "taxonomic",
    "chord",
    "hellinger",
    "chisquare",
    "aitchison",
    "robust_aitchison",
)


def _check_size(rows: int) -> None:
    way_out = "Use a sample of the rows, or per-column metrics, which need no such matrix."
    check_square(rows, "This distance", way_out=way_out)


@dataclass(frozen=True, eq=False, kw_only=True)
class SpaceOptions:
    """The options that say what the distance between two rows is. The first few are the user's."""

    metrics: Any = None
    scale: Any = "std"
    weights: Any = None
    distance: Any = None  # a name, a function or "precomputed"
    tree: Any = None  # of a UniFrac
    similarity: bool = False
    correction: str | None = None
    missing: str = "drop"
    row_weights: Any = None
    supplementary: Any = None
    n_components: int | None = None  # that missing cells are imputed from

    method: str = ""
    takes: Literal["mixed", "numbers", "counts"] = "mixed"
    for_categories: str = ""  # the way out, for a method that takes numbers
    default_scale: str | None = "std"
    places_columns: bool = False  # whether it takes supplementary ones, as a weight of 0 makes
    embeds: bool = False  # whether transformed rows will do for a distance such as Hellinger's
    needs_matrix: bool = False  # even of a sum over columns
    keeps_rows: bool = False  # with non-answers, under "auto": a test's "drop" is only its default
    check_size: Callable[[int], None] = _check_size  # of an n × n matrix

    @classmethod
    def of(cls, given: Mapping[str, Any], **more: Any) -> "SpaceOptions":
        """Return those among a call's options, checked against each other."""
        names = list(cls.__dataclass_fields__)
        own = {name: given[name] for name in names[: names.index("method")] if name in given}
        options = cls(**own | more)
        distance = by_name.check_distance("distance", options.distance, (None, "precomputed"))
        if distance is not None:
            rules = options.metrics, options.scale, options.weights
            by_name.check_unscaled(*rules, options.default_scale)
        elif options.correction:
            raise DataError(f"correction applies only to a whole-row {mention(distance=...)}.")
        if distance is not None and options.missing == "impute":
            raise DataError(
                f"{mention(missing='impute')} needs a metric for each column, not a distance "
                "between whole rows. Impute without distance first, and map that fit's completed."
            )
        tree = by_name.tree_for("distance", distance, options.tree)
        return replace(options, distance=distance, tree=tree)

    def read(self, data: Any) -> Any:
        """Return the data as a `Square`, a frame, or a sparse matrix of counts."""
        if isinstance(data, Square | Sample) or (self.takes == "counts" and sparse.issparse(data)):
            return data
        if self.distance == "precomputed":
            return read_square(data, similarity=self.similarity, guard=self.check_size)
        return as_frame(data, "The table" if self.takes == "counts" else "data")


def choose_space(
    data: Any, options: SpaceOptions, notes: Notes, covariates: Mapping[str, Any] | None = None
) -> Space:
    """Return the rows under their distance. `covariates` are options that lose the same rows."""
    data, distance, correction = options.read(data), options.distance, options.correction
    rules = {"missing": options.missing, "row_weights": options.row_weights}
    rules["covariates"] = covariates or {}
    if isinstance(data, Square):
        return _of_matrix(data, options, notes, rules)
    if options.takes == "counts":
        rule = CountOptions(missing="zero" if options.missing == "zero" else "raise")
        return CountSpace(prepare_counts(data, rule, notes))
    if distance is None:
        return _of_columns(data, options, notes, rules)
    rules["supplementary"] = options.supplementary
    table = by_name.distance_table(data, distance, notes, **rules)
    if options.embeds and distance in _EMBEDDED and correction != "sqrt":
        return EmbeddedSpace(table, by_name.fit_distance(table, distance, notes), notes)
    options.check_size(len(table.weights))
    own = tree_options(options.tree, distance, notes.warn)
    measure = by_name.fit_distance(table, distance, notes, **own)
    return DistanceSpace(table, measure, notes, correction)


def _of_matrix(square: Square, options: SpaceOptions, notes: Notes, rules: Any) -> DistanceSpace:
    rows, values = prepare_rows(square.source.frame, notes, **rules), square.values
    kept = rows.source.input_positions
    fitted = np.isin(np.arange(len(values)), kept[rows.fitted])
    if not rows.fitted.all():
        index = rows.source.index[~rows.fitted]
        others = values[np.ix_(kept[~rows.fitted], fitted)]
        rows = replace(rows, weightless=NewRows(index, others, np.ones(len(index), dtype=bool)))
    values = values if fitted.all() else values[np.ix_(fitted, fitted)]
    columns = np.ones(len(fitted), dtype=bool) if square.held is None else square.held.copy()
    columns[columns] = fitted
    schema = MatrixSchema(square.headers, columns, square.diagonal, None, bool(options.correction))
    return DistanceSpace(rows, (values, schema), notes, options.correction)


def _of_columns(frame: pd.DataFrame, options: SpaceOptions, notes: Notes, rules: Any) -> Space:
    names, given = frame.columns, (options.scale, options.weights)
    if options.takes == "numbers":
        plan: MetricPlan = LinearPlan(names, *given)
    else:
        scale, keeps = options.default_scale or "std", options.keeps_rows
        plan = plan_for(names, options.metrics, *given, keeps_rows=keeps, default_scale=scale)
    extra = plan.supplementary_columns(names, options.supplementary)
    if extra and not options.places_columns:
        raise DataError(f"{options.method} takes no weight of 0. Drop the columns {listed(extra)}.")
    if options.takes == "numbers":
        way_out = options.method, options.for_categories
        table = prepare_quantities(frame, notes, *way_out, supplementary=extra, **rules)
    else:
        table = plan.prepare(frame, notes, supplementary=extra, **rules)
        if options.metrics is None and options.default_scale == "std" == plan.scale_rule(None):
            _doubt_standardizing(table, notes)
    table = imputed_if_asked(table, plan, options.n_components, notes)
    if options.needs_matrix and options.missing == "impute":
        table = without_mixtures(table)
    active, passive = plan.terms(table, notes)
    space: Any = SummedSpace(table, active, passive)
    if options.needs_matrix:
        options.check_size(len(table.weights))
        summed = SummedDistance(active, table.weights, table.fitted_index)
        space = DistanceSpace(table, summed, notes)
    space.plan, space.spelling = plan, plan.spelled_out([*active, *passive])
    return space


def _doubt_standardizing(table: Table, notes: Notes) -> None:
    """Warn that columns on one scale were each given their own, for want of a distance."""
    if kind := like_numbers(table.active, table.source.index.dtype.kind not in "iu"):
        # Bray-Curtis takes no negative numbers.
        signed = any(column.extent[0] < 0 for column in table.active)
        purpose = "To keep their scale" if signed else "For adonis2's default"
        notes.warn(
            f"The data look like {kind}, but got the Euclidean distance of standardised columns. "
            f"{purpose}, pass {mention(distance='euclidean' if signed else 'bray_curtis')}; to "
            f"keep this one, {mention(metrics='euclidean')}."
        )


def check_repeatable(space: Space, correction: str | None) -> None:
    """Refuse a correction under which a test of weighted rows is not that of repeated ones."""
    if correction in ("lingoes", "cailliez") and (space.rows.weights != 1).any():
        raise DataError(
            f"{mention(correction=correction)} would move the copies of a row apart, which "
            f"row_weights cannot stand for. Use {mention(correction='sqrt')}, or none."
        )


def imputed_if_asked(
    table: Table,
    plan: MetricPlan,
    n_components: int | None,
    notes: Notes,
    groups: Sequence[Collection[Hashable]] = (),
) -> Table:
    """Return the table with its gaps imputed under the plan's metrics, if that is its rule."""
    if table.missing_rule.name != "impute":
        return table
    with silenced():  # the terms of the filled table will warn
        kernels = [term.kernel for term in plan.terms(table, Notes())[0]]
    return imputed_table(table, kernels, n_components, notes, not plan.keeps_units, groups)
