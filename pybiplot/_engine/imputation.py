"""Missing cells are imputed from a table's leading dimensions, shrunk by the noise.

This is the regularised iterative algorithm of Josse and Husson. Each step centres and scales the
features, finds their leading axes, and refills the gaps from those. Here a step solves for where
each incomplete row would settle under those axes, which reaches the same end in fewer steps.
"""

from collections.abc import Collection, Hashable, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from pybiplot._arrays import Floats, Mask, blocks, ratio
from pybiplot._engine.cell_features import CellFeatures, cell_features, most_features
from pybiplot._engine.eigen import DenseLimit, Operator, decompose
from pybiplot._engine.indicators import spans
from pybiplot._engine.orientation import label_probes
from pybiplot._errors import DataError, Notes, counted, listed, mention
from pybiplot._frames.columns.coding import is_missing
from pybiplot._frames.columns.kinds import plain
from pybiplot._frames.filled import filled_table
from pybiplot._frames.missing_rule import MissingRule
from pybiplot._frames.table import Fill, Table, encode_columns
from pybiplot._memory import check_memory
from pybiplot._metrics.columns.kernel import Kernel
from pybiplot._progress import progress

DIMENSIONS = 2  # to impute from, for a map that keeps all of its own
_MOST_STEPS, _TOLERANCE = 2_000, 1e-11  # the most that a last step moves a cell, in deviations
_LOOSE = 1e-4  # a last step that moves a cell by more than this is worth a warning
_LEAST_NOISE = 1e-6  # of an eigenvalue; with none, a row with few values would have no one place
_MOST_CELLS = 5e8
_DENSE = DenseLimit(400)
_HISTORY, _NEAR = 6, 1e-2  # so many steps are extrapolated, once they have become this short


@dataclass(frozen=True, eq=False)
class Axes:
    """A row is predicted as centre + (its scores × shrinkage) @ vectors / scales."""

    centre: Floats
    scales: Floats
    vectors: Floats  # one row per dimension
    shrinkage: Floats

    def predicted(self, features: Floats, gaps: Mask, owned: Sequence[slice]) -> Floats:
        """Return the (m, features) that rows settle at, if `gaps` marks their missing columns."""
        count, sizes = len(self.vectors), [span.stop - span.start for span in owned]
        known = (features - self.centre) * ~np.repeat(gaps, sizes, axis=1)
        scores = known @ (self.vectors * self.scales).T
        # The refilled cells add to the scores t in turn: t = observed part + V V' (shrinkage t).
        own = np.array([(self.vectors[:, s] @ self.vectors[:, s].T).ravel() for s in owned])
        systems = np.eye(count) - (gaps @ own).reshape(len(gaps), count, count) * self.shrinkage
        scores = np.linalg.solve(systems, scores[:, :, None])[:, :, 0]
        return self.centre + (scores * self.shrinkage) @ (self.vectors / self.scales)


@dataclass(frozen=True, eq=False)
class Imputer:
    """It fills the gaps of fitted and new rows alike, so that a fitted row maps to itself."""

    columns: list[CellFeatures]
    axes: Axes

    def __call__(self, frame: pd.DataFrame) -> dict[Hashable, Fill]:
        values = encode_columns(frame, [own.kernel.column for own in self.columns])[0]
        gaps = np.column_stack([is_missing(cells) for cells in values])
        rows, owned = np.flatnonzero(gaps.any(axis=1)), spans([c.size for c in self.columns])
        found: list[list[Floats]] = [[] for _ in values]
        for part in blocks(len(rows), len(self.axes.centre) + self.axes.shrinkage.size**2):
            some = rows[part]
            pairs = zip(self.columns, values, strict=True)
            features = np.hstack([own.of(cells[some]) for own, cells in pairs])
            predicted = self.axes.predicted(features, gaps[some], owned)
            for k, span in enumerate(owned):
                found[k].append(predicted[gaps[some, k], span])
        fills = {}
        for own, parts, where in zip(self.columns, found, gaps.T, strict=True):
            if where.any():
                features = np.vstack(parts)
                cells = own.cells(own.read(features)).set_axis(np.flatnonzero(where))
                fills[own.kernel.column.name] = Fill(cells, own.shares(features))
        return fills


def imputed_table(
    table: Table,
    kernels: Sequence[Kernel],
    n_components: int | None,
    notes: Notes,
    standardise: bool = True,
    groups: Sequence[Collection[Hashable]] = (),
) -> Table:
    """Return the table with its active columns' gaps imputed, under those columns' `kernels`.

    Each of the `groups` of columns is divided by its first eigenvalue, as in an MFA.
    """
    if table.partitions is not None:
        raise DataError(
            f"{mention(missing='impute')} passes over the rows many times, so it needs them in "
            f"memory. Use compute(), or {mention(missing='center')}."
        )
    width = sum(map(most_features, kernels))
    way_out = f"Merge rare levels, or use {mention(missing='center')}."
    check_memory("Imputation", 3 * len(table.weights) * width, _MOST_CELLS, way_out)
    columns = [cell_features(kernel, standardise) for kernel in kernels]
    search = _Search(columns, table.weights, n_components, groups)
    axes, change = search.run()
    source = f"from {counted(search.count, 'dimension')}" if search.count else "by the centre"
    rule = MissingRule("impute", f"imputed {source}")
    _report(table, rule, change, notes)
    return filled_table(replace(table, missing_rule=rule), Imputer(search.columns, axes))


