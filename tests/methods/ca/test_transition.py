import numpy as np
import pandas as pd
import pytest
import scipy.spatial
from numpy.testing import assert_allclose
from PIL import Image

import pybiplot as pb
from r_reference.cases.ca import random_counts

DUNE, SMOKE = pb.datasets.load("dune"), pb.datasets.load("smoke")


def maps(path, part):
    """Step × point × dimension."""
    shape = (path["gamma"].nunique(), -1, path["dim"].max())
    return path.query("part == @part")["coordinate"].to_numpy().reshape(shape)


def test_each_step_is_the_fit_at_its_gamma():
    path = pb.ca_transition(DUNE, steps=5)
    assert path["gamma"].unique().tolist() == [1, 0.75, 0.5, 0.25, 0]
    rows, columns = maps(path, "rows"), maps(path, "columns")
    assert_allclose(rows[0], pb.ca(DUNE).rows)
    for step, (gamma, frame) in enumerate(path.groupby("gamma", sort=False)):
        fit = pb.ca(DUNE, gamma=gamma)
        signs = np.sign((rows[step] * fit.rows).sum()).to_numpy()
        assert_allclose(rows[step], fit.rows * signs)
        assert_allclose(columns[step], fit.coordinates("columns", "standard") * signs)
        assert_allclose(frame["eigenvalue"].unique(), fit.eigenvalues["eigenvalue"])
        assert_allclose(frame["total_inertia"], fit.total_inertia)
        expected = [scipy.spatial.procrustes(m[0], m[step])[2] for m in (rows, columns)]
        assert_allclose(frame["procrustes"].iloc[[0, -1]], expected, atol=1e-12)


def test_no_step_mirrors_a_map_whose_own_signs_flip():
    flipped = 0
    for table in (random_counts(seed, 12, 9) for seed in range(4)):
        path = pb.ca_transition(table, steps=21)
        rows = maps(path, "rows")
        overlaps = np.einsum("sij,sik->sjk", rows[:-1], rows[1:])
        assert (overlaps.diagonal(axis1=1, axis2=2) > 0).all()
        assert (np.linalg.det(overlaps) > 0).all()
        flipped += not np.allclose(rows[-1], pb.ca(table, gamma=0).rows)
    assert flipped


def test_benthos_sites_change_more_than_species(paper_data):
    path = pb.ca_transition(paper_data("benthos.csv", index_col=0), steps=11)
    changes = path.query("gamma < 1").groupby(["part", "gamma"])["procrustes"].first()
    assert (changes["rows"] > changes["columns"]).all()


def test_labels_are_kept_and_warnings_come_once():
    table = pd.DataFrame(np.vstack([SMOKE, np.zeros(4)]), columns=[0.5, 1.5, 2.5, 3.5])
    with pytest.warns(pb.DataWarning) as caught:
        path = pb.ca_transition(table, steps=3, n_components=5, supplementary_rows=[0])
    assert len(caught) == 2
    assert list(map(str, path["label"].unique()[4:6])) == ["4", "0.5"]
    assert path.query("supplementary")["label"].unique().tolist() == [0]


@pytest.mark.parametrize("n_components", [1, 3])
def test_the_animation_has_a_different_frame_for_each_step(tmp_path, n_components):
    table, file = SMOKE.rename(columns={"none": r"$\oops$"}), tmp_path / "new" / "ca.gif"
    pb.ca_transition(table, steps=3, n_components=n_components, animation=file)
    with Image.open(file) as gif:
        assert gif.n_frames == 3  # Pillow merges frames that are alike


@pytest.mark.parametrize(
    ("options", "message"),
    [({"steps": 1}, "at least 2"), ({"map": "x"}, "rowgreen"), ({"animation": "a.mp4"}, ".gif")],
)
def test_bad_options_are_refused(options, message):
    with pytest.raises(pb.DataError, match=message):
        pb.ca_transition(SMOKE, **options)
