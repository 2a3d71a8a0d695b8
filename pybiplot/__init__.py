"""pybiplot draws the rows, numbers and categories of a pandas DataFrame in one map."""

from pybiplot import _startup, datasets, r  # _startup must come first
from pybiplot._design.permutations import Permutations
from pybiplot._design.survey import Survey
from pybiplot._errors import DataError, DataWarning
from pybiplot._explore.call import explore
from pybiplot._figure import figure
from pybiplot._files.read_distances import read_distances
from pybiplot._files.read_table import read_table
from pybiplot._mds_fit import MDSFit
from pybiplot._methods.binary.call import BinaryFit, BinaryMDSFit, binary
from pybiplot._methods.biplot.call import BiplotFit, BiplotMDSFit, biplot
from pybiplot._methods.ca.call import ca
from pybiplot._methods.ca.dca import DCAFit, dca
from pybiplot._methods.ca.lra import LRAFit, lra
from pybiplot._methods.ca.result import CAFit
from pybiplot._methods.ca.transition import ca_transition
from pybiplot._methods.catpca.call import CatPCAFit, catpca
from pybiplot._methods.constrained.calls import cca, dbrda, permanova, rda
from pybiplot._methods.constrained.result import ConstrainedFit
from pybiplot._methods.constrained.varpart import varpart
from pybiplot._methods.constrained.venn import plot_varpart
from pybiplot._methods.distance.distances import distances
from pybiplot._methods.distance.mds import mds
from pybiplot._methods.distance.pcoa import PCoAFit, pcoa
from pybiplot._methods.groups.acceptance import AcceptanceRegion
from pybiplot._methods.groups.anosim import anosim
from pybiplot._methods.groups.aod import AoDFit, aod
from pybiplot._methods.groups.cva import CVAFit, cva
from pybiplot._methods.groups.indicators import indicators
from pybiplot._methods.groups.result import GroupFit
from pybiplot._methods.groups.simper import simper
from pybiplot._methods.linear.factor_analysis import FactorAnalysisFit, factor_analysis
from pybiplot._methods.linear.pca import PCAFit, pca
from pybiplot._methods.mca.call import MCAFit, mca
from pybiplot._methods.multitable.mfa import MFAFit, mfa
from pybiplot._metrics.columns.custom import Metric
from pybiplot._ordination import Ordination
from pybiplot._report.call import report
from pybiplot._saved.saved_fit import SavedFit, load
from pybiplot._tools.bootstrap.call import Bootstrap, bootstrap
from pybiplot._tools.cluster.call import Clusters, cluster
from pybiplot._tools.coinertia.call import coinertia
from pybiplot._tools.coinertia.result import Coinertia
from pybiplot._tools.collapse import collapse
from pybiplot._tools.dbmem import dbmem
from pybiplot._tools.envfit import envfit
from pybiplot._tools.mantel import mantel
from pybiplot._tools.parallel_analysis import parallel_analysis
from pybiplot._tools.procrustes import Procrustes, procrustes
from pybiplot._tools.profile.call import profile
from pybiplot._tools.profile.result import Profile
from pybiplot._tools.rarefy import rarefy
from pybiplot._tools.standardize import standardize
from pybiplot._tools.weighted_averages import weighted_averages
from pybiplot._version import __version__

__all__ = ["DataError", "DataWarning", "Metric", "Permutations", "Survey", "__version__"]
__all__ += ["datasets", "load", "r", "read_distances", "read_table"]
# The methods, and what else takes a table or a fit.
__all__ += ["aod", "binary", "biplot", "ca", "cva", "factor_analysis", "mca", "mds", "pca", "pcoa"]
__all__ += ["catpca", "cca", "dbrda", "dca", "lra", "mfa", "rda"]
__all__ += ["ca_transition", "distances", "explore", "mantel", "permanova", "standardize"]
__all__ += ["bootstrap", "cluster", "coinertia", "envfit", "parallel_analysis", "procrustes"]
__all__ += ["dbmem", "varpart", "weighted_averages"]
__all__ += ["profile"]
__all__ += ["anosim", "indicators", "simper"]
__all__ += ["collapse", "rarefy"]
__all__ += ["figure", "plot_varpart", "report"]
# The classes of their results.
__all__ += ["AcceptanceRegion", "GroupFit", "Ordination", "Procrustes"]
__all__ += ["AoDFit", "BinaryFit", "BinaryMDSFit", "BiplotFit", "BiplotMDSFit", "CAFit", "CVAFit"]
__all__ += ["CatPCAFit", "DCAFit", "FactorAnalysisFit", "MCAFit", "MDSFit", "PCAFit", "PCoAFit"]
__all__ += ["Profile", "SavedFit"]
__all__ += ["Bootstrap", "Clusters", "Coinertia", "ConstrainedFit", "LRAFit", "MFAFit"]

_startup.resume_collection()
