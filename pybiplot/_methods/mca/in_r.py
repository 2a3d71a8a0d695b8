"""MCA is repeated in R by ca::mjca, by ca::ca where that cannot take the data, or by FactoMineR."""

from collections import Counter
from collections.abc import Iterator
from itertools import compress
from pathlib import Path
from typing import Any

import numpy as np

from pybiplot._arrays import Floats, all_whole, ratio
from pybiplot._errors import DataError
from pybiplot._methods.mca.call import MCAFit
from pybiplot._methods.mca.model import MCAModel
from pybiplot._r.aligned import Aligned, active_rows, by_dimension
from pybiplot._r.compare import TOLERANCE, Answer, Comparison, formula, package
from pybiplot._r.convert import Labelled, text, texts
from pybiplot._r.data import check_room, given_table, numbered
from pybiplot._r.session import call, call_native, package_versions

SCRIPT = Path(__file__).with_suffix(".R")
_JOINT_TOLERANCE = 1e-6  # both sides iterate, and stop a little short of the limit
_DEFINITION = formula("Greenacre's definition")
_LAMBDA = {"burt": "Burt", "benzecri": "adjusted", "joint": "JCA"}


def packages(fit: MCAFit) -> tuple[str, ...]:
    return ("ca", "FactoMineR") if _is_specific(fit) else ("ca",)


def _is_specific(fit: MCAFit) -> bool:
    return bool(fit._model.column_map.passive) and fit._model.variant == "indicator"


def ask(fit: MCAFit, data: Any) -> Answer:
    given, levels, variant = given_table(fit, data), fit.levels, fit._call.options["variant"]
    weights, numeric = given.weights, set(fit.columns.index)
    # The levels that shape the map get the first codes, and the passive ones the next.
    extra = fit._part("levels").supplementary
    shaping, ranked = levels[~extra], levels.iloc[np.argsort(extra, kind="stable")]
    codes = {name: given.level_codes(name, ranked) for name in given.columns if name not in numeric}
    active = [codes[name] for name in given.active]
    plain = all_whole(weights) and not np.isnan(active).any()
    if not plain and variant != "indicator":
        raise DataError(
            f'R has no counterpart of the variant "{variant}" with fractional row weights or '
            'missing="center": ca::mjca takes neither. The variant "indicator" can be checked.'
        )
    if (joint := fit._model.solution.joint) and not joint.converged:
        raise DataError("This joint fit did not converge, so R would stop at some other point.")
    width = sum(len(np.unique(column)) for column in active)
    check_room(max(weights.sum() if plain else len(weights), width) * width, "the indicator matrix")
    shown, aside = Counter(shaping["variable"]), Counter(levels["variable"][extra])
    return call(
        SCRIPT,
        "refit",
        numbered(active),
        weights,
        variant,
        len(fit.eigenvalues),
        [shown[name] if _is_subset(fit) else np.inf for name in given.active],
        plain,
        _is_specific(fit),
        numbered(codes[name] for name in aside),
        numbered(shown[name] + 1.0 + np.arange(count) for name, count in aside.items()),
        numbered(given.scores([name])[:, 0] for name in given.columns if name in numeric),
    )


def _is_subset(fit: MCAFit) -> bool:
    return any(fit._call.options[name] is not None for name in ("subset", "exclude"))


def gaps(fit: MCAFit, answer: Answer) -> list[str]:
    extra = fit.tidy("variables")["supplementary"].any()
    passive = ["cos2 of passive levels"] if fit._model.column_map.passive else []
    return ["cos2 and eta2 of supplementary columns", *passive] if extra else passive


def compare(fit: MCAFit, answer: Answer) -> Iterator[Comparison]:
    variant, is_subset = fit._call.options["variant"], _is_subset(fit)
    otherwise = package("ca::ca").derived if variant == "indicator" else _DEFINITION
    reference = package("ca::mjca") if answer["plain"] else otherwise
    mended, derived = reference.derived_if(is_subset), reference.derived
    if answer.get("specific"):
        reference = mended = package("FactoMineR::MCA")
        derived = reference.derived
    tolerance = _JOINT_TOLERANCE if variant == "joint" else TOLERANCE
    tidy, dims, active = fit.tidy("levels"), fit.rows.columns, active_rows(fit)
    extra = by_dimension(tidy, "supplementary")[:, 0] > 0
    points, levels, rows = fit.levels[dims], answer["levels"], answer["rows"]
    aligned = Aligned(points[~extra], levels, answer["eigenvalues"], tolerance)
    of_total = mended.derived_if(variant == "benzecri" or "specific" in answer)
    yield from aligned.inertia(fit, mended, answer.get("total"), of_total)
    if "quality" in answer:
        yield Comparison(
            "quality", reference, fit.glance()["quality"], answer["quality"], tolerance
        ).covering("glance quality")
    yield aligned.points("rows", mended, fit.rows[active], rows)
    geometry = rows, answer["weights"], answer["spreads"]
    yield from aligned.measures("row", derived, fit.tidy("rows"), *geometry, chosen=active)
    yield aligned.points("levels", reference, points[~extra], levels)

    for name, column in (("contributions", "contribution"), ("cos2", "cos2")):
        ours = by_dimension(tidy, column)[~extra]
        own = f"level_{name}" in answer
        theirs = answer[f"level_{name}" if own else f"defined_{name}"]
        if name == "cos2" and "computed" in answer and len(ours) == len(theirs):
            # Where mjca has put a constant in place of a level's cos², the definition stands in.
            own = answer["computed"].all()
            theirs = np.where(answer["computed"][:, None], theirs, answer["defined_cos2"])
        source = reference if own else _DEFINITION
        yield aligned.squares(f"level {name}", source, ours, theirs, levels)
    variables = fit.tidy("variables")
    yield from aligned.tidy_shares(
        "variable", _DEFINITION, variables[~variables["supplementary"]], answer
    )
    if "eta2" in answer:
        flags = by_dimension(variables, "supplementary")[:, 0] > 0
        yield from aligned.shares("eta2", derived, fit.eta2[~flags], answer["eta2"])
    if "means" in answer:
        yield aligned.points("supplementary levels", derived, points[extra], answer["means"])
    if "correlations" in answer:
        theirs = answer["correlations"]
        yield aligned.points(
            "supplementary correlations", derived, fit.columns, theirs, unit=1.0
        ).covering("columns")


def _joint_measures(model: MCAModel) -> tuple[Floats, Floats]:
    """Return the active levels' cos² and contributions in the map, less their own tables."""
    assert model.solution.joint is not None
    own = model.solution.joint.within
    shown = model.spectrum.kept @ model.solution.vectors**2 - own
    return ratio(shown, model.solution.inertias - own), shown / shown.sum()


def to_r(fit: MCAFit) -> Any:
    package_versions(("ca",))
    model, joint = fit._model, fit._model.solution.joint
    rows, levels = fit._part("rows"), fit._part("levels")
    supplementary, found = levels.supplementary, model.spectrum.found
    row_masses = model.row_map.weights / model.row_map.table.total
    distances = model.row_map.squared_distances()
    masses, inertias = (each[model.features(quantity=False)] for each in model.burt.geometry[1:])
    row_measures, measures = fit._part("rows").measure(), fit._part("levels").measure()
    cos2, contributions = measures.cos2, measures.contribution
    if joint:
        cos2, contributions = cos2.sum(axis=1), contributions.sum(axis=1)
        cos2[~supplementary], contributions[~supplementary] = _joint_measures(model)
    sizes = model.by_variable(model.burt.listed * (model.residuals.counts > 0)).astype(int)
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
