"""States of NumPy's engines whose next outputs are chosen."""

import numpy as np
from numpy.random import MT19937, PCG64, PCG64DXSM

ONES = 2**64 - 1
MULTIPLIERS = {PCG64: 0x2360ED051FC65DA44385DF649FCCF645, PCG64DXSM: 0xDA942042E4DD58B5}
_UNMIX = pow(MULTIPLIERS[PCG64DXSM], -1, 2**64)
_KEY = MT19937(0).state["state"]["key"]


class Uniform(int):
    """The word of which an engine makes this many 2^-53."""


HALF, LAST = Uniform(2**52), Uniform(2**53 - 1)


def _untempered(half):
    half ^= half >> 18
    half ^= half << 15 & 0xEFC60000
    term = half
    for _ in range(4):
        term = half ^ term << 7 & 0x9D2C5680
    return term ^ term >> 11 ^ term >> 22


def _twister(words, position):
    halves = []
    for word in words:
        is_uniform = isinstance(word, Uniform)
        halves += [word >> 26 << 5, word % 2**26 << 6] if is_uniform else divmod(word, 2**32)
    key = _KEY.copy()
    key[position : position + len(halves)] = np.array([*map(_untempered, halves)], np.uint32)
    return {"bit_generator": "MT19937", "state": {"key": key, "pos": position}}


def _showing(engine, word, parity):
    """A state, odd or even, that is scrambled into a word."""
    if isinstance(word, Uniform):
        word <<= 11
    if engine is PCG64:
        high = (word ^ parity) & 1
        return high << 64 | word ^ high
    high = (word ^ word >> 48) * _UNMIX & ONES
    return (high ^ high >> 32) << 64 | parity


def _pcg(engine, words):
    # The increment is free, so it can lead from any even state to any odd one.
    first, second = _showing(engine, words[0], 0), _showing(engine, words[-1], 1)
    increment = (second - first * MULTIPLIERS[engine]) % 2**128
    if engine is PCG64:
        first = (first - increment) * _STEP_BACK % 2**128
    inner = {"state": first, "inc": increment}
    return {"bit_generator": engine.__name__, "state": inner, "has_uint32": 0, "uinteger": 0}


_STEP_BACK = pow(MULTIPLIERS[PCG64], -1, 2**128)


def scripted(engine, words, position=0):
    """A state that starts with these words: up to 312 for MT19937, and two for the others."""
    assert engine is MT19937 or len(words) <= 2
    return _twister(words, position) if engine is MT19937 else _pcg(engine, words)


def tie(decide, low, high):
    """Neighbouring integers between `low` and `high` that are decided differently, or None."""
    first = decide(low)
    if decide(high) == first:
        return None
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if decide(middle) == first else (low, middle)
    return low, high
