"""This is the call and the result of Gower's principal coordinates analysis."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, Literal, cast

import numpy as np
import pandas as pd

from pybiplot._engine.corrections import CorrectionName
from pybiplot._engine.pco import check_pco_size
from pybiplot._errors import DataError, Notes, mention
from pybiplot._frames.prepare import MissingOrZero
from pybiplot._methods.distance.model import PCoAModel, space_of
from pybiplot._metrics.rows.by_name import Distance
from pybiplot._options import check_components, checks_its_options
from pybiplot._ordination import Ordination
from pybiplot._projection.distances import GowerProjector, MatrixSchema
from pybiplot._results.call import Call
from pybiplot._results.rows import map_distances
from pybiplot._types import MatrixLike, PerRow, TreeLike

_ROUNDING = 1e-11  # of a squared distance from the centroid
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
    distance: Distance | Literal["precomputed"] | None = None,
    tree: TreeLike | None = None,
    similarity: bool = False,
    correction: CorrectionName | None = None,
    row_weights: PerRow = None,
    missing: MissingOrZero | None = None,
) -> "PCoAFit":
    """Map rows from their distances, by principal coordinates analysis (PCoA, classical MDS).

    Negative eigenvalues get no dimension. They are kept in ``spectrum`` when all eigenvalues are
    found (up to 500 rows, or with ``n_components=None``), and are always warned of if material.

    Parameters
    ----------
    distances : square DataFrame or array, or a condensed vector as from SciPy's ``pdist``
        At most 30,000 rows, or 10,000 if every dimension is wanted. With `distance`, a table.
    n_components : int or None, default 2
        None keeps every dimension with a positive eigenvalue.
    distance : str or function, optional
        A name that `distances` knows, or a function of two rows. The first argument is then a
        table, and ``transform`` takes rows of that table.
    tree : path, Newick text or scikit-bio tree, optional
        For a UniFrac `distance`, as in `distances`.
    similarity : bool, default False
        Whether the matrix holds associations. The squared distances are then sᵢᵢ + sⱼⱼ − 2sᵢⱼ.
    correction : {None, "lingoes", "cailliez", "sqrt"}
        Add the least constant that leaves no negative eigenvalue to the squared distances, or to
        the distances; or take their square roots, which is enough for many coefficients.
    row_weights : column name, Series, array or Survey, optional
        Frequencies. A row of weight 0 is placed on the map without shaping it.
    missing : {None, "drop", "center", "level", "raise", "zero"}
        For a table, as in `biplot`. By default a gap is an error, except under "gower".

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
    does not depend on the sizes of `row_weights`. It is in `glance`. The eigenvalues are those of
    R's ``cmdscale`` and ``wcmdscale``, and negative ones count with their sign in
    ``total_inertia``.

    References
    ----------
    Gower, J. C. (1966). Some distance properties of latent root and vector methods used in
    multivariate analysis. Biometrika 53, 325–338.

    Examples
    --------
    >>> import pybiplot as pb
    >>> fit = pb.pcoa(pb.datasets.load("dune"), distance="bray_curtis", correction="sqrt")
    >>> fit.eigenvalues["eigenvalue"].round(3).tolist()
    [1.477, 0.954]
    """
    call, notes = Call.of(pcoa, locals()), Notes()
    n_components = check_components(n_components)
    space = space_of(
        distances, call.options, lambda n: check_pco_size(n, n_components, "pcoa"), notes
    )
    spectrum, rows = map_distances(space, "pco", n_components, notes, _ADVICE.get(correction))
    if len(found := spectrum.found) == len(space.rows.weights):  # a row of weight 0 adds a 0
        zeros = np.zeros(len(rows.weights) - len(found))
        spectrum = replace(spectrum, found=np.insert(found, np.count_nonzero(found > 0), zeros))
    return PCoAFit(PCoAModel("Principal coordinates", spectrum, rows), call, notes)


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
        rows, projector = self._model.row_map, cast(GowerProjector, self._model.row_map.projector)
        schema: Any = rows.schema
        similar = isinstance(schema, MatrixSchema) and schema.diagonal is not None
        if diagonal is not None and (new is None or not similar):
            raise DataError("diagonal applies only to new rows of a fit to similarities.")
        points, spreads, index = (
            rows.coordinates,
            rows.squared_distances(),
            rows.source.index.copy(),
        )
        if new is not None:
            read = (replace(schema, own=diagonal, needs_own=True) if similar else schema).read(new)
            squares = projector.reference.squares(projector.reference.distances(read), read.index)
            (points, spreads), index = projector.of_squares(squares), read.index
        left = spreads - (points**2).sum(axis=1)
        left[np.abs(left) <= _ROUNDING * (np.abs(spreads) + np.abs(projector.spreads).mean())] = 0.0
        return pd.DataFrame({"residual": np.sqrt(left.clip(min=0)), "squared": left}, index)
