"""This table lists every method, for the command, the report, R and the tests.

It imports no family, so the core may read it too.
"""

import inspect
from collections.abc import Callable, Mapping
from dataclasses import KW_ONLY, dataclass, field
from importlib import import_module
from typing import Any, Literal

from pybiplot._options import choices_of

# What a method has, or else gives a reason for lacking.
SHARED_OPTIONS, TOOLS = ("row_weights", "supplementary"), ("bootstrap", "parallel_analysis")
RULES = ("drop", "raise", "zero", "center", "level", "impute", "pairwise")  # for missing cells


@dataclass(frozen=True)
class Method:
    """A method is a public function that returns an `Ordination`."""

    name: str
    in_r: str | None  # the module that follows `_r.compare.Counterpart`, within this package
    _: KW_ONLY
    takes: Literal["mixed", "numbers", "categories", "counts", "presences", "distances"]
    purpose: str  # for the command's help
    reading: str  # how to read its map, for the report
    variation: str | None = "variation"  # what its dimensions' shares are of, if of the inertia
    axes: tuple[str, ...] = ("Dimension ",)  # what precedes an axis's number; then a residual one's
    axes_in_turn: bool = False  # whether it finds them one by one, so that more change none
    # The tables that it alone may export, each with a pattern for its line of column names. By
    # these a later export into the same folder tells them from a user's files.
    tables: Mapping[str, str] = field(default_factory=dict, compare=False)
    # Why it lacks an option that its siblings have, or cannot be given to a tool.
    refuses: Mapping[str, str] = field(default_factory=dict, compare=False)

    @property
    def function(self) -> Callable[..., Any]:
        """Return the public function."""
        return getattr(import_module("pybiplot"), self.name)

    @property
    def options(self) -> list[str]:
        """Return the names of the function's arguments after the data."""
        return list(inspect.signature(self.function).parameters)[1:]

    @property
    def missing_rules(self) -> list[str]:
        """Return the values of its option `missing`."""
        annotation = inspect.signature(self.function).parameters["missing"].annotation
        return [rule for rule in RULES if rule in choices_of(annotation)]

    @property
    def counterpart(self) -> Any:
        """Return the module that repeats the method in R, or None."""
        return self.in_r and import_module(f"{__package__}.{self.in_r}")


_ROWS = "Each dot is a row of the data. Rows that lie close together have similar values."
_ITEMS = "Each dot is an item, and the distances between dots mirror the given dissimilarities."
_DIMS = r"(,dim\d+)+"
_CHI_SQUARE = "statistic,df,p_value"
_INERTIAS = ".*,total,mass,distance,inertia,share,quality,supplementary"
_CENTROIDS = {
    "centroids": f".*{_DIMS}",
    "tidy_centroids": ".*,dim,coordinate,cos2,contribution,supplementary",
}
_COMPLETED = {"completed": ".*"}  # which has the user's own columns
_TRIPLOT = (
    "The map shows only the part of the data that the explanatory variables account for. Each dot "
    "is a row. A bold arrow points to where an explanatory number is high, and an explanatory "
    "level lies among its rows. The response's columns that lie that way are high there too."
)
_ANOVA = "term,df,sum_of_squares,r2,pseudo_f,p_value"
_DISPERSION = {"dispersion": "term,f,df1,df2,p_value,permutations,p_anova"}
_CONSTRAINED = {
    "explanatory": f"variable,level{_DIMS}",
    "fitted_rows": f".*{_DIMS}",
    "vif": "column,vif",
    "steps": "term,adjusted_r2,pseudo_f,p_value,outcome",
    "anova": _ANOVA,
    "model_test": _ANOVA,
}
_BY_TOTALS = {"row_weights": "A row's total is its weight, so multiply its cells."}
_NO_COLUMNS = {"supplementary": "The map shows no columns; envfit lays any over it."}
_CHOSEN_TO_FIT = {
    "supplementary": "Its columns are what is tested; envfit lays others over the map.",
    "bootstrap": "Its dimensions were chosen to fit the groups or terms, and every replicate's "
    "would fit them too, so the regions would show differences that are not there.",
}
_OF_GROUPS = _CHOSEN_TO_FIT | {
    "parallel_analysis": "Its dimensions lie between the groups, and its own test tests those."
}
_OF_TERMS = _CHOSEN_TO_FIT | {"parallel_analysis": 'Its anova(by="axis") tests the dimensions.'}

