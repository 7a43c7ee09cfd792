"""Choosing and ordering items, beside NumPy's own or what one would write with it."""

from collections.abc import Iterator

import numpy as np
import variates as va

from rows.by_name import beside_numpy, beyond_numpy
from rows.row import FEW, HOT, NEW, Row, once

PARTICLES = 10**6


def _resample_by_hand(rng: np.random.Generator, logits: np.ndarray, method: str) -> np.ndarray:
    n, sums = len(logits), np.cumsum(np.exp(logits - logits.max()))
    if method == "multinomial":
        return np.searchsorted(sums, rng.random(n) * sums[-1], "right")
    offsets = rng.random(n if method == "stratified" else None)
    return np.searchsorted(sums, (np.arange(n) + offsets) * (sums[-1] / n), "right")


def _subset_by_hand(rng: np.random.Generator, n: int, k: int, size: int) -> np.ndarray:
    return np.argpartition(rng.random((size, n)), k)[:, :k]


def _weighted_by_hand(rng: np.random.Generator, k: int, weights: np.ndarray) -> np.ndarray:
    return np.argpartition(rng.standard_exponential(weights.shape) / weights, k)[:, :k]


def rows() -> Iterator[Row]:
    ours, numpy = va.default_rng(1, threads=1), np.random.default_rng(1)
    order = {"NumPy": once(numpy.permutation, NEW)}
    yield Row("permutation(10**7)", NEW, once(ours.permutation, NEW), order)
    yield beside_numpy("choice", 1000)
    yield beyond_numpy("categorical", np.random.default_rng(1).random((HOT, 8)))
    logits, weights = ours.normal(size=PARTICLES), ours.exponential(size=(FEW, 100))
    for method in ("systematic", "stratified", "multinomial"):
        yield Row(
            f"resample of 10^6 logits, {method}",
            PARTICLES,
            once(ours.resample, logits=logits, method=method),
            {"NumPy by hand": once(_resample_by_hand, numpy, logits, method)},
        )
    yield Row(
        "subset(100, 5)",
        FEW,
        once(ours.subset, 100, 5, FEW),
        {"NumPy by hand": once(_subset_by_hand, numpy, 100, 5, FEW)},
    )
    yield Row(
        "subset(100, 5), a row of weights each",
        FEW,
        once(ours.subset, 100, 5, weights=weights),
        {"NumPy by hand": once(_weighted_by_hand, numpy, 5, weights)},
    )
    yield Row("inclusion, 100 items", FEW, once(ours.inclusion, ours.random(100), FEW), {})
