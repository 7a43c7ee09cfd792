"""Distributions, samplers and arrays that come from elsewhere, and may not be what they seem."""

import math
import pickle

import numpy as np
import pytest
import references as ref
import variates as va
from checks import SIGMAS, assert_counts, assert_fits, assert_rate, assert_same, state_of
from scipy import special, stats
from scipy.stats import sampling

N = 10**5


@pytest.mark.parametrize("loc", [0.1, -7.3, 1e-9, 1e6 + 0.3])
@pytest.mark.parametrize("dist", [stats.poisson(4), stats.hypergeom(30, 12, 9), stats.geom(0.2)])
def test_a_fractional_loc_loses_no_category(dist, loc):
    shifted = va.Cutpoint.from_distribution(dist.dist(*dist.args, loc=loc))
    u = np.linspace(0, 1, 9999)
    np.testing.assert_allclose(
        shifted.ppf(u) - loc, va.Cutpoint.from_distribution(dist).ppf(u), atol=1e-9
    )


def test_masses_that_do_not_sum_to_one_are_refused():
    class Doubled(stats.rv_discrete):
        def _pmf(self, k):
            return 2 * stats.poisson.pmf(k, 4)

    with pytest.raises(ValueError, match="must sum to 1, but sum to 2"):
        va.Cutpoint.from_distribution(Doubled()())


class CoarseQuantile(stats.rv_continuous):
    def _cdf(self, x):
        return -np.expm1(-x)

    def _ppf(self, u):
        return -np.log(1 - u)


@pytest.mark.parametrize(
    ("dist", "k", "n"),
    [
        (stats.f(5, 5), 10**15, 10**15),
        (stats.f(5, 5), 10**30, 10**30),
        (CoarseQuantile(a=0)(), 1, 10**18),
        (stats.gamma(2), 10**30, 10**30),
    ],
)
def test_an_extreme_does_not_rest_on_a_coarse_quantile(dist, k, n, rng):
    x = va.OrderStatistic(dist, k, n).sample(20_000, rng=rng)
    assert_fits(n * (dist.sf(x) if k > 1 else dist.cdf(x)), stats.expon())


def test_the_extreme_of_a_count(rng):
    k = va.OrderStatistic(stats.poisson(4), 10**20, 10**20).sample(20_000, rng=rng)
    cdf = np.exp(-1e20 * stats.poisson.sf(np.arange(60), 4))
    assert_counts(np.bincount(k.astype(int), minlength=60), np.diff(cdf, prepend=0))


def test_an_extreme_that_nothing_resolves_is_refused():
    with pytest.raises(ValueError, match="neither isf nor sf"):
        va.OrderStatistic(CoarseQuantile(a=0)(), 10**15, 10**15)


@pytest.mark.parametrize(
    ("target", "proposal", "bound", "end"),
    [
        (stats.beta(2, 0.05), stats.beta(1, 0.05), 1.05, 1),
        (stats.beta(2, 0.08), stats.beta(1, 0.05), 2, 1),
        (stats.gamma(0.003), stats.gamma(0.002, scale=2), 2, 0),
    ],
)
def test_proposals_that_round_onto_a_pole(target, proposal, bound, end, rng):
    sampler = va.Rejection(target.logpdf, proposal, log_bound=math.log(bound) + 1e-12)
    x = sampler.sample(5 * N, rng=rng)
    for distance in (1e-2, 2.0**-40):
        assert_rate(
            np.abs(x - end) < distance, target.sf(1 - distance) if end else target.cdf(distance)
        )


WEIGHTS = np.ma.masked_equal([0.5, 0.5, 1e20], 1e20)
CHANCES = np.ma.array([0.25, 0.25, 0.5], mask=[0, 0, 1])
MASKED = {
    "Empirical": lambda rng: va.Empirical(WEIGHTS),
    "Empirical(interpolate)": lambda rng: va.Empirical(WEIGHTS, interpolate=True),
    "Empirical(rows)": lambda rng: va.Empirical([WEIGHTS, WEIGHTS]),
    "Empirical(records)": lambda rng: va.Empirical(np.ma.array([(1, 2)], "i4,i4", mask=[(0, 1)])),
    "Cutpoint": lambda rng: va.Cutpoint(WEIGHTS),
    "Cutpoint(log_weights)": lambda rng: va.Cutpoint(log_weights=WEIGHTS),
    "Cutpoint(values)": lambda rng: va.Cutpoint([1, 1, 1], values=WEIGHTS),
    "Mixture": lambda rng: va.Mixture([stats.norm()] * 3, WEIGHTS),
    "a component": lambda rng: va.Convolution([lambda size, rng: WEIGHTS]).sample(3, rng=rng),
    "categorical": lambda rng: rng.categorical(WEIGHTS),
    "categorical(logits)": lambda rng: rng.categorical(logits=WEIGHTS),
    "lazy categorical": lambda rng: va.dask.Generator(rng).categorical(WEIGHTS, 5),
    "multinomial": lambda rng: rng.multinomial(5, CHANCES),
    "dirichlet": lambda rng: rng.dirichlet(WEIGHTS),
    "colors": lambda rng: rng.multivariate_hypergeometric((4 * CHANCES).astype(int), 1),
    "mean": lambda rng: rng.multivariate_normal(WEIGHTS, np.eye(3)),
    "choice": lambda rng: rng.choice(WEIGHTS),
    "choice(p)": lambda rng: rng.choice(3, p=CHANCES),
    "permutation": lambda rng: rng.permutation(WEIGHTS),
    "permuted": lambda rng: rng.permuted(WEIGHTS),
    "ars": lambda rng: va.ars(lambda x, m: -((x - m) ** 2), args=(WEIGHTS,), rng=rng),
    "fit": lambda rng: va.diagnostics.fit(WEIGHTS, stats.norm()),
    "R": lambda rng: va.classic.R(1).sample(WEIGHTS),
}


