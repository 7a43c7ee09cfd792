"""The truncated gamma and Poisson laws, narrow and far out."""

import itertools

import mpmath as mp
import numpy as np
import pytest
import references as ref
import truncated_rows as truth
import variates as va
from checks import ALPHA, assert_counts, assert_fits, assert_rate, assert_same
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
    law = truth.gamma(shape, low / unit, high / unit, scale / unit)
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


def test_poisson_fits_on_every_small_interval(rng):
    """A hat that dipped below a mass would show here, where each count has a large share."""
    statistic = freedom = 0
    for lam, low, width in itertools.product(
        [0.3, 0.99, 1, 1.5, 2, 3.9, 7, 20], [0, 1, 2, 5, 17], [1, 2, 4, 30]
    ):
        x = rng.truncated_poisson(lam, low, low + width, 20_000)
        masses = stats.poisson.pmf(np.arange(low, low + width + 1), lam)
        expected = len(x) * masses / masses.sum()
        observed, common = np.bincount(x - low, minlength=width + 1), expected > 50
        assert len(observed) == width + 1
        if common.sum() > 1:
            result = stats.chisquare(
                observed[common], expected[common] * observed[common].sum() / expected[common].sum()
            )
            statistic, freedom = statistic + result.statistic, freedom + common.sum() - 1
    assert stats.chi2.sf(statistic, freedom) > ALPHA


@pytest.mark.parametrize(
    "args",
    [
        (1e-3, 1, LARGEST),
        (4.0, 100, LARGEST),
        (1000.0, 0, 900),
        (1e6, 2 * 10**6, LARGEST),
        (1e6, 999_000, 1_003_000),
        (1e18, 0, 5 * 10**17),
        (1e18, 10**18 + 10**15 + 1, LARGEST),
        (9e18, 9 * 10**18 - 7, 9 * 10**18 + 11),
        (9e18, LARGEST - 30, LARGEST),
    ],
    ids=str,
)
def test_poisson_far_out(args, rng):
    mode, masses, first = truth.poisson_offsets(*args)
    offsets = rng.truncated_poisson(*args, size=N) - mode - first
    assert_counts(np.bincount(offsets, minlength=len(masses)), masses)


def test_the_reference_for_far_counts_agrees_with_mpmath():
    mode, masses, _ = truth.poisson_offsets(1e18, 10**18 + 10**15 + 1)
    with mp.workdps(60):
        log = 999 * mp.log(1e18) - mp.loggamma(mode + 1000) + mp.loggamma(mode + 1)
    assert masses[999] == pytest.approx(float(mp.exp(log)), rel=1e-10)


def test_a_huge_poisson_is_half_normal_with_even_low_bits(rng):
    k = rng.truncated_poisson(9e18, 9 * 10**18, LARGEST, N) - 9 * 10**18
    assert_fits(k / 3e9, stats.halfnorm())
    assert_rate(k % 2, 0.5)


def test_laws_of_one_point(rng):
    for law, args, value in [
        ("truncated_gamma", (2, 3, 3), 3),
        ("truncated_gamma", (2, 0, 0), 0),
        ("truncated_gamma", (2, 1e300, INF, 1e-200), 1e300),
        ("truncated_gamma", (1e300, 0, 5, 1e300), 5),
        ("truncated_poisson", (0, 0, LARGEST), 0),
        ("truncated_poisson", (0, 4, LARGEST), 4),
        ("truncated_poisson", (1e-300, 1, LARGEST), 1),
        ("truncated_poisson", (9e18, 0, 0), 0),
        ("truncated_poisson", (3, LARGEST, LARGEST), LARGEST),
    ]:
        assert (getattr(rng, law)(*args, size=100) == value).all(), (law, args)


def test_no_upper_bound_is_the_largest_count():
    expected = va.default_rng(1).truncated_poisson(3, 2, LARGEST, 50)
    assert_same(va.default_rng(1).truncated_poisson(3, 2, size=50), expected)
    assert va.default_rng(1).truncated_poisson(3, 2) == expected[0]
    assert_same(va.dask.Generator(1).truncated_poisson(3, 2, size=50, chunks=7).compute(), expected)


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


def test_a_slightly_wrong_law_is_caught(rng):
    for sample, law in [
        (rng.truncated_gamma(2.56, 1, 12, size=N), truth.gamma(2.5, 1, 12)),
        (rng.truncated_poisson(0.73, 1, LARGEST, N), truth.poisson(0.7, 1)),
    ]:
        assert not va.diagnostics.fit(sample, law, alpha=ALPHA).passed


@pytest.mark.parametrize(
    ("law", "args", "message"),
    [
        ("truncated_gamma", (0, 0, 1), "shape must be positive"),
        ("truncated_gamma", (1, -1, 1), "low must be non-negative"),
        ("truncated_gamma", (1, 0, np.nan), "high must be non-negative"),
        ("truncated_gamma", (1, [0, 2], 1), r"low must not exceed high.* at index \[1\]"),
        ("truncated_gamma", (1, 0, 1, 1e-300), "scale must be finite and at least"),
        ("truncated_gamma", (1e300, 0, INF, 1e300), "or high must be finite"),
        ("truncated_poisson", (np.nan, 0, LARGEST), "lam must be from 0"),
        ("truncated_poisson", (1, -1, LARGEST), "low must be non-negative"),
        ("truncated_poisson", (1, 3, 2), "low must not exceed high"),
    ],
)
def test_errors(law, args, message, rng):
    with pytest.raises(ValueError, match=message):
        getattr(rng, law)(*args)


@pytest.mark.parametrize("low", [1.5, 2.0, [1, 2.5], np.inf, np.array([np.nan])])
def test_a_bound_on_counts_is_never_rounded(low, rng):
    with pytest.raises(TypeError, match="low must be a 64-bit integer"):
        rng.truncated_poisson(1, low)
