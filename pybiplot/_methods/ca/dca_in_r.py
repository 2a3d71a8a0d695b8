"""Detrended correspondence analysis is repeated in R by vegan::decorana."""

from collections.abc import Iterator
from itertools import takewhile
from typing import Any

import numpy as np

from pybiplot._arrays import Floats
from pybiplot._methods.ca.dca import DCAFit
from pybiplot._methods.ca.in_r import SCRIPT, check_size, counts_of, named
from pybiplot._methods.ca.points import SIDES
from pybiplot._r.compare import Answer, Comparison, package
from pybiplot._r.session import call

_REFERENCE = package("vegan::decorana")
# decorana stops at a residual of 5e-6, which leaves an axis wrong by that over the gap to the next
# eigenvalue. That can move a row into another segment, and so change the later axes by far more.
# An axis is allowed three times what decorana itself moves from another start, within these bounds.
_LEAST, _MOST = 1e-4, 0.05


def packages(fit: DCAFit) -> tuple[str, ...]:
    return ("vegan",)


def ask(fit: DCAFit, data: object) -> Answer:
    check_size(fit)
    cells = counts_of(fit, data)
    extra = named(fit._call.options["supplementary_rows"], fit._model.table.rows.labels)
    cells = cells[:, ~extra @ cells > 0]
    filled = cells.any(axis=1)
    answer: Answer = call(SCRIPT, "with_decorana", cells[filled], extra[filled], len(fit.spectrum))
    return answer


def _tolerances(answer: Answer) -> list[float]:
    """Return those of the leading axes on which decorana agrees with itself."""
    allowed = np.maximum(3 * np.atleast_1d(answer["drift"]), _LEAST)
    return list(takewhile(lambda own: own <= _MOST, allowed.tolist()))


def compare(fit: DCAFit, answer: Answer) -> Iterator[Comparison]:
    yield Comparison("total inertia", _REFERENCE, fit.total_inertia, answer["total"])
    for dim, tolerance in enumerate(_tolerances(answer)):
        for noun, member, ours, theirs in _of_axis(fit, answer, dim):
            squared = noun.endswith("contributions")  # which doubles an error
            how = _REFERENCE.derived_if(squared), ours, theirs, tolerance * (2 if squared else 1)
            found = Comparison(f"DCA{dim + 1} {noun}", *how, size=np.abs(theirs).max())
            yield found.covering(member)


def _of_axis(fit: DCAFit, answer: Answer, dim: int) -> Iterator[tuple[str, str, Any, Any]]:
    """Yield each quantity's name, the member that has it, our numbers and R's."""

    def own(numbers: Any) -> Floats:
        return np.reshape(np.asarray(numbers), (-1, len(fit.spectrum)))[:, dim]

    values = own(fit.eigenvalues["eigenvalue"])
    yield "eigenvalue", "eigenvalues eigenvalue", values, own(answer["eigenvalues"])
    yield "length", "axis lengths", own(fit.axis_lengths), own(answer["lengths"])
    ours, theirs = own(fit.rows), own(answer["rows"])
    sign = np.sign(ours @ theirs) if len(ours) == len(theirs) else 1
    for part in SIDES:
        yield part, part, own(getattr(fit, part)), sign * own(answer[part])
        moments = answer[f"{part}_totals"] * own(answer[part]) ** 2
        shares = own(fit.tidy(part)["contribution"]), moments / moments.sum()
        yield f"{part[:-1]} contributions", f"tidy {part} contribution", *shares


def gaps(fit: DCAFit, answer: Answer) -> list[str]:
    unsettled = range(len(_tolerances(answer)) + 1, len(fit.spectrum) + 1)
    return [f"DCA{dim}, which in decorana depends on the columns' order" for dim in unsettled]
