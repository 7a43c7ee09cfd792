"""Solving a monotone condition exactly, by bisection over the bits of a double."""

from collections.abc import Callable

import numpy as np

from variates._support.types import Array, Reals

_LOW_BITS = np.int64(2**63 - 1)


def _flipped(bits: Array) -> Array:
    """Turn the bits of doubles into integers in the same order, and back."""
    return bits ^ ((bits >> 63) & _LOW_BITS)  # type: ignore[no-any-return]


def least_double(holds: Callable[[Reals], Array], low: Reals, high: Reals) -> Reals:
    """Return the least x above `low` at which a rising condition holds; `high` if none does."""
    below, above = (_flipped(np.array(end, np.float64).view(np.int64)) for end in (low, high))
    while (apart := below + 1 < above).any():
        middle = (below >> 1) + (above >> 1) + (below & above & 1)
        reached = holds(_flipped(middle).view(np.float64))
        below, above = np.where(reached, below, middle), np.where(reached & apart, middle, above)
    return _flipped(above).view(np.float64)
