"""Everything that draws from a log-density, given that of a standard normal."""

import numpy as np
import pytest
import variates as va
from scipy import stats

INF = np.inf

ON_A_LOGPDF = {
    "ARS": lambda logpdf, rng: va.ARS(logpdf).sample(20_000, rng=rng),
    "ars": lambda logpdf, rng: va.ars(logpdf, args=(), domain=(-INF, np.full(3000, INF)), rng=rng),
    "Rejection": lambda logpdf, rng: va.Rejection(logpdf, stats.laplace(), log_bound=1.2).sample(
        200_000, rng=rng
    ),
    "RatioOfUniforms": lambda logpdf, rng: va.RatioOfUniforms(logpdf).sample(200_000, rng=rng),
}
on_a_logpdf = pytest.mark.parametrize("draw", ON_A_LOGPDF.values(), ids=ON_A_LOGPDF)
