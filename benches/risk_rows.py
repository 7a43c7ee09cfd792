"""The laws of risk models, beside SciPy's, or NumPy's by hand where SciPy has no sampler."""

from collections.abc import Iterator
from functools import partial

import numpy as np
import variates as va
from law_rows import hot, label
from method_rows import once
from rows import HOT, Row
from scipy import stats


def rows() -> Iterator[Row]:
    rng = np.random.default_rng(1)

    def scipy(law: stats.rv_continuous, *parameters: float) -> partial[np.ndarray]:
        return partial(law.rvs, *parameters, size=HOT, random_state=rng)

    alpha = np.array([2.0, 0.5, 3.0, 1.0])
    for law, parameters, peer, theirs in [
        ("stable", [1.5, 0.5], "SciPy", scipy(stats.levy_stable, 1.5, 0.5)),
        ("skew_normal", [3.0], "SciPy", scipy(stats.skewnorm, 3.0)),
        ("tweedie", [1.0, 1.5, 1.0], "NumPy", lambda: rng.gamma(rng.poisson(2.0, HOT), 0.5)),
        ("generalized_extreme_value", [0.2], "SciPy", scipy(stats.genextreme, -0.2)),
        ("generalized_pareto", [0.2], "SciPy", scipy(stats.genpareto, 0.2)),
        ("beta_binomial", [20, 2.0, 3.0], "SciPy", scipy(stats.betabinom, 20, 2.0, 3.0)),
        (
            "dirichlet_multinomial",
            [20, alpha],
            "NumPy",
            lambda: rng.multinomial(20, rng.dirichlet(alpha, HOT)),
        ),
    ]:
        yield Row(label(law, parameters), HOT, hot(va, law, *parameters), {peer: once(theirs)})
