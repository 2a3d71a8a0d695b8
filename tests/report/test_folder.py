"""Several runs share one folder."""

import errno
import os
import shutil
from functools import cache
from pathlib import Path

import pytest

import pybiplot as pb
from pybiplot._files.atomic import filling, replacing
from pybiplot._methods.table import METHODS
from pybiplot._report.folder import write_results
from tests.contract.cases import PLAIN, TABLES

pytestmark = pytest.mark.filterwarnings("ignore:(?!The results needed):pybiplot.DataWarning")
SECOND = 10**9
FEW = TABLES["categories"].iloc[::4, :3]


@pytest.fixture(scope="module")
def exported(tmp_path_factory):
    """Call it with a method, for a folder with that method's export alone."""

    def export(method):
        fit = PLAIN[method].fit() if method in PLAIN else pb.biplot(FEW, method=method)
        return fit.export(tmp_path_factory.mktemp(method))

    return cache(export)


@pytest.fixture
def run(exported, tmp_path):
    """Call it with a method, to put its files in the folder as `export` does, but sooner."""

    def call(method, without=()):
        def write(scratch):
            for file in exported(method).iterdir():
                if file.name not in without:
                    shutil.copy2(file, scratch)

        write_results(tmp_path, write)

    return call


def contents(folder):
    return {file.name: file.read_bytes() for file in folder.iterdir()}


@pytest.mark.parametrize("method", [*METHODS, "sammon"])
def test_no_table_of_an_earlier_method_stays(run, exported, tmp_path, method):
    for each in (method, method, "pca"):
        run(each)
        assert contents(tmp_path) == contents(exported(each))


def test_export_removes_its_own_tables_and_no_others(tmp_path):
    mine = {"test.csv": b"statistic,df,p_value\r\n1,2,0.6\r\n", "notes.txt": b"mine"}
    PLAIN["mca"].fit().export(tmp_path)
    (tmp_path / "warnings.csv").unlink()
    for name, content in mine.items():
        (tmp_path / name).write_bytes(content)
    PLAIN["pca"].fit().export(tmp_path)
    assert not (tmp_path / "eta2.csv").exists()
    assert mine.items() <= contents(tmp_path).items()


def test_a_folder_of_the_first_release_whose_files_were_written_in_turn(run, tmp_path):
    run("ca", without=["describe.csv", "level_means.csv"])
    order = ["eigenvalues", "rows", "glance", "axes", "test", "rows_inertias", "columns_inertias"]
    for turn, name in enumerate([*order, "tidy_rows", "tidy_variables", "warnings"]):
        os.utime(tmp_path / f"{name}.csv", ns=(0, (10**9 + turn) * SECOND))
    run("pca")
    assert not [*tmp_path.glob("test*"), *tmp_path.glob("*inertias*")]


@pytest.mark.parametrize("change", ["edited", "edited with the warnings", "replaced", "older"])
def test_a_table_that_the_user_changed_stays(run, tmp_path, change):
    run("ca")
    file = tmp_path / "test.csv"
    written = file.stat().st_mtime_ns
    content = b"x,y\r\n1,2\r\n" if change == "replaced" else file.read_bytes() + b"1,2,0.6\r\n"
    file.write_bytes(content)
    later = {"replaced": 0, "older": -60, "edited with the warnings": 60}
    if change in later:
        os.utime(file, ns=(0, written + later[change] * SECOND))
    if change == "edited with the warnings":
        os.utime(tmp_path / "warnings.csv", ns=(0, written + 90 * SECOND))
    run("pca")
    assert file.read_bytes() == content and not (tmp_path / "rows_inertias.csv").exists()


def test_a_users_file_with_the_name_of_a_table_is_renamed(run, exported, tmp_path):
    mine = {"test (1).csv": b"first", "test.csv": b"x,y\n1,2\n"}
    for name, content in mine.items():
        (tmp_path / name).write_bytes(content)
    with pytest.warns(pb.DataWarning, match=r"test\.csv is now test \(2\)\.csv"):
        run("ca")
    run("aod")
    expected = {"test (1).csv": b"first", "test (2).csv": mine["test.csv"]}
    assert contents(tmp_path) == contents(exported("aod")) | expected


def test_earlier_rows_go_when_a_dask_frame_exports_none(run, tmp_path):
    run("biplot")
    run("pca", without=["rows.csv", "tidy_rows.csv"])
    assert not list(tmp_path.glob("*rows.csv"))


def failing(monkeypatch, refuses, error):
    replace = os.replace

    def guarded(source, target):
        if refuses(Path(source), Path(target)):
            raise error
        replace(source, target)

    monkeypatch.setattr(os, "replace", guarded)


@pytest.mark.parametrize("links", [True, False])
@pytest.mark.parametrize("name", ["axes.csv", "rows.csv", "warnings.csv", "test.csv"])
def test_one_locked_file_leaves_all_as_they_were(run, tmp_path, monkeypatch, name, links):
    def unsupported(*_, **__):
        raise OSError(errno.EPERM, "No links")

    run("ca")
    before, locked = contents(tmp_path), tmp_path / name
    with monkeypatch.context() as patch:
        failing(patch, lambda *paths: locked in paths, PermissionError(errno.EACCES, "Denied"))
        if not links:
            patch.setattr(os, "link", unsupported)
        with pytest.raises(PermissionError, match="close it; nothing was changed") as caught:
            run("mca")
    assert caught.value.filename == str(locked) and contents(tmp_path) == before
    run("mca")
    assert not (tmp_path / "test.csv").exists()


def test_an_interrupt_takes_back_the_renaming_too(run, tmp_path, monkeypatch):
    (tmp_path / "test.csv").write_bytes(b"mine")
    failing(monkeypatch, lambda _, target: target.name == "warnings.csv", KeyboardInterrupt())
    with pytest.raises(KeyboardInterrupt):
        run("ca")
    assert contents(tmp_path) == {"test.csv": b"mine"}


def test_what_cannot_be_put_back_is_kept(tmp_path, monkeypatch):
    (tmp_path / "a").write_text("old")
    moves = iter([False, True, True])
    failing(monkeypatch, lambda *_: next(moves), OSError(errno.EIO, "Drive lost"))
    with pytest.raises(OSError, match="not in place are in") as caught, filling(tmp_path) as new:
        for name in "ab":
            (new / name).write_text("new")
    [kept] = tmp_path.glob(".pybiplot-*")
    assert str(kept) in str(caught.value) and (kept / "a").read_text() == "old"


def test_the_scratch_folder_is_as_open_as_any_and_a_failure_leaves_none(tmp_path):
    (tmp_path / "plain").mkdir()
    with pytest.raises(ZeroDivisionError), replacing(tmp_path / "a" / "b" / "page") as scratch:
        assert scratch.parent.stat().st_mode == (tmp_path / "plain").stat().st_mode
        raise ZeroDivisionError
    assert [path.name for path in tmp_path.iterdir()] == ["plain"]


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="needs named pipes")
def test_a_pipe_is_not_replaced(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    with pytest.raises(pb.DataError, match="a pipe"), replacing(tmp_path / "pipe") as scratch:
        scratch.write_text("page")
    assert (tmp_path / "pipe").is_fifo()
