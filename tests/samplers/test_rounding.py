"""What rounding can hide, lose or push out of bounds, in samplers, sums and covariances."""

import contextlib
import math
import pickle
from fractions import Fraction

import mpmath
import numpy as np
import pandas as pd
import pytest
import variates as va
from checks import assert_fits, assert_same, scripted
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from table import log_normal

INF = np.inf
DATA = np.random.default_rng(0).normal(5, 1, 1000).astype(np.float32)
POSTERIOR = stats.norm(DATA.mean(dtype=float), 1000**-0.5)


def in_single(m):
    return -0.5 * np.sum((DATA - m) ** 2)


NOISY = {
    "float32 data": (in_single, POSTERIOR),
    "float32 data, then float64": (lambda m: float(in_single(m)) + 500 - 1e-9 * m, POSTERIOR),
    "float32 throughout": (lambda x: log_normal(x.astype(np.float32)) - 1e4, stats.norm()),
    "a float32 line": (lambda x: -np.abs(x.astype(np.float32)) / 3 - 99, stats.laplace(0, 3)),
    "an offset": (lambda x: log_normal(x) - 1e13, stats.norm()),
    "a cancelled offset": (lambda x: log_normal(x) - 1e12 + 1e12, stats.norm()),
}
DRAWS = {
    "ARS": lambda f, count, rng: va.ARS(f).sample(count, rng=rng),
    "frozen ARS": lambda f, count, rng: va.ARS(f).frozen().sample(count // 5, rng=rng),
    "ars": lambda f, count, rng: va.ars(
        f, args=(), domain=(np.full(count // 50, -INF), INF), rng=rng
    ),
    "RatioOfUniforms": lambda f, count, rng: va.RatioOfUniforms(f).sample(count, rng=rng),
}


@pytest.mark.parametrize("draw", DRAWS)
@pytest.mark.parametrize("name", NOISY)
@pytest.mark.long(keep_one_in=3)
def test_noise_is_not_taken_for_a_fault(name, draw, rng):
    logpdf, law = NOISY[name]
    assert_fits(DRAWS[draw](logpdf, 100_000, rng), law)


def test_a_noisy_hull_is_stored_with_its_noise(rng):
    sampler = va.ARS(in_single)
    sampler.sample(10**6, rng=rng)
    assert sampler._hull.noise() > (0, 0)
    assert_same(pickle.loads(pickle.dumps(sampler)).sample(999, rng=1), sampler.sample(999, rng=1))


def test_a_bound_that_is_met_in_single_precision(rng):
    sampler = va.Rejection(lambda x: log_normal(x.astype(np.float32)) + 9, stats.expon(), 9.5)
    assert_fits(sampler.sample(10**6, rng=rng), stats.halfnorm())


@pytest.mark.parametrize("draw", DRAWS)
@pytest.mark.parametrize(
    "logpdf",
    [
        lambda x: log_normal(x) - 1e15,
        lambda x: log_normal(x) + 4e15,
        lambda x: log_normal(x.astype(np.float32)) - 4e6,
    ],
)
def test_noise_that_hides_the_shape_is_refused(logpdf, draw, rng):
    with pytest.raises(ValueError, match="cannot be resolved"):
        DRAWS[draw](logpdf, 500, rng)


@pytest.mark.parametrize("offset", [0, -1e9, 1e13, -1e13])
@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda c: va.ARS(lambda x: log_normal(x) + c, lambda x: -2 * x), "dlogpdf disagrees"),
        (lambda c: va.ARS(lambda x: log_normal(x) + c, lambda x: -0.7 * x), "dlogpdf disagrees"),
        (lambda c: va.ARS(lambda x: stats.t.logpdf(x, 3) + c), "not log-concave"),
        (lambda c: va.Rejection(lambda x: log_normal(x) + c, stats.expon(), c + 0.4), "violated"),
    ],
)
def test_an_offset_hides_no_fault(build, message, offset, rng):
    with pytest.raises(ValueError, match=message):
        build(offset).sample(10**5, rng=rng)


NARROW = stats.uniform(0.1 - 1e-7, 1e-7)


def in_narrow(x):
    return (x >= NARROW.support()[0]) & (x <= NARROW.support()[1])


