"""These functions work with R through rpy2. Importing this module starts no R."""

from pybiplot.r._crosscheck import crosscheck
from pybiplot.r._objects import from_r, to_r

__all__ = ["crosscheck", "from_r", "to_r"]
