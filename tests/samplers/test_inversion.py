"""Inversion, with its error measured against exact distribution functions."""

import math

import numpy as np
import pytest
import variates as va
from checks import assert_fits
from references import integrated
from scipy import special, stats

INF = np.inf
TAIL = np.geomspace(1e-15, 1e-2, 3000)
U = np.sort(np.concatenate([np.linspace(0, 1, 200_001), TAIL, 1 - TAIL]))

DISTS = [
    *(
        stats.norm(),
        stats.norm(1e6, 1e3),
        stats.norm(0, 1e-9),
        stats.cauchy(),
        stats.t(0.5),
        stats.laplace(0.3),
    ),
    *(
        stats.gamma(0.1),
        stats.gamma(50),
        stats.beta(2, 5),
        stats.lognorm(3),
        stats.triang(0.3),
        stats.uniform(2, 3),
    ),
]


def name(dist):
    return f"{dist.dist.name}{dist.args}"


def assert_inverts(sampler, cdf, u_error=1e-10):
    x = sampler.ppf(U)
    assert np.abs(cdf(x) - U).max() <= u_error
    assert np.isfinite(x).all()
    assert (np.diff(x) >= 0).all()


@pytest.mark.parametrize("dist", DISTS, ids=name)
@pytest.mark.parametrize("source", ["dist", "cdf", "pdf"])
@pytest.mark.long(keep_one_in=5)
def test_the_error_is_within_u_error(dist, source, rng):
    given = {"dist": dist, "cdf": dist.cdf, "pdf": lambda x: 37 * dist.pdf(x)}[source]
    sampler = va.Inversion(**{source: given}, domain=dist.support())
    assert_inverts(sampler, dist.cdf)
    assert_fits(sampler.sample(500_000, rng=rng), dist)


@pytest.mark.parametrize("u_error", [1e-3, 1e-7, 1e-13])
def test_other_accuracies(u_error):
    assert_inverts(va.Inversion(stats.norm(), u_error=u_error), special.ndtr, u_error)
    assert_inverts(
        va.Inversion(pdf=lambda x: np.exp(-x * x / 2), u_error=u_error), special.ndtr, u_error
    )


def test_awkward_densities():
    def two_modes(function):
        return lambda x: 0.3 * function(x, -50, 0.5) + 0.7 * function(x, 200, 3)

    assert_inverts(va.Inversion(pdf=two_modes(stats.norm.pdf)), two_modes(stats.norm.cdf))
    steps = stats.rv_histogram(([1, 0, 3, 2], [0.1, 0.7, 1.3, 2.9, 3.0]), density=True)
    assert_inverts(va.Inversion(pdf=steps.pdf), steps.cdf)
    assert_inverts(va.Inversion(pdf=lambda x: math.exp(-x) if x > 0 else 0.0), stats.expon.cdf)
    assert_inverts(
        va.Inversion(pdf=lambda x: 1e-300 * x * x * np.exp(-x), domain=(0, INF)), stats.gamma(3).cdf
    )
    assert_inverts(va.Inversion(pdf=lambda x: x**-0.5, domain=(0, 1)), np.sqrt)
    # This one raises OverflowError far out.
    steep = va.Inversion(pdf=lambda x: math.exp(-math.cosh(x)))
    assert_inverts(steep, integrated(lambda x: -np.cosh(x), -5, 5).cdf, 1e-8)


def test_a_pole_away_from_zero_is_resolved_as_far_as_doubles_go(rng):
    assert_fits(va.Inversion(stats.arcsine()).sample(10**6, rng=rng), stats.arcsine())


@pytest.mark.parametrize("domain", [(-1, 2), (8, INF), (-INF, -40), (50, 50.1)])
def test_the_domain_truncates(domain):
    assert_inverts(va.Inversion(stats.norm(), domain=domain), stats.truncnorm(*domain).cdf)


@pytest.mark.parametrize(
    "source", [{"ppf": special.ndtri}, {"cdf": special.ndtr}, {"pdf": stats.norm.pdf}], ids=list
)
def test_the_domain_truncates_any_source(source):
    x = va.Inversion(**source, domain=(-1, 2)).ppf(U)
    assert np.abs(stats.truncnorm(-1, 2).cdf(x) - U).max() <= 1e-10
    assert -1 <= x.min() < x.max() <= 2


def test_a_quantile_function_is_used_as_it_is(rng):
    sampler = va.Inversion(ppf=special.ndtri)
    assert (sampler.ppf(U) == special.ndtri(U)).all()
    assert_fits(sampler.sample(10**6, rng=rng), stats.norm())


@pytest.mark.parametrize("dist", [stats.norm(), stats.expon(), stats.cauchy()], ids=name)
def test_ppf_is_monotone_from_one_double_to_the_next(dist, rng):
    sampler = va.Inversion(dist)
    starts = np.concatenate([rng.random(2000) ** 9, rng.random(2000), sampler._table[0][1:-1]])
    u = (starts.view(np.int64)[:, None] + np.arange(-100, 100)).view(np.float64)
    assert (np.diff(sampler.ppf(np.minimum(u, 1)), axis=1) >= 0).all()


@pytest.mark.skipif(not hasattr(stats, "Binomial"), reason="SciPy's newer distributions")
def test_newer_scipy_distributions(rng):
    assert_inverts(va.Inversion(stats.Normal(mu=1, sigma=2)), stats.norm(1, 2).cdf)
    assert_fits(
        va.Cutpoint.from_distribution(stats.Binomial(n=9, p=0.3)).sample(10**5, rng=rng),
        stats.Binomial(n=9, p=0.3),
    )
    assert_fits(
        va.Convolution([stats.Normal(), stats.Normal()]).sample(10**5, rng=rng),
        stats.Normal(sigma=2**0.5),
    )


@pytest.mark.parametrize(
    ("arguments", "error", "message"),
    [
        ({}, TypeError, "either dist"),
        ({"dist": np.exp}, TypeError, "give a function as"),
        ({"dist": stats.poisson(3)}, TypeError, "Cutpoint.from_distribution"),
        ({"dist": stats.norm(0, -1)}, ValueError, "valid parameters"),
        ({"dist": stats.expon(), "domain": (-2, -1)}, ValueError, "outside the support"),
        ({"dist": stats.norm(), "u_error": 1e-20}, ValueError, "u_error must be"),
        ({"pdf": lambda x: 1 / (1 + abs(x))}, ValueError, "improper"),
        ({"pdf": lambda x: 1.0}, ValueError, "improper"),
        ({"pdf": lambda x: 1 / x, "domain": (0, 1)}, ValueError, "improper"),
        ({"pdf": np.sin, "domain": (0, 5)}, ValueError, "pdf returned -"),
        ({"pdf": np.sqrt}, ValueError, "pdf returned nan at x = "),
        ({"pdf": lambda x: 0 * x}, ValueError, "0 at every point tried"),
        ({"cdf": lambda x: 0.9 * special.ndtr(x)}, ValueError, "does not come within u_error of 1"),
        ({"cdf": lambda x: x + np.sin(20 * x) / 10, "domain": (0, 1)}, ValueError, "must rise"),
        ({"cdf": special.ndtr, "domain": (9, INF)}, ValueError, "too little to resolve"),
        ({"ppf": special.ndtri, "domain": (7, INF)}, ValueError, "too few to resolve"),
        ({"ppf": np.negative}, ValueError, "must not decrease"),
    ],
)
def test_bad_input(arguments, error, message):
    with pytest.raises(error, match=message):
        va.Inversion(**arguments)
