"""A binary map is repeated in R by ade4::dist.binary, with cmdscale or by least stress."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from pybiplot._methods.binary.call import BinaryFit
from pybiplot._metrics.rows.coefficients import SIMILARITIES
from pybiplot._r import mds
from pybiplot._r.compare import Answer, Comparison, alignment
from pybiplot._r.data import check_room, fitted_rows
from pybiplot._r.session import call

_SCRIPT = Path(__file__).with_suffix(".R")


def _method(fit: BinaryFit) -> int:
    """Return the coefficient's number in dist.binary, or 0 for "hamming", which it lacks."""
    return ["hamming", *SIMILARITIES].index(fit._call.options["coefficient"])


def packages(fit: BinaryFit) -> tuple[str, ...]:
    own = ("ade4",) if _method(fit) else ()
    return (*own, *mds.packages(fit)) if fit._model.mds else own


def ask(fit: BinaryFit, data: Any) -> Answer:
    model = fit._model
    frame, _ = fitted_rows(fit, data, model.data.table)
    check_room(len(frame) ** 2, "the matrix of distances")
    cells = np.column_stack(model.data.encode(frame).values)
    if model.mds:
        matrix = call(_SCRIPT, "row_distances", cells, _method(fit))["distances"]
        return mds.ask_stress(model.mds, matrix)
    return call(_SCRIPT, "binary_map", cells, _method(fit), model.n_components)


def compare(fit: BinaryFit, answer: Answer) -> Iterator[Comparison]:
    if fit._model.mds:
        return mds.compare(fit, answer)
    reference = "ade4::dist.binary + cmdscale" if _method(fit) else "stats::dist + cmdscale"
    rows, poles, values = fit.rows, fit.poles, fit.eigenvalues["eigenvalue"]
    turn = alignment(rows, answer["rows"], answer["eigenvalues"])
    placed = answer["poles"] @ turn
    pairs = {
        "eigenvalues": (values, answer["eigenvalues"][: len(values)]),
        "total inertia": (fit.total_inertia, answer["total"]),
        "rows": (rows, answer["rows"] @ turn),
        "presences": (fit.presences, answer["presences"]),
        "poles": (poles[rows.columns], placed),
        "poles' squared residuals": (
            poles["squared_residual"],
            answer["pole_spreads"] - (placed**2).sum(axis=1),
        ),
    }
    return (Comparison(quantity, reference, *pair) for quantity, pair in pairs.items())
