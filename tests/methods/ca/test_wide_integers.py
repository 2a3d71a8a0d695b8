"""Before NumPy 2, the default integer has 32 bits on Windows."""

import numpy as np
import pytest

from pybiplot._methods.ca import chi_square


class Narrow:
    """This is NumPy, with 32 bits wherever a range or a count is not asked to have more."""

    def __getattr__(self, name):
        return getattr(np, name)

    def arange(self, stop, dtype=np.int32):
        return np.arange(stop, dtype=dtype)

    def unique(self, values, return_counts):
        distinct, counts = np.unique(values, return_counts=return_counts)
        return distinct, counts.astype(np.int32)


@pytest.mark.parametrize(
    "totals",
    [np.ones(50_000, dtype=np.int64), np.array([60_000] + [1] * 299)],
    ids=["many cells", "one large cell"],
)
def test_simulated_tables_are_the_same_with_narrow_integers(monkeypatch, totals):
    def simulated():
        return chi_square.null_statistics(totals, totals, False, 3, np.random.default_rng(0))

    wide = simulated()
    monkeypatch.setattr(chi_square, "np", Narrow())
    np.testing.assert_allclose(simulated(), wide, rtol=1e-12)
