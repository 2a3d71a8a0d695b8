"""Correspondence analysis is repeated in R by ca::ca, ade4::dudi.nsc or the paper's definition."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from pybiplot._arrays import LAST_DIGITS, Integers, ratio
from pybiplot._errors import DataError, Notes
from pybiplot._frames.counts.table import Side, read_any
from pybiplot._frames.counts.wide import dense, submatrix
from pybiplot._frames.labels import all_positions
from pybiplot._methods.ca.model import CAModel
from pybiplot._methods.ca.points import SIDES, Profiles
from pybiplot._methods.ca.result import CAFit
from pybiplot._r.compare import Answer, Comparison, alignment
from pybiplot._r.convert import Labelled
from pybiplot._r.data import check_room
from pybiplot._r.session import call, call_native, package_versions

SCRIPT = Path(__file__).with_suffix(".R")
_MOST_CELLS = 25_000_000
_REFERENCES = {
    "ca": "ca::ca",
    "ade4": "ade4::dudi.nsc",
    "definition": "Greenacre's definition, in R",
}


def _route(model: CAModel) -> str:
    if model.variant.name == "relative":
        return "ca"
    extended = model.is_subset or any(model.points[side].supplementary.any() for side in SIDES)
    return "ade4" if model.variant.nonsymmetric and not extended else "definition"


def packages(fit: CAFit) -> tuple[str, ...]:
    route = _route(fit._model)
    return () if route == "definition" else (route,)


def _check_size(model: CAModel) -> None:
    height, width = model.table.values.shape
    check_room(height * width, f"the dense {height:,} × {width:,} table", _MOST_CELLS)


def _positions(given: pd.Index, side: Side) -> Integers:
    """Return where the rows or columns that R needs are in the data."""
    positions = all_positions(side.labels, given)
    if positions is None or len(given) != len(side.labels):
        raise DataError("The data must have the rows and columns that the fit was made from.")
    return positions[side.active | side.supplementary]


def ask(fit: CAFit, data: Any) -> Answer:
    model, table = fit._model, fit._model.table
    _check_size(model)
    counts = read_any(data, table.long, table.missing, Notes())
    chosen = np.ix_(_positions(counts.index, table.rows), _positions(counts.columns, table.columns))
    values = dense(counts.values)[chosen]
    roles: dict[str, Any] = {}
    for name, side in (("row", table.rows), ("col", table.columns)):
        sent = side.active | side.supplementary
        roles |= {f"sup{name}": side.supplementary[sent], f"subset{name}": side.shaping[sent]}
    route, variant = _route(model), model.variant
    extra = (variant.gamma, variant.nonsymmetric) if route == "definition" else ()
    answer = call(SCRIPT, f"with_{route}", values, roles, model.n_components, *extra)
    return answer | call(SCRIPT, "pearson", values, roles, variant.gamma == 0)


def compare(fit: CAFit, answer: Answer) -> Iterator[Comparison]:
    yield from compare_map(fit, answer, _REFERENCES[_route(fit._model)])
    for name, theirs in zip(("statistic", "df", "p_value"), answer["test"], strict=True):
        yield Comparison(f"test {name}", "chisq.test", fit.test[name], theirs)


def compare_map(fit: CAFit, answer: Answer, reference: str) -> Iterator[Comparison]:
    """Yield the comparisons. R's contributions and cos² come from its aligned coordinates."""
    model = fit._model
    eigenvalues = answer["eigenvalues"][: model.n_components]
    yield Comparison("eigenvalues", reference, fit.eigenvalues["eigenvalue"], eigenvalues)
    yield Comparison("total inertia", reference, fit.total_inertia, answer["total"])
    turn = alignment(fit.rows, answer["rows"], answer["eigenvalues"])
    if turn.shape[1] != len(eigenvalues):
        return  # R found fewer dimensions, as the eigenvalues have shown
    for part in SIDES:
        points, noun = answer[part] @ turn, part[:-1]
        weights, distances = answer[f"{part}_weights"], answer[f"{part}_squared_distances"]
        tidy, inertias = fit.tidy(part), fit.inertias(part)
        yield Comparison(part, reference, fit.coordinates(part), points)
        if part == "rows" or not model.variant.nonsymmetric:
            yield Comparison(f"{noun} masses", reference, inertias["mass"], weights)
        yield Comparison(f"{noun} inertias", reference, inertias["inertia"], weights * distances)
        shares = (weights[:, None] * points**2 / eigenvalues).ravel()
        yield Comparison(f"{noun} contributions", reference, tidy["contribution"], shares)
        # In a subset, ca::ca measures a supplementary point's distance with another profile than
        # the one that it maps.
        sound = ~(inertias["supplementary"].to_numpy() & model.is_subset & (_route(model) == "ca"))
        # A point at the centroid has no angle, and its cos² count as 0.
        cos2 = ratio(points**2, (distances * (distances > LAST_DIGITS * distances.mean()))[:, None])
        ours = tidy["cos2"].to_numpy().reshape(points.shape)
        yield Comparison(f"{noun} cos2", reference, ours[sound], cos2[sound])


def to_r(fit: CAFit) -> Any:
    """Return a ca object of all dimensions, from which R's summary takes percentages and cos²."""
    package_versions(["ca"])
    model, table = fit._model, fit._model.table
    _check_size(model)
    whole = Profiles(table, model.variant, None, Notes())
    values = whole.svd.spectrum.kept
    names, sides = [f"Dim{dim + 1}" for dim in range(len(values))], []
    for part in SIDES:
        points = whole.points[part]
        sides.append(
            {
                "standard": Labelled(points.coordinates / np.sqrt(values), points.labels, names),
                "mass": points.weights,
                "distance": np.sqrt(points.squared_distances),
                "inertia": points.inertias,
                "supplementary": points.supplementary,
            }
        )
    counts = dense(submatrix(table.values, table.rows.active, table.columns.active))
    return call_native(SCRIPT, "as_ca", np.sqrt(values), model.n_components, *sides, counts)
