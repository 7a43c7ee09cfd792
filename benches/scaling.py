"""How time and memory grow with size, and how soon Ctrl-C acts: `python benches/scaling.py`.

It needs Linux, and 9 GB of memory.
"""

import signal
import time
import timeit
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
import variates as va


def megabytes(field: str) -> float:
    lines = Path("/proc/self/status").read_text().splitlines()
    return next(int(line.split()[1]) for line in lines if line.startswith(field)) / 1024


def best(call: Callable[[], object], count: int) -> float:
    """Return the least nanoseconds for each of `count` items."""
    return (
        1e9
        * min(timeit.repeat(call, number=1, repeat=max(2, min(200, 5 * 10**8 // count // 5))))
        / count
    )


def fills(buffer: np.ndarray) -> None:
    print(
        "| values | normal, 1 thread | normal, 2 threads | gamma(2.5), 2 "
        "threads | extra memory |\n|---|---|---|---|---|"
    )
    one, two = (va.default_rng(1, threads=threads) for threads in (1, 2))
    for power in range(3, 10):
        out = buffer[: 10**power]
        # This resets the peak.
        Path("/proc/self/clear_refs").write_text("5")
        before = megabytes("VmRSS")
        calls = [
            partial(one.normal, out=out),
            partial(two.normal, out=out),
            partial(two.gamma, 2.5, out=out),
        ]
        times = " | ".join(f"{best(call, len(out)):.2f} ns" for call in calls)
        print(f"| 10^{power} | {times} | {max(megabytes('VmHWM') - before, 0):.1f} MB |")


def set_up() -> None:
    print("\n| weights | `Cutpoint` set-up, for each |\n|---|---|")
    for power in range(3, 8):
        weights = va.default_rng(1).random(10**power)
        print(f"| 10^{power} | {best(partial(va.Cutpoint, weights), len(weights)):.1f} ns |")


def interrupts(buffer: np.ndarray) -> None:
    signal.signal(signal.SIGALRM, signal.default_int_handler)
    delays = []
    for wait in np.linspace(0.05, 0.3, 10):
        for engine in (va.Xoshiro256x8, va.Ran2):
            signal.setitimer(signal.ITIMER_REAL, wait)
            due = time.perf_counter() + wait
            try:
                va.Generator(engine(1), 2).gamma(2.5, out=buffer)
            except KeyboardInterrupt:
                delays.append(time.perf_counter() - due)
    print(f"\nThe slowest of {len(delays)} interrupts of a 10^9 fill took {max(delays):.3f} s.")


def far_chunks() -> None:
    lazy = va.dask.Generator(1).normal(size=10**12, chunks=10**8)
    first, last = (
        best(partial(lazy.blocks[i].compute, scheduler="synchronous"), 10**8) * 100 for i in (0, -1)
    )
    print(
        "Of 10^12 lazy values, the first chunk of 10^8 takes "
        f"{first:.0f} ms and the last {last:.0f} ms."
    )


if __name__ == "__main__":
    written = np.ones(10**9)
    fills(written)
    set_up()
    interrupts(written)
    far_chunks()
