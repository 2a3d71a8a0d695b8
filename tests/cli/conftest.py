import shlex

import pytest

import pybiplot as pb
from pybiplot._cli import command, main

DATA = pb.datasets._FOLDER


@pytest.fixture
def run(tmp_path, monkeypatch, capsys, blank_pictures):
    """Run a command line in an empty folder, and give its status, output and errors."""
    monkeypatch.chdir(tmp_path)

    def call(line, content=None):
        if content is not None:
            (tmp_path / "in.csv").write_text(content, encoding="utf-8")
        return main(shlex.split(line.format(data=shlex.quote(str(DATA))))), *capsys.readouterr()

    return call


@pytest.fixture
def fitted(run, monkeypatch):
    """The fit that a command line makes. Nothing is drawn, which keeps these tests quick."""

    def call(line, content=None):
        fits = []
        monkeypatch.setattr(command, "_write", lambda results, _: fits.append(results.fit))
        status, _, errors = run(line, content)
        assert (status, errors) == (0, "")
        return fits[0]

    return call
