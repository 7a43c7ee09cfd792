"""The samplers, beside SciPy's, ARSpy and `sumtree`."""

import functools
import itertools
import math
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np
import peers
import variates as va
from peers import Call
from scipy import stats

from rows.row import FEW, NEW, Contender, PerValue, Row, once

ITEMS, BATCH = 10**6, 256


class _Normal:
    def pdf(self, x: float) -> float:
        return math.exp(-x * x / 2)

    def dpdf(self, x: float) -> float:
        return -x * math.exp(-x * x / 2)


def _log_normal(x: Any, mean: Any = 0.0) -> Any:
    return -0.5 * (x - mean) ** 2


def _table_and_hull_rows() -> Iterator[Row]:
    rng = va.default_rng(1, threads=1)

    def bulk(build: Callable[[], va.Sampler]) -> Contender:
        return lambda: [partial(build().sample, NEW, rng=rng)]

    def scipy(method: str, source: Callable[[], Any]) -> Contender:
        return lambda: [
            partial(
                getattr(peers.module("scipy.stats.sampling"), method)(
                    source(), random_state=np.random.default_rng(1)
                ).rvs,
                NEW,
            )
        ]

    def arspy() -> list[Call]:
        return [
            partial(
                peers.module("arspy.ars").adaptive_rejection_sampling,
                _log_normal,
                -1.0,
                1.0,
                (-math.inf, math.inf),
                1,
            )
        ]

    for power in (4, 6):
        weights = partial(np.random.default_rng(1).random, 10**power)
        urn = {"SciPy": scipy("DiscreteAliasUrn", weights)}
        yield Row(
            f"cutpoint, 10^{power} weights, new",
            NEW,
            bulk(lambda weights=weights: va.Cutpoint(weights())),
            urn,
        )
    yield Row(
        "ARS, normal density, new",
        NEW,
        lambda: [lambda: va.ARS(_log_normal).sample(NEW, rng=rng)],
        {"SciPy": scipy("TransformedDensityRejection", _Normal)},
    )
    yield Row(
        "ARS, new hull and one draw",
        1,
        lambda: [lambda: va.ARS(_log_normal).sample(rng=rng)],
        {"ARSpy": arspy},
    )
    means = np.random.default_rng(1).normal(size=10**5)

    def arspy_loop() -> list[Call]:
        return [PerValue(arspy()[0])]

    yield Row(
        "ars, 10^5 densities",
        len(means),
        lambda: [partial(va.ars, _log_normal, args=(means,), rng=rng)],
        {"ARSpy": arspy_loop},
    )
    table = bulk(lambda: va.Inversion(peers.module("scipy.stats").norm()))
    yield Row(
        "numerical inversion, new",
        NEW,
        table,
        {"SciPy": scipy("NumericalInversePolynomial", _Normal)},
    )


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
    yield from _table_and_hull_rows()
    yield from _dynamic_rows(ours)
    x, density = np.linspace(0, 1, 1001), rng.random(1001)
    histogram = stats.rv_histogram((density[1:], x), density=True)
    yield Row(
        "Tabulated, 1000 steps",
        FEW,
        once(va.Tabulated(x, density[1:]).sample, FEW, rng=ours),
        {"SciPy": once(histogram.rvs, size=FEW, random_state=rng)},
    )
    # The usual way by hand, which only approximates the distribution.
    cdf = np.append(0, np.cumsum(density[1:] + density[:-1]))
    yield Row(
        "Tabulated, 1000 linear pieces",
        FEW,
        once(va.Tabulated(x, density).sample, FEW, rng=ours),
        {"np.interp": once(lambda: np.interp(rng.uniform(0, cdf[-1], FEW), cdf, x))},
    )
