"""Values whose parts leave the range of doubles."""

import mpmath as mp
import numpy as np
import pytest
from checks import assert_rate


@pytest.mark.parametrize("scale", [5e-324, 1e-315, 3e-308, 1e-300])
@pytest.mark.parametrize("dim", [1, 2, 17])
def test_an_inverse_wishart_overflows_as_often_as_it_should(rng, dim, scale):
    df = dim - 1 + 2**-10
    x = rng.inverse_wishart(df, np.diag([scale] + [1] * (dim - 1)), 2000)
    assert not np.isnan(x).any()
    # The first entry is the scale over a chi-square with 2^-10 degrees of freedom.
    least = mp.mpf(scale) / np.finfo(float).max
    chance = mp.gammainc(2**-11, 0, least / 2, regularized=True)
    assert_rate(x[:, 0, 0] == np.inf, float(chance))
