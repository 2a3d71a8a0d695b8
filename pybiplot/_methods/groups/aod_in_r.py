"""An analysis of distance is repeated by vegan's adonis2 and betadisper, on our permutations."""

from collections.abc import Iterator
from contextlib import suppress
from itertools import combinations
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from pybiplot._arrays import Floats
from pybiplot._design.scheme import Scheme
from pybiplot._errors import DataError, silenced
from pybiplot._methods.groups.aod import AoDFit
from pybiplot._r.additive import are_evened, described_columns, ratio_loss
from pybiplot._r.aligned import Aligned
from pybiplot._r.compare import (
    Answer,
    Comparison,
    Reference,
    allowing_for,
    compare_p_values,
    compare_table,
    formula,
    package,
)
from pybiplot._r.data import check_room, given_table, numbered
from pybiplot._r.designs import ask_design, compare_design, permutations_of
from pybiplot._r.distances import given_matrix, packages_for, regressed_columns, row_distances
from pybiplot._r.pco import REGRESSION, WCMDSCALE
from pybiplot._r.session import call

REPEATS_ROWS = True
_SCRIPT = Path(__file__).with_suffix(".R")
_ADONIS, _BETADISPER = package("vegan::adonis2"), package("vegan::betadisper")
_GOWER = formula("Gower's analysis of distance")
# betadisper discards the axes whose eigenvalues are under 1.5e-8 of the first, and they add up.
_TRUNCATED = 1e-6
_MOST_PAIRS, _MOST_PERMUTATIONS = 300, 500_000  # of all pairs together
_PAIRWISE = [
    "total",
    "between",
    "within",
    "r2",
    "pseudo_f",
    "p_value",
    "permutations",
    "p_adjusted",
]
_DISPERSION = ["f", "df1", "df2", "p_value", "p_anova", "p_adjusted"]  # the last, of pairs alone
_DISPERSIONS: dict[str, tuple[str, dict[str, Any]]] = {
    "centroid": ("dispersion", {}),
    "median": ("median dispersion", {"center": "median"}),
    "adjusted": ("adjusted median dispersion", {"center": "median", "bias_adjust": True}),
    "pairs": ("pairwise dispersion", {"pairwise": True}),
}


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
    precomputed, distances, columns = options["distance"] == "precomputed", None, None
    given = given_table(fit, pd.DataFrame(index=index) if precomputed else data)
    if precomputed:
        distances = given_matrix(data, index, given.rows)
    elif options["distance"] is None:
        columns = described_columns(given, "std")
    else:
        distances, columns = row_distances(given), regressed_columns(given)
    weighted, codes = options["weighted"], given.group_codes(fit.centroids.index)
    scheme = fit._model.tests.scheme
    answer = call(
        _SCRIPT,
        "refit",
        distances,
        columns,
        are_evened(given),
        codes,
        weighted if weighted == "origin" else "axes" if weighted else "none",
        len(fit.eigenvalues),
        options["correction"] or "none",
        permutations=permutations_of(design),
        dispersions=list(_dispersions(fit)),
        raw=scheme.is_of_plots(design.labels) or scheme.within == "series",
        pairs=numbered(_pairs(scheme, codes)),
    )
    count = np.array(design.reported if design.count else 0)
    return (
        answer
        | ask_design(design, options, fit._model.source.lookup, slice(None))
        | {"loss": ratio_loss(given), "count": count}
    )


def _pairs(scheme: Scheme, codes: Floats) -> list[dict[str, Any]]:
    """Return the rows of every two groups, and their permutations; or none, if too many for R."""
    groups, found = np.unique(codes), []
    if not _has_few_pairs(len(groups), scheme):
        return []
    for pair in combinations(groups, 2):
        if len(rows := np.flatnonzero(np.isin(codes, pair))) > 2:
            design = scheme.of_rows(rows).design((codes[rows] == pair[1]).astype(np.intp))
            if not design.moves.keeps_counts:
                return []
            count = design.reported if design.count else 0
            found.append(
                {"rows": rows + 1, "permutations": permutations_of(design), "count": count}
            )
    return found


