"""Write the manual's table of what each method takes, from the methods' own declarations.

Usage: python -m scripts.methods_table
"""

import inspect
from pathlib import Path

from pybiplot._methods.table import METHODS, SHARED_OPTIONS, TOOLS, Method
from r_reference.table import rewrite

PAGE = Path(__file__).parents[1] / "docs" / "choosing.md"
_ABILITIES = (*SHARED_OPTIONS, *TOOLS)


def _rules(method: Method) -> str:
    default = inspect.signature(method.function).parameters["missing"].default
    return ", ".join(f"**{rule}**" if rule == default else rule for rule in method.missing_rules)


def _markdown(header: list[str], rows: list[list[str]]) -> str:
    return "".join(f"| {' | '.join(row)} |\n" for row in (header, ["---"] * len(header), *rows))


def tables() -> str:
    """Return what each method takes, and why it lacks the rest."""
    takes = [
        [f"`{name}`", _rules(method), *("" if a in method.refuses else "yes" for a in _ABILITIES)]
        for name, method in METHODS.items()
    ]
    lacking: dict[tuple[str, str], list[str]] = {}
    for ability in _ABILITIES:
        for name, method in METHODS.items():
            if reason := method.refuses.get(ability):
                lacking.setdefault((ability, reason), []).append(f"`{name}`")
    reasons = [[f"`{what}`", ", ".join(names), why] for (what, why), names in lacking.items()]
    header = ["Method", "`missing`", *(f"`{ability}`" for ability in _ABILITIES)]
    return f"{_markdown(header, takes)}\n{_markdown(['No', 'In', 'Because'], reasons)}"


if __name__ == "__main__":
    rewrite(PAGE, tables())
