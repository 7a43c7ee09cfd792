"""The truncated laws with new parameters for every value, beside inversion by SciPy."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import variates as va
from method_rows import FEW, once
from rows import Row
from scipy import stats


def _inverted(law: Any, parameter: Any, below: Any, high: Any, rng: np.random.Generator) -> Any:
    u = rng.uniform(law.cdf(below, parameter), law.cdf(high, parameter), FEW)
    return law.ppf(u, parameter)


def rows() -> Iterator[Row]:
    rng, ours = np.random.default_rng(1), va.default_rng(1, threads=1)
    for kind, parameter in [("scalar", 2.5), ("array", rng.uniform(0.5, 10, FEW))]:
        for name, law, low, below, high in [
            ("truncated_gamma", stats.gamma, 1.0, 1.0, 6.0),
            ("truncated_poisson", stats.poisson, 1, 0, 12),
        ]:
            yield Row(
                f"{name}, {kind} parameters",
                FEW,
                once(getattr(ours, name), parameter, low, high, size=FEW),
                {"SciPy": once(_inverted, law, parameter, below, high, rng)},
            )
