"""Quantile functions that broadcast like ufuncs, use every core, and give the same bits anywhere.

Each takes `u`, then the parameters of the `Generator` method with its name, and these:

u : array_like
    The mass below the quantile, from 0 to 1. Either end gives that end of the support, or int64's
    largest for counts that have none.
upper : bool
    Whether `u` is the mass above instead, which keeps its precision in the upper tail.
out : ndarray, optional
    An array to fill and return, as for `Generator`.
threads : int, optional
    As for `Generator`.

A real result is within 1e-12 of the truth, relatively, or is the exact answer for a `u` that is as
close to the given one. That holds for `u` down to 1e-300 and shapes from 2.2e-308 to 1e9. Adding
`loc` can cancel digits, and the error is then relative to `loc`. An integer result is the least
whose cdf reaches `u`, except within 1e-12 of a step.

An infinite parameter gives the limit, or NaN if there is none. A mean that is too large to sample
raises `ValueError` only if the quantile does not fit in int64.

Examples
--------
>>> va.quantile.gamma([[0.1], [0.9]], shape=[1, 10]).round(2).tolist()
[[0.11, 6.22], [2.3, 14.21]]
"""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from variates._core import LAWS, quantiles
from variates._support.arguments import unmasked
from variates._support.threads import thread_limits
from variates._support.types import Out

__all__ = [
    "beta",
    "binomial",
    "cauchy",
    "chisquare",
    "exponential",
    "f",
    "gamma",
    "generalized_extreme_value",
    "generalized_pareto",
    "geometric",
    "gumbel",
    "laplace",
    "logistic",
    "lognormal",
    "negative_binomial",
    "normal",
    "pareto",
    "poisson",
    "power",
    "rayleigh",
    "standard_t",
    "triangular",
    "truncated_normal",
    "uniform",
    "weibull",
]


def _of(
    name: str, u: ArrayLike, upper: bool, out: Out, threads: int | None, *parameters: ArrayLike
) -> Any:
    if not isinstance(upper, bool | np.bool_):
        raise TypeError(f"upper must be True or False, got {upper!r}")
    unmasked("u", u)
    return quantiles(LAWS[name], bool(upper), out, *thread_limits(threads), *parameters, u)


def uniform(
    u: ArrayLike,
    low: ArrayLike = 0.0,
    high: ArrayLike = 1.0,
    *,
    upper: bool = False,
    out: Out = None,
    threads: int | None = None,
) -> Any:
    """Return quantiles of the uniform law on [low, high].

    See `variates.quantile` and `Generator.uniform`.

    Examples
    --------
    >>> round(va.quantile.uniform(0.25, 2, 4), 6)
    2.5
    """
    return _of("uniform", u, upper, out, threads, low, high)


def normal(
    u: ArrayLike,
    loc: ArrayLike = 0.0,
    scale: ArrayLike = 1.0,
    *,
    upper: bool = False,
    out: Out = None,
    threads: int | None = None,
) -> Any:
    """Return quantiles of a normal law.

    See `variates.quantile` and `Generator.normal`.

    Examples
    --------
    >>> round(va.quantile.normal(0.975), 6)
    1.959964
    """
    return _of("normal", u, upper, out, threads, loc, scale)


def lognormal(
    u: ArrayLike,
    mean: ArrayLike = 0.0,
    sigma: ArrayLike = 1.0,
    *,
    upper: bool = False,
    out: Out = None,
    threads: int | None = None,
) -> Any:
    """Return quantiles of a log-normal law.

    See `variates.quantile` and `Generator.lognormal`.

    Examples
    --------
    >>> round(va.quantile.lognormal(0.975), 6)
    7.099071
    """
    return _of("lognormal", u, upper, out, threads, mean, sigma)


def truncated_normal(
    u: ArrayLike,
    low: ArrayLike,
    high: ArrayLike,
    loc: ArrayLike = 0.0,
    scale: ArrayLike = 1.0,
    *,
    upper: bool = False,
    out: Out = None,
    threads: int | None = None,
) -> Any:
    """Return quantiles of a normal law conditioned on [low, high].

    See `variates.quantile` and `Generator.truncated_normal`.

    Examples
    --------
    >>> round(va.quantile.truncated_normal(0.5, 40, np.inf), 6)
    40.017314
    """
    return _of("truncated_normal", u, upper, out, threads, low, high, loc, scale)


def exponential(
    u: ArrayLike,
    scale: ArrayLike = 1.0,
    *,
    upper: bool = False,
    out: Out = None,
    threads: int | None = None,
) -> Any:
    """Return quantiles of an exponential law.

    See `variates.quantile` and `Generator.exponential`.

    Examples
    --------
    >>> round(va.quantile.exponential(1e-300, upper=True), 6)
    690.775528
    """
    return _of("exponential", u, upper, out, threads, scale)


