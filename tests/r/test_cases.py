import numpy as np
import pytest

from conftest import unavailable
from pybiplot._r.compare import Comparison, alignment, comparison_frame
from r_reference.catalogue import all_cases, recorded

each_case = pytest.mark.parametrize("case", all_cases(), ids=lambda case: case.name)


def assert_agrees(comparisons):
    frame = comparison_frame(comparisons)
    assert len(frame)
    assert frame["agrees"].all(), frame.to_string()


@each_case
def test_agrees_with_recorded_answer(case):
    answer, versions = recorded(case)
    assert set(versions) == {"R", *case.packages}
    assert_agrees(case.compare(answer))


@each_case
def test_agrees_with_live_r(case, need_r):
    need_r(*case.packages)
    assert_agrees(case.compare(case.ask()))


def test_under_ci_a_missing_r_fails(monkeypatch):
    monkeypatch.setenv("CI", "true")
    with pytest.raises(pytest.fail.Exception):
        unavailable("no R")


@pytest.mark.parametrize("ours", [[1.0, 2.1], [1.0, np.nan], [1.0, 2.0, 3.0], [1.0, -2.0]])
def test_a_difference_is_reported(ours):
    assert not comparison_frame([Comparison("x", "R", ours, [1.0, 2.0])])["agrees"].item()


def test_alignment_flips_dimensions_and_turns_only_ties():
    theirs = np.linalg.qr(np.random.default_rng(0).normal(size=(9, 3)))[0]
    turn = np.array([[-1, 0, 0], [0, 0.6, -0.8], [0, 0.8, 0.6]])
    ours = theirs @ turn
    assert np.allclose(alignment(ours, theirs, np.array([3.0, 1, 1])), turn)
    assert np.allclose(alignment(ours, theirs, np.array([3.0, 2, 1])), np.diag([-1, 1, 1]))
