"""Spatial eigenvectors are repeated by vegan::pcnm."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from pybiplot._frames.intake import looks_like_distances
from pybiplot._r import plain
from pybiplot._r.aligned import Aligned
from pybiplot._r.compare import Answer, Comparison, package
from pybiplot._r.distances import given_matrix
from pybiplot._r.session import call
from pybiplot._tools.dbmem import SAME_DISTANCE

_SCRIPT = Path(__file__).with_suffix(".R")
PACKAGES = ("vegan",)


def ask(frame: pd.DataFrame, arguments: dict[str, Any]) -> Answer:
    given = arguments["coordinates"]
    given = plain.frame_of(list(given) if isinstance(given, range | pd.Index) else given)
    square = looks_like_distances(given)
    places = given_matrix(given, frame.index) if square else plain.matrix_of(given)
    answer: Answer = call(
        _SCRIPT, "with_pcnm", places, square, arguments["threshold"], SAME_DISTANCE
    )
    return answer


def compare(frame: pd.DataFrame, answer: Answer) -> Iterator[Comparison]:
    reference = package("vegan::pcnm").derived_if(answer["rounded"])
    theirs = answer["vectors"].reshape(len(answer["vectors"]), -1)
    yield Comparison("threshold", reference, frame.attrs["threshold"], answer["threshold"])
    yield Comparison("number of eigenvectors", reference, frame.shape[1], theirs.shape[1])
    aligned = Aligned(frame, theirs, np.ravel(answer["values"]))
    yield aligned.points("eigenvectors", reference, frame, theirs).covering(*frame.columns)
