"""`truncated_gamma`, narrow and far out."""

import numpy as np
import pytest
import references as ref
from checks import assert_counts, assert_fits
from references.continuous import truncated_gamma
from scipy import stats

N, INF, LARGEST = 200_000, np.inf, 2**63 - 1


@pytest.mark.parametrize(
    "args",
    [
        (0.05, 0, 3),
        (1e-3, 1e-9, INF),
        (1, 0, INF),
        (1, 0.9, 1.1),
        (0.7, 0, 1e-200),
        (50, 0, 10),
        (3, 300, 302),
        (1e4, 9900, 10300),
        (2, 0, 3e-280, 1e-280),
        (2, 1e299, INF, 1e299),
    ],
    ids=str,
)
def test_gamma_fits(args, rng):
    unit = args[3] if len(args) > 3 else min(args[2], 1)
    shape, low, high, scale = (*args, 1)[:4]
    law = truncated_gamma(shape, low / unit, high / unit, scale / unit)
    assert_fits(rng.truncated_gamma(*args, size=N) / unit, law)


def test_gamma_far_out(rng):
    # A thousand deviations either way.
    for low, high, start in [(1.1e8, INF, 1.1e8), (0, 0.9e8, 0.9e8)]:
        law = ref.integrated(
            lambda t, start=start: (1e8 - 1) * np.log1p(t / start) - t,
            max(low - start, -400),
            min(high - start, 400),
        )
        assert_fits(rng.truncated_gamma(1e8, low, high, size=N) - start, law)
    assert_fits(rng.truncated_gamma(0.5, 1e9, INF, size=N) - 1e9, stats.expon())
    assert_fits(rng.truncated_gamma(3, 0, 1e-300, 1e300, N) * 1e300, stats.powerlaw(3))
    assert_fits((rng.truncated_gamma(1e20, 1e20, INF, size=N) - 1e20) / 1e10, stats.halfnorm())


@pytest.mark.parametrize("shape", [5e-324, 1e-30, 1e-12])
def test_gamma_with_a_tiny_shape(shape, rng):
    law = ref.integrated(lambda y: -np.exp(y), np.log(1e-310), 5)
    assert_fits(np.log(rng.truncated_gamma(shape, 1e-310, INF, size=N)), law)
    x = rng.truncated_gamma(shape, 1e-300, 1e200, 1e300, N)
    assert_fits(np.log10(x), stats.uniform(-300, 500))
    assert not rng.truncated_gamma(shape, 0, 1, size=100).any()


@pytest.mark.parametrize(("low", "shape"), [(1.9, 3.0), (1.9, 0.1), (1.9, 1e12), (1e12, 2.0)])
def test_a_narrow_gamma_gives_each_double_its_share(low, shape, rng):
    step = np.spacing(low)
    k = np.arange(4001)
    x = rng.truncated_gamma(shape, low, low + 4000 * step, size=N)
    chances = np.exp(((shape - 1) / low - 1) * step * k)
    chances[[0, -1]] /= 2
    assert_counts(np.bincount(((x - low) / step).astype(int), minlength=len(k)), chances)


def test_mixed_regimes_in_one_call(rng):
    shape, low = np.exp(rng.uniform(-3, 5, (2, N // 4)))
    high = low * (1 + np.exp(rng.uniform(-6, 3, N // 4)))
    x = rng.truncated_gamma(shape, low, high)
    tails = [
        np.where(low > shape, stats.gamma.sf(at, shape), stats.gamma.cdf(at, shape))
        for at in (low, x, high)
    ]
    usable = np.maximum(tails[0], tails[2]) > 1e-290
    first, middle, last = (tail[usable] for tail in tails)
    assert_fits((middle - first) / (last - first), stats.uniform())
