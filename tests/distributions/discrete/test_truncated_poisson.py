"""`truncated_poisson`, narrow and far out."""

import itertools

import mpmath as mp
import numpy as np
import pytest
import variates as va
from checks import ALPHA, assert_counts, assert_fits, assert_rate, assert_same
from references.discrete import poisson_offsets
from scipy import stats

N, INF, LARGEST = 200_000, np.inf, 2**63 - 1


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
    mode, masses, first = poisson_offsets(*args)
    offsets = rng.truncated_poisson(*args, size=N) - mode - first
    assert_counts(np.bincount(offsets, minlength=len(masses)), masses)


def test_the_reference_for_far_counts_agrees_with_mpmath():
    mode, masses, _ = poisson_offsets(1e18, 10**18 + 10**15 + 1)
    with mp.workdps(60):
        log = 999 * mp.log(1e18) - mp.loggamma(mode + 1000) + mp.loggamma(mode + 1)
    assert masses[999] == pytest.approx(float(mp.exp(log)), rel=1e-10)


def test_a_huge_poisson_is_half_normal_with_even_low_bits(rng):
    k = rng.truncated_poisson(9e18, 9 * 10**18, LARGEST, N) - 9 * 10**18
    assert_fits(k / 3e9, stats.halfnorm())
    assert_rate(k % 2, 0.5)


def test_no_upper_bound_is_the_largest_count():
    expected = va.default_rng(1).truncated_poisson(3, 2, LARGEST, 50)
    assert_same(va.default_rng(1).truncated_poisson(3, 2, size=50), expected)
    assert va.default_rng(1).truncated_poisson(3, 2) == expected[0]
    assert_same(va.dask.Generator(1).truncated_poisson(3, 2, size=50, chunks=7).compute(), expected)


@pytest.mark.parametrize("low", [1.5, 2.0, [1, 2.5], np.inf, np.array([np.nan])])
def test_a_bound_on_counts_is_never_rounded(low, rng):
    with pytest.raises(TypeError, match="low must be a 64-bit integer"):
        rng.truncated_poisson(1, low)
