"""Write docs/reference.md from the code's signatures and docstrings.

Usage: python scripts/reference.py
"""

import inspect
import json
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any, get_type_hints

import pybiplot as pb
import pybiplot.sklearn
from pybiplot._methods.table import METHODS

PAGE = Path(__file__).parents[1] / "docs" / "reference.md"
_INTRODUCTION = """# Reference

Every public name, with `import pybiplot as pb`. `help()` on any of them gives its options and an
example. `scripts/reference.py` writes this page from the code."""


_OTHER_RESULTS = {
    "procrustes": pb.Procrustes,
    "acceptance_region": pb.AcceptanceRegion,
    "cluster": pb.Clusters,
    "bootstrap": pb.Bootstrap,
    "coinertia": pb.Coinertia,
}
_NOT_MADE = (Exception, pb.Ordination, *_OTHER_RESULTS.values())  # by users


def _shown(value: Any) -> str:
    return json.dumps(value) if isinstance(value, str) else repr(value)


def _signature(function: Any) -> str:
    """Return it without annotations or `self`, and with a plot's many options as one."""
    words = []
    is_plot = getattr(function, "__name__", "") in ("plot", "plot_interactive", "report")
    written = inspect.unwrap(function) if is_plot else function
    for parameter in inspect.signature(written).parameters.values():
        if parameter.kind is parameter.KEYWORD_ONLY and "*" not in words:
            words.append("*")
        words.append(_parameter(parameter))
    return f"({', '.join(word for word in words if word != 'self')})"


def _parameter(parameter: inspect.Parameter) -> str:
    stars = {parameter.VAR_POSITIONAL: "*", parameter.VAR_KEYWORD: "**"}.get(parameter.kind, "")
    default = "" if parameter.default is parameter.empty else f"={_shown(parameter.default)}"
    return stars + parameter.name + default


def _line(name: str, thing: Any) -> str:
    is_called = callable(thing) and not (inspect.isclass(thing) and issubclass(thing, _NOT_MADE))
    summary = " ".join((inspect.getdoc(thing) or "").partition("\n\n")[0].split())
    if not summary:
        raise ValueError(f"{name} has no docstring.")
    summary = re.sub("`+", "`", summary).replace("|", r"\|")
    return f"| `{name}{_signature(thing) if is_called else ''}` | {summary} |"


def _table(lines: list[str]) -> str:
    return "\n".join(["| Name | Summary |", "|---|---|", *lines]) if lines else "It adds nothing."


def _names(module: Any, prefix: str) -> str:
    things = {name: getattr(module, name) for name in module.__all__}
    return _table([_line(prefix + name, t) for name, t in things.items() if callable(t)])


def _members(owner: type, base: type = object) -> str:
    """Those that `base` lacks, or has in another form."""
    names = dict.fromkeys(n for each in reversed(owner.__mro__) for n in vars(each) if n[0] != "_")
    own = [name for name in names if getattr(owner, name) is not getattr(base, name, None)]
    own = [name for name in own if getattr(owner, name).__doc__]  # else only its options differ
    return _table([_line(name, getattr(owner, name)) for name in own])


def _plot_options(owner: Any, base: Any = None) -> list[str]:
    known = inspect.signature(base.plot).parameters if base else ("self", "ax")
    own = [p for name, p in inspect.signature(owner.plot).parameters.items() if name not in known]
    listed = ", ".join(f"`{_parameter(parameter)}`" for parameter in own)
    return [f"{'Further plot options' if base else 'Plot options'}: {listed}."] if own else []


def _paragraphs() -> Iterator[str]:
    yield from (_INTRODUCTION, "## Functions and classes", _names(pb, "pb."))
    yield "`pb.__version__` is the version, as text."
    yield from ("### Bundled tables", _names(pb.datasets, "pb.datasets."))
    yield from ("### R", _names(pb.r, "pb.r."))
    yield "### scikit-learn"
    yield "Import these from `pybiplot.sklearn`. [Their page](scikit-learn.md) has their members."
    yield _names(pybiplot.sklearn, "")
    yield from ("## Every fit", _members(pb.Ordination), *_plot_options(pb.Ordination))
    yield "## What each method adds"
    returning: dict[type, list[str]] = {}
    for method in METHODS.values():
        returning.setdefault(get_type_hints(method.function)["return"], []).append(method.name)
    for result, names in returning.items():
        yield f"### {', '.join(f'`{name}`' for name in names)}"
        yield f"Its class is `pb.{result.__name__}`."
        yield from (_members(result, pb.Ordination), *_plot_options(result, pb.Ordination))
    yield "## Other results"
    for name, result in _OTHER_RESULTS.items():
        yield from (f"### `{name}`", _members(result))


def reference() -> str:
    return "\n\n".join(_paragraphs()) + "\n"


if __name__ == "__main__":
    PAGE.write_text(reference(), encoding="utf-8")
