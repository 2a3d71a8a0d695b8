"""Our numbers are set beside R's."""

from collections.abc import Iterable
from dataclasses import dataclass
from operator import attrgetter
from typing import Any, Protocol

import numpy as np
import pandas as pd

from pybiplot._arrays import Floats
from pybiplot._engine.orientation import tied_runs

TOLERANCE = 1e-8
Answer = dict[str, Any]  # what R gave: float arrays by name


@dataclass(frozen=True, eq=False)
class Comparison:
    quantity: str
    reference: str  # the R function
    ours: Any
    theirs: Any
    tolerance: float = TOLERANCE

    @property
    def max_difference(self) -> float:
        """Return the largest difference, over R's largest value if that exceeds 1.

        Infinite if the shapes differ, or if there is nothing to compare.
        """
        ours, theirs = (np.asarray(side, float).squeeze() for side in (self.ours, self.theirs))
        if ours.shape != theirs.shape or not ours.size:
            return np.inf
        difference = np.abs(ours - theirs).max() / max(1.0, np.abs(theirs).max())
        return float(np.nan_to_num(difference, nan=np.inf, posinf=np.inf))


def comparison_frame(comparisons: Iterable[Comparison]) -> pd.DataFrame:
    columns = ["quantity", "reference", "max_difference", "tolerance"]
    frame = pd.DataFrame(map(attrgetter(*columns), comparisons), columns=columns)
    return frame.assign(agrees=frame["max_difference"] <= frame["tolerance"])


def alignment(ours: Any, theirs: Floats, eigenvalues: Floats) -> Floats:
    """Return the T with theirs @ T facing ours: a sign per dimension, a rotation within a tie.

    Find it on one part and apply it to all, so that a part flipped on its own still shows.
    `theirs` and R's `eigenvalues` may hold more dimensions than ours, to complete a tie.
    """
    ours = np.asarray(ours, dtype=float)
    count = ours.shape[1]
    turn = np.eye(theirs.shape[1], count)
    if len(ours) != len(theirs) or theirs.shape[1] < count:
        return turn
    for run in tied_runs(np.asarray(eigenvalues)[: theirs.shape[1]]):
        kept = slice(run.start, min(run.stop, count))
        if kept.start < count:
            # Least squares first, since points with masses are not orthogonal as they stand.
            mixture = np.linalg.pinv(theirs[:, run]) @ ours[:, kept]
            left, _, right = np.linalg.svd(mixture, full_matrices=False)
            turn[run, kept] = left @ right
    return turn


def turned_squares(squares: Floats, coordinates: Floats, turn: Floats) -> Floats:
    """Return R's cos² or contributions, which go with its squared coordinates, after `turn`."""
    return (np.copysign(np.sqrt(squares), coordinates) @ turn) ** 2


class Counterpart(Protocol):
    """A method's module for R has these functions.

    Each raises a DataError that says so where R has no counterpart for the fit's options. The
    module may add `to_r(fit)`, where R has a class for the result.
    """

    def packages(self, fit: Any) -> tuple[str, ...]:
        """Return the names of the R packages that `ask` needs."""

    def ask(self, fit: Any, data: Any) -> Answer:
        """Return R's own analysis of the data, with the options of the fit's call."""

    def compare(self, fit: Any, answer: Answer) -> Iterable[Comparison]:
        """Return the fit's numbers beside R's. This needs no R."""
