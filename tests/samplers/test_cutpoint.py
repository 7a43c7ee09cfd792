"""Cutpoint and Empirical."""

import numpy as np
import pytest
import variates as va
from checks import assert_counts, assert_fits, assert_rate, assert_same, scripted
from hypothesis import given
from hypothesis import strategies as st
from references.discrete import zipf
from scipy import stats

N = 10**6


@given(
    st.lists(st.just(0.0) | st.floats(0, 1e6), min_size=1, max_size=60).filter(any),
    st.none() | st.integers(1, 200),
)
def test_ppf_is_the_first_category_past_u(weights, cutpoints):
    cdf = np.cumsum(weights) / np.cumsum(weights)[-1]
    u = np.concatenate([cdf, np.nextafter(cdf, 0), np.linspace(0, 1, 101)])
    u = u[u < 1]
    assert_same(
        va.Cutpoint(weights, cutpoints=cutpoints).ppf(u), np.searchsorted(cdf, u, side="right")
    )


@pytest.mark.parametrize("engine", [va.Xoshiro256x8, va.MRG32k3a])
@pytest.mark.parametrize("categories", [1, 7, 10**4, 3 * 10**5])
def test_sample_is_ppf_of_the_uniforms(categories, engine, rng):
    weights = rng.pareto(1.0, categories)
    sampler, u = va.Cutpoint(weights), va.Generator(engine(1)).random(N)
    assert_same(sampler.sample(N, rng=engine(1)), sampler.ppf(u))
    assert_same(
        sampler.ppf(u),
        np.searchsorted(np.cumsum(weights) / np.cumsum(weights)[-1], u, side="right"),
    )


@pytest.mark.parametrize(
    "weights",
    [[0.33, 0.34, 0, 0.33], [0, 0, 1, 2, 0], [1.7e308, 1.7e308], [5e-324, 1e-323], [0.1] * 1533],
)
def test_hard_weights(weights, rng):
    sampler = va.Cutpoint(weights)
    assert_counts(
        np.bincount(sampler.sample(N, rng=rng), minlength=len(weights)),
        np.divide(weights, max(weights)),
    )
    assert np.take(weights, sampler.sample(2, rng=scripted([0, 2**64 - 1]))).all()


def test_many_single_precision_weights(rng):
    assert_rate(
        va.Cutpoint(np.repeat(np.float32([2, 1]), 2**23), cutpoints=2**20).sample(N, rng=rng)
        >= 2**23,
        1 / 3,
    )


def test_log_weights_far_from_zero(rng):
    picks = va.Cutpoint(log_weights=[-1e5, -np.inf, -1e5 + np.log(3)]).sample(N, rng=rng)
    assert_counts(np.bincount(picks), [1, 0, 3])


@pytest.mark.parametrize(
    "values",
    [
        [0.5, 1.5],
        np.float32([1, 2]),
        np.uint64([2**63, 1]),
        [True, False],
        ["a", "bc"],
        [None, {}],
        [[1, 2], [3, 4]],
        [1j, 2],
    ],
)
def test_values_of_any_kind(values):
    sampler, index = va.Cutpoint([1, 2], values=values), va.Cutpoint([1, 2]).sample((5, 3), rng=1)
    assert_same(sampler.sample((5, 3), rng=1), np.array(values)[index])
    assert np.array_equal(sampler.sample(rng=1), values[index[0, 0]])


@pytest.mark.parametrize(
    "dist",
    [
        stats.poisson(4),
        stats.poisson(1e6),
        stats.binom(10, 0.3, loc=-4),
        stats.skellam(3, 8),
        stats.geom(0.001),
        stats.rv_discrete(values=([1, 5, 9], [0.2, 0.3, 0.5])),
    ],
)
def test_from_distribution(dist, rng):
    sampler = va.Cutpoint.from_distribution(dist)
    assert_fits(sampler.sample(N, rng=rng), dist)
    assert dist.cdf(sampler.ppf(0) - 1) + dist.sf(sampler.ppf(1)) <= 1e-10


def test_from_distribution_states_what_it_drops():
    sampler = va.Cutpoint.from_distribution(stats.zipf(3), u_error=1e-6)
    assert sampler.dropped_mass == pytest.approx(zipf(3.0).sf(np.array(sampler.ppf(1))), rel=1e-5)
    assert 0 < sampler.dropped_mass <= 1e-6
    with pytest.raises(ValueError, match="too wide"):
        va.Cutpoint.from_distribution(stats.geom(1e-9))
    with pytest.raises(TypeError, match="Inversion"):
        va.Cutpoint.from_distribution(stats.norm())


def test_empirical(rng):
    assert_counts(np.bincount(va.Empirical([3, 0, 3, 1]).sample(N, rng=rng)), [1, 1, 0, 2])
    rows = va.Empirical([[1, 2], [3, 4]]).sample(100, rng=rng)
    assert set(map(tuple, rows.tolist())) == {(1, 2), (3, 4)}
    data = rng.normal(size=9)
    smooth, u = va.Empirical(data, interpolate=True), np.linspace(0, 1, 1001)
    np.testing.assert_allclose(smooth.ppf(u), np.quantile(data, u), atol=1e-14)
    assert_fits(
        np.interp(smooth.sample(N, rng=rng), np.sort(data), np.linspace(0, 1, 9)), stats.uniform()
    )
    with pytest.raises(ValueError, match=r"data\[1\] must be a number"):
        va.Empirical([1, np.nan])


@pytest.mark.parametrize("build", [va.Empirical, lambda rows: va.Cutpoint([1, 2], values=rows)])
def test_streams_tell_the_axes_of_a_value_from_those_of_out(build):
    sampler, out = build(np.arange(24.0).reshape(2, 3, 4)), np.zeros((5, 2, 3, 4))
    sampler.sample(rng=va.Key(1).streams(range(5)), out=out)
    assert_same(out, sampler.sample(2, rng=va.Key(1).streams(range(5))))
