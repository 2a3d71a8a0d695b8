"""An analysis of distance is repeated by vegan's adonis2 and betadisper, on our permutations."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from pybiplot._arrays import Floats, Integers
from pybiplot._engine.permutations import Design
from pybiplot._errors import DataError, silenced
from pybiplot._methods.groups.aod import AoDFit
from pybiplot._metrics.rows.by_name import check_distance
from pybiplot._r.additive import described_columns, inner_products
from pybiplot._r.compare import Answer, Comparison, alignment
from pybiplot._r.data import check_room, fitted_rows, group_codes, table_of
from pybiplot._r.distances import given_matrix, in_r, packages_for
from pybiplot._r.session import call

_SCRIPT = Path(__file__).with_suffix(".R")
_ADONIS, _DISPERSION, _MAP = "vegan::adonis2", "vegan::betadisper", "vegan::wcmdscale"
# betadisper discards the axes whose eigenvalues are under 1.5e-8 of the first, and they add up.
_TRUNCATED = 1e-6


def packages(fit: AoDFit) -> tuple[str, ...]:
    distance = check_distance("distance", fit._call.options["distance"], (None, "precomputed"))
    if distance == "precomputed" or callable(distance):
        return ("vegan",)
    return tuple(sorted({"vegan", *packages_for(distance or "gower")}))


def ask(fit: AoDFit, data: Any) -> Answer:
    model = fit._model
    length = len(model.groups.codes)
    check_room(length**2, "a matrix of all pairs of rows")
    check_room(length * model.design.count, "the matrix of permutations")
    condensed, codes = _distances(fit, data)
    permutations = _permutations(model.design) + 1 if model.design.asked else None
    weighted, tested = bool(fit._call.options["weighted"]), _dispersion(fit) is not None
    return call(_SCRIPT, "refit", condensed, codes, weighted, permutations, tested)


def _distances(fit: AoDFit, data: Any) -> tuple[Floats, Integers]:
    """Return R's own condensed distances, or the user's, and the rows' groups."""
    distance = check_distance("distance", fit._call.options["distance"], (None, "precomputed"))
    if distance == "precomputed":
        source = fit._model.source
        matrix = given_matrix(data, source.frame.index)
        matrix = matrix if source.kept is None else matrix[np.ix_(source.kept, source.kept)]
        return matrix[np.triu_indices(len(matrix), 1)], fit._model.groups.codes + 1
    if callable(distance):
        raise DataError(
            "R has no counterpart of a distance written in Python. Fit its matrix with "
            'distance="precomputed", and crosscheck that.'
        )
    frame, _ = fitted_rows(fit, data)
    codes = group_codes(fit._model.groups.column, fit._call.options["groups"], frame)
    if distance is not None:
        return in_r(frame[[column.name for column in table_of(fit).active]], distance), codes
    columns = described_columns(fit, frame, "std")
    return call(_SCRIPT, "additive_distance", inner_products(), **columns)["distances"], codes


def _permutations(design: Design) -> Integers:
    """Return the inverses of our arrangements, since vegan moves the rows and not the labels."""
    arrangements = np.vstack(list(design.batches("Permutations")))
    moves = np.empty(arrangements.shape, dtype=np.intp)
    moves[:, design.labels.argsort(kind="stable")] = arrangements.argsort(axis=1, kind="stable")
    return moves


def _dispersion(fit: AoDFit) -> pd.DataFrame | None:
    with silenced():
        fit._model.centroid_distances  # noqa: B018
    try:
        return fit.dispersion()
    except DataError:
        return None


def compare(fit: AoDFit, answer: Answer) -> Iterator[Comparison]:
    model, test, values = fit._model, fit.test, answer["eigenvalues"]
    turn = alignment(fit.centroids, answer["centroids"], values)
    sums = test[["total", "between", "within"]]
    yield Comparison("sums of squares", _ADONIS, sums, answer["sums"])
    yield Comparison("r2", _ADONIS, test["r2"], answer["r2"])
    yield Comparison("pseudo-F", _ADONIS, test["pseudo_f"], answer["f"])
    if model.design.asked:
        yield Comparison("permuted pseudo-F", _ADONIS, fit.permuted_f, answer["permuted"])
        yield Comparison("p-value", _ADONIS, test["p_value"], answer["p"])
    yield Comparison("eigenvalues", _MAP, model.spectrum.kept, values[: model.n_components])
    yield Comparison("total inertia", _MAP, fit.total_inertia, answer["total"])
    yield Comparison("centroids", _MAP, fit.centroids, answer["centroids"] @ turn)
    yield Comparison("rows", _MAP, fit.rows, answer["rows"] @ turn)
    dispersion = _dispersion(fit)
    # Squared, because the root of a zero is all rounding error.
    squares = model.centroid_distances**2, answer["distances"] ** 2
    yield Comparison("squared distances to centroids", _DISPERSION, *squares, _TRUNCATED)
    if dispersion is not None:
        for name, theirs in zip(("f", "p_value", "p_anova"), answer["dispersion"], strict=True):
            ours = dispersion[name]
            yield Comparison(f"dispersion {name}", _DISPERSION, ours, theirs, _TRUNCATED)
