"""The protocol of a column's metric.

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
    """A metric fitted to one column."""

    name: str
    form: ClassVar[Form | None]  # how it needs the column to be read
    scaled: bool = False  # whether the column is divided by its scale
    linear: ClassVar[bool] = False
    embeddable: bool = True  # whether B is positive semi-definite
    size: int  # the length of its sums

    def __init__(self, column: Column, weights: Floats, scale: float) -> None:
        self.column, self.weights, self.scale = column, weights, scale

    def on(self, frame: pd.DataFrame, weights: Floats) -> Self:
        """The same fitted metric, holding the rows of another partition."""
        other = copy.copy(self)
        other.column, other.weights = self.column.on(frame), weights
        return other

    @property
    @abstractmethod
    def inertia(self) -> float:
        """The trace of B, with the rows' weights."""

    @abstractmethod
    def collect(self, vectors: Floats) -> Floats:
        """The sums of vectors, whose elements already carry the rows' weights."""

    @abstractmethod
    def points(self, sums: Floats, values: Array | None = None) -> Floats:
        """The points of `values`, zero where missing. For the fitted rows (None) this is B v."""

    @abstractmethod
    def inner(self, left: Floats, right: Floats) -> Floats:
        """u'Bv, from the sums of the vectors u and v."""

    @abstractmethod
    def spread(self, values: Array | None = None) -> Floats:
        """Each value's squared distance from the column's centroid, zero where missing."""

    @abstractmethod
    def predict(self, sums: Floats, points: Floats) -> Array:
        """For each row y of `points`, the value that minimises spread - 2 point.y."""

    @abstractmethod
    def knots(self) -> Array:
        """Values in increasing order, enough to draw the trajectory by straight lines."""

    @abstractmethod
    def embedding(self) -> tuple[Floats, Floats]:
        """E and S, with B = (Z'E)(Z'E)' for Z the indicators. S turns E's axes into sums."""

    @abstractmethod
    def indicators(self, rows: slice, out: Floats) -> None:
        """Write Z for some rows: the centred column, or a 1 at each row's value."""

    def probe(self, count: int) -> Floats:
        """Fixed pseudo-random sums that depend on neither the rows' nor the columns' order."""
        seed = zlib.crc32(str(self.column.name).encode("utf-8", "replace"))
        return np.random.Generator(np.random.PCG64(seed)).random((count, self.size)) - 0.5
