"""Reference laws that SciPy lacks, or whose quantiles it finds too slowly."""

import mpmath
import numpy as np
from scipy import special, stats


class Continuous:
    """A law from its cdf and the complement of that; quantiles are found by bisection."""

    def __init__(self, cdf, sf, low=-np.inf, high=np.inf):
        self.cdf, self.sf, self._support = cdf, sf, (low, high)

    def support(self):
        return self._support

    def _first(self, reached, shape):
        # In asinh, where halving reaches any scale.
        low, high = (
            np.full(shape, np.arcsinh(np.clip(end, -1e300, 1e300))) for end in self._support
        )
        for _ in range(62):
            middle = (low + high) / 2
            there = reached(np.sinh(middle))
            low, high = np.where(there, low, middle), np.where(there, middle, high)
        return np.sinh(high)

    def ppf(self, q):
        return self._first(lambda x: self.cdf(x) >= q, np.shape(q))

    def isf(self, q):
        return self._first(lambda x: self.sf(x) <= q, np.shape(q))


class Discrete(Continuous):
    def __init__(self, pmf, cdf, sf, low, high):
        super().__init__(lambda k: cdf(np.floor(k)), lambda k: sf(np.floor(k)), low, high)
        self.pmf = pmf

    def _first(self, reached, shape):
        return np.round(super()._first(reached, shape))


def tabulated(masses, first=0):
    """The law with these masses from `first` on, which need not be normalised."""
    masses = np.asarray(masses, float) / np.sum(masses)
    below, above = np.append(0, np.cumsum(masses)), np.append(np.cumsum(masses[::-1])[::-1], 0)

    def index(k):
        return np.clip(k - first + 1, 0, len(masses)).astype(int)

    return Discrete(
        lambda k: masses[index(k) - 1],
        lambda k: below[index(k)],
        lambda k: above[index(k)],
        first,
        first + len(masses) - 1,
    )


def bisected(dist):
    """A SciPy distribution without its own quantiles."""
    return Continuous(dist.cdf, dist.sf, *dist.support())


def integrated(logpdf, low, high):
    """The law of an unnormalised log-density, by Simpson's rule on a fine grid."""
    x = np.linspace(low, high, 400_001)
    density = np.exp(logpdf(x) - logpdf(x).max())
    masses = density[:-2:2] + 4 * density[1::2] + density[2::2]
    masses /= masses.sum()
    below, above = np.append(0, np.cumsum(masses)), np.append(np.cumsum(masses[::-1])[::-1], 0)
    return Continuous(
        lambda at: np.interp(at, x[::2], below), lambda at: np.interp(at, x[::2], above), low, high
    )


def vonmises(mu, kappa):
    return integrated(lambda x: kappa * np.cos(x - mu), -np.pi, np.pi)


def hypergeometric(good, bad, sample):
    law = stats.hypergeom(good + bad, good, sample)
    reach = 15 * law.std() + 40
    first, last = (
        int(max(law.support()[0], law.mean() - reach)),
        int(min(law.support()[1], law.mean() + reach)),
    )
    with mpmath.workdps(40):
        logs = [
            -sum(mpmath.loggamma(cell + 1) for cell in (k, good - k, sample - k, bad - sample + k))
            for k in range(first, last + 1)
        ]
        top = max(logs)
        return tabulated([float(mpmath.exp(log - top)) for log in logs], first)


def logseries(p):
    k = np.arange(1, 60 / -np.log(p) + 2)
    return tabulated(p**k / k, 1)


def zipf(a):
    """Conditioned on fitting int64."""

    def tail(k):
        # The sum from k + 1 to 2**63: sixty terms, and then the Euler-Maclaurin formula.
        k = np.maximum(k, 0)
        start = k + 61.0
        integral = (
            start ** (1 - a) * -np.expm1((1 - a) * np.log(np.maximum(2.0**63 / start, 1))) / (a - 1)
        )
        head = ((k[..., None] + np.arange(1.0, 61)) ** -a).sum(axis=-1)
        return head + integral + start**-a / 2 + a * start ** (-a - 1) / 12

    total = tail(np.array(0.0))
    return Discrete(
        lambda k: k**-a / total,
        lambda k: 1 - tail(k) / total,
        lambda k: tail(k) / total,
        1,
        2.0**63,
    )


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
