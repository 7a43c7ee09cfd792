"""Scalar draws inside Numba: a key's streams, beside Numba's kernels on NumPy's generator."""

from collections.abc import Callable, Iterator
from functools import cache, partial
from typing import Any

import numpy as np
import variates as va

from rows.row import HOT, Contender, Row

# Each takes a generator, and a number from 2 to 3 that differs from one draw to the next.
DRAWS: dict[str, Callable[[Any, float], Any]] = {
    "random()": lambda rng, x: rng.random(),
    "normal()": lambda rng, x: rng.normal(),
    "gamma(2.5)": lambda rng, x: rng.gamma(2.5),
    "normal(x)": lambda rng, x: rng.normal(x),
    "gamma(x)": lambda rng, x: rng.gamma(x),
    "poisson(x)": lambda rng, x: rng.poisson(x),
    "normal() + random()": lambda rng, x: rng.normal() + rng.random(),
}


def _compiled(draw: Callable[[Any, float], Any], source: str) -> Contender:
    def calls() -> list[Any]:
        import numba

        one = numba.njit(draw, inline="always")

        def from_generator(rng: Any, numbers: np.ndarray) -> float:
            total = 0.0
            for x in numbers:
                total += one(rng, x)
            return total

        def from_stream(key: va.Key, numbers: np.ndarray) -> float:
            rng, total = key.stream(0), 0.0
            for x in numbers:
                total += one(rng, x)
            return total

        def from_each_id(key: va.Key, numbers: np.ndarray) -> float:
            total = 0.0
            for i, x in enumerate(numbers):
                total += one(key.stream(i), x)
            return total

        def from_each_pair(key: va.Key, numbers: np.ndarray) -> float:
            total = 0.0
            for i, x in enumerate(numbers):
                total += one(key.stream(i, 1), x)
            return total

        loop, argument = {
            "generator": (from_generator, np.random.default_rng(1)),
            "stream": (from_stream, va.Key(1)),
            "id": (from_each_id, va.Key(1)),
            "pair": (from_each_pair, va.Key(1)),
        }[source]
        call = partial(numba.njit(loop), argument, np.linspace(2, 3, HOT))
        call()
        return [call]

    # A row is measured several times, and compiled once.
    return cache(calls)


def rows() -> Iterator[Row]:
    peers = {name: {"NumPy": _compiled(draw, "generator")} for name, draw in DRAWS.items()}
    for name, draw in DRAWS.items():
        yield Row(f"in Numba, {name}", HOT, _compiled(draw, "stream"), peers[name])
    for source in ("id", "pair"):
        ours = _compiled(DRAWS["normal()"], source)
        yield Row(
            f"in Numba, a stream for each {source} and normal()", HOT, ours, peers["normal()"]
        )
