"""Biplots of mixed pandas DataFrames: rows, numbers and categories in one map."""

from pybiplot import datasets, r
from pybiplot._errors import DataError, DataWarning
from pybiplot._files.read_table import read_table
from pybiplot._methods.binary.call import binary
from pybiplot._methods.biplot.call import biplot
from pybiplot._methods.ca.call import ca
from pybiplot._methods.ca.transition import ca_transition
from pybiplot._methods.distance.distances import distances
from pybiplot._methods.distance.mds import mds
from pybiplot._methods.distance.pcoa import pcoa
from pybiplot._methods.groups.aod import aod
from pybiplot._methods.groups.cva import cva
from pybiplot._methods.linear.factor_analysis import factor_analysis
from pybiplot._methods.linear.pca import pca
from pybiplot._methods.mca.call import mca
from pybiplot._metrics.columns.custom import Metric
from pybiplot._ordination import Ordination
from pybiplot._tools.procrustes import procrustes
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
