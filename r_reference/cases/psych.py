"""Rotated components, and factors of polychoric and pairwise correlations, against psych."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import pybiplot as pb
from pybiplot._r.compare import Answer, Comparison, package
from pybiplot._r.session import call
from r_reference.case import Case, crosscheck_case, quietly, random_mixed, with_gaps
from r_reference.cases.factor_analysis import scored

SCRIPT = Path(__file__).with_suffix(".R")
NUMBERS, MIXED = scored(1, 30, 9, 3), with_gaps(random_mixed(11, 25), 0)
# Two to five skewed levels, with some empty cells between them.
CUTS = [[0.2], [-0.7, 0.2], [-0.7, 0.2, 0.9], [-1.3, -0.7, 0.2, 0.9]]
ITEMS = scored(0, 100, 6, 2).apply(lambda own: np.digitize(own, CUTS[own.name % 4]))
GAPPY = with_gaps(ITEMS, 1)
# R's searches stop early: those of fa and of polychoric, and the varimax within promax.
_EARLY, _SEARCHED = 1e-4, 1e-6


def principal(rotation: Any) -> Case:
    def compare(answer: Answer) -> Iterator[Comparison]:
        fit, reference = (
            pb.pca(NUMBERS, n_components=3, rotation=rotation),
            package("psych::principal"),
        )
        # psych orders correlated components by their squared loadings, and not their variances.
        order = np.argsort(-answer["variances"])
        pairs = {
            "loadings": (fit.loadings, answer["loadings"][:, order]),
            "scores": (fit.coordinates("rows", "standard"), answer["scores"][:, order]),
            "eigenvalues": (fit.eigenvalues["eigenvalue"], answer["variances"][order]),
            "communalities": (fit.variables["predictivity"], answer["communalities"]),
        }
        for name, pair in pairs.items():
            yield Comparison(name, reference, *pair, _EARLY if rotation == "promax" else _SEARCHED)

    ask = partial(call, SCRIPT, "by_principal", NUMBERS.add_prefix("q"), 3, rotation)
    return Case(f"pca-principal-{rotation}", ("psych", "GPArotation"), ask, compare)


def fa(correlation: Any) -> Case:
    def compare(answer: Answer) -> Iterator[Comparison]:
        options = {"correlation": correlation, "missing": "pairwise"}
        fit = quietly(pb.factor_analysis, GAPPY, **options)
        # These do not depend on the turn of two factors that are about equally strong.
        ours, theirs = (own @ own.T for own in (fit.columns.to_numpy(), answer["loadings"]))
        reference = package("psych::fa").derived
        yield Comparison("fitted correlations", reference, ours, theirs, _EARLY, size=1)

    ask = partial(call, SCRIPT, "by_fa", GAPPY.add_prefix("q"), correlation == "polychoric")
    return Case(f"factor_analysis-psych-{correlation}", ("psych",), ask, compare)


def checked(name: str, method: Any, data: pd.DataFrame, **options: Any) -> Case:
    make_fit = partial(quietly, method, data, **options)
    return crosscheck_case(f"{method.__name__}-{name}", ("psych", "GPArotation"), make_fit, data)


CASES = [
    *map(principal, ("varimax", "promax", "oblimin")),
    *map(fa, ("pearson", "polychoric")),
    checked("rotated-covariances", pb.pca, NUMBERS, rotation="varimax", scale=None),
    checked(
        "rotated-options",
        pb.pca,
        MIXED,
        rotation="promax",
        row_weights=np.arange(25) % 3,
        supplementary=["mass", "soil"],
    ),
    checked("pairwise", pb.factor_analysis, with_gaps(scored(0, 40, 8, 2), 2), missing="pairwise"),
    checked(
        "polychoric-weighted",
        pb.factor_analysis,
        GAPPY,
        correlation="polychoric",
        missing="pairwise",
        rotation="oblimin",
        row_weights=np.arange(100) % 3 + 1,
    ),
    checked(
        "polychoric-smoothed",
        pb.factor_analysis,
        ITEMS.iloc[:50].assign(copy=ITEMS[3] > 1),
        correlation="polychoric",
        n_components=1,
    ),
]
