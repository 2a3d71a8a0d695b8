"""MCA is repeated in R by ca::mjca, or by ca::ca where that cannot take the data."""

from collections.abc import Iterator
from itertools import compress
from pathlib import Path
from typing import Any

import numpy as np

from pybiplot._arrays import Floats, ratio
from pybiplot._errors import DataError
from pybiplot._methods.mca.call import MCAFit
from pybiplot._methods.mca.model import MCAModel
from pybiplot._r.compare import TOLERANCE, Answer, Comparison, alignment, turned_squares
from pybiplot._r.convert import Labelled, text, texts
from pybiplot._r.data import as_numbers, check_room, fitted_rows, table_of
from pybiplot._r.session import call, call_native, package_versions

SCRIPT = Path(__file__).with_suffix(".R")
_JOINT_TOLERANCE = 1e-6  # both sides iterate, and stop a little short of the limit
_LAMBDA = {"burt": "Burt", "benzecri": "adjusted", "joint": "JCA"}


def packages(fit: MCAFit) -> tuple[str, ...]:
    return ("ca",)


def _suits_mjca(model: MCAModel) -> bool:
    weights, active = model.row_map.table.weights, model.row_map.table.active
    return bool((weights == np.rint(weights)).all()) and not any(c.n_missing for c in active)


def ask(fit: MCAFit, data: Any) -> Answer:
    model, table = fit._model, table_of(fit)
    plain = _suits_mjca(model)
    if not plain and model.variant != "indicator":
        raise DataError(
            f'R has no counterpart of the variant "{model.variant}" with fractional row weights or '
            'missing="center": ca::mjca takes neither. The variant "indicator" can be checked.'
        )
    if model.solution.joint and not model.solution.joint.converged:
        raise DataError("This joint fit did not converge, so R would stop at some other point.")
    frame, weights = fitted_rows(fit, data)
    levels = model.residuals.size
    check_room(max(weights.sum() if plain else len(frame), levels) * levels, "the indicator matrix")
    return call(
        SCRIPT,
        "refit",
        as_numbers(frame, table.active),
        weights,
        model.variant,
        model.n_components,
        None if model.burt.shown.all() else model.burt.chosen + 1,
        plain,
        as_numbers(frame, [column for column in table.supplementary if not column.is_quantity]),
        as_numbers(frame, [column for column in table.supplementary if column.is_quantity]),
    )


def _joint_measures(model: MCAModel) -> tuple[Floats, Floats]:
    """Return the active levels' cos² and contributions in the map, less their own tables."""
    assert model.solution.joint is not None
    own = model.solution.joint.within
    shown = model.spectrum.kept @ model.solution.vectors**2 - own
    return ratio(shown, model.solution.inertias - own), shown / shown.sum()


def compare(fit: MCAFit, answer: Answer) -> Iterator[Comparison]:
    model = fit._model
    reference = "ca::mjca" if _suits_mjca(model) else "ca::ca"
    tolerance = _JOINT_TOLERANCE if model.solution.joint else TOLERANCE

    def beside(quantity: str, ours: Any, theirs: Any) -> Comparison:
        return Comparison(quantity, reference, ours, theirs, tolerance)

    levels, values = fit._part("levels"), answer["eigenvalues"]
    supplementary = levels.supplementary
    on_map = {"rows": table_of(fit).fitted, "levels": ~supplementary}
    turn = alignment(levels.coordinates[~supplementary], answer["levels"], values)
    yield beside("eigenvalues", model.spectrum.kept, values[: model.n_components])
    if "total" in answer:
        yield beside("total inertia", fit.total_inertia, answer["total"])
    if "quality" in answer:
        yield beside("quality", model.quality, answer["quality"])
    for part, kept in on_map.items():
        yield beside(part, fit._part(part).coordinates[kept], answer[part] @ turn)
        measures = fit._part(part).measure()
        for name, ours in (("contributions", measures.contribution), ("cos2", measures.cos2)):
            if (key := f"{part[:-1]}_{name}") not in answer:
                continue
            ours, theirs = ours[kept], turned_squares(answer[key], answer[part], turn)
            if name == "cos2" and "computed" in answer and ours.shape == theirs.shape:
                ours, theirs = (side[answer["computed"] > 0] for side in (ours, theirs))
            yield beside(key.replace("_", " "), ours, theirs)
    if model.solution.joint:
        cos2, contributions = _joint_measures(model)
        yield beside("level cos2", cos2, answer["joint_cos2"])
        yield beside("level contributions", contributions, answer["joint_contributions"])
    if supplementary.any():
        ours = levels.coordinates[supplementary]
        yield beside("supplementary levels", ours, answer["means"] @ turn)
    if len(fit.columns):
        yield beside("supplementary correlations", fit.columns, answer["correlations"] @ turn)


def to_r(fit: MCAFit) -> Any:
    package_versions(packages(fit))
    model, joint = fit._model, fit._model.solution.joint
    rows, levels = fit._part("rows"), fit._part("levels")
    supplementary, found = levels.supplementary, model.spectrum.found
    row_masses = model.row_map.weights / table_of(fit).total
    distances = model.row_map.squared_distances()
    masses, inertias = (each[model.features(quantity=False)] for each in model.burt.geometry[1:])
    row_measures, measures = fit._part("rows").measure(), fit._part("levels").measure()
    cos2, contributions = measures.cos2, measures.contribution
    if joint:
        cos2, contributions = cos2.sum(axis=1), contributions.sum(axis=1)
        cos2[~supplementary], contributions[~supplementary] = _joint_measures(model)
    sizes = model.by_variable(model.burt.shown * (model.residuals.counts > 0)).astype(int)
    names = list(compress(texts(model.spans), sizes))
    roots = np.sqrt(model.spectrum.kept)
    parts = {
        "sv": np.sqrt(found),
        "lambda": _LAMBDA.get(model.variant, model.variant),
        "inertia.e": found * (np.nan if joint else 1 / fit.total_inertia),
        "inertia.t": fit.total_inertia,
        "inertia.et": model.quality if joint else np.nan if model.variant == "adjusted" else 1.0,
        "levels.n": Labelled(sizes[sizes > 0], names),
        "nd": model.n_components,
        "nd.max": model.n_components,
        "rownames": texts(rows.keys),
        "rowmass": row_masses,
        "rowdist": np.sqrt(distances),
        "rowinertia": row_masses * distances,
        "rowcoord": rows.coordinates / roots,
        "rowpcoord": rows.coordinates,
        "rowctr": row_measures.contribution,
        "rowcor": row_measures.cos2,
        "colnames": names,
        "colmass": masses,
        "coldist": np.sqrt(inertias / masses),
        "colinertia": inertias,
        "colcoord": levels.coordinates / roots,
        "colpcoord": levels.coordinates,
        "colctr": contributions,
        "colcor": cos2,
        # R reads only the trace: the inertia of the columns' own tables in the joint variant.
        "subinertia": np.array([[joint.within.sum() if joint else np.nan]]),
    }
    return call_native(
        SCRIPT,
        "as_mjca",
        parts,
        [name for name, size in zip(names, sizes[sizes > 0], strict=True) for _ in range(size)],
        [text(level) for level in levels.keys["level"]],
        supplementary,
        joint and joint.steps,
        joint and joint.change,
    )
