"""`explore` maps a table as if what is no data had been removed by hand."""

import numpy as np
import pandas as pd
import polars
import pytest

import pybiplot as pb
from pybiplot._cli.command import main
from tests.rounding import assert_same

pytestmark = pytest.mark.filterwarnings("ignore::pybiplot.DataWarning")
RANDOM = np.random.default_rng(0)
DUNE = pb.datasets.load("dune").rename(index="plot {}".format)
IRIS = pb.datasets.load("iris")
TOTAL = DUNE.sum(axis=1)
SHARES = DUNE.div(TOTAL, axis=0)


def ranked(between):
    """Return the species under their lineages, alone and with the two ranks above them."""
    paths = [("k__P", f"f__{k % 4}", f"s__{name}") for k, name in enumerate(DUNE)]
    species = DUNE.set_axis([between.join(path) for path in paths], axis=1)
    above = (DUNE.T.groupby([between.join(path[:n]) for path in paths]).sum().T for n in (1, 2))
    return pd.concat([*above, species], axis=1), species


EXTRAS = {
    "a total": {"Grand total": TOTAL},
    "an unnamed total": {"x": TOTAL},
    "a total of more species": {"Total": TOTAL + 3},
    "a subtotal": {"Subtotal herbs": DUNE.iloc[:, -6:].sum(axis=1), "All": TOTAL},
    "statistics": {"Mean": DUNE.mean(axis=1).round(2), "No. of species": (DUNE > 0).sum(axis=1)},
    "diversity": {"Shannon": -(SHARES * np.log(SHARES.where(DUNE > 0))).sum(axis=1).round(3)},
    "shares": {"Poatriv (%)": (100 * SHARES["Poatriv"]).round(), "rel_Lolium": SHARES["Lolipere"]},
    "a taxon's number": {"tax_id": RANDOM.choice(90_000, 20, replace=False)},
}
TABLES = {name: (DUNE.assign(**extra), DUNE) for name, extra in EXTRAS.items()}
TABLES |= {f"ranks parted by {between}": ranked(between) for between in ("|", "; ", ".")}


def check_code(fit, data):
    assert_same(eval(fit.code, {"pb": pb, "pd": pd, "data": data}).rows, fit.rows)


@pytest.mark.parametrize("turned", [False, True])
@pytest.mark.parametrize("name", TABLES)
def test_what_is_worked_out_from_counts_is_left_out_and_named(name, turned):
    table, clean = (each.T if turned else each for each in TABLES[name])
    with pytest.warns(pb.DataWarning, match="Left out as not data.*pybiplot.ca"):
        fit = pb.explore(table)
    assert_same(fit.rows, pb.ca(clean).rows)
    check_code(fit, table)
    assert "Left out as not data" in fit.summary()


@pytest.mark.parametrize(
    "store",
    [
        lambda table: table,
        pd.DataFrame.reset_index,
        lambda table: table.rename(index={"Total": None}).reset_index(),
        pd.DataFrame.to_numpy,
        lambda table: polars.from_pandas(table.reset_index()),
        lambda table: table.astype(pd.SparseDtype(int, 0)),
    ],
)
def test_both_margins_go_however_the_table_is_stored(store):
    table = DUNE.assign(Total=TOTAL)
    table = store(pd.concat([table, table.sum().to_frame("Total").T]))
    fit = pb.explore(table)
    assert_same(fit.eigenvalues, pb.ca(DUNE).eigenvalues)
    check_code(fit, table)


def test_the_fit_takes_a_table_that_has_no_total():
    fit = pb.explore(pd.concat([DUNE, DUNE.sum().to_frame("Total").T]))
    assert_same(fit.refit(DUNE).eigenvalues, fit.eigenvalues)
    assert "These rows were left out, as no observations: Total" in fit.methods()


def test_a_total_row_leaves_a_mixed_table_with_its_weight():
    flowers, weights = IRIS.rename(index=str), [1, 2, 3] * 50
    table = pd.concat([flowers, flowers.sum(numeric_only=True).to_frame("Total").T])
    fit = pb.explore(table, row_weights=[*weights, 1])
    assert_same(fit.rows, pb.explore(flowers, row_weights=weights).rows)
    check_code(fit, table)


def test_a_year_and_a_code_beside_species_are_left_out():
    table = DUNE.assign(Year=[2011, 2012] * 10, site_id=[3, 5, 8, 9] * 5)
    assert_same(pb.explore(table).rows, pb.ca(DUNE).rows)


