"""The distributions of one integer."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
from scipy import stats

from rows.by_name import beside_numpy, beside_other, beyond_numpy, truncated, with_arrays
from rows.row import HOT, Row, mkl, numpy, our

IN_NUMPY: list[tuple[Any, ...]] = [
    ("binomial", 20, 0.3),
    ("binomial", 1000, 0.3),
    ("geometric", 0.2),
    ("hypergeometric", 30, 50, 20),
    ("hypergeometric", 3000, 5000, 2000),
    ("integers", 0, 1000),
    ("logseries", 0.7),
    ("negative_binomial", 5.0, 0.4),
    ("negative_binomial", 50.0, 0.2),
    ("poisson", 4.0),
    ("poisson", 1000.0),
    ("zipf", 2.0),
]


def rows() -> Iterator[Row]:
    for mean in (4, 1000):
        poisson = {
            "NumPy": numpy("poisson", mean, count=HOT),
            "MKL": mkl("viRngPoisson", [0], mean, count=HOT),
        }
        yield Row(
            f"Poisson({mean}), hot",
            HOT,
            our("poisson", mean, count=HOT, into="int64"),
            poisson,
        )
    for high, dtype in ((2, "bool"), (256, "uint8")):
        yield Row(
            f"integers as {dtype}, half_word, hot",
            HOT,
            our("integers", high, count=HOT, into="", dtype=dtype, method="half_word"),
            {"NumPy": numpy("integers", high, count=HOT, dtype=dtype)},
        )
    yield from (beside_numpy(*call) for call in IN_NUMPY)
    yield from (with_arrays(*call) for call in IN_NUMPY)
    yield beyond_numpy("bernoulli", 0.3)
    yield from truncated("truncated_poisson", stats.poisson, 1, 0, 12)
    rng = np.random.default_rng(1)
    theirs = partial(stats.betabinom.rvs, 20, 2.0, 3.0, size=HOT, random_state=rng)
    yield beside_other("beta_binomial", [20, 2.0, 3.0], "SciPy", theirs)
