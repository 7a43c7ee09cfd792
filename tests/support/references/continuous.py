"""The rows and the reference laws of the laws for Gibbs samplers."""

import mpmath
import numpy as np
import references as ref
from cases import rows
from scipy import integrate, special, stats


def polya_gamma_moments(h, z):
    """The mean and the deviation, from the series of gammas."""
    weights = 2 / (z * z + (np.pi * np.arange(1, 40_000, 2)) ** 2)
    return h * (np.tanh(z / 2) / (2 * z) if z else 0.25), np.sqrt(h * (weights**2).sum())


def _by_series(h, z):
    """The density's alternating series, term by term: each is that of a passage time."""
    c, n = abs(z) / 2, np.arange(50)
    level = 2 * n + h
    weights = np.cumprod(np.append(1, -(n[:-1] + h) / n[1:]))
    weights *= np.exp(h * np.log1p(np.exp(-2 * c)) - 2 * n * c)

    def cdf(x):
        root = np.sqrt(4 * x)[..., None]
        short, mirrored = c * root - level / root, c * root + level / root
        crossed = np.exp(-short * short / 2) * special.erfcx(mirrored / np.sqrt(2)) / 2
        return (special.ndtr(short) + crossed) @ weights

    return cdf


def _by_transform(h, z, mean, deviation):
    """Gil-Pelaez's inversion by the midpoint rule, for an h at which the series cancels."""
    k = np.arange(400) + 0.5
    t = k * (2 * np.pi / (60 * deviation))
    with mpmath.workdps(40):

        def log_cosh(x):
            return x + mpmath.log1p(mpmath.exp(-2 * x))

        c = mpmath.mpf(abs(z)) / 2
        logs = [
            h * (log_cosh(c) - log_cosh(mpmath.sqrt(c * c - 0.5j * s))) - 1j * s * mean
            for s in map(mpmath.mpf, t)
        ]
    terms = np.exp(np.array(logs, complex)) / (np.pi * k)
    t, terms = (column[np.abs(terms) > 1e-18] for column in (t, terms))
    return lambda x: 0.5 - (np.exp(-1j * (x - mean)[..., None] * t) * terms).imag.sum(axis=-1)


def polya_gamma(h, z):
    mean, deviation = polya_gamma_moments(h, z)
    if h <= 8:
        inside, ends = _by_series(h, z), (1e-300, mean + 10 * deviation + 70 / (z * z + np.pi**2))
    else:
        inside = _by_transform(h, z, mean, deviation)
        ends = mean - 20 * deviation, mean + 20 * deviation

    def cdf(x):
        return np.clip(inside(np.clip(x, *ends)), 0, 1)

    law = ref.Continuous(cdf, lambda x: 1 - cdf(x), 0)
    # The quantiles only place the edges of the cells, so rough ones do.
    grid = np.geomspace(max(ends[0], min(h * h, mean) / 400), ends[1], 1500)
    masses = np.maximum.accumulate(cdf(grid))
    law.ppf, law.isf = (
        lambda q: np.interp(q, masses, grid),
        lambda q: np.interp(1 - q, masses, grid),
    )
    return law


def generalized_inverse_gaussian(p, a, b):
    """By quadrature over ln x. SciPy's cdf takes a quadrature for each point."""

    def log_density(y):
        with np.errstate(all="ignore"):
            return p * y - (np.exp(np.log(a) + y) + np.exp(np.log(b) - y)) / 2

    y = np.linspace(-740, 709, 2**15)
    for _ in range(3):
        logs = log_density(y)
        first, last = np.flatnonzero(logs > logs.max() - 50)[[0, -1]]
        y = np.linspace(y[first - 1], y[last + 1], len(y))
    density = np.exp(log_density(y) - logs.max())
    below, above = (integrate.cumulative_trapezoid(density[::way], initial=0) for way in (1, -1))
    below, above = below / below[-1], above / above[-1]
    law = ref.Continuous(
        lambda x: np.interp(np.log(x), y, below), lambda x: np.interp(np.log(x), y, above[::-1]), 0
    )
    law.ppf, law.isf = (
        lambda q: np.exp(np.interp(q, below, y)),
        lambda q: np.exp(np.interp(q, above, y[::-1])),
    )
    return law


def inverse_gamma(shape, scale):
    return stats.invgamma(shape, 0, scale)


SCALARS = [
    *rows("polya_gamma", polya_gamma, (2.7, 1.0), (16.5, -3.0), (20.0, 39.0), cost=16),
    *rows(
        "generalized_inverse_gaussian",
        generalized_inverse_gaussian,
        (1.5, 2.0, 0.7),
        (-0.1, 0.01, 0.3),
        (-3000.0, 0.5, 2.0),
        cost=4,
    ),
    *rows("inverse_gamma", inverse_gamma, (2.5, 3.0), (0.4, 0.5)),
]
OTHERS = []
STACKS = {}
SUPPORTS = {}

# Further regimes: the extremes, and both sides of each switch.
FURTHER = [
    *rows(
        "polya_gamma",
        polya_gamma,
        *[(1e-6, 0.0), (0.01, 5.0), (0.5, 0.0), (1.0, 0.0), (1.0, 2.5), (2.7, 0.0), (1.0, 1e4)],
        *[(1e-3, 1e3), (7.0, 12.0), (10.0, 0.0), (16.0, 0.0), (16.0, 38.0), (16.001, 0.0)],
        *[(16.001, 38.0), (16.001, 38.001), (300.0, 9.0), (1e10, 1.0), (1e10, 37.0), (1e10, 40.0)],
    ),
    *rows(
        "generalized_inverse_gaussian",
        generalized_inverse_gaussian,
        *[(0.0, 1.0, 1.0), (0.0, 1e-300, 1e-300), (1e-3, 1e-200, 1e-200), (-1e-3, 1e-290, 1e-9)],
        *[(0.5, 1e-8, 1e-8), (1.0, 1e300, 1e-300), (-0.5, 3.0, 1e9), (1e8, 1.0, 1.0)],
        *[(-1e6, 1e6, 1e6), (0.1, 2.0, 0.0), (3.0, 1e-300, 0.0), (-0.2, 0.0, 5.0)],
        *[(1024.0, 2.0**10, 2.0**10), (-1024.5, 1.0, 1.0), (-1024.0, 2.0**-200, 2.0**160)],
        *[(0.0, 2.0**200, 2.0**-240), (0.0, 1e-6, 9e-7), (-0.5, 1025.0, 1025.0)],
    ),
    *rows("inverse_gamma", inverse_gamma, (0.05, 1.0), (0.999, 1e-5), (1.0, 1e200), (1e4, 1.0)),
]


def long_checks():
    return [(case.id, case.draw, case.dist()) for case in FURTHER]
