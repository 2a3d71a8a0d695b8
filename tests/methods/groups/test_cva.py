import pickle
from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from scipy import linalg, stats
from scipy.spatial.distance import cdist, pdist

import pybiplot as pb


def sample(seed=0, sizes=(9, 14, 6, 21), columns=5):
    random = np.random.default_rng(seed)
    codes = np.repeat(np.arange(len(sizes)), sizes)
    values = random.normal(size=(len(codes), columns)) @ random.normal(size=(columns, columns))
    values += random.normal(size=(len(sizes), columns))[codes]
    frame = pd.DataFrame(values * 10.0 ** np.arange(columns) + 50).add_prefix("x")
    return frame, pd.Series(np.array(list("abcdefgh"))[codes], name="kind")


def pooled(frame, groups):
    residuals = frame - frame.groupby(groups).transform("mean")
    return (residuals.T @ residuals).to_numpy() / (len(frame) - groups.nunique())


@pytest.mark.parametrize("weighted", [True, False])
class TestGeometry:
    def test_centroid_distances_are_mahalanobis_distances(self, weighted):
        frame, groups = sample()
        fit = pb.cva(frame, groups, n_components=None, weighted=weighted)
        inverse = np.linalg.inv(pooled(frame, groups))
        means = frame.groupby(groups).mean()
        assert np.allclose(pdist(fit.centroids), pdist(means, "mahalanobis", VI=inverse))
        assert np.allclose(pooled(fit.rows, groups), np.eye(3))
        assert np.allclose(fit.rows.groupby(groups).mean(), fit.centroids)
        assert np.allclose(np.average(fit.centroids, 0, fit.sizes if weighted else None), 0)
        assert np.allclose(fit.inverse_transform(fit.centroids), means)
        assert np.allclose(fit.means, means)
        assert np.allclose(fit.variables["predictivity"], 1)

    def test_measures_follow_their_definitions(self, weighted):
        frame, groups = sample()
        fit = pb.cva(frame, groups, weighted=weighted)
        means, within = frame.groupby(groups).mean(), pooled(frame, groups)
        masses = fit.sizes.to_numpy() if weighted else np.full(4, len(frame) / 4)
        origin = np.average(means, 0, masses)
        centred = means.to_numpy() - origin
        roots, vectors = linalg.eigh(centred.T * masses @ centred, within)
        assert np.allclose(fit.spectrum, roots[:1:-1] / (len(frame) - 4))
        adequacy = (vectors[:, -2:] ** 2).sum(axis=1) / (vectors**2).sum(axis=1)
        assert np.allclose(fit.variables["adequacy"], adequacy)
        errors = (fit.inverse_transform(fit.centroids) - means).to_numpy()
        assert np.allclose(
            fit.variables["predictivity"], 1 - masses @ errors**2 / (masses @ centred**2)
        )
        assert np.allclose((frame - origin) @ fit.columns, fit.rows)
        distances = cdist(frame, [origin], "mahalanobis", VI=np.linalg.inv(within))
        assert np.allclose(fit.tidy("rows")["cos2"], (fit.rows / distances).to_numpy().ravel() ** 2)
        assert fit.variables["inertia"].sum() == pytest.approx(fit.total_inertia)

    def test_ticks_mark_their_values(self, weighted):
        frame, groups = sample()
        fit = pb.cva(frame, groups, weighted=weighted)
        for name, ticks in fit.axes().groupby("variable"):
            assert np.allclose(fit.inverse_transform(ticks)[name], ticks["value"])
        first = fit.axes("interpolative").groupby("variable").first()
        placed = fit.transform(first["value"].to_frame().T)
        assert np.allclose(placed, first[["dim1", "dim2"]].sum())

    def test_order_and_units_change_nothing(self, weighted):
        frame, groups = sample()
        fit = pb.cva(frame, groups, weighted=weighted)
        other = (frame * [3, 1e-6, 1e5, 2, 7] + [1e6, 0, 0, 0, 0]).iloc[::-1, ::-1]
        again = pb.cva(other, groups, weighted=weighted)
        assert np.allclose(again.rows.sort_index(), fit.rows)
        assert np.allclose(again.variables["share"][::-1], fit.variables["share"])


def test_classes_are_nearest_in_all_dimensions_or_in_those_asked_for():
    frame, groups = sample(3)
    fit = pb.cva(frame, groups)
    new = frame.apply(np.random.default_rng(0).permutation)
    inverse = np.linalg.inv(pooled(frame, groups))
    nearest = cdist(new, frame.groupby(groups).mean(), "mahalanobis", VI=inverse).argmin(axis=1)
    assert fit.classify(new).tolist() == fit.centroids.index[nearest].tolist()
    on_one = cdist(fit.transform(new)[["dim2"]], fit.centroids[["dim2"]]).argmin(axis=1)
    assert (on_one != nearest).any()
    assert fit.classify(new, dims=2).tolist() == fit.centroids.index[on_one].tolist()
    assert fit.classify().equals(fit.classify(frame))


