"""A constrained ordination is repeated by vegan's rda, cca or dbrda, and tested by anova.cca."""

import re
from collections.abc import Hashable, Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any, cast

import numpy as np
import pandas as pd

from pybiplot._arrays import Floats, Integers, Mask
from pybiplot._design.labels import all_positions
from pybiplot._design.scheme import Scheme
from pybiplot._errors import DataError, Notes, silenced
from pybiplot._methods.constrained.anova import tested
from pybiplot._methods.constrained.counts import CountResponse
from pybiplot._methods.constrained.model import ConstrainedModel
from pybiplot._methods.constrained.result import ConstrainedFit
from pybiplot._r import plain
from pybiplot._r.additive import are_evened, described_columns, ratio_loss, scale_rules
from pybiplot._r.aligned import Aligned
from pybiplot._r.compare import Answer, Comparison, allowing_for, compare_p_values, formula, package
from pybiplot._r.convert import Labelled, text
from pybiplot._r.data import check_room, given_table
from pybiplot._r.distances import given_matrix, packages_for, row_distances
from pybiplot._r.session import call, call_native

REPEATS_ROWS = True
_SCRIPT = Path(__file__).with_suffix(".R")
_PERMUTATIONS = 19
_TESTS: dict[str, Any] = {"model": None, "terms": "terms", "margin": "margin", "axis": "axis"}
_OLDER = formula("the scheme of vegan 2.7-2, which the installed vegan is too old to have")
_BY_AXIS = formula("vegan's forward test of axes")
_PREFIXES = {"rda": ("RDA", "PC"), "cca": ("CCA", "CA"), "dbrda": ("dbRDA", "MDS")}


def packages(fit: ConstrainedFit) -> tuple[str, ...]:
    distance = fit._call.options.get("distance")
    return tuple(
        sorted({"vegan", *(packages_for(distance) if fit._call.method == "dbrda" else ())})
    )


def _permutations(rows: int) -> Integers:
    """Return a few from a stream that never changes, so that recorded answers stay valid."""
    random = np.random.RandomState(0)
    return np.array([random.permutation(rows) for _ in range(_PERMUTATIONS)])


def _check_whole(fit: ConstrainedFit) -> None:
    if fit._model.is_residual:
        raise DataError("R keeps a residual within its constrained fit. Pass that fit instead.")


def _response(fit: ConstrainedFit, data: Any, frame: pd.DataFrame, rows: Mask) -> dict[str, Any]:
    """Return the response for R. The `frame` has the data's `rows` that have explanatory values."""
    options, source = fit._call.options, fit._model.source
    if options.get("distance") == "precomputed":
        labels = source.frame.index if rows.all() else plain.frame_of(data).index
        whole = labels if len(labels) == len(rows) else pd.RangeIndex(len(rows))
        return {"d": given_matrix(data, whole, rows), "loss": 1.0}
    given = given_table(fit, frame)
    given = replace(given, options={"metrics": None, "weights": None, **given.options})
    if fit._call.method == "cca":
        cells = np.column_stack([plain.numbers(series) for series in given.columns.values()])
        return {"y": cells[cells.any(axis=1)], "loss": 1.0}
    if fit._call.method == "rda":
        rules = dict(
            zip(map(str, range(len(given.active))), scale_rules(given, "std"), strict=True)
        )
        return {"y": given.scores(given.active), "scales": rules, "loss": 1.0}
    if options["distance"] is not None:
        return {"d": row_distances(given), "loss": ratio_loss(given)}
    columns = described_columns(given, "std")
    return {"columns": columns, "equal": are_evened(given), "loss": ratio_loss(given)}


def _explanatory(fit: ConstrainedFit, frame: pd.DataFrame, rows: Mask) -> dict[Hashable, pd.Series]:
    """Return the user's own explanatory cells, in the `rows` that have them."""
    given, index = fit._call.options["explanatory"], fit._model.source.frame.index
    if names := plain.chosen(given, frame.columns, not hasattr(given, "shape")):
        return {name: plain.dense(frame[name]) for name in names}
    table = plain.frame_of(given)
    labelled = isinstance(given, pd.DataFrame | pd.Series) and fit._model.source.labels.given
    by_label = labelled and not (len(table) == len(rows) and table.index[rows].equals(index))
    host = pd.DataFrame(index=index)
    return {
        name: plain.per_row(host, series if by_label else series[rows].set_axis(index))
        for name, series in table.items()
    }


