"""Every case, and R's recorded answer to each."""

import importlib
import json
import pkgutil
from pathlib import Path
from typing import Any

import numpy as np

from pybiplot._r.compare import Answer
from pybiplot._r.session import package_versions
from r_reference import cases
from r_reference.case import Case

_RECORDED = Path(__file__).with_name("recorded")


def all_cases() -> list[Case]:
    modules = (f"{cases.__name__}.{module.name}" for module in pkgutil.iter_modules(cases.__path__))
    return [case for module in modules for case in importlib.import_module(module).CASES]


def record(case: Case) -> None:
    """Ask R, and store its answer with the versions that gave it."""
    versions = package_versions(case.packages)
    lines = [f' "{name}": {json.dumps(_rounded(value))}' for name, value in case.ask().items()]
    answer = ",\n".join(lines)
    text = f'{{"versions": {json.dumps(versions)},\n"answer": {{\n{answer}\n}}}}\n'
    (_RECORDED / f"{case.name}.json").write_text(text, encoding="utf-8")


def _rounded(value: Any) -> Any:
    """To 13 digits, which is plenty, and leaves out most of what differs between machines."""
    return np.vectorize(lambda x: float(f"{x:.13g}"), otypes=[float])(value).tolist()


def recorded(case: Case) -> tuple[Answer, dict[str, str]]:
    """R's answer, and the versions that gave it."""
    stored = json.loads((_RECORDED / f"{case.name}.json").read_text(encoding="utf-8"))
    answer = {name: np.array(value, dtype=float) for name, value in stored["answer"].items()}
    return answer, stored["versions"]
