"""Every method, with every tool on its fit, against every way of giving it the same data.

A cell gives the plain call's answer, or is a refusal that the table of methods declares.
"""

import shlex
from contextlib import suppress

import numpy as np
import pandas as pd
import polars as pl
import pytest
from numpy.testing import assert_allclose
from scipy import sparse

import pybiplot as pb
from pybiplot._cli import command, main
from pybiplot._methods.table import METHODS, RULES, SHARED_OPTIONS, TOOLS
from tests.contract.cases import GROUPS, INDEX, TABLES, Case, blocks_of, each_reader, explanatory_of

pytestmark = pytest.mark.filterwarnings("ignore::pybiplot.DataWarning")

ROWS = np.arange(len(INDEX))
WEIGHTS = np.array([1, 2, 1, 3] * 6)
SHUFFLED = np.random.RandomState(0).permutation(ROWS)
NOTES = pd.DataFrame({"depth": np.sin(ROWS), "bank": list("lrr") * 8}, INDEX)
SPECIES = TABLES["counts"] + 1
# Each column has a tip under its name, and in the same place one under its position.
TREE = "(((u:0,0:0):1,(v:0,1:0):2):1,((w:0,2:0):3,(x:0,3:0):1,((y:0,4:0):2,(z:0,5:0):1):2):1);"
UNIFRAC = [Case("pcoa", "counts", {"distance": "weighted_unifrac", "tree": TREE})]
EVERY = each_reader(more=UNIFRAC)
TABULAR = each_reader(lambda case: not case.square, UNIFRAC)
NUMERIC = each_reader(lambda case: case.takes in ("numbers", "counts", "presences"), UNIFRAC)
_EXPECTED = {}  # the plain calls' answers, which many cells share


def takes(case, option):
    return option in METHODS[case.method].options


def numbers(value):
    frame = pd.DataFrame(value).infer_objects()
    return frame.select_dtypes("number").to_numpy(dtype=float)


def own_answers(fit):
    found = {"eigenvalues": fit.eigenvalues, "test_values": fit.test_values}
    found["correlations"] = fit.correlations
    for name in (
        "columns",
        "centroids",
        "sizes",
        "manova",
        "covariance_test",
        "explanatory",
        "test",
    ):
        # A test that does not hold for a fit is refused, and must be so in every cell.
        with suppress(pb.DataError):
            found[name] = getattr(fit, name, [])
    if isinstance(fit, pb.AoDFit):
        found |= {"pairwise": fit.pairwise(), "dispersion": fit.dispersion(center="median")}
        found["pairs of dispersions"] = fit.dispersion(pairwise=True)
    if isinstance(fit, pb.ConstrainedFit):
        found |= {by: fit.anova(by, permutations=19) for by in ("terms", "axis")}
        found |= {"r2": fit.glance()["adjusted_r2"], "residual": fit.residual.eigenvalues}
    return found


def tool_answers(fit, data, beside, weights=None):
    """`beside` gives another table of the same rows in the form that this cell tests."""
    notes, species = beside(NOTES), beside(SPECIES)
    clusters, other = pb.cluster(fit, 3), pb.pca(species, row_weights=weights)
    match = pb.procrustes(fit, other)
    found = {
        "cluster": clusters.centroids,
        "described": np.sort(clusters.describe()["v_test"].to_numpy(dtype=float)),
        "described by others": clusters.describe(notes)["v_test"],
        "linked": pb.cluster(fit, 3, method="average").centroids,
        "envfit": pb.envfit(fit, notes, permutations=0),
        "weighted_averages": pb.weighted_averages(fit, species),
        "procrustes": match.test(permutations=19),
    }
    if fit.glance()["method"].item() not in (
        "ca",
        "cca",
        "dca",
        "lra",
    ):  # whose masses are their own
        found["coinertia"] = pb.coinertia(fit, other, permutations=0).eigenvalues
    with suppress(pb.DataError):  # test_a_tool_takes_a_fit_or_says_why_not knows which refuse
        found["parallel_analysis"] = pb.parallel_analysis(fit, data, permutations=19)
    return found


