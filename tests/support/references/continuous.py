"""References for distributions of one real number, with the parameters of our methods."""

import mpmath
import numpy as np
from scipy import special, stats

from references.base import Continuous, Histogram, integrated


def log_gamma(shape):
    def cdf(x):
        # Where exp(x) underflows, the first term of the series is exact.
        return np.where(
            x < -600,
            np.exp(shape * np.minimum(x, 0) - special.gammaln(shape + 1)),
            special.gammainc(shape, np.exp(np.minimum(x, 700))),
        )

    return Continuous(
        cdf,
        lambda x: np.where(
            x < -600, 1 - cdf(x), special.gammaincc(shape, np.exp(np.minimum(x, 700)))
        ),
    )


def inverse_gamma(shape, scale):
    return stats.invgamma(shape, 0, scale)


def truncated_gamma(shape, low, high, scale=1.0):
    """From SciPy's incomplete gamma function, in whichever tail keeps its precision."""
    tail = special.gammaincc if low > shape * scale else special.gammainc
    first, last = tail(shape, low / scale), tail(shape, high / scale)

    def at(x):
        return tail(shape, np.clip(x, low, high) / scale)

    return Continuous(
        lambda x: (at(x) - first) / (last - first),
        lambda x: (last - at(x)) / (last - first),
        low,
        high,
    )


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
    log = integrated(log_density, y[0], y[-1])
    law = Continuous(lambda x: log.cdf(np.log(x)), lambda x: log.sf(np.log(x)), 0)
    law.ppf, law.isf = lambda q: np.exp(log.ppf(q)), lambda q: np.exp(log.isf(q))
    return law


def vonmises(mu, kappa):
    return integrated(lambda x: kappa * np.cos(x - mu), -np.pi, np.pi)


def skew_normal(a, loc, scale):
    def density(x):
        return special.log_ndtr(a * (x - loc) / scale) - ((x - loc) / scale) ** 2 / 2

    return integrated(density, loc - 9 * scale, loc + 9 * scale)


def closed_stable(alpha, beta, loc, scale):
    return {
        (0.5, 1): stats.levy(loc, scale),
        (1, 0): stats.cauchy(loc, scale),
        (2, beta): stats.norm(loc, scale * 2**0.5),
    }[alpha, beta]


def extreme_value(xi, loc, scale):
    return stats.genextreme(-xi, loc, scale)


def tweedie_terms(mean, power, dispersion):
    """The mean number of terms, and their shape and scale."""
    return (
        mean ** (2 - power) / (2 - power) / dispersion,
        (2 - power) / (power - 1),
        dispersion * (power - 1) * mean ** (power - 1),
    )


def positive_tweedie(*args):
    """The distribution of the values above 0, as a mixture of gammas."""
    lam, shape, scale = tweedie_terms(*args)
    n = np.arange(1, lam + 9 * lam**0.5 + 20)
    weights = stats.poisson.pmf(n, lam) / -np.expm1(-lam)

    def mixed(tail):
        return lambda x: tail(n * shape, np.maximum(x, 0)[..., None] / scale) @ weights

    return Continuous(mixed(special.gammainc), mixed(special.gammaincc), 0)


def tweedie_without_zeros(*args):
    """For parameters that make 0 all but impossible. The density is a sum of gammas'."""
    lam, shape, scale = tweedie_terms(*args)
    n = np.arange(1, 4 * lam)[:, None]
    grid = np.linspace(0, 5 * args[0], 4001)[1:]
    logs = stats.poisson.logpmf(n, lam) + stats.gamma.logpdf(grid, n * shape, scale=scale)
    density = special.logsumexp(logs, axis=0)
    return integrated(lambda x: np.interp(x, grid, density), 0, grid[-1])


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

    law = Continuous(cdf, lambda x: 1 - cdf(x), 0)
    # The quantiles only place the edges of the cells, so rough ones do.
    grid = np.geomspace(max(ends[0], min(h * h, mean) / 400), ends[1], 1500)
    rough = Histogram(grid, np.diff(np.maximum.accumulate(cdf(grid))))
    law.ppf, law.isf = rough.ppf, rough.isf
    return law
