"""Sentences say how the distance between two rows was measured, for an account of methods."""

from collections.abc import Hashable, Iterable, Sequence
from typing import Any

import pandas as pd

from pybiplot._errors import counted
from pybiplot._frames.columns.coding import Column
from pybiplot._metrics.columns.cyclic import Cyclic
from pybiplot._metrics.rows.presence import Presences
from pybiplot._metrics.rows.summed import SummedDistance
from pybiplot._metrics.rows.unifrac import UniFrac
from pybiplot._metrics.terms import KERNELS, POPULATION_STD, MetricPlan, Term
from pybiplot._shortening import and_joined, named
from pybiplot._spaces.kinds import DistanceSpace, Space, SummedSpace

_METRICS = {
    "euclidean": "the squared difference",
    "log": "the squared difference of logarithms",
    "rank": "the squared difference of ranks",
    "sqrt_l1": "the absolute difference",
    "clark": "Clark's squared relative difference",
    "matching": "a mismatch counted as 1",
    "ordinal": "the steps between ordered levels, over their range",
    "chisquare": "the chi-square distance between levels",
}
_SCALES = {
    "range": "the range",
    "std": "the standard deviation",
    POPULATION_STD: "the standard deviation (with divisor n)",
}
_DISTANCES = {
    "gower": "Gower's dissimilarity (Gower 1971)",
    "euclidean": "the Euclidean distance of the values as given",
    "taxonomic": "the Euclidean distance of the standardised columns",
    "manhattan": "the Manhattan distance",
    "bray_curtis": "the Bray–Curtis dissimilarity (Bray and Curtis 1957)",
    "canberra": "the Canberra distance, as a mean over the columns that either row fills",
    "chord": "the chord distance (Legendre and Gallagher 2001)",
    "hellinger": "the Hellinger distance (Legendre and Gallagher 2001)",
    "chisquare": "the chi-square distance (Legendre and Gallagher 2001)",
    "aitchison": "the Euclidean distance of centred log-ratios (Aitchison 1986)",
    "robust_aitchison": "the Euclidean distance of the positive cells' centred log-ratios, without "
    "imputation (Martino et al. 2019)",
    "ruzicka": "the Ružička (quantitative Jaccard) dissimilarity",
    "kulczynski": "the quantitative Kulczynski dissimilarity",
    "horn": "the Morisita–Horn dissimilarity",
    "jensen_shannon": "the root of the Jensen–Shannon divergence, with natural logarithms",
    "unifrac": "unweighted UniFrac (Lozupone and Knight 2005)",
    "weighted_unifrac": "weighted UniFrac, not normalised (Lozupone et al. 2007)",
    "normalized_unifrac": "normalised weighted UniFrac (Lozupone et al. 2007)",
    "mahalanobis": "the Mahalanobis distance",
    "hamming": "the number of columns in which their presences differ",
}
_EQUAL = 1e-6  # shares that differ by less than this fraction are the same


def space_sentences(space: Space) -> list[str]:
    """Return those of any space but that of counts, whose distance belongs to its method."""
    measure = space.measure if isinstance(space, DistanceSpace) else None
    said = []
    if isinstance(measure, SummedDistance):
        said = metric_sentences(measure.terms, space.plan, space.rows.source.frame)
    elif isinstance(space, SummedSpace) and space.distance is None:
        said = metric_sentences(space.terms, space.plan, space.rows.source.frame)
    elif space.distance not in (None, "precomputed"):
        words = _DISTANCES.get(str(space.distance), "a distance function of the authors' own")
        if isinstance(measure, Presences) and space.distance not in _DISTANCES:
            words = f"one minus the {coefficient_name(str(space.distance))} coefficient"
        if isinstance(measure, UniFrac):
            words += f", on a tree of {counted(len(measure.tree.tips), 'tip')}"
        said = [f"Rows were compared by {words}."]
    return said + (correction_sentences(space) if isinstance(space, DistanceSpace) else [])


def coefficient_name(name: str) -> str:
    """Return what papers call a coefficient of similarity between presences."""
    own = {"matching": "simple matching", "phi": "phi", "sokal_sneath_5": "fifth Sokal–Sneath"}
    return own.get(name, name.title().replace("_", "–"))


def correction_sentences(space: DistanceSpace) -> list[str]:
    """Return what was done to make the distances Euclidean, if anything."""
    name, constant = space.correction.name, space.correction.constant
    said = {
        "sqrt": "The distances were replaced by their square roots.",
        "lingoes": f"Lingoes' correction added 2 × {constant:.6g} to the squared distances.",
        "cailliez": f"Cailliez's correction added {constant:.6g} to the distances.",
    }
    return [said[name]] if name else []


