"""Adaptive rejection sampling."""

import math

import numpy as np
import pytest
import references as ref
import variates as va
from checks import assert_fits, assert_independent_uniforms, assert_mean, assert_same
from hypothesis import given
from hypothesis import strategies as st
from scipy import special, stats

INF = np.inf


def normal(mean=0.0, sd=1.0, offset=0.0):
    return (
        lambda x: offset - ((x - mean) / sd) ** 2 / 2,
        lambda x: (mean - x) / sd**2,
        (-INF, INF),
        stats.norm(mean, sd),
    )


# logpdf, dlogpdf, domain, the law.
DENSITIES = {
    "normal": normal(),
    "far mode": normal(mean=1e6),
    "tiny scale": normal(3, 1e-6),
    "tiny scale far away": normal(-1e6, 1e-3),
    "huge scale": normal(sd=1e6),
    "offset": normal(offset=1e5),
    "offset and huge scale": normal(sd=1e6, offset=-1e5),
    "gamma": (lambda x: 2 * np.log(x) - x, lambda x: 2 / x - 1, (0, INF), stats.gamma(3)),
    "tiny gamma": (
        lambda x: 0.1 * np.log(x) - 1e6 * x,
        lambda x: 0.1 / x - 1e6,
        (0, INF),
        stats.gamma(1.1, scale=1e-6),
    ),
    "beta": (
        lambda x: np.log(x) + 4 * np.log1p(-x),
        lambda x: 1 / x - 4 / (1 - x),
        (0, 1),
        stats.beta(2, 5),
    ),
    "exponential": (lambda x: -x, lambda x: -1.0, (0, INF), stats.expon()),
    "rising exponential": (
        lambda x: 3 * x,
        lambda x: 3.0,
        (-INF, 2),
        stats.weibull_max(1, 2, 1 / 3),
    ),
    "slope 1e-8": (lambda x: -1e-8 * x, lambda x: -1e-8, (0, INF), stats.expon(scale=1e8)),
    "slope 1e-8 on (0, 1)": (lambda x: 1e-8 * x, lambda x: 1e-8, (0, 1), stats.uniform()),
    "uniform": (lambda x: 0.0, lambda x: 0.0, (0, 1), stats.uniform()),
    "laplace": (
        lambda x: -np.abs(x - 0.3),
        lambda x: -np.sign(x - 0.3),
        (-INF, INF),
        stats.laplace(0.3),
    ),
    "gumbel": (lambda x: -x - np.exp(-x), lambda x: np.exp(-x) - 1, (-INF, INF), stats.gumbel_r()),
    "normal tail": (*normal()[:2], (30, INF), stats.truncnorm(30, INF)),
    "hidden edge": (
        lambda x: np.where(x > 5, -1e4 * x, -INF),
        lambda x: -1e4,
        (-INF, INF),
        stats.expon(5, 1e-4),
    ),
    "hidden box": (
        lambda x: np.where((x > 40) & (x < 41), 0, -INF),
        lambda x: 0.0,
        (-INF, INF),
        stats.uniform(40, 1),
    ),
    "vast domain": (*normal(7)[:2], (-1e100, 1e100), stats.norm(7)),
}
every_density = pytest.mark.parametrize("name", DENSITIES)
both_hulls = pytest.mark.parametrize("tangents", [True, False], ids=["tangents", "secants"])


@every_density
@both_hulls
@pytest.mark.long(keep_one_in=5)
def test_bulk(name, tangents, rng):
    logpdf, dlogpdf, domain, dist = DENSITIES[name]
    sampler = va.ARS(logpdf, dlogpdf if tangents else None, domain=domain)
    loose = sampler.frozen()
    assert_fits(sampler.sample(10**6, rng=rng), dist)
    assert_fits(loose.sample(3 * 10**5, rng=rng), dist)
    x = dist.ppf(np.linspace(1e-6, 1 - 1e-6, 1001))
    assert (sampler.lower(x) <= logpdf(x) + 1e-9).all()
    assert (sampler.upper(x) >= logpdf(x) - 1e-9).all()
    assert len(sampler.nodes) <= 256
    assert sampler.acceptance_rate > 0.99