def _terms(model: ConstrainedModel, columns: dict[Hashable, pd.Series]) -> tuple[Any, list[str]]:
    """Return R's variables and terms. A term holds only our own names, numbers and functions."""
    matrix, kept = model.analysis.basis.matrix, model.source.kept
    variables, codes = {}, {}
    for number, factor in enumerate(matrix.factors):
        for position, name in enumerate(factor.columns):
            series = columns[name] if kept is None else columns[name][kept]
            if isinstance(series.dtype, pd.CategoricalDtype):
                series = (
                    series.cat.remove_unused_categories()
                    if matrix.factors[factor].levels is not None
                    else series
                )
            numbers = factor.code != "_0" and matrix.factors[factor].levels is None
            variables[f"V{number}_{position}"] = plain.numbers(series) if numbers else series
        code = re.sub(r"\b_(\d+)\b", rf"V{number}_\1", factor.code)
        codes[factor] = re.sub(r"^(C|as_factor)\(", "factor(", code).replace("as_numeric", "I")
    return variables, [":".join(codes[factor] for factor in term) for term in matrix.terms]


def ask(fit: ConstrainedFit, data: Any) -> Answer:
    _check_whole(fit)
    source, basis = fit._model.analysis.source, fit._model.analysis.basis
    check_room(basis.size**2, "a matrix of all pairs of rows")
    frame, rows = pd.DataFrame(index=source.frame.index), cast(Mask, source.taken)
    if fit._call.options.get("distance") != "precomputed":
        frame = plain.frame_of(data)
        if len(frame) == len(rows):
            order = all_positions(source.frame.index, frame.index, one_to_one=False)
            frame = frame[rows] if order is None else frame.iloc[order]
    response = _response(fit, data, frame, rows)
    variables, terms = _terms(fit._model, _explanatory(fit, frame, rows))
    matrix = basis.matrix
    outermost = [not any(map(term.is_within, matrix.terms)) for term in matrix.formula.terms]
    return {"loss": np.array(response.pop("loss"))} | call(
        _SCRIPT,
        "refit",
        fit._call.method,
        response,
        fit._call.options.get("correction") or "none",
        variables,
        terms,
        np.array(outermost),
        len(fit.eigenvalues),
        _permutations(basis.size) + 1,
    )


def compare(fit: ConstrainedFit, answer: Answer) -> Iterator[Comparison]:
    # The last dimension and the residual are differences between sums that may be far larger.
    parts = [answer["eigenvalues"][: len(fit.eigenvalues)].min(), answer.get("residual", np.inf)]
    loss = max(
        answer["loss"].item(),
        answer["vif"].max(),
        answer["total"].item() / np.abs(np.hstack(parts)).min(),
    )
    return allowing_for(loss, [*_compare_map(fit, answer), *_compare_tests(fit, answer)])


def _compare_map(fit: ConstrainedFit, answer: Answer) -> Iterator[Comparison]:
    vegan, dims = package(f"vegan::{fit._call.method}"), fit.rows.columns
    aligned = Aligned(fit.fitted_rows, answer["fitted_rows"], answer["eigenvalues"])
    yield from aligned.inertia(fit, vegan, answer["total"], vegan)
    for name in ("rows", "fitted_rows", *["columns"] * ("columns" in answer)):
        unit = 1.0 if name == "columns" else None
        yield aligned.points(name.replace("_", " "), vegan, getattr(fit, name), answer[name], unit)
    geometry = answer["rows"], answer["masses"], answer["spreads"]
    yield from aligned.measures("row", vegan, fit.tidy("rows"), *geometry, map_stands_in=True)
    for name, levels in (("arrows", False), ("centroids", True)):
        if name in answer:
            own = fit.explanatory[fit.explanatory["level"].notna() == levels][dims]
            yield aligned.points(name, vegan.derived, own, answer[name], None if levels else 1.0)
    yield Comparison("vif", package("vegan::vif.cca"), fit.vif.fillna(0), answer["vif"])
    for name in ("r2", "adjusted_r2"):
        if name in answer:
            yield Comparison(
                name, package("vegan::RsquareAdj"), fit.glance()[name], answer[name], unit=1.0
            )
    if "expected" in answer:
        expected = fit.predict()[fit.columns.index].to_numpy(dtype=float)
        ours, size = expected - expected.mean(axis=0), np.abs(answer["expected"]).max()
        yield Comparison(
            "expected table", package("vegan::predict.cca"), ours, answer["expected"], size=size
        )
    if "residual" in answer:
        ours = fit.residual.eigenvalues["eigenvalue"][:1]
        yield Comparison("first residual eigenvalue", vegan, ours, answer["residual"])


