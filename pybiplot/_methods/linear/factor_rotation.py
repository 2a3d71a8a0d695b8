"""Factors or components are rotated so that each column loads on few of them.

An oblique rotation T, whose columns have length 1, turns loadings A into the pattern A T⁻ᵀ, and
gives the factors the correlations TᵀT.
"""

from collections.abc import Hashable, Iterable, Iterator, Sequence
from itertools import combinations
from typing import Literal, NamedTuple

import numpy as np
import pandas as pd

from pybiplot._arrays import LAST_DIGITS, MARGIN, NEGLIGIBLE, Floats, ratio
from pybiplot._engine.orientation import label_probes
from pybiplot._errors import DataError, Notes, mention
from pybiplot._progress import progress

Rotation = Literal[None, "varimax", "promax", "oblimin"]
IN_WORDS: dict[str | None, str] = {
    None: "not rotated",
    "varimax": "rotated by varimax (Kaiser 1958)",
    "promax": "rotated by promax (Hendrickson and White 1964), with power 4",
    "oblimin": "rotated by direct quartimin",
}
SINGULAR = 1e-10  # an eigenvalue of correlations that is less than this counts as 0
NO_LOADING = 1e-8  # a loading, or a sum of them, under this counts as 0
_PROMAX_POWER = 4
_MOST_STEPS, _HALVINGS = 20_000, 30
_LEVEL, _CONVERGED = 1e-12, 1e-6  # of the criterion's slope: where to stop, and what is enough


class Rotated(NamedTuple):
    loadings: Floats
    correlations: Floats  # of the factors
    criterion: float = 0.0  # lower is simpler
    converged: bool = True

    @property
    def variances(self) -> Floats:
        """Return what each factor accounts for. They add up to the same under any rotation."""
        return (self.loadings * (self.loadings @ self.correlations)).sum(axis=0)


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


def random_turns(
    loadings: Floats, names: Sequence[Hashable], count: int, random: np.random.Generator
) -> Iterator[Floats]:
    """Yield orthogonal matrices, each of which turns the loadings the same whatever their signs."""
    signs = _signs(loadings, names)[:, None]
    for _ in progress(range(count), "Rotations"):
        yield signs * np.linalg.qr(random.normal(size=(len(signs), len(signs))))[0]


def ordered_and_signed(
    found: Rotated, names: Sequence[Hashable], notes: Notes
) -> tuple[Floats, Floats]:
    """Return the factors' loadings and correlations, with the largest variance first."""
    loadings, phi, variances = found.loadings, found.correlations, found.variances
    if variances.min() <= 0 or np.linalg.eigvalsh(phi)[0] < SINGULAR:
        raise DataError(
            "The oblique rotation leaves a dimension with no variance of its own, so the data hold "
            f"fewer. Lower n_components, or use {mention(rotation='varimax')}."
        )
    if not found.converged:
        notes.warn("The rotation did not converge, so it is approximate. Lower n_components.")
    order = np.argsort(-variances, kind="stable")
    signs = _signs(loadings[:, order], names)
    phi = phi[np.ix_(order, order)] * np.outer(signs, signs) + 0.0
    np.fill_diagonal(phi, 1.0)
    return loadings[:, order] * signs, phi


def _signs(loadings: Floats, names: Sequence[Hashable]) -> Floats:
    """Return those with which each factor's loadings add up to over 0, as in factanal."""
    # Where they add up to 0, the columns' names decide.
    probe = label_probes(pd.Index(names, tupleize_cols=False), 1)[0]
    totals = loadings.sum(axis=0)
    totals = np.where(np.abs(totals) > NO_LOADING, totals, probe @ loadings)
    return np.where(totals < 0, -1.0, 1.0)
