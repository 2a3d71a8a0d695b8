"""Every method and variant says which rows are outliers."""

import numpy as np
import pandas as pd

from tests.contract.cases import each

COLUMNS = ["on_map", "off_map", "outlier", "variable"]


def _is_projection(case):
    """Whether the rows' cos² are those of orthonormal axes through their centroid."""
    others = ("mds", "dca", "factor_analysis")
    return case.method not in others and not {"method", "rotation"} & set(case.options)


@each()
def test_the_fitted_rows_are_measured_as_new_ones(case):
    fit = case.fit()
    own, again = fit.outliers(), fit.outliers(case.data)
    assert own.columns.tolist() == COLUMNS and own.index.equals(fit.rows.index)
    assert own.dtypes.tolist() == [float, float, bool, "category"]
    pd.testing.assert_frame_equal(own, again, rtol=0, atol=100 * case.tolerance)
    assert own["outlier"].sum() <= 2
    named = own["variable"].dropna()
    assert named.empty if case.square else len(named) > 12 and named.isin(case.data.columns).all()
    if _is_projection(case):
        shown = (fit.rows**2).sum(axis=1)
        cos2 = fit.tidy("rows").groupby("label")["cos2"].sum()[own.index]
        np.testing.assert_allclose(own["off_map"] ** 2, (shown / cos2 - shown).clip(0), atol=1e-8)
