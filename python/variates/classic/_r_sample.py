"""Which items R's ``sample`` picks. It has five algorithms, in which ties and rounding matter."""

import itertools
from collections.abc import Callable, Iterator

import numpy as np

from variates._support.types import Array, Reals

# Above this population, a small sample is drawn by rejecting repeats.
_HASHED = 10**7
# With more likely items than this, a sample with replacement comes from Walker's alias table.
_MOST_SEARCHED = 200

Uniforms = Callable[[int], Reals]


class _GrowingSample:
    """A sample as it grows, and the uniforms for the rest of it."""

    def __init__(self, uniforms: Uniforms, count: int) -> None:
        self.items: list[int] = []
        self._count = count
        self.uniforms = self._one_by_one(uniforms)

    @property
    def missing(self) -> int:
        return self._count - len(self.items)

    def _one_by_one(self, uniforms: Uniforms) -> Iterator[float]:
        # Each missing item takes at least one uniform, so none is drawn in vain.
        while True:
            yield from uniforms(min(self.missing, 4096)).tolist()

    def below(self, bound: int) -> int:
        """Return a uniform integer, by rejection from 16 bits of each uniform."""
        bits = (bound - 1).bit_length()
        while True:
            value = 0
            for u in itertools.islice(self.uniforms, bits // 16 + 1):
                value = value << 16 | int(u * 2**16)
            if value % (1 << bits) < bound:
                return value % (1 << bits)


def _evenly(picks: _GrowingSample, population: int, replace: bool) -> list[int]:
    hashed = population > _HASHED and 2 * picks.missing <= population
    # The items seen, if repeats are rejected; or else those that were moved into a gap.
    known: dict[int, int] = {}
    while picks.missing:
        place = picks.below(population)
        if replace:
            picks.items.append(place)
        elif not hashed:
            population -= 1
            picks.items.append(known.get(place, place))
            known[place] = known.get(population, population)
        elif place not in known:
            picks.items.append(known.setdefault(place, place))
    return picks.items


def _descending(p: list[float]) -> list[int]:
    """Return the indices by falling probability, with ties as a heapsort leaves them."""
    heap = list(range(len(p)))

    def sink(place: int, end: int) -> None:
        while (child := 2 * place + 1) < end:
            child += child + 1 < end and p[heap[child]] > p[heap[child + 1]]
            if not p[heap[place]] > p[heap[child]]:
                return
            heap[place], heap[child], place = heap[child], heap[place], child

    for place in reversed(range(len(p) // 2)):
        sink(place, len(p))
    for end in reversed(range(1, len(p))):
        heap[0], heap[end] = heap[end], heap[0]
        sink(0, end)
    return heap


def _by_alias(picks: _GrowingSample, p: Reals) -> list[int]:
    n = len(p)
    share, alias = (p * n).tolist(), list(range(n))
    poor = [i for i in range(n) if share[i] < 1]
    # A donor that falls below its share then waits its turn among the poor.
    queue, donor = poor + [i for i in reversed(range(n)) if share[i] >= 1], len(poor)
    for item in queue[:-1] if poor else ():
        if donor == n:
            break
        alias[item] = queue[donor]
        share[queue[donor]] += share[item] - 1
        donor += share[queue[donor]] < 1
    while picks.missing:
        cell = picks.below(n)
        picks.items.append(cell if next(picks.uniforms) < share[cell] else alias[cell])
    return picks.items


def sample(
    uniforms: Uniforms, population: int, count: int, replace: bool, weights: Reals | None
) -> Array | list[int]:
    """Return the indices of a sample."""
    if weights is None:
        return _evenly(_GrowingSample(uniforms, count), population, replace)
    if len(weights) != population or not (np.isfinite(weights) & (weights >= 0)).all():
        raise ValueError(f"prob must hold {population} finite, non-negative numbers, got {weights}")
    if np.count_nonzero(weights) < max(1, 0 if replace else count):
        raise ValueError("prob has too few positive entries")
    p = weights / np.cumsum(weights)[-1]
    if replace and (population * p > 0.1).sum() > _MOST_SEARCHED:
        return _by_alias(_GrowingSample(uniforms, count), p)
    order, u = np.array(_descending(p.tolist())), uniforms(count)
    if replace:
        return order[np.searchsorted(np.cumsum(p[order])[:-1], u)]
    picked, left = np.empty(len(u), np.int64), 1.0
    for i, uniform in enumerate(u):
        place = np.searchsorted(np.cumsum(p[order])[:-1], left * uniform)
        picked[i], order = order[place], np.delete(order, place)
        left -= p[picked[i]]
    return picked
