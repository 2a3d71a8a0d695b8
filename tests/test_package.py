import pickle
import subprocess
import sys

import pytest

import pybiplot as pb


def test_importing_and_fitting_load_no_heavy_library():
    code = (
        "import sys, pybiplot as pb; pb.r; pb.biplot(pb.datasets.load('dune_env')).axes();"
        "print(*{name.partition('.')[0] for name in sys.modules})"
    )
    loaded = subprocess.run(
        [sys.executable, "-c", code], capture_output=True, text=True, check=True
    )
    heavy = {"matplotlib", "seaborn", "plotly", "rpy2", "dask", "distributed", "sklearn", "h5py"}
    assert heavy.isdisjoint(loaded.stdout.split())


def test_every_bundled_table_is_whole_and_credited():
    catalog = pb.datasets.catalog().set_index("name")
    assert catalog.loc["dune", ["n_rows", "n_columns"]].tolist() == [20, 30]
    for name, entry in catalog.iterrows():
        assert entry["source"]
        assert entry["terms"]
        assert pb.datasets.load(name).notna().all(axis=None)
    assert pb.datasets.load("housing")["count"].sum() == 1681


def test_dune_dtypes(env):
    ordered = {name: env[name].cat.ordered for name in env.columns[1:]}
    assert ordered == {"Moisture": True, "Management": False, "Use": True, "Manure": True}


def test_an_unknown_table_lists_the_others():
    with pytest.raises(pb.DataError, match="'dune_env', 'dune'"):
        pb.datasets.load("dunes")


def test_an_error_is_plain_text_even_after_pickling(env):
    with pytest.raises(pb.DataError) as caught:
        pb.pca(env)
    for error in (caught.value, pickle.loads(pickle.dumps(caught.value))):
        assert "list them in supplementary=, or use pybiplot.biplot, which" in str(error)
        assert error.args[0].isascii()
    assert pb.DataError("mine", 2).args == ("mine", 2)
