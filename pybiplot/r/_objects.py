"""Fits and frames become R's own objects, and frames come back again."""

import pandas as pd

from pybiplot._errors import DataError
from pybiplot._options import checks_its_options
from pybiplot._ordination import Ordination
from pybiplot._r.session import interface
from pybiplot._types import Sexp
from pybiplot.r._factominer import with_factominer_fields
from pybiplot.r._frames import frame_from_r, frame_to_r


def to_r(fit: Ordination | pd.DataFrame) -> Sexp:
    """Return a fit as the object of its counterpart in R, or a DataFrame as a data.frame.

    The object holds pybiplot's numbers: nothing is refitted. R's ``plot`` and ``summary`` take it.

    In a frame, categoricals become factors with their order and unused levels, and missing cells
    become NA. Labels become text, unchanged but for a suffix on repeats.

    Parameters
    ----------
    fit : Ordination or DataFrame
        What to hand over.

    Returns
    -------
    An object of ``rpy2.robjects``

    Raises
    ------
    DataError
        If R has no class for the method or for its options.

    Notes
    -----
    `biplot` and `pcoa` give a ``wcmdscale``, an unrotated `pca` a ``prcomp``, `factor_analysis` a
    ``factanal``, `ca` and `lra` a ``ca``, `mca` an ``mjca`` without its Burt table, `cva` an
    ``lda``, and the constrained methods vegan's classes. NMDS gives a ``monoMDS``, and other
    scalings a list. `aod` and `binary` have none.

    factoextra takes `ca` and `lra` as they are. For it, `pca`, `mca` and ``metrics="famd"`` also
    have FactoMineR's class ``PCA``, ``MCA`` or ``FAMD``, and `mfa` has only the class ``MFA``,
    without partial axes. They hold the kept dimensions and the fields that factoextra reads, which
    are too few for FactoMineR's own functions. A FAMD's ``habillage`` is a factor, not a column's
    name, and in another R session it first needs ``x$eig <- x$eig.table``.

    Other percentages in R divide by the sum of ``spectrum``, so they are too high if a large fit
    found only its leading eigenvalues; for a ``prcomp``, divide by its ``totalvar`` instead.
    vegan's ``stressplot`` needs a fit with every dimension.

    Integers past 2³¹ become doubles. Times become POSIXct, in UTC if they have no named zone, and
    are exact to about a microsecond. The text "NA" stays text.

    Examples
    --------
    >>> import pybiplot as pb
    >>> fit = pb.mca(pb.datasets.load("housing"), row_weights="count")
    >>> list(pb.r.to_r(fit).rclass)
    ['mjca', 'MCA']
    """
    from pybiplot.r._checks import counterpart  # here, so that importing pybiplot is quicker

    if isinstance(fit, pd.DataFrame):
        native = frame_to_r(fit)
    elif not isinstance(fit, Ordination):
        raise DataError(f"to_r takes a pybiplot fit or a DataFrame; got {type(fit).__name__}.")
    else:
        module = counterpart(fit)
        native = with_factominer_fields(fit, module.to_r(fit) if hasattr(module, "to_r") else None)
        if native is None:
            raise DataError(
                f"R has no class for a {fit._call.method} fit. Send its frames, such as fit.rows."
            )
    from rpy2 import robjects

    with robjects.default_converter.context():
        return robjects.default_converter.rpy2py(native)


@checks_its_options
def from_r(frame: Sexp, *, like: pd.DataFrame | None = None) -> pd.DataFrame:
    """Return an R data.frame or matrix as a DataFrame, with its factors, order, NA and labels.

    Parameters
    ----------
    frame : rpy2 object
        A data.frame or matrix.
    like : DataFrame, optional
        The frame that went to R. R's labels and levels are text; with `like`, those that were
        numbers, tuples or dates become so again, and columns regain their dtypes. Rows and
        columns may have been added, removed or reordered in R.

    Examples
    --------
    >>> import pybiplot as pb
    >>> env = pb.datasets.load("dune_env")
    >>> sent = pb.r.to_r(env)
    >>> pb.r.from_r(sent)["Moisture"].cat.categories.tolist()
    ['1', '2', '4', '5']
    >>> pb.r.from_r(sent, like=env).equals(env)
    True
    """
    if not isinstance(frame, interface().Sexp):
        raise DataError(f"from_r takes an object from rpy2; got {type(frame).__name__}.")
    if like is not None and not isinstance(like, pd.DataFrame):
        raise DataError(f"like must be a DataFrame; got {type(like).__name__}.")
    return frame_from_r(frame, like)
