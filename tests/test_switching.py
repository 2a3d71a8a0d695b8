"""The numbers that docs/switching.md promises, against the packages themselves."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import pybiplot as pb
from conftest import imported

COUNTS, NUMBERS, ENV = map(pb.datasets.load, ["dune", "usarrests", "dune_env"])
CATEGORIES = ENV.drop(columns="A1").astype(str).astype("category")
MIXED, DIMS, GROWTH = CATEGORIES.assign(A1=ENV["A1"]), ["dim1", "dim2"], np.sqrt(50 / 49)
CA, PCA, MCA = pb.ca(COUNTS), pb.pca(NUMBERS), pb.mca(CATEGORIES)
FAMD, BRAY = pb.biplot(MIXED, metrics="famd"), pb.distances(COUNTS, metric="bray_curtis")


def bray_map():
    with pytest.warns(pb.DataWarning, match="not Euclidean"):
        return pb.pcoa(BRAY)


def values(fit):
    return fit.eigenvalues["eigenvalue"]


def wide(fit, measure):
    return fit.tidy("rows").pivot(index="label", columns="dim", values=measure).loc[fit.rows.index]


def assert_same(ours, theirs, what):
    """Up to one sign per dimension. The other package may keep more dimensions."""
    ours, theirs = (
        np.reshape(np.atleast_1d(x), (len(np.atleast_1d(x)), -1)) for x in (ours, theirs)
    )
    theirs = theirs[: len(ours), : ours.shape[1]]
    assert_allclose(ours, theirs * np.sign((ours * theirs).sum(axis=0)), atol=1e-7, err_msg=what)


@pytest.fixture
def check_in_r(need_r):
    def check(package, expected, **more):
        need_r(package)
        from rpy2 import robjects

        frames = {"counts": COUNTS, "numbers": NUMBERS, "categories": CATEGORIES, "mixed": MIXED}
        scope = robjects.r("new.env()")
        for name, frame in (frames | more).items():
            scope[name] = pb.r.to_r(frame)
        robjects.r(f"suppressMessages(library({package}))")
        evaluate = robjects.r("function(code, scope) as.matrix(eval(parse(text = code), scope))")
        for code, ours in expected.items():
            assert_same(np.asarray(ours), np.asarray(evaluate(code, scope)), code)

    return check


def test_ca(check_in_r):
    partial = pb.ca(COUNTS, supplementary_rows=[1], supplementary=["Achimill"])
    inertias = CA.inertias("rows")[["mass", "distance", "inertia"]]
    expected = {
        "ca(counts)$sv^2": values(CA),
        "ca(counts)$rowcoord": CA.coordinates("rows", "standard"),
        'cacoord(ca(counts), "principal")$columns': CA.columns,
        "with(ca(counts), cbind(rowmass, rowdist, rowinertia))": inertias,
        "ca(counts, suprow = 1, supcol = 1)$rowcoord": partial.coordinates("rows", "standard"),
        "ca(counts, subsetcol = 1:9)$sv^2": values(pb.ca(COUNTS, subset=list(COUNTS)[:9])),
        "mjca(categories)$sv^2": values(pb.mca(CATEGORIES, variant="adjusted")),
    }
    check_in_r("ca", expected)


def test_vegan(check_in_r):
    groups = pb.aod(COUNTS, ENV["Management"], distance="bray_curtis", permutations=9)
    scaled, explained = pb.mds(BRAY), pb.cca(COUNTS, ENV, formula="A1 + Management")
    expected = {
        f'scores(cca(counts), display = "sites", scaling = {number})': CA.coordinates("rows", name)
        for number, name in enumerate(["rowprincipal", "colprincipal", "symbiplot"], 1)
    } | {
        'predict(cca(counts), counts, type = "wa", scaling = 1)': CA.transform(COUNTS),
        "predict(cca(counts), rank = 2)": CA.inverse_transform(),
        "rda(numbers)$CA$eig": values(pb.pca(NUMBERS, scale=None)),
        "rda(numbers, scale = TRUE)$CA$eig": values(PCA),
        "vegdist(counts)": BRAY,
        'vegdist(counts, "jaccard", binary = TRUE)': pb.distances(COUNTS > 0, metric="jaccard"),
        "wcmdscale(vegdist(counts), k = 2, add = TRUE)": pb.pcoa(BRAY, correction="lingoes").rows,
        "set.seed(1); metaMDS(vegdist(counts), trace = 0)$stress": scaled.stress,
        'envfit(b, mixed["A1"], permutations = 0)$vectors$r': pb.envfit(scaled, ENV["A1"])["r2"],
        "adonis2(counts ~ Management, mixed)[1, 3:4]": groups.test[["r2", "pseudo_f"]],
        'anova(betadisper(vegdist(counts), mixed$Management, type = "centroid"))[1, 4]': (
            groups.dispersion()["f"]
        ),
        'scores(cca(counts ~ A1 + Management, mixed), display = "lc", scaling = 1)': (
            explained.fitted_rows
        ),
        "procrustes(a, b)$ss": pb.procrustes(CA, scaled).sum_of_squares,
    }
    check_in_r("vegan", expected, a=CA.rows, b=scaled.rows)


def test_factominer(check_in_r):
    pca, ca, mca, famd = (
        f"FactoMineR::{call}, graph = FALSE)"
        for call in ["PCA(numbers", "CA(counts", "MCA(categories", "FAMD(mixed"]
    )
    expected = {
        f"{pca}$eig": values(PCA),
        f"{pca}$ind$coord": GROWTH * PCA.rows,
        f"{pca}$var$coord": PCA.correlations,
        f"{pca}$ind$cos2": wide(PCA, "cos2"),
        f"{pca}$ind$contrib": 100 * wide(PCA, "contribution"),
        f"{ca}$row$coord": CA.rows,
        f"{ca}$col$coord": CA.columns,
        f"{mca}$ind$coord": MCA.rows,
        f"{mca}$var$coord": MCA.levels[DIMS],
        f"{mca}$var$eta2": MCA.eta2,
        f"{mca}$var$v.test": MCA.test_values[DIMS],
        f"{famd}$ind$coord": FAMD.rows,
        f"{famd}$eig": values(FAMD) / 20,
        "FactoMineR::MFA(numbers, group = c(2, 2), graph = FALSE)$ind$coord": (
            pb.mfa(NUMBERS, {"a": NUMBERS.columns[:2], "b": NUMBERS.columns[2:]}).rows
        ),
    }
    check_in_r("FactoMineR", expected)


def test_phyloseq(check_in_r):
    ps = "phyloseq(otu_table(as.matrix(counts), taxa_are_rows = FALSE), sample_data(mixed))"
    ps = f"local({{rownames(counts) <- rownames(mixed) <- paste0('s', 1:20); {ps}}})"
    expected = {
        f'distance({ps}, "bray")': BRAY,
        f'distance({ps}, "jaccard", binary = TRUE)': pb.distances(COUNTS > 0, metric="jaccard"),
        f"otu_table(transform_sample_counts({ps}, function(x) x / sum(x)))@.Data": (
            pb.standardize(COUNTS, "total")
        ),
        f'ordinate({ps}, "PCoA", "bray")$vectors': bray_map().rows,
        f'set.seed(1); ordinate({ps}, "NMDS", "bray", trace = 0)$stress': pb.mds(BRAY).stress,
        f'ordinate({ps}, "CCA", formula = ~ A1 + Use)$CCA$eig': (
            values(pb.cca(COUNTS, ENV, formula="A1 + Use"))
        ),
        f'ordinate({ps}, "RDA", formula = ~ A1 + Use)$CCA$eig': (
            values(pb.rda(COUNTS, ENV, formula="A1 + Use"))
        ),
    }
    check_in_r("phyloseq", expected)


@pytest.mark.filterwarnings("ignore::RuntimeWarning:skbio")
def test_scikit_bio():
    skbio = imported("skbio")
    stats, names = skbio.stats, [str(label) for label in COUNTS.index]
    bray = skbio.diversity.beta_diversity("braycurtis", COUNTS.to_numpy(), names)
    soil = skbio.DistanceMatrix(pb.distances(ENV[["A1"]]).to_numpy(), names)
    grouping, explanatory = ENV["Management"].tolist(), ENV[["A1", "Manure"]].astype(float)
    groups = pb.aod(bray, grouping, distance="precomputed", permutations=9)
    principal = stats.ordination.pcoa(bray)
    permdisp = stats.distance.permdisp(soil, grouping, test="centroid", permutations=0)
    spread = pb.aod(soil, grouping, distance="precomputed", n_components=1).dispersion()
    pairs = [
        (BRAY, bray.data),
        (bray_map().rows, principal.samples),
        (values(bray_map()), principal.eigvals),
        (groups.test["pseudo_f"], stats.distance.permanova(bray, grouping)["test statistic"]),
        (spread["f"], permdisp["test statistic"]),
        (pb.mantel(bray, soil)["statistic"], stats.distance.mantel(bray, soil)[0]),
        (pb.standardize(COUNTS, "clr", pseudocount=1), stats.composition.clr(COUNTS + 1)),
        (values(CA), stats.ordination.ca(COUNTS).eigvals),
        (values(pb.cca(COUNTS, explanatory)), stats.ordination.cca(COUNTS, explanatory).eigvals),
    ]
    for number, (ours, theirs) in enumerate(pairs):
        assert_same(np.asarray(ours), np.asarray(theirs), f"pair {number}")


def test_prince():
    prince = imported("prince")
    blocks = {"a": list(NUMBERS.columns[:2]), "b": list(NUMBERS.columns[2:])}
    mfa = prince.MFA(engine="scipy").fit(NUMBERS, groups=blocks)
    pca, ca = prince.PCA(engine="scipy").fit(NUMBERS), prince.CA(engine="scipy").fit(COUNTS)
    famd = prince.FAMD(engine="scipy").fit(MIXED)
    mca, greenacre, benzecri = (
        prince.MCA(engine="scipy", correction=correction).fit(CATEGORIES)
        for correction in (None, "greenacre", "benzecri")
    )
    adjusted, kept = (pb.mca(CATEGORIES, variant=variant) for variant in ("adjusted", "benzecri"))
    pairs = [
        (values(PCA), pca.eigenvalues_),
        (100 * PCA.eigenvalues["proportion"], pca.percentage_of_variance_),
        (GROWTH * PCA.transform(NUMBERS), pca.row_coordinates(NUMBERS)),
        (PCA.correlations, pca.column_correlations),
        (wide(PCA, "contribution"), pca.row_contributions_),
        (wide(PCA, "cos2"), pca.row_cosine_similarities(NUMBERS)),
        (CA.rows, ca.row_coordinates(COUNTS)),
        (CA.columns, ca.column_coordinates(COUNTS)),
        (MCA.rows, mca.row_coordinates(CATEGORIES)),
        (MCA.levels[DIMS], mca.column_coordinates(CATEGORIES)),
        (values(adjusted), greenacre.eigenvalues_),
        (100 * adjusted.eigenvalues["proportion"], greenacre.percentage_of_variance_),
        (values(kept), benzecri.eigenvalues_),
        (100 * values(kept) / values(kept).sum(), benzecri.percentage_of_variance_),
        (FAMD.rows, famd.row_coordinates(MIXED)),
        (values(FAMD) / 20, famd.eigenvalues_),
        (pb.mfa(NUMBERS, blocks).rows, mfa.row_coordinates(NUMBERS)),
    ]
    for number, (ours, theirs) in enumerate(pairs):
        assert_same(np.asarray(ours), np.asarray(theirs), f"pair {number}")
