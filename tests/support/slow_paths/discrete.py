"""The slow path of a discrete table.

The top 21 bits of a word are its quantum. The first quanta take the slow path, and each other one
gives a uniform value from one run of integers. Chosen words show which, so the law of the slow
values is what the fast ones leave of the true law.
"""

from functools import cache

import numpy as np
from checks import scripted
from references.base import Discrete, remainder
from table import reference
from table.case import by_table

PLACE_BITS = 43
QUANTA = 1 << 21
LAST_PLACE = (1 << PLACE_BITS) - 1
# So many quanta in a row hold at most two runs.
CELL = 1024


def _values(law, args, quanta, places):
    words = np.asarray(quanta, np.uint64) << np.uint64(PLACE_BITS) | np.asarray(places, np.uint64)
    return by_table(law, args, scripted(words.tolist()), len(words))


def _first(reached, low, high):
    """The least integer in each (low, high] that is `reached`, as `high` is taken to be."""
    while np.any(high - low > 1):
        middle = (low + high) // 2
        there = reached(middle) & (middle > low)
        low, high = np.where(there, low, middle), np.where(there, middle, high)
    return high


@cache
def slow_quanta(law, args):
    """Their number. A fast quantum's values rise with the place, and a slow one's are at random."""
    places = np.arange(256) * (LAST_PLACE // 256)

    def is_fast(quantum):
        return (np.diff(_values(law, args, quantum, places)) >= 0).all()

    return int(_first(is_fast, 0, QUANTA - 1))


@cache
def fast_runs(law, args):
    """The first and the last integer of each run, in order, and its chance by the fast path."""
    slow = slow_quanta(law, args)
    ends = np.arange(slow // CELL + 1, QUANTA // CELL + 1) * CELL
    starts = np.maximum(ends - CELL, slow)
    own = _values(law, args, starts, 0)
    changes = _first(lambda quanta: _values(law, args, quanta, 0) != own, starts, ends)
    quanta = np.append(starts, ends - 1)
    first, where, run = np.unique(_values(law, args, quanta, 0), True, True)
    chances = np.bincount(run, np.append(changes - starts, ends - changes)) / QUANTA
    return first, _values(law, args, quanta[where], LAST_PLACE), chances


def slow_values(law, args, rng, size):
    """`size` values, all of whose words leave the fast path."""
    words = rng.integers(slow_quanta(law, args) << PLACE_BITS, size=size, dtype=np.uint64)
    return by_table(law, args, scripted(words.tolist()), size)


def slow_law(law, args):
    """The law that `slow_values` must have, if all values together are to have the true one."""
    whole = reference(law, args)
    first, last, chances = fast_runs(law, args)
    # The masses only say which values are possible.
    return Discrete(whole.pmf, *remainder(whole, first - 1, last, chances), *whole.support())
