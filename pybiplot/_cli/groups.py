"""--groups also asks what tells the groups apart: their profile, indicator taxa and PERMANOVA."""

import inspect
import textwrap
from collections.abc import Callable, Hashable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial
from typing import Any, TypeVar

import pandas as pd

from pybiplot._cli.community import Community
from pybiplot._cli.dispersion import dispersions_of_groups
from pybiplot._design.labels import RowLabels, known_names, match_rows
from pybiplot._design.per_row import combinations, named_columns
from pybiplot._errors import DataError, counted, listed, mention, quoted, silenced, warn
from pybiplot._frames.non_answers import file_codes, keep_file_codes
from pybiplot._frames.printed_names import keep_names, printed_names
from pybiplot._frames.roles.role import is_of_collection
from pybiplot._methods.groups.aod import AoDFit, aod
from pybiplot._methods.groups.indicators import indicators
from pybiplot._methods.table import METHODS
from pybiplot._metrics.rows.by_name import compares_amounts
from pybiplot._ordination import Ordination
from pybiplot._report.document import Chapter, Picture, Request
from pybiplot._results.noted_tests import note_of, noted
from pybiplot._results.shaping import active_names
from pybiplot._results.tests_in_words import sentences_of_test
from pybiplot._shortening import and_joined
from pybiplot._tools.profile.call import profile
from pybiplot._tools.profile.result import Profile
from pybiplot._tools.standardize import standardize

T = TypeVar("T")
DESIGN_OPTIONS = ("permutations", "strata", "plots", "random_state")
_MOST_TESTED = 2_000  # rows, unasked: the test of dispersions needs every eigenvector


@dataclass(frozen=True, eq=False)
class GroupFindings:
    profile: Profile | None = None
    indicators: pd.DataFrame | None = None
    tests: dict[str, pd.DataFrame] = field(default_factory=dict)  # which join the fit's tables
    tested: AoDFit | None = None

    def _chapters(self, request: Request, options: Any) -> list[Chapter]:
        """Return the boxplot that goes with the test of dispersions."""
        if self.tested is None:
            return []
        panel = partial(self.tested.plot_dispersion, center="median")
        return [Chapter("Dispersion", [Picture("Distances to the groups' medians", panel=panel)])]

    def reported(self) -> list[Any]:
        return [own for own in (self, self.indicators, self.profile) if own is not None]

    def summaries(self) -> list[str]:
        said = [] if self.indicators is None else sentences_of_test(self.indicators)
        said = [textwrap.fill(text, 100) for text in said]
        return [*said, self.profile.summary()] if self.profile else said

    def tables(self) -> dict[str, pd.DataFrame]:
        """Return the frames that are written beside the fit's."""
        found = {} if self.indicators is None else {"indicators": self.indicators}
        if self.profile:
            found["profile_variables"] = self.profile.variables
            found["profile_levels"] = self.profile.levels
        return found


