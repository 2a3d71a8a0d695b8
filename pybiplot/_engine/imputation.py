"""A table's missing cells are imputed here, in the fitted rows and in new ones."""

from collections.abc import Collection, Hashable, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from pybiplot._arrays import Floats, blocks
from pybiplot._engine.cell_features import CellFeatures, FittedFeatures, most_features
from pybiplot._engine.imputation_search import Axes, Outcome, Search
from pybiplot._engine.indicators import spans
from pybiplot._errors import DataError, Notes, counted, listed, mention
from pybiplot._frames.columns.coding import is_missing
from pybiplot._frames.columns.kinds import plain
from pybiplot._frames.filled import filled_table
from pybiplot._frames.missing_rule import MissingRule
from pybiplot._frames.table import Fill, Table, encode_columns
from pybiplot._memory import check_memory
from pybiplot._metrics.columns.kernel import Kernel

_MOST_CELLS = 5e8


@dataclass(frozen=True, eq=False)
class Imputer:
    """It fills the gaps of fitted and new rows alike, so that a fitted row maps to itself."""

    columns: list[CellFeatures]
    axes: Axes

    def __call__(self, frame: pd.DataFrame) -> dict[Hashable, Fill]:
        values = encode_columns(frame, [own.column for own in self.columns])[0]
        gaps = np.column_stack([is_missing(cells) for cells in values])
        rows, sizes = np.flatnonzero(gaps.any(axis=1)), [own.size for own in self.columns]
        found: list[list[Floats]] = [[] for _ in values]
        for part in blocks(len(rows), sum(sizes)):
            some = rows[part]
            pairs = zip(self.columns, values, strict=True)
            features = np.hstack([own.of(cells[some]) for own, cells in pairs])
            self.axes.refill(features, gaps[some], sizes)
            for k, span in enumerate(spans(sizes)):
                found[k].append(features[gaps[some, k], span])
        fills = {}
        for own, parts, where in zip(self.columns, found, gaps.T, strict=True):
            if where.any():
                features = np.vstack(parts)
                cells = own.cells(own.read(features)).set_axis(np.flatnonzero(where))
                fills[own.column.name] = Fill(cells, own.shares(features))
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
    columns = [FittedFeatures(kernel, standardise) for kernel in kernels]
    search = Search(columns, table.weights, n_components, groups)
    axes, outcome = search.run()
    source = f"from {counted(search.count, 'dimension')}" if search.count else "by the centre"
    rule = MissingRule("impute", f"imputed {source}")
    _report(table, rule, outcome, notes)
    return filled_table(
        replace(table, missing_rule=rule), Imputer([own.features for own in columns], axes)
    )


def _report(table: Table, rule: MissingRule, outcome: Outcome, notes: Notes) -> None:
    rows, sentences = table.source.rows, []
    gaps = {c.name: plain(rows[c.name]).isna() for c in table.active if not c.coding.missing_level}
    if named := {name: where.to_numpy() for name, where in gaps.items() if where.any()}:
        sentences.append(rule.rows_message(named, rows.index, len(table.active)))
    if extra := {c.name: c.n_missing for c in table.supplementary if c.n_missing}:
        sentences.append(MissingRule("center").treated_message(extra))
    if outcome != "free":
        worst = listed([max(named, key=lambda name: named[name].sum())])
        effect = "were held nearer the centre" if outcome == "held" else "had not settled"
        sentences.append(
            f"The other values hardly determine them, so they {effect}. Ask for fewer dimensions, "
            f"or leave out the columns with most gaps, such as {worst}."
        )
    if sentences:
        notes.warn(" ".join(sentences))