@every_density
@both_hulls
@pytest.mark.long(keep_one_in=5)
def test_a_new_hull_for_every_draw(name, tangents, rng):
    logpdf, dlogpdf, domain, dist = DENSITIES[name]
    slope = (lambda x, _: dlogpdf(x)) if tangents else None
    count = 500 if "box" in name else 10_000
    assert_fits(
        va.ars(lambda x, _: logpdf(x), slope, args=(np.zeros(count),), domain=domain, rng=rng), dist
    )


@both_hulls
@pytest.mark.long
def test_a_new_sampler_for_every_draw(tangents, rng):
    logpdf, dlogpdf, _, dist = normal(0.4, 1.3)
    assert_fits(
        [va.ARS(logpdf, dlogpdf if tangents else None).sample(rng=rng) for _ in range(20_000)], dist
    )


@pytest.mark.long
def test_early_draws_are_independent(rng):
    pairs = np.array(
        [va.ARS(normal()[0], points=[-3, 0.1, 4]).sample(2, rng=rng) for _ in range(10_000)]
    )
    assert_independent_uniforms(*stats.norm.cdf(pairs).T)


@pytest.mark.parametrize(("n", "k", "mean"), [(50, 10, 3.461168), (600, 100, 7.818808)])
def test_stays_in_log_space(n, k, mean, rng):
    sampler = va.ARS(
        lambda v: n * v - (n - k / 2) * np.log(np.exp(v) + 0.5) - 2 * np.sqrt(0.5 + np.exp(v))
    )
    assert_mean(sampler.sample(2 * 10**6, rng=rng), mean)


@pytest.mark.parametrize(
    ("logpmf", "domain", "dist"),
    [
        (lambda k: k * np.log(4) - special.gammaln(k + 1), (0, INF), stats.poisson(4)),
        (lambda k: k * np.log(1e6) - special.gammaln(k + 1), (0, INF), stats.poisson(1e6)),
        (stats.binom(20, 0.9).logpmf, (-INF, INF), stats.binom(20, 0.9)),
        (lambda k: k * np.log(0.99), (1, INF), stats.geom(0.01)),
        (lambda k: 0.0, (-3, 7), stats.randint(-3, 8)),
        (lambda k: [0.0, 1.0][k], (0, 1), stats.bernoulli(special.expit(1))),
        (lambda k: -0.8 * abs(k), (-INF, INF), stats.dlaplace(0.8)),
        (lambda k: 0.0, (5, 5), ref.tabulated([1], 5)),
    ],
)
def test_discrete(logpmf, domain, dist, rng):
    sampler = va.ARS(logpmf, domain=domain, discrete=True)
    loose = sampler.frozen()
    k = sampler.sample(10**6, rng=rng)
    assert k.dtype == np.int64
    assert_fits(k, dist)
    assert_fits(loose.sample(10**5, rng=rng), dist)


def test_two_tangents_are_the_classic_envelope(rng):
    sampler = va.ARS(*normal()[:2], points=[-1, 1], max_nodes=2)
    assert_fits(sampler.sample(10**6, rng=rng), stats.norm())
    assert sampler.nodes.tolist() == [-1, 1]
    assert sampler.acceptance_rate == pytest.approx(math.sqrt(math.pi / 2 / math.e), abs=2e-3)


def test_a_small_max_nodes_is_kept_to(rng):
    logpdf, _, _, dist = normal(1e4, 0.01)
    sampler = va.ARS(logpdf, max_nodes=4)
    assert_fits(sampler.sample(10**5, rng=rng), dist)
    assert len(sampler.nodes) == 4


def test_the_density_is_seldom_called(rng):
    sizes = []

    def logpdf(x, mean=0.0, sd=1.0):
        sizes.append(len(x))
        return -(((x - mean) / sd) ** 2) / 2

    sampler = va.ARS(logpdf)
    sampler.sample(10**7, rng=rng)
    assert sampler.evaluations == sum(sizes) < 10**5
    assert len(sizes) < 100
    sizes.clear()
    mean, sd = rng.normal(0, 30, (250, 1)), rng.lognormal(0, 2, 400)
    assert_fits((va.ars(logpdf, args=(mean, sd), rng=rng) - mean) / sd, stats.norm())
    assert len(sizes) < 100


