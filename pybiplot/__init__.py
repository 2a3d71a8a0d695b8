"""Biplots of mixed pandas DataFrames: rows, numbers and categories in one map."""

from pybiplot import datasets, r
from pybiplot._errors import DataError, DataWarning
from pybiplot._files.read_table import read_table
from pybiplot._methods.aod import aod
from pybiplot._methods.binary import binary
from pybiplot._methods.biplot import biplot
from pybiplot._methods.ca import ca
from pybiplot._methods.ca_transition import ca_transition
from pybiplot._methods.cva import cva
from pybiplot._methods.distances import distances
from pybiplot._methods.factor_analysis import factor_analysis
from pybiplot._methods.mca import mca
from pybiplot._methods.mds import mds
from pybiplot._methods.pca import pca
from pybiplot._methods.pcoa import pcoa
from pybiplot._methods.procrustes import procrustes
from pybiplot._metrics.custom import Metric
from pybiplot._ordination import Ordination
from pybiplot._version import __version__

__all__ = [
    "DataError",
    "DataWarning",
    "Metric",
    "Ordination",
    "__version__",
    "aod",
    "binary",
    "biplot",
    "ca",
    "ca_transition",
    "cva",
    "datasets",
    "distances",
    "factor_analysis",
    "mca",
    "mds",
    "pca",
    "pcoa",
    "procrustes",
    "r",
    "read_table",
]
