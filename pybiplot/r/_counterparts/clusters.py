"""R checks a map's clusters: Ward's tree by hclust, and their description by FactoMineR.

Two searches by k-means may end apart, so R checks that ours has ended where no row gains by moving.
"""

from collections import Counter
from collections.abc import Hashable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from pybiplot._arrays import Floats, Integers
from pybiplot._design.labels import RowLabels
from pybiplot._design.weights import are_whole
from pybiplot._errors import DataError, silenced
from pybiplot._frames.intake import as_frame
from pybiplot._ordination import Ordination
from pybiplot._r import plain
from pybiplot._r.compare import Answer, Comparison, Reference, compare_p_values, formula, package
from pybiplot._r.session import call
from pybiplot._tools.cluster.result import Clusters
from pybiplot.r._counterparts import linked

_SCRIPT = Path(__file__).with_suffix(".R")
_HCLUST, _WARD = package("stats::hclust"), formula("Ward's criterion")
_MEANS, _K_MEANS = package("base::rowsum").derived, formula("the end of Hartigan and Wong's search")
_MOST_ROWS = 7_000  # in a tree, for which R holds all distances
_SURE = 1e-290  # catdes has no v-test for a smaller p-value
PACKAGES = ("FactoMineR",)


def ask(found: Clusters, arguments: dict[str, Any]) -> Answer:
    view, given = found._view, arguments["fit"]
    if isinstance(given, Ordination) and (
        found._partition.matrix or not given.rows.equals(view.fit.rows)
    ):
        raise DataError("This is not the fit that cluster was given.")
    if not found._partition.by_centroids:
        return linked.ask(found, given)
    active, codes = view.weights > 0, found.labels.cat.codes.to_numpy() + 1
    has_tree = active.sum() <= _MOST_ROWS and not found._partition.is_reduced
    points = view.fit.rows.to_numpy()[active], view.weights[active], codes[active]
    answer: Answer = call(
        _SCRIPT, "clustered", *points, found.linkage[:, :2] + 1 if has_tree else None
    )
    counts = view.row_counts if view.source.sampling is None else active * 1.0
    answer["sizes"] = np.bincount(codes, counts)[1:]
    if isinstance(given, Ordination):
        table = view.source.rows
    else:
        table = as_frame(view.fit._call.prepared(given))
        is_long = view.counts is not None and view.counts.long
        table = (
            table.iloc[:0]
            if is_long
            else table.take(view.source.positions_in(RowLabels.of(table), "data"))
        )
    if view.source.sampling is None and len(table) == len(active):
        answer |= _described(found, table[active], codes[active], view.row_counts[active])
    return answer


def _lines(found: Clusters) -> tuple[pd.DataFrame, dict[Hashable, list[Any]]]:
    """Return the description by variable, cluster and level; and each variable's levels."""
    with silenced():
        lines = found.describe()
    levels: dict[Hashable, dict[Any, None]] = {}
    for name, level in sorted(zip(lines["variable"], lines["level"], strict=True), key=repr):
        levels.setdefault(name, {})[level] = None
    keys = zip(lines["variable"], lines["cluster"], lines["level"], strict=True)
    places = {key: place for place, key in enumerate(keys)}
    every = [(n, k, level) for n, own in levels.items() for k in found.sizes.index for level in own]
    order = [places[key] for key in every if key in places]
    return lines.iloc[order], {name: list(own) for name, own in levels.items()}


def _described(found: Clusters, table: pd.DataFrame, codes: Integers, weights: Floats) -> Answer:
    """Return FactoMineR's lines in the order of `_lines`, with NaN for those that it lacks."""
    lines, levels = _lines(found)
    names, counts = [name for name in levels if name in table.columns], found._view.counts
    tables = {}
    if counts is None:
        table = plain.with_zeros(table[names], found._view.fit._call.options.get("missing"))
        for name in names:
            if (values := for_r(table[name], levels[name])) is not None:
                tables[name] = described_column(values, levels[name] == [None], codes, weights)
    elif len(names) == len(levels) and counts.columns.active.sum() == len(names):
        cells = np.nan_to_num(plain.matrix_of(table[names]))
        if are_whole(cells) and (counts.columns.active == counts.columns.shown).all():
            every = call(_SCRIPT, "described_counts", cells, codes)
            tables = {name: every[k :: len(names)] for k, name in enumerate(names)}
    if not tables:
        return {}
    sizes = Counter(lines["variable"])
    return {
        "description": np.vstack([tables.get(n, np.full((sizes[n], 4), np.nan)) for n in levels])
    }


def for_r(cells: pd.Series, levels: list[Any]) -> Floats | None:
    """Return a column's numbers if its only level is None, and else its codes. Times have none."""
    if levels == [None]:
        return plain.numbers(cells) if plain.is_number(cells) else None
    values = plain.codes(cells, levels)
    if cells.hasnans:  # gaps are a level, which no cell holds
        values[np.isnan(values)] = min(set(range(1, len(levels) + 2)) - set(values))
    return values


def described_column(values: Floats, is_number: bool, codes: Any, weights: Floats) -> Any:
    """Return catdes's two means or shares, v-test and p-value, by group and then by level."""
    return call(_SCRIPT, "described_column", values, bool(is_number), codes, weights)


