"""--weights, --strata and --psu make a Survey of the rows."""

from argparse import Namespace
from collections.abc import Collection
from typing import Any

import numpy as np
import pandas as pd

from pybiplot._design.labels import known_names
from pybiplot._design.per_row import are_frequencies
from pybiplot._design.sampling import not_independent
from pybiplot._design.survey import Survey
from pybiplot._errors import DataError, warn

SURVEY_FLAGS = ("weights", "strata", "psu")
# The tests of these methods would be lost, so there only --weights makes a survey.
_TESTING = ("aod", "cva", "dbrda", "factor_analysis", "rda")
_PERMUTING = ("aod", "dbrda", "rda")


def survey_options(
    flags: Namespace,
    valid: Collection[str],
    options: dict[str, Any],
    frame: pd.DataFrame,
    metadata: pd.DataFrame,
) -> dict[str, Any]:
    """Return the options that make the rows a survey's, if the flags or fractional weights do."""
    named = {key: name for key in SURVEY_FLAGS if (name := getattr(flags, key)) is not None}
    weights = options.get("row_weights")
    if not named and (
        weights is None or flags.method in _TESTING or are_frequencies(frame, weights)
    ):
        return {}
    if "row_weights" not in valid:
        raise DataError(
            f"{flags.method} takes no weights of rows, so leave out --{next(iter(named))}."
        )
    if "weights" in named and weights is not None:
        raise DataError("The weights are given twice. Leave out --option row_weights.")
    parts: dict[str, Any] = {"weights": np.ones(len(frame)) if weights is None else weights}
    # A column that colours or explains the rows leaves the table.
    taken = {flags.groups, *(name for name in frame if str(name) in (flags.formula or ""))}
    for key, name in named.items():
        known_names([name], [*frame, *metadata], f"--{key}")
        parts[key] = (
            name if name in frame and name not in taken else frame.get(name, metadata.get(name))
        )
    if weights is None and "weights" not in named:
        warn("Without --weights, all respondents count alike.")
    found: dict[str, Any] = {"row_weights": Survey(**parts)}
    if flags.method in _PERMUTING and "permutations" not in options:
        warn(f"{not_independent('A permutation test')} So there are no p-values.")
        found["permutations"] = 0
    return found
