"""A replicate is quantified anew, and is then resampled as any principal components are."""

import numpy as np

from pybiplot._arrays import Floats
from pybiplot._design.weights import variance_divisor
from pybiplot._methods.catpca.model import CatPCAModel
from pybiplot._methods.catpca.scaling import quantify
from pybiplot._resampling.features import Rules
from pybiplot._resampling.resampler import Draws, Sampler
from pybiplot._resampling.row_sampler import RowSampler
from pybiplot._resampling.summed import SummedResampler


class CatPCAResampler(SummedResampler):
    def __init__(self, model: CatPCAModel, tool: str) -> None:
        super().__init__(model, tool, _Rules)

    def sampler(self) -> Sampler:
        return _Requantifier(self._rules)


class _Rules(Rules):
    has_coefficients = True

    def eigenvalues(self, sums_of_squares: Floats) -> Floats:
        return sums_of_squares / variance_divisor(self.table.total)


class _Requantifier(RowSampler):
    thread_safe = False

    def analyse(self, samples: Floats, total: bool) -> Draws:
        model = self.rules.model
        assert isinstance(model, CatPCAModel)
        if not (total and model.found.scores):
            return super().analyse(samples, total)
        each, items = [], list(model.items.values())
        spans = dict(zip(model.items, self.features.spans, strict=True))
        for weights in samples:
            scores = quantify(items, weights, model.found.dimensions, model.found).scores
            for k, own in enumerate(self.numeric):
                if (name := own.term.name) in scores:
                    values = model.items[name].of_rows(scores[name])
                    self.features.matrix.set_column(spans[name].start, values)
                    self.numbers.set_column(k, values / np.ptp(own.column.extent))
            each.append(super().analyse(weights[None], total))
        return {name: np.concatenate([own[name] for own in each]) for name in each[0]}
