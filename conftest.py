"""Fixtures for the tests and for the docstrings' examples."""

import gc
import os
import sys
from importlib import import_module
from pathlib import Path

import pandas as pd
import pytest
from hypothesis import HealthCheck, settings

import pybiplot as pb
from pybiplot._r.session import interface, package_versions

os.environ["MPLBACKEND"] = "Agg"
settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=int(os.environ.get("PYBIPLOT_EXAMPLES", 60)),
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


def pytest_configure(config):
    config.addinivalue_line("markers", "needs_r: asks live R; given to whatever uses need_r")


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        if "need_r" in getattr(item, "fixturenames", ()) or item.name.startswith("pybiplot.r."):
            item.add_marker("needs_r")


def pytest_collection_finish():
    """What is loaded by now stays, so the garbage collector need not go over it again and again."""
    gc.collect()
    gc.freeze()


def unavailable(reason):
    """Skip, but under CI fail: there, whatever the tests need must be installed."""
    if os.environ.get("CI"):
        pytest.fail(reason)
    pytest.skip(reason)


def imported(name):
    """A module that only some tests need."""
    try:
        return import_module(name)
    except ImportError as error:
        unavailable(str(error))


@pytest.fixture
def need_r():
    """Call it with the R packages that the test needs."""

    def check(*packages):
        try:
            interface()
            package_versions(packages)
        except ImportError as error:
            unavailable(str(error))

    return check


@pytest.fixture
def paper_data():
    """Call it with a file name. These data may not be redistributed under our licence."""

    def read(name, **options):
        folder = os.environ.get("PYBIPLOT_PAPER_DATA")
        if not folder:
            pytest.skip(f"PYBIPLOT_PAPER_DATA does not name a folder with {name}")
        return pd.read_csv(Path(folder) / name, **options)

    return read


@pytest.fixture
def env():
    return pb.datasets.load("dune_env")


@pytest.fixture
def blank_pictures(monkeypatch):
    """For tests of a report's text: its pictures, which are slow, are not drawn."""
    from pybiplot._plotting.static.draw import new_figure
    from pybiplot._report import pictures
    from pybiplot._report.formats import web

    dot = pictures._png(new_figure(0.05, 0.05, managed=False), 100)
    monkeypatch.setattr(web, "drawn", lambda *_, **__: pictures.Drawn(dot, 1.0, ""))
    monkeypatch.setattr(pictures, "captioned_png", lambda _: dot)


@pytest.fixture
def coarse_pictures(monkeypatch):
    """For tests that a report's pictures can be drawn, but do not look at their pixels."""
    from pybiplot._report import pictures

    monkeypatch.setattr(pictures, "_SCREEN_DPI", 30)
    monkeypatch.setattr(pictures, "_PRINT_DPI", 30)


@pytest.fixture(autouse=True)
def _surroundings(request, monkeypatch):
    """Examples write to a scratch folder, those that use R need it, and figures get closed."""
    if isinstance(request.node, pytest.DoctestItem):
        monkeypatch.chdir(request.getfixturevalue("tmp_path"))
        if request.node.name.startswith("pybiplot.r."):
            request.getfixturevalue("need_r")("ca", "cluster", "vegan")
    yield
    if "matplotlib.pyplot" in sys.modules:
        sys.modules["matplotlib.pyplot"].close("all")
