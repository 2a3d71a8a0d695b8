"""Two tables and a formula become an analysis: a response, split by a model matrix."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from pybiplot._arrays import Mask
from pybiplot._engine.permutations import Scheme, read_seed
from pybiplot._errors import (
    DataError,
    Notes,
    counted,
    joined,
    listed,
    mention,
    mention_method,
    quoted,
)
from pybiplot._frames.columns.magnitudes import check_magnitude
from pybiplot._frames.counts.table import CountOptions, prepare_counts
from pybiplot._frames.explanatory import table as second
from pybiplot._frames.explanatory.formula import Formula
from pybiplot._frames.explanatory.table import ExplainedSource
from pybiplot._frames.intake import as_frame, check_size, labelled_frame, looks_like_abundances
from pybiplot._frames.matrices.square import read_square
from pybiplot._frames.sparse import gaps_of, rows_of
from pybiplot._frames.weights import variance_divisor
from pybiplot._frames.zeros import unstored_are_zeros, unstored_gaps
from pybiplot._memory import check_square
from pybiplot._methods.constrained import responses
from pybiplot._methods.constrained.counts import CountResponse
from pybiplot._methods.constrained.responses import Response
from pybiplot._methods.constrained.solver import Split
from pybiplot._metrics.auto.plan import plan_for
from pybiplot._metrics.linear import LinearPlan, prepare_quantities
from pybiplot._metrics.rows import by_name
from pybiplot._metrics.terms import MetricPlan, Spelling
from pybiplot._results.call import Call

# These distances are Euclidean between rows whose columns were transformed.
_TRANSFORMS = ("euclidean", "taxonomic", "chord", "hellinger", "chisquare", "aitchison")
_NO_INERTIA = 1e-24  # rounding leaves less than this in a table of proportional rows
_WAY_OUT = (
    "Use a sample of the rows; or per-column metrics, or a distance such as "
    f"{mention(distance='hellinger')}, which need no such matrix."
)
_NO_DISTANCE = (
    "The data look like abundances, but got the Euclidean distance of standardised columns. For "
    f"adonis2's default, pass {mention(distance='bray_curtis')}; to keep this one, "
    f"{mention(metrics='euclidean')}."
)


def _check_size(rows: int) -> None:
    check_square(rows, "This distance", way_out=_WAY_OUT)


class FirstTable:
    """It holds the table that is to be explained, until it is known which rows stay."""

    def __init__(self, data: Any, method: str, options: Mapping[str, Any], notes: Notes) -> None:
        self._method, self._options, self.notes = method, options, notes
        self.spelling: Spelling | None = None
        others = (None, "precomputed")
        self._distance = by_name.check_distance("distance", options.get("distance"), others)
        if self._distance is not None:
            default = "std" if method == "dbrda" else "none"
            by_name.check_unscaled(
                options["metrics"], options["scale"], options["weights"], default
            )
        elif options.get("correction"):
            raise DataError(f"correction applies only to a whole-row {mention(distance=...)}.")
        self._data: Any
        self._named: set[Hashable] = set()  # the data's columns that explain the others
        self.names: pd.Index | None = None
        if self._distance == "precomputed":
            self._data = read_square(data, guard=_check_size)
            self.index = self._data.index
        elif method == "cca" and sparse.issparse(data):
            self._data, self.index = data, pd.RangeIndex(data.shape[0])
        else:
            self._data = as_frame(data, "The table" if method == "cca" else "data")
            check_size(self._data)
            self.index, self.names = self._data.index, self._data.columns
        given = isinstance(data, pd.DataFrame | pd.Series) and np.ndim(data) == 2
        self._labelled = given or not isinstance(self.index, pd.RangeIndex)

    def explanatory(self, given: Any) -> pd.DataFrame:
        """Return a second table with these rows. It may be named as some of the data's columns."""
        if not (names := second.own_columns(given, self.names)):
            return second.aligned(given, self.index, self._labelled, self.notes)
        self._named.update(names)
        return second.aligned(self._data[names], self.index, True, self.notes)

    def _gaps(self) -> dict[Hashable, Mask]:
        """Return the missing counts that cost their rows. Other tables drop their own."""
        frame = self._data
        if self._method != "cca" or self._options["missing"] != "drop" or self.names is None:
            return {}
        zeros = unstored_gaps(frame) if unstored_are_zeros(frame) else {}
        return gaps_of(frame.loc[:, [name not in zeros for name in frame]] if zeros else frame)

    def _response(self, rows: Mask) -> Response:
        data, options, notes = self._data, self._options, self.notes
        missing, correction = options["missing"], options.get("correction")
        if self._distance == "precomputed":
            return responses.MatrixResponse(data.values, data.index, data.headers, rows, correction)
        if not rows.all():
            data = labelled_frame(data, None, None) if sparse.issparse(data) else data
            data = rows_of(data, rows)
        if self._method == "cca":
            rule = CountOptions(missing="zero" if missing == "zero" else "raise")
            return CountResponse(prepare_counts(data, rule, notes))
        if self._distance is not None:
            table = by_name.distance_table(data, self._distance, notes, missing=missing)
            if self._distance in _TRANSFORMS and correction != "sqrt":
                fitted = by_name.fit_distance(table, self._distance, notes)
                return responses.TransformedResponse(table, fitted)
            _check_size(len(table.weights))
            fitted = by_name.fit_distance(table, self._distance, notes)
            return responses.WholeRowResponse(table, fitted, correction)
        rules, linear = (options["scale"], options.get("weights")), self._method == "rda"
        if linear:
            plan: MetricPlan = LinearPlan(data.columns, *rules)
            way_out = f"Use {mention_method('dbrda')} to explain them too"
            table = prepare_quantities(data, notes, "rda", way_out, missing=missing)
        else:
            plan = plan_for(data.columns, options["metrics"], *rules, default_scale="std")
            if unweighted := plan.supplementary_columns(data.columns, None):
                raise DataError(
                    f"A weight cannot be 0 here. Drop the columns {listed(unweighted)}."
                )
            unchosen = options["metrics"] is None and options["scale"] == "std"
            if unchosen and looks_like_abundances(data):
                notes.warn(_NO_DISTANCE)
            table = plan.prepare(data, notes, missing=missing)
        terms, _ = plan.terms(table, notes)
        self.spelling = plan.spelled_out(terms)
        return responses.SummedResponse(
            table, terms, variance_divisor(table.total) if linear else 1
        )

    def explained_by(self, frame: pd.DataFrame, formula: Formula) -> "Analysis":
        """Return the analysis of the rows that are complete in both tables."""
        used, notes = frame[formula.columns], self.notes
        if self._named:
            self._data = self._data.loc[:, [name not in self._named for name in self._data]]
        complete = second.complete_rows(used, self._options["missing"], notes, self._gaps())
        response = self._response(complete)
        inertia, own = response.inertia, response.source
        if not inertia.total > _NO_INERTIA * (self._method == "cca"):
            raise DataError("All rows are at distance 0 from one another: nothing is to explain.")
        check_magnitude(np.sqrt(inertia.total / len(inertia.roots)), "The distances are")
        frame = frame if complete.all() else frame[complete]
        source = ExplainedSource(own.frame, own.kept, explanatory=frame, complete=complete)
        if twins := [n for n in used if n in own.frame and own.frame[n].equals(frame[n])]:
            notes.warn(
                f"Both tables hold {listed(twins)}, so these columns explain themselves. Drop "
                "them from the data."
            )
        rows = frame if own.kept is None else frame[own.kept]
        split = Split(inertia, second.model_matrix(formula, rows, notes))
        return Analysis(response, source, split, self._labelled)


