"""The rows of the laws of samples without replacement."""

import numpy as np
from cases import rows
from scipy import stats

WEIGHTS = [3.0, 0.0, 1.0, 6.0, 0.5, 2.0, 0.0, 4.0, 1.5, 7.0]

SCALARS = []
OTHERS = [
    *rows("subset", None, (100, 5), (2**63 - 1, 2), cost=4),
    *rows("subset", None, (50, 33), (1000, 33), cost=32),
    *rows("subset", None, (10, 3), weights=WEIGHTS, cost=16),
    *rows("inclusion", None, [0.2, 0.0, 0.7, 1.0, 0.6, 0.5], [0.3, 0.9, 0.4], cost=4),
]
STACKS = {
    "inclusion": ([[0.1, 0.2, 0.7], [0, 0, 0], [1, 1, 1], [0.9, 0.8, 0.7], [1e-300, 1, 0.5]],),
}
SUPPORTS = {}


def long_checks():
    weights = np.array(WEIGHTS)
    shares = weights / weights.sum()
    odds = shares / (1 - shares)
    second = stats.rv_discrete(values=(range(10), shares * (odds.sum() - odds)))
    return [
        ("subset", lambda rng, size: rng.subset(7, 3, size, dtype="i1")[:, 2], stats.randint(0, 7)),
        (
            "subset, by weight",
            lambda rng, size: rng.subset(10, 2, size, weights=weights, dtype="i1")[:, 1],
            second,
        ),
        (
            "resample",
            lambda rng, size: rng.resample(weights, size, method="multinomial"),
            stats.rv_discrete(values=(range(10), shares)),
        ),
        (
            "inclusion",
            lambda rng, size: rng.inclusion([0.3, 0.9, 0.4], size, dtype="i1")[:, 0],
            stats.bernoulli(0.3),
        ),
    ]
