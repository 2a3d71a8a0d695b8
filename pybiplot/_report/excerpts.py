"""Of a long frame of SIMPER or of indicator values, a report prints the lines that matter."""

import pandas as pd

from pybiplot._results.noted_tests import note_of
from pybiplot._results.tests_in_words import LEVEL, are_indicators, is_simper, marking

_MOST_LINES, _FEWEST_EACH, _OF_NO_FINDING = 40, 3, 10


def excerpt(frame: pd.DataFrame) -> tuple[pd.DataFrame, str]:
    """Return those lines, and a note that says which they are. Any other frame stays whole."""
    if len(frame) <= _MOST_LINES or not note_of(frame):
        return frame, ""
    if is_simper(frame):
        lines, keys, size, which = frame, ["group1", "group2"], "average", "for each pair"
    elif are_indicators(frame):
        lines, keys, size = marking(frame), ["group"], "statistic"
        which = f"for each group, among those with an adjusted p of at most {LEVEL}"
    else:
        return frame, ""
    whole = f"Of {len(frame):,} lines, these have"
    if not len(lines):
        return frame.nlargest(_OF_NO_FINDING, size), f"{whole} the {_OF_NO_FINDING} largest values."
    codes = lines.groupby(keys, sort=False).ngroup()
    most = max(_MOST_LINES // (codes.max() + 1), _FEWEST_EACH)
    ranks = lines[size].groupby(codes.to_numpy()).rank(method="first", ascending=False)
    chosen = (ranks <= most).to_numpy()
    lines = lines[chosen].iloc[codes[chosen].to_numpy().argsort(kind="stable")]
    return lines, f"{whole} the largest values: up to {most} {which}."
