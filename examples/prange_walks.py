"""Gambler's ruin in a `prange` loop, with the same result on any number of threads."""

import numba
import numpy as np
import variates as va


@numba.njit(parallel=True)
def play(key: va.Key, gamblers: int, start: int, goal: int, p: float) -> np.ndarray:
    """Return the number of bets after which each gambler is ruined, or reaches the goal."""
    bets = np.zeros(gamblers, np.int64)
    for gambler in numba.prange(gamblers):
        # The luck belongs to the gambler, and not to the thread that happens to run the game.
        rng = key.stream(gambler)
        fortune = start
        while 0 < fortune < goal:
            fortune += 2 * rng.bernoulli(p) - 1
            bets[gambler] += 1
    return bets


def on_threads(threads: int, gamblers: int = 20_000) -> np.ndarray:
    before = numba.get_num_threads()
    numba.set_num_threads(threads)
    try:
        return play(va.Key(42), gamblers, 10, 30, 0.5)
    finally:
        numba.set_num_threads(before)


if __name__ == "__main__":
    print("A fair game from 10 to 0 or 30 lasts 10 * 20 = 200 bets on average.")
    for threads in sorted({1, numba.config.NUMBA_NUM_THREADS}):
        print(f"threads={threads}: {on_threads(threads).mean()}")
