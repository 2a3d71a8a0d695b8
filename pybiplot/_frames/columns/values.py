"""Some rows' encoded values are one array per column, or one matrix of *cells*.

Cells have one column per column: numbers as they are, levels as their codes, and NaN where missing.
"""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from scipy import sparse

from pybiplot._arrays import Array, Floats, Mask
from pybiplot._frames.columns.block import Block, Member, by_block
from pybiplot._frames.columns.coding import Column, is_missing
from pybiplot._matrices import Matrix, dense
from pybiplot._memory import check_memory

_MOST_CELLS = 1e9


class Values(Sequence[Array]):
    """The array of a block's member is made only when it is asked for."""

    def __init__(self, items: Iterable[Array | Column]) -> None:
        self.items = [i.values if type(i) is Column else i for i in items]

    @classmethod
    def of(cls, values: Sequence[Array]) -> "Values":
        return values if isinstance(values, Values) else cls(values)

    def __len__(self) -> int:
        return len(self.items)

    def __getitem__(self, place: Any) -> Any:
        item = self.items[place]
        return item.values if isinstance(item, Column) else item

    def gaps(self) -> dict[int, Mask]:
        """Return the missing cells, by the place of each column that has any."""
        some = (k for k, i in enumerate(self.items) if not isinstance(i, Column) or i.n_missing)
        return {place: where for place in some if (where := is_missing(self[place])).any()}

    def among(self, kept: Mask) -> "Values":
        """Return those of some of the rows."""
        return Values(rows_among(self.items, kept))


def rows_among(items: Sequence[Any], kept: Mask) -> list[Any]:
    """Return some rows of each array or column, in the same coding."""
    (shares, others), found = by_block(items), list(items)
    for place in others:
        item = items[place]
        found[place] = (
            item.changed(values=item.values[kept]) if isinstance(item, Column) else item[kept]
        )
    for share in shares:
        block: Block = share.block.among(kept)
        for place, position in zip(share.at, share.positions, strict=True):
            found[place] = Member(items[place].name, block, position)
    return found


def cells_of(values: Sequence[Array]) -> Matrix:
    """Return them as a matrix, which is sparse if any column is."""
    items = Values.of(values).items
    shares, others = by_block(items)
    parts = [_rows(share.block.cells, share.positions) for share in shares]
    if others:
        parts.append(np.array([np.where(is_missing(values[k]), np.nan, values[k]) for k in others]))
    order = np.argsort([*(place for share in shares for place in share.at), *others])
    if any(map(sparse.issparse, parts)):
        rows = (
            sparse.vstack(list(map(sparse.csr_array, parts)), format="csr")
            if parts[1:]
            else parts[0]
        )
        return sparse.csr_array(_rows(rows, order.tolist()).T)
    return (np.vstack(parts)[order] if parts[1:] else parts[0]).T.copy()


def _rows(matrix: Matrix, positions: list[int]) -> Matrix:
    return matrix if positions == list(range(matrix.shape[0])) else matrix[positions]


def check_dense(rows: int, columns: int, what: str, way_out: str) -> None:
    """Refuse to write out a large table that was sparse."""
    check_memory(f"{what}, {rows:,} × {columns:,},", rows * columns, _MOST_CELLS, way_out)


def made_dense(cells: Matrix, name: str) -> Floats:
    """Return the cells for a distance that takes no sparse ones."""
    if sparse.issparse(cells):
        rows, columns = cells.shape
        check_dense(
            rows, columns, f'The dense table of the distance "{name}"', "Use fewer columns."
        )
    return dense(cells)
