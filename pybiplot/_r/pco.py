"""Principal coordinates in R: vegan::wcmdscale."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

from pybiplot._arrays import Floats
from pybiplot._r.compare import Answer, Comparison, alignment
from pybiplot._r.convert import Labelled
from pybiplot._r.session import call_native, package_versions

SCRIPT = Path(__file__).with_suffix(".R")
REFERENCE = "vegan::wcmdscale"


def packages(fit: Any) -> tuple[str, ...]:
    return ("vegan",)


def compare_map(model: Any, rows: Floats, answer: Answer) -> Iterator[Comparison]:
    values, found, total = answer["eigenvalues"], model.spectrum.found, answer["total"]
    turn = alignment(rows, answer["rows"], values)
    yield Comparison("eigenvalues", REFERENCE, model.spectrum.kept, values[: model.n_components])
    yield Comparison("total inertia", REFERENCE, model.spectrum.total, total)
    yield Comparison("rows", REFERENCE, rows, answer["rows"] @ turn)
    if len(found) >= len(rows):
        ours = found[found < 0].sum() / model.spectrum.total
        yield Comparison("negative share", REFERENCE, ours, answer["negative"] / total)


def labelled_rows(fit: Any, prefix: str) -> Labelled:
    rows = fit._part("rows")
    dims = [f"{prefix}{dim + 1}" for dim in range(fit._model.n_components)]
    return Labelled(rows.coordinates, rows.keys, dims)


def as_wcmdscale(fit: Any, weights: Floats, correction: str | None, constant: float) -> Any:
    package_versions(["vegan"])
    spectrum = fit._model.spectrum
    given = (spectrum.found, spectrum.total, weights, correction or "none", constant)
    return call_native(SCRIPT, "as_wcmdscale", labelled_rows(fit, "Dim"), *given)
