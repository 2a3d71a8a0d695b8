"""A difference is measured against the size of what is compared. These tests need no R."""

import numpy as np
import pytest

from pybiplot._r.aligned import Aligned, alignment
from pybiplot._r.compare import (
    Comparison,
    allowing_for,
    compare_p_values,
    comparison_frame,
    formula,
    package,
)

R = package("R")


def agrees(comparison):
    return comparison_frame([comparison])["agrees"].item()


@pytest.mark.parametrize("unit", [1e-30, 1e-9, 1.0, 1e30])
def test_a_difference_is_reported_in_any_unit(unit):
    theirs = unit * np.array([1.0, 2.0])
    for ours in ([1, 2 + 1e-6], [1, np.nan], [1, np.inf], [1, 2, 3], [1, -2], [0, 0], []):
        assert not agrees(Comparison("x", R, unit * np.array(ours), theirs))
    assert agrees(Comparison("x", R, theirs * (1 + 1e-12), theirs))


def test_nothing_agrees_with_nothing():
    assert not agrees(Comparison("x", R, [], []))
    assert not agrees(Comparison("x", R, np.nan, np.nan))


def test_a_large_number_does_not_hide_a_small_one():
    assert not agrees(Comparison("x", R, [1e6, 1.001], [1e6, 1.0]))
    assert not agrees(Comparison("x", R, [[1e6, 1.001], [1, 0]], [[1e6, 1.0], [1, 0]]))


def test_a_true_zero_is_measured_against_its_problem():
    assert agrees(Comparison("x", R, 1e-25, 0.0, unit=1e-9))
    assert not agrees(Comparison("x", R, 1e-15, 0.0, unit=1e-9))
    assert not agrees(Comparison("x", R, 1e-25, 0.0))


@pytest.mark.parametrize(("ours", "theirs"), [(1e-20, 1e-30), (0.0, 1e-200), (1.001e-9, 1e-9)])
def test_small_p_values_differ(ours, theirs):
    assert not agrees(compare_p_values("p", R, ours, theirs))
    assert agrees(compare_p_values("p", R, ours * (1 + 1e-10), ours))


def test_only_a_great_loss_of_digits_widens_a_tolerance_and_only_so_far():
    given = [Comparison("x", R, 1.0, 1.0)]
    widened = [next(allowing_for(loss, given)).tolerance for loss in (1, 1e4, 1e7, np.inf)]
    assert widened == pytest.approx([1e-8, 1e-8, 1e-6, 1e-4], rel=1e-12)


def test_work_on_a_formula_does_not_make_it_a_packages():
    assert [each.derived.source for each in (R, formula("ours"))] == ["derived", "formula"]


def test_alignment_flips_dimensions_and_turns_only_ties():
    theirs = np.linalg.qr(np.random.default_rng(0).normal(size=(9, 3)))[0]
    turn = np.array([[-1, 0, 0], [0, 0.6, -0.8], [0, 0.8, 0.6]])
    ours = theirs @ turn
    assert np.allclose(alignment(ours, theirs, np.array([3.0, 1, 1])), turn)
    assert np.allclose(alignment(ours, theirs, np.array([3.0, 2, 1])), np.diag([-1, 1, 1]))


def test_a_short_dimension_is_measured_against_its_own_length():
    values = np.array([1.0, 1e-7])
    theirs = np.linalg.qr(np.random.default_rng(0).normal(size=(9, 2)))[0] * np.sqrt(values)
    aligned = Aligned(theirs, theirs, values)
    assert agrees(aligned.points("rows", R, theirs * [1, 1 + 1e-9], theirs))
    assert not agrees(aligned.points("rows", R, theirs * [1, 1 + 2e-5], theirs))
