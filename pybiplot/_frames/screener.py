"""Which columns a fit sets aside, and the warnings about those that it keeps."""

from collections.abc import Callable, Collection, Hashable, Mapping, Sequence

from pybiplot._errors import DataError, Notes, joined, quoted
from pybiplot._frames import screening
from pybiplot._frames.coding import Column
from pybiplot._frames.columns import Form
from pybiplot._frames.levels import with_missing_level
from pybiplot._frames.table import CENTRED, describe_gaps, fate_message


class Screener:
    def __init__(
        self,
        form: Callable[[Hashable], Form | None],
        chosen: Collection[Hashable] | None,
        staying: Collection[Hashable],
        missing_as_level: bool,
    ) -> None:
        self.form, self._missing_as_level = form, missing_as_level
        self._chosen, self._takes_metrics = {*(chosen or ()), *staying}, chosen is not None
        self.constants: list[Column] = []
        self._useless: dict[Hashable, str] = {}
        self._doubts: dict[Hashable, list[str]] = {}

    @property
    def left_out(self) -> dict[Hashable, str]:
        return {name: f"left out: {reason}" for name, reason in self._useless.items()}

    def screen(self, read: Column, observed: int | None = None) -> Column | None:
        """The column, ready for use; or None. `observed` counts the rows that it stands in for."""
        column, name, chosen = read, read.name, read.name in self._chosen
        reason = screening.reason_to_leave_out(read, chosen, observed)
        if self._missing_as_level and not read.is_quantity:
            column = with_missing_level(read)
            if reason == screening.CONSTANT and read.n_missing:
                reason = None
        numbers = None if chosen or reason == screening.EMPTY else screening.numbers_as_text(read)
        self._doubts[name] = []
        if reason == screening.CONSTANT:
            self.constants.append(column)
        elif reason and numbers:
            reason = f"{numbers}, so it needs pandas.to_numeric"
        if reason:
            self._useless[name] = reason
            return None
        if numbers:
            self._doubts[name].append(
                f"Column {quoted(name)} is {numbers}. It is analysed as categories; if it is a "
                "measurement, convert it with pandas.to_numeric."
            )
        if twins := screening.similar_levels(read):
            self._doubts[name].append(twins)
        return column

    def report(self, notes: Notes, active: Sequence[Column]) -> None:
        useless = joined((f"{quoted(name)}: {why}" for name, why in self._useless.items()), 20)
        if not active:
            detail = f" Left out were {useless}." if useless else ""
            raise DataError(
                f"No column is left to make a map from.{detail} At least one column must vary, "
                "and be neither supplementary nor used for weights or groups."
            )
        if useless:
            returnable = self._takes_metrics and {*self._useless.values()} != {screening.EMPTY}
            advice = " To keep a column, name its metric in metrics=." if returnable else ""
            notes.warn(f"Columns left out: {useless}.{advice}")
        for doubts in self._doubts.values():
            for doubt in doubts:
                notes.warn(doubt)


def report_missing(
    columns: Sequence[Column], counts: Mapping[Hashable, int], notes: Notes, fate: str = CENTRED
) -> None:
    """One warning for all the cells that were missing, given their number in each column."""
    levelled = {c.name for c in columns if c.coding.missing_level}
    sentences = []
    if gaps := {name: count for name, count in counts.items() if name in levelled}:
        sentences.append(f"Missing values in {describe_gaps(gaps)} were made a level.")
    if gaps := {name: count for name, count in counts.items() if count and name not in levelled}:
        sentences.append(fate_message(gaps, fate))
    if sentences:
        notes.warn(" ".join(sentences))
