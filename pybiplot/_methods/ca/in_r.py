"""Correspondence analysis is repeated in R by ca::ca, ade4::dudi.nsc or the paper's definition."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from pybiplot._arrays import LAST_DIGITS, Floats, Mask
from pybiplot._design.labels import all_positions
from pybiplot._errors import DataError, Notes
from pybiplot._matrices import dense, submatrix
from pybiplot._methods.ca.points import SIDES, Profiles, TwoWayRows
from pybiplot._methods.ca.result import CAFit, CountsFit
from pybiplot._methods.ca.two_way import TwoWayFit
from pybiplot._r import plain
from pybiplot._r.aligned import Aligned
from pybiplot._r.compare import (
    Answer,
    Comparison,
    Reference,
    allowing_for,
    compare_p_values,
    formula,
    package,
)
from pybiplot._r.convert import Labelled
from pybiplot._r.data import check_room
from pybiplot._r.session import call, call_native, package_versions

SCRIPT = Path(__file__).with_suffix(".R")
_MOST_CELLS = 25_000_000
_REFERENCES = {
    "ca": package("ca::ca"),
    "ade4": package("ade4::dudi.nsc"),
    "definition": formula("Greenacre's definition"),
}
_OTHER_LABELS = "The data must have the rows and columns that the fit was made from."


def _gamma(fit: CAFit) -> float:
    options = fit._call.options
    return float(options["variant"] != "raw" if options["gamma"] is None else options["gamma"])


def _has(fit: TwoWayFit, role: str) -> bool:
    """Return whether the call gives some rows or columns a role: "subset" or "supplementary"."""
    return any(fit._call.options.get(name) is not None for name in (role, f"{role}_rows"))


def _route(fit: CAFit) -> str:
    if fit._call.options["variant"] == "nonsymmetric":
        return "definition" if _has(fit, "subset") or _has(fit, "supplementary") else "ade4"
    return "ca" if _gamma(fit) == 1 else "definition"


def packages(fit: CAFit) -> tuple[str, ...]:
    return () if (route := _route(fit)) == "definition" else (route,)


def check_size(fit: TwoWayFit | CountsFit) -> None:
    height, width = fit._model.table.values.shape
    check_room(height * width, f"the dense {height:,} × {width:,} table", _MOST_CELLS)


def counts_of(fit: TwoWayFit | CountsFit, data: Any) -> Floats:
    """Return the user's table, with its rows and columns in the order of the fit's labels."""
    options, table, frame = fit._call.options, fit._model.table, plain.frame_of(data)
    labels = table.rows.labels, table.columns.labels
    if options.get("rows") is None:
        frame = frame.loc[:, ~frame.columns.isin([name for _, name, _ in table.identifiers])]
        order = [all_positions(*pair) for pair in zip(labels, frame.axes, strict=True)]
        if order[0] is None or order[1] is None or frame.shape != tuple(map(len, labels)):
            raise DataError(_OTHER_LABELS)
        if any(isinstance(dtype, pd.SparseDtype) for dtype in frame.dtypes):
            frame = plain.with_zeros(frame, None)
        cells = plain.matrix_of(frame)[np.ix_(order[0], order[1])]
        return np.nan_to_num(cells) if options["missing"] == "zero" else cells
    names = options["rows"], options["columns"]
    codes = [
        plain.codes(plain.per_row(frame, n), own) for n, own in zip(names, labels, strict=True)
    ]
    amounts = np.ones(len(frame))
    if options["values"] is not None:
        amounts = np.nan_to_num(plain.numbers(plain.per_row(frame, options["values"])))
    if any((own > len(known)).any() for own, known in zip(codes, labels, strict=True)):
        raise DataError(_OTHER_LABELS)
    return np.asarray(call(SCRIPT, "cross_table", *codes, amounts, list(map(len, labels))))


def named(option: Any, labels: pd.Index) -> Mask:
    """Return which of the labels an option lists."""
    names = set(plain.chosen(option, labels))
    return np.array([label in names for label in labels])


def ask(fit: CAFit, data: Any) -> Answer:
    options, table, gamma = fit._call.options, fit._model.table, _gamma(fit)
    check_size(fit)
    cells, sides = counts_of(fit, data), {"row": table.rows.labels, "col": table.columns.labels}
    suffixes = {"row": "_rows", "col": ""}
    extra = {s: named(options[f"supplementary{suffixes[s]}"], sides[s]) for s in sides}
    # An empty line has no profile, but where a row's size matters an empty row is data.
    sent = {"row": (cells @ ~extra["col"] != 0) | (gamma < 1), "col": ~extra["row"] @ cells != 0}
    roles: dict[str, Mask] = {}
    for side, labels in sides.items():
        subset = options[f"subset{suffixes[side]}"]
        shaping = ~extra[side] & (subset is None or named(subset, labels))
        roles |= {f"sup{side}": extra[side][sent[side]], f"subset{side}": shaping[sent[side]]}
    cells, route = cells[np.ix_(sent["row"], sent["col"])], _route(fit)
    variant = (gamma, options["variant"] == "nonsymmetric") if route == "definition" else ()
    answer = call(SCRIPT, f"with_{route}", cells, roles, len(fit.eigenvalues), *variant)
    return answer | call(SCRIPT, "pearson", cells, roles, gamma == 0)


def compare(fit: CAFit, answer: Answer) -> Iterator[Comparison]:
    # Profiles that hardly differ from their average lose digits when it is subtracted.
    return allowing_for(10 / np.sqrt(answer["total"]), _comparisons(fit, answer))


def _comparisons(fit: CAFit, answer: Answer) -> Iterator[Comparison]:
    yield from compare_map(fit, answer, _REFERENCES[_route(fit)])
    test, reference = fit.test, package("chisq.test").derived_if(_gamma(fit) == 0)
    yield Comparison("test statistic", reference, test["statistic"], answer["statistic"])
    yield Comparison("test df", reference, test["df"], answer["df"])
    yield compare_p_values("test p_value", reference, test["p_value"], answer["p_value"])


def compare_map(fit: TwoWayFit, answer: Answer, reference: Reference) -> Iterator[Comparison]:
    """Yield the comparisons. R's contributions and cos² come from its aligned coordinates."""
    aligned = Aligned(fit.rows, answer["rows"], answer["eigenvalues"])
    yield from aligned.inertia(fit, reference, answer["total"], least=LAST_DIGITS)
    for part in SIDES:
        points, noun, inertias = answer[part], part[:-1], fit.inertias(part)
        weights, distances = answer[f"{part}_weights"], answer[f"{part}_squared_distances"]
        yield aligned.points(part, reference, getattr(fit, part), points)
        if part == "rows" or fit._call.options.get("variant") != "nonsymmetric":
            yield Comparison(f"{noun} masses", reference, inertias["mass"], weights).covering(
                f"inertias {part} mass"
            )
        theirs = weights * distances
        yield Comparison(
            f"{noun} inertias", reference.derived, inertias["inertia"], theirs
        ).covering(f"inertias {part} inertia")
        # In a subset, ca::ca measures a supplementary point's distance with another profile than
        # the one that it maps.
        unsound = _has(fit, "subset") and reference == _REFERENCES["ca"]
        sound = ~(inertias["supplementary"].to_numpy() & unsound)
        geometry = points, weights, distances
        yield from aligned.measures(noun, reference, fit.tidy(part), *geometry, sound=sound)
        pair = inertias["distance"][sound] ** 2, distances[sound]
        found = Comparison(f"{noun} squared distances", reference, *pair)
        yield found.covering(f"inertias {part} distance")
    geometry = answer["columns"], answer["columns_weights"], answer["columns_squared_distances"]
    yield from aligned.measures(
        "variable", reference, fit.tidy("variables"), *geometry, sound=sound
    )


def gaps(fit: CAFit, answer: Answer) -> list[str]:
    unsound = _has(fit, "subset") and _has(fit, "supplementary") and _route(fit) == "ca"
    return ["cos2 and distances of supplementary points"] if unsound else []


def to_r(fit: CAFit) -> Any:
    """Return a ca object of all dimensions, from which R's summary takes percentages and cos²."""
    check_size(fit)
    return as_ca(fit, Profiles(fit._model.table, fit._model.variant, None, Notes()))


def as_ca(fit: TwoWayFit, whole: TwoWayRows) -> Any:
    """Return R's ca object, given the fit's table solved in all dimensions."""
    package_versions(["ca"])
    model, table, values = fit._model, whole.table, whole.sums_of_squares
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
