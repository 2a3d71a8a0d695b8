"""Two tables and a formula become an analysis: a space, split by a model matrix."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from pybiplot._arrays import Floats, Mask
from pybiplot._design.labels import RowLabels, Unlabelled, labelled_like
from pybiplot._design.per_row import named_columns, row_values
from pybiplot._design.permutations import PermutationOptions
from pybiplot._design.scheme import Scheme
from pybiplot._design.survey import with_each
from pybiplot._design.weights import are_whole, variance_divisor
from pybiplot._errors import (
    DataError,
    Notes,
    counted,
    joined,
    listed,
    mention,
    mention_method,
    quoted,
    warn,
)
from pybiplot._frames.columns.magnitudes import check_magnitude
from pybiplot._frames.explanatory import table as second
from pybiplot._frames.explanatory.doubts import blocks_as_numbers, doubts
from pybiplot._frames.explanatory.formula import Formula
from pybiplot._frames.explanatory.matrix import ModelMatrix
from pybiplot._frames.intake import as_frame, check_size
from pybiplot._frames.matrices.square import Square
from pybiplot._frames.source import RowSource
from pybiplot._frames.sparse import gaps_of, rows_of
from pybiplot._frames.zeros import unstored_are_zeros, unstored_gaps
from pybiplot._memory import check_square
from pybiplot._methods.constrained.counts import CountResponse
from pybiplot._methods.constrained.responses import MatrixResponse, Response, TableResponse
from pybiplot._methods.constrained.solver import ModelBasis
from pybiplot._results.call import Call
from pybiplot._results.own_clusters import doubt_own_clusters
from pybiplot._spaces.choice import SpaceOptions, check_repeatable, choose_space
from pybiplot._spaces.inertia import RepeatedRows
from pybiplot._spaces.kinds import CountSpace, Space

_NO_INERTIA = 1e-24  # rounding leaves less than this in a table of proportional rows


def _check_size(rows: int) -> None:
    way_out = (
        "Use a sample of the rows; or per-column metrics, or a distance such as "
        f"{mention(distance='hellinger')}, which need no such matrix."
    )
    check_square(rows, "This distance", way_out=way_out)


class ResponseData:
    """The table that is to be explained, until it is known which rows stay."""

    def __init__(self, data: Any, method: str, options: Mapping[str, Any], notes: Notes) -> None:
        self._notes, self._method = notes, method
        self._options = SpaceOptions.of(
            options,
            method=method,
            takes={"rda": "numbers", "cca": "counts"}.get(method, "mixed"),
            for_categories=f"Use {mention_method('dbrda')} to explain them too",
            default_scale=None if method == "varpart" else "std",
            embeds=True,
            check_size=_check_size,
        )
        self._data = self._options.read(data)
        self._named: set[Hashable] = set()  # the data's columns that explain the others
        self._weights: Any = self._options.row_weights  # columns' names, or else values
        self.design: set[Hashable] = set()  # the second table's strata and units of a survey
        self._frame: pd.DataFrame  # with the rows' labels, and any named columns
        if isinstance(self._data, pd.DataFrame):
            check_size(self._data)
            self._frame = self._data
        elif isinstance(self._data, Square):
            self._frame = self._data.source.frame
        else:
            self._frame = Unlabelled(index=pd.RangeIndex(data.shape[0]))
        self.labels = RowLabels.of(self._frame)

    def explanatory(self, given: Any) -> pd.DataFrame:
        """Return a second table with these rows. It may be named as some of the data's columns.

        A column of it that holds the row weights is taken out.
        """
        own = self._frame.columns if self._frame is self._data else None
        if names := second.own_columns(given, own, self._method != "varpart"):
            self._named.update(names)
            given = labelled_like(self._frame, self._frame[names])
        frame = second.aligned(given, self.labels, self._notes)

        def taken(spec: Any, option: str) -> Any:
            found = named_columns(frame, spec)
            if not found or set(named_columns(self._frame, spec)) - self._named:
                return spec
            values = row_values(frame, spec, option).array
            if option == "row_weights":
                for name in found:
                    del frame[name]
            elif not names:
                self.design.update(found)
            return values

        self._weights = with_each(self._weights, taken)
        return frame

    def _gaps(self) -> dict[Hashable, Mask]:
        """Return the missing counts that cost their rows. Other tables drop their own."""
        frame = self._frame
        if self._method != "cca" or self._options.missing != "drop":
            return {}
        zeros = unstored_gaps(frame) if unstored_are_zeros(frame) else {}
        return gaps_of(frame.loc[:, [name not in zeros for name in frame]] if zeros else frame)

    def _space(self, rows: Mask) -> Space:
        def of_rows(spec: Any, option: str) -> Any:
            if named_columns(self._frame, spec):
                return spec
            return row_values(self._frame, spec, option).array[rows]

        data, options, weights = self._data, self._options, with_each(self._weights, of_rows)
        if self._named:
            data = labelled_like(data, data.loc[:, [name not in self._named for name in data]])
        if isinstance(data, Square):
            data = data.among(rows)
        elif not rows.all():
            data = rows_of(as_frame(data), rows)
        # If the second table has no gaps, non-answers need cost no row, as in a test of groups.
        options = replace(options, row_weights=weights, keeps_rows=bool(rows.all()))
        space = choose_space(data, options, self._notes)
        space.beside = self._named
        return space

    def explained_by(self, frame: pd.DataFrame, formula: Formula) -> "Analysis":
        """Return the analysis of the rows that are complete in both tables."""
        used, notes = frame[formula.columns], self._notes
        complete = second.complete_rows(used, self._options.missing, notes, self._gaps())
        space = self._space(complete)
        check_repeatable(space, self._options.correction)
        inertia, own = space.inertia, space.rows.source
        if not inertia.total > (_NO_INERTIA if self._method == "cca" else 0):
            raise DataError("All rows are at distance 0 from one another: nothing is to explain.")
        check_magnitude(np.sqrt(inertia.total / len(inertia.roots)), "The distances are")
        frame = frame if complete.all() else frame[complete]
        source = replace(own, beside=(frame, *own.beside), taken=complete)
        if twins := [n for n in used if n in own.frame and own.frame[n].equals(frame[n])]:
            notes.warn(
                f"Both tables hold {listed(twins)}, so these columns explain themselves. Drop "
                "them from the data."
            )
        kept, fitted = frame if own.kept is None else frame[own.kept], space.rows.fitted
        weights = space.rows.weights
        counts = weights if not isinstance(space, CountSpace) and are_whole(weights) else None
        matrix = ModelMatrix(formula, kept if fitted.all() else kept[fitted], counts)
        for doubt in doubts(matrix):
            notes.warn(doubt)
        size = len(fitted) if isinstance(space, CountSpace) else space.rows.total
        basis = ModelBasis(inertia, matrix, size)
        return Analysis(space, self._response(space), source, basis, kept[~fitted])

    def _response(self, space: Space) -> Response:
        if isinstance(space, CountSpace):
            return CountResponse(space)
        if space.table is None:
            return MatrixResponse()
        divisor = variance_divisor(space.rows.total) if self._method == "rda" else 1
        return TableResponse(space, space.table, divisor)


@dataclass(frozen=True, eq=False)
class Analysis:
    space: Space
    response: Response
    source: RowSource
    basis: ModelBasis
    weightless: pd.DataFrame  # the explanatory values of the rows of weight 0
    seed: int | None = None  # where the adjusted R² comes from permutations

    @cached_property
    def weightless_values(self) -> Floats:
        """Return the basis vectors' values at those rows. An unseen level puts a row at 0."""
        matrix, frame = self.basis.matrix, self.weightless
        values, known = np.zeros((len(self.basis.vectors), len(frame))), matrix.knows(frame)
        if known.any():
            values[:, known] = self.basis.of_new(matrix.columns(frame[known]))
        return values

    def for_test(self, options: PermutationOptions) -> tuple[ModelBasis, Scheme]:
        """Return what a test permutes, and how: the rows, or the cases that their weights count."""
        options.check_exchangeable(self.source.sampling)
        basis, rows = self.basis, self.space.rows
        counts = np.ones(len(rows.weights)) if isinstance(self.space, CountSpace) else rows.weights
        scheme, cases = options.weighted_scheme(
            self.source.lookup, np.flatnonzero(rows.fitted), counts
        )
        blocks = {name: self.source.lookup(spec, name) for name, spec in options.blocks.items()}
        for doubt in blocks_as_numbers(basis.matrix, np.flatnonzero(rows.fitted), blocks):
            warn(doubt)
        if cases is not None:
            matrix = ModelMatrix(basis.matrix.formula, basis.matrix.frame.iloc[cases])
            basis = ModelBasis(RepeatedRows(basis.inertia, cases), matrix, len(cases))
        return basis, scheme