@pytest.mark.parametrize(
    "draw",
    [
        va.Mixture([NARROW, va.Inversion(NARROW), stats.norm()], [1, 1, 0]).sample,
        va.Convolution([NARROW, va.Cutpoint([1])]).sample,
        va.OrderStatistic(NARROW, 1, 2).sample,
        va.OrderStatistic(va.Inversion(NARROW), 2, 2).sample,
        va.OrderStatistic(va.Empirical(NARROW.support(), interpolate=True), 2, 2).sample,
        va.Inversion(ppf=NARROW.ppf).sample,
        va.Rejection(NARROW.logpdf, NARROW, 0.0).sample,
        va.Rejection(NARROW.logpdf, stats.uniform(0.1 - 2e-7, 3e-7), 2.0).sample,
        va.RatioOfUniforms(NARROW.logpdf, domain=(0.09999, 0.10001)).sample,
        lambda *args, **more: va.uniform_in(in_narrow, 0.1 - 2e-7, 0.1 + 1e-7, *args, **more),
    ],
)
def test_float32_stays_within_the_bounds(draw):
    exact, single = draw(20_000, rng=1), draw(20_000, rng=1, dtype="float32")
    assert not in_narrow(exact.astype(np.float32).astype(float)).all()
    assert in_narrow(single.astype(float)).all()
    assert (np.abs(single - exact) <= np.spacing(single)).all()


def test_atoms_round_to_the_nearest_float32():
    mixture = va.Mixture([va.Empirical([0.1]), va.Empirical([0.05])], [1, 1])
    assert set(mixture.sample(99, rng=1, dtype="f4")) == set(np.float32([0.05, 0.1]))


@pytest.mark.parametrize(("alpha", "scale"), [(0.005, 1e-300), (0.007, 1e-100)])
def test_exponential_power_is_scaled_before_it_overflows(alpha, scale, rng):
    x = rng.exponential_power(alpha, 0, scale, 10**5)
    assert_fits(np.exp(alpha * (np.log(np.abs(x)) - math.log(scale))), stats.gamma(1 / alpha))
    assert_same(rng.exponential_power([alpha, 2], 1, 0), [1.0, 1.0])


def test_tiny_weights_after_a_large_one_can_be_drawn():
    weights = np.append(1, np.full(10**6, 1e-16))
    word = 2**64 - round(2**64 * 5e-11)
    for picked in (
        va.Cutpoint(weights).ppf(1 - 5e-11),
        va.Cutpoint(log_weights=np.log(weights)).ppf(1 - 5e-11),
        scripted([word]).choice(len(weights), p=weights),
        scripted([word]).categorical(weights),
    ):
        assert picked == pytest.approx(500_000, abs=5)


def test_equal_weights_do_not_drift():
    cdf = va.Cutpoint(np.full(10**6, 0.1))._kernel.cdf()
    assert np.abs(cdf - np.arange(1, 10**6 + 1) / 10**6).max() < 1e-15


@given(st.lists(st.sampled_from([0.0, 1e-17, 1e-16, 0.1, 1.0]), min_size=1, max_size=5).filter(any))
def test_running_sums_are_close_and_skip_zeros(kinds):
    weights = np.repeat(kinds, 300)
    exact = np.cumsum([Fraction(weight) for weight in weights])
    cdf = va.Cutpoint(weights)._kernel.cdf()
    assert np.abs(cdf - (exact / exact[-1]).astype(float)).max() < 6e-14
    assert not np.diff(cdf, prepend=0)[weights == 0].any()


def covariance_used(cov):
    """L L', with L read off the vectors that known normals give."""
    dim = len(cov)
    z = va.default_rng(1).standard_normal((4 * dim, dim))
    x = va.default_rng(1).multivariate_normal(np.zeros(dim), cov, len(z), check_valid="ignore")
    factor = np.linalg.lstsq(z, x, rcond=None)[0]
    return factor.T @ factor