@dataclass(frozen=True, eq=False)
class Analysis:
    response: Response
    source: ExplainedSource
    split: Split
    labelled: bool  # whether the data's rows have labels, by which a second table is matched
    seed: int | None = None  # where the adjusted R² comes from permutations

    def scheme(self, permutations: Any, strata: Any, plots: Any, random_state: Any) -> Scheme:
        """Return how the rows may move, from a user's options."""
        given = {"strata": strata, "plots": plots}
        blocks = {k: self.source.lookup(spec, k) for k, spec in given.items() if spec is not None}
        seed = read_seed(random_state)
        return Scheme.read(
            self.split.rows, permutations, blocks.get("strata"), seed, blocks.get("plots")
        )


def analysed(data: Any, call: Call, notes: Notes) -> tuple[Analysis, Call]:
    """Return the analysis that a call asks for, and the call with what it decided spelled out."""
    first = FirstTable(data, call.method, call.options, notes)
    frame = first.explanatory(call.options["explanatory"])
    analysis = first.explained_by(frame, second.read_formula(frame, call.options["formula"], notes))
    _check_rank(analysis.split, notes)
    seed = call.options.get("random_state")
    return replace(analysis, seed=seed), replace(call, spelling=first.spelling)


def _check_rank(split: Split, notes: Notes) -> None:
    matrix, kept = split.matrix, split.basis.kept
    if not split.residual_df and not kept.all():
        raise DataError(
            f"The model has too many terms for the rows: {counted(len(kept), 'coefficient')}, "
            f"where {split.rows:,} rows allow {split.rows - 1:,}, and a test needs fewer. Choose "
            f"some with {mention(formula=...)}, or merge levels."
        )
    losses = []
    for position, term in enumerate(matrix.terms):
        own = kept[matrix.owners == position]
        # A term nested in another is coded with columns to spare.
        nested = not all(matrix.has_contrasts(position, factor) for factor in term)
        if any(np.ptp(matrix.factors[factor].values) == 0 for factor in term) and not own.any():
            losses.append(f"{quoted(term.name)} is constant")
        elif not own.any():
            losses.append(f"{quoted(term.name)} adds nothing")
        elif not (own.all() or nested):
            losses.append(
                f"{quoted(term.name)} adds {own.sum()} of its {len(own)} degrees of freedom"
            )
    said = f"aliased with the conditions or terms before them: {joined(losses, 20)}"
    if not split.rank:
        raise DataError(f"No term is left to explain the data. They are constant, or {said}.")
    if losses:
        notes.warn(f"Some terms are constant, or {said}.")
    if not split.residual_df:
        notes.warn(
            f"The model has as many coefficients as there are rows, {split.rows:,}. It constrains "
            "nothing, and leaves no residual for a test or an adjusted R²."
        )
