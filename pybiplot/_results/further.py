"""A fit is taken on to further dimensions, for a reader who wants to see other planes."""

from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from pybiplot._errors import DataError, Notes, silenced
from pybiplot._methods.table import METHODS

_SAME_MAP = 1e-3  # of its size: no drawing would show a smaller difference


def is_nested(fit: Any) -> bool:
    """Return whether a fit with more dimensions would begin with this one's."""
    model, method = fit._model, METHODS[fit._call.method]
    divides_inertia = bool(model.has_shares and method.variation and not model.rotation)
    return divides_inertia or method.axes_in_turn


def with_further_dimensions(fit: Any, count: int) -> Any:
    """Return the same map in up to `count` dimensions, or None if it needs a call of the user's.

    A map whose dimensions are not nested, as in NMDS, is returned as it is.
    """
    model, call = fit._model, fit._call
    if not is_nested(fit) or model.n_components >= count or call.options["n_components"] is None:
        return fit
    if fit._is_lazy:  # each pass over a Dask frame is the user's to ask for
        return None
    with suppress(DataError), silenced():
        if (wider := model.with_dimensions(count)) is None:
            data, changes = model.source.frame, {"n_components": count}
            if call.options["missing"] == "impute":  # which more dimensions would fill otherwise
                data = fit.completed
            wider = replace(call, steps=()).repeat(data, changes)._model
        ours, theirs = model.row_map.coordinates, wider.row_map.coordinates[:, : model.n_components]
        if (
            ours.shape == theirs.shape
            and np.abs(ours - theirs).max() <= _SAME_MAP * np.abs(ours).max()
        ):
            return type(fit)(wider, call, Notes())
    return None
