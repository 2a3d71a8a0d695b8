"""These operations treat a dense matrix and a sparse one alike."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from scipy import sparse

from pybiplot._arrays import Array, Floats, Mask, ratio

Matrix = Any  # float64: a NumPy array, or a SciPy sparse array in CSR format


def submatrix(values: Matrix, rows: Mask, columns: Mask) -> Matrix:
    """Return the chosen cells: the matrix itself, and no copy, if that is all of them."""
    if rows.all():
        return values if columns.all() else values[:, np.flatnonzero(columns)]
    if isinstance(values, np.ndarray):
        return values[np.ix_(rows, columns)]
    return submatrix(values[np.flatnonzero(rows)], rows[rows], columns)


def dense(values: Matrix) -> Floats:
    return values.toarray() if sparse.issparse(values) else values


def stored(matrix: Matrix) -> Floats:
    """Return all cells of a dense matrix, or the stored ones of a sparse matrix."""
    return matrix.data if sparse.issparse(matrix) else matrix


def like(matrix: Matrix, cells: Array) -> Matrix:
    """Return the matrix with other `stored` cells."""
    if not sparse.issparse(matrix):
        return cells
    return sparse.csr_array((cells, matrix.indices, matrix.indptr), matrix.shape)


def by_row(matrix: Matrix, values: Array) -> Array:
    """Return for each `stored` cell the value of its row."""
    return values.repeat(np.diff(matrix.indptr)) if sparse.issparse(matrix) else values[:, None]


def by_column(matrix: Matrix, values: Array) -> Array:
    """Return for each `stored` cell the value of its column."""
    return values[matrix.indices] if sparse.issparse(matrix) else values


def any_in_row(matrix: Matrix) -> Mask:
    """Return the rows that hold something other than 0."""
    return np.asarray(like(matrix, stored(matrix) != 0).sum(axis=1) > 0)


def column_means(matrix: Matrix, weights: Floats) -> Floats:
    """Return them over the cells that are not NaN."""
    gaps = np.isnan(stored(matrix))
    sums = weights @ like(matrix, np.where(gaps, 0.0, stored(matrix)))
    return ratio(sums, weights.sum() - weights @ like(matrix, gaps))


def with_columns(matrix: Matrix, columns: Mapping[int, Floats]) -> Matrix:
    """Return a copy in which some columns, given by their positions, have other values."""
    if not sparse.issparse(matrix):
        matrix = matrix.copy()
        for position, column in columns.items():
            matrix[:, position] = column
        return matrix
    if not columns:
        return matrix.copy()
    order = np.arange(matrix.shape[1])
    order[list(columns)] = len(order) + np.arange(len(columns))
    new = sparse.csr_array(np.reshape(list(columns.values()), (-1, matrix.shape[0])).T)
    return sparse.hstack([matrix, new], format="csr")[:, order]


def column_of(matrix: Matrix, position: int) -> Floats:
    return dense(matrix[:, [position]])[:, 0]
