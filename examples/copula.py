"""A Gaussian copula: a Poisson number of claims whose gamma size rises with it."""

import numpy as np
import variates as va
from numpy.typing import NDArray
from scipy.special import ndtr

CORRELATION = 0.6
MEAN_COUNT, SHAPE, SCALE = 12.0, 2.5, 400.0


def claims(years: int) -> tuple[NDArray[np.int64], NDArray[np.float64]]:
    cov = [[1, CORRELATION], [CORRELATION, 1]]
    z = va.default_rng(1).multivariate_normal([0, 0], cov, years)
    # The mass above keeps its precision in the upper tail, where the risk is.
    above = ndtr(-z)
    counts = va.quantile.poisson(above[:, 0], MEAN_COUNT, upper=True)
    return counts, va.quantile.gamma(above[:, 1], SHAPE, SCALE, upper=True)


if __name__ == "__main__":
    counts, sizes = claims(10**6)
    print(f"99.5% of years cost less than {np.quantile(counts * sizes, 0.995):,.0f}")
    apart = np.quantile(counts * np.roll(sizes, 1), 0.995)
    print(f"With independent counts and sizes it would be {apart:,.0f}")
