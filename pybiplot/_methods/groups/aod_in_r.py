"""An analysis of distance is repeated by vegan's adonis2 and betadisper, on our permutations."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from pybiplot._arrays import Integers
from pybiplot._design.scheme import Design
from pybiplot._errors import DataError, silenced
from pybiplot._methods.groups.aod import AoDFit
from pybiplot._r.additive import are_evened, described_columns, ratio_loss
from pybiplot._r.aligned import Aligned
from pybiplot._r.compare import Answer, Comparison, allowing_for, compare_p_values, formula, package
from pybiplot._r.data import check_room, given_table
from pybiplot._r.distances import given_matrix, packages_for, regressed_columns, row_distances
from pybiplot._r.pco import REGRESSION, WCMDSCALE
from pybiplot._r.session import call

REPEATS_ROWS = True
_SCRIPT = Path(__file__).with_suffix(".R")
_ADONIS, _BETADISPER = package("vegan::adonis2"), package("vegan::betadisper")
_GOWER = formula("Gower's analysis of distance")
# betadisper discards the axes whose eigenvalues are under 1.5e-8 of the first, and they add up.
_TRUNCATED = 1e-6


def packages(fit: AoDFit) -> tuple[str, ...]:
    return tuple(sorted({"vegan", *packages_for(fit._call.options["distance"])}))


def ask(fit: AoDFit, data: Any) -> Answer:
    options, design, index = (
        fit._call.options,
        fit._model.tests.design,
        fit._model.source.frame.index,
    )
    if not design.moves.keeps_counts:
        raise DataError("R has no counterpart of plots that differ in size.")
    check_room(len(index) ** 2, "a matrix of all pairs of rows")
    check_room(len(index) * design.count, "the matrix of permutations")
    precomputed, distances, columns = options["distance"] == "precomputed", None, None
    given = given_table(fit, pd.DataFrame(index=index) if precomputed else data)
    if precomputed:
        distances = given_matrix(data, index, given.rows)
    elif options["distance"] is None:
        columns = described_columns(given, "std")
    else:
        distances, columns = row_distances(given), regressed_columns(given)
    weighted = options["weighted"]
    return {"loss": ratio_loss(given)} | call(
        _SCRIPT,
        "refit",
        distances,
        columns,
        are_evened(given),
        given.group_codes(fit.centroids.index),
        weighted if weighted == "origin" else "axes" if weighted else "none",
        len(fit.eigenvalues),
        _permutations(design) + 1 if design.asked else None,
        _dispersion(fit) is not None,
        options["correction"] or "none",
    )


def _permutations(design: Design) -> Integers:
    """Return the inverses of our arrangements, since vegan moves the rows and not the labels."""
    arrangements = np.vstack(list(design.batches("Permutations")))
    moves = np.empty(arrangements.shape, dtype=np.intp)
    moves[:, design.labels.argsort(kind="stable")] = arrangements.argsort(axis=1, kind="stable")
    return moves


def _dispersion(fit: AoDFit) -> pd.DataFrame | None:
    try:
        with silenced():
            return fit.dispersion()
    except DataError:
        return None


def compare(fit: AoDFit, answer: Answer) -> Iterator[Comparison]:
    # The means' distances are differences between the rows', which may be far larger.
    loss = max(answer["loss"].item(), 1 / abs(answer["r2"].item()))
    return allowing_for(loss, [*_compare_tests(fit, answer), *_compare_map(fit, answer)])


def _compare_map(fit: AoDFit, answer: Answer) -> Iterator[Comparison]:
    centroids, rows = answer["centroids"], answer["rows"]
    aligned = Aligned(fit.centroids, centroids, answer["eigenvalues"])
    reference = WCMDSCALE.derived if answer["by_vegan"] else _GOWER
    yield from aligned.inertia(fit, reference, answer["total"])
    yield aligned.points("centroids", reference, fit.centroids, centroids)
    geometry = centroids, answer["masses"], answer["centroid_spreads"]
    yield from aligned.measures("centroid", reference, fit.tidy("centroids"), *geometry)
    yield aligned.points("rows", _GOWER, fit.rows, rows)
    geometry = rows, np.ones(len(rows)), answer["spreads"]
    yield from aligned.measures("row", _GOWER, fit.tidy("rows"), *geometry)
    if "variable_cos2" in answer:
        reference = _GOWER if fit._call.options["distance"] is None else REGRESSION
        yield from aligned.tidy_shares("variable", reference, fit.tidy("variables"), answer)


def _compare_tests(fit: AoDFit, answer: Answer) -> Iterator[Comparison]:
    test, named = fit.test, isinstance(fit._call.options["distance"], str)
    named = named and not fit._call.options["correction"]
    adonis, betadisper = (each.derived_if(not named) for each in (_ADONIS, _BETADISPER))
    sums = test[["total", "between", "within"]]
    yield Comparison("sums of squares", adonis, sums, answer["sums"])
    yield Comparison("r2", adonis, test["r2"], answer["r2"], unit=1.0)
    yield Comparison("pseudo-F", adonis, test["pseudo_f"], answer["f"], unit=1.0)
    if "permuted" in answer:
        yield Comparison("permuted pseudo-F", adonis, fit.permuted_f, answer["permuted"], unit=1.0)
        yield compare_p_values("p-value", adonis, test["p_value"], answer["p"])
    with silenced():
        # Squared, because the root of a zero is all rounding error.
        squares = fit.centroid_distances["distance"] ** 2, answer["distances"] ** 2
    quantity, size = "squared distances to centroids", squares[1].max()
    yield Comparison(quantity, betadisper, *squares, _TRUNCATED, size=size)
    if (dispersion := _dispersion(fit)) is None:
        return
    ours, theirs = dispersion["f"], answer["dispersion_f"]
    yield Comparison("dispersion f", betadisper, ours, theirs, _TRUNCATED, unit=1.0)
    for name in ("p_value", "p_anova"):
        ours, theirs = dispersion[name], answer[f"dispersion_{name}"]
        yield compare_p_values(f"dispersion {name}", betadisper, ours, theirs, _TRUNCATED)
