"""Lines that are worked out from the others: totals, means, shares and the parents of taxa.

A *line* is a row of the matrix that these functions get, so they serve rows and columns alike.
"""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import product
from typing import Any

import numpy as np

from pybiplot._arrays import MARGIN, Floats, Integers, Mask, ratio
from pybiplot._errors import quoted
from pybiplot._frames.lineages import SEPARATOR
from pybiplot._frames.roles import names
from pybiplot._frames.roles.role import Role

_TOTAL = Role("total", "a total of the others")
_SHARE = Role("share", "another's share of the total")
_PARENT = Role("parent rank", "a higher rank, which counts its members again")
_ANY_RANKS = re.compile(r"\s*[|;>./:,_]+\s*")  # as R leaves them, but as other names have too
_LEAST_SUMMED = 3  # with no name to go by
_LONGEST_RUN, _MOST_SUBTOTALS = 100, 20
_STRAYS = 2  # lines at either end that a statistic need not cover
_MOST_NAMED = 200  # of the lines whose names suggest a summary


def named_lines(count: int, most: int) -> Sequence[int]:
    """Return the positions whose names are read: all, or of more than `most` those at the ends."""
    return (
        range(count) if count <= most else [*range(most // 20), *range(count - most // 20, count)]
    )


def summaries(lines: Floats, labels: Sequence[Any], amounts: bool) -> dict[int, Role]:
    """Return the roles by position. The lines hold 0 for a missing cell.

    Among `amounts`, a line that is named as a total need not add up: others may have been dropped.
    """
    if len(lines) < 3 or lines.shape[1] < 2:
        return {}
    found = _parents(lines, labels)
    worded = (k for k in named_lines(len(lines), 2_000) if isinstance(labels[k], str | tuple))
    titles = {k: names.title(labels[k]) for k in worded if k not in found}
    totals, statistics, shares = (
        [k for k, title in titles.items() if pattern.search(title)][:_MOST_NAMED]
        for pattern in (names.TOTAL, names.STATISTIC, names.SHARE)
    )
    body = np.ones(len(lines), dtype=bool)
    body[[*found, *totals, *statistics, *shares]] = False
    if (position := _sum_of_the_rest(lines, body)) is not None:
        found[position], body[position] = _TOTAL, False
    if body.sum() < 2:
        return found
    if totals and not any(_agree(lines[k], body @ lines) for k in totals):
        found |= _subtotals(lines, body, labels)
        body[list(found)] = False
    whole = body @ lines
    for k in totals:
        if _agree(lines[k], whole):
            found[k] = _TOTAL
        elif run := _of_a_run(lines, k, body, means=False):
            found[k] = _run_role(*run, labels)
        elif amounts and lines[k].sum() >= whole.sum() / 3 and (lines[k] >= lines[body]).all():
            found[k] = _TOTAL
    for others in _bodies(lines, body):
        if not (unsettled := [k for k in (*statistics, *totals) if k not in found]):
            break
        for noun, values in _statistics(others):
            role = Role("total", f"the {noun} of the others")
            found |= {k: role for k in unsettled if k not in found and _agree(lines[k], values)}
    for k in [k for k in statistics if k not in found][:_MOST_SUBTOTALS]:  # such as a scale's score
        if run := _of_a_run(lines, k, body, means=True):
            found[k] = _run_role(*run, labels)
    wholes = [whole, *(lines[k] for k in totals if k in found)]
    found |= {
        k: _SHARE for k in shares if k not in found and _is_share(lines[k], lines, body, wholes)
    }
    return dict(sorted(found.items()))


def _slack(line: Floats) -> float:
    """Return how far a line may be off, for having been rounded as it is printed."""
    size = float(np.abs(line).max())
    rounded = (0.5 * 10.0**-d for d in range(5) if np.allclose(line, line.round(d), 1e-7, 0))
    return max(min(next(rounded, 0.0), 0.02 * size), MARGIN * size) * 1.01


def _agree(line: Floats, values: Floats) -> bool:
    return bool(line.any() and (np.abs(line - values) <= _slack(line)).all())


def _sum_of_the_rest(lines: Floats, body: Mask) -> int | None:
    sums = lines.sum(axis=1) * body
    heaviest = int(sums.argmax())
    if (
        np.count_nonzero(sums) <= _LEAST_SUMMED
        or abs(2 * sums[heaviest] - sums.sum()) > 1e-6 * sums[heaviest]
    ):
        return None
    line = lines[heaviest]
    return (
        heaviest
        if np.count_nonzero(line) > 1 and np.allclose(2 * line, body @ lines, 1e-6, 0)
        else None
    )


def _runs(lines: Floats, body: Mask, near: int) -> tuple[Integers, Floats]:
    """Return the body's lines about a position, and their running sums from 0."""
    places = np.flatnonzero(body)
    start = max(int(np.searchsorted(places, near)) - _LONGEST_RUN, 0)
    places = places[start : start + 2 * _LONGEST_RUN]
    return places, np.vstack([np.zeros(lines.shape[1]), lines[places].cumsum(axis=0)])


def _of_a_run(lines: Floats, k: int, body: Mask, means: bool) -> tuple[str, Integers] | None:
    """Return whether a line is the "total" or the "mean" of some neighbours, and of which."""
    line, (places, sums) = lines[k], _runs(lines, body, k)
    firsts, ends = np.triu_indices(len(sums), 2)
    kinds = {"total": np.ones(len(ends))} | ({"mean": ends - firsts} if means else {})
    for noun, divisors in kinds.items() if line.any() else ():
        fitting, slack = np.argsort(ends - firsts, kind="stable"), _slack(line)
        for at in np.argsort(-np.abs(line), kind="stable"):  # the largest cells rule out most
            found = (sums[ends[fitting], at] - sums[firsts[fitting], at]) / divisors[fitting]
            if not len(fitting := fitting[np.abs(found - line[at]) <= slack]):
                break
        else:
            return noun, places[firsts[fitting[0]] : ends[fitting[0]]]
    return None


def _run_role(noun: str, run: Integers, labels: Sequence[Any]) -> Role:
    return Role("total", f"the {noun} of {quoted(labels[run[0]])} to {quoted(labels[run[-1]])}")


def _subtotals(lines: Floats, body: Mask, labels: Sequence[Any]) -> dict[int, Role]:
    """Return those that are named after their groups, among the heaviest lines."""
    found, body = {}, body.copy()
    for k in np.argsort(-lines.sum(axis=1) * body, kind="stable")[:_MOST_SUBTOTALS].tolist():
        if body[k] and np.count_nonzero(lines[k]) > _LEAST_SUMMED:
            body[k] = False
            if run := _of_a_run(lines, k, body, means=False):
                found[k] = _run_role(*run, labels)
            body[k] = k not in found
    return found


def _bodies(lines: Floats, body: Mask) -> Iterator[Floats]:
    """Yield the lines that a statistic may be of: those at either end may be something else."""
    places = np.flatnonzero(body)
    for before, after in sorted(product(range(_STRAYS + 1), repeat=2), key=sum):
        own = places[before : len(places) - after]
        if not (before or after) or len(own) > 2 * _LEAST_SUMMED:
            yield lines[own]


def _statistics(body: Floats) -> Iterator[tuple[str, Floats]]:
    yield "total", body.sum(axis=0)
    yield "mean", body.mean(axis=0)
    if len(body) < _LEAST_SUMMED:
        return
    yield "richness", np.count_nonzero(body, axis=0).astype(float)
    yield "median", np.median(body, axis=0)
    yield "standard deviation", (spread := body.std(axis=0, ddof=1))
    yield "variance", spread**2
    yield "standard error", spread / np.sqrt(len(body))
    yield "least", body.min(axis=0)
    yield "greatest", body.max(axis=0)
    if body.min() >= 0:
        shares = ratio(body, body.sum(axis=0))
        entropy = -(shares * np.log(np.where(shares > 0, shares, 1))).sum(axis=0)
        simpson = (shares**2).sum(axis=0)
        for index in (
            entropy,
            entropy / np.log(2),
            ratio(entropy, np.log(np.count_nonzero(body, axis=0).clip(min=1))),
            simpson,
            1 - simpson,
            ratio(simpson**0, simpson),
        ):
            yield "diversity", index


def _is_share(line: Floats, lines: Floats, body: Mask, wholes: list[Floats]) -> bool:
    """Return whether a line is another as a fraction or percentage of one of the `wholes`."""
    parts, slack = np.flatnonzero(body), _slack(line)
    for whole in wholes if line.any() else ():
        for unit in (1, 100):
            # The largest cell alone rules out nearly all.
            at = int(line.argmax())
            near = np.abs(unit * lines[parts, at] - line[at] * whole[at]) <= slack * abs(whole[at])
            if any(_agree(line, ratio(unit * lines[k], whole)) for k in parts[near][:_MOST_NAMED]):
                return True
    return False


def _parents(lines: Floats, labels: Sequence[Any]) -> dict[int, Role]:
    """Return the taxa whose lineage starts that of others, and which hold those others' amounts."""
    some = [labels[k] for k in named_lines(len(labels), 400) if isinstance(labels[k], str)]
    if (
        marks := next((m for m in (SEPARATOR, _ANY_RANKS) if any(map(m.search, some))), None)
    ) is None:
        return {}
    lineages = [tuple(filter(None, marks.split(str(label).strip()))) for label in labels]
    places = {lineage: k for k, lineage in enumerate(lineages)}
    members = defaultdict(list)
    for k, lineage in enumerate(lineages):
        starts = (lineage[:depth] for depth in range(len(lineage) - 1, 0, -1))
        if parent := next((start for start in starts if start in places), None):
            members[places[parent]].append(k)
    sums = {k: lines[own].sum(axis=0) for k, own in members.items()}
    if marks is SEPARATOR:
        # Reads that could not be assigned further also bear a short lineage, but hold no others.
        holding = sum((lines[k] >= 0.98 * own).all() for k, own in sums.items())
    else:
        branching = any(own[1:] for own in members.values())
        holding = branching * sum(_agree(lines[k], own) for k, own in sums.items())
    return dict.fromkeys(members, _PARENT) if holding > 0.9 * len(members) else {}
