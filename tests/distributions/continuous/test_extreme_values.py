"""`generalized_extreme_value` and `generalized_pareto`, near xi = 0 and at their ends."""

import mpmath as mp
import numpy as np
import pytest
import variates as va


@pytest.mark.parametrize("upper", [False, True])
@pytest.mark.parametrize("xi", [0, 5e-324, -1e-300, 1e-17, -1e-15, 1e-8, 0.3, -0.3, 1.1, -40])
def test_extreme_value_quantiles_are_smooth_through_zero(xi, upper):
    def bent(z):
        return float(mp.mpf(1e-100) * (mp.expm1(xi * z) / xi if xi else z))

    for u in [1e-300, 1e-17, 0.01, 0.5, 0.9, 1 - 1e-16]:
        with mp.workdps(40):
            logs = [-mp.log(u), -mp.log1p(-u)]
            pareto, extreme = bent(logs[not upper]), bent(-mp.log(logs[upper]))
        for quantile, exact in [
            (va.quantile.generalized_pareto, pareto),
            (va.quantile.generalized_extreme_value, extreme),
        ]:
            assert quantile(u, xi, 0, 1e-100, upper=upper) == pytest.approx(exact, rel=1e-12, abs=0)


@pytest.mark.parametrize("dtype", [np.float32, np.float64])
def test_extreme_values_stay_within_their_ends(dtype, rng):
    def draw(law, xi):
        return getattr(rng, law)(xi, 0.7, 0.3, 10**4, dtype=dtype).astype(float)

    assert draw("generalized_pareto", -30).max() <= 0.7 + 0.3 / 30
    assert draw("generalized_pareto", -1e7).min() >= 0.7
    assert draw("generalized_extreme_value", -30).max() <= 0.7 + 0.3 / 30
    assert draw("generalized_extreme_value", 30).min() >= 0.7 - 0.3 / 30
