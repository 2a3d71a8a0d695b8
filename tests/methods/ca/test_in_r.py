import pandas as pd
import pytest
from numpy.testing import assert_allclose

import pybiplot as pb
from pybiplot._r.session import evaluate

DUNE, SMOKE = pb.datasets.load("dune"), pb.datasets.load("smoke")
PASSIVE = {"supplementary": ["heavy"], "supplementary_rows": ["JM"]}


@pytest.fixture(autouse=True)
def _r(need_r):
    need_r("ca", "ade4")


@pytest.mark.parametrize("variant", ["relative", "raw", "nonsymmetric"])
def test_crosscheck_reports_a_fit_of_other_data(variant):
    fit = pb.ca(SMOKE, variant=variant)
    assert pb.r.crosscheck(fit, SMOKE.iloc[::-1, ::-1])["agrees"].all()
    checks = pb.r.crosscheck(fit, SMOKE.replace(33, 34)).set_index("quantity")["agrees"]
    assert not checks[["eigenvalues", "rows", "columns", "row cos2", "test statistic"]].any()
    with pytest.raises(pb.DataError, match="rows and columns that the fit"):
        pb.r.crosscheck(fit, DUNE)


def test_crosscheck_reports_columns_that_are_flipped_on_their_own():
    fit = pb.ca(SMOKE)
    fit._model.points["columns"].coordinates[:, 1] *= -1
    assert pb.r.crosscheck(fit, SMOKE).query("not agrees")["quantity"].tolist() == ["columns"]


@pytest.mark.parametrize("options", [{}, {"gamma": 0.5}, {"variant": "raw"}], ids=str)
def test_crosscheck_copes_with_empty_lines_and_one_dimension(options):
    table = SMOKE.reindex([*SMOKE.index, "XX"], fill_value=0)[["none", "heavy"]].assign(pipe=0)
    with pytest.warns(pb.DataWarning):
        fit = pb.ca(table, n_components=1, **options)
    assert pb.r.crosscheck(fit, table)["agrees"].all()


@pytest.mark.parametrize(("options", "in_r"), [({}, ""), (PASSIVE, ", suprow = 2, supcol = 4")])
def test_rs_summary_is_that_of_its_own_fit(options, in_r):
    differences = evaluate(f"""function(ours) {{
        theirs <- ca::ca(ca::smoke{in_r})
        signs <- sign(colSums(ours$rowcoord * theirs$rowcoord))
        for (part in c("rowcoord", "colcoord")) theirs[[part]] <- t(t(theirs[[part]]) * signs)
        shown <- function(x) capture.output(print(x), print(summary(x)))
        c(setdiff(names(theirs), names(ours)), setdiff(shown(theirs), shown(ours)))
    }}""")(pb.r.to_r(pb.ca(SMOKE, **options)))
    assert list(differences) == []


@pytest.mark.parametrize("options", [{"variant": "raw"}, {"variant": "nonsymmetric"}, PASSIVE])
def test_rs_plot_draws_our_map_with_our_labels(options):
    table = SMOKE.rename(index={"SM": 'a "b" `c`'}).astype(pd.SparseDtype(int, 0))
    fit = pb.ca(table, **options)
    rows = evaluate("""function(fit) {
        pdf(NULL); on.exit(dev.off()); summary(fit); plot(fit, map = "symbiplot")$rows
    }""")(pb.r.to_r(fit))
    assert_allclose(list(rows), fit.coordinates("rows", "symbiplot").to_numpy().ravel("F"))
    assert list(evaluate("rownames")(rows)) == list(table.index)
