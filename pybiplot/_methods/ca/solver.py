"""The leading singular vectors of a table's residuals, by whichever exact solver is cheaper."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from pybiplot._arrays import Floats
from pybiplot._engine.eigen import DenseLimit, Operator, Spectrum, decompose, dimensions_to_keep
from pybiplot._engine.orientation import label_probes, tail_signs
from pybiplot._errors import DataError, Notes, mention
from pybiplot._memory import check_dimensions
from pybiplot._methods.ca.residuals import Residuals

_DENSE, _DENSE_IF_SPARSE = DenseLimit(300, 10), DenseLimit(100, 10)  # of the shorter side
_MOST_CELLS = 5e8
_NO_INERTIA = 1e-26  # rounding leaves less than this in a table of proportional rows


@dataclass(frozen=True, eq=False)
class SingularVectors:
    """Unit singular vectors, one per row."""

    spectrum: Spectrum
    left: Floats
    right: Floats
    row_inertias: Floats
    column_inertias: Floats


def singular_vectors(
    residuals: Residuals, row_masses: Floats, names: pd.Index, wanted: int | None, notes: Notes
) -> SingularVectors:
    """`names`, of the columns, settle ties."""
    row_inertias, column_inertias = residuals.inertias()
    total = float(row_inertias.sum())
    if total < _NO_INERTIA:
        raise DataError(
            "No dimension has a positive eigenvalue: the rows do not differ. Rows that are "
            f"proportional differ only in size, which {mention(variant='raw')} maps."
        )
    short, long = sorted(residuals.shape)
    count = min(wanted or short, short)
    limit = _DENSE_IF_SPARSE if residuals.is_sparse else _DENSE
    direct = limit.covers(short, wanted)
    cells = 4 * count * long + (4 * short**2 if direct else 8 * count * short)
    check_dimensions(count, "a {:,} × {:,} table".format(*residuals.shape), cells, _MOST_CELLS)

    wide = residuals.shape[0] < residuals.shape[1]
    if not direct and long <= 4 * short and residuals.transposed().sweeps_once(count):
        wide = True  # SSᵀ has the same eigenvalues, and reads a table stored by column only once
    tall = residuals.transposed() if wide else residuals

    def probes(count: int) -> Floats:
        return residuals.times(label_probes(names, count)) if wide else label_probes(names, count)

    # Centring inside the products leaves an error in proportion to the first singular value.
    operator = Operator(
        short, probes, tall.gram, _gram_product(tall), limit, lambda first: 0.01 * np.sqrt(first)
    )
    pairs = decompose(operator, wanted)
    values, vectors = pairs.positive, pairs.vectors
    count = dimensions_to_keep(len(vectors), wanted, notes)
    images = tall.times(vectors) / np.sqrt(values[:count, None])
    left, right = (vectors, images) if wide else (images, vectors)
    signs = tail_signs(left / np.sqrt(row_masses), row_masses)[:, None]
    spectrum = Spectrum(values[:count], values, total)
    return SingularVectors(spectrum, left * signs, right * signs, row_inertias, column_inertias)


def _gram_product(tall: Residuals) -> Callable[[Floats], Floats]:
    """v ↦ SᵀS v. Once a dense table has cost as much as forming SᵀS would, that takes over.

    A table with a clear pattern converges before then, and one that is mostly noise long after.
    """
    allowance = np.inf if tall.is_sparse or tall.shape[1] > tall.shape[0] else tall.shape[1] / 50
    gram: Floats | None = None

    def product(vectors: Floats) -> Floats:
        nonlocal allowance, gram
        allowance -= min(len(vectors), 4)
        if allowance > 0:
            return tall.gram_times(vectors)
        gram = tall.gram() if gram is None else gram
        return vectors @ gram

    return product
