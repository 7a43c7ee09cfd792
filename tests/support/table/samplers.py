"""The rows of `DynamicWeights` and `Tabulated`, and the laws that they should have."""

from functools import partial

import numpy as np
import references as ref
import variates as va
from scipy import stats

SCALARS, OTHERS, STACKS, SUPPORTS = [], [], {}, {}

# Three levels of the tree, with zeros, and exact in any arithmetic.
WEIGHTS = (np.arange(150) * 7 % 11) * 2.0 ** -(np.arange(150) % 13)
LOGITS = np.where(WEIGHTS > 0, np.arange(150) % 17 / -2, -np.inf)
EDGES, HEIGHTS = np.array([-0.3, 0.1, 0.7, 1.1, 4.3]), np.array([2.0, 0.01, 0.0, 0.5])


def updated():
    sampler = va.DynamicWeights(np.full(len(WEIGHTS), 1e30))
    sampler.update(np.arange(len(WEIGHTS)), WEIGHTS)
    return sampler


# The name, what builds the sampler, and what builds its law.
FITS = [
    ("DynamicWeights", updated, partial(ref.tabulated, WEIGHTS)),
    (
        "DynamicWeights(log_weights)",
        partial(va.DynamicWeights, log_weights=LOGITS + 5000),
        partial(ref.tabulated, np.exp(LOGITS)),
    ),
    (
        "Tabulated(linear)",
        partial(va.Tabulated, [0.1, 0.3, 0.6, 0.7, 0.9, 1.1], [0, 2, 5, 5, 5, 0]),
        partial(stats.trapezoid, 0.5, 0.8, 0.1),
    ),
    (
        "Tabulated(steps)",
        partial(va.Tabulated, EDGES, HEIGHTS),
        lambda: ref.bisected(stats.rv_histogram((HEIGHTS, EDGES), density=True)),
    ),
]
SAMPLERS = [(name, build) for name, build, _ in FITS]


def long_checks():
    return [
        (name, lambda rng, size, build=build: build().sample(size, rng=rng), law())
        for name, build, law in FITS
    ]