def assert_about_nearest(cov):
    values, vectors = np.linalg.eigh((cov + cov.T) / 2)
    least = np.linalg.norm((vectors * np.maximum(values, 0)) @ vectors.T - cov)
    slack = 1e-6 * np.abs(np.diag(cov)).sum() + 1e-12 * np.linalg.norm(cov)
    error, deviations = covariance_used(cov) - cov, np.sqrt(np.abs(np.diag(cov)))
    if np.linalg.norm(error) > 1.5 * least + slack:
        with contextlib.suppress(ValueError):
            # One that passes for valid keeps its variances instead.
            va.default_rng(1).multivariate_normal(np.zeros(len(cov)), cov, check_valid="raise")
            variances = np.maximum(np.diag(cov), 0)
            changes = np.abs(np.diag(error + cov) - variances)
            assert (changes <= 1e-5 * variances + 2e-13 * np.abs(cov).max()).all()
            return
        # It must be nearly valid, and have about the nearest correlations.
        varying = np.ix_(*[np.diag(cov) > 0] * 2)
        scales = np.outer(deviations, deviations)[varying]
        correlations = cov[varying] / scales
        values, vectors = np.linalg.eigh((correlations + correlations.T) / 2)
        least = (vectors * np.maximum(values, 0)) @ vectors.T - correlations
        assert np.abs(least).max() <= 0.01 + 1e-12
        limit = 1.5 * np.linalg.norm(least) + 1e-6 * len(cov)
        assert np.linalg.norm(error[varying] / scales) <= limit


def correlations_with_gaps(dim):
    rng = np.random.default_rng(9)
    data = rng.normal(size=(250, 3)) @ rng.normal(size=(3, dim)) + rng.normal(0, 0.5, (250, dim))
    data[rng.random(data.shape) < 0.1] = np.nan
    return pd.DataFrame(data).corr().to_numpy()


@pytest.mark.parametrize("dim", [50, 131])
@pytest.mark.parametrize("unit", [1e-150, 1, 1e150])
def test_correlations_from_data_with_gaps(dim, unit):
    cov = correlations_with_gaps(dim) * unit
    assert np.linalg.eigvalsh(cov)[0] < -0.01 * unit
    assert_about_nearest(cov)


def test_a_repair_keeps_variables_on_small_scales():
    scales, angles = np.geomspace(1e-8, 1e8, 8), np.arange(8) ** 2
    cov = (np.cos(np.multiply.outer(angles, angles)) * (1 - np.eye(8)) + np.eye(8)) * np.outer(
        scales, scales
    )
    with mpmath.workdps(80):
        values, vectors = mpmath.eigsy(mpmath.matrix(cov))
        nearest = vectors * mpmath.diag([max(value, 0) for value in values]) * vectors.T
    assert min(values) < 0
    np.testing.assert_allclose(
        np.diag(covariance_used(cov)), [float(nearest[i, i]) for i in range(8)], rtol=1e-6
    )
    np.testing.assert_allclose(covariance_used([[1e-34, 1e-16], [1e-16, 1]])[1], [1e-16, 1])


@given(st.integers(1, 7), st.data())
def test_any_matrix_gives_about_the_nearest_covariance(dim, data):
    entries = st.sampled_from([0.0, 1.0, -1.0, 1e-20]) | st.floats(-9, 9)
    cov = np.reshape(data.draw(st.lists(entries, min_size=dim**2, max_size=dim**2)), (dim, dim))
    assert_about_nearest(cov)
    assert_about_nearest(cov + cov.T)
    assert_about_nearest(cov @ cov.T - 0.01)


def test_an_invalid_covariance_still_warns_or_raises(rng):
    cov = correlations_with_gaps(50)
    with pytest.warns(RuntimeWarning, match="positive-semidefinite"):
        rng.multivariate_normal(np.zeros(50), cov)
    with pytest.raises(ValueError, match="positive-semidefinite"):
        rng.multivariate_normal(np.zeros(50), cov, check_valid="raise")


@pytest.mark.parametrize("offset", [1100, 2500])
def test_a_derivative_of_float32_data_far_from_zero(offset, rng):
    data = DATA[:100] + np.float32(offset)
    sampler = va.ARS(lambda m: -0.5 * ((data - m) ** 2).sum(), lambda m: (data - m).sum())
    assert_fits(sampler.sample(20_000, rng=rng), stats.norm(data.mean(dtype=float), 0.1))


def test_coarse_steps_are_seen_under_a_fine_term(rng):
    def logpdf(x):
        return log_normal(np.float32(x)) - np.float32(1e8) - 1e-4 * x * x

    with pytest.raises(ValueError, match="cannot be resolved"):
        va.RatioOfUniforms(logpdf)
    with pytest.raises(ValueError, match="cannot be resolved"):
        va.Rejection(logpdf, stats.laplace(0, 2), log_bound=4 - 1e8).sample(999, rng=rng)
