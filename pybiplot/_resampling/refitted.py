"""Where a method has no shortcut, each replicate is a set of row weights that is fitted anew."""

from abc import abstractmethod
from collections.abc import Mapping

import numpy as np
import pandas as pd

from pybiplot._arrays import Floats
from pybiplot._resampling.resampler import Draws, Sampler, drawn_weights, n_cases, rotations
from pybiplot._results.clouds import Cloud, Clouds


class RefitSampler(Sampler):
    """`parts` has each part's labels and points on the fit's own map."""

    def __init__(self, weights: Floats, parts: Mapping[str, tuple[pd.Index, Floats]]) -> None:
        self.weights, self.parts = weights, parts
        self.kept_cells = sum(points.size for _, points in parts.values())
        self.cells = self.kept_cells + len(weights)

    @abstractmethod
    def replicate(self, weights: Floats, total: bool) -> Draws:
        """Return one replicate's "eigenvalues", and its parts laid over the fit's."""

    def draw(self, random: np.random.Generator, count: int) -> Floats:
        return drawn_weights(self.weights, random, count)

    def analyse(self, samples: Floats, total: bool) -> Draws:
        each = [self.replicate(weights, total) for weights in samples]
        return {name: np.array([own[name] for own in each]) for name in each[0]}

    def clouds(self, draws: Draws) -> Clouds:
        cases = n_cases(self.weights).sum()
        return {
            name: Cloud(labels, points, draws[name], np.full(len(points), cases))
            for name, (labels, points) in self.parts.items()
            if name in draws
        }


def turn_onto(own: Floats, theirs: Floats, weights: Floats) -> Floats:
    """Return the (j, k) matrix that lays a replicate's rows, `theirs`, over the fit's `own`."""
    weighted = theirs * weights[:, None]
    squares = (weighted * theirs).sum(axis=0)
    return rotations((weighted.T @ own)[None], squares[None], weights @ own**2 + 1e-300)[0]


def padded(values: Floats, width: int) -> Floats:
    """Return the first so many along the last axis, with zeros for dimensions that are lacking."""
    values = values[..., :width]
    return np.pad(values, [*[(0, 0)] * (values.ndim - 1), (0, width - values.shape[-1])])
