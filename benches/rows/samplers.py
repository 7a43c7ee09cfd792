"""Weights that change, beside the `sumtree` package; and tabulated densities, beside SciPy."""

import functools
import itertools
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np
import peers
import variates as va
from method_rows import FEW, once
from peers import Call
from rows import Row
from scipy import stats

ITEMS, BATCH = 10**6, 256


def _weights() -> np.ndarray:
    return np.random.default_rng(1).random(ITEMS)


@functools.cache
def _ours() -> va.DynamicWeights:
    return va.DynamicWeights(_weights())


@functools.cache
def _theirs() -> Any:
    tree = peers.module("sumtree").SumTree(ITEMS)
    for weight in _weights().tolist():
        tree.add(weight)
    return tree


def _updates(update: Callable[..., None], shape: tuple[int, ...], lists: bool) -> list[Call]:
    """Return a call that updates other items each time, so that they are not in cache."""
    rng = np.random.default_rng(2)
    parts = rng.integers(ITEMS, size=shape), rng.random(shape)
    batches = itertools.cycle(zip(*(own.tolist() if lists else own for own in parts), strict=True))

    def call() -> object:
        update(*(batch := next(batches)))
        return batch

    return [call]


def _dynamic_rows(rng: va.Generator) -> Iterator[Row]:
    name, batches, singles = "DynamicWeights, 10^6 weights", (512, BATCH), (2**17,)
    yield Row(
        f"{name}, draw {BATCH}",
        BATCH,
        lambda: [partial(_ours().sample, BATCH, rng=rng)],
        {"sumtree": lambda: [partial(_theirs().sample, BATCH)]},
    )
    # Each gets what it takes fastest: arrays for ours, and lists for theirs.
    yield Row(
        f"{name}, update {BATCH}",
        BATCH,
        lambda: _updates(_ours().update, batches, lists=False),
        {"sumtree": lambda: _updates(_theirs().update_batched, batches, lists=True)},
    )
    yield Row(
        f"{name}, draw one",
        1,
        lambda: [partial(_ours().sample, rng=rng)],
        {"sumtree": lambda: [partial(_theirs().sample, 1)]},
    )
    yield Row(
        f"{name}, update one",
        1,
        lambda: _updates(_ours().update, singles, lists=True),
        {"sumtree": lambda: _updates(_theirs().update, singles, lists=True)},
    )


def rows() -> Iterator[Row]:
    rng, ours = np.random.default_rng(1), va.default_rng(1, threads=1)
    yield from _dynamic_rows(ours)
    x, density = np.linspace(0, 1, 1001), rng.random(1001)
    histogram = stats.rv_histogram((density[1:], x), density=True)
    yield Row(
        "Tabulated, 1000 steps",
        FEW,
        once(va.Tabulated(x, density[1:]).sample, FEW, rng=ours),
        {"SciPy": once(histogram.rvs, size=FEW, random_state=rng)},
    )
    # The usual way by hand, which only approximates the law.
    cdf = np.append(0, np.cumsum(density[1:] + density[:-1]))
    yield Row(
        "Tabulated, 1000 linear pieces",
        FEW,
        once(va.Tabulated(x, density).sample, FEW, rng=ours),
        {"np.interp": once(lambda: np.interp(rng.uniform(0, cdf[-1], FEW), cdf, x))},
    )
