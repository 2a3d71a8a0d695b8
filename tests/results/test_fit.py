import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from pandas.testing import assert_frame_equal

import pybiplot as pb


def test_a_level_s_cos2_is_its_squared_correlation_with_the_dimension(env):
    fit = pb.biplot(env)
    for level in fit.tidy("levels").itertuples():
        r = np.corrcoef(env[level.variable] == level.level, fit.rows[f"dim{level.dim}"])[0, 1]
        assert level.cos2 == pytest.approx(r**2)


def test_standard_scaling_keeps_a_row_the_sum_of_its_points(env):
    fit = pb.biplot(env)
    levels = fit.coordinates("levels", "standard").set_index(["variable", "level"])
    path = fit.coordinates("trajectories", "standard").set_index("value")
    row, dims = env.loc[7], ["dim1", "dim2"]
    total = levels.loc[list(row.iloc[1:].items()), dims].sum() + path.loc[row["A1"], dims]
    assert_allclose(total.astype(float), fit.coordinates("rows", "standard").loc[7])


def test_augment_matches_other_data_by_row_label(env):
    fit, species = pb.biplot(env), pb.datasets.load("dune").iloc[::-1]
    assert_frame_equal(fit.augment(species), species.join(fit.rows))
    with pytest.raises(pb.DataError, match="already have the columns 'dim1'"):
        fit.augment(fit.augment(env))
    with pytest.raises(pb.DataError, match="neither the fitted columns"):
        fit.augment(species.rename(index=str))


def test_points_to_read_back_come_in_many_forms(env):
    fit = pb.biplot(env)
    expected = fit.inverse_transform().loc[[3]]
    assert_frame_equal(fit.inverse_transform(fit.rows.loc[[3], ::-1]), expected)
    assert_frame_equal(fit.inverse_transform(fit.rows.loc[3]), expected, check_names=False)
    assert_frame_equal(
        fit.inverse_transform(fit.rows.loc[3].tolist()), expected.reset_index(drop=True)
    )
    for points, message in [
        ([[1, 2, 3]], "2 coordinates"),
        ([[0, np.nan]], "missing"),
        ("x", "numbers"),
    ]:
        with pytest.raises(pb.DataError, match=message):
            fit.inverse_transform(points)


def test_integers_read_back_stay_within_their_dtype():
    data = pd.DataFrame({"n": np.array([0, 10, 250], dtype="uint8")})
    read = pb.biplot(data, n_components=1).inverse_transform([-50, 50])
    assert read["n"].tolist() == [0, 255]


def test_notebook_html_keeps_labels_as_text(env):
    html = pb.biplot(env.rename(columns={"A1": "<script>alert(1)</script>"}))._repr_html_()
    assert "&lt;script&gt;" in html
    assert "<script>" not in html
