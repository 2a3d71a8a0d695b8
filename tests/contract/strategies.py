"""Small random tables, full of ties, holes and constant columns."""

import numpy as np
import pandas as pd
from hypothesis import strategies as st

LETTERS = ["a", "b", "c"]
CELLS = {
    "float": (st.integers(-40, 40).map(lambda quarters: quarters / 4), ["float64", "Float32"]),
    "integer": (st.integers(-2, 5), ["Int64", "Int8", object]),
    "text": (st.sampled_from(LETTERS), [object, "string", "category"]),
    "ordered": (st.sampled_from(list("abd")), [pd.CategoricalDtype(list("abcde"), ordered=True)]),
    "boolean": (st.booleans(), ["boolean", object]),
}
NUMBERS, CATEGORIES = ("float", "integer"), ("text", "ordered", "boolean")

_WILD_CELLS = [
    (st.floats(), "float64"),
    (st.floats(-9, 9), "float64"),
    (st.integers(-9, 9).map(lambda digit: digit * 1e-200), "float64"),
    (st.integers(-9, 9).map(lambda digit: digit * 1e200), "float64"),
    (st.floats(width=32), "float32"),
    (st.sampled_from([1.0, 1 + 2**-52, 1 + 2**-51]), "float64"),
    (st.integers(-(2**63), 2**63 - 1), "int64"),
    (st.integers(0, 2**64 - 1), "uint64"),
    (st.integers(0, 3), "int64"),
    (st.integers(), object),
    (st.booleans(), bool),
    (st.none() | st.datetimes(), "M8[us]"),
    (st.none() | st.dates(), object),
    (st.none() | st.integers(-(2**62), 2**62), "m8[ns]"),
    (st.sampled_from(["", " ", "$a$", "_b", "<i>", "é", "1", None]), object),
    (st.sampled_from([1, 1.5, "1", True, (1, 2), b"x", None, pd.NA]), object),
]


def _some(draw, values, size):
    return draw(st.lists(values, min_size=size, max_size=size))


@st.composite
def frames(draw, kinds=tuple(CELLS), holes=True, least_rows=0, least_columns=1):
    """Each column is named after its kind, as in "float0"."""
    rows, columns = draw(st.integers(least_rows, 11)), {}
    for place in range(draw(st.integers(least_columns, 5))):
        kind = draw(st.sampled_from(kinds))
        cells, dtypes = CELLS[kind]
        values = _some(draw, cells, rows)
        if holes and rows and draw(st.integers(0, 3)) == 3:
            for hole in draw(st.sets(st.integers(0, rows - 1))):
                values[hole] = None
        columns[f"{kind}{place}"] = pd.Series(values, dtype=draw(st.sampled_from(dtypes)))
    return pd.DataFrame(columns)


@st.composite
def wild_frames(draw, cells=tuple(_WILD_CELLS), least_rows=2, least_columns=1):
    """Values from the ends of their dtypes' ranges, and objects of mixed types."""
    rows, columns = draw(st.integers(least_rows, 9)), {}
    for place in range(draw(st.integers(least_columns, 4))):
        values, dtype = draw(st.sampled_from(cells))
        columns[f"v{place}"] = pd.Series(_some(draw, values, rows), dtype=dtype)
    return pd.DataFrame(columns)


def wild_numbers():
    return wild_frames(_WILD_CELLS[:-2], least_rows=7, least_columns=3)


@st.composite
def count_tables(draw, cells=None):
    cells = st.sampled_from([0, 0, 0, 1, 1, 2, 3, 7, 40, 0.5]) if cells is None else cells
    rows, columns = draw(st.integers(1, 7)), draw(st.integers(1, 6))
    return pd.DataFrame(np.reshape(_some(draw, cells, rows * columns), (rows, columns)))


def wild_tables():
    ends = st.sampled_from([0.0, 1.0, 2.0, 5e-324, 1e-170, 1e-20, 1e20, 1e170, 1e308])
    wide = st.sampled_from([0.0, 1.0, 2.0, 1 + 2**-52, 1e-25, 1e-9, 1e9, 1e25])
    return count_tables(wide) | count_tables(ends) | count_tables(st.floats(min_value=0))


@st.composite
def distance_matrices(draw, cells=None):
    """Symmetric, but seldom Euclidean or even metric."""
    rows = draw(st.integers(1, 7))
    cells = st.integers(0, 6) if cells is None else cells
    upper = np.triu(np.reshape(_some(draw, cells, rows * rows), (rows, rows)), 1)
    return pd.DataFrame(upper + upper.T)


def row_weights(rows):
    weights = st.lists(st.sampled_from([1.0, 2.0, 0.5, 7.0]), min_size=rows, max_size=rows)
    return st.none() | weights.map(np.array)


def groups(rows):
    return st.lists(st.sampled_from(["p", "q", "r"]), min_size=rows, max_size=rows).map(np.array)
