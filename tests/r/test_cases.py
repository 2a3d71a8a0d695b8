import pytest

from conftest import unavailable
from pybiplot._r.compare import comparison_frame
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