def analysed(data: Any, call: Call, notes: Notes) -> tuple[Analysis, Call]:
    """Return the analysis that a call asks for, and the call with what it decided spelled out."""
    response = ResponseData(data, call.method, call.options, notes)
    frame = response.explanatory(call.options["explanatory"])
    formula = second.read_formula(frame, call.options["formula"], notes, response.design)
    analysis = response.explained_by(frame, formula)
    _check_rank(analysis.basis, notes)
    doubt_own_clusters(data, call.options["explanatory"], formula.columns, notes)
    if not (known := analysis.basis.matrix.knows(analysis.weightless)).all():
        notes.warn(
            "Rows of weight 0 hold explanatory levels that no other row has, and were given the "
            f"average of every term: {listed(analysis.weightless.index[~known])}."
        )
    seed = call.options.get("random_state")
    return replace(analysis, seed=seed), replace(call, spelling=analysis.space.spelling)


def _check_rank(basis: ModelBasis, notes: Notes) -> None:
    matrix, kept = basis.matrix, basis.kept
    if not basis.residual_df and not kept.all():
        raise DataError(
            f"The model has too many terms for the rows: {counted(len(kept), 'coefficient')}, "
            f"where {basis.size:,} rows allow {basis.size - 1:,}, and a test needs fewer. Choose "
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
    if not basis.rank:
        raise DataError(f"No term is left to explain the data. They are constant, or {said}.")
    if losses:
        notes.warn(f"Some terms are constant, or {said}.")
    if not basis.residual_df:
        notes.warn(
            f"The model has as many coefficients as there are rows, {basis.size:,}. It constrains "
            "nothing, and leaves no residual for a test or an adjusted R²."
        )
