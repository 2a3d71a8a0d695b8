"""Gower's principal coordinates analysis."""

from typing import Any

import numpy as np
import pandas as pd

from pybiplot._engine.pco import check_pco_size, principal_coordinates
from pybiplot._errors import DataError, Notes
from pybiplot._frames.matrices.square import read_square
from pybiplot._frames.missing_rule import too_few_rows
from pybiplot._frames.source import row_frequencies
from pybiplot._methods.distance.corrections import CORRECTIONS, correct
from pybiplot._methods.distance.model import PCoAModel
from pybiplot._options import check_choice, check_components, lists_its_options
from pybiplot._ordination import Ordination

# What to say of negative eigenvalues. The other corrections leave none.
_ADVICE = {
    None: 'correction="lingoes" or "cailliez" removes them; "sqrt" often does.',
    "sqrt": 'correction="lingoes" or "cailliez" removes them.',
}


@lists_its_options
def pcoa(
    distances: Any,
    *,
    n_components: int | None = 2,
    similarity: bool = False,
    correction: str | None = None,
    row_weights: Any = None,
) -> "PCoAFit":
    """Map rows from their distances or similarities: principal coordinates, or classical scaling.

    Negative eigenvalues get no dimension. They are kept in ``spectrum`` when all eigenvalues are
    found (up to 500 rows, or with ``n_components=None``), and are always warned of if material.

    Parameters
    ----------
    distances : square DataFrame or array, or a condensed vector as from SciPy's ``pdist``
        At most 30,000 rows, or 10,000 if every dimension is wanted.
    n_components : int or None, default 2
        None keeps every dimension with a positive eigenvalue.
    similarity : bool, default False
        Whether the matrix holds associations. The squared distances are then sᵢᵢ + sⱼⱼ − 2sᵢⱼ.
    correction : {None, "lingoes", "cailliez", "sqrt"}
        Add the least constant that leaves no negative eigenvalue to the squared distances, or to
        the distances; or take their square roots, which is enough for many coefficients.
    row_weights : Series or array, optional
        Frequencies. A row of weight 0 is placed on the map without shaping it.

    Returns
    -------
    Ordination
        With `residuals` besides. ``transform`` takes new rows' distances to the fitted rows, or
        their similarities.

    References
    ----------
    J. C. Gower (1966), "Some distance properties of latent root and vector methods used in
    multivariate analysis".

    Examples
    --------
    >>> import pybiplot as pb
    >>> bray = pb.distances(pb.datasets.load("dune"), metric="bray_curtis")
    >>> pb.pcoa(bray, correction="sqrt").eigenvalues["eigenvalue"].round(3).tolist()
    [1.477, 0.954]
    """
    n_components = check_components(n_components)
    check_choice("similarity", similarity, (False, True))
    check_choice("correction", correction, CORRECTIONS)
    square = read_square(
        distances,
        similarity=similarity,
        guard=lambda rows: check_pco_size(rows, n_components, "pcoa"),
    )
    if row_weights is not None and not pd.api.types.is_list_like(row_weights):
        raise DataError("row_weights must be a Series or an array, with one value per row.")
    weights, notes = row_frequencies(pd.DataFrame(index=square.index), row_weights), Notes()
    if np.count_nonzero(weights) < 2:
        raise too_few_rows("have a positive weight")
    applied = correct(square.values, correction, weights > 0)
    solved = principal_coordinates(
        square.values, weights, square.index, n_components, notes, _ADVICE.get(correction)
    )
    return PCoAFit(PCoAModel(square, solved, applied, notes))


class PCoAFit(Ordination):
    """The fit that `pcoa` returns."""

    _model: PCoAModel

    @lists_its_options
    def residuals(self, new: Any = None, *, diagonal: Any = None) -> pd.DataFrame:
        """How far each row lies from the map, in the dimensions that were not kept.

        Parameters
        ----------
        new : DataFrame or array, optional
            As for ``transform``. By default, the fitted rows.
        diagonal : float or array, optional
            New rows' similarities with themselves, if the fitted rows' are not all the same.

        Returns
        -------
        DataFrame
            ``residual, squared``. Under a non-Euclidean distance the square can be negative; the
            residual is then given as 0.

        Examples
        --------
        >>> import pybiplot as pb
        >>> fit = pb.pcoa([3, 4, 5])  # a right-angled triangle
        >>> above_its_corner = [2, 13**0.5, 20**0.5]
        >>> fit.residuals(above_its_corner)["residual"].round(6).tolist()
        [2.0]
        """
        model = self._model
        if diagonal is not None and (new is None or model.diagonal is None):
            raise DataError("diagonal applies only to new rows of a fit to similarities.")
        if new is None:
            squares, index = model.solved.squared_residuals(), model.rows.keys.copy()
        else:
            squared, index = model.squared(new, exact=True, diagonal=diagonal)
            squares = model.solved.squared_residuals(squared)
        return pd.DataFrame({"residual": np.sqrt(squares.clip(min=0)), "squared": squares}, index)