def _compare_tests(fit: ConstrainedFit, answer: Answer) -> Iterator[Comparison]:
    analysis, anova = fit._model.analysis, package("vegan::anova.cca")
    orders = _permutations(analysis.basis.size)
    for name, by in _TESTS.items():
        if f"{name}_f" not in answer:
            continue
        with silenced():
            table = fit.anova(by, permutations=orders)[:-2].query("df > 0")
            lines = tested(analysis.basis, by, Scheme(len(orders), 0, given=orders)).values()
        observed = anova.derived if by == "axis" else anova
        yield Comparison(f"{name}: df", observed, table["df"], answer[f"{name}_df"])
        yield Comparison(
            f"{name}: pseudo-F", observed, table["pseudo_f"], answer[f"{name}_f"], unit=1.0
        )
        reference = _BY_AXIS if by == "axis" else anova if answer["by_vegan"] else _OLDER
        permuted = np.ravel([line.pseudo_f[1:] for line in lines if line.df])
        theirs = answer[f"{name}_permuted"].ravel(order="F")
        yield Comparison(f"{name}: permuted pseudo-F", reference, permuted, theirs, unit=1.0)
        yield compare_p_values(f"{name}: p-value", reference, table["p_value"], answer[f"{name}_p"])


def _axes(model: ConstrainedModel, prefix: str) -> dict[str, Any]:
    """Return a model as vegan holds it, with unit eigenvectors."""
    response, values = model.analysis.response, model.axes.values
    names, roots = [f"{prefix}{k + 1}" for k in range(len(values))], np.sqrt(values)

    def labelled(points: Floats, labels: Any) -> Labelled:
        return Labelled(points, labels, names)

    found = {
        "eig": Labelled(model.spectrum.kept, names),
        "u": labelled(model.fitted_rows / roots, model.source.index),
        "wa": labelled(model.row_map.coordinates / roots, model.source.index),
    }
    if part := model.parts()["columns"]():
        unit = (
            roots
            if isinstance(response, CountResponse)
            else np.linalg.norm(part.coordinates, axis=0)
        )
        found["v"] = labelled(part.coordinates / unit, part.keys)
    if model.is_residual:
        return found
    basis, levels = model.analysis.basis, model.explanatory.dropna(subset="level")
    # vegan draws no arrow whose name is that of a centroid: its variable's and its level's.
    shown = basis.kept & ~basis.matrix.is_condition
    columns = [re.sub(r"\[(.*)\]$", r"\1", name) for name in np.array(basis.matrix.names)[shown]]
    found["biplot"] = labelled(basis.correlations(model.axes.vectors)[shown], columns)
    if len(levels):
        labels = [
            text(a) + text(b) for a, b in zip(levels["variable"], levels["level"], strict=True)
        ]
        found["centroids"] = labelled(levels.iloc[:, 2:].to_numpy() / roots, labels)
    return found


def to_r(fit: ConstrainedFit) -> Any:
    """Return vegan's class of the method, with every constrained axis and some residual ones."""
    _check_whole(fit)
    model, method = fit._model, fit._call.method
    basis, response = model.analysis.basis, model.analysis.response
    whole = ConstrainedModel.of(model.title, model.analysis, None, Notes())
    residual = model.residual(None if basis.size <= 500 else max(2, model.n_components))
    sums = np.array([basis.conditioned, basis.explained, basis.residual]) / response.divisor
    inertias = fit.variables.dropna(subset="metric")["inertia"].to_numpy()
    return call_native(
        _SCRIPT,
        "as_vegan",
        method,
        _axes(whole, _PREFIXES[method][0]),
        residual and _axes(residual, _PREFIXES[method][1]),
        sums,
        np.array([basis.given, basis.rank]),
        model.row_map.weights,
        response.masses if isinstance(response, CountResponse) else np.sqrt(inertias),
        response.counts.total if isinstance(response, CountResponse) else None,
    )
