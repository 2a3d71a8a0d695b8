"""A user's blocks of columns are checked here, and each is divided by its first eigenvalue."""

from collections import Counter
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import pandas as pd

from pybiplot._design.labels import known_names
from pybiplot._engine.principal import first_eigenvalues
from pybiplot._errors import DataError, Notes, listed, mention
from pybiplot._frames.table import Table
from pybiplot._metrics.terms import Term

Members = dict[Hashable, list[Hashable]]  # each block's columns


@dataclass(frozen=True, eq=False)
class BalancedBlock:
    """Its terms bear the block's weight. An active block's leave out its supplementary columns."""

    name: Hashable
    terms: list[Term]
    first_eigenvalue: float  # of its columns alone, as a variance
    supplementary: bool


def read_blocks(blocks: Any, columns: pd.Index) -> Members:
    """Return each block's columns as a list. They all exist, and none is in two blocks."""
    if not isinstance(blocks, Mapping) or not blocks:
        got = "an empty one" if isinstance(blocks, Mapping) else type(blocks).__name__
        raise DataError(
            "blocks must be a dict from each block's name to its columns, such as "
            f'{{"soil": ["pH", "clay"], "use": ["crop"]}}; got {got}.'
        )
    members = {name: known_names(own, columns, "blocks") for name, own in blocks.items()}
    if empty := [name for name, own in members.items() if not own]:
        raise DataError(
            f"These blocks name no column: {listed(empty)}. Give each its columns, or leave it "
            f"out of {mention('blocks')}."
        )
    counts = Counter(column for own in members.values() for column in own)
    if shared := [column for column, count in counts.items() if count > 1]:
        owners = [name for name, own in members.items() if not set(own).isdisjoint(shared)]
        raise DataError(
            f"The blocks {listed(owners)} overlap in {listed(shared)}. Put each column in one "
            "block only."
        )
    return members


def supplementary_columns(given: Any, members: Members, columns: pd.Index) -> list[Hashable]:
    """Return the columns that the option names, alone or by their block. A column's name wins."""
    known = set(columns)
    names = [*(name for name in members if name not in known), *columns]
    names = known_names(given, names, "supplementary", "block or column")
    return [column for name in names for column in ([name] if name in known else members[name])]


def weighted_blocks(
    members: Members, table: Table, terms: Sequence[Term], notes: Notes
) -> tuple[list[BalancedBlock], list[Term], list[Term]]:
    """Return the blocks that vary, and the active and supplementary terms with their weights."""
    by_name, active = {term.name: term for term in terms}, {c.name for c in table.active}
    groups: dict[Hashable, list[Term]] = {}
    for name, own in members.items():
        if varying := [by_name[c] for c in own if c in by_name and by_name[c].inertia > 0]:
            groups[name] = [term for term in varying if term.name in active] or varying
    if lost := [name for name in members if name not in groups]:
        notes.warn(f"Blocks left out, as no column that varies is left in them: {listed(lost)}.")
    firsts = first_eigenvalues(list(groups.values()), table.weights, table.partitions)
    blocks = []
    for (name, group), first in zip(groups.items(), firsts, strict=True):
        variance = first / table.total
        for column in filter(by_name.__contains__, members[name]):
            by_name[column] = replace(by_name[column], weight=by_name[column].weight / variance)
        weighted = [by_name[term.name] for term in group]
        blocks.append(BalancedBlock(name, weighted, variance, group[0].name not in active))
    weighted = list(by_name.values())
    return blocks, weighted[: len(active)], weighted[len(active) :]
