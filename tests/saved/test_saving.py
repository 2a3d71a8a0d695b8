"""What a saved fit gives back, and what it keeps to itself."""

import enum
import warnings
import zipfile
from pathlib import Path

import dask.dataframe as dd
import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

import pybiplot as pb
from pybiplot._saved import archive
from tests.saved.kinds import COUNTS, GROUPS, KINDS, LABELS, MIXED, NUMBERS, ROWS, SITES, answers

pytestmark = pytest.mark.filterwarnings("ignore::pybiplot.DataWarning")


@pytest.fixture(autouse=True)
def _in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def loaded(model):
    return pb.load(model.save("fit.zip"))


def contents():
    with zipfile.ZipFile("fit.zip") as file:
        return file.read("fit.json").decode(), np.frombuffer(file.read("arrays.bin"))


@pytest.mark.parametrize("name", KINDS)
def test_each_kind_gives_the_same_answers(name):
    model, new = KINDS[name].made(), KINDS[name].new
    assert_frame_equal(answers(loaded(model), new), answers(model, new), rtol=0, atol=1e-10)


@pytest.mark.parametrize("name", LABELS)
def test_labels_keep_their_types_as_levels_columns_and_clusters(name):
    labels = pd.Index(LABELS[name])
    levels = pd.Categorical.from_codes(ROWS % 3, labels.to_flat_index(), ordered=True)
    for data in (NUMBERS.assign(level=levels), NUMBERS.iloc[:, :3].set_axis(labels, axis=1)):
        clusters = pb.cluster(fit := pb.biplot(data), 3).renamed(list(labels))
        saved = loaded(clusters)
        assert_frame_equal(answers(saved, data), answers(clusters, data))
        for member in ("columns", "levels", "variables", "level_means"):
            assert_frame_equal(getattr(saved, member), getattr(fit, member))
        assert list(map(repr, saved.predict(data))) == list(map(repr, clusters.labels))


def test_a_label_of_another_type_is_refused_and_the_advice_works():
    colours = np.array(list(enum.Enum("Colour", "red blue")))[ROWS % 2]
    with pytest.raises(pb.DataError, match=r"Colour\.blue.*Convert such labels to text"):
        pb.biplot(NUMBERS.assign(colour=colours)).save("fit.zip")
    assert not list(Path().iterdir())
    assert len(loaded(pb.biplot(NUMBERS.assign(colour=colours.astype(str)))).levels) == 2


def test_a_large_pca_is_a_small_file():
    fit = pb.pca(np.random.default_rng(0).normal(size=(200_000, 10)))
    assert fit.save("fit.zip").stat().st_size < 50_000


def test_the_same_fit_gives_the_same_bytes():
    assert pb.biplot(MIXED).save("a").read_bytes() == pb.biplot(MIXED).save("b").read_bytes()


def people():
    data = pd.DataFrame(np.random.default_rng(1).gamma(9, size=(60, 4)), columns=list("abcd"))
    data.index = [f"secret {k}" for k in range(60)]
    return data, data.assign(name=data.index + " name", half=["l", "r"] * 30)


@pytest.mark.parametrize(
    "fit",
    [
        lambda _, named: pb.explore(named),
        lambda _, named: pb.cluster(pb.biplot(named, supplementary="name"), 3),
        lambda _, named: pb.catpca(named),
        lambda data, named: pb.cva(data, named["half"]),
        lambda data, named: pb.rda(data, named, formula="a + Condition(half)"),
        lambda data, _: pb.ca(data, supplementary_rows=["secret 3"]),
        lambda data, _: pb.pca(data, row_weights=pb.Survey(data["a"], psu=data.index.str[:8])),
    ],
)
def test_no_row_or_its_name_is_in_the_file(fit):
    model = fit(*people())
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        model.save("fit.zip")
    text, numbers = contents()
    assert "secret" not in text
    assert np.isin(people()[0], numbers).sum(axis=0).max() <= 1  # a column's median


@pytest.mark.parametrize(
    ("fit", "said"),
    [
        (lambda data: pb.biplot(data, metrics={"b": "rank"}), "distinct values of 'b':"),
        (lambda data: pb.biplot(data, metrics="gower"), "distinct values of 'a', 'b', 'c', 'd'"),
        (lambda data: pb.pcoa(data, distance="bray"), "every fitted row's values"),
        (lambda data: pb.cluster(pb.pca(data), 2, method="average"), "each row's place"),
    ],
)
def test_save_says_what_the_file_reveals(fit, said):
    model = fit(people()[0])
    with pytest.warns(pb.DataWarning, match=said):
        assert said in " ".join(repr(loaded(model)).split())
    assert "secret" not in contents()[0]


