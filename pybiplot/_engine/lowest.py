"""The lowest eigenpair of a symmetric operator."""

from collections.abc import Callable

import numpy as np

from pybiplot._arrays import Floats


def lowest_eigenpair(
    product: Callable[[Floats], Floats],
    vectors: Floats,
    images: Floats,
    settled: Callable[[float, float], bool],
    most_steps: int,
) -> tuple[float, Floats]:
    """Lanczos, carried on from some `vectors` (rows) whose `images` are already known.

    It stops once `settled(value, residual)`. The value is never below the lowest eigenvalue, so a
    negative one proves that there is a negative eigenvalue at least that large.
    """
    strengths, axes = np.linalg.eigh(vectors @ vectors.T)
    strong = strengths > 1e-6 * strengths[-1]
    mixtures = (axes[:, strong] / np.sqrt(strengths[strong])).T
    basis, images = mixtures @ vectors, mixtures @ images
    projected = basis @ images.T
    for step in range(most_steps + 1):
        values, turns = np.linalg.eigh(projected)
        value, vector = float(values[0]), turns[:, 0] @ basis
        residual = turns[:, 0] @ images - value * vector
        for _ in range(2):
            residual -= (basis @ residual) @ basis
        size = float(np.linalg.norm(residual))
        if step == most_steps or size <= 1e-13 * np.abs(values).max() or settled(value, size):
            break
        basis = np.vstack([basis, residual / size])
        images = np.vstack([images, product(basis[-1:])])
        projected = np.pad(projected, (0, 1))
        projected[-1] = basis @ images[-1]  # eigh reads the lower triangle
    return value, vector
