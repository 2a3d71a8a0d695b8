"""This is the call and the result of Gower's principal coordinates analysis."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from pybiplot._engine.corrections import CorrectionName, correct
from pybiplot._engine.pco import check_pco_size, principal_coordinates
from pybiplot._errors import DataError, Notes, mention
from pybiplot._frames.matrices.square import read_square
from pybiplot._frames.missing_rule import too_few_rows
from pybiplot._frames.source import row_frequencies
from pybiplot._methods.distance.model import CorrectedRows, PCoAModel
from pybiplot._options import check_components, checks_its_options
from pybiplot._ordination import Ordination
from pybiplot._results.call import Call
from pybiplot._types import MatrixLike

# What to say of negative eigenvalues. The other corrections leave none.
_ADVICE = {
    None: f'{mention(correction="lingoes")} or "cailliez" removes them; "sqrt" often does.',
    "sqrt": f'{mention(correction="lingoes")} or "cailliez" removes them.',
}


@checks_its_options
def pcoa(
    distances: MatrixLike,
    *,
    n_components: int | None = 2,
    similarity: bool = False,
    correction: CorrectionName | None = None,
    row_weights: pd.Series | np.ndarray | Sequence[float] | None = None,
) -> "PCoAFit":
    """Map rows from their distances, by principal coordinates analysis (PCoA, classical MDS).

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
    PCoAFit
        With `residuals` besides. ``transform`` takes new rows' distances to the fitted rows, or
        their similarities.

    Notes
    -----
    Columns are matched to rows by label where they can be. Asymmetry up to 10⁻⁸ of the largest
    value (10⁻⁵ in float32) is averaged away. A distance that is missing, negative, more asymmetric,
    or not zero on the diagonal is an error, and so is a SciPy sparse matrix. This holds for `mds`
    and `mantel` too.

    A negative eigenvalue is material beyond 1% of the largest. As in vegan, a correction's constant
    does not depend on the sizes of `row_weights`.

    References
    ----------
    Gower, J. C. (1966). Some distance properties of latent root and vector methods used in
    multivariate analysis. Biometrika 53, 325–338.

    Examples
    --------
    >>> import pybiplot as pb
    >>> bray = pb.distances(pb.datasets.load("dune"), metric="bray_curtis")
    >>> pb.pcoa(bray, correction="sqrt").eigenvalues["eigenvalue"].round(3).tolist()
    [1.477, 0.954]
    """
    call, notes = Call.of(pcoa, locals()), Notes()
    n_components = check_components(n_components)
    square = read_square(
        distances,
        similarity=similarity,
        guard=lambda rows: check_pco_size(rows, n_components, "pcoa"),
    )
    if row_weights is not None and not pd.api.types.is_list_like(row_weights):
        raise DataError("row_weights must be a Series or an array, with one value per row.")
    weights = row_frequencies(square.source.frame, row_weights)
    if np.count_nonzero(weights) < 2:
        raise too_few_rows("have a positive weight")
    applied = correct(square.values, correction, weights > 0)
    solved = principal_coordinates(
        square.values, weights, square.index, n_components, notes, _ADVICE.get(correction)
    )
    rows = CorrectedRows(square, solved, applied)
    return PCoAFit(PCoAModel("Principal coordinates", solved.spectrum, rows), call, notes)


class PCoAFit(Ordination):
    """This is the `Ordination` that `pcoa` returns."""

    _model: PCoAModel

    @checks_its_options
    def residuals(
        self,
        new: MatrixLike | None = None,
        *,
        diagonal: float | Sequence[float] | np.ndarray | None = None,
    ) -> pd.DataFrame:
        """Return how far each row lies from the map, in the dimensions that were not kept.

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
        rows = self._model.row_map
        if diagonal is not None and (new is None or rows.diagonal is None):
            raise DataError("diagonal applies only to new rows of a fit to similarities.")
        if new is None:
            squares, index = rows.solved.squared_residuals(), rows.source.index.copy()
        else:
            squared, index = rows.squared(new, exact=True, diagonal=diagonal)
            squares = rows.solved.squared_residuals(squared)
        return pd.DataFrame({"residual": np.sqrt(squares.clip(min=0)), "squared": squares}, index)
