"""Write docs/reference.md from the code's signatures and docstrings.

Usage: python scripts/reference.py
"""

import inspect
import json
import re
from collections.abc import Iterator
from dataclasses import fields
from pathlib import Path
from typing import Any

import pybiplot as pb
import pybiplot.sklearn

PAGE = Path(__file__).parents[1] / "docs" / "reference.md"
_INTRODUCTION = """# Reference

Every public name, with `import pybiplot as pb`. `help()` on any of them gives its options and an
example. `scripts/reference.py` writes this page from the code."""


def _examples() -> dict[str, Any]:
    """One result of each method, by what makes it."""
    env, counts, iris = map(pb.datasets.load, ["dune_env", "dune", "iris"])
    numbers, distances = iris.drop(columns="species"), pb.distances(counts, metric="chord")
    return {
        "`biplot`": pb.biplot(env),
        "`pca`": pb.pca(numbers),
        "`factor_analysis`": pb.factor_analysis(pb.datasets.load("usarrests"), n_components=1),
        "`ca`": pb.ca(counts),
        "`mca`": pb.mca(env.drop(columns="A1")),
        "`pcoa`": pb.pcoa(distances),
        '`mds`, and `biplot` or `binary` with a `method` other than `"pco"`': pb.mds(distances),
        "`binary`": pb.binary(counts > 0),
        "`cva`": pb.cva(iris, "species"),
        "`aod`": pb.aod(iris, "species"),
    }


def _shown(value: Any) -> str:
    return json.dumps(value) if isinstance(value, str) else repr(value)


def _signature(function: Any) -> str:
    """Without annotations or `self`."""
    words = []
    for parameter in inspect.signature(function).parameters.values():
        if parameter.kind is parameter.KEYWORD_ONLY and "*" not in words:
            words.append("*")
        stars = {parameter.VAR_POSITIONAL: "*", parameter.VAR_KEYWORD: "**"}.get(parameter.kind, "")
        default = "" if parameter.default is parameter.empty else f"={_shown(parameter.default)}"
        words.append(stars + parameter.name + default)
    return f"({', '.join(word for word in words if word != 'self')})"


def _line(name: str, thing: Any) -> str:
    is_error = inspect.isclass(thing) and issubclass(thing, Exception)
    is_called = callable(thing) and not is_error and thing is not pb.Ordination
    summary = " ".join((inspect.getdoc(thing) or "").partition("\n\n")[0].split())
    if not summary:
        raise ValueError(f"{name} has no docstring.")
    summary = re.sub("`+", "`", summary).replace("|", r"\|")
    return f"| `{name}{_signature(thing) if is_called else ''}` | {summary} |"


def _table(lines: list[str]) -> str:
    return "\n".join(["| Name | Is |", "|---|---|", *lines])


def _names(module: Any, prefix: str) -> str:
    things = {name: getattr(module, name) for name in module.__all__}
    return _table([_line(prefix + name, t) for name, t in things.items() if callable(t)])


def _members(owner: type, base: type = object) -> str:
    """Those that `base` lacks, or has in another form."""
    names = dict.fromkeys(n for each in reversed(owner.__mro__) for n in vars(each) if n[0] != "_")
    own = [name for name in names if getattr(owner, name) is not getattr(base, name, None)]
    return _table([_line(name, getattr(owner, name)) for name in own])


def _plot_options(owner: Any, base: Any = None) -> list[str]:
    known = [field.name for field in fields(base._map_builder.Options)] if base else []
    own = [field for field in fields(owner._map_builder.Options) if field.name not in known]
    listed = ", ".join(f"`{field.name}={_shown(field.default)}`" for field in own)
    return [f"{'Further plot options' if base else 'Plot options'}: {listed}."] if own else []


def _paragraphs() -> Iterator[str]:
    examples = _examples()
    yield from (_INTRODUCTION, "## Functions and classes", _names(pb, "pb."))
    yield "`pb.__version__` is the version, as text."
    yield from ("### Bundled tables", _names(pb.datasets, "pb.datasets."))
    yield from ("### R", _names(pb.r, "pb.r."))
    yield "### scikit-learn"
    yield "Import these from `pybiplot.sklearn`. [Their page](scikit-learn.md) has their members."
    yield _names(pybiplot.sklearn, "")
    yield from ("## Every fit", _members(pb.Ordination), *_plot_options(pb.Ordination))
    yield "## What each method adds"
    for title, fit in examples.items():
        yield from (f"### {title}", _members(type(fit), pb.Ordination))
        yield from _plot_options(type(fit), pb.Ordination)
    yield "## Other results"
    yield from ("### `procrustes`", _members(type(pb.procrustes(*[examples["`ca`"]] * 2))))
    region = examples["`cva`"].acceptance_region({"petal_length": (3, 5)})
    yield from ("### `acceptance_region`", _members(type(region)))


def reference() -> str:
    return "\n\n".join(_paragraphs()) + "\n"


if __name__ == "__main__":
    PAGE.write_text(reference(), encoding="utf-8")
