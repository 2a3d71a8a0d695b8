"""R is asked once about a result, and its answer is then set beside the result's numbers."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import pandas as pd

from pybiplot._arrays import Integers
from pybiplot._errors import DataError
from pybiplot._frames.dask.partitions import is_dask
from pybiplot._methods.table import METHODS
from pybiplot._ordination import Ordination
from pybiplot._r import description
from pybiplot._r.aligned import active_rows
from pybiplot._r.compare import Answer, Comparison, Counterpart, allowing_for
from pybiplot._r.copies import copies, placed_again
from pybiplot._r.coverage import covered, not_compared, public_numbers, with_copies
from pybiplot._r.repeated import compare_weighted, repeated, through_twin
from pybiplot._r.session import package_versions
from pybiplot._results.kept_call import KeptCall, kept_call
from pybiplot._tools.cluster.result import Clusters
from pybiplot._tools.coinertia.result import Coinertia
from pybiplot._tools.procrustes import Procrustes
from pybiplot._tools.profile.result import Profile
from pybiplot.r._counterparts import (
    clusters,
    coinertia,
    dbmem,
    envfit,
    group_tests,
    mantel,
    permanova,
    procrustes,
    profile,
    varpart,
)

_MODULES: dict[str, Any] = {
    own.__name__.rpartition(".")[2]: own
    for own in (clusters, coinertia, dbmem, envfit, mantel, permanova, procrustes, profile, varpart)
} | group_tests.TOOLS
_CALLS = {
    Clusters: KeptCall("clusters", ["fit"], {}),
    Coinertia: KeptCall("coinertia", ["a", "b"], {}),
    Profile: KeptCall("profile", ["data"], {}),
    Procrustes: KeptCall("procrustes", ["a", "b"], {}),
}
Verdict = tuple[list[Comparison], list[str]]  # what was compared, and what was not


def counterpart(fit: Ordination) -> Counterpart:
    if not isinstance(fit, Ordination):
        raise DataError(f"fit must be a pybiplot fit; got {type(fit).__name__}.")
    if is_dask(fit.rows):
        raise DataError("R works in memory. Fit a sample of the Dask frame, and pass that fit.")
    if (module := METHODS[fit._call.method].counterpart) is None:
        raise DataError(f"R has no counterpart of a {fit._call.method} fit.")
    return module


def asked(result: Any, data: Any) -> "FitCheck | ToolCheck":
    return (
        FitCheck.of(result, data) if isinstance(result, Ordination) else ToolCheck.of(result, data)
    )


def _gaps(module: Any, result: Any, answer: Answer) -> list[str]:
    return list(module.gaps(result, answer)) if hasattr(module, "gaps") else []


@dataclass(frozen=True, eq=False)
class FitCheck:
    """It holds R's answers about a fit. Where R takes no weights, they are about a `twin`."""

    data: Any
    answer: Answer
    described: Answer
    twin: Any = None  # the fit of the rows repeated
    cases: Integers | None = None  # and each one's row

    @classmethod
    def of(cls, fit: Ordination, data: Any) -> "FitCheck":
        module, table = counterpart(fit), fit._call.explicit.prepared(data)
        package_versions(module.packages(fit))
        twin, own, cases = None, table, None
        is_weighted = fit._call.options.get("row_weights") is not None
        if is_weighted and getattr(module, "REPEATS_ROWS", False):
            twin, own, cases = repeated(fit, table)
        answer = module.ask(fit if twin is None else twin, own)
        return cls(fit._call.prepared(data), answer, description.ask(fit, table), twin, cases)

    def verdict(self, fit: Any) -> Verdict:
        module, numbers = counterpart(fit), public_numbers(fit)
        found = list(module.compare(fit if self.twin is None else self.twin, self.answer))
        if self.cases is not None:
            found = through_twin(found, numbers, public_numbers(self.twin))
            found += compare_weighted(fit, self.cases, self.answer)
            if hasattr(module, "compare_tests"):
                for own in module.compare_tests(fit, self.answer):
                    renamed = replace(own, quantity=f"weighted {own.quantity}")
                    found.append(renamed.covering(*covered([own])))
        found += allowing_for(self.answer.get("loss", 1), description.compare(fit, self.described))
        found = with_copies(found, [*copies(fit, numbers), *placed_again(fit, self.data)])
        gaps = not_compared(fit, numbers, found) + _gaps(module, fit, self.answer)
        if fit._model.counts is None and not active_rows(fit).all():
            gaps.append("the rows of weight 0")
        return found, gaps


@dataclass(frozen=True, eq=False)
class ToolCheck:
    """It holds R's answer about a tool's result, and about any fit whose table was passed."""

    module: Any
    answer: Answer
    maps: list[Comparison]

    @classmethod
    def of(cls, result: Any, data: Any) -> "ToolCheck":
        module, arguments = tool_call(result, data)
        package_versions(module.PACKAGES)
        fits = {}
        if isinstance(result, Clusters):
            fits = {"fit": result._view.fit}
        elif isinstance(result, Coinertia):
            fits = {name: own.view.fit for name, own in zip("ab", result._tables, strict=True)}
        maps = [own for name, fit in fits.items() for own in _of_map(name, fit, arguments[name])]
        return cls(module, module.ask(result, arguments), maps)

    def verdict(self, result: Any) -> Verdict:
        numbers = public_numbers(result)
        found = with_copies(self.module.compare(result, self.answer), copies(result, numbers))
        gaps = not_compared(result, numbers, found) + _gaps(self.module, result, self.answer)
        return self.maps + found, gaps


def _of_map(name: str, fit: Ordination, given: Any) -> Iterator[Comparison]:
    """Yield the comparisons of the rows that a tool started from, if it was `given` their table."""
    if isinstance(given, Ordination):
        return
    try:
        found = FitCheck.of(fit, given).verdict(fit)[0]
    except DataError as error:
        raise DataError(f"{error} To take the map as given, pass its fit instead.") from None
    for own in found:
        if covered([own]) & {"rows", "eigenvalues eigenvalue"}:
            yield replace(own, quantity=f"{name}: {own.quantity}", covers=())


def tool_call(result: Any, data: Any) -> tuple[Any, dict[str, Any]]:
    """Return the module that repeats a tool in R, and the arguments of the tool's call."""
    call = kept_call(result) if isinstance(result, pd.DataFrame) else _CALLS.get(type(result))
    if call is None:
        raise DataError(
            "result must be a pybiplot fit, clusters, a profile, a co-inertia or Procrustes "
            "result, or the frame of varpart, dbmem or of a test such as permanova; got "
            f"{type(result).__name__}. A fit's own tests, such as anova, are checked with the fit."
        )
    given = data if isinstance(data, tuple) else (data,)
    names = call.inputs
    if len(given) != len(names):
        names = [name for name in names if name not in call.arguments]
    if len(given) != len(names):
        wanted = f"the tuple ({', '.join(names)})" if len(names) > 1 else f"just {names[0]}"
        raise DataError(f"To check this result of {call.tool}, pass what its call took: {wanted}.")
    return _MODULES[call.tool], call.arguments | dict(zip(names, given, strict=True))
