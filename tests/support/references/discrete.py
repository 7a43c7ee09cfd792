"""References for distributions of one integer, with the parameters of our methods."""

import mpmath
import numpy as np
from scipy import stats

from references.base import Discrete, tabulated

LARGEST = 2**63 - 1


def poisson(mean):
    """SciPy's loses its tails at a large mean, where one term of Edgeworth's series is enough."""
    if mean < 1e10:
        return stats.poisson(mean)
    deviation = np.sqrt(mean)

    def score(k):
        z = np.clip((k - mean + 0.5) / deviation, -100, 100)
        return z - (z * z - 1) / (6 * deviation)

    return Discrete(
        lambda k: stats.norm.pdf(score(k - 0.5)) / deviation,
        lambda k: stats.norm.cdf(score(k)),
        lambda k: stats.norm.sf(score(k)),
        0,
        np.inf,
    )


def poisson_offsets(lam, low, high=LARGEST):
    """The likeliest count, and the masses of a count less that, from the ratios of neighbours."""
    mode = min(max(int(lam), low), high)
    with mpmath.workdps(40):
        tilt = float(mpmath.log(mpmath.mpf(max(mode, 1)) / lam))
    reach = int(min(12 * mode**0.5 + 40, 80 / max(abs(tilt), 1e-9) + 5))
    k = np.arange(-min(reach, mode - low), min(reach, high - mode) + 1)
    steps = tilt + np.log1p((k[1:] - (mode == 0)) / max(mode, 1.0))
    logs = -np.append(0, np.cumsum(steps))
    return mode, np.exp(logs - logs.max()), k[0]


def truncated_poisson(*args):
    mode, masses, first = poisson_offsets(*args)
    return tabulated(masses, mode + first)


def beta_binomial(n, a, b):
    return tabulated(stats.betabinom.pmf(np.arange(n + 1), n, a, b))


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
