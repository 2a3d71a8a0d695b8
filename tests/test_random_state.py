"""Every function that draws random numbers takes the same kinds of random_state."""

import numpy as np
import pytest

import pybiplot as pb
from tests.rounding import assert_same

IRIS = pb.datasets.load("iris").iloc[::10]
DRAWS = {
    "aod": lambda state: pb.aod(IRIS, "species", permutations=9, random_state=state).permuted_f,
    "mds": lambda state: pb.mds(pb.distances(IRIS), n_starts=2, random_state=state).rows,
    "rarefy": lambda state: pb.rarefy(pb.datasets.load("smoke"), random_state=state),
    "ca": lambda state: pb.ca(pb.datasets.load("smoke")).simulate_test(
        simulations=9, random_state=state
    ),
}


@pytest.mark.parametrize("draw", DRAWS.values(), ids=DRAWS)
@pytest.mark.parametrize("kind", [int, np.random.default_rng, np.random.RandomState])
def test_equal_states_give_equal_results(draw, kind):
    assert_same(draw(kind(3)), draw(kind(3)))


@pytest.mark.parametrize("draw", DRAWS.values(), ids=DRAWS)
@pytest.mark.parametrize("state", [-1, 1.5, True, "seed"])
def test_other_states_are_refused(draw, state):
    with pytest.raises(pb.DataError, match="random_state"):
        draw(state)