def test_ranks_do_not_tell_which_row_had_which_value():
    data = people()[0]
    pb.biplot(data, metrics="rank").save("fit.zip")
    for _, column in data.items():
        numbers = contents()[1]
        assert np.isin(numbers, column).sum() <= len(column) + 1
        assert column.sort_values().to_numpy().tobytes() in numbers.tobytes()


def wobble(a, b):
    return np.abs(np.subtract(a, b)).sum()


@pytest.mark.parametrize(
    "fit",
    [
        lambda: pb.biplot(
            NUMBERS, metrics={"u": pb.Metric(lambda a, b: abs(a - b), name="wobble")}
        ),
        lambda: pb.pcoa(NUMBERS, distance=wobble),
    ],
)
def test_a_users_function_is_refused_by_name(fit):
    with pytest.raises(pb.DataError, match="your own function 'wobble'"):
        fit().save("fit.zip")


def test_a_failed_save_leaves_the_earlier_file(monkeypatch):
    def fail(self, info, *args, **options):
        self.fp.write(b"half")
        raise OSError("The disk is full")

    earlier = pb.pca(NUMBERS).save("fit.zip").read_bytes()
    monkeypatch.setattr(zipfile.ZipFile, "writestr", fail)
    with pytest.raises(OSError, match="full"):
        pb.ca(COUNTS).save("fit.zip")
    assert [path.read_bytes() for path in Path().iterdir()] == [earlier]


def test_what_could_not_be_loaded_is_not_saved(monkeypatch):
    monkeypatch.setattr(archive, "_MOST_CELLS", 100)
    with pytest.raises(pb.DataError, match="PYBIPLOT_MEMORY_GB"):
        pb.pca(NUMBERS).save("fit.zip")
    monkeypatch.setenv("PYBIPLOT_MEMORY_GB", "1")
    assert loaded(pb.pca(NUMBERS)).code == "pb.pca(data)"


def test_what_a_saved_fit_lacks_is_named():
    saved = loaded(pb.pca(NUMBERS))
    with pytest.raises(AttributeError, match="holds no rows"):
        saved.rows  # noqa: B018
    with pytest.raises(pb.DataError, match="saved without clusters"):
        saved.predict(NUMBERS)
    with pytest.raises(pb.DataError, match="'u'"):
        saved.transform(NUMBERS.drop(columns="u"))
    saved.columns.iloc[:] = 0
    assert saved.columns.to_numpy().all()


def test_augment_keeps_every_row_and_adds_its_cluster():
    clusters = pb.cluster(fit := pb.pca(NUMBERS, missing="drop"), 2)
    new = NUMBERS.assign(note="extra", u=NUMBERS["u"].mask(ROWS == 3))
    assert_frame_equal(loaded(clusters).augment(new), clusters.augment(fit.augment(new)))


@pytest.mark.parametrize(
    ("fit", "data"),
    [
        (pb.biplot, MIXED),
        (pb.ca, COUNTS),
        (lambda data: pb.pcoa(data, distance="bray"), COUNTS),
        (KINDS["partial_rda"].fit, COUNTS.join(SITES)),
    ],
)
def test_dask_frames_stay_lazy(fit, data):
    saved, calls = loaded(pb.cluster(fit(data), 2)), []
    lazy = dd.from_pandas(data.reset_index(drop=True), npartitions=3)
    lazy = lazy.map_partitions(lambda part: calls.append(1) or part, meta=lazy._meta)
    names = ("transform", "predict", "outliers", "augment")
    found = {name: getattr(saved, name)(lazy) for name in names}
    assert not calls
    for name, own in found.items():
        expected = pd.DataFrame(getattr(saved, name)(lazy.compute()))
        assert_frame_equal(pd.DataFrame(own.compute()), expected)
    found["outliers"].to_parquet("found")
    assert pd.read_parquet("found")["variable"].isin(data.columns).all()


def test_long_counts_in_partitions_get_their_rows_places():
    saved = loaded(fit := KINDS["long"].fit(COUNTS))
    long = COUNTS.melt(var_name="species", ignore_index=False).reset_index()
    found = saved.augment(dd.from_pandas(long, npartitions=3)).compute()
    np.testing.assert_allclose(found[["dim1", "dim2"]], fit.rows.loc[found["site"]])
    assert len(found) == len(long)


def test_a_fit_of_a_dask_frame_is_saved():
    data = NUMBERS.assign(region=GROUPS).reset_index(drop=True)
    for fit in (pb.biplot, lambda own: pb.cva(own, "region")):
        model = fit(dd.from_pandas(data, npartitions=3))
        assert_frame_equal(answers(loaded(model), data), answers(model, data))
