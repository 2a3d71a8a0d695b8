"""What places new rows is a frozen record of arrays, apart from the data."""

import dataclasses
import pickle

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import pybiplot as pb
from pybiplot._projection.place import place_rows
from tests.contract.cases import each


def held(value, seen):
    """Everything that can be reached from it."""
    if id(value) in seen or isinstance(value, pd.Index | np.ndarray | str | type):
        return
    seen[id(value)] = value
    yield value
    if isinstance(value, dict):
        parts = list(value.values())
    else:
        parts = (
            value if isinstance(value, list | tuple) else getattr(value, "__dict__", {}).values()
        )
    for part in parts:
        yield from held(part, seen)


@each()
def test_a_schema_and_a_projector_alone_place_new_rows(case):
    fit = case.fit()
    records = fit._model.row_map.schema, fit._model.row_map.projector
    assert all(dataclasses.is_dataclass(own) and own.__dataclass_params__.frozen for own in records)
    wrong = [v for v in held(records, {}) if isinstance(v, pd.DataFrame | pd.Series) or callable(v)]
    assert not wrong
    placed = place_rows(*pickle.loads(pickle.dumps(records)), case.data, "raise")
    assert_allclose(placed.coordinates, fit.rows, atol=case.tolerance)


@pytest.mark.parametrize("method", [pb.pca, pb.biplot, pb.ca, pb.lra, pb.mca])
def test_they_do_not_grow_with_the_rows(method):
    def size(rows):
        cells = pd.DataFrame(np.random.default_rng(0).integers(1, 5, (rows, 6)))
        own = method(cells)._model.row_map
        return len(pickle.dumps((own.schema, own.projector)))

    assert size(20_000) < size(200) + 100 < 5_000
