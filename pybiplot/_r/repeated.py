"""Where R's function takes no row weights, it is given the rows repeated."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from pybiplot._arrays import Integers
from pybiplot._design.per_row import named_columns
from pybiplot._design.permutations import Permutations
from pybiplot._design.weights import are_whole
from pybiplot._errors import DataError, silenced
from pybiplot._frames.matrices.square import read_square
from pybiplot._r import plain
from pybiplot._r.aligned import Aligned
from pybiplot._r.compare import Answer, Comparison, formula
from pybiplot._r.coverage import Copy, Numbers, covered, with_copies
from pybiplot._r.data import check_room

_REPEATED = formula("the rows repeated")
_BY_ROW = re.compile("rows|residual$|(centroid|median) distances|permuted")


def repeated(fit: Any, data: Any) -> tuple[Any, Any, Integers]:
    """Return the unweighted fit of the repeated rows, those data, and each one's row on the map."""
    call, source, weights = fit._call.explicit, fit._model.source, fit._model.row_map.weights
    if not are_whole(weights):
        raise DataError(f"R has no counterpart of {call.method} with fractional row weights.")
    check_room(weights.sum() ** 2, "a matrix of all pairs of repeated rows")
    cases = np.repeat(np.arange(len(weights)), np.rint(weights).astype(np.intp))
    rows, options = source.input_positions[cases], dict(call.options)

    def of_cases(spec: Any) -> Any:
        return None if spec is None else source.lookup(spec, "").iloc[cases].reset_index(drop=True)

    with silenced():
        if options.get("distance") == "precomputed":
            table = read_square(data).values[np.ix_(rows, rows)]
        else:
            frame = plain.frame_of(data)
            used = set(fit.variables.dropna(subset="metric")["variable"])
            used -= set(named_columns(frame, options["row_weights"]))
            table = frame.iloc[rows, [name in used for name in frame]].reset_index(drop=True)
        options |= {k: of_cases(options[k]) for k in ("groups", "strata", "plots") if k in options}
        if isinstance(design := options.get("permutations"), Permutations):
            blocks = {name: of_cases(getattr(design, name)) for name in ("strata", "plots")}
            options["permutations"] = replace(design, **blocks)
        if "explanatory" in options:
            options["explanatory"] = pd.DataFrame(
                {n: of_cases(n) for n in source.beside[0].columns}
            )
        twin = replace(call, options=options | {"row_weights": None}, steps=()).repeat(table, {})
    return twin, table, cases


def compare_weighted(fit: Any, cases: Integers, answer: Answer) -> Iterator[Comparison]:
    """Yield the weighted fit's own map beside R's of the repeated rows."""
    rows, values = fit.rows.iloc[cases], fit.eigenvalues["eigenvalue"]
    theirs = answer["eigenvalues"][: len(values)]
    found = Comparison("weighted eigenvalues", _REPEATED, values, theirs)
    yield found.covering("eigenvalues eigenvalue")
    aligned = Aligned(rows, answer["rows"], answer["eigenvalues"])
    yield aligned.points("weighted rows", _REPEATED, rows, answer["rows"]).covering("rows")


def through_twin(
    comparisons: Iterable[Comparison], ours: dict[str, Numbers], twins: dict[str, Numbers]
) -> list[Comparison]:
    """Return the twin's comparisons, as checks of those of our numbers that must equal its own."""
    found = list(comparisons)
    seen = covered(found)
    shared = [n for n in ours if n in seen and n in twins and not _BY_ROW.search(n)]
    # The two fits may face different ways.
    copies = [Copy(n, n, np.abs(ours[n].values), np.abs(twins[n].values)) for n in shared]
    return [own.covering(*covered([own]) & set(shared)) for own in with_copies(found, copies)]
