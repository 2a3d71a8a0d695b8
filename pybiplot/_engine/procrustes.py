"""Procrustes' method fits one configuration of points to another by least squares."""

from dataclasses import dataclass

import numpy as np

from pybiplot._arrays import Floats


@dataclass(frozen=True, eq=False)
class ProcrustesTransform:
    """moving @ rotation * scale + translation is as near as possible to the target."""

    rotation: Floats  # orthogonal; it may reflect
    scale: float
    translation: Floats
    statistic: float  # the share of the target's spread left over after the best scaling

    def apply(self, points: Floats) -> Floats:
        return points @ self.rotation * self.scale + self.translation


def fit_procrustes(
    target: Floats, moving: Floats, rescale: bool = True, weights: Floats | None = None
) -> ProcrustesTransform:
    """Return the best move of (n, k) points onto as many others. Both must have some spread."""
    target_mean, moving_mean = (
        np.average(own, axis=0, weights=weights) for own in (target, moving)
    )
    roots = 1.0 if weights is None else np.sqrt(weights)[:, None]
    target, moving = (target - target_mean) * roots, (moving - moving_mean) * roots
    left, strengths, right = np.linalg.svd(moving.T @ target)
    rotation, best = left @ right, float(strengths.sum() / np.square(moving).sum())
    # Summing the residuals keeps the digits of a small statistic, which 1 - correlation² loses.
    statistic = np.square(target - best * moving @ rotation).sum() / np.square(target).sum()
    scale = best if rescale else 1.0
    translation = target_mean - scale * moving_mean @ rotation
    return ProcrustesTransform(rotation, scale, translation, float(min(statistic, 1.0)))
