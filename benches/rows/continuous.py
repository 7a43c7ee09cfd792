"""The laws for Gibbs samplers, with new parameters for every value, beside their peers."""

from collections.abc import Iterator

import numpy as np
import peers
from method_rows import once
from rows import HOT, Row, our
from scipy import stats


def rows() -> Iterator[Row]:
    rng = np.random.default_rng(1)
    z = rng.normal(0, 2, HOT)
    for h in [1.0, 2.7, 10.0, 100.0]:
        shapes = np.full(HOT, h)
        theirs = {
            "polyagamma": lambda shapes=shapes: once(
                peers.module("polyagamma").random_polyagamma, shapes, z, random_state=rng
            )()
        }
        yield Row(
            f"polya_gamma({h:g}, array)", HOT, our("polya_gamma", shapes, z, count=HOT), theirs
        )

    p, (a, b) = rng.uniform(-3, 3, HOT), rng.uniform(0.5, 5, (2, HOT))
    yield Row(
        "generalized_inverse_gaussian(arrays)",
        HOT,
        our("generalized_inverse_gaussian", p, a, b, count=HOT),
        # With arrays SciPy sets up again for each value, and is a thousand times slower.
        {"SciPy, scalars": once(stats.geninvgauss.rvs, 1.5, 2.0, size=HOT, random_state=rng)},
    )
    yield Row(
        "inverse_gamma(arrays)",
        HOT,
        our("inverse_gamma", a + 1, b, count=HOT),
        {"NumPy": once(lambda shape: b / rng.standard_gamma(shape), a + 1)},
    )