def _report(table: Table, rule: MissingRule, change: float, notes: Notes) -> None:
    rows, sentences = table.source.rows, []
    gaps = {c.name: plain(rows[c.name]).isna() for c in table.active if not c.coding.missing_level}
    if named := {name: where.to_numpy() for name, where in gaps.items() if where.any()}:
        sentences.append(rule.rows_message(named, rows.index, len(table.active)))
    if extra := {c.name: c.n_missing for c in table.supplementary if c.n_missing}:
        sentences.append(MissingRule("center").treated_message(extra))
    if change > _LOOSE:
        sentences.append(
            f"The imputation had not settled after {_MOST_STEPS:,} steps. Ask for fewer "
            f"dimensions, or leave out the columns with most gaps, such as "
            f"{listed([max(named, key=lambda name: named[name].sum())])}."
        )
    if sentences:
        notes.warn(" ".join(sentences))


class _Search:
    """It holds the fitted rows' features, whose gaps it refills until they settle."""

    def __init__(
        self,
        columns: list[CellFeatures],
        weights: Floats,
        wanted: int | None,
        groups: Sequence[Collection[Hashable]],
    ) -> None:
        self.columns, self.shares = columns, weights / weights.sum()
        self.owned = spans(sizes := [own.size for own in columns])
        self.features = np.hstack([own.of(own.kernel.column.values) for own in columns])
        self.gaps = np.column_stack([own.kernel.column.missing for own in columns])
        self.cells = np.repeat(self.gaps, sizes, axis=1)
        members = ([own.kernel.column.name in names for own in columns] for names in groups)
        self.groups = [np.repeat(own, sizes) for own in members if any(own)]
        # Weights that are shares say nothing of the size of the sample.
        self.n, self.rank = max(weights.sum(), len(weights)), sum(own.rank for own in columns)
        self.count = int(max(0, min(wanted or DIMENSIONS, self.rank - 1, self.n - 2)))

    def run(self) -> tuple[Axes, float]:
        """Return the axes at which the search ends, and how far its last step moved a cell."""
        places, rows = np.flatnonzero(self.cells), np.flatnonzero(self.gaps.any(axis=1))
        flat, axes = self.features.reshape(-1), self._axes()
        if not len(places):
            return axes, 0.0
        variances = self.shares @ (self.features - axes.centre) ** 2
        deviations = [np.full(s.stop - s.start, variances[s].sum() ** 0.5) for s in self.owned]
        units = ratio(1.0, np.concatenate(deviations))[places % len(variances)]
        masses = np.sqrt(self.shares)[places // len(variances)] * units
        ends: list[Floats] = []
        steps: list[Floats] = []
        for _ in progress(range(_MOST_STEPS), "Imputing", open_ended=True):
            before = flat[places]
            for part in blocks(len(rows), len(axes.centre) + self.count**2):
                own = self.features[some := rows[part]]
                predicted = axes.predicted(own, self.gaps[some], self.owned)
                self.features[some] = np.where(self.cells[some], predicted, own)
            after = flat[places]
            if (change := float(np.abs((after - before) * units).max())) < _TOLERANCE:
                break
            step = (after - before) * masses
            if change > _NEAR or (steps and step @ step > steps[-1] @ steps[-1]):
                ends, steps = [], []
            ends, steps = [*ends[-_HISTORY:], after], [*steps[-_HISTORY:], step]
            flat[places] = _extrapolated(ends, steps)
            axes = self._axes()
        return axes, change

    def _axes(self) -> Axes:
        centre = self.shares @ self.features
        matrix = self.features - centre
        matrix *= np.sqrt(self.shares)[:, None]
        variances = np.einsum("ij,ij->j", matrix, matrix)
        pairs = zip(self.columns, self.owned, strict=True)
        scales = np.concatenate([own.scales(centre[s], variances[s]) for own, s in pairs])
        matrix *= scales
        for members in self.groups:
            root = np.sqrt(_leading(matrix[:, members], 1)[0].max(initial=0.0)) or 1.0
            scales[members] /= root
            matrix[:, members] /= root
        values, vectors = _leading(matrix, self.count + 1)
        count, n = min(self.count, len(vectors)), self.n
        values = np.append(values, np.zeros(count + 1))[: count + 1]
        left = variances @ scales**2 - values[:count].sum()
        if not count:
            noise = 0.0
        elif all(own.kernel.linear for own in self.columns):  # as missMDA's imputePCA
            noise = left * n * self.rank / min(self.rank, n - 1)
            noise /= (n - 1 - count) * (self.rank - count)
        else:  # as its imputeMCA: the mean of the other eigenvalues
            noise = left / (min(self.rank, n - 1) - count)
        shrinkage = 1 - (min(noise, values[count]) / values[:count]).clip(min=_LEAST_NOISE)
        return Axes(centre, scales, vectors[:count], shrinkage)


def _leading(matrix: Floats, count: int) -> tuple[Floats, Floats]:
    """Return the eigenvalues of X'X and its leading vectors, from the shorter side of X."""
    wide = matrix.shape[1] > len(matrix)
    tall = matrix.T if wide else matrix
    size = tall.shape[1]
    operator = Operator(
        size,
        lambda count: label_probes(pd.RangeIndex(size), count),
        lambda: tall.T @ tall,
        lambda stack: stack @ tall.T @ tall,
        _DENSE,
    )
    pairs = decompose(operator, count)
    roots = np.sqrt(pairs.positive[: len(pairs.vectors), None])
    return pairs.positive, pairs.vectors @ matrix / roots if wide else pairs.vectors


def _extrapolated(ends: Sequence[Floats], steps: Sequence[Floats]) -> Floats:
    """Return Anderson's mixture of the last steps' ends: the one whose own step would be least."""
    if len(steps) < 2:
        return ends[-1]
    mixture = np.linalg.lstsq(np.diff(steps, axis=0).T, steps[-1], rcond=1e-8)[0]
    return ends[-1] - mixture @ np.diff(ends, axis=0)
