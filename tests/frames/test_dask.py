"""A Dask frame gives what the same rows give in memory."""

import os
import time
from itertools import pairwise

import dask
import dask.dataframe as dd
import numpy as np
import pandas as pd
import pytest
from distributed import Client, LocalCluster
from pandas.testing import assert_frame_equal

import pybiplot as pb
from r_reference.case import random_mixed

DATA = random_mixed(5, 240).assign(
    day=lambda d: pd.Timestamp("2024-01-01") + pd.to_timedelta(d["count"] + d.index % 7, unit="D"),
    w=lambda d: d.index % 4 * 0.7,
)
DATA = DATA.sort_values("soil", ignore_index=True)  # so that partitions hold different levels
HOLED = DATA.mask(np.random.default_rng(0).random(DATA.shape) < 0.03).assign(w=DATA["w"])
NUMBERS, LEVELS = ["length", "mass", "count"], ["grade", "soil", "grazed", "count"]
LONG = {"rows": "count", "columns": "grade"}

FITS = {
    "biplot": (pb.biplot, DATA, {}),
    "auto": (
        pb.biplot,
        HOLED.assign(
            id=DATA.index, band=DATA["count"].clip(upper=2).map(["0", "1-5", "6+"].__getitem__)
        ),
        {"metrics": "auto", "row_weights": "w"},
    ),
    "warped": (
        pb.biplot,
        HOLED,
        {
            "metrics": {"mass": "log", "length": "rank", "count": pb.Metric.cyclic(7)},
            "scale": "std",
        },
    ),
    "gower": (pb.biplot, DATA, {"metrics": "gower", "row_weights": "w"}),
    "famd": (pb.biplot, HOLED, {"metrics": "famd", "missing": "level", "n_components": 4}),
    "centred": (
        pb.biplot,
        HOLED,
        {"metrics": {"mass": "clark", "grade": "euclidean"}, "scale": "std"},
    ),
    "dropped": (
        pb.biplot,
        HOLED.assign(k=1, id=DATA.index.map(hex)),
        {"missing": "drop", "weights": "equal"},
    ),
    "joint": (pb.biplot, DATA, {"joint": True, "supplementary": ["soil", "mass"]}),
    "pca": (pb.pca, HOLED[[*NUMBERS, "soil", "w"]], {"supplementary": "soil", "row_weights": "w"}),
    "mca": (pb.mca, HOLED[[*LEVELS, "length"]], {"supplementary": "length"}),
    "adjusted": (pb.mca, DATA[[*LEVELS, "w"]], {"variant": "adjusted", "row_weights": "w"}),
    "cva": (pb.cva, HOLED[[*NUMBERS, "soil"]], {"groups": "soil"}),
    "ca": (pb.ca, DATA, LONG),
    "ca of amounts": (pb.ca, HOLED, LONG | {"values": "mass", "missing": "zero"}),
}

pytestmark = pytest.mark.filterwarnings("ignore::pybiplot.DataWarning")


def partitioned(frame):
    """Uneven partitions, two of them empty."""
    edges = np.rint(np.array([0, 0, 0.01, 0.3, 0.3, 0.45, 0.8, 1]) * len(frame)).astype(int)
    parts = [dask.delayed(frame.iloc[a:b]) for a, b in pairwise(edges)]
    return dd.from_delayed(parts, frame.iloc[:0], verify_meta=False)


@pytest.fixture(autouse=True)
def _dtypes_as_given():
    with dask.config.set({"dataframe.convert-string": False}):
        yield


@pytest.fixture(scope="module")
def cluster():
    options = {"host": "127.0.0.1", "dashboard_address": None, "silence_logs": 50}
    with LocalCluster(n_workers=2, threads_per_worker=1, **options) as cluster:
        yield cluster


@pytest.fixture
def client(cluster):
    """The default scheduler, for one test."""
    with Client(cluster) as client:
        yield client


