"""The way in for the methods that take a Dask DataFrame as well as a table in memory."""

from dataclasses import replace
from typing import Any, ClassVar

import pandas as pd

from pybiplot._errors import DataError, listed, quoted
from pybiplot._frames.dask.first_pass import FirstPass, first_pass
from pybiplot._frames.dask.partitions import Partitions, is_dask
from pybiplot._frames.intake import as_frame
from pybiplot._frames.labels import is_name


class Sample(pd.DataFrame):
    """Some rows that stand in for a Dask frame until `prepare_table` turns to the whole."""

    _metadata: ClassVar[list[str]] = ["partitions", "summary"]
    partitions: Partitions
    summary: FirstPass


def sample_of(partitions: Partitions) -> Sample:
    summary = first_pass(partitions)
    if summary.n_fitted < 2:
        raise DataError(
            f"The Dask frame has {summary.n_fitted} usable rows: complete enough to keep, and of "
            "positive weight. A map needs at least two rows."
        )
    sample = Sample(summary.sample)
    sample.partitions = replace(partitions, n_rows=summary.n_rows, total=summary.total)
    sample.summary = summary
    return sample


def frame_or_sample(data: Any, row_weights: Any = None, **covariates: Any) -> pd.DataFrame:
    """As `as_frame`; but for a Dask frame, a `Sample` that took one pass over it."""
    if not is_dask(data):
        return as_frame(data)
    data = data.to_frame() if data.ndim == 1 else data
    names = as_frame(pd.DataFrame(columns=data.columns)).columns
    for option, spec in {"row_weights": row_weights, **covariates}.items():
        if spec is not None and not is_name(spec, names):
            given = quoted(spec) if pd.api.types.is_scalar(spec) else f"a {type(spec).__name__}"
            raise DataError(
                f"With a Dask frame, {option} must name a column, and it is {given}. The columns "
                f"are {listed(names, 30)}; add another with assign()."
            )
    return sample_of(Partitions(data, row_weights))
