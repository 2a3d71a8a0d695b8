"""The scalings of a biplot share the eigenvalues between its rows and its columns."""

from typing import Literal

from pybiplot._arrays import Floats

BiplotScaling = Literal["rowprincipal", "colprincipal", "symbiplot"]
# The powers of the eigenvalues in the rows, the columns, and the arrows of explanatory numbers.
_POWERS = {
    "rowprincipal": (0.5, 0.0, 0.5),
    "colprincipal": (0.0, 0.5, 0.0),
    "symbiplot": (0.25, 0.25, 0.25),
    "symmetric": (0.5, 0.5, 0.0),
}


def row_factors(scaling: str, eigenvalues: Floats) -> Floats:
    """Return what the rows' principal coordinates are multiplied by."""
    return eigenvalues ** (_POWERS[scaling][0] - 0.5)


def column_factors(scaling: str, eigenvalues: Floats) -> Floats:
    """Return what the columns' standard coordinates, or coefficients, are multiplied by."""
    return eigenvalues ** _POWERS[scaling][1]


def arrow_factors(scaling: str, eigenvalues: Floats) -> Floats:
    """Return what an explanatory number's correlations are multiplied by. The largest is 1."""
    return (eigenvalues / eigenvalues.max()) ** _POWERS[scaling][2]