def assert_equal(ours, expected):
    ours = ours.compute() if isinstance(ours, dd.DataFrame) else ours
    assert_frame_equal(ours, expected, atol=1e-8, rtol=1e-8, check_index_type=False)


def assert_same_fit(lazy, fit):
    assert isinstance(lazy.rows, dd.DataFrame)
    for name in ("eigenvalues", "rows", "columns", "levels", "variables"):
        assert_equal(getattr(lazy, name), getattr(fit, name))
    assert_equal(lazy.glance(), fit.glance())


@pytest.mark.parametrize("name", FITS)
def test_equals_the_fit_in_memory_on_a_cluster(client, name):
    method, data, options = FITS[name]
    assert_same_fit(method(partitioned(data), **options), method(data, **options))


@pytest.mark.parametrize("sampled", [10_000, 25])
@pytest.mark.parametrize("name", FITS)
def test_every_frame_is_the_same_whatever_the_sample(monkeypatch, name, sampled):
    monkeypatch.setattr("pybiplot._frames.dask.first_pass.SAMPLE_ROWS", sampled)
    method, data, options = FITS[name]
    with dask.config.set(scheduler="synchronous"):
        lazy, fit = method(partitioned(data), **options), method(data, **options)
        assert_same_fit(lazy, fit)
        tidy = lazy.tidy("rows")
        tidy = tidy.compute() if isinstance(tidy, dd.DataFrame) else tidy
        assert_equal(tidy.reset_index(drop=True), fit.tidy("rows"))
        for part in ("columns", "levels", "variables"):
            assert_equal(lazy.tidy(part), fit.tidy(part))
        assert_equal(lazy.axes(), fit.axes())
        assert_equal(lazy.inverse_transform(), fit.inverse_transform())
        assert_equal(
            fit.transform(partitioned(data), unseen="center"), fit.transform(data, unseen="center")
        )
        for table in fit._model.tables():
            assert_equal(lazy._model.tables()[table], fit._model.tables()[table])
        assert lazy.summary().splitlines()[0] == fit.summary().splitlines()[0]
        assert len(lazy._notes) == len(fit._notes)


@pytest.mark.parametrize("n_components", [1, 2])
def test_groups_that_the_sample_lacks(monkeypatch, n_components):
    monkeypatch.setattr("pybiplot._frames.dask.first_pass.SAMPLE_ROWS", 4)
    data = DATA[[*NUMBERS, "grade"]]
    options = {"groups": "grade", "weighted": False, "n_components": n_components}
    lazy, fit = pb.cva(partitioned(data), **options), pb.cva(data, **options)
    assert_same_fit(lazy, fit)
    assert_equal(lazy.contrasts(), fit.contrasts())
    assert_equal(lazy.classify().to_frame(), fit.classify().to_frame())
    assert_equal(fit.classify(partitioned(data)).to_frame(), fit.classify().to_frame())
    regions = [each.acceptance_region({"length": (0, None)}) for each in (lazy, fit)]
    assert_equal(regions[0].rows, regions[1].rows)
    assert lazy.plot(acceptance=regions[0]).get_legend() is not None


def test_columns_with_too_many_values_to_count(monkeypatch):
    monkeypatch.setattr("pybiplot._frames.dask.first_pass.MOST_DISTINCT", 30)
    data = HOLED.assign(stamp=1_700_000_000_000_000_000 + DATA.index**2, id=DATA.index.map(hex))
    data["time"] = DATA["day"] + pd.to_timedelta(DATA.index, unit="s")
    assert_same_fit(pb.biplot(partitioned(data), scale="std"), pb.biplot(data, scale="std"))
    with pytest.raises(pb.DataError, match=r"'id' has more than .* levels"):
        pb.biplot(partitioned(data), metrics={"id": "matching"})


def test_partitions_that_declare_different_categories():
    data = DATA[["length", "soil", "grazed"]]
    lazy = partitioned(data).map_partitions(lambda part: part.astype({"soil": "category"}))
    assert_equal(pb.biplot(lazy).rows, pb.biplot(data).rows)