def gamma(
    u: ArrayLike,
    shape: ArrayLike,
    scale: ArrayLike = 1.0,
    *,
    upper: bool = False,
    out: Out = None,
    threads: int | None = None,
) -> Any:
    """Return quantiles of a gamma law.

    See `variates.quantile` and `Generator.gamma`.

    Examples
    --------
    >>> round(va.quantile.gamma(0.5, 2.5), 6)
    2.17573
    """
    return _of("gamma", u, upper, out, threads, shape, scale)


def chisquare(
    u: ArrayLike, df: ArrayLike, *, upper: bool = False, out: Out = None, threads: int | None = None
) -> Any:
    """Return quantiles of a chi-square law.

    See `variates.quantile` and `Generator.chisquare`.

    Examples
    --------
    >>> round(va.quantile.chisquare(0.05, 1, upper=True), 6)
    3.841459
    """
    return _of("chisquare", u, upper, out, threads, df)


def beta(
    u: ArrayLike,
    a: ArrayLike,
    b: ArrayLike,
    *,
    upper: bool = False,
    out: Out = None,
    threads: int | None = None,
) -> Any:
    """Return quantiles of a beta law.

    See `variates.quantile` and `Generator.beta`.

    Examples
    --------
    >>> round(va.quantile.beta(0.5, 2, 3), 6)
    0.385728
    """
    return _of("beta", u, upper, out, threads, a, b)


def standard_t(
    u: ArrayLike, df: ArrayLike, *, upper: bool = False, out: Out = None, threads: int | None = None
) -> Any:
    """Return quantiles of Student's t law.

    An infinite `df` gives the normal quantile. See `variates.quantile` and `Generator.standard_t`.

    Examples
    --------
    >>> round(va.quantile.standard_t(0.975, 10), 6)
    2.228139
    """
    return _of("standard_t", u, upper, out, threads, df)


def f(
    u: ArrayLike,
    dfnum: ArrayLike,
    dfden: ArrayLike,
    *,
    upper: bool = False,
    out: Out = None,
    threads: int | None = None,
) -> Any:
    """Return quantiles of an F law.

    `dfnum` and `dfden` may be infinite. See `variates.quantile` and `Generator.f`.

    Examples
    --------
    >>> round(va.quantile.f(0.95, 5, 10), 6)
    3.325835
    """
    return _of("f", u, upper, out, threads, dfnum, dfden)


def weibull(
    u: ArrayLike, a: ArrayLike, *, upper: bool = False, out: Out = None, threads: int | None = None
) -> Any:
    """Return quantiles of the Weibull law with scale 1.

    See `variates.quantile` and `Generator.weibull`.

    Examples
    --------
    >>> round(va.quantile.weibull(0.5, 2), 6)
    0.832555
    """
    return _of("weibull", u, upper, out, threads, a)


def gumbel(
    u: ArrayLike,
    loc: ArrayLike = 0.0,
    scale: ArrayLike = 1.0,
    *,
    upper: bool = False,
    out: Out = None,
    threads: int | None = None,
) -> Any:
    """Return quantiles of the Gumbel law of maxima.

    See `variates.quantile` and `Generator.gumbel`.

    Examples
    --------
    >>> round(va.quantile.gumbel(0.01, upper=True), 6)
    4.600149
    """
    return _of("gumbel", u, upper, out, threads, loc, scale)


def generalized_extreme_value(
    u: ArrayLike,
    xi: ArrayLike,
    loc: ArrayLike = 0.0,
    scale: ArrayLike = 1.0,
    *,
    upper: bool = False,
    out: Out = None,
    threads: int | None = None,
) -> Any:
    """Return quantiles of a generalised extreme value law.

    See `variates.quantile` and `Generator.generalized_extreme_value`.

    Examples
    --------
    >>> round(va.quantile.generalized_extreme_value(0.99, 0.1), 6)
    5.840976
    """
    return _of("generalized_extreme_value", u, upper, out, threads, xi, loc, scale)


def generalized_pareto(
    u: ArrayLike,
    xi: ArrayLike,
    loc: ArrayLike = 0.0,
    scale: ArrayLike = 1.0,
    *,
    upper: bool = False,
    out: Out = None,
    threads: int | None = None,
) -> Any:
    """Return quantiles of a generalised Pareto law.

    See `variates.quantile` and `Generator.generalized_pareto`.

    Examples
    --------
    >>> round(va.quantile.generalized_pareto(0.75, 0.5), 6)
    2.0
    """
    return _of("generalized_pareto", u, upper, out, threads, xi, loc, scale)


def logistic(
    u: ArrayLike,
    loc: ArrayLike = 0.0,
    scale: ArrayLike = 1.0,
    *,
    upper: bool = False,
    out: Out = None,
    threads: int | None = None,
) -> Any:
    """Return quantiles of a logistic law.

    See `variates.quantile` and `Generator.logistic`.

    Examples
    --------
    >>> round(va.quantile.logistic(0.75), 6)
    1.098612
    """
    return _of("logistic", u, upper, out, threads, loc, scale)


