"""Binary maps against ade4's dist.binary with cmdscale."""

from functools import partial
from typing import Any

import numpy as np
import pandas as pd

import pybiplot as pb
from pybiplot._metrics.rows.coefficients import COEFFICIENTS
from r_reference.case import Case, crosscheck_case, quietly


def case(name: str, data: pd.DataFrame, coefficient: Any, **options: Any) -> Case:
    make_fit = partial(quietly, pb.binary, data, coefficient=coefficient, **options)
    packages: tuple[str, ...] = () if coefficient == "hamming" else ("ade4",)
    packages += ("MASS",) if options.get("method") == "sammon" else ()
    return crosscheck_case(f"binary-{coefficient}-{name}", packages, make_fit, data)


def awkward() -> pd.DataFrame:
    """With repeated rows, two empty rows and a column that no row has."""
    cells = np.random.RandomState(5).random_sample((12, 9)) < 0.45
    cells[1], cells[2:4], cells[:, 0] = cells[0], False, False
    return pd.DataFrame(cells)


DUNE = pb.datasets.load("dune") > 0

CASES = [
    *(case("dune", DUNE, coefficient) for coefficient in COEFFICIENTS),
    *(case("awkward", awkward(), name) for name in ("matching", "jaccard", "phi", "russell_rao")),
    case("zeros", DUNE.astype(float).where(DUNE), "jaccard", missing="zero"),
    case("sammon", awkward(), "matching", method="sammon"),
]
