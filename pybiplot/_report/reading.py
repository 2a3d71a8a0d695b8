"""A few plain sentences on how to read each method's map."""

from pybiplot._plotting.builder import MapBuilder

_ROWS = "Each dot is a row of the data. Rows that lie close together have similar values."
_ITEMS = "Each dot is an item, and the distances between dots mirror the given dissimilarities."

_METHODS = {
    "biplot": f"{_ROWS} A numeric column is drawn as a line marked in its own units, and a "
    "categorical column as one point for each of its levels. A row tends to have the values and "
    "levels that lie on its side of the map.",
    "pca": f"{_ROWS} Each column is a direction in which its values grow, with its mean at the "
    "centre. Columns that point the same way tend to rise together, columns that point opposite "
    "ways move against each other, and columns at right angles are about unrelated.",
    "pcoa": f"{_ITEMS} The first dimension keeps as much of them as one line can. Items that "
    "look close may still differ in dimensions that are not shown.",
    "mds": f"{_ITEMS} Only the distances mean anything: the map could be turned or mirrored. "
    "The stress says how much the distances had to be distorted; 0 is a perfect match.",
    "ca": "The map shows the rows and the columns of a table of counts. Rows that lie in the same "
    "place spread their counts over the columns in similar proportions, and likewise for "
    "columns. The centre is the average. Between a row and a column, look at direction "
    "rather than distance: two that lie far out on the same side occur together more often than "
    "if rows and columns were unrelated.",
    "mca": "Each labelled point is one level of a categorical column. Levels that lie in the same "
    "direction from the centre tend to occur in the same rows, and rows that lie close together "
    "share many levels. Common levels lie near the centre, and rare ones tend to lie far out.",
    "binary": "Each dot is a row of presences and absences. Rows that lie close together agree on "
    "many columns. The two crosses mark where a row with everything absent, and one with "
    "everything present, would fall. If the rows line up between them, the map mostly shows how "
    "many presences a row has, rather than which.",
    "factor_analysis": "Each dimension is a factor: an unobserved quantity that accounts for "
    "correlations between the columns. Each dot is a row's estimated factor scores. Columns that "
    "point the same way depend on the same factors.",
    "cva": "The map is the view that separates the groups' means best, compared with the spread "
    "within groups. One unit is one standard deviation within a group, and a row is classified "
    "by the nearest mean. Columns whose axes run from one group to another tell those groups "
    "apart. The MANOVA says whether the means differ by more than chance.",
    "aod": "The map is the view that best keeps the distances between the groups' means, and the "
    "rows are placed round them. The test splits all variation into a part between groups and a "
    "part within them. A small p-value says that the groups differ by more than they would with "
    "shuffled labels; groups of very unequal spread can cause one too.",
}
_RAW_CA = (
    "The map shows the rows and the columns of a table of counts, and a row's total matters as "
    "well as its proportions. Rows that lie in the same place have similar counts. Between a row "
    "and a column, look at direction rather than distance: a row that lies far out on a column's "
    "side has more of it than the average row."
)


def how_to_read(builder: MapBuilder) -> list[str]:
    """Paragraphs about the method, the plane, and the layers of a built scene."""
    model, scene = builder.model, builder.scene
    plane = []
    # The shares of factors are not of the inertia.
    if model.has_shares and model.method != "factor_analysis":
        share = model.spectrum.kept[builder.dims].sum() / model.spectrum.total
        between = " between the groups" if model.method in ("cva", "aod") else ""
        plane.append(f"This view shows {share:.1%} of the variation{between} (the inertia).")
        if share < 0.5:
            plane.append("That is less than half, so trust its broad pattern more than its detail.")
    if scene.flat:
        plane.append("It has one dimension: only the position from left to right has a meaning.")
    raw = model.method == "ca" and model.glance()["gamma"] < 1
    paragraphs = [
        _RAW_CA if raw else _METHODS.get(model.method, ""),
        " ".join([*plane, *scene.caption]),
    ]
    return [paragraph for paragraph in paragraphs if paragraph]
