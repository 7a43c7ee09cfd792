"""Which items R's ``sample(prob=)`` picks for given uniforms. Ties and rounding both matter."""

import numpy as np

from variates._types import Array, Reals

# With more likely items than this, R draws with replacement from Walker's alias table.
_MOST_SEARCHED = 200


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


def _by_alias(p: Reals, u: Reals) -> Array:
    n = len(p)
    share, alias = (p * n).tolist(), list(range(n))
    poor = [i for i in range(n) if share[i] < 1]
    # A donor that falls below its share then waits its turn among the poor.
    queue, donor = poor + [i for i in reversed(range(n)) if share[i] >= 1], len(poor)
    for item in queue[:-1] if poor else []:
        if donor == n:
            break
        alias[item] = queue[donor]
        share[queue[donor]] += share[item] - 1
        donor += share[queue[donor]] < 1
    cell = (u * n).astype(np.int64)
    return np.where(u * n < (share + np.arange(n))[cell], cell, np.array(alias)[cell])


def weighted(weights: Reals, population: int, u: Reals, replace: bool) -> Array:
    """Return the index that each uniform picks."""
    if len(weights) != population or not (np.isfinite(weights) & (weights >= 0)).all():
        raise ValueError(f"prob must hold {population} finite, non-negative numbers, got {weights}")
    if np.count_nonzero(weights) < max(1, 0 if replace else len(u)):
        raise ValueError("prob has too few positive entries")
    p = weights / np.cumsum(weights)[-1]
    if replace and (population * p > 0.1).sum() > _MOST_SEARCHED:
        return _by_alias(p, u)
    order = np.array(_descending(p.tolist()))
    if replace:
        return order[np.searchsorted(np.cumsum(p[order])[:-1], u)]
    picked, left = np.empty(len(u), np.int64), 1.0
    for i, uniform in enumerate(u):
        place = np.searchsorted(np.cumsum(p[order])[:-1], left * uniform)
        picked[i], order = order[place], np.delete(order, place)
        left -= p[picked[i]]
    return picked
