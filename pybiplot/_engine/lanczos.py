"""Block Lanczos with thick restarts finds the extreme eigenpairs of a symmetric operator.

SciPy's eigsh follows a single vector, so it can miss copies of a repeated eigenvalue, as in a
balanced design. A block as wide as the number of pairs wanted cannot.
"""

from collections.abc import Callable

import numpy as np

from pybiplot._arrays import ROUNDING, TINY, Floats
from pybiplot._engine.orientation import settle_ties, tied_runs
from pybiplot._errors import DataError
from pybiplot._progress import progress

_TOLERANCE = 1e-11  # of each residual, as a fraction of its eigenvalue
_ROUNDING = 1e-14  # and what is always allowed, as a fraction of the largest eigenvalue
_MOST_STEPS = 5_000
_BASIS_BYTES = 320 << 20
_SOUND = 1e-2  # the least ratio of a block's squared singular values that needs no second pass
_INDEPENDENT = 1e-4  # and the least at which its vectors can be orthonormalised directly
_USABLE = 1e-6  # and the least at which a direction is still worth starting from
_LOST = 1e-15  # of the longest vector's length


def eigenpairs(matrix: Floats) -> tuple[Floats, Floats]:
    """Return a symmetric matrix's eigenvalues in decreasing order, and their vectors as rows."""
    values, vectors = np.linalg.eigh(matrix)
    return values[::-1], vectors[:, ::-1].T


def leading_eigenpairs(product: Callable[[Floats], Floats], start: Floats) -> tuple[Floats, Floats]:
    """Return the algebraically largest eigenvalues and their vectors, one per row of `start`.

    `product` maps a stack of vectors, one per row, to a new stack of their images. `start` also
    serves as the probes that settle signs and ties.
    """
    values, vectors = leading_runs(product, start)
    return values[: len(start)], settle_ties(values, vectors, start, len(start))


def leading_runs(product: Callable[[Floats], Floats], start: Floats) -> tuple[Floats, Floats]:
    """Return the `leading_eigenpairs` unsettled, and any further ones that tie with the last."""
    width, length = start.shape
    room = min(length, max(6 * width, min(48 + 4 * width, _BASIS_BYTES // (8 * length))))
    basis = np.empty((room, length))
    projected = np.zeros((room, room))
    random = np.random.Generator(np.random.PCG64(0))
    block, used = extension(start / norms(start).clip(min=TINY)[:, None], basis[:0], random), 0
    recent = 0
    for _ in progress(range(_MOST_STEPS), "Finding dimensions", open_ended=True):
        new = slice(used, used + len(block))
        basis[new], used = block, new.stop
        residuals = product(basis[new])
        # In theory only the recent vectors matter. The second sweep removes rounding errors.
        projected[new] = 0.0
        for known in (slice(recent, used), slice(0, used)):
            overlaps = residuals @ basis[known].T
            residuals -= overlaps @ basis[known]
            projected[new, known] += overlaps
        recent, gram = new.start, residuals @ residuals.T
        values, mixtures = eigenpairs(projected[:used, :used])

        wanted = next(run.stop for run in tied_runs(values) if run.stop >= width)
        latest = mixtures[:wanted, new]
        errors = np.sqrt(np.abs(((latest @ gram) * latest).sum(axis=1)))
        if used == length or (errors <= allowed_errors(values)[:wanted]).all():
            return values[:wanted], mixtures[:wanted] @ basis[:used]

        strengths, axes = np.linalg.eigh(gram)
        sound = strengths[0] > max(_SOUND * strengths[-1], float((overlaps**2).sum()))
        if sound and used + len(residuals) <= length:
            block = (axes / np.sqrt(strengths)).T @ residuals
        else:
            block = extension(residuals, basis[:used], random)
        if used + len(block) > room:
            kept = max(width, room // 3)
            basis[:kept] = mixtures[:kept] @ basis[:used]
            projected[:kept, :kept], used, recent = np.diag(values[:kept]), kept, 0
    raise DataError(
        f"The eigenvalues did not converge in {_MOST_STEPS:,} steps, because the leading ones "
        "are almost equal. Ask for more dimensions with n_components."
    )


def allowed_errors(values: Floats) -> Floats:
    """Return how long each eigenvalue's residual may be."""
    return _TOLERANCE * np.abs(values) + _ROUNDING * np.abs(values).max()


def norms(vectors: Floats) -> Floats:
    return np.sqrt(np.einsum("ij,ij->i", vectors, vectors))


def extension(vectors: Floats, basis: Floats, random: np.random.Generator) -> Floats:
    """Return orthonormal rows, orthogonal to the basis, that span `vectors` as far as they can.

    Where `vectors` are dependent, arbitrary directions make up their number.
    """
    count = min(len(vectors), basis.shape[1] - len(basis))
    for _ in range(10):
        vectors -= (vectors @ basis.T) @ basis
        strengths, axes = np.linalg.eigh(vectors @ vectors.T)
        if len(vectors) == count and strengths[0] > _INDEPENDENT * strengths[-1]:
            vectors = (axes / np.sqrt(strengths)).T @ vectors
            orthogonal = np.abs(vectors @ basis.T).max(initial=0.0) < ROUNDING
            if orthogonal and strengths[0] > _SOUND * strengths[-1]:
                return vectors
        else:
            # The Gram matrix has lost the weak directions, but they survive a rotation.
            vectors = axes[:, -count:].T @ vectors
            lengths = norms(vectors)
            empty = lengths <= _LOST * lengths.max()
            vectors[empty] = random.standard_normal((int(empty.sum()), vectors.shape[1]))
            vectors /= norms(vectors)[:, None]
    complete = np.linalg.qr(np.vstack([basis, vectors]).T)[0]
    return np.ascontiguousarray(complete[:, len(basis) :].T)


def orthonormal(vectors: Floats, images: Floats) -> tuple[Floats, Floats]:
    """Return a basis of what some vectors span, with its images, given theirs."""
    strengths, axes = np.linalg.eigh(vectors @ vectors.T)
    strong = strengths > _USABLE * strengths[-1]
    mixtures = (axes[:, strong] / np.sqrt(strengths[strong])).T
    return mixtures @ vectors, mixtures @ images


def lowest_eigenpair(
    product: Callable[[Floats], Floats],
    basis: Floats,
    images: Floats,
    settled: Callable[[float, float], bool],
    most_steps: int,
) -> tuple[float, Floats]:
    """Return the lowest eigenpair, by Lanczos from an orthonormal `basis` whose `images` are known.

    It stops once `settled(value, residual)`. The value is never below the lowest eigenvalue, so a
    negative one proves that there is a negative eigenvalue at least that large.
    """
    projected = basis @ images.T
    for step in range(most_steps + 1):
        values, turns = np.linalg.eigh(projected)
        value, vector = float(values[0]), turns[:, 0] @ basis
        residual = turns[:, 0] @ images - value * vector
        for _ in range(2):
            residual -= (basis @ residual) @ basis
        size = float(np.linalg.norm(residual))
        if step == most_steps or size <= ROUNDING * np.abs(values).max() or settled(value, size):
            break
        basis = np.vstack([basis, residual / size])
        images = np.vstack([images, product(basis[-1:])])
        projected = np.pad(projected, (0, 1))
        projected[-1] = basis @ images[-1]  # eigh reads the lower triangle
    return value, vector
