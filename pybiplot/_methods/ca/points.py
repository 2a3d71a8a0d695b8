"""The rows, or the columns, of a correspondence analysis; and the maps that scale them."""

from dataclasses import dataclass, fields
from functools import partial
from typing import Any, Literal

import numpy as np
import pandas as pd

from pybiplot._arrays import Floats, Mask
from pybiplot._results.parts import Part, mass_measures

# For the rows and then the columns: the powers of the singular values and of the points' own
# weights, by which standard coordinates are multiplied. The names are those of R's ca.
MAPS: dict[Any, tuple[tuple[float, float], ...]] = {
    "symmetric": ((1.0, 0.0), (1.0, 0.0)),
    "rowprincipal": ((1.0, 0.0), (0.0, 0.0)),
    "colprincipal": ((0.0, 0.0), (1.0, 0.0)),
    "symbiplot": ((0.5, 0.0), (0.5, 0.0)),
    "rowgab": ((1.0, 0.0), (0.0, 1.0)),
    "colgab": ((0.0, 1.0), (1.0, 0.0)),
    "rowgreen": ((1.0, 0.0), (0.0, 0.5)),
    "colgreen": ((0.0, 0.5), (1.0, 0.0)),
}
# fmt: off
MapName = Literal[
    "symmetric", "rowprincipal", "colprincipal", "symbiplot", "rowgab", "colgab", "rowgreen",
    "colgreen",
]
# fmt: on
SIDES: tuple[Literal["rows", "columns"], ...] = ("rows", "columns")


@dataclass(frozen=True)
class Variant:
    gamma: float
    nonsymmetric: bool = False

    @property
    def name(self) -> str:
        if self.nonsymmetric:
            return "nonsymmetric"
        return {1.0: "relative", 0.0: "raw"}.get(self.gamma, "blend")

    @property
    def title(self) -> str:
        return {
            "relative": "Correspondence analysis",
            "raw": "Raw correspondence analysis",
            "nonsymmetric": "Non-symmetric correspondence analysis",
            "blend": f"Correspondence analysis (gamma {self.gamma:g})",
        }[self.name]


@dataclass(frozen=True, eq=False)
class Points:
    """A supplementary point has the mass and weight that its counts would give it."""

    labels: pd.Index
    coordinates: Floats  # principal
    squared_distances: Floats  # from the centroid, in all dimensions
    totals: Floats
    masses: Floats
    weights: Floats  # the masses, except that non-symmetric analysis gives each column 1
    supplementary: Mask

    @property
    def inertias(self) -> Floats:
        return self.weights * ~self.supplementary * self.squared_distances

    def part(self, coordinates: Floats, eigenvalues: Floats) -> Part:
        """Return these points as a part, drawn at `coordinates` and measured in principal ones."""
        weights = self.weights * ~self.supplementary
        measure = partial(
            mass_measures, self.coordinates, weights, self.squared_distances, eigenvalues
        )
        return Part(self.labels, coordinates, self.supplementary, measure)

    def mapped(self, name: str, side: str, eigenvalues: Floats) -> Floats:
        """The coordinates in one of the `MAPS`."""
        of_values, of_weights = MAPS[name][side == "columns"]
        scales = np.sqrt(eigenvalues) ** (of_values - 1) * self.weights[:, None] ** of_weights
        return self.coordinates * scales

    def merged(self, others: "Points", labels: pd.Index, theirs: Mask) -> "Points":
        """Both clouds' points, the others' at the positions `theirs`."""
        order = np.argsort(np.argsort(theirs, kind="stable"))
        arrays = (
            np.concatenate([getattr(self, field.name), getattr(others, field.name)])[order]
            for field in fields(self)[1:]
        )
        return Points(labels, *arrays)
