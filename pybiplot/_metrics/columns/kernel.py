"""Every column's metric follows this protocol.

With f the column's squared distance, B is -f/2 between every two rows, centred over the rows
that have a value and zero for the others. No kernel ever forms B.

Stacks of vectors have one vector per row, so that each is contiguous. *Sums* are what a kernel
keeps of vectors over the table's rows: enough to give any value's point, and products with B.
"""

import copy
import zlib
from abc import ABC, abstractmethod
from typing import ClassVar, Self

import numpy as np
import pandas as pd

from pybiplot._arrays import Array, Floats
from pybiplot._frames.columns.coding import Column
from pybiplot._frames.columns.read import Form


class Kernel(ABC):
    """A kernel is a metric fitted to one column."""

    name: str
    form: ClassVar[Form | None]  # how it needs the column to be read
    scaled: bool = False  # whether the column is divided by its scale
    linear: ClassVar[bool] = False
    poolable: ClassVar[bool] = False  # whether near values may be pooled in bins, as a first guess
    embeddable: bool = True  # whether B is positive semi-definite
    size: int  # the length of its sums

    def __init__(self, column: Column, weights: Floats, scale: float) -> None:
        self.column, self.weights, self.scale = column, weights, scale

    def on(self, frame: pd.DataFrame, weights: Floats) -> Self:
        """Return the same fitted metric, holding the rows of another partition."""
        other = copy.copy(self)
        other.column, other.weights = self.column.on(frame), weights
        return other

    @property
    @abstractmethod
    def inertia(self) -> float:
        """Return the trace of B, with the rows' weights."""

    @abstractmethod
    def collect(self, vectors: Floats) -> Floats:
        """Return the sums of (k, n) vectors, which carry the rows' weights, as (k, size)."""

    @abstractmethod
    def points(self, sums: Floats, values: Array | None = None) -> Floats:
        """Return the (k, m) points of `values`, 0 where missing; for the fitted rows, B v."""

    @abstractmethod
    def inner(self, left: Floats, right: Floats) -> Floats:
        """Return u'Bv, from the sums of the vectors u and v."""

    @abstractmethod
    def spread(self, values: Array | None = None) -> Floats:
        """Return each value's squared distance from the column's centroid, zero where missing."""

    @abstractmethod
    def predict(self, sums: Floats, points: Floats) -> Array:
        """Return for each row y of `points` the value that minimises spread - 2 point.y."""

    @abstractmethod
    def knots(self) -> Array:
        """Return values in increasing order, enough to draw the trajectory by straight lines."""

    @abstractmethod
    def embedding(self) -> tuple[Floats, Floats]:
        """Return E, with B = (Z'E)(Z'E)' for Z the indicators; and what turns E's axes to sums."""

    @abstractmethod
    def indicators(self, rows: slice, out: Floats) -> None:
        """Write Z for some rows: the centred column, or a 1 at each row's value."""

    def probe(self, count: int) -> Floats:
        """Return fixed pseudo-random sums that depend on neither the rows' nor columns' order."""
        seed = zlib.crc32(str(self.column.name).encode("utf-8", "replace"))
        return np.random.Generator(np.random.PCG64(seed)).random((count, self.size)) - 0.5
