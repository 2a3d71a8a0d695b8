"""Working with R through rpy2. Importing this module starts no R."""

from pybiplot.r._crosscheck import crosscheck

__all__ = ["crosscheck"]
