"""Factors of many levels, and margins, are tested without a fit each, as least squares would."""

from itertools import permutations

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import pybiplot as pb
from tests.methods.constrained.test_anova import pseudo_f, squares_left

pytestmark = pytest.mark.filterwarnings("ignore::pybiplot.DataWarning")

RANDOM = np.random.default_rng(0)
SUBJECT = np.repeat(np.arange(60), 2 + np.arange(60) % 3)
ROWS = len(SUBJECT)
VISITS = pd.DataFrame(
    {
        "subject": pd.Categorical(SUBJECT),
        "dose": RANDOM.normal(size=ROWS),
        "age": RANDOM.normal(size=ROWS),
        "arm": RANDOM.choice(list("abc"), ROWS),
    }
)
Y = RANDOM.normal(size=(ROWS, 4)) + RANDOM.normal(size=(60, 4))[SUBJECT]
ORDERS = [RANDOM.permutation(ROWS) for _ in range(3)]


def by_least_squares(terms, conditions, by, order):
    """The terms' rows are moved, and the conditions stay."""

    def fitted(names):
        moved = [VISITS[name].iloc[np.argsort(order)] for name in names]
        parts = [pd.get_dummies(own.to_frame()) for own in [*moved, *map(VISITS.get, conditions)]]
        x = np.column_stack([np.ones(ROWS), *parts]).astype(float)
        return squares_left(Y, x), np.linalg.matrix_rank(x)

    (residual, rank), found = fitted(terms), []
    for k, term in enumerate(terms):
        others = terms[:k] if by == "terms" else [own for own in terms if own != term]
        (before, fewer), (after, more) = fitted(others), fitted([*others, term])
        found.append((before - after) / (more - fewer) / (residual / (ROWS - rank)))
    return found


@pytest.mark.parametrize("as_matrix", [False, True])
@pytest.mark.parametrize(
    ("terms", "conditions", "by"),
    [
        ("subject", "", "terms"),
        ("subject dose arm", "", "terms"),
        ("dose subject arm", "", "terms"),
        ("dose arm subject", "", "margin"),
        ("dose subject", "age", "margin"),
        ("dose arm", "subject", "terms"),
        ("dose arm age", "subject", "margin"),
        ("dose arm age", "", "margin"),
    ],
)
def test_every_permuted_f_is_that_of_a_refit(terms, conditions, by, as_matrix):
    terms, conditions = terms.split(), conditions.split()
    formula = " + ".join([*terms, *(f"Condition({name})" for name in conditions)])
    if as_matrix:
        matrix = pb.distances(Y, metric="euclidean")
        fit = pb.dbrda(matrix, VISITS, formula=formula, distance="precomputed")
    else:
        fit = pb.rda(Y, VISITS, formula=formula)
    expected = [by_least_squares(terms, conditions, by, own) for own in (range(ROWS), *ORDERS)]
    assert_allclose(pseudo_f(fit, by, ORDERS), expected, rtol=1e-9)


def test_plots_of_unequal_sizes_trade_a_treatment_beside_another_term():
    plot = np.repeat(np.arange(6), [2, 6, 3, 2, 7, 4])
    y, dose, treated = Y[:24], VISITS["dose"][:24], (0, 1, 0, 1, 0, 0)
    each = {own: squares_left(y, dose, np.take(own, plot)) for own in set(permutations(treated))}
    terms = pd.DataFrame({"treated": np.take(treated, plot), "dose": dose})
    found = pb.permanova(y, terms, scale=None, by="margin", plots=plot)["p_value"][0]
    assert found == np.mean([left <= each[treated] for left in each.values()])
