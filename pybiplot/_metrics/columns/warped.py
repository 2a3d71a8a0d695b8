"""These metrics are euclidean, on a column that `_frames/warped.py` has recoded."""

from pybiplot._metrics.columns.euclidean import Euclidean


class Log(Euclidean):
    name = "log"


class Rank(Euclidean):
    name = "rank"
