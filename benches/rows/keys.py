"""Keyed streams against our own plain draws, and their engine against NumPy's counter-based one."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np
import variates as va
from peers import Call

from rows.row import HOT, Row

KEYED = "keys: "

LAWS: dict[str, Callable[[Any, np.ndarray], Any]] = {
    "normal": lambda rng, shapes, **size: rng.normal(**size),
    "gamma, a shape each": lambda rng, shapes, **size: rng.gamma(shapes, **size),
}


def _shapes(count: int) -> np.ndarray:
    return np.random.default_rng(1).uniform(2, 3, count)


def _keyed(draw: Callable[..., Any], count: int, ids_each: int) -> list[Call]:
    """The call makes the `Streams` too, as a model does at each step."""
    key, shapes = va.Key(1), _shapes(count)
    ids = np.random.default_rng(1).integers(10**9, size=(ids_each, count))
    return [lambda: draw(key.streams(*ids, threads=1), shapes)]


def _plain(draw: Callable[..., Any], count: int, make: Callable[[], Any]) -> list[Call]:
    return [partial(draw, make(), _shapes(count), size=count)]


def rows() -> Iterator[Row]:
    generators = {
        "variates, unkeyed": partial(va.default_rng, 1, threads=1),
        "NumPy, unkeyed": partial(np.random.default_rng, 1),
    }
    for name, draw in LAWS.items():
        for power, ids_each in [(5, 1), (6, 1), (5, 2)]:
            count = 10**power
            yield Row(
                f"{KEYED}{name}, 10^{power} {'pairs' if ids_each == 2 else 'ids'}",
                count,
                partial(_keyed, draw, count, ids_each),
                {peer: partial(_plain, draw, count, make) for peer, make in generators.items()},
            )
    yield Row(
        f"{KEYED}AES128 raw outputs, hot",
        HOT,
        lambda: [partial(va.AES128(1).random_raw, HOT)],
        {"NumPy Philox": lambda: [partial(np.random.Philox(1).random_raw, HOT)]},
    )