def answers(fit, data, beside=lambda table: table, weights=None, resampled=True):
    found = own_answers(fit) | tool_answers(fit, data, beside, weights)
    if resampled and "bootstrap" not in METHODS[fit.glance()["method"].item()].refuses:
        with suppress(pb.DataError):
            found["bootstrap"] = pb.bootstrap(fit, data, replicates=3).eigenvalues
    return found


def assert_same(case, found, expected):
    assert found.keys() == expected.keys()
    for name, value in expected.items():
        allowed = 100 * case.tolerance
        assert_allclose(numbers(found[name]), numbers(value), allowed, allowed, err_msg=name)


def assert_plain(case, fit, data, beside=lambda table: table, plain=None):
    plain = case.data if plain is None else plain
    if (key := (case, plain.to_csv(), *map(repr, plain.dtypes))) not in _EXPECTED:
        expected = case.fit(plain)
        _EXPECTED[key] = expected.rows, answers(expected, plain)
    rows, expected = _EXPECTED[key]
    assert_allclose(fit.rows, rows, atol=case.tolerance)
    assert_same(case, answers(fit, data, beside), expected)


def of_rows(case, rows):
    """The fit of some rows, which may repeat, without labels; its data, and the other tables."""
    data = case.take(rows).reset_index(drop=True)
    data = data.set_axis(data.index, axis=1) if case.square else data
    second = explanatory_of(case.data, GROUPS).iloc[rows].reset_index(drop=True)
    more = {"explanatory": second} if case.explained else {}
    fit = case.fit(data, GROUPS.to_numpy()[rows], **more)
    return fit, data, lambda table: table.iloc[rows].reset_index(drop=True)


@pytest.mark.parametrize("method", METHODS.values(), ids=METHODS)
def test_what_a_method_lacks_has_a_reason(method):
    lacking = {option for option in SHARED_OPTIONS if option not in method.options}
    assert lacking == set(method.refuses) - set(TOOLS)


@EVERY
@pytest.mark.parametrize("tool", TOOLS)
def test_a_tool_takes_a_fit_or_says_why_not(case, tool):
    fit, options = case.fit(), {"replicates": 3} if tool == "bootstrap" else {"permutations": 19}
    reason = METHODS[case.method].refuses.get(tool)
    if reason is None and case.square and tool == "parallel_analysis":
        reason = "Map the table itself"
    if reason is None:
        found = getattr(pb, tool)(fit, case.data, **options)
        assert getattr(found, "eigenvalues", found)["eigenvalue"][0] >= fit.spectrum[1] * (1 - 1e-9)
        return
    with pytest.raises(pb.DataError) as caught:
        getattr(pb, tool)(fit, case.data, **options)
    assert reason in str(caught.value)


@EVERY
def test_weights_equal_repeated_rows(case):
    if not takes(case, "row_weights"):
        with pytest.raises(TypeError, match="no option 'row_weights'"):
            case.fit(row_weights=WEIGHTS)
        return
    rows = ROWS.repeat(WEIGHTS)
    fit, repeated = case.fit(row_weights=WEIGHTS), of_rows(case, rows)
    assert_allclose(fit.rows.iloc[rows], repeated[0].rows, atol=case.tolerance)
    found = answers(fit, case.data, weights=WEIGHTS, resampled=False)
    assert_same(case, found, answers(*repeated, resampled=False))


@each_reader(lambda case: takes(case, "row_weights"), UNIFRAC)
def test_a_weight_of_0_equals_a_dropped_row(case):
    kept = ROWS % 7 != 2
    fit, fewer = case.fit(row_weights=kept * 1), of_rows(case, ROWS[kept])
    assert_allclose(fit.rows[kept], fewer[0].rows, atol=case.tolerance)
    assert_allclose(fit.rows, fit.transform(case.data), atol=case.tolerance)
    assert_same(case, answers(fit, case.data, weights=kept * 1), answers(*fewer))
    assert fit.summary() and fit.plot().has_data()