def gaps(found: Clusters, answer: Answer) -> list[str]:
    gaps = [] if found._view.weights.all() else ["labels: the rows of weight 0"]
    if "description" in answer and np.isnan(answer["description"][:, 0]).any():
        gaps.append("describe(): columns of times")
    return gaps


def compare(found: Clusters, answer: Answer) -> Iterator[Comparison]:
    if not found._partition.by_centroids:
        yield from linked.compare(found, answer)
        return
    view, total, squares = found._view, answer["total"].item(), answer["squares"]
    active, reach = view.weights > 0, np.sqrt(squares.max())
    codes = found.labels.cat.codes.to_numpy()[active]
    yield Comparison("centroids", _MEANS, found.centroids, answer["centroids"], size=reach)
    yield Comparison("sizes", _MEANS, found.sizes, answer["sizes"])
    own = squares[np.arange(len(codes)), codes]
    typical = found.typical()
    theirs = [np.sort(own[codes == k])[:5] for k in range(squares.shape[1])]
    pair = typical["distance"] ** 2, np.concatenate(theirs)
    yield Comparison("typical rows", _MEANS, *pair, size=reach**2).covering("typical")
    if found._partition.is_consolidated:
        gain = Comparison("gain left to k-means", _K_MEANS, 0, answer["gain"], size=total)
        yield gain.covering()
        yield Comparison("labels", _K_MEANS, own, squares.min(axis=1), size=reach**2)
    yield from _compare_placing(found, squares)
    if "heights" in answer:
        yield from _compare_tree(found, answer, codes)
    if "description" in answer:
        reference = package(f"FactoMineR::{'catdes' if view.counts is None else 'descfreq'}")
        yield from compare_lines("describe", reference, _lines(found)[0], answer["description"])


def _compare_placing(found: Clusters, squares: Floats) -> Iterator[Comparison]:
    """Yield those of the fitted rows as new ones, by their distances from the cluster they get."""
    view, rows = found._view, np.arange(len(squares))
    active, table = view.weights > 0, view.source.rows
    if view.fit._model.mds or not len(view.fit.variables):  # which place no row where it was
        return
    own = squares[rows, found.labels.cat.codes.to_numpy()[active]]
    for name, theirs in (("predict", squares.min(axis=1)), ("augment", own)):
        with suppress(DataError):
            placed = pd.DataFrame(getattr(found, name)(table))["cluster"].cat.codes.to_numpy()
            if len(placed) == len(active):
                ours = squares[rows, placed[active]]
                yield Comparison(name, _MEANS, ours, theirs, size=squares.max())


def _compare_tree(found: Clusters, answer: Answer, codes: Integers) -> Iterator[Comparison]:
    tree, heights, total = (
        _HCLUST if answer["by_hclust"] else _WARD,
        answer["heights"],
        answer["total"],
    )
    linkage, gains = found.linkage, found.gains
    ours = np.column_stack([linkage[:, 2] ** 2 / 2] * 2 + [linkage[:, 3]])
    theirs = np.column_stack([heights, answer["costs"], answer["members"]])
    yield Comparison("linkage", tree, ours, theirs)
    shares, kept = (
        heights[::-1][: len(gains)] / total,
        found._view.fit.eigenvalues["eigenvalue"].sum(),
    )
    for name, own in (
        ("gain", shares * kept),
        ("proportion", shares),
        ("cumulative", shares.cumsum()),
    ):
        yield Comparison(f"gains {name}", tree.derived, gains[name], own, size=own.max())
    if found._partition.is_suggested:
        rule = formula("the rule of FactoMineR 2.7")
        yield Comparison("number of clusters", rule, len(found.sizes), answer["suggested"])
    if found._partition.is_consolidated:
        higher = np.maximum(answer["within"], answer["tree_within"])
        yield Comparison(
            "inertia above the tree's", _K_MEANS, higher, answer["tree_within"], size=total
        )
    else:
        yield Comparison("labels", tree.derived, pd.factorize(codes)[0] + 1, answer["branches"])


def compare_lines(
    member: str, reference: Reference, lines: pd.DataFrame, theirs: Floats, tested: bool = True
) -> Iterator[Comparison]:
    """Yield those of a description's means or shares, and if `tested`, of its tests."""
    if len(lines) == len(theirs):
        known = ~np.isnan(theirs[:, 0])
        lines, theirs = lines[known], theirs[known]
    for position, name in enumerate(
        ("in_level" if "in_level" in lines else "in_cluster", "overall")
    ):
        size = np.abs(theirs[:, :2]).max(axis=1).clip(min=1e-4 * np.abs(theirs[:, :2]).max())
        yield Comparison(f"{member} {name}", reference, lines[name], theirs[:, position], size=size)
    if not tested:
        return
    yield compare_p_values(f"{member} p_value", reference, lines["p_value"], theirs[:, 3])
    sure = theirs[:, 3] > _SURE
    ours = lines["v_test"][sure] if len(lines) == len(theirs) else []
    size = np.abs(theirs[sure, 2]).clip(min=1)
    yield Comparison(f"{member} v_test", reference, ours, theirs[sure, 2], size=size)
