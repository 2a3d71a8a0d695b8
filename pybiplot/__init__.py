"""Biplots of mixed pandas DataFrames: rows, numbers and categories in one map."""

from pybiplot import datasets, r
from pybiplot._errors import DataError, DataWarning
from pybiplot._methods.biplot import biplot
from pybiplot._metrics.custom import Metric
from pybiplot._ordination import Ordination
from pybiplot._version import __version__

__all__ = [
    "DataError",
    "DataWarning",
    "Metric",
    "Ordination",
    "__version__",
    "biplot",
    "datasets",
    "r",
]