def test_each_density_may_have_its_own_domain(rng):
    low = rng.normal(size=20_000)
    assert_fits(
        va.ars(lambda x, rate: -rate * x, args=(2.0,), domain=(low, INF), rng=rng) - low,
        stats.expon(scale=0.5),
    )
    assert isinstance(va.ars(lambda x: -x * x, args=(), rng=rng), float)


def test_threads_do_not_change_how_a_hull_adapts():
    one, three = (
        va.ARS(normal()[0]).sample(3 * 10**6, rng=va.default_rng(1, threads=threads))
        for threads in (1, 3)
    )
    assert_same(one, three)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"logpdf": stats.t(3).logpdf}, r"not log-concave: at x = .*Inversion"),
        ({"logpdf": lambda x: np.logaddexp(-((x - 2) ** 2), -((x + 2) ** 2))}, "not log-concave"),
        ({"logpdf": lambda x: np.where(np.abs(x - 0.5) < 0.2, -INF, -x * x)}, "not log-concave"),
        ({"logpdf": lambda x: -0.5 * np.log(x) - x, "domain": (0, INF)}, "not log-concave"),
        ({"logpdf": normal()[0], "dlogpdf": lambda x: x}, "dlogpdf disagrees"),
        ({"logpdf": normal()[0], "dlogpdf": lambda x: -1.05 * x}, "dlogpdf disagrees"),
        ({"logpdf": lambda x: x}, "improper.*towards inf"),
        ({"logpdf": lambda x: 0.0, "domain": (-INF, 0)}, "improper.*towards -inf"),
        ({"logpdf": lambda k: 0.0, "discrete": True}, "improper"),
        ({"logpdf": lambda x: np.log(x) - x}, "logpdf returned nan at x = -1"),
        ({"logpdf": normal()[0], "dlogpdf": lambda x: x * np.nan}, "dlogpdf returned nan"),
        ({"logpdf": lambda x: x * 0 + INF}, "logpdf returned inf"),
        ({"logpdf": lambda x: x * 0 - INF}, "-inf at every point tried"),
        ({"logpdf": normal(1, 1e-30)[0]}, "cannot be resolved"),
        ({"logpdf": normal()[0], "domain": (1, 0)}, "domain must be"),
        (
            {"logpdf": normal()[0], "domain": (0, 1), "points": [2]},
            r"points\[0\] must be a number in the domain",
        ),
        ({"logpdf": lambda k: -1e-17 * abs(k), "discrete": True}, r"2\*\*53|improper|resolved"),
    ],
)
def test_a_bad_density_says_where(arguments, message, rng):
    with pytest.raises(ValueError, match=message):
        va.ARS(**arguments).sample(10**5, rng=rng)


def test_a_hopeless_hull_is_given_up(rng):
    sampler = va.ARS(*normal()[:2], points=[-1, 1]).frozen()
    sampler.__setstate__(
        sampler.__getstate__()
        | {"hull": ((-INF, INF), False, [(-9.0, -40.5, 9.0), (9.0, -40.5, -9.0)], 0, (0, 0, 0))}
    )
    with pytest.raises(RuntimeError, match="acceptance rate is too low"):
        sampler.sample(1000, rng=rng)


def test_a_bad_density_among_many_is_named(rng):
    sign = -np.ones((3, 4))
    sign[2, 1] = 1
    with pytest.raises(ValueError, match=r"density\[2, 1\]: the density is not log-concave"):
        va.ars(lambda x, sign: sign * x * x, args=(sign,), rng=rng)


@given(st.floats(-1e9, 1e9), st.floats(-6, 9), st.floats(1, 8), st.booleans())
def test_any_location_scale_and_shape_is_found(mode, log_scale, power, bounded):
    scale = max(10**log_scale, 1e-9 * abs(mode))
    sampler = va.ARS(
        lambda x: -(np.abs((x - mode) / scale) ** power), domain=(mode if bounded else -INF, INF)
    )
    distance = np.abs(sampler.sample(2000, rng=1) - mode) / scale
    assert_fits(distance**power, stats.gamma(1 / power))
