"""A replicate is a refit with other row weights, and its regions cover as often as they claim."""

import pickle

import numpy as np
import pandas as pd
import pytest
from scipy import sparse, stats
from scipy.linalg import orthogonal_procrustes

import pybiplot as pb
from pybiplot._resampling import stacks
from pybiplot._resampling.resampler import rotations
from r_reference.case import quietly, random_mixed, with_gaps

ARRESTS, SMOKE, HOUSING = map(pb.datasets.load, ("usarrests", "smoke", "housing"))
MIXED = random_mixed(1, 60)
NUMBERS, LEVELS = ["length", "mass", "count"], ["grade", "soil", "grazed"]
GAPPED = with_gaps(MIXED, 2)
WIDE = pd.DataFrame(np.random.default_rng(0).normal(size=(12, 40)) + np.arange(12)[:, None] ** 0.5)
BLOCKS = {"size": ["length", "mass"], "site": ["count", *LEVELS]}
SUBSET = {"grade": ["E", "A"], "soil": ["clay", "sand"]}
FITS = {
    "pca": (pb.pca, MIXED[[*NUMBERS, "soil"]], {"supplementary": ["soil", "count"]}),
    "pca of covariances": (pb.pca, ARRESTS, {"scale": None}),
    "pca with gaps": (pb.pca, GAPPED[NUMBERS], {}),
    "wide pca": (pb.pca, WIDE, {"n_components": 1}),
    "biplot": (pb.biplot, MIXED, {}),
    "gower": (pb.biplot, GAPPED, {"metrics": "gower"}),
    "famd": (pb.biplot, GAPPED, {"metrics": "famd", "supplementary": "grazed"}),
    "equal": (pb.biplot, MIXED, {"weights": "equal", "metrics": {"mass": "log"}}),
    "std": (pb.biplot, MIXED, {"scale": "std", "metrics": {"length": "sqrt_l1", "mass": "clark"}}),
    "mca": (pb.mca, MIXED, {"supplementary": NUMBERS}),
    "mca with gaps": (pb.mca, GAPPED[LEVELS], {"missing": "center"}),
    "subset": (pb.mca, MIXED[LEVELS], {"subset": SUBSET}),
    "burt": (pb.mca, MIXED[[*LEVELS, "count"]], {"variant": "burt", "supplementary": "count"}),
    "adjusted": (pb.mca, MIXED[LEVELS], {"variant": "adjusted", "n_components": 1}),
    "mfa": (pb.mfa, MIXED, {"blocks": BLOCKS}),
}


def coordinates(frame):
    return frame.filter(regex=r"^dim\d").to_numpy()


def points_of(fit, cloud, part):
    """What the fit's own frames say of a part's points."""
    if part == "trajectories":
        paths = cloud.keys.groupby("variable", sort=False)["value"]
        return np.vstack([coordinates(fit.trajectory(name, list(own))) for name, own in paths])
    return coordinates(getattr(fit, part))


@pytest.mark.parametrize(("method", "data", "options"), FITS.values(), ids=FITS)
def test_a_replicate_is_the_refit_with_its_weights_turned_onto_the_fit(method, data, options):
    fit = quietly(method, data, **options)
    weights = np.random.default_rng(1).uniform(0.7, 1.3, len(data))
    weights *= len(data) / weights.sum()
    refit = quietly(fit.refit, data, row_weights=weights)
    sampler = fit._resampler("bootstrap").sampler()
    draws = sampler.analyse(np.array([weights, weights]), total=True)
    np.testing.assert_allclose(draws["eigenvalues"][1], refit.eigenvalues["eigenvalue"], 1e-9)
    own = fit.rows.to_numpy() - np.average(fit.rows, axis=0, weights=weights)
    turn = orthogonal_procrustes(refit.rows.to_numpy() * weights[:, None], own)[0]
    clouds = sampler.clouds(draws)
    parts = {"levels", "level_means", "trajectories" if method is pb.biplot else "levels"}
    parts |= {"columns", "loadings"} if method is pb.pca else set()
    for part in parts & set(clouds):
        cloud = clouds[part]() if part == "trajectories" else clouds[part]
        np.testing.assert_allclose(cloud.points, points_of(fit, cloud, part), atol=1e-9)
        expected = points_of(refit, cloud, part) @ turn
        np.testing.assert_allclose(cloud.replicates[1], expected, atol=1e-8, err_msg=part)
    if method is pb.mca and "columns" in clouds:
        np.testing.assert_allclose(clouds["columns"].points, fit.columns, atol=1e-9)


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"variant": "raw"},
        {"variant": "nonsymmetric"},
        {"gamma": 0.5, "supplementary_rows": SMOKE.index[0]},
        {"subset": SMOKE.columns[1:], "n_components": 1},
        {"supplementary": SMOKE.columns[1], "n_components": 1},
    ],
    ids=str,
)
def test_a_replicate_of_counts_is_the_refit_of_its_table(options):
    fit = pb.ca(20 * SMOKE, **options)
    sampler = fit._resampler("bootstrap").sampler()
    tables = sampler.draw(np.random.default_rng(0), 2)
    refit = fit.refit(pd.DataFrame(tables[1], SMOKE.index, SMOKE.columns))
    draws = sampler.analyse(tables, total=True)
    assert refit.glance()["total"].item() == fit.glance()["total"].item()
    np.testing.assert_allclose(draws["eigenvalues"][1], refit.eigenvalues["eigenvalue"], 1e-9)
    masses = refit._model.row_map.weights[:, None]
    turn = orthogonal_procrustes(refit.rows.to_numpy() * masses, fit.rows.to_numpy())[0]
    same = sampler.analyse(20.0 * SMOKE.to_numpy()[None], total=False)
    for side in ("rows", "columns"):
        np.testing.assert_allclose(draws[side][1], getattr(refit, side) @ turn, atol=1e-9)
        np.testing.assert_allclose(same[side][0], getattr(fit, side), atol=1e-9)


