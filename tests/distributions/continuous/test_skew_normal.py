"""`skew_normal` from no skew to the largest."""

import numpy as np
from checks import assert_fits, assert_rate
from scipy import stats

N, LARGEST = 200_000, 2**63 - 1


def test_skew_normal_limits(rng):
    assert_fits(rng.skew_normal(0, size=N), stats.norm())
    assert_fits(-rng.skew_normal(-1e308, size=N), stats.halfnorm())
    assert_rate(rng.skew_normal(50, size=N) < 0, np.arctan(1 / 50) / np.pi)