@pytest.mark.parametrize("name", MASKED)
def test_nothing_is_read_through_a_mask(name, rng):
    before = state_of(rng)
    with pytest.raises(ValueError, match="must not have masked entries"):
        MASKED[name](rng)
    assert state_of(rng) == before


def test_a_mask_that_hides_nothing_is_harmless():
    assert_same(*(va.Cutpoint(kind([1, 2.0])).sample(9, rng=1) for kind in (np.ma.array, list)))


class Normal:
    def pdf(self, x):
        return np.exp(-x * x / 2)

    def dpdf(self, x):
        return -x * self.pdf(x)


DATA = np.array([-1.0, 0.3, 0.5, 4.0])
KDE = stats.gaussian_kde(DATA, 0.3, weights=[1, 2, 3, 4])


def kde_cdf(x, side=1):
    z = (np.asarray(x)[..., None] - DATA) / math.sqrt(KDE.covariance.item())
    return special.ndtr(side * z) @ KDE.weights


WITH_QUANTILES = {
    "PINV": lambda: sampling.NumericalInversePolynomial(stats.norm()),
    "PINV of a density": lambda: sampling.NumericalInversePolynomial(Normal()),
    "Hermite": lambda: sampling.NumericalInverseHermite(stats.norm()),
    "fast": lambda: sampling.FastGeneratorInversion(stats.norm()),
    "kde": lambda: KDE,
}
COMPONENTS = WITH_QUANTILES | {
    "TDR": lambda: sampling.TransformedDensityRejection(Normal()),
    "SROU": lambda: sampling.SimpleRatioUniforms(Normal(), mode=0, pdf_area=math.sqrt(math.tau)),
    "ratio": lambda: sampling.RatioUniforms(Normal().pdf, umax=1, vmin=-0.86, vmax=0.86),
}


def law_of(name):
    return ref.Continuous(kde_cdf, lambda x: kde_cdf(x, -1)) if name == "kde" else stats.norm()


@pytest.mark.parametrize("name", COMPONENTS)
def test_scipy_s_samplers_as_components(name, rng):
    source = COMPONENTS[name]()
    mixture = va.Mixture([source, va.Convolution([source])], [1, 1])
    assert_fits(mixture.sample(N, rng=rng), law_of(name))
    assert_same(mixture.sample(9, rng=1), mixture.sample(9, rng=1))
    assert mixture.sample(0).shape == (0,)
    chance = va.montecarlo.expectation(lambda x: x < 1, source, N, rng=rng)
    assert abs(chance.estimate - law_of(name).cdf(1)) < SIGMAS * chance.standard_error


@pytest.mark.parametrize("name", WITH_QUANTILES)
def test_scipy_s_samplers_as_distributions(name, rng):
    source, law = WITH_QUANTILES[name](), law_of(name)
    assert_fits(law.cdf(va.OrderStatistic(source, 9, 10).sample(N, rng=rng)), stats.beta(9, 2))
    table, u = va.Inversion(source), np.linspace(0, 1, 1001)
    assert np.abs(law.cdf(table.ppf(u)) - u).max() <= table.u_error <= 2e-10
    x = table.sample(N, rng=rng)
    assert_fits(x, source)
    assert not va.diagnostics.fit(1.03 * x, source).passed
    with pytest.raises(ValueError, match="beyond the quantile's accuracy"):
        va.OrderStatistic(source, 1, 10**12)


def test_scipy_s_discrete_samplers(rng):
    chances = [0.2, 0, 0.3, 0.5]
    guide = sampling.DiscreteGuideTable(chances)
    for sampler in (
        va.Cutpoint.from_distribution(guide),
        va.Convolution([sampling.DiscreteAliasUrn(chances)]),
        va.OrderStatistic(guide, 1, 1),
    ):
        assert_counts(np.bincount(sampler.sample(N, rng=rng).astype(int)), chances)
    assert_fits(rng.choice(4, N, p=chances), guide)


def test_a_kde_as_a_proposal_and_as_a_target(rng):
    assert_fits(va.RatioOfUniforms(KDE).sample(N, rng=rng), law_of("kde"))
    plane = stats.gaussian_kde(rng.normal(size=(2, 5)))
    half = va.Rejection(lambda p: np.where(p[:, 0] > 0, plane.logpdf(p.T), -np.inf), plane, 0.0)
    x = half.sample(N, rng=rng)
    mass = special.ndtr(plane.dataset[0] / math.sqrt(plane.covariance[0, 0])).mean()
    assert (x.shape, half.acceptance_rate) == ((N, 2), pytest.approx(mass, abs=0.01))
    stored = pickle.loads(pickle.dumps(va.Mixture([plane], [1])))
    assert stored.sample(rng=rng).shape == (2,)


@pytest.mark.parametrize("dist", [stats.skellam(3, 4), stats.dlaplace(0.5)])
def test_a_count_whose_tail_has_rounded_away_is_refused(dist):
    with pytest.raises(ValueError, match="neither isf nor sf"):
        va.OrderStatistic(dist, 10**20, 10**20)


@pytest.mark.parametrize("loc", [0.1, 0.5])
def test_a_fractional_loc_in_a_component_and_in_fit(loc, rng):
    dist = stats.poisson(4, loc=loc)
    x = va.Mixture([dist], [1]).sample(N, rng=rng)
    assert_fits(np.rint(x - loc), stats.poisson(4))
    assert_fits(x, dist)
    assert not va.diagnostics.fit(np.floor(x), dist).passed
