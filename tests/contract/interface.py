"""The public interface as text. `python -m tests.contract.interface` adds to its record."""

import inspect
import pkgutil
from pathlib import Path

import pandas as pd

import pybiplot as pb
import pybiplot.sklearn
from pybiplot._cli.arguments import apply_parser, parser
from tests.contract import members
from tests.contract.cases import CASES, GROUPS, TABLES

RECORD = Path(__file__).with_name("interface.txt")
RESULTS = (Exception, pb.Ordination, pb.Procrustes, pb.AcceptanceRegion)
RESULTS += (pb.Bootstrap, pb.Clusters, pb.Coinertia, pb.Profile, pb.SavedFit)


def call(name, function):
    """One line for the arguments that can be given by position, and one for each of the others."""
    positional, lines = [], []
    for parameter in inspect.signature(function).parameters.values():
        text = str(parameter.replace(annotation=parameter.empty))
        if parameter.kind is parameter.KEYWORD_ONLY:
            lines.append(f"{name}(*, {text})")
        elif parameter.name != "self":
            positional.append(text)
    return [f"{name}({', '.join(positional)})", *lines]


def attributes(name, thing):
    """Of an object or a class, leaving out what other libraries give it."""
    kind = thing if inspect.isclass(thing) else type(thing)
    ours = [base for base in kind.__mro__ if base.__module__.startswith("pybiplot")]
    names = {member for owner in (*ours, thing) for member in vars(owner) if member[0] != "_"}
    for member in names - {"set_fit_request"}:  # scikit-learn generates it
        value = inspect.getattr_static(thing, member)
        if not inspect.isfunction(value):
            yield f"{name}.{member}"
        elif value.__module__.startswith("pybiplot"):
            yield from call(f"{name}.{member}", value)


def modules():
    for module in (pb, pb.datasets, pb.r, pybiplot.sklearn):
        for member in module.__all__:
            name, value = f"{module.__name__}.{member}", getattr(module, member)
            if inspect.isclass(value) and issubclass(value, RESULTS):
                yield name  # their members are listed by what returns them
                yield from attributes(name, value) if value in (pb.Ordination, pb.SavedFit) else ()
                continue
            yield from call(name, value) if callable(value) else [name]
            if inspect.isclass(value):
                yield from attributes(name, value)
    for found in pkgutil.iter_modules(pb.__path__):
        if found.name[0] != "_":
            yield f"import pybiplot.{found.name}"
    yield from (f"dataset {name}" for name in pb.datasets.catalog()["name"])


def frame_columns(name, values):
    """Dimensions, groups and the data's own columns are not part of the interface."""
    for member, value in values.items():
        if isinstance(value, pd.DataFrame):
            own = [c for c in value.columns if not str(c).removeprefix("dim").isdigit()]
            yield from (f"{name}.{member}[{column}]" for column in own)


def fits():
    """What every fit has is listed once, under "fit"."""
    found, every = {}, set(attributes("", pb.Ordination))
    for case in CASES:
        fit, values = members.fitted(case), dict(members.results(case))
        for member in ("inverse_transform()", "means"):
            values.pop(member, None)
        found[case] = {
            *attributes("", type(fit)),
            *frame_columns("", values),
        } - every
    common = set.intersection(*found.values())
    yield from (f"fit{line}" for line in common)
    for case, lines in found.items():
        yield from (f"{case.method}(…){line}" for line in lines - common)


def other_results():
    numbers = TABLES["numbers"]
    fit, rows, groups = pb.pca(numbers), pb.pca(numbers).rows, pd.Series(GROUPS, numbers.index)
    clusters, regions = pb.cluster(fit, 2), pb.bootstrap(fit, numbers, replicates=9)
    results = {
        "procrustes(…)": pb.procrustes(rows, rows**3),
        "cluster(…)": clusters,
        "bootstrap(…)": regions,
        "coinertia(…)": pb.coinertia(fit, pb.pca(rows**3), permutations=9),
        "acceptance_region(…)": pb.cva(TABLES["numbers"], GROUPS).acceptance_region({"u": (0, 1)}),
    }
    yield from frame_columns("procrustes(…)", {"glance()": results["procrustes(…)"].glance()})
    yield from frame_columns(
        "pybiplot",
        {
            "ca_transition()": pb.ca_transition(TABLES["counts"], steps=3),
            "permanova()": pb.permanova(numbers, groups, permutations=9),
            "varpart()": pb.varpart(numbers, {"a": groups, "b": rows**3}),
            "envfit()": pb.envfit(fit, groups, permutations=9),
            "mantel()": pb.mantel(pb.distances(numbers), pb.distances(rows), permutations=9),
            "anosim()": pb.anosim(pb.distances(numbers), groups, permutations=9),
            "simper()": pb.simper(TABLES["counts"], groups, permutations=9),
            "indicators()": pb.indicators(TABLES["counts"], groups, permutations=9),
            "aod().dispersion(pairwise=True)": pb.aod(numbers, groups).dispersion(pairwise=True),
            "parallel_analysis()": pb.parallel_analysis(fit, numbers, permutations=19),
            "cluster().describe()": clusters.describe(numbers),
            "cluster().typical()": clusters.typical(),
            "bootstrap().ellipses()": regions.ellipses("columns"),
            "datasets.catalog()": pb.datasets.catalog(),
        },
    )
    for name, result in results.items():
        yield from attributes(name, result)
        yield from frame_columns(name, {p: getattr(result, p) for p in members.properties(result)})


def command():
    for name, own in {"command": parser(), "command apply": apply_parser()}.items():
        for action in own._actions:
            for flag in action.option_strings or [action.metavar]:
                yield f"{name} {flag} nargs={action.nargs} default={action.default!r}"
                yield from (f"{name} {flag} {choice}" for choice in action.choices or ())


def interface():
    return {*modules(), *fits(), *other_results(), *command()}


if __name__ == "__main__":
    lines = interface() | set(RECORD.read_text(encoding="utf-8").splitlines())
    RECORD.write_text("".join(f"{line}\n" for line in sorted(lines)), encoding="utf-8")