def test_an_empty_column_is_left_out_of_counts_unless_it_is_asked_for():
    table = DUNE.assign(notes=np.nan)
    assert_same(pb.explore(table).rows, pb.ca(DUNE).rows)
    assert "ca could not take 'notes'" in pb.explore(table, supplementary="notes").summary()


@pytest.mark.usefixtures("blank_pictures")
def test_the_command_does_not_take_an_identifier_for_a_sample(tmp_path, capsys):
    taxa = DUNE.T.rename_axis("taxon")
    taxa.insert(0, "NCBI_tax_id", RANDOM.choice(90_000, 30, replace=False))
    taxa.to_csv(file := tmp_path / "taxa.csv")
    assert main(["explore", str(file), "--transpose", "--out", str(tmp_path / "out")]) == 0
    printed = " ".join(capsys.readouterr().out.split())
    assert "20 rows" in printed and "the row 'NCBI_tax_id'" in printed


def test_blanks_among_counts_without_zeros_are_zeros():
    blank = DUNE.where(DUNE > 0)
    with pytest.warns(pb.DataWarning, match='no zeros.*missing="center"'):
        assert_same(pb.explore(blank).rows, pb.ca(DUNE).rows)
    assert_same(pb.explore(blank, missing="center").rows, pb.biplot(blank, metrics="auto").rows)
    assert_same(pb.explore(blank / blank).rows, pb.binary(DUNE > 0).rows)


def test_measurements_and_ratings_with_gaps_are_not_counts():
    for low, high in ((1, 6), (40, 200)):
        table = pd.DataFrame(RANDOM.integers(low, high, (60, 6)), columns=list("uvwxyz"))
        assert pb.explore(table.mask(RANDOM.random((60, 6)) < 0.2)).code.startswith("pb.biplot")


def test_one_blank_keeps_the_method_and_many_say_why_they_do_not():
    table = DUNE.astype(float)
    table.iloc[0, 1] = np.nan  # in place of a 0
    with pytest.warns(pb.DataWarning, match='few blanks.*missing="drop"'):
        assert_same(pb.explore(table).rows, pb.ca(DUNE).rows)
    dropped = pb.explore(table, missing="drop")
    assert_same(dropped.rows, pb.ca(DUNE.iloc[1:]).rows)
    check_code(dropped, table)
    with pytest.raises(pb.DataError, match="missing cell"):
        pb.explore(table, missing="raise")
    table = DUNE.mask(RANDOM.random(DUNE.shape) < 0.2)
    with pytest.warns(pb.DataWarning, match="blanks led to a biplot"):
        assert pb.explore(table).code.startswith("pb.biplot")
    assert_same(pb.explore(table, missing="zero").rows, pb.ca(table.fillna(0)).rows)


@pytest.mark.parametrize("missing", ["center", "drop", "level", "zero", "impute"])
def test_a_mixed_table_takes_any_rule(missing):
    table = IRIS.mask(np.arange(750).reshape(150, 5) % 37 == 0)
    fit = pb.explore(table, missing=missing)
    assert_same(fit.rows, pb.biplot(table, metrics="auto", missing=missing).rows)
    check_code(fit, table)


def test_counts_of_letters_in_texts_of_one_length_get_ca():
    rates = np.geomspace(4, 900, 26) * RANDOM.lognormal(0, 0.08, (12, 26))
    letters = pd.DataFrame(RANDOM.poisson(rates), columns=list("abcdefghijklmnopqrstuvwxyz"))
    assert pb.explore(letters.rename(index="book {}".format)).code == "pb.ca(data)"


def test_a_design_is_named_but_applied_only_when_asked():
    table = IRIS.assign(
        dweight=RANDOM.uniform(0.3, 3, 150), stratum=np.arange(150) % 3, psu=np.arange(150) % 30
    )
    with pytest.warns(pb.DataWarning, match=r"pb.Survey\('dweight', strata='stratum', psu='psu'\)"):
        assert_same(pb.explore(table).rows, pb.explore(IRIS).rows)
    survey = pb.Survey("dweight", strata="stratum", psu="psu")
    fit = pb.explore(table, row_weights=survey)
    assert_same(fit.test_values, pb.biplot(table, metrics="auto", row_weights=survey).test_values)
    assert "Warning" not in fit.summary()
    check_code(fit, table)


def test_fractional_weights_are_a_surveys_and_whole_ones_frequencies():
    fit = pb.explore(IRIS.assign(w=RANDOM.uniform(300, 900, 150)), row_weights="w")
    assert 'row_weights=pb.Survey("w")' in fit.code and fit.levels["count"].tolist() == [50] * 3
    assert pb.explore(IRIS.assign(w=2), row_weights="w").levels["count"].tolist() == [100] * 3