@TABULAR
@pytest.mark.parametrize("rule", RULES)
def test_each_rule_for_missing_cells(case, rule):
    column = "u" if case.takes != "categories" else "x"
    gapped = case.data.astype(
        {column: {"O": object, "b": "boolean"}.get(case.data[column].dtype.kind, float)}
    )
    gapped.loc["r2", column] = None
    if rule not in METHODS[case.method].missing_rules or (rule == "impute" and case.by_distance):
        with pytest.raises(pb.DataError, match="missing"):
            case.fit(gapped, missing=rule)
    elif rule == "raise":
        with pytest.raises(pb.DataError, match="'r2'"):
            case.fit(gapped, missing=rule)
    elif rule == "zero":
        filled = gapped.fillna({column: False if case.takes == "presences" else 0.0})
        assert_plain(case, case.fit(gapped, missing=rule), gapped, plain=filled)
    elif rule == "drop":
        fit, fewer = case.fit(gapped, missing=rule), of_rows(case, np.delete(ROWS, 2))
        assert_allclose(fit.rows, fewer[0].rows, atol=case.tolerance)
        found = answers(fit, gapped, lambda table: table.drop("r2"))
        assert_same(case, found, answers(*fewer))
    else:  # the row stays, and complete data are left as they are
        fit = case.fit(gapped, missing=rule)
        assert_allclose(fit.transform(gapped), fit.rows, atol=case.tolerance)
        assert answers(fit, gapped)
        assert_plain(case, case.fit(missing=rule), case.data)


@NUMERIC
@pytest.mark.parametrize("form", ["frame", "matrix"])
def test_sparse_input(case, form, tmp_path):
    plain = case.data.astype(float).clip(lower=0) if case.takes != "counts" else case.data * 1.0
    data, options, groups = plain.astype(pd.SparseDtype(float, 0.0)), {}, GROUPS
    if form == "matrix":
        data, plain = (
            sparse.csr_array(plain.to_numpy()),
            plain.set_axis(range(plain.shape[1]), axis=1),
        )
        options = {"blocks": blocks_of(plain)} if case.method == "mfa" else {}
    fit = case.fit(data, groups, **options)
    assert_plain(case, fit, data, plain=plain)
    assert fit.plot(hue=plain.columns[1]).has_data()
    hover = [str(fit.plot_interactive().data[0].hovertext) for fit in (fit, case.fit(plain))]
    assert hover[0].count("<br>") == hover[1].count("<br>")


@EVERY
@pytest.mark.parametrize("form", ["array", "polars"])
def test_data_without_labels_go_by_position(case, form):
    """The other tables keep labels that are the rows' numbers, in another order."""
    plain = case.data.drop(
        columns=["w"] if case.takes == "mixed" else []
    )  # Polars forgets an order
    if form == "array" and case.takes in ("mixed", "categories"):
        plain = TABLES["counts"].clip(upper=3) if case.takes == "categories" else TABLES["numbers"]
    if form == "array" and not case.square:
        plain = plain.set_axis(range(plain.shape[1]), axis=1)
    data = plain.to_numpy() if form == "array" else pl.from_pandas(plain.reset_index(drop=True))
    more = {"blocks": blocks_of(plain)} if case.method == "mfa" else {}
    if case.square and form == "polars":
        data = data.rename(lambda name: str(INDEX.get_loc(name)))
    if case.square and form == "polars":  # whose columns' names label the rows
        assert_allclose(
            case.fit(data, GROUPS.to_numpy()).rows, case.fit().rows, atol=case.tolerance
        )
        return
    fit = case.fit(data, GROUPS.set_axis(SHUFFLED), **more)
    assert_plain(case, fit, data, lambda table: table.set_axis(SHUFFLED), plain)