def test_a_single_contrast_is_students_interval():
    frame, groups = sample(sizes=(8, 11), columns=1)
    found = pb.cva(frame, groups, n_components=1).contrasts(0.9)
    test = stats.ttest_ind(frame["x0"][groups == "a"], frame["x0"][groups == "b"])
    assert np.allclose(found[["lower", "upper"]], test.confidence_interval(0.9))


def test_box_m_of_the_iris_data_points_to_aod():
    iris = pb.datasets.load("iris")
    fit = pb.cva(iris, "species")
    values, groups = iris.drop(columns="species"), iris["species"].astype(str)
    logs = [np.linalg.slogdet(part.cov())[1] for _, part in values.groupby(groups)]
    m = 147 * np.linalg.slogdet(pooled(values, groups))[1] - 49 * sum(logs)
    [(name, statistic, df, p)] = fit.covariance_test.to_numpy()
    assert (name, df) == ("Box's M", 20)
    assert statistic == pytest.approx(m * (1 - (3 / 49 - 1 / 147) * 43 / 60))
    assert p == pytest.approx(stats.chi2.sf(statistic, 20))
    assert "pybiplot.aod" in fit.summary()
    assert "aod" not in pb.cva(*sample(sizes=(40, 40, 40))).summary()


def test_singular_groups_get_bartletts_test():
    frame, groups = sample(sizes=(4, 12, 9))
    fit = pb.cva(frame, groups)
    worst = max(stats.bartlett(*(v for _, v in frame[c].groupby(groups))) for c in frame)
    assert fit.covariance_test["statistic"].item() == pytest.approx(worst.statistic)
    assert fit.covariance_test["p_value"].item() == pytest.approx(min(1, 5 * worst.pvalue))
    assert "singular" in fit.summary()
    assert "pybiplot.aod" in fit.summary()


def test_dates_and_booleans_are_numbers():
    frame, groups = sample(columns=2)
    days = pd.Series(np.arange(50) * 7 % 31)
    given = frame.assign(day=pd.Timestamp("2020-01-01") + pd.to_timedelta(days, "D"), flag=days > 9)
    fit, plain = pb.cva(given, groups), pb.cva(frame.assign(day=days, flag=1 * (days > 9)), groups)
    assert np.allclose(fit.rows, plain.rows)
    assert np.allclose(fit.contrasts()["upper"], plain.contrasts()["upper"])
    assert np.allclose(fit.means["flag"], plain.means["flag"])
    dated = fit.acceptance_region({"day": ("2020-01-15", None)})
    assert dated.rows.equals(plain.acceptance_region({"day": (14, None)}).rows)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda f, g: f.assign(soil=["clay", "sand"] * 25), "categories: 'soil'.*aod"),
        (lambda f, g: f.assign(twice=2 * f["x1"] - f["x0"]), "collinear.*'x0', 'x1', 'twice'.*aod"),
        (lambda f, g: f.assign(code=1.0 * (g == "a")), "constant within every group: 'code'.*aod"),
        (lambda f, g: np.random.default_rng(0).random((50, 47)), r"more variables \(47\).*aod"),
    ],
)
def test_what_cannot_be_inverted_points_to_aod(change, message):
    frame, groups = sample()
    with pytest.raises(pb.DataError, match=message):
        pb.cva(change(frame, groups), groups)


def test_barely_enough_rows_explain_the_missing_f():
    fit = pb.cva(*sample(sizes=(2, 2, 2), columns=3))
    assert fit.manova["f"].isna().tolist() == [False, False, True, False]
    assert "too few rows" in fit.summary()


def test_crosscheck_and_the_lda_object(need_r):
    need_r("MASS")
    from pybiplot._r.session import evaluate

    frame, groups = sample()
    frame.iloc[3, 1] = np.nan
    with pytest.warns(pb.DataWarning, match="centre"):
        fit = pb.cva(frame, groups, missing="center", weighted=False)
    assert pb.r.crosscheck(fit, frame)["agrees"].all()
    assert not pb.r.crosscheck(fit, frame.assign(x0=frame["x0"] ** 3))["agrees"].all()
    placed = evaluate("function(fit) predict(fit, fit$means)$x")(pb.r.to_r(fit))
    assert np.allclose(list(placed), fit.centroids.to_numpy().ravel(order="F"))