_TABLE = [
    Method(
        "biplot",
        "biplot.in_r",
        takes="mixed",
        purpose="numbers and categories in one map",
        reading=f"{_ROWS} A numeric column is drawn as an arrow or a line, and a "
        "categorical column as one point for each of its levels. A row tends to have the values "
        "and levels that lie on its side of the map.",
        tables=_COMPLETED,
    ),
    Method(
        "pca",
        "linear.pca_in_r",
        takes="numbers",
        axes=("PC",),
        purpose="principal component analysis of numbers",
        reading=f"{_ROWS} Each column is a direction in which its values grow, with its mean at "
        "the centre. Columns that point the same way tend to rise together, columns that point "
        "opposite ways move against each other, and columns at right angles are about unrelated.",
        tables={
            **_COMPLETED,
            "loadings": f".*{_DIMS},communality",
            "component_correlations": f"component{_DIMS}",
        },
    ),
    Method(
        "pcoa",
        "distance.pcoa_in_r",
        takes="distances",
        axes=("PCoA",),
        purpose="principal coordinates of a square matrix of distances",
        reading=f"{_ITEMS} The first dimension keeps as much of them as one line can. Items that "
        "look close may still differ in dimensions that are not shown.",
        refuses=_NO_COLUMNS,
    ),
    Method(
        "mds",
        "distance.mds_in_r",
        takes="distances",
        purpose="NMDS, or metric scaling, of a square matrix of distances",
        reading=f"{_ITEMS} Only the distances mean anything: the map could be turned or mirrored. "
        "The stress says how much the distances had to be distorted; 0 is a perfect match.",
        refuses=_NO_COLUMNS
        | {
            "parallel_analysis": "A map of least stress has no order of dimensions to "
            "stop in. Compare its stress across n_components, or test the same distance in pcoa."
        },
    ),
    Method(
        "ca",
        "ca.in_r",
        takes="counts",
        axes=("CA",),
        purpose="correspondence analysis of a table of counts",
        reading="The map shows the rows and the columns of a table of counts. Rows that lie in the "
        "same place spread their counts over the columns in similar proportions, and likewise for "
        "columns. The centre is the average. Between a row and a column, look at direction rather "
        "than distance: two that lie far out on the same side occur together more often than if "
        "rows and columns were unrelated.",
        tables={"test": _CHI_SQUARE, "rows_inertias": _INERTIAS, "columns_inertias": _INERTIAS},
        refuses=_BY_TOTALS,
    ),
    Method(
        "dca",
        "ca.dca_in_r",
        takes="counts",
        axes=("DCA",),
        purpose="detrended correspondence analysis of species along gradients",
        reading="The map shows the rows and the columns of a table of counts, such as sites and "
        "species. A column lies where it is most abundant, and a row at the average of its "
        "columns. Distances are in standard deviations (SD) of turnover: a species appears, peaks "
        "and vanishes over about 4 SD. Each axis is freed of any trend along earlier ones.",
        variation=None,
        axes_in_turn=True,
        tables={"axis_lengths": "dim,axis_length"},
        refuses=_BY_TOTALS
        | {
            "supplementary": "Rescaling moves the columns' scores, and no formula places another "
            "among them; weighted_averages lays more columns over the map.",
            "bootstrap": "Each replicate would cut and stretch its axes in its own way, which no "
            "rotation undoes. Bootstrap the ca of the same table.",
            "parallel_analysis": "Its eigenvalues are no shares of the inertia, and need not "
            "decrease. Test the dimensions of the ca of the same table.",
        },
    ),
    Method(
        "mca",
        "mca.in_r",
        takes="categories",
        purpose="multiple correspondence analysis of categories",
        reading="Each labelled point is one level of a categorical column. Levels that lie in the "
        "same direction from the centre tend to occur in the same rows, and rows that lie close "
        "together share many levels. Common levels lie near the centre, and rare ones tend to lie "
        "far out.",
        tables={
            **_COMPLETED,
            "eta2": f"variable{_DIMS}",
            "test_values": f"variable,level,count{_DIMS}",
        },
    ),
    Method(
        "catpca",
        "catpca.in_r",
        takes="mixed",
        axes=("PC",),
        purpose="PCA with optimal scaling of ordinal and nominal items",
        reading=f"{_ROWS} Each item's levels were given the scores, or quantifications, that let "
        "the map show the most, and its arrow points to where those are high. Items that point the "
        "same way tend to rise together. A level that is drawn as a point lies among its rows.",
        tables={"loadings": f"variable{_DIMS}", "quantifications": "variable,level,value"},
        refuses={
            "parallel_analysis": "Its scores were chosen to raise the kept eigenvalues, so all of "
            "them change with n_components. Test pca of the codes, or mca."
        },
    ),
    Method(
        "cva",
        "groups.cva_in_r",
        takes="numbers",
        axes=("CV",),
        purpose="canonical variates (LDA) that separate groups",
        reading="The map is the view that separates the groups' means best, compared with the "
        "spread within groups. One unit is one standard deviation within a group, and a row is "
        "classified by the nearest mean. Columns whose axes run from one group to another tell "
        "those groups apart. The MANOVA says whether the means differ by more than chance.",
        variation="variation between the groups",
        tables={
            **_CENTROIDS,
            "manova": "test,statistic,f,df1,df2,p_value",
            "covariance_test": f"test,{_CHI_SQUARE}",
        },
        refuses=_OF_GROUPS,
    ),
    Method(
        "aod",
        "groups.aod_in_r",
        takes="mixed",
        purpose="analysis of distance between groups: one-way PERMANOVA",
        reading="The map is the view that best keeps the distances between the groups' means, and "
        "the rows are placed round them. The test splits all variation into a part between groups "
        "and a part within them. A small p-value says that the groups differ by more than they "
        "would with shuffled labels; groups of very unequal spread can cause one too.",
        variation="variation between the groups",
        tables={
            **_CENTROIDS,
            **_DISPERSION,
            "test": "total,between,within,r2,pseudo_f,p_value,permutations",
        },
        refuses=_OF_GROUPS,
    ),
    Method(
        "binary",
        "binary.in_r",
        takes="presences",
        axes=("PCoA",),
        purpose="presences and absences",
        reading="Each dot is a row of presences and absences. Rows that lie close together agree "
        "on many columns. The two crosses mark where a row with everything absent, and one with "
        "everything present, would fall. If the rows line up between them, the map mostly shows "
        "how many presences a row has, rather than which.",
        tables={
            "presences": "label,presences",
            "poles": f"pole,presences{_DIMS},residual,squared_residual",
        },
        refuses={
            "row_weights": "Its tables and poles count single rows; pcoa takes the same "
            "coefficients with weights.",
            "supplementary": "Every column counts in its tables; envfit lays others over the map.",
        },
    ),
    Method(
        "factor_analysis",
        "linear.factor_in_r",
        takes="numbers",
        axes=("Factor ",),
        purpose="common factors of numbers",
        reading="Each dimension is a factor: an unobserved quantity that accounts for correlations "
        "between the columns. Each dot is a row's estimated factor scores. Columns that point the "
        "same way depend on the same factors.",
        variation=None,
        tables={
            "loadings": f".*{_DIMS},uniqueness",
            "test": _CHI_SQUARE,
            "sphericity": _CHI_SQUARE,
            "factor_correlations": f"factor{_DIMS}",
        },
    ),
    Method(
        "lra",
        "ca.lra_in_r",
        takes="counts",
        purpose="log-ratio analysis of compositions",
        reading="The map shows the rows and the columns of a table of positive amounts, by their "
        "ratios. The step from one column to another is the direction in which the logarithm of "
        "their ratio grows. Rows that lie close together have similar ratios, and columns that "
        "lie close together keep a nearly constant ratio.",
        tables={"rows_inertias": _INERTIAS, "columns_inertias": _INERTIAS},
        refuses=_BY_TOTALS,
    ),
    Method(
        "mfa",
        "multitable.mfa_in_r",
        takes="mixed",
        purpose="multiple factor analysis of blocks of columns",
        reading=f"{_ROWS} The columns come in blocks, which are weighted so that none alone can "
        "take over the first dimension. A row tends to have the values and levels that lie on "
        "its side of the map.",
        tables={
            **_COMPLETED,
            "blocks": f"block,n_columns,first_eigenvalue,supplementary{_DIMS}",
            "rv": "block,.*",
            "partial_rows": f"label,block{_DIMS}",
        },
    ),
    Method(
        "rda",
        "constrained.in_r",
        takes="numbers",
        axes=("RDA", "PC"),
        purpose="redundancy analysis: numbers explained by a second table",
        reading=_TRIPLOT,
        tables=_CONSTRAINED,
        refuses=_OF_TERMS,
    ),
    Method(
        "cca",
        "constrained.in_r",
        takes="counts",
        axes=("CCA", "CA"),
        purpose="canonical correspondence analysis: counts explained by a second table",
        reading=_TRIPLOT,
        tables=_CONSTRAINED,
        refuses=_OF_TERMS | _BY_TOTALS,
    ),
    Method(
        "dbrda",
        "constrained.in_r",
        takes="mixed",
        axes=("dbRDA", "MDS"),
        purpose="distance-based RDA and PERMANOVA: any table explained by a second",
        reading=_TRIPLOT,
        tables=_CONSTRAINED | _DISPERSION,
        refuses=_OF_TERMS,
    ),
]
METHODS = {method.name: method for method in _TABLE}