@EVERY
def test_labelled_tables_go_by_label(case):
    shuffled = explanatory_of(case.data, GROUPS).iloc[SHUFFLED]
    more = {"explanatory": shuffled} if case.explained else {}
    if takes(case, "row_weights"):
        weights = pd.Series(WEIGHTS, INDEX).iloc[SHUFFLED]
        weighted = case.fit(None, GROUPS.iloc[SHUFFLED], row_weights=weights, **more)
        assert_allclose(weighted.rows, case.fit(row_weights=WEIGHTS).rows, atol=case.tolerance)
    fit = case.fit(None, GROUPS.iloc[SHUFFLED], **more)
    assert_plain(case, fit, case.take(SHUFFLED), lambda table: table.iloc[SHUFFLED])


@EVERY
@pytest.mark.parametrize("labelled", [True, False])
@pytest.mark.parametrize("second", ["integers", "polars", "shuffled"])
def test_code_gives_the_same_fit(case, labelled, second):
    data = case.take(SHUFFLED).reset_index(drop=True).set_axis(SHUFFLED)
    data = data.set_axis(SHUFFLED, axis=1) if case.square else data
    data = data if labelled else data.to_numpy() if case.square else pl.from_pandas(data)
    table = pd.DataFrame({"a": ROWS % 3, "b": ROWS % 5}, ROWS[::-1])
    table, groups = {
        "integers": (table.to_numpy(), ROWS % 3),
        "polars": (pl.from_pandas(table), pl.Series(ROWS % 3)),
        "shuffled": (table, table["a"]),
    }[second]
    more = {"explanatory": table} if case.explained else {}
    more |= {"row_weights": WEIGHTS} if takes(case, "row_weights") else {}
    more |= {"permutations": pb.Permutations(9, strata=ROWS // 12)} if case.method == "aod" else {}
    fit = case.fit(data, groups, **more)
    again = eval(fit.code, {"pb": pb, "pd": pd, "data": data})
    assert_allclose(again.rows, fit.rows, atol=case.tolerance)
    assert_same(case, own_answers(again), own_answers(fit))


@EVERY
@pytest.mark.parametrize("more", ["", "row_weights", "missing"])
def test_the_command(case, more, tmp_path, monkeypatch):
    data, options, line = case.data, {}, [f"--method={case.method}"]
    data = data.drop(columns="w") if case.takes == "mixed" else data
    second = explanatory_of(data, GROUPS)
    if more == "row_weights" and takes(case, more):
        options, second = {more: WEIGHTS}, second.assign(times=WEIGHTS)
        line += ["--option", "row_weights=times"]
    elif more == "missing" and "zero" in METHODS[case.method].missing_rules and not case.square:
        data, options = (
            data.astype({"u": float}).mask(np.eye(*data.shape, 0, bool) & (data.columns == "u")),
            {more: "zero"},
        )
        line += ["--option", "missing=zero"]
    data.to_csv(tmp_path / "data.csv")
    second.iloc[SHUFFLED].to_csv(tmp_path / "sites.csv")
    (tree := tmp_path / "tree.nwk").write_text(TREE)
    for name, value in case.options.items():
        line += [f"--tree={tree}"] if name == "tree" else shlex.split(f"--option {name}={value}")
    line += ["--groups=region"] if case.grouped else []
    if case.method == "mfa":
        line += [f"--block={name}={','.join(own)}" for name, own in blocks_of(data).items()]
    fits = []
    monkeypatch.setattr(command, "_write", lambda results, _: fits.append(results.fit))
    assert main([str(tmp_path / "data.csv"), f"--metadata={tmp_path / 'sites.csv'}", *line]) == 0
    expected = case.fit(data, **options)
    assert_allclose(fits[0].rows, expected.rows, atol=case.tolerance)
    assert_allclose(fits[0].eigenvalues, expected.eigenvalues, atol=case.tolerance)


OF_TABLES = {
    "permanova": lambda data, second, **more: pb.permanova(
        data, second, distance="bray", permutations=19, **more
    ),
    "varpart": lambda data, second, **more: pb.varpart(
        data, {"a": second[["depth"]], "b": second[["bank"]]}, **more
    ),
}


@pytest.mark.parametrize("tool", OF_TABLES)
def test_tests_of_tables(tool):
    case, call = Case("dbrda", "counts"), OF_TABLES[tool]
    plain, rows = {"": call(SPECIES, NOTES)}, ROWS.repeat(WEIGHTS * (ROWS != 5))
    for data, second in [
        (SPECIES, NOTES.iloc[SHUFFLED]),
        (SPECIES.to_numpy(), NOTES.set_axis(SHUFFLED)),
        (sparse.csr_array(SPECIES.to_numpy()), NOTES.set_axis(SHUFFLED)),
        (SPECIES.set_axis(SHUFFLED), pl.from_pandas(NOTES)),
    ]:
        assert_same(case, {"": call(data, second)}, plain)
    repeated = call(SPECIES.to_numpy()[rows], NOTES.iloc[rows])
    assert_same(case, {"": call(SPECIES, NOTES, row_weights=WEIGHTS * (ROWS != 5))}, {"": repeated})
    gapped = TABLES["counts"].where(TABLES["counts"] > 0)
    assert_same(
        case, {"": call(gapped, NOTES, missing="zero")}, {"": call(TABLES["counts"], NOTES)}
    )


@pytest.mark.parametrize("tool", [pb.dbmem, lambda matrix: pb.cluster(matrix, 3).linkage])
def test_tools_of_a_matrix(tool):
    matrix = TABLES["distances"]
    for given in (matrix.iloc[:, SHUFFLED], matrix.to_numpy(), pl.from_pandas(matrix)):
        assert_allclose(tool(given), tool(matrix), atol=1e-8)


@pytest.mark.parametrize("tool", ["anosim", "simper", "indicators"])
def test_tests_of_groups(tool):
    more = {"distance": "bray"} if tool == "anosim" else {}
    case, counts, bank = Case("dbrda", "counts"), TABLES["counts"], NOTES["bank"]

    def call(data, groups, **options):
        found = getattr(pb, tool)(data, groups, permutations=19, **more, **options)
        return {"": found.drop(columns="variable", errors="ignore")}

    plain = call(counts, bank.to_numpy())
    for data, groups in [
        (counts, bank.iloc[SHUFFLED]),
        (counts.assign(bank=bank), "bank"),
        (counts.assign(bank=bank, year=2020), ["bank", "year"]),
        (counts.set_index(bank), "bank"),
        (counts.to_numpy(), bank.set_axis(SHUFFLED)),
        (sparse.csr_array(counts.to_numpy()), bank.set_axis(SHUFFLED)),
        (counts.astype(pd.SparseDtype(float, 0.0)).assign(bank=bank), "bank"),
        (pl.from_pandas(counts), pl.from_pandas(bank)),
    ]:
        assert_same(case, call(data, groups), plain)
    assert_same(case, call(counts.where(counts > 0), bank, missing="zero"), plain)
    blocked = call(counts.assign(half=ROWS // 12), bank, strata="half")
    assert_same(case, blocked, call(counts, bank, strata=ROWS // 12))
    with pytest.raises(TypeError, match="no option 'row_weights'"):
        call(counts, bank, row_weights=WEIGHTS)


def test_mantel_matches_its_matrices_and_its_strata():
    a, b = TABLES["distances"], pb.distances(SPECIES, metric="bray")
    plain = pb.mantel(a, b, strata=NOTES["bank"].to_numpy())
    moved = b.iloc[SHUFFLED, SHUFFLED]
    assert_allclose(pb.mantel(a, moved, strata=NOTES["bank"].iloc[SHUFFLED]), plain)
    numbered = NOTES["bank"].set_axis(SHUFFLED)
    assert_allclose(pb.mantel(a.to_numpy(), b.to_numpy(), strata=numbered), plain)
