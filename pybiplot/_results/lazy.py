"""For Dask input, a per-row frame runs the in-memory method on each partition, on demand."""

import copy
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from pybiplot._arrays import Floats
from pybiplot._errors import silenced
from pybiplot._frames.dask.partitions import mapped
from pybiplot._results.model import Model


def detached(owner: Any, model: Model) -> Any:
    """Return a copy of a fit or its model that knows only the sample, and so suits workers."""
    partitions = model.source.partitions
    return owner if partitions is None else copy.deepcopy(owner, {id(partitions): None})


def for_each_partition(data: Any, function: Callable[[pd.DataFrame], Any]) -> Any:
    """Return a Dask frame of `function` of each partition, after trying it on no rows."""
    with silenced():
        return mapped(data, function, function(data._meta))


def for_fitted_rows(model: Model, function: Callable[[Model, pd.DataFrame, Floats], Any]) -> Any:
    """Return a Dask frame of `function` of each partition's fitted rows and their weights."""
    partitions, local = model.source.partitions, detached(model, model)
    assert partitions is not None

    def quietly(frame: pd.DataFrame, weights: Floats) -> Any:
        with silenced():  # the fit has warned of these rows already
            return function(local, frame, weights)

    return partitions.lazily(quietly, quietly(model.source.frame.iloc[:1], np.ones(1)))


def one_partition(source: Any, function: Callable[[Any], pd.DataFrame], meta: pd.DataFrame) -> Any:
    """Return a Dask frame of `function` of a value, which may itself be delayed."""
    import dask.dataframe as dd
    from dask import delayed

    part = delayed(function, pure=False)(source)
    return dd.from_delayed([part], meta.iloc[:0], verify_meta=False)
