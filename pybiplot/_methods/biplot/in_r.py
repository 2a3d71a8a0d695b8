"""A biplot is repeated in R from all its distances, by vegan::wcmdscale or by least stress."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

from pybiplot._errors import DataError
from pybiplot._methods.biplot.call import BiplotFit
from pybiplot._r import mds, pco
from pybiplot._r.additive import are_evened, compare_columns, described_columns, ratio_loss
from pybiplot._r.compare import Answer, Comparison, allowing_for, formula
from pybiplot._r.convert import Labelled, text
from pybiplot._r.data import Given, check_room, given_table
from pybiplot._r.distances import packages_for, regressed_columns, row_distances
from pybiplot._r.session import call, call_native

SCRIPT = Path(__file__).with_suffix(".R")
_GOWER = formula("Gower's generalised biplot")


def packages(fit: BiplotFit) -> tuple[str, ...]:
    own = packages_for(fit._call.options["distance"])
    return tuple(sorted({*own, *(mds.packages(fit) if mds.by_stress(fit) else ["vegan"])}))


def _refuse_joint(fit: BiplotFit) -> None:
    if fit._call.options["joint"]:
        raise DataError(
            "R has no counterpart of the joint ordination. The fit with joint=False has one, and "
            "differs from this one by a rotation."
        )


def ask(fit: BiplotFit, data: Any) -> Answer:
    _refuse_joint(fit)
    given = given_table(fit, data)
    return _map_in_r(fit, given) | {"loss": ratio_loss(given)}


def _map_in_r(fit: BiplotFit, given: Given) -> Answer:
    weights, count = given.weights, len(fit.eigenvalues)
    check_room(len(weights) ** 2, "a matrix of all pairs of rows")
    if given.options["distance"] is not None:
        distances, columns = row_distances(given), regressed_columns(given)
    elif mds.by_stress(fit):
        columns = described_columns(given, "range")
        distances = call_native(SCRIPT, "summed_distances", columns, weights, are_evened(given))
    else:
        columns = described_columns(given, "range", fit.levels)
        return call(SCRIPT, "principal_map", columns, weights, count, are_evened(given))
    if mds.by_stress(fit):
        return mds.ask_stress(fit, distances, weights, columns)
    return call(pco.SCRIPT, "map_with_columns", distances, weights, count, columns)


def compare(fit: BiplotFit, answer: Answer) -> Iterator[Comparison]:
    return allowing_for(answer["loss"], _comparisons(fit, answer))


def _comparisons(fit: BiplotFit, answer: Answer) -> Iterator[Comparison]:
    if mds.by_stress(fit):
        aligned = mds.aligned_rows(fit, answer)
        yield from mds.compare(fit, answer)
    else:
        aligned = pco.aligned_rows(fit, answer)
        named = isinstance(fit._call.options["distance"], str)
        yield from pco.compare_map(fit, answer, aligned, pco.WCMDSCALE.derived_if(not named))
    if "inertias" not in answer:
        yield from aligned.tidy_shares("variable", pco.REGRESSION, fit.tidy("variables"), answer)
        return
    yield from compare_columns(fit, answer, aligned, _GOWER)


def to_r(fit: BiplotFit) -> Any:
    if mds.by_stress(fit):
        return mds.to_r(fit)
    if fit._call.options["distance"] is not None:
        return pco.as_wcmdscale(fit)
    _refuse_joint(fit)
    levels = fit.levels.drop(columns="count").to_numpy()
    names = [f"{text(variable)}:{text(level)}" for variable, level in levels[:, :2]]
    dims = [f"Dim{dim}" for dim in fit.eigenvalues["dim"]]
    points = Labelled(levels[:, 2:].astype(float), names, dims) if names else None
    return pco.as_wcmdscale(fit, levels=points)
