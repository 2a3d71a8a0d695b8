"""A map of sums over columns is resampled through its columns' features."""

from collections.abc import Hashable, Sequence
from typing import cast

import numpy as np

from pybiplot._arrays import Floats
from pybiplot._engine.eigen import without_rounding
from pybiplot._engine.principal import principal_map
from pybiplot._errors import DataError, Notes, listed, mention, silenced
from pybiplot._memory import check_memory
from pybiplot._resampling.features import ResampledFeatures, Rules
from pybiplot._resampling.resampler import LEADING, Resampler, Sampler, Shuffles
from pybiplot._resampling.row_sampler import RowSampler
from pybiplot._resampling.stacks import batches, eigenvalues
from pybiplot._results.additive import AdditiveColumns
from pybiplot._results.model import Model

_MOST_CELLS = 7.5e8


class SummedResampler(Resampler):
    """A method whose levels or eigenvalues are not a biplot's gives its own `Rules`."""

    def __init__(
        self,
        model: Model,
        tool: str,
        rules: type[Rules] = Rules,
        blocks: Sequence[set[Hashable]] = (),
    ) -> None:
        super().__init__(model, tool)
        self._rules = own = rules(model, cast(AdditiveColumns, model.column_map), blocks)
        if warped := [term.name for term in own.active if not term.kernel.embeddable]:
            raise DataError(
                f"{tool} needs Euclidean metrics, and that of {listed(warped)} is not. Use a "
                "built-in one."
            )
        if own.table.filler is not None:
            names = [term.name for term in own.active]
            self.has_imputed = bool(own.table.source.rows[names].isna().any(axis=None))

    def sampler(self) -> Sampler:
        return RowSampler(self._rules)

    def noise(self, shuffles: Shuffles) -> tuple[Floats, Floats]:
        rules = self._rules
        if self.has_imputed:
            raise DataError(
                "Imputed cells follow the fit's dimensions, which would then stand out whatever "
                f"the data. Choose the dimensions on a fit with {mention(missing='center')}."
            )
        features, width = ResampledFeatures(rules, self.tool), len(rules.active)
        rows, weights = shuffles.rows_and_weights(rules.weights)
        what, cells = (
            f"Shuffling {len(rows):,} cases",
            len(rows) * (3 * len(features.owners) + width),
        )
        way_out = "If the row weights are a survey's, divide them by their mean."
        check_memory(what, cells, _MOST_CELLS, way_out)

        def shuffled(size: int) -> Floats:
            orders = shuffles.orders(rows, size, width)
            return eigenvalues(features.standardised(np.tile(weights, (size, 1)), orders))

        sizes = batches(
            shuffles.scheme.asked, len(rows) * len(features.owners), "Parallel analysis"
        )
        own, noise = eigenvalues(features.own)[0], np.concatenate([shuffled(n) for n in sizes])
        if not features.is_exact:
            # Both sides lack the same trifle, so one factor restores both.
            wanted = max(LEADING, self.model.n_components)
            with silenced():
                exact = principal_map(
                    rules.active, [], rules.weights, wanted, Notes()
                ).spectrum.kept
            size = min(len(exact), np.count_nonzero(without_rounding(own)))
            own, noise = exact[:size], noise[:, :size] * (exact[:size] / own[:size])
        return rules.eigenvalues(without_rounding(own)), rules.eigenvalues(noise)
