"""One setting replaces every limit on memory."""

import numpy as np
import pandas as pd
import pytest

import pybiplot as pb
from tests.contract.cases import GROUPS, TABLES

COUNTS, DISTANCES = TABLES["counts"], TABLES["distances"]
GUARDED = {
    "distances": lambda: pb.distances(COUNTS),
    "rectangle": lambda: pb.distances(COUNTS, COUNTS),
    "pcoa": lambda: pb.pcoa(DISTANCES),
    "mds": lambda: pb.mds(DISTANCES, n_starts=1),
    "biplot": lambda: pb.biplot(COUNTS),
    "whole rows": lambda: pb.biplot(COUNTS, distance="hellinger"),
    "ca": lambda: pb.ca(COUNTS),
    "mca": lambda: pb.mca(TABLES["categories"]),
    "groups": lambda: pb.cva(TABLES["numbers"], GROUPS),
    "binary": lambda: pb.binary(TABLES["presences"], coefficient="jaccard"),
}


@pytest.mark.parametrize("work", GUARDED.values(), ids=GUARDED)
def test_the_setting_decides(work, monkeypatch):
    monkeypatch.setenv("PYBIPLOT_MEMORY_GB", "1e-7")
    with pytest.raises(pb.DataError, match=r"would need about .* GB.*PYBIPLOT_MEMORY_GB"):
        work()
    monkeypatch.setenv("PYBIPLOT_MEMORY_GB", "0.01")
    assert work() is not None


def test_a_default_limit_can_be_raised(monkeypatch):
    data = pd.DataFrame({"x": np.arange(10_001.0), "y": np.arange(10_001.0) % 7})
    monkeypatch.setattr("pybiplot._metrics.rows.by_name.fit_distance", lambda *a, **k: 1 / 0)
    with pytest.raises(pb.DataError, match=r"at most 10,000 rows.*4\.8 GB"):
        pb.biplot(data, distance="euclidean")
    monkeypatch.setenv("PYBIPLOT_MEMORY_GB", "5")
    with pytest.raises(ZeroDivisionError):  # the step after the guard
        pb.biplot(data, distance="euclidean")


@pytest.mark.parametrize("setting", ["lots", "0", "-1", "nan"])
def test_a_bad_setting_is_named(setting, monkeypatch):
    monkeypatch.setenv("PYBIPLOT_MEMORY_GB", setting)
    with pytest.raises(pb.DataError, match="PYBIPLOT_MEMORY_GB must be a positive number"):
        pb.pcoa(DISTANCES)
