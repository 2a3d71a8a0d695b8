"""The r² of variables on a map is worked out here, for many arrangements of the rows at once."""

from collections.abc import Sequence

import numpy as np
from scipy import sparse

from pybiplot._arrays import ROUNDING, Floats, Integers, blocks, ratio
from pybiplot._engine.regression import Regression

_CACHE_CELLS = 1 << 18


def centred_unit(values: Floats) -> Floats:
    """Return numbers without their offset or unit, so that their squares can be added up."""
    values = values / 2 - np.nanmin(values) / 2
    values /= np.nanmax(values)
    return values - np.nanmean(values)


class Shares:
    """The r² of some `numbers`, and then of some `factors`, whose codes count from 0.

    A row's point and weight stay together, and the variables move. Under frequencies a number's
    r² is the weighted R². Under masses it is vegan's: the ordinary squared correlation of the
    values with the fitted ones, once both are centred and multiplied by the roots of the masses.
    """

    def __init__(
        self,
        points: Floats,
        weights: Floats,
        are_frequencies: bool,
        numbers: Sequence[Floats],
        factors: Sequence[Integers],
        plots: Integers | None = None,
    ) -> None:
        """With each row's plot, the variables have one value per plot, and the plots move."""
        weights = weights / weights.sum()
        centred = points - weights @ points
        weighted = centred * weights[:, None]
        self._scatter = weighted.T @ centred
        # A product with `even` is the part of such a root-weighted variable that is constant.
        even = np.sqrt(weights / len(weights)) * (not are_frequencies)
        self._even_total, self._even_points = even.sum(), even @ centred
        self._carried = np.column_stack([weights, even, weighted])
        if plots is not None:
            self._carried = np.column_stack([np.bincount(plots, own) for own in self._carried.T])
        self._numbers = np.reshape([centred_unit(own) for own in numbers], (-1, len(self._carried)))
        self._squares = self._numbers**2
        *self._starts, self._levels = np.cumsum([0, *(own.max() + 1 for own in factors)])
        if factors:
            cells = (np.array(factors).T + self._starts).ravel()
            ends = np.arange(0, len(cells) + 1, len(factors))
            self._indicators = sparse.csc_array((np.ones(len(cells)), cells, ends))

    def __call__(self, arrangements: Integers) -> Floats:
        """Return one row for each arrangement, with one r² for each variable."""
        (length, width), count = self._carried.shape, len(self._numbers)
        shares = np.empty((len(arrangements), count + len(self._starts)))
        for part in blocks(len(shares), width * max(length, count, self._levels), _CACHE_CELLS):
            moved = self._carried.take(arrangements[part].T, axis=0)
            if count:
                shares[part, :count] = self._of_numbers(moved).T
            if self._starts:
                shares[part, count:] = self._of_factors(moved).T
        return shares.clip(0.0, 1.0)

    def _of_numbers(self, moved: Floats) -> Floats:
        length, count, width = moved.shape
        sums = (self._numbers @ moved.reshape(length, -1)).reshape(-1, width).T
        means, products = sums[0], sums[2:]
        variation = (self._squares @ moved[:, :, 0].copy()).ravel() - means**2
        slopes = Regression(self._scatter, products, variation).slopes
        explained = (slopes * products).sum(axis=0)
        explained *= explained > ROUNDING**2 * variation
        of_values, of_fitted = sums[1] - means * self._even_total, self._even_points @ slopes
        spreads = (explained - of_fitted**2) * (variation - of_values**2)
        return ratio((explained - of_values * of_fitted) ** 2, spreads).reshape(-1, count)

    def _of_factors(self, moved: Floats) -> Floats:
        sums = (self._indicators @ moved.reshape(len(moved), -1)).reshape(-1, *moved.shape[1:])
        between = ratio(np.square(sums[..., 2:]).sum(axis=2), sums[..., 0])
        return ratio(np.add.reduceat(between, self._starts), self._scatter.trace())