def test_a_long_column_keeps_enough_features():
    data = random_mixed(3, 400)
    fit, weights = pb.biplot(data, metrics="gower"), np.random.default_rng(0).poisson(1, 400) + 0.01
    sampler = fit._resampler("bootstrap").sampler()
    found = sampler.analyse(weights[None], total=True)["eigenvalues"][0]
    assert not sampler.features.is_exact
    expected = fit.refit(data, row_weights=weights).eigenvalues["eigenvalue"]
    np.testing.assert_allclose(found, expected, rtol=1e-3)  # the sampling error is about 5%


@pytest.mark.parametrize("shape", [(30, 8), (8, 30), (70, 40), (40, 70)])
@pytest.mark.parametrize("dense", [500, 10])
def test_every_solver_of_a_stack_agrees_with_the_svd(shape, dense, monkeypatch):
    monkeypatch.setattr(stacks, "DENSE", dense)
    stack = np.random.default_rng(0).normal(size=(2, *shape))
    values, vectors = stacks.leading(stack, 3)
    _, singular, right = np.linalg.svd(stack)
    np.testing.assert_allclose(values, singular[:, :3] ** 2)
    np.testing.assert_allclose(np.abs(right[:, :3] @ vectors), [np.eye(3)] * 2, atol=1e-8)


def test_mirrored_and_swapped_dimensions_are_undone_even_beyond_the_kept_ones():
    # The replicate's first is the fit's second, mirrored; its third is the fit's first.
    products = np.array([[[0.0, -2.0], [0.1, 0.1], [3.0, 0.0], [0.0, 0.0]]])
    turn = rotations(products, np.array([[3.0, 2.9, 2.8, 0.0]]), np.array([3.0, 2.0]))
    np.testing.assert_allclose(turn[0], [[0, -1], [0, 0], [1, 0], [0, 0]], atol=1e-12)


def test_equal_eigenvalues_do_not_inflate_regions():
    random = np.random.default_rng(0)
    data = pd.DataFrame(
        random.normal(size=(400, 2)).repeat(3, 1) + random.normal(size=(400, 6)) / 2
    )
    assert pb.bootstrap(pb.pca(data), data, replicates=99).ellipses("columns")["major"].max() < 0.08


def test_partial_variances_of_a_row_follow_the_multinomial_formula():
    counts = 100 * SMOKE
    found = pb.bootstrap(pb.ca(counts), counts, kind="partial", replicates=4000)
    variances = found.standard_errors("rows").iloc[0] ** 2
    # Γ'(diag a - aa')Γ / n, for the first row of smoke; 4,000 draws are good to 2.2%.
    np.testing.assert_allclose(100 * variances, [0.10206075401, 0.09716073879], rtol=0.07)


def test_a_partial_region_of_a_mean_is_hotellings():
    iris = pb.datasets.load("iris")
    fit = pb.pca(iris, supplementary="species")
    found = pb.bootstrap(fit, iris, kind="partial", replicates=2000).ellipses("levels", 0.9)
    # A level's mean moves with its own rows, and the centre with all rows.
    scores, own = fit.rows.to_numpy(), (iris["species"] == "setosa").to_numpy()[:, None]
    pulls = own * (scores - scores[:50].mean(axis=0)) / 50 - scores / 150
    values, vectors = np.linalg.eigh(pulls.T @ pulls)
    expected = np.sqrt(values[::-1] * 2 * 50 / 48 * stats.f.ppf(0.9, 2, 48))
    np.testing.assert_allclose(found.loc[0, ["major", "minor"]].astype(float), expected, rtol=0.05)
    angle = np.radians(found.loc[0, "angle"])
    assert abs(vectors[:, 1] @ [np.cos(angle), np.sin(angle)]) > np.cos(np.radians(6))
    assert found[["variable", "level"]].equals(fit.levels[["variable", "level"]])


