"""Equality of two computed results, whose last bits no test may rely on.

A BLAS product rounds differently with the kernel, and with the layout and alignment of its arrays.
"""

import pandas as pd


def assert_same(found, expected, name="frame"):
    """Labels and dtypes must be equal, and floats equal but for rounding."""
    found, expected = pd.DataFrame(found), pd.DataFrame(expected)
    if found.equals(expected) and all(map(pd.Index.identical, found.axes, expected.axes)):
        return  # which is many times quicker to see
    pd.testing.assert_frame_equal(found, expected, rtol=1e-12, atol=1e-12, obj=name)
