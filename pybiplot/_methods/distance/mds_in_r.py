"""The map of least stress of a matrix is repeated in R."""

from typing import Any

import numpy as np

from pybiplot._r.compare import Answer
from pybiplot._r.distances import given_matrix
from pybiplot._r.mds import ask_stress, compare, packages, to_r

__all__ = ["ask", "compare", "packages", "to_r"]


def ask(fit: Any, data: Any) -> Answer:
    index = fit.rows.index
    return ask_stress(fit, given_matrix(data, index), np.ones(len(index)))