@pytest.mark.parametrize("name", ["pca", "gower", "ca"])
def test_regions_and_intervals_cover_the_population(name):
    from benchmarks.coverage import SETTINGS, coverage

    # 20 samples are good to about 4%; a table of counts has fewer points, so it takes more.
    found = coverage(SETTINGS[name], "total", samples=60 if name == "ca" else 20, replicates=49)
    assert all(0.86 <= share <= 1 for share in found.values()), found


def test_whole_weights_stand_for_rows_and_others_stay_with_theirs():
    def errors(data, **options):
        fit = pb.mca(data, **options)
        return coordinates(pb.bootstrap(fit, data, replicates=150).standard_errors("levels")).mean()

    people = HOUSING.loc[HOUSING.index.repeat(HOUSING["count"])].drop(columns="count")
    expected = errors(people.reset_index(drop=True))
    assert errors(HOUSING, row_weights="count") == pytest.approx(expected, rel=0.1)
    # A survey's weights may add up to a population, and there are still as many people.
    assert errors(people, row_weights=np.full(1681, 1000.5)) == pytest.approx(expected, rel=0.1)


def test_a_level_that_replicates_lack():
    data = MIXED[LEVELS].assign(soil=["peat", "silt", "silt", *MIXED["soil"][3:]])
    with pytest.warns(pb.DataWarning, match="lack 'peat' in 'soil', 'silt' in 'soil'") as caught:
        found = pb.bootstrap(pb.mca(data), data, replicates=400)
    regions = found.ellipses("levels").set_index("level")
    assert len(caught) == 1
    assert regions.loc["peat", "replicates"] == pytest.approx(400 * (1 - (59 / 60) ** 60), abs=35)
    assert regions.index[regions["major"].isna()].tolist() == ["peat", "silt"]
    assert found.standard_errors("levels")["dim1"].isna().sum() == 1
    assert np.isfinite(found.eigenvalues).all(axis=None)


def test_a_row_of_counts_that_replicates_lack():
    table = pd.concat([SMOKE, pd.DataFrame([[1, 0, 0, 1]], ["guests"], SMOKE.columns)])
    with pytest.warns(pb.DataWarning, match="lack the row 'guests'"):
        regions = pb.bootstrap(pb.ca(table), table, replicates=200).ellipses("rows")
    assert regions["major"].isna().tolist() == [False] * 5 + [True]


def test_one_dimension_other_planes_and_pickles():
    found = pb.bootstrap(pb.pca(ARRESTS, n_components=3), ARRESTS, replicates=200, kind="partial")
    line = pickle.loads(pickle.dumps(found)).ellipses("columns", dims=3)
    assert line.columns.tolist() == ["dim3", "major", "minor", "angle", "replicates"]
    errors = found.standard_errors("columns")["dim3"]
    np.testing.assert_allclose(line["major"], stats.t.ppf(0.975, 49) * errors, rtol=0.1)
    assert found.ellipses("trajectories", dims=(3, 1)).columns[:4].tolist() == [
        *("variable", "value", "dim3", "dim1")
    ]
    assert "partial bootstrap of 200 replicates" in repr(found)


def test_batches_show_progress_and_leave_the_result_alone(monkeypatch):
    expected, shown = pb.bootstrap(pb.pca(ARRESTS), ARRESTS, replicates=25).eigenvalues, []
    monkeypatch.setattr(stacks, "_BATCH_CELLS", 10 * ARRESTS.size)
    monkeypatch.setattr(
        stacks, "progress", lambda steps, what: shown.append((what, steps)) or steps
    )
    found = pb.bootstrap(pb.pca(ARRESTS), ARRESTS, replicates=25).eigenvalues
    assert shown == [("Bootstrap", [10, 10, 5])]
    pd.testing.assert_frame_equal(found, expected, rtol=1e-10)


def test_seeds():
    def lower(seed):
        return pb.bootstrap(pb.pca(ARRESTS), ARRESTS, replicates=20, random_state=seed).eigenvalues

    pd.testing.assert_frame_equal(lower(1), lower(1))
    assert not lower(1).equals(lower(2))


