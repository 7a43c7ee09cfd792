"""The mean of the greatest of five gamma claims, from random points and from Sobol's.

Inversion keeps the evenness of quasi-random points, which a rejection method would destroy.
"""

import numpy as np
import variates as va
from numpy.typing import NDArray
from scipy.stats import qmc

SHAPES = [0.5, 1.0, 2.0, 3.0, 4.5]
POINTS, REPEATS = 2**12, 30


def greatest_claim(u: NDArray[np.float64]) -> float:
    return float(va.quantile.gamma(u, SHAPES).max(axis=1).mean())


def estimates() -> tuple[list[float], list[float]]:
    """Return independent estimates from random points, and from scrambled Sobol points."""
    rng = va.default_rng(1)
    plain = [greatest_claim(rng.random((POINTS, len(SHAPES)))) for _ in range(REPEATS)]
    sobols = [qmc.Sobol(len(SHAPES), seed=seed) for seed in range(REPEATS)]
    return plain, [greatest_claim(sobol.random(POINTS)) for sobol in sobols]


if __name__ == "__main__":
    plain, even = estimates()
    print(f"random: {np.mean(plain):.4f}, with an error of {np.std(plain):.4f} a run")
    print(f"Sobol:  {np.mean(even):.4f}, with an error of {np.std(even):.4f} a run")
    print(f"The error is {np.std(plain) / np.std(even):.0f} times smaller.")
