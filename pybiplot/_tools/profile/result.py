"""This is what `profile` returns."""

import html
import textwrap
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

import pandas as pd

from pybiplot._arrays import Integers
from pybiplot._frames.non_answers import NonAnswers
from pybiplot._frames.printed_names import Printed, in_sentence, keep_names
from pybiplot._options import check_count, checks_its_options
from pybiplot._plotting.medium import Medium
from pybiplot._plotting.names import Wording, checked_names
from pybiplot._plotting.scene import Scene
from pybiplot._report.document import Chapter, Paragraph, Picture, Request, Section, Table
from pybiplot._results import frames
from pybiplot._results.summary import Text
from pybiplot._tools.description.lines import COLUMNS
from pybiplot._tools.profile import account
from pybiplot._tools.profile.findings import NUMBER_COLUMNS, Findings
from pybiplot._tools.profile.plot import profile_scene
from pybiplot._types import Axes

_HEADERS = {"group": "Group", "in_group": "In group", "in_level": "In level", "value": "Value"}
_WIDTH, _TOP, _MOST_LISTED = 100, 12, 30


@dataclass(frozen=True, eq=False, repr=False)
class Profile:
    """What goes with a grouping or a number. `profile` returns it, and `report` takes it."""

    _found: Findings
    _rows: Integers  # of the data, that it describes
    _non_answers: NonAnswers
    _printed: Printed
    _warnings: tuple[str, ...]

    @property
    def variables(self) -> pd.DataFrame:
        """Return ``variable, statistic, value, p_value`` for each column, the strongest first.

        Two numbers have a "correlation". A number and a category have "eta2", the share of the
        number's variance that lies between the levels, with its F test. Two categories have
        "cramers_v", with the chi-square test; under a `Survey`, with Rao and Scott's.
        """
        frame = self._found.variables[["variable", "statistic", "value", "p_value"]]
        return keep_names(frame.copy(), self._printed)

    @property
    def levels(self) -> pd.DataFrame:
        """Return what sets each group apart; or, for a number, its mean in each level.

        A grouping has ``group, variable, level, in_cluster, overall, v_test, p_value``, as in
        `Clusters.describe`: ``in_cluster`` is the group's mean or share. A number has ``variable,
        level, in_level, overall, estimate, v_test, p_value``, from the highest v-test down. The
        estimate is the level's mean less the mean of all levels' means.
        """
        lines = self._found.lines
        if self._found.of_number:
            return keep_names(lines[NUMBER_COLUMNS].copy(), self._printed)
        groups = frames.labels(self._found.groups[lines["cluster"].to_numpy(int) - 1])
        frame = lines[COLUMNS].assign(cluster=groups).rename(columns={"cluster": "group"})
        return keep_names(frame, self._printed)

    @cached_property
    def _account(self) -> tuple[str, list[str], pd.DataFrame]:
        """Return the headline, the sentences, and a table of the levels or traits they name."""
        told = account.of_number if self._found.of_number else account.of_groups
        found, printed = self._found, self._printed
        opening = [account.headline(found, printed), *account.stems(found, printed)]
        return " ".join(opening), *told(found, printed)

    @checks_its_options
    def summary(self) -> str:
        """Return the sentences that it prints.

        Examples
        --------
        >>> import pybiplot as pb
        >>> print(pb.profile(pb.datasets.load("usarrests"), "murder").summary())
        In 50 rows, murder goes with 2 of the 3 columns: assault (r = 0.80) and rape (r = 0.56).
        <BLANKLINE>
        It rises with assault.
        It rises with rape.
        """
        headline, said, _ = self._account
        lines = (textwrap.fill(line, _WIDTH, subsequent_indent="  ") for line in said)
        return Text("\n".join([textwrap.fill(headline, _WIDTH), "", *lines]).rstrip())

    def __repr__(self) -> str:
        return str(self.summary())

    def _repr_html_(self) -> str:
        headline, said, _ = self._account
        parts = "".join(f"<p>{html.escape(sentence)}</p>" for sentence in (headline, *said))
        return f'<div class="tex2jax_ignore mathjax_ignore">{parts}</div>'

    @checks_its_options
    def plot(
        self, *, top: int = _TOP, names: Mapping[Any, str] | None = None, ax: Axes | None = None
    ) -> Axes:
        """Draw the share of a number that each column explains, or what marks each group.

        Parameters
        ----------
        top : int, default 12
            How many of the strongest columns.
        names : dict, optional
            What to print for a column or a ``(column, level)``, as in `Ordination.plot`.
        ax : matplotlib Axes, optional
            Where to draw. By default, a new figure.

        Examples
        --------
        >>> import pybiplot as pb
        >>> pb.profile(pb.datasets.load("usarrests"), "murder").plot().get_xlabel()
        'Share of the variance of murder'
        """
        from pybiplot._plotting.static.draw import draw

        return draw(partial(self._scene, top=top, names=names), ax)

    def _scene(self, medium: Medium, top: int = _TOP, names: Any = None) -> Scene:
        columns = [self._found.outcome.column.name, *self._found.variables["variable"]]
        words = Wording({**self._printed, **checked_names(names)}, lambda: columns)
        return profile_scene(self._found, words, check_count("top", top), medium)

    def _chapters(self, request: Request, options: Any) -> list[Chapter]:
        (headline, said, table), found = self._account, self._found
        heading = f"What goes with {in_sentence(self._printed, [found.outcome.column.name])[0]}"
        variables = self.variables
        variables["statistic"] = variables["statistic"].map(account.SYMBOLS)
        note = "The p-values are not adjusted."
        if len(variables) > _MOST_LISTED:
            note += f" These are the strongest {_MOST_LISTED} of {len(variables):,} columns."
        strongest = Table("Associations", variables.head(_MOST_LISTED), headers=_HEADERS, note=note)
        marks = [Table("What stands out", table, headers=_HEADERS)] if len(table) else []
        picture = Picture(heading, scene=partial(self._scene, **options))
        return [
            Chapter(
                heading,
                [*map(Paragraph, said), picture],
                findings=[headline],
                details=[Section(f"{heading}, in detail", [strongest, *marks], folded=True)],
                warnings=self._warnings,
                method=" ".join([*self._non_answers.sentences(), account.method(found)]),
                names=self._printed,
            )
        ]