@dataclass(frozen=True, eq=False)
class Grouping:
    groups: pd.Series
    design: dict[str, Any]  # the options of its permutation tests
    blocks: list[Hashable]  # the table's own columns that those name

    @classmethod
    def of(
        cls, name: str, options: Mapping[str, Any], frame: pd.DataFrame, metadata: pd.DataFrame
    ) -> "Grouping":
        design, blocks = {key: options[key] for key in DESIGN_OPTIONS if key in options}, []
        for key in ("strata", "plots"):
            if isinstance(design.get(key), str | list):
                names = known_names(design[key], [*frame, *metadata], key)
                design[key] = combinations([frame.get(own, metadata.get(own)) for own in names])
                blocks += names
        return cls(frame.get(name, metadata.get(name)).astype("category"), design, blocks)

    def set_aside(
        self, method: Callable[..., Any], frame: pd.DataFrame, options: Mapping[str, Any]
    ) -> tuple[pd.DataFrame, dict[str, Any]]:
        """Return the table and the options for a method, less what only the groups need."""
        own = inspect.signature(method).parameters
        if "groups" not in own:
            frame = frame.drop(columns=[self.groups.name, *self.blocks], errors="ignore")
        return frame, {name: value for name, value in options.items() if name in own}

    def findings(
        self, fit: Ordination, table: pd.DataFrame, community: Community, metadata: pd.DataFrame
    ) -> GroupFindings:
        """Return what applies to the fit of this table."""
        model, options, tested, marking = fit._model, fit._call.options, None, None
        if model.counts is not None and model.counts.long:  # whose rows are not the map's
            return GroupFindings()
        by_distance = fit._call.method in ("pcoa", "mds") and not options.get("similarity")
        by_distance |= fit._call.method == "biplot" and options.get("tree") is not None
        if by_distance and not model.source.sampling:
            tested = _tried("The groups were not tested.", _permanova, fit, table, self)
        own, weights = model.source.frame, options.get("row_weights")
        if weights is None and _is_of_amounts(fit):
            marking = _tried("No indicators were sought.", _indicators, fit, community, self)
            own = own.iloc[:, :0]
        elif model.row_map.typed is not None:
            reasons, needed = model.row_map.typed.left_out, named_columns(own, weights)
            idle = [n for n in own if is_of_collection(reasons.get(n, "")) and n not in needed]
            own = own.drop(columns=idle)
        if (tested or marking is not None) and "groups" not in options and self.groups.hasnans:
            blank = self.groups.index[self.groups.isna()]
            warn(
                f"The tests of the groups leave out {counted(len(blank), 'row')} with no "
                f"{quoted(self.groups.name)}: {listed(blank)}."
            )
        unused = [name for name in self.design if name not in options]
        if unused and not tested and marking is None and "explanatory" not in options:
            warn(f"Nothing was tested by permutations, so {and_joined(unused)} had no effect.")
        tests = {"permanova": tested.test, **dispersions_of_groups(tested)} if tested else {}
        tested = fit if isinstance(fit, AoDFit) else tested
        boxed = tested if "dispersion" in {**model.extras, **tests} else None
        return GroupFindings(_profile(fit, own, self.groups, metadata), marking, tests, boxed)


def _tried(outcome: str, work: Callable[..., T], *arguments: Any) -> T | None:
    """Return the result, or warn why there is none. The fit has warned of the data already."""
    try:
        with silenced():
            return work(*arguments)
    except DataError as error:
        warn(f"{outcome} {''.join(map(str, error._pieces))}")  # whose advice can become flags
    return None


def _is_of_amounts(fit: Ordination) -> bool:
    """Return whether the columns are species, or other things that are counted alike."""
    takes, distance = METHODS[fit._call.method].takes, fit._call.options.get("distance")
    return takes in ("counts", "presences") or compares_amounts(distance)


def _permanova(fit: Ordination, table: pd.DataFrame, grouping: Grouping) -> AoDFit:
    """Return the analysis of the groups under the fit's distance."""
    if len(table) > _MOST_TESTED and "permutations" not in grouping.design:
        raise DataError(
            f"Over {_MOST_TESTED:,} rows take long, so ask for it with {mention(permutations=999)}."
        )
    names = ("distance", "tree", "correction", "row_weights", "missing")
    shared = {name: own for name in names if (own := fit._call.options.get(name)) is not None}
    options = {"distance": "precomputed", "permutations": 999, **shared, **grouping.design}
    return aod(fit._call.prepared(table), grouping.groups, **options)


def _indicators(fit: Ordination, community: Community, grouping: Grouping) -> pd.DataFrame:
    source, table = fit._model.source, community.taxa
    if table is None:
        table = source.first_columns()
        if not (active := table.columns.isin(active_names(fit._model))).all():
            table = table.loc[:, active]
    if community.is_of_reads:
        table = standardize(table, "total", missing="zero")
    found = indicators(table, grouping.groups, missing="zero", **grouping.design)
    if community.is_of_reads and (note := note_of(found)):
        method = f"{note.method} They were values of each row's proportions."
        found = noted(found, note.title, method, caveat=note.caveat)
    return keep_names(
        found, printed_names([community.mapped if community.taxa is None else community.taxa])
    )


def _profile(
    fit: Ordination, own: pd.DataFrame, groups: pd.Series, metadata: pd.DataFrame
) -> Profile | None:
    """Return that of some of the fit's columns and of the metadata, if any describe the groups."""
    with suppress(DataError), silenced():
        others = metadata.drop(columns=own.columns, errors="ignore")
        others = others.take(match_rows(RowLabels.of(own), RowLabels.of(others), "metadata"))
        columns = pd.concat([own, others.set_axis(own.index)], axis=1)
        columns = keep_names(columns, printed_names([metadata, groups], fit._model.printed))
        keep_file_codes(columns, file_codes(metadata) | file_codes(fit._model.source.frame))
        return profile(columns, groups, row_weights=fit._call.options.get("row_weights"))
    return None