def laplace(
    u: ArrayLike,
    loc: ArrayLike = 0.0,
    scale: ArrayLike = 1.0,
    *,
    upper: bool = False,
    out: Out = None,
    threads: int | None = None,
) -> Any:
    """Return quantiles of a Laplace law.

    See `variates.quantile` and `Generator.laplace`.

    Examples
    --------
    >>> round(va.quantile.laplace(0.75), 6)
    0.693147
    """
    return _of("laplace", u, upper, out, threads, loc, scale)


def cauchy(
    u: ArrayLike,
    loc: ArrayLike = 0.0,
    scale: ArrayLike = 1.0,
    *,
    upper: bool = False,
    out: Out = None,
    threads: int | None = None,
) -> Any:
    """Return quantiles of a Cauchy law.

    See `variates.quantile` and `Generator.cauchy`.

    Examples
    --------
    >>> round(va.quantile.cauchy(0.75, 5, 2), 6)
    7.0
    """
    return _of("cauchy", u, upper, out, threads, loc, scale)


def pareto(
    u: ArrayLike, a: ArrayLike, *, upper: bool = False, out: Out = None, threads: int | None = None
) -> Any:
    """Return quantiles of the Lomax law, which NumPy calls Pareto.

    See `variates.quantile` and `Generator.pareto`.

    Examples
    --------
    >>> round(va.quantile.pareto(0.75, 2), 6)
    1.0
    """
    return _of("pareto", u, upper, out, threads, a)


def power(
    u: ArrayLike, a: ArrayLike, *, upper: bool = False, out: Out = None, threads: int | None = None
) -> Any:
    """Return quantiles of the law with density a * x**(a - 1) on [0, 1].

    See `variates.quantile` and `Generator.power`.

    Examples
    --------
    >>> round(va.quantile.power(0.25, 2), 6)
    0.5
    """
    return _of("power", u, upper, out, threads, a)


def rayleigh(
    u: ArrayLike,
    scale: ArrayLike = 1.0,
    *,
    upper: bool = False,
    out: Out = None,
    threads: int | None = None,
) -> Any:
    """Return quantiles of a Rayleigh law.

    See `variates.quantile` and `Generator.rayleigh`.

    Examples
    --------
    >>> round(va.quantile.rayleigh(0.5), 6)
    1.17741
    """
    return _of("rayleigh", u, upper, out, threads, scale)


def triangular(
    u: ArrayLike,
    left: ArrayLike,
    mode: ArrayLike,
    right: ArrayLike,
    *,
    upper: bool = False,
    out: Out = None,
    threads: int | None = None,
) -> Any:
    """Return quantiles of a triangular law.

    See `variates.quantile` and `Generator.triangular`.

    Examples
    --------
    >>> round(va.quantile.triangular(0.05, 0, 1, 5), 6)
    0.5
    """
    return _of("triangular", u, upper, out, threads, left, mode, right)


def poisson(
    u: ArrayLike,
    lam: ArrayLike = 1.0,
    *,
    upper: bool = False,
    out: Out = None,
    threads: int | None = None,
) -> Any:
    """Return quantiles of a Poisson law.

    See `variates.quantile` and `Generator.poisson`.

    Examples
    --------
    >>> va.quantile.poisson(0.99, 100)
    124
    """
    return _of("poisson", u, upper, out, threads, lam)


def binomial(
    u: ArrayLike,
    n: ArrayLike,
    p: ArrayLike,
    *,
    upper: bool = False,
    out: Out = None,
    threads: int | None = None,
) -> Any:
    """Return quantiles of a binomial law.

    See `variates.quantile` and `Generator.binomial`.

    Examples
    --------
    >>> va.quantile.binomial(0.975, 100, 0.5)
    60
    """
    return _of("binomial", u, upper, out, threads, n, p)


def negative_binomial(
    u: ArrayLike,
    n: ArrayLike,
    p: ArrayLike,
    *,
    upper: bool = False,
    out: Out = None,
    threads: int | None = None,
) -> Any:
    """Return quantiles of the number of failures before the `n`-th success.

    See `variates.quantile` and `Generator.negative_binomial`.

    Examples
    --------
    >>> va.quantile.negative_binomial(0.5, 5, 0.4)
    7
    """
    return _of("negative_binomial", u, upper, out, threads, n, p)


def geometric(
    u: ArrayLike, p: ArrayLike, *, upper: bool = False, out: Out = None, threads: int | None = None
) -> Any:
    """Return quantiles of the number of trials up to and with the first success.

    See `variates.quantile` and `Generator.geometric`.

    Examples
    --------
    >>> va.quantile.geometric(0.75, 0.5)
    2
    """
    return _of("geometric", u, upper, out, threads, p)
