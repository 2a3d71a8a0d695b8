"""The leading singular vectors of a table's residuals, by whichever exact solver is cheaper."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from pybiplot._arrays import Floats
from pybiplot._engine.eigen import Spectrum, count_positive, dimensions_to_keep, eigenpairs
from pybiplot._engine.lanczos import leading_eigenpairs
from pybiplot._engine.orientation import label_probes, settle_ties, tail_signs
from pybiplot._errors import DataError, Notes
from pybiplot._methods.ca.residuals import Residuals

_FEW_DENSE, _FEW_SPARSE = 300, 100  # the shorter side, up to which every eigenvalue is found
_MOST_BYTES = 4e9
_NO_INERTIA = 1e-26  # rounding leaves less than this in a table of proportional rows


@dataclass(frozen=True, eq=False)
class Decomposition:
    """Unit singular vectors, one per row."""

    spectrum: Spectrum
    left: Floats
    right: Floats
    row_inertias: Floats
    column_inertias: Floats


def decompose(
    residuals: Residuals, row_masses: Floats, names: pd.Index, wanted: int | None, notes: Notes
) -> Decomposition:
    """`names`, of the columns, settle ties."""
    row_inertias, column_inertias = residuals.inertias()
    total = float(row_inertias.sum())
    if total < _NO_INERTIA:
        raise DataError(
            "No dimension has a positive eigenvalue: the rows do not differ. Rows that are "
            'proportional differ only in size, which variant="raw" maps.'
        )
    short, long = sorted(residuals.shape)
    count = min(wanted or short, short)
    direct = short <= max(_FEW_SPARSE if residuals.is_sparse else _FEW_DENSE, 10 * count)
    needed = 8.0 * (4 * count * long + (4 * short**2 if direct else 8 * count * short))
    if needed > _MOST_BYTES and count > 10:
        raise DataError(
            f"{count:,} dimensions of a {residuals.shape[0]:,} × {residuals.shape[1]:,} table "
            f"would need about {needed / 1e9:,.0f} GB. Ask for fewer with n_components."
        )

    wide = residuals.shape[0] < residuals.shape[1]
    if not direct and long <= 4 * short and residuals.transposed().sweeps_once(count):
        wide = True  # SSᵀ has the same eigenvalues, and reads a table stored by column only once
    tall = residuals.transposed() if wide else residuals
    probes = label_probes(names, count)
    probes = residuals.times(probes) if wide else probes
    if direct:
        values, vectors = eigenpairs(tall.gram())
    else:
        values, vectors = leading_eigenpairs(_gram_product(tall), probes)
    # Centring inside the products leaves an error in proportion to the first singular value.
    values = values[: count_positive(values, 0.01 * np.sqrt(values[0]))]
    count = dimensions_to_keep(len(values), wanted, notes)
    vectors = settle_ties(values, vectors[: len(values)], probes, count)
    images = tall.times(vectors) / np.sqrt(values[:count, None])
    left, right = (vectors, images) if wide else (images, vectors)
    signs = tail_signs(left / np.sqrt(row_masses), row_masses)[:, None]
    spectrum = Spectrum(values[:count], values, total)
    return Decomposition(spectrum, left * signs, right * signs, row_inertias, column_inertias)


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
