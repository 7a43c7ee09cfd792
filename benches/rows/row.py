"""A row, and the contenders that rows are made of."""

import functools
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import peers
import variates as va
from peers import Call

HOT, NEW, FILL = 2**15, 10**7, 10**8
# SciPy takes microseconds a quantile.
FEW = 2**12
# Makes the calls of one contender, of which the fastest counts. Nothing is allocated until then.
Contender = Callable[[], list[Call]]


@dataclass
class Row:
    name: str
    count: int
    ours: Contender
    peers: dict[str, Contender]
    # The VARIATES_CPU that the row needs, if any.
    level: str = ""


class PerValue(partial):
    """A call that makes one value, whatever the count of its row."""


@functools.lru_cache(maxsize=3)
def written(count: int, dtype: str = "float64") -> np.ndarray:
    return np.ones(count, dtype)


def once(function: Callable[..., Any], *arguments: Any, **keywords: Any) -> Contender:
    return lambda: [partial(function, *arguments, **keywords)]


def our(
    law: str,
    *parameters: Any,
    count: int,
    engine: type = va.Xoshiro256x8,
    threads: int = 1,
    into: str = "float64",
    **keywords: Any,
) -> Contender:
    """Our call, into an array that is reused unless `into` is empty."""

    def calls() -> list[Call]:
        place = {"out": written(count, into)} if into else {"size": count}
        return [
            partial(
                getattr(va.Generator(engine(1), threads), law), *parameters, **place, **keywords
            )
        ]

    return calls


def numpy(law: str, *parameters: Any, count: int, into: str = "", **keywords: Any) -> Contender:
    def calls() -> list[Call]:
        place = {"out": written(count, into), "dtype": into} if into else {"size": count}
        return [partial(getattr(np.random.default_rng(1), law), *parameters, **place, **keywords)]

    return calls


def mkl(
    function: str, methods: list[int], *parameters: float, count: int, engine: str = ""
) -> Contender:
    dtype = {"vd": "float64", "vs": "float32", "vi": "int32"}[function[:2]]
    return lambda: peers.mkl(function, methods, written(count, dtype), *parameters, engine=engine)


def randompack(law: str, *, count: int, into: str = "float64", **keywords: Any) -> Contender:
    return lambda: peers.randompack(law, out=written(count, into), **keywords)
