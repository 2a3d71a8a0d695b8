"""Models of maps that are made from a matrix of distances alone."""

from typing import Any

import numpy as np
import pandas as pd

from pybiplot._arrays import Floats, Mask
from pybiplot._engine.eigen import Spectrum
from pybiplot._engine.mds import StressMap
from pybiplot._engine.pco import PrincipalCoordinates
from pybiplot._errors import DataError, Notes
from pybiplot._frames.matrices.cells import refuse_cell
from pybiplot._frames.matrices.rectangle import has_columns, read_rectangle
from pybiplot._frames.matrices.square import Square
from pybiplot._frames.source import RowSource
from pybiplot._methods.distance.corrections import Correction
from pybiplot._results.model import Measures, Model, Part
from pybiplot._results.shepard import (
    TITLES,
    pco_measures,
    scaled_measures,
    stress_glance,
    stress_remark,
)


class MatrixModel(Model):
    def __init__(
        self, square: Square, coordinates: Floats, weights: Floats, spectrum: Spectrum, notes: Notes
    ) -> None:
        super().__init__(spectrum, RowSource(pd.DataFrame(index=square.index)), notes, 0)
        self.headers, self.weights = square.headers, weights
        self.rows = Part(square.index, coordinates, weights == 0)

    def part(self, name: str) -> Part | None:
        return self.rows if name == "rows" else None

    def can_transform(self, frame: pd.DataFrame) -> bool:
        return has_columns(frame, self.headers)


class PCoAModel(MatrixModel):
    method = "pcoa"
    title = "Principal coordinates"

    def __init__(
        self, square: Square, solved: PrincipalCoordinates, correction: Correction, notes: Notes
    ) -> None:
        super().__init__(square, solved.coordinates, solved.weights, solved.spectrum, notes)
        self.solved, self.correction, self.diagonal = solved, correction, square.diagonal

    def measures(self, name: str) -> Measures:
        solved = self.solved
        return pco_measures(solved.coordinates, self.weights, solved.spreads, self.spectrum.kept)

    def transform(self, new: Any, unseen: str) -> tuple[Part, Mask]:
        squared, index = self.squared(new, exact=self.correction.name is not None)
        return Part(index, self.solved.place(squared)), np.ones(len(index), dtype=bool)

    def squared(self, new: Any, exact: bool, diagonal: Any = None) -> tuple[Floats, pd.Index]:
        """New rows' corrected squared distances; unless `exact`, give or take a constant each."""
        values, index = read_rectangle(new, self.headers, self.diagonal is not None)
        if self.diagonal is not None:
            values = self.diagonal - 2 * values
            if not exact:
                return values, index
            values += self._own_similarities(diagonal, len(index))[:, None]
            allowed = 1e-8 * np.abs(self.diagonal).max()
            fault = "exceeds the mean of their similarities with themselves. Correct it."
            refuse_cell(values, index, self.headers, lambda v: v < -allowed, "similarity", fault)
            values = np.sqrt(values.clip(min=0.0))
        itself = self._itself(values, index) if self.correction.constant else None
        squared = self.correction.square(values)
        if itself is not None:
            squared[itself] = 0.0
        return squared, index

    def _own_similarities(self, given: Any, count: int) -> Floats:
        assert self.diagonal is not None
        if given is None and np.ptp(self.diagonal) > 1e-8 * np.abs(self.diagonal).max():
            raise DataError(
                "The diagonal of the similarities varies, so new rows' similarities with "
                "themselves are unknown. Give them to residuals as diagonal=. With a correction, "
                "fit the distances √(sᵢᵢ + sⱼⱼ − 2sᵢⱼ) instead."
            )
        try:
            own = np.broadcast_to(
                np.asarray(self.diagonal[0] if given is None else given, float), count
            )
        except (TypeError, ValueError):
            own = np.array([np.nan])
        if not np.isfinite(own).all():
            raise DataError("diagonal must be a finite number, or one for each new row.")
        return own

    def _itself(self, distances: Floats, index: pd.Index) -> tuple[Any, Any]:
        """A new row at distance 0 from a fitted one is that row, and gets no constant there."""
        zero = distances <= 1e-12 * distances.max(initial=0.0)
        rows = np.flatnonzero(zero.any(axis=1))
        columns, fitted = zero[rows].argmax(axis=1), self.rows.keys
        if fitted.is_unique and len(rows):
            named = fitted.to_flat_index().get_indexer(index.to_flat_index()[rows])
            columns = np.where((named >= 0) & zero[rows, named], named, columns)
        return rows, columns

    def glance(self) -> dict[str, Any]:
        return {"correction": self.correction.name, "constant": self.correction.constant}

    def remarks(self) -> list[str]:
        name, constant = self.correction.name, self.correction.constant
        said = {
            "sqrt": "The square roots of the distances are mapped.",
            "lingoes": f"Lingoes' correction added 2 × {constant:.6g} to the squared distances.",
            "cailliez": f"Cailliez's correction added {constant:.6g} to the distances.",
        }
        return [said[name]] if name else []


class MDSModel(MatrixModel):
    method = "mds"
    mds: StressMap

    def __init__(self, square: Square, mds: StressMap, notes: Notes) -> None:
        super().__init__(square, mds.coordinates, mds.weights, mds.spectrum, notes)
        self.mds, self.title = mds, TITLES[mds.method]

    def measures(self, name: str) -> Measures:
        return scaled_measures(self.rows.coordinates, self.weights, self.spectrum.kept)

    def transform(self, new: Any, unseen: str) -> tuple[Part, Mask]:
        values, index = read_rectangle(new, self.headers, similarity=False)
        return Part(index, self.mds.place(values)), np.ones(len(index), dtype=bool)

    def glance(self) -> dict[str, Any]:
        return stress_glance(self.mds)

    def remarks(self) -> list[str]:
        return [stress_remark(self.mds)]
