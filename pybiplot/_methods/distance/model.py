"""The model of principal coordinates takes new rows as similarities too, and corrects them."""

from typing import Any

import numpy as np
import pandas as pd

from pybiplot._arrays import NEGLIGIBLE, Floats
from pybiplot._engine.corrections import Correction
from pybiplot._engine.pco import PrincipalCoordinates
from pybiplot._errors import DataError
from pybiplot._frames.labels import positions_of
from pybiplot._frames.matrices.cells import SLACK, refuse_cell
from pybiplot._frames.matrices.rectangle import read_rectangle
from pybiplot._frames.matrices.square import Square
from pybiplot._results.model import Model
from pybiplot._results.parts import Placed
from pybiplot._results.rows import MatrixRows


class CorrectedRows(MatrixRows):
    """New rows' distances get the correction that the fitted ones got."""

    map_stands_in = True
    solved: PrincipalCoordinates

    def __init__(
        self, square: Square, solved: PrincipalCoordinates, correction: Correction
    ) -> None:
        super().__init__(square.source, square.headers, solved, solved.weights)
        self.correction, self.diagonal = correction, square.diagonal

    def place(self, new: Any, unseen: str) -> Placed:
        squared, index = self.squared(new, exact=self.correction.name is not None)
        return Placed(index, self.solved.place_squared(squared), np.ones(len(index), dtype=bool))

    def squared(self, new: Any, exact: bool, diagonal: Any = None) -> tuple[Floats, pd.Index]:
        """Return new rows' corrected squared distances; unless `exact`, up to a constant each."""
        values, index = read_rectangle(new, self.headers, self.diagonal is not None)
        if self.diagonal is not None:
            values = self.diagonal - 2 * values
            if not exact:
                return values, index
            values += self._own_similarities(diagonal, len(index))[:, None]
            allowed = SLACK * np.abs(self.diagonal).max()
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
        if given is None and np.ptp(self.diagonal) > SLACK * np.abs(self.diagonal).max():
            raise DataError(
                "The diagonal of the similarities varies, so new rows' similarities with "
                "themselves are unknown. Give them to residuals as diagonal=. With a correction, "
                "fit the distances sqrt(s[i, i] + s[j, j] - 2 s[i, j]) instead."
            )
        given = self.diagonal[0] if given is None else given
        try:
            own = np.broadcast_to(np.asarray(given, float), count)
        except (TypeError, ValueError):
            own = np.array([np.nan])
        if not np.isfinite(own).all():
            raise DataError("diagonal must be a finite number, or one for each new row.")
        return own

    def _itself(self, distances: Floats, index: pd.Index) -> tuple[Any, Any]:
        """Return the cells where a new row is a fitted one, and so gets no constant."""
        zero = distances <= NEGLIGIBLE * distances.max(initial=0.0)
        rows = np.flatnonzero(zero.any(axis=1))
        columns, named = zero[rows].argmax(axis=1), positions_of(index[rows], self.source.index)
        if named is not None and self.source.index.is_unique:
            columns = np.where((named >= 0) & zero[rows, named], named, columns)
        return rows, columns


class PCoAModel(Model):
    row_map: CorrectedRows

    def glance(self) -> dict[str, Any]:
        correction = self.row_map.correction
        return {"correction": correction.name, "constant": correction.constant}

    def remarks(self) -> list[str]:
        name, constant = self.row_map.correction.name, self.row_map.correction.constant
        said = {
            "sqrt": "The square roots of the distances are mapped.",
            "lingoes": f"Lingoes' correction added 2 × {constant:.6g} to the squared distances.",
            "cailliez": f"Cailliez's correction added {constant:.6g} to the distances.",
        }
        return [said[name]] if name else []