def test_binning_is_announced_and_close():
    data = random_mixed(0, 20_000)
    with pytest.warns(pb.DataWarning, match="'length', 'mass' had to be binned"):
        lazy = pb.biplot(partitioned(data), metrics="gower")
    fit = pb.biplot(data, metrics="gower")
    assert np.allclose(lazy.eigenvalues, fit.eigenvalues, rtol=1e-3, atol=0)
    assert ((lazy.rows.compute() - fit.rows).abs().max() < 1e-3 * fit.rows.std()).all()


@pytest.mark.parametrize(
    ("name", "passes"),
    [("biplot", 3), ("dropped", 4), ("pca", 3), ("mca", 3), ("cva", 4), ("ca", 1)],
)
def test_the_number_of_passes(name, passes, tmp_path):
    method, data, options = FITS[name]
    log = tmp_path / "reads"

    def read(number):
        with log.open("a") as reads:
            reads.write("x")
        return data.iloc[number::2]

    with dask.config.set(scheduler="synchronous"):
        fit = method(
            dd.from_map(read, [0, 1], meta=data.iloc[:0], enforce_metadata=False), **options
        )
        fit.summary(), fit.variables, fit.rows, fit.plot()
    assert len(log.read_text()) == 2 * passes


def test_a_worker_that_is_lost_midway(client, tmp_path):
    def read(number):
        # The second pass over this partition ends its worker, once.
        visits = tmp_path / str(number)
        with visits.open("a") as log:
            log.write("x")
        if number == 5 and visits.read_text() == "xx":
            os._exit(1)
        time.sleep(0.02)
        return DATA.iloc[30 * number : 30 * number + 30]

    lazy = pb.biplot(dd.from_map(read, range(8), meta=DATA.iloc[:0]), metrics="gower")
    assert len((tmp_path / "5").read_text()) > 3
    assert_same_fit(lazy, pb.biplot(DATA, metrics="gower"))
    # A cluster that is closed while the lost worker's replacement starts can hang.
    client.wait_for_workers(2, timeout=60)


def test_plots_draw_a_sample_and_say_so(monkeypatch, tmp_path):
    monkeypatch.setattr("pybiplot._frames.dask.first_pass.SAMPLE_ROWS", 50)
    fit = pb.biplot(partitioned(DATA))
    ax = fit.plot(hue="soil")
    drawn = np.vstack([c.get_offsets() for c in ax.collections if c.get_gid() == "rows"])
    assert len(drawn) == 50
    assert np.isin(drawn[:, 0].round(9), pb.biplot(DATA).rows["dim1"].round(9)).all()
    assert any("sample of 50 of the 240 rows" in " ".join(t.get_text().split()) for t in ax.texts)
    with pytest.warns(pb.DataWarning, match="to_parquet"):
        fit.export(tmp_path)
    assert (tmp_path / "levels.csv").exists()


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda d: pb.biplot(d, row_weights=np.ones(240)), "must name a column"),
        (lambda d: pb.biplot(d, missing="raise"), "missing in 'length'"),
        (lambda d: pb.biplot(d, distance="gower"), "distance=None"),
        (lambda d: pb.biplot(d.assign(mass=np.inf)), "'mass' is infinite"),
        (lambda d: pb.biplot(d[d["w"] < 0]), "0 usable rows"),
        (lambda d: pb.biplot(d).transform(d[["mass"]]), "lack columns"),
        (lambda d: pb.biplot(d).plot(hue=np.ones(240)), "must name a column"),
        (lambda d: pb.ca(d), "only as long data"),
        (lambda d: pb.ca(d, **LONG, values="length", missing="zero"), "negative at"),
        (lambda d: pb.factor_analysis(d), "cannot be a Dask frame"),
    ],
)
def test_what_cannot_be_done_is_explained(call, message):
    with pytest.raises(pb.DataError, match=message):
        call(partitioned(HOLED))
