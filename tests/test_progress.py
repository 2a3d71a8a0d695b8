import io

import pytest

import pybiplot as pb
from r_reference.case import random_mixed


@pytest.mark.parametrize("terminal", [True, False])
def test_a_slow_fit_shows_progress_only_to_a_person(monkeypatch, terminal):
    stream = io.StringIO()
    stream.isatty = lambda: terminal
    monkeypatch.setattr("sys.stderr", stream)
    monkeypatch.setattr("pybiplot._progress._DELAY_SECONDS", 0)
    pb.biplot(random_mixed(0, 400), metrics="gower")
    assert ("Finding dimensions" in stream.getvalue()) if terminal else not stream.getvalue()
