"""Every method and variant, with its clusters, gives the same answers from a file elsewhere."""

import subprocess
import sys

import pandas as pd
import pytest

import pybiplot as pb
from pybiplot._saved.saving import MEMBERS
from tests.contract import members
from tests.contract.cases import CASES, each
from tests.rounding import assert_same
from tests.saved.kinds import answers

pytestmark = pytest.mark.filterwarnings("ignore::pybiplot.DataWarning")

ELSEWHERE = """
import sys, pathlib, pandas as pd, pybiplot as pb
for path in pathlib.Path(sys.argv[1]).glob("*.zip"):
    saved, new = pb.load(path), pd.read_pickle(path.with_suffix(".new"))
    found = [saved.transform(new), saved.outliers(new), saved.predict(new)]
    pd.concat(found, axis=1).to_pickle(path.with_suffix(".found"))
"""
PER_ROW = {"rows", "fitted_rows", "partial_rows", "row_masses", "row_predictivity", "shepard"}
PER_ROW |= {"completed", "presences", "centroid_distances", "median_distances", "permuted_f"}


def new_rows(case):
    """Rows that the fit has not seen: distances that are a little longer, or shuffled columns."""
    data = case.data
    if case.square:
        return (data.iloc[::3] ** 2 + 0.3) ** 0.5
    moved = {name: own.iloc[::3].array for name, own in data.iloc[::-1, ::2].items()}
    return data.iloc[::3].assign(**moved).iloc[:, ::-1]


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    """Each case's file and expected answers, once another process has written its own."""
    folder, found = tmp_path_factory.mktemp("saved"), {}
    with members.quietly():
        for number, case in enumerate(CASES):
            clusters = pb.cluster(members.fitted(case), 3).renamed(["one", "two", "three"])
            path, new = clusters.save(folder / f"{number}.zip"), new_rows(case)
            new.to_pickle(path.with_suffix(".new"))
            found[case] = path, answers(clusters, new)
    subprocess.run([sys.executable, "-W", "ignore", "-c", ELSEWHERE, folder], check=True)
    return found


def test_another_process_places_segments_and_checks_new_rows(saved):
    for case, (path, expected) in saved.items():
        found = pd.read_pickle(path.with_suffix(".found"))
        pd.testing.assert_frame_equal(found, expected, rtol=0, atol=1e-10, obj=str(case))


@each()
def test_the_frames_that_are_not_per_row_are_kept(case, tmp_path):
    fit, own = members.fitted(case), members.results(case)
    loaded = pb.load(fit.save(tmp_path / "fit.zip"))
    assert set(members.properties(fit)) - set(dir(loaded)) <= PER_ROW
    for name in set(MEMBERS) & set(own) - {"quantifications"}:
        assert_same(members.as_frame(getattr(loaded, name)), members.as_frame(own[name]), name)
    assert_same(loaded.glance(), own["glance()"], "glance")
    assert_same(loaded.describe(), own["describe()"], "describe")
    assert_same(loaded.tidy("columns"), own["tidy(columns)"], "tidy")
