"""Every law against SciPy or mpmath, tails included; and proof that the test has teeth."""

import numpy as np
import pytest
import variates as va
from checks import ALPHA, MAIN_ENGINES, assert_fits, assert_independent_uniforms, assert_rate
from scipy import stats
from table import SCALARS, ids
from table.continuous import NORMAL_METHODS

N = 2 * 10**6


@pytest.mark.parametrize("case", SCALARS, ids=ids)
def test_fits(case, rng):
    assert_fits(case.draw(rng, N), case.dist())


@pytest.mark.parametrize("engine", [*MAIN_ENGINES[1:], np.random.Philox])
def test_fits_on_every_engine(engine, rng):
    rng = va.Generator(engine(rng.integers(2**62)))
    assert_fits(rng.random(N), stats.uniform())
    assert_fits(rng.gamma(2.5, size=N), stats.gamma(2.5))
    for method in NORMAL_METHODS:
        assert_fits(rng.normal(size=N // 2, method=method), stats.norm())


@pytest.mark.parametrize("method", NORMAL_METHODS)
def test_neighbouring_normals_are_independent(method, rng):
    assert_independent_uniforms(*stats.norm.cdf(rng.normal(size=(N // 2, 2), method=method)).T)


@pytest.mark.parametrize(
    ("draw", "dist"),
    [
        (lambda rng: rng.normal(0, 1.01, N), stats.norm()),
        (lambda rng: rng.normal(0.007, 1, N), stats.norm()),
        (lambda rng: rng.truncated_normal(-4, 4, size=N), stats.norm()),
        (lambda rng: np.append(rng.normal(size=N), [7, 7.5]), stats.norm()),
        (lambda rng: rng.standard_t(150, N), stats.norm()),
        (lambda rng: rng.gamma(2.515, size=N), stats.gamma(2.5)),
        (lambda rng: rng.poisson(4.015, N), stats.poisson(4)),
        (lambda rng: rng.normal(1000, 1000**0.5, N).round(), stats.poisson(1000)),
        (lambda rng: np.append(rng.poisson(4, N), 2.5), stats.poisson(4)),
        (lambda rng: np.append(rng.random(N), np.nan), stats.uniform()),
    ],
)
def test_a_slightly_wrong_law_is_caught(draw, dist, rng):
    assert not va.diagnostics.fit(draw(rng), dist, alpha=ALPHA).passed


def test_a_reference_whose_cdf_is_a_long_sum(rng):
    assert_fits(rng.zipf(2, 10**4), stats.zipf(2))


@pytest.mark.parametrize(
    "dist", [stats.gamma(0.5), stats.poisson(3)], ids=["continuous", "discrete"]
)
def test_false_alarms_stay_within_alpha(dist, rng):
    numpy = np.random.default_rng(rng.integers(2**62))
    alarms = [
        not va.diagnostics.fit(dist.rvs(5000, random_state=numpy), dist, alpha=0.2).passed
        for _ in range(200)
    ]
    assert stats.binomtest(sum(alarms), len(alarms), 0.2, alternative="greater").pvalue > ALPHA
    assert any(alarms)


@pytest.mark.parametrize(
    "draw",
    [
        lambda rng: rng.integers(2**63, size=N),
        lambda rng: rng.integers(2**64, size=N, dtype=np.uint64),
        lambda rng: rng.poisson(9e18, N),
        lambda rng: rng.binomial(2**63 - 1, 0.3, N),
        lambda rng: rng.binomial(2**63 - 1, 0.7, N),
        lambda rng: rng.geometric(2e-18, N),
        lambda rng: (k := rng.zipf(1 + 1e-9, N))[k > 2**55],
    ],
)
def test_huge_counts_have_even_low_bits(draw, rng):
    assert_fits(draw(rng) % 256, stats.randint(0, 256))


def test_the_stages_of_a_compound_law_never_tie(rng):
    assert not (rng.beta(1, 1, N) == 0.5).any()
    assert not (rng.f(2, 2, N) == 1).any()
    assert not (rng.dirichlet([1, 1], N) == 0.5).any()


def test_uniforms_use_all_53_bits(rng):
    assert_rate(np.ldexp(rng.random(N), 53) % 2 == 1, 0.5)


@pytest.mark.parametrize(
    ("dist", "dtype"),
    [
        (stats.uniform(100, 1), np.float32),
        (stats.norm(1e5, 1), np.float32),
        (stats.norm(3, 1), np.float16),
        (stats.norm(1e13, 1), np.float64),
    ],
)
def test_a_coarse_dtype_excuses_its_rounding_and_no_more(dist, dtype, rng):
    x, centre = dist.rvs(10**6, random_state=rng), dist.median()
    assert_fits(x.astype(dtype), dist)
    for wrong in (np.full(len(x), centre), centre + 0.9 * (x - centre)):
        assert not va.diagnostics.fit(wrong.astype(dtype), dist).passed


def test_a_sample_that_could_not_fail_is_refused():
    with pytest.raises(ValueError, match="float32 is too coarse"):
        va.diagnostics.fit(np.full(999, 100, np.float32), stats.norm(100, 1e-7))
