"""Fits as R's own objects."""

from typing import Any

from pybiplot._errors import DataError
from pybiplot.r._crosscheck import counterpart
from pybiplot.r._session import interface


def to_r(fit: Any) -> Any:
    """A fit as the object that its counterpart in R would have returned."""
    module = counterpart(fit)
    if not hasattr(module, "to_r"):
        raise DataError(f"R has no class for a {fit._model.method} fit.")
    interface()
    return module.to_r(fit)
