"""Detrended correspondence analysis against vegan's decorana, and dbmem against its pcnm."""

from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.linalg import block_diag

import pybiplot as pb
from r_reference.case import Case, crosscheck_case, quietly, tool_case
from r_reference.cases.ca import random_counts


def detrended(name: str, data: Any, **options: Any) -> Case:
    fit = partial(quietly, pb.dca, data, **options)
    return crosscheck_case(f"dca-{name}", ("vegan",), fit, data)


def spatial(name: str, places: Any, **options: float) -> Case:
    vectors = partial(quietly, pb.dbmem, places, **options)
    return tool_case(f"dbmem-{name}", ("vegan",), vectors, places)


_DUNE, _SMOKE = pb.datasets.load("dune"), pb.datasets.load("smoke")
# A long gradient with empty segments, whose last row has one species.
_CHAIN = sum(np.eye(8, k=k) * np.arange(k + 1, k + 9) for k in (0, 1))
_SITES = pd.DataFrame(np.random.RandomState(0).uniform(0, 10, (15, 2)))

CASES = [
    detrended("dune", _DUNE, n_components=4),
    detrended("presences", _DUNE > 0),
    detrended("supplementary", _DUNE, supplementary_rows=[3, 17]),
    detrended("smoke", _SMOKE, n_components=None),
    detrended("two-rows", np.array([[3, 1], [1, 4]])),
    detrended("chain", _CHAIN),
    detrended("blocks", block_diag(_DUNE, _SMOKE)),
    detrended("sparse", sparse.csr_array(random_counts(0, 40, 30).to_numpy())),
    spatial("scattered", _SITES),
    spatial("threshold", _SITES, threshold=2.0),
    spatial("duplicated", _SITES.iloc[[*range(12), 0, 0, 5]].to_numpy()),
    spatial("transect", np.arange(12.0)),
    spatial("grid", np.mgrid[:4, :4].reshape(2, -1).T),
    spatial("matrix", pb.datasets.load("eurodist")),
]
