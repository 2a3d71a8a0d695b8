"""A user says here how a survey drew its rows."""

import copy
from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass
from typing import Any

from pybiplot._errors import DataError
from pybiplot._types import PerRow

OPTIONS = {"weights": "row_weights", "strata": "the survey's strata", "psu": "the survey's psu"}


@dataclass(frozen=True, eq=False)
class Survey:
    """Say that the rows are a survey's respondents, with sampling weights, strata and clusters.

    Every ``row_weights=`` takes one. It is ``svydesign(ids=~psu, strata=, weights=, nest=TRUE)`` in
    R's survey. The map is that of the weights at a mean of 1, and counts are of respondents. Test
    values, descriptions, `envfit` and the bootstrap allow for the design.

    Parameters
    ----------
    weights : column name, Series or array
        Sampling weights, on any scale. A respondent of weight 0 is outside the population that is
        analysed, and is placed as a supplementary row.
    strata : column name, list of names, Series or array, optional
        The groups within which units were drawn.
    psu : column name, list of names, Series or array, optional
        The primary sampling units, such as schools. By default, each row is its own. Units of one
        name in different strata are different units.

    Notes
    -----
    Units count as drawn with replacement. A stratum with a single unit is compared with the whole
    sample, which overstates its variance, with a warning. Rows that are dropped for missing cells
    stay in the design. Tests that permute rows or assume independent ones are refused, and so is a
    Dask frame.

    The tests are those of R's survey::

        a number in describe              svyglm(dimension ~ number)
        a level in describe, test_values  svyttest, against all other rows
        a category in describe; envfit    regTermTest(method="WorkingWald"), with svychisq's df
        Clusters.describe                 svyttest of a number; svychisq of a level's 2 × 2 table
        profile                           the same; svychisq for two categories
        bootstrap                         as.svrepdesign(type="subbootstrap"), wider for few units

    A test value or v-test is the normal deviate with the same p-value. R takes a level's variance
    from its own residuals, which finds a rare level different far too often. So a level that lies
    in fewer than 30 units, and in under half of them, gets a score test here, as does a number
    whose kurtosis passes 6 and whose variance lies in fewer than 30. A level in three units or
    fewer is then never significant.

    `explore` takes fractional weights as a survey's. Other calls keep plain weights as frequencies,
    and warn if they are fractional, or if they are 100 or more whole ones of which hardly any is
    under 5.

    Examples
    --------
    >>> import pybiplot as pb
    >>> flowers = pb.datasets.load("iris").assign(weight=[900, 1500, 3000] * 50)
    >>> fit = pb.biplot(flowers, row_weights=pb.Survey("weight"))
    >>> fit.levels["count"].tolist()
    [50, 50, 50]
    """

    __module__ = "pybiplot"

    weights: PerRow
    _: KW_ONLY
    strata: PerRow = None
    psu: PerRow = None

    def __post_init__(self) -> None:
        if self.weights is None or isinstance(self.weights, Survey):
            raise DataError(
                "A Survey's weights must be a column name, a Series or an array. If all "
                "respondents count alike, give each a weight of 1."
            )
        for name in OPTIONS:  # which later edits must not reach
            object.__setattr__(self, name, copy.deepcopy(getattr(self, name)))


def given_in(survey: Survey) -> dict[str, Any]:
    """Return its weights, and its strata and psu if it has them."""
    return {name: spec for name in OPTIONS if (spec := getattr(survey, name)) is not None}


def with_each(row_weights: Any, change: Callable[[Any, str], Any]) -> Any:
    """Return `change(spec, option)` of plain weights; or the Survey, with each part so changed."""
    if not isinstance(row_weights, Survey):
        return None if row_weights is None else change(row_weights, "row_weights")
    return Survey(**{key: change(own, OPTIONS[key]) for key, own in given_in(row_weights).items()})