class TestPine:
    """The tables of Gardner, le Roux, Rypstra and Swart."""

    @pytest.fixture
    def fit(self, paper_data):
        return pickle.loads(pickle.dumps(pb.cva(paper_data("pine.csv"), "species")))

    def test_roots(self, fit):
        assert fit.eigenvalues["eigenvalue"].round(4).tolist() == [13.5671, 1.8362]
        assert fit.eigenvalues["proportion"].round(4).tolist() == [0.8073, 0.1093]
        assert (fit.manova["p_value"] < 1e-6).all()

    def test_table_1(self, fit):
        assert np.abs(fit.means.to_numpy() - TABLE_1).max() <= 0.00501

    def test_table_2(self, fit):
        printed = [0.615, 0.005, 0.909, 0.004, 0.134, 0.392, 0.399, 0.375]
        assert fit.variables["adequacy"][1:].round(3).tolist() == printed

    def test_table_3(self, fit):
        found = fit.contrasts(0.9)
        pairs = found[["group1", "group2"]].drop_duplicates().itertuples(index=False, name=None)
        assert list(pairs) == list(combinations(fit.centroids.index, 2))
        assert np.abs(found[["lower", "upper"]].to_numpy() - TABLE_3).max() <= 0.00501
        assert found.query("significant")[["group1", "group2", "variable"]].to_numpy().tolist() == [
            ["P.ell", "P.max", "TotYield"],
            ["P.ell", "P.max", "Density"],
            ["P.ell", "P.pat", "TotYield"],
            ["P.kes", "P.pat", "Tear"],
            ["P.max", "P.tae", "Density"],
        ]

    def test_table_4(self, fit):
        shared = {"TotYield": (43, 50), "Alkali": (70, 85), "Density": (422, 550)}
        kraft = {"TEA": (85, None), "Tensile": (1400, 2400), "Tear": (8, 15), "Burst": (5, 6)}
        sack = {"TEA": (90, None), "Tensile": (1800, 2600), "Tear": (10, 17), "Burst": (6, 7)}
        assert not fit.acceptance_region(shared | kraft).centroids["inside"].any()
        inside = fit.acceptance_region(shared | sack).centroids.query("inside")
        assert inside.index.tolist() == ["P.kes", "P.tae"]


def _table(text, columns):
    return np.array(text.split(), dtype=float).reshape(-1, columns)


# As printed: the means, and for each contrast the limits of four variables and then four more.
TABLE_1 = _table(
    """
    43.30 74.57 543.86 91.85 1799.09 11.90 6.15 14.31
    44.36 74.28 529.97 96.16 1810.00 9.71 6.57 16.30
    45.63 75.68 456.58 93.58 1761.67 10.85 6.55 13.73
    46.44 74.39 497.68 93.63 1624.44 13.20 6.19 15.24
    44.24 74.64 567.50 96.00 1808.00 11.78 6.55 15.58
    """,
    8,
)
TABLE_3 = _table(
    """
    -3.37 1.25 -4.11 4.69 -65.26 93.05 -10.59 1.96
    -385.62 363.80 -1.06 5.43 -0.94 0.09 -4.81 0.84
    -4.51 -0.16 -5.25 3.03 12.80 161.76 -7.64 4.16
    -315.17 390.02 -2.01 4.10 -0.89 0.08 -2.08 3.23
    -5.07 -1.22 -3.48 3.85 -19.78 112.15 -7.02 3.44
    -137.61 486.91 -4.01 1.40 -0.47 0.38 -3.29 1.42
    -3.25 1.37 -4.47 4.33 -102.79 55.52 -10.43 2.12
    -383.62 365.80 -3.13 3.36 -0.92 0.11 -4.09 1.55
    -3.87 1.32 -6.34 3.54 -15.49 162.25 -4.47 9.62
    -372.35 469.02 -4.78 2.51 -0.56 0.60 -0.60 5.74
    -4.48 0.31 -4.66 4.44 -49.57 114.15 -3.96 9.01
    -201.95 573.06 -6.84 -0.13 -0.15 0.91 -1.87 3.97
    -2.59 2.83 -5.52 4.80 -130.35 55.29 -7.20 7.52
    -437.39 441.39 -5.87 1.74 -0.58 0.62 -2.59 4.03
    -3.07 1.45 -3.01 5.59 -118.45 36.25 -6.18 6.08
    -228.94 503.38 -5.53 0.82 -0.14 0.86 -4.27 1.25
    -1.20 3.99 -3.90 5.98 -199.79 -22.05 -9.46 4.63
    -467.02 374.35 -4.58 2.71 -0.58 0.57 -5.02 1.32
    -0.19 4.60 -4.80 4.30 -151.68 12.04 -8.85 4.12
    -571.06 203.95 -1.94 4.78 -0.89 0.17 -3.26 2.58
    """,
    2,
)
