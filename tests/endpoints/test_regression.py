import numpy as np
import pytest
from statsmodels.regression.linear_model import OLS

from pdbio.endpoints._regression import regress


def test_least_squares_and_its_errors_are_those_of_statsmodels():
    rng = np.random.default_rng(0)
    terms = np.column_stack([np.ones(25), rng.normal(size=25)])
    values = terms @ [1, 0.3] + rng.normal(size=25) * (1 + np.abs(terms[:, 1]))
    ours, plain, robust = regress(values, terms), OLS(values, terms).fit(), OLS(values, terms).fit(cov_type="HC3")
    assert ours.coefficients == pytest.approx(plain.params)
    assert ours.errors == pytest.approx(plain.bse)
    assert ours.p_values == pytest.approx(plain.pvalues)
    assert ours.robust_errors == pytest.approx(robust.bse)
