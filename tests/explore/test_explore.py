"""`explore` gives the fit of the method that suits the table."""

import dask.dataframe as dd
import numpy as np
import pandas as pd
import pytest
from scipy import sparse

import pybiplot as pb
from pybiplot.datasets import load
from tests.rounding import assert_same

pytestmark = pytest.mark.filterwarnings("ignore::pybiplot.DataWarning")
RANDOM = np.random.default_rng(0)
DUNE, HOUSING = load("dune"), load("housing")
TWO_WAY = HOUSING.groupby(["housing", "satisfaction"], observed=True)["count"].sum().reset_index()
TABLES = {
    "distances": (load("eurodist"), "pcoa"),
    "distances beside their labels": (load("eurodist").reset_index(), "pcoa"),
    "an array of distances": (load("eurodist").to_numpy(), "pcoa"),
    "species": (DUNE, "ca"),
    "species beside numbered sites": (DUNE.rename_axis("site").reset_index(), "ca"),
    "a cross-tabulation": (load("caithness"), "ca"),
    "the same beside its labels": (load("caithness").reset_index(), "ca"),
    "the same in long form": (TWO_WAY, "ca"),
    "sparse counts": (sparse.csr_array(DUNE.to_numpy()), "ca"),
    "booleans": (DUNE > 0, "binary"),
    "yes and no": ((DUNE > 0).map({True: "Yes", False: "No"}.get), "binary"),
    "presences with a gap": ((DUNE > 0).astype(float).mask(DUNE == 9), "biplot"),
    "ratings": (pd.DataFrame(RANDOM.integers(0, 5, (80, 8))).add_prefix("q"), "biplot"),
    "whole measurements": (load("usarrests").round().astype(int), "biplot"),
    "counts beside a flag": (DUNE.iloc[:, :5].assign(grazed=[0, 1] * 10), "biplot"),
    "frequencies": (HOUSING, "biplot"),
    "mixed": (load("dune_env"), "biplot"),
    "one column": (load("iris")["petal_width"], "biplot"),
}


@pytest.mark.parametrize("name", TABLES)
def test_it_picks_the_method_and_its_code_repeats_it(name):
    data, method = TABLES[name]
    fit = pb.explore(data)
    assert fit.glance()["method"].item() == method
    assert "explore chose" in str(fit) and f"\n{fit.code}\n" in str(fit) and "auto" not in fit.code
    assert_same(eval(fit.code, {"pb": pb, "pd": pd, "data": data}).rows, fit.rows)
    assert_same(fit.refit(data, n_components=1).rows, fit.rows[["dim1"]])


def test_a_column_of_frequencies_weights_the_rows():
    expanded = HOUSING.loc[HOUSING.index.repeat(HOUSING["count"])].drop(columns="count")
    assert_same(pb.explore(HOUSING).eigenvalues, pb.explore(expanded).eigenvalues)


def test_an_option_that_a_method_lacks_leads_to_the_biplot():
    assert pb.explore(DUNE, supplementary="Poatriv").code == 'pb.ca(data, supplementary="Poatriv")'
    managed = DUNE.join(load("dune_env")["Management"])
    assert "ca could not take 'Management'" in str(pb.explore(managed, supplementary="Management"))
    assert "row_weights=[1, 2," in pb.explore(DUNE > 0, row_weights=[1, 2] * 10).code
    with pytest.raises(pb.DataError, match="takes no supplementary"):
        pb.explore(load("eurodist"), supplementary="Rome")


def test_a_dask_frame_gets_the_map_of_its_rows():
    iris = load("iris")
    fit = pb.explore(dd.from_pandas(iris, 3))
    assert_same(fit.rows.compute(), pb.explore(iris).rows)


def test_the_data_of_a_refit_need_the_labels():
    with pytest.raises(pb.DataError, match="lack a column"):
        pb.explore(load("caithness").reset_index()).refit(load("smoke"))