def _dispersions(fit: AoDFit) -> dict[str, pd.DataFrame]:
    """Return the tests that the fit can make, by their names in R's answer."""
    found, few = {}, _has_few_pairs(len(fit.sizes), fit._model.tests.scheme)
    for name, (_, options) in _DISPERSIONS.items():
        with silenced(), suppress(DataError):
            if few or name != "pairs":
                found[name] = fit.dispersion(**options)
    return {name: own for name, own in found.items() if not own["f"].hasnans}


def _has_few_pairs(groups: int, scheme: Scheme) -> bool:
    pairs = groups * (groups - 1) / 2
    return bool(scheme.asked) and pairs <= min(_MOST_PAIRS, _MOST_PERMUTATIONS / scheme.asked)


def gaps(fit: AoDFit, answer: Answer) -> list[str]:
    options = (
        {"median": 'center="median"', "pairs": "pairwise=True"} if "centroid" in answer else {}
    )
    return [f"dispersion({option})" for name, option in options.items() if name not in answer]


def compare(fit: AoDFit, answer: Answer) -> Iterator[Comparison]:
    yield from compare_tests(fit, answer)
    yield from allowing_for(_loss(answer), _compare_map(fit, answer))


def compare_tests(fit: AoDFit, answer: Answer) -> Iterator[Comparison]:
    """Yield those that hold for a fit with row weights too, when R had the rows repeated."""
    with silenced():
        return allowing_for(_loss(answer), list(_compare_tests(fit, answer)))


def _loss(answer: Answer) -> float:
    # The means' distances are differences between the rows', which may be far larger.
    return float(max(answer["loss"].item(), 1 / abs(answer["r2"].item())))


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
    for centre, name in (("centroid", "distances"), ("median", "median_distances")):
        if name in answer:
            with silenced():
                # Squared, because the root of a zero is all rounding error.
                squares = getattr(fit, f"{centre}_distances")["distance"] ** 2, answer[name] ** 2
            reference = _references(fit)[1].derived_if(centre == "median")
            quantity, size = f"squared distances to {centre}s", squares[1].max()
            found = Comparison(quantity, reference, *squares, _TRUNCATED, size=size)
            yield found.covering(f"{centre}_distances distance")


def _references(fit: AoDFit) -> tuple[Reference, Reference]:
    options = fit._call.options
    worked_on = options["correction"] or not isinstance(options["distance"], str)
    return _ADONIS.derived_if(worked_on), _BETADISPER.derived_if(worked_on)


def _compare_tests(fit: AoDFit, answer: Answer) -> Iterator[Comparison]:
    test, (adonis, betadisper) = fit.test, _references(fit)
    sums = Comparison("sums of squares", adonis, test[_PAIRWISE[:3]], answer["sums"])
    yield sums.covering(*(f"test {name}" for name in _PAIRWISE[:3]))
    yield Comparison("r2", adonis, test["r2"], answer["r2"], unit=1.0).covering("test r2")
    found = Comparison("pseudo-F", adonis, test["pseudo_f"], answer["f"], unit=1.0)
    yield found.covering("test pseudo_f")
    if "permuted" in answer:
        found = Comparison(
            "permuted pseudo-F", adonis, fit.permuted_f, answer["permuted"], unit=1.0
        )
        yield found.covering("permuted_f")
        found = compare_p_values("p-value", adonis, test["p_value"], answer["p"])
        yield found.covering("test p_value")
        yield Comparison("test permutations", adonis.derived, test["permutations"], answer["count"])
    yield from compare_design(answer)
    for name, ours in _dispersions(fit).items():
        if name in answer:
            theirs = dict(zip(_DISPERSION, np.atleast_2d(answer[name]).T, strict=False))
            theirs["permutations"] = np.full(len(ours), answer["count"])
            words, reference = _DISPERSIONS[name][0], betadisper.derived_if(name != "centroid")
            for found in compare_table(words, reference, ours, theirs, _TRUNCATED):
                yield found.covering("dispersion")
    if "pairwise" in answer:
        theirs = dict(zip(_PAIRWISE, answer["pairwise"].T, strict=True))
        for found in compare_table("pairwise", adonis, fit.pairwise(), theirs):
            yield found.covering("pairwise")
