"""Released names, arguments, defaults and columns never change, and none is added by accident."""

import inspect

import pybiplot as pb
from tests.contract.interface import RECORD, interface


def test_the_interface_is_the_recorded_one():
    found, recorded = interface(), set(RECORD.read_text(encoding="utf-8").splitlines())
    assert not sorted(recorded - found), "These were released, so they must stay."
    assert not sorted(found - recorded), (
        "These are new. Make them private, or record them: python -m tests.contract.interface"
    )


def test_every_option_is_keyword_only():
    data = {"data", "distances", "table", "groups", "other", "a", "b", "path", "name", "fit"}
    data |= {"frame", "explanatory", "sets", "blocks", "variables", "method", "n_clusters"}
    data |= {"by", "panels", "result", "results", "depth", "rank", "coordinates"}
    for module in (pb, pb.datasets, pb.r):
        for name, function in inspect.getmembers(module, inspect.isfunction):
            if name in module.__all__:
                parameters = inspect.signature(function).parameters.values()
                assert {p.name for p in parameters if p.kind is not p.KEYWORD_ONLY} <= data, name
