"""The sum of 10**10 uniforms, 80 GB that are never in memory at once.

The values are those of `va.default_rng(1).random(10**10)`, on any scheduler and for any chunks.
"""

import variates as va


def total(count: int = 10**10) -> float:
    return float(va.dask.Generator(1).random(count, chunks=2 * 10**6).sum().compute())


if __name__ == "__main__":
    print(total())