def metric_sentences(terms: Sequence[Term], plan: Any, frame: pd.DataFrame) -> list[str]:
    """Return how the active columns of `frame` add up to a squared distance."""
    kinds = _grouped(terms, (_metric_words(term, plan) for term in terms))
    parts = [f"for {_subject(names, terms)}, {words}" for words, names in kinds.items()]
    whole = "the mean" if plan.preset == "gower" else "a sum"
    said = [
        f"The squared distance between two rows was {whole} over the columns: {'; '.join(parts)}."
    ]
    if plan.preset == "gower":
        said.append("That is Gower's dissimilarity (Gower 1971).")
    ordered = [t.name for t in terms if t.kernel.name == "ordinal"]
    if worded := [name for name in ordered if not getattr(frame[name].dtype, "ordered", False)]:
        orders = "; ".join(f"{name}: {_order(terms, name)}" for name in worded[:8])
        more = f"; and {len(worded) - 8:,} more columns" if worded[8:] else ""
        said.append(f"Levels were taken in these orders: {orders}{more}.")
    return said + _weight_sentences(terms, plan)


def scaling_sentences(terms: Sequence[Term], plan: Any) -> list[str]:
    """Return how a linear method has centred, scaled and weighted its columns."""
    kinds = _grouped(terms, (_divisor(term, plan) for term in terms))
    parts = [
        f"{_subject(names, terms)} {f'divided by {divisor}' if divisor else 'left unscaled'}"
        for divisor, names in kinds.items()
    ]
    return [
        *coding_sentences([term.kernel.column for term in terms]),
        f"The values were centred, with {'; '.join(parts)}.",
        *_weight_sentences(terms, plan),
    ]


def coding_sentences(columns: Sequence[Column]) -> list[str]:
    """Return how those of a linear method's columns that are no numbers were made so."""
    said = []
    for kind, rule in (("boolean", "as 0 and 1"), ("ordered", "by the codes of their levels")):
        if names := [column.name for column in columns if column.kind == kind]:
            said.append(f"The values of {named(names)} counted {rule}.")
    return said


def _grouped(terms: Sequence[Term], keys: Iterable[str]) -> dict[str, list[Hashable]]:
    found: dict[str, list[Hashable]] = {}
    for term, key in zip(terms, keys, strict=True):
        found.setdefault(key, []).append(term.name)
    return found


def _subject(names: list[Hashable], terms: Sequence[Term]) -> str:
    return "every column" if 1 < len(names) == len(terms) else named(names)


def _order(terms: Sequence[Term], name: Hashable) -> str:
    coding: Any = next(term.kernel.column.coding for term in terms if term.name == name)
    return " < ".join(map(str, coding.levels))


def _divisor(term: Term, plan: MetricPlan) -> str:
    """Return what a column was divided by, or nothing."""
    metric, rule = plan.named_metric(term.name), plan.scale_rule(term.name)
    scaled = getattr(KERNELS.get(term.kernel.name) or metric, "scaled", False)
    if not (scaled and term.kernel.column.is_quantity) or rule is None:
        return ""
    return _SCALES[rule] if isinstance(rule, str) else f"{rule:g}"


def _metric_words(term: Term, plan: MetricPlan) -> str:
    if isinstance(term.kernel, Cyclic):
        return f"the squared chord across a cycle of {term.kernel.period:g}"
    words = _METRICS.get(term.kernel.name, "a function of the authors' own")
    return f"{words}, in units of {divisor}" if (divisor := _divisor(term, plan)) else words


def _weight_sentences(terms: Sequence[Term], plan: MetricPlan) -> list[str]:
    if not plan.equal:
        weights = {term.name: plan.weight_rule(term.name) for term in terms}
        own = _factors(weights, 1.0)
        return [f"These columns had weights other than 1: {own}."] if own else []
    inertias = pd.Series([term.inertia for term in terms])
    usual = float(inertias[inertias > 0].quantile(0.5, interpolation="higher"))
    own = _factors({term.name: term.inertia for term in terms if term.inertia}, usual)
    but = f", apart from these, which got so many times as much: {own}" if own else ""
    return [f"The columns were weighted to have equal shares of the inertia{but}."]


def _factors(values: dict[Hashable, float], usual: float) -> str:
    """Return the columns whose value is not the usual one, each with its ratio to that."""
    own = [f"{n} ({v / usual:.3g})" for n, v in values.items() if abs(v / usual - 1) > _EQUAL]
    return and_joined(own[:12] + ([counted(len(own) - 12, "other")] if own[12:] else []) or [""])
