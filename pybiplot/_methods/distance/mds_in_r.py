"""The map of least stress of a matrix is repeated in R."""

from typing import Any

from pybiplot._r import mds
from pybiplot._r.compare import Answer
from pybiplot._r.distances import own_distances, packages_for
from pybiplot._r.mds import ask_stress, compare, to_r

__all__ = ["ask", "compare", "packages", "to_r"]


def ask(fit: Any, data: Any) -> Answer:
    return ask_stress(fit, *own_distances(fit, data))


def packages(fit: Any) -> tuple[str, ...]:
    return (*mds.packages(fit), *packages_for(fit._call.options["distance"] or "precomputed"))
