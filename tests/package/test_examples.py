"""The programs in examples/ give the answers that theory does."""

import runpy
from pathlib import Path

import numpy as np
from checks import assert_fits, assert_rate
from scipy import integrate, stats

ROOT = Path(__file__).parents[2]


def example(name):
    return runpy.run_path(str(ROOT / "examples" / f"{name}.py"))


def test_pi():
    result = example("pi")["estimate_pi"]()
    assert abs(result.estimate - np.pi) < 5 * result.standard_error < 0.01


def test_rare_event():
    result = example("rare_event")["estimate_tail"]()
    assert (
        abs(result.estimate - stats.gamma(10).sf(50))
        < 5 * result.standard_error
        < 0.02 * result.estimate
    )


def test_queue():
    differences = example("queue_comparison")["differences"]
    common, independent = differences(common=True), differences(common=False)
    # The mean wait in the queue is rho / (mu - lambda).
    assert abs(common.mean() - (0.5 / 1.0 - (1 / 2.2) / 1.2)) < 5 * stats.sem(common)
    assert common.std() < independent.std() / 3


def test_dask_sum():
    mean = example("dask_sum")["total"](10**8) / 1e8
    assert abs(mean - 0.5) < 5 / np.sqrt(12e8)


def test_gibbs_against_quadrature():
    gibbs = example("gibbs_logistic")
    x, y = gibbs["data"]()
    draws = gibbs["posterior"](x, y, chains=2000)
    grid = np.stack(np.meshgrid(*[np.linspace(-6, 8, 281)] * 2), axis=-1).reshape(-1, 2)
    log = -np.logaddexp(0, (1 - 2 * y) * (grid @ x.T)).sum(axis=1) - (grid**2).sum(axis=1) / (
        2 * gibbs["PRIOR_SD"] ** 2
    )
    for moment in (lambda b: b, np.square, lambda b: b.prod(axis=1)):
        exact = np.average(moment(grid), axis=0, weights=np.exp(log - log.max()))
        assert (np.abs(moment(draws).mean(axis=0) - exact) < 5 * stats.sem(moment(draws))).all()


def test_sobol():
    sobol = example("sobol")
    plain, even = sobol["estimates"]()
    exact = integrate.quad(lambda x: 1 - stats.gamma.cdf(x, sobol["SHAPES"]).prod(), 0, np.inf)[0]
    assert abs(np.mean(even) - exact) < 6 * stats.sem(even)
    assert np.std(even) < np.std(plain) / 4


def test_copula():
    counts, sizes = example("copula")["claims"](200_000)
    assert_fits(counts, stats.poisson(12))
    assert_fits(sizes, stats.gamma(2.5, 0, 400))
    corner = stats.norm.ppf([stats.poisson.cdf(12, 12), stats.gamma.cdf(2, 2.5)])
    chance = stats.multivariate_normal(cov=[[1, 0.6], [0.6, 1]]).cdf(corner)
    assert_rate((counts <= 12) & (sizes <= 800), chance)
