"""The models of principal components and of factors report variances, not sums of squares."""

from collections.abc import Callable, Hashable, Mapping
from dataclasses import replace
from functools import partial

import numpy as np

from pybiplot._engine.eigen import Spectrum
from pybiplot._engine.principal import AdditiveMap
from pybiplot._frames.table import Table
from pybiplot._frames.weights import variance_divisor
from pybiplot._metrics.linear import remarks_on_codes
from pybiplot._results import summary
from pybiplot._results.additive import AdditiveColumns, coefficient_part, principal_maps
from pybiplot._results.model import Model
from pybiplot._results.parts import Part
from pybiplot._results.rows import SummedRows


class PCAModel(Model):
    row_map: SummedRows
    column_map: AdditiveColumns

    def __init__(self, table: Table, solved: AdditiveMap) -> None:
        divisor, sums = variance_divisor(table.total), solved.spectrum
        spectrum = Spectrum(sums.kept / divisor, sums.found / divisor, sums.total / divisor)
        maps = principal_maps(table, solved, divisor)
        super().__init__("Principal component analysis", spectrum, *maps)

    def parts(self) -> dict[str, Callable[[], Part | None]]:
        columns = partial(coefficient_part, self.column_map)
        return super().parts() | {"columns": columns, "levels": self._level_means}

    def _level_means(self) -> Part | None:
        if (part := self.column_map.levels()) is None:
            return None
        totals = [fit.levels.products.T for fit in self.column_map.fits.values() if fit.levels]
        return replace(part, coordinates=np.vstack(totals) / part.keys[["count"]].to_numpy())

    def variable_extras(self) -> Mapping[str, Mapping[Hashable, float]]:
        arrows, active = self.column_map.arrows(), self.row_map.table.active
        return {"adequacy": {c.name: float(arrows[c.name] @ arrows[c.name]) for c in active}}

    def remarks(self) -> list[str]:
        return remarks_on_codes(self.row_map.table) + summary.dominance(self)