@pytest.mark.parametrize("tool", [pb.bootstrap, pb.parallel_analysis])
class TestRefusals:
    @pytest.mark.parametrize(
        ("data", "cause"),
        [
            (ARRESTS.iloc[1:], "lack the rows 'Alabama'"),
            (pd.concat([ARRESTS, ARRESTS]), "have 100 rows"),
            (ARRESTS.drop(columns="rape"), "lack columns that the fit used: 'rape'"),
            (ARRESTS.replace(17.4, 1.74), "differ in the rows 'Georgia'"),
            ("arrests.csv", "must be a DataFrame"),
        ],
    )
    def test_other_data(self, tool, data, cause):
        with pytest.raises(pb.DataError, match=f"not the data of the fit: .*{cause}"):
            tool(pb.pca(ARRESTS), data)

    def test_other_counts(self, tool):
        with pytest.raises(pb.DataError, match="not the data of the fit"):
            tool(pb.ca(SMOKE), 2 * SMOKE)
        with pytest.raises(pb.DataError, match="whole numbers"):
            tool(pb.ca(SMOKE / 7), SMOKE / 7)

    @pytest.mark.parametrize(
        ("make", "message"),
        [
            (lambda: ARRESTS, "takes a fit, such as"),
            (lambda: pb.rda(ARRESTS, ARRESTS[["urban"]]), "takes no fit of rda"),
            (lambda: pb.biplot(ARRESTS, joint=True), "joint=False"),
            (lambda: pb.mca(MIXED[LEVELS], variant="joint", n_components=1), "indicator"),
            (lambda: pb.mca(MIXED[LEVELS], variant="adjusted", subset=SUBSET), "with a subset"),
        ],
    )
    def test_other_fits(self, tool, make, message):
        with pytest.raises(pb.DataError, match=message):
            tool(quietly(make), ARRESTS)

    def test_too_much_memory(self, tool, monkeypatch):
        fit = pb.pca(ARRESTS)
        monkeypatch.setenv("PYBIPLOT_MEMORY_GB", "1e-6")
        with pytest.raises(pb.DataError, match="would need about"):
            tool(fit, ARRESTS)


LONG = {"rows": "housing", "columns": "satisfaction", "values": "count"}


@pytest.mark.parametrize(
    ("method", "data", "options", "given"),
    [
        (pb.pca, ARRESTS, {}, lambda data: data.iloc[::-1, ::-1]),
        (pb.pca, ARRESTS.to_numpy(), {}, np.copy),
        (pb.biplot, GAPPED.set_axis([0, 1] * 30), {"missing": "drop"}, pd.DataFrame.copy),
        (pb.biplot, MIXED, {"row_weights": np.arange(60) % 3}, pd.DataFrame.copy),
        (pb.explore, MIXED, {}, pd.DataFrame.copy),
        (pb.ca, HOUSING, LONG, lambda data: data.iloc[::-1]),
        (pb.ca, sparse.csr_array(SMOKE.to_numpy()), {}, sparse.coo_array),
    ],
)
def test_the_fits_data_are_known_in_any_form(method, data, options, given):
    fit = quietly(method, data, **options)
    found = quietly(pb.bootstrap, fit, given(data), replicates=50).eigenvalues
    assert (found["lower"] < found["upper"]).all()


def test_bad_options():
    fit = pb.pca(ARRESTS)
    with pytest.raises(pb.DataError, match="replicates must be a whole number of at least 3"):
        pb.bootstrap(fit, ARRESTS, replicates=1)
    with pytest.raises(pb.DataError, match="'total', 'partial'"):
        pb.bootstrap(fit, ARRESTS, kind="full")
    found = pb.bootstrap(fit, ARRESTS, replicates=10)
    with pytest.raises(pb.DataError, match=r"no regions for 'rows'.*'columns', 'trajectories'"):
        found.ellipses("rows")
    with pytest.raises(pb.DataError, match="level must be a number from"):
        found.ellipses("columns", 95)


def test_imputed_levels_have_their_regions_round_the_fits_own_points():
    fit = quietly(pb.mca, GAPPED[LEVELS], missing="impute")
    found = quietly(pb.bootstrap, fit, GAPPED[LEVELS], replicates=5)
    for part in ("levels", "level_means"):
        np.testing.assert_allclose(
            coordinates(found.ellipses(part)), coordinates(getattr(fit, part))
        )


def test_imputed_cells_are_warned_of():
    fit = quietly(pb.pca, GAPPED[NUMBERS], missing="impute", n_components=1)
    with pytest.warns(pb.DataWarning, match="Imputed cells are resampled"):
        pb.bootstrap(fit, GAPPED[NUMBERS], replicates=10)
    with pytest.raises(pb.DataError, match='missing="center"'):
        pb.parallel_analysis(fit, GAPPED[NUMBERS])
