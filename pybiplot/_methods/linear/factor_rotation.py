"""Factors are rotated so that each column loads on few of them.

An oblique rotation T, whose columns have length 1, turns loadings A into the pattern A T⁻ᵀ, and
gives the factors the correlations TᵀT.
"""

from collections.abc import Iterable
from itertools import combinations
from typing import Literal, NamedTuple

import numpy as np

from pybiplot._arrays import LAST_DIGITS, MARGIN, NEGLIGIBLE, Floats, ratio

Rotation = Literal[None, "varimax", "promax", "oblimin"]
_PROMAX_POWER = 4
_MOST_STEPS, _HALVINGS = 20_000, 30
_LEVEL, _CONVERGED = 1e-12, 1e-6  # of the criterion's slope: where to stop, and what is enough


class Rotated(NamedTuple):
    loadings: Floats
    correlations: Floats  # of the factors
    criterion: float = 0.0  # lower is simpler
    converged: bool = True


def rotated(loadings: Floats, rotation: Rotation, starts: Iterable[Floats] = ()) -> Rotated:
    """Return the simplest rotation found, from the loadings and from some orthogonal `starts`."""
    if rotation is None or loadings.shape[1] < 2:
        return Rotated(loadings, np.eye(loadings.shape[1]))
    search = _quartimin if rotation == "oblimin" else _orthogonal
    best = search(loadings)
    for start in starts:
        found = search(loadings @ start)
        if found.converged and (found.criterion < best.criterion - MARGIN or not best.converged):
            best = found
    return _promax(best.loadings) if rotation == "promax" else best


def _orthogonal(loadings: Floats) -> Rotated:
    turned = varimax(loadings)
    squares = ratio(turned**2, (turned**2).sum(axis=1, keepdims=True))
    return Rotated(turned, np.eye(turned.shape[1]), -float(squares.var(axis=0).sum()))


def varimax(loadings: Floats) -> Floats:
    """Return Kaiser's normalised rotation, turning each pair of factors until none moves."""
    lengths = np.linalg.norm(loadings, axis=1, keepdims=True)
    turned = ratio(loadings, lengths)
    for _ in range(1_000):
        largest = 0.0
        for first, second in combinations(range(turned.shape[1]), 2):
            # With a pair of loadings as z, the best angle is a quarter of that of z²'s variance.
            points = turned[:, first] + 1j * turned[:, second]
            variance = np.mean(points**4) - np.mean(points**2) ** 2
            angle = float(np.angle(variance)) / 4 if abs(variance) > LAST_DIGITS else 0.0
            points *= np.exp(-1j * angle)
            turned[:, first], turned[:, second] = points.real, points.imag
            largest = max(largest, abs(angle))
        if largest < NEGLIGIBLE:
            break
    return turned * lengths


def _promax(loadings: Floats) -> Rotated:
    """Return varimax loadings regressed towards their fourth powers, as R's promax does."""
    target = loadings * np.abs(loadings) ** (_PROMAX_POWER - 1)
    mixture = np.linalg.lstsq(loadings, target / np.abs(target).max(axis=0), rcond=None)[0]
    turn = np.linalg.pinv(mixture).T
    lengths = np.linalg.norm(turn, axis=0)
    return Rotated(loadings @ mixture * lengths, (turn / lengths).T @ (turn / lengths))


class _Quartimin:
    """This is the criterion at one rotation, with its slope among those of unit columns."""

    def __init__(self, loadings: Floats, turn: Floats) -> None:
        self.turn = turn / np.linalg.norm(turn, axis=0)
        inverse = np.linalg.inv(self.turn)
        self.pattern = loadings @ inverse.T
        squares = self.pattern**2
        others = squares.sum(axis=1, keepdims=True) - squares
        self.value = float((squares * others).sum()) / 4
        slope = -(self.pattern.T @ (self.pattern * others) @ inverse).T
        self.slope = slope - self.turn * (self.turn * slope).sum(axis=0)
        self.steepness = float(np.linalg.norm(self.slope))

    def improves_on(self, before: "_Quartimin", step: float) -> bool:
        """Near the optimum the values differ by rounding alone, so the slopes decide."""
        fall, expected = before.value - self.value, 0.5 * step * before.steepness**2
        if max(expected, abs(fall)) < LAST_DIGITS * before.value:
            return self.steepness < before.steepness
        return fall > expected


def _quartimin(loadings: Floats) -> Rotated:
    """Return direct oblimin without Kaiser's normalisation, by Jennrich's gradient projection."""
    at, step = _Quartimin(loadings, np.eye(loadings.shape[1])), 1.0
    for _ in range(_MOST_STEPS):
        if at.steepness < _LEVEL:
            break
        for length in 2 * step * 0.5 ** np.arange(_HALVINGS):
            if (after := _Quartimin(loadings, at.turn - length * at.slope)).improves_on(at, length):
                at, step = after, length
                break
        else:
            break
    return Rotated(at.pattern, at.turn.T @ at.turn, at.value, at.steepness < _CONVERGED)
