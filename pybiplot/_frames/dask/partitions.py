"""A Dask frame's partitions are visited once per pass, and never held together."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from pybiplot._arrays import Floats
from pybiplot._design.weights import checked_frequencies
from pybiplot._frames.columns.kinds import with_usual_dtypes

T = TypeVar("T")

_FAN_IN = 4  # results merged at a time, so that a worker holds only a few


def is_dask(data: Any) -> bool:
    """Return whether this is a Dask frame, without importing Dask."""
    return type(data).__module__.startswith("dask") and hasattr(data, "map_partitions")


@dataclass(frozen=True, eq=False)
class Partitions:
    data: Any  # the Dask DataFrame
    weight: Hashable | None = None  # the column of row weights
    required: tuple[Hashable, ...] = ()  # a row that lacks one of these is dropped
    n_rows: int = 0  # that are kept; this and the total are known after the first pass
    total: float = 0.0  # their weight

    def folded(
        self, visit: Callable[[pd.DataFrame, Floats, int], T], merge: Callable[[Sequence[T]], T]
    ) -> Any:
        """Return a delayed pass, where `visit` gets each partition's rows, weights and number."""
        from dask import delayed

        # As a node of its own, the visitor travels to each worker once.
        visitor = delayed(_Visitor(visit, self.weight, self.required), traverse=False, pure=False)
        parts = self.data.to_delayed()
        results = [delayed(_visit)(visitor, part, number) for number, part in enumerate(parts)]
        while len(results) > 1:
            starts = range(0, len(results), _FAN_IN)
            results = [delayed(merge)(results[start : start + _FAN_IN]) for start in starts]
        return results[0]

    def add_up(self, measure: Callable[[pd.DataFrame, Floats], Sequence[Any]]) -> list[Any]:
        """Return the sums of some arrays, measured on each partition's rows of positive weight."""

        def visit(frame: pd.DataFrame, weights: Floats, number: int) -> list[Any]:
            used = weights > 0
            if not used.any():
                return []
            return list(measure(frame if used.all() else frame[used], weights[used]))

        return self.folded(visit, _sums).compute()

    def lazily(self, function: Callable[[pd.DataFrame, Floats], Any], meta: Any) -> Any:
        """Return a Dask frame of `function` of each partition's kept rows and their weights."""
        visitor = _Visitor(lambda frame, w, _: function(frame, w), self.weight, self.required)
        return mapped(self.data, lambda frame: _visit(visitor, frame, 0), meta)


@dataclass(frozen=True, eq=False)
class _Visitor:
    function: Callable[[pd.DataFrame, Floats, int], Any]
    weight: Hashable | None
    required: tuple[Hashable, ...]


def _visit(visitor: _Visitor, frame: pd.DataFrame, number: int) -> Any:
    frame = with_usual_dtypes(frame)
    if visitor.required:
        frame = frame.dropna(subset=list(visitor.required))
    if visitor.weight is None:
        return visitor.function(frame, np.ones(len(frame)), number)
    weights = checked_frequencies(frame[visitor.weight], allow_missing=True)
    return visitor.function(frame, np.nan_to_num(weights), number)


def _sums(results: Sequence[list[Any]]) -> list[Any]:
    return [sum(arrays[1:], arrays[0]) for arrays in zip(*filter(None, results), strict=True)]


def mapped(data: Any, function: Callable[[pd.DataFrame], Any], meta: Any) -> Any:
    """Return a Dask frame of `function` of each partition, shaped like the pandas object `meta`."""
    empty = meta.iloc[:0]

    def apply(frame: pd.DataFrame) -> Any:
        return function(frame) if len(frame) else empty

    lazy = data.map_partitions(apply, meta=empty, enforce_metadata=False)
    # A long frame is numbered afresh, so the input's divisions say nothing of it.
    return lazy.clear_divisions() if "dim" in getattr(meta, "columns", ()) else lazy
