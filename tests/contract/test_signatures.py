"""An editor and `help` see every option, with its type."""

import inspect
import pydoc
import re
from typing import Any, get_args, get_type_hints

import pytest

import pybiplot as pb
import pybiplot.sklearn
from pybiplot._methods.ca.points import MAPS, MapName
from pybiplot._methods.table import METHODS
from pybiplot._metrics.rows import by_name
from pybiplot._metrics.rows.by_name import NUMERIC, Alias, DistanceName
from pybiplot._metrics.rows.coefficients import SIMILARITIES
from pybiplot._metrics.terms import KERNELS, MetricName
from pybiplot._options import declared_options

PLOTS = ("plot", "plot_interactive", "report")


def public_functions():
    for module in (pb, pb.r, pb.datasets, pybiplot.sklearn):
        for thing in (getattr(module, name) for name in module.__all__):
            if inspect.isfunction(thing):
                yield thing
            elif inspect.isclass(thing):
                made = module is pybiplot.sklearn or thing is pb.Metric
                for name, member in inspect.getmembers(thing, inspect.isfunction):
                    ours = member.__module__.startswith("pybiplot")
                    if ours and (name[0] != "_" or (made and name == "__init__")):
                        yield member


def test_every_parameter_has_a_real_type():
    vague = {
        (function.__qualname__, name)
        for function in public_functions()
        for name, parameter in inspect.signature(function).parameters.items()
        if name != "self"
        and (
            parameter.annotation in (Any, parameter.empty)
            or (parameter.annotation is str and parameter.default is not parameter.empty)
        )
    }
    assert vague == {("BinaryFit.empty_cells", "cells")}  # any string of the letters a to d


def test_every_parameter_is_described():
    lacking = set()
    for function in public_functions():
        made = function.__name__ == "__init__"
        owner = getattr(inspect.getmodule(function), function.__qualname__.partition(".")[0])
        text = inspect.getdoc(owner if made else function) or ""
        entries = re.findall(r"^([\w*][\w*, ]*?)(?: : .*)?\n    \S", text, re.MULTILINE)
        described = {name for entry in entries for name in entry.replace("*", "").split(", ")}
        shown = inspect.unwrap(function) if "options" in described else function
        names = set(inspect.signature(shown).parameters) - described - {"self"}
        lacking |= {(function.__qualname__, name) for name in names}
    assert lacking == set()


@pytest.mark.parametrize(
    ("choices", "known"),
    [
        (MetricName, KERNELS),
        (DistanceName, ["gower", *NUMERIC, *SIMILARITIES, "hamming"]),
        (Alias, by_name._ALIASES),
        (MapName, MAPS),
        (pb.datasets._Name, pb.datasets.catalog()["name"]),
    ],
)
def test_a_literal_lists_what_is_implemented(choices, known):
    assert set(get_args(choices)) == set(known)


@pytest.mark.parametrize("method", METHODS.values(), ids=METHODS)
def test_help_shows_every_plot_option(method):
    result = get_type_hints(method.function)["return"]
    options = set(declared_options(result._map_kind.options))
    for name in PLOTS:
        function = getattr(result, name)
        assert options <= set(inspect.signature(function).parameters)
        assert all(f"{option}:" in pydoc.render_doc(function) for option in options)
    described = re.findall(r"^(\w[\w, ]*) :", inspect.getdoc(result.plot), re.MULTILINE)
    assert {name for line in described for name in line.split(", ")} == {"ax", *options}
