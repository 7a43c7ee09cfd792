"""The two ways to make a reference: from its cdf, or from a table of masses."""

import numpy as np


class Continuous:
    """A distribution from its cdf and the complement of that; quantiles are found by bisection."""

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


def bisected(dist):
    """A SciPy distribution without its own quantiles."""
    return Continuous(dist.cdf, dist.sf, *dist.support())


class Histogram:
    """Each mass spread evenly between two neighbouring edges. Every table of masses is one."""

    def __init__(self, edges, masses):
        self.edges = np.array(edges, float)
        # Each tail is summed from its own end, which keeps its relative precision.
        self.below = np.append(0, np.cumsum(masses))
        self.above = np.append(np.cumsum(masses[::-1])[::-1], 0)

    def support(self):
        return self.edges[0], self.edges[-1]

    def cdf(self, x):
        return np.interp(x, self.edges, self.below)

    def sf(self, x):
        return np.interp(x, self.edges, self.above)

    def ppf(self, q):
        return np.interp(q, self.below, self.edges)

    def isf(self, q):
        return np.interp(q, self.above[::-1], self.edges[::-1])


def tabulated(masses, first=0):
    """The integers from `first` on with these masses, which need not be normalised."""
    masses, last = np.asarray(masses, float) / np.sum(masses), first + len(masses) - 1
    table = Histogram(np.arange(first - 1, last + 1), masses)

    def pmf(k):
        return masses[np.clip(k - first + 1, 0, len(masses)).astype(int) - 1]

    return Discrete(pmf, table.cdf, table.sf, first, last)


def integrated(logpdf, low, high):
    """The distribution of an unnormalised log-density, by Simpson's rule on a fine grid."""
    x = np.linspace(low, high, 400_001)
    logs = logpdf(x)
    density = np.exp(logs - logs.max())
    masses = density[:-2:2] + 4 * density[1::2] + density[2::2]
    return Histogram(x[::2], masses / masses.sum())


def remainder(whole, lows, highs, masses):
    """The cdf and sf of what is left of `whole` without these masses, each on its interval.

    The intervals are in order, and overlap by rounding at most.
    """
    edges = np.maximum.accumulate(np.column_stack([lows, highs]).ravel())
    part = Histogram(edges, np.column_stack([masses, 0 * masses]).ravel()[:-1])
    share = 1 - masses.sum()
    return (
        lambda x: (whole.cdf(x) - part.cdf(x)) / share,
        lambda x: (whole.sf(x) - part.sf(x)) / share,
    )
