"""Working with R through rpy2. Importing this module starts no R."""

from pybiplot.r._crosscheck import crosscheck
from pybiplot.r._objects import to_r

__all__ = ["crosscheck", "to_r"]
