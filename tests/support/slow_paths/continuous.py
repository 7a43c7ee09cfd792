"""The slow path of a continuous table, which a word takes if it misses its strip's squeeze."""

import numpy as np
from checks import scripted
from references.base import remainder
from scipy import stats
from table import reference
from table.case import by_table

STRIPS = 1024
# The top bits of a word, which are compared with a strip's squeeze.
HEIGHTS, HEIGHT_SHIFT = 2**16, np.uint64(48)
# The quick path ignores this bit, and the retry stream does not.
UNUSED_BIT = np.uint64(1 << 10)
BLOCK = 1 << 20


def of_words(law, args, words):
    return by_table(law, args, scripted(words), len(words))


class SlowPath:
    """The values whose word misses the squeeze, and their true law.

    Chosen words show each strip's squeeze and ends. The quick values are uniform between those
    ends, so the slow ones must make up just what that leaves of the reference law. It needs values
    that are a linear function of the table's, so not a `vonmises` that wraps round.
    """

    def __init__(self, law, args):
        self.law, self.args = law, args
        strips = np.arange(STRIPS, dtype=np.uint64)
        squeezes = np.zeros(STRIPS, np.uint64)
        for bit in reversed(range(16)):
            words = (squeezes + np.uint64((1 << bit) - 1)) << HEIGHT_SHIFT | strips
            is_quick = of_words(law, args, words) == of_words(law, args, words | UNUSED_BIT)
            squeezes[is_quick] += np.uint64(1 << bit)
        self.squeezes = squeezes.astype(np.int64)
        first = strips[squeezes > 0]
        last = (squeezes[squeezes > 0] << HEIGHT_SHIFT) - np.uint64(STRIPS) + first
        self.ends = np.sort([of_words(law, args, first), of_words(law, args, last)], axis=0)
        self.share = 1 - self.squeezes.mean() / HEIGHTS

    def values(self, rng, size):
        misses = HEIGHTS - self.squeezes
        strips = rng.choice(STRIPS, size, p=misses / misses.sum())
        heights = rng.integers(self.squeezes[strips], HEIGHTS).astype(np.uint64)
        middle = rng.integers(2**38, size=size, dtype=np.uint64) * np.uint64(STRIPS)
        words = heights << HEIGHT_SHIFT | middle | strips.astype(np.uint64)
        return of_words(self.law, self.args, words)

    def cdf(self, x, dist):
        order = np.argsort(self.ends[0])
        masses = self.squeezes[self.squeezes > 0][order] / (HEIGHTS * STRIPS)
        cdf, _ = remainder(dist, *self.ends[:, order], masses)
        return cdf(x)

    def cells(self, dist):
        """Edges that halve each strip and go on into both tails, and the chances between them."""
        tails = 2.0 ** -np.arange(8, 24)
        far = [dist.ppf(tails), dist.ppf(1 - tails)] if hasattr(dist, "ppf") else []
        edges = np.unique(np.concatenate([self.ends[0], self.ends.mean(axis=0), *far]))
        return edges, np.diff(self.cdf(edges, dist), prepend=0, append=1)

    def pvalue(self, count, rng, dist=None):
        edges, chances = self.cells(dist or reference(self.law, self.args))
        assert chances.min() > -1e-9, "a squeeze holds more than the law does"
        counts = np.zeros(len(chances))
        for start in range(0, count, BLOCK):
            values = self.values(rng, min(BLOCK, count - start))
            assert np.isfinite(values).all()
            counts += np.bincount(np.searchsorted(edges, values), minlength=len(counts))
        expected = count * chances
        # Each run of neighbours that together expect about 40 values makes one cell.
        runs = np.minimum(np.cumsum(expected) // 40, count // 40 - 2).astype(int)
        counts, expected = (np.bincount(runs, side) for side in (counts, expected))
        big = expected >= 10
        counts, expected = (side[big] for side in (counts, expected))
        statistic = np.sum((counts - expected) ** 2 / expected)
        return float(stats.chi2.sf(statistic, big.sum()))


def slow_path_fit(law, args, count, rng):
    """Return the p-value of `count` values that all left the quick path."""
    return SlowPath(law, args).pvalue(count, rng)
