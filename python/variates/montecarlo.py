"""Monte Carlo estimates with their errors, in constant memory.

Examples
--------
>>> area = va.montecarlo.integrate(lambda x: 4 / (1 + x * x), 0, 1, 10**6, rng=rng)
>>> round(area.estimate, 2)
3.14
"""

import math
import warnings
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from variates._arguments import integer, reals
from variates._blocks import BLOCK
from variates._generator import Generator, default_rng
from variates._moments import Moments
from variates._progress import progress
from variates._types import Array, RandomSource, Reals
from variates.samplers._callback import Callback, Function, optional
from variates.samplers._distribution import drawing

__all__ = ["Estimate", "expectation", "integrate"]

_DEFAULT_DRAWS = 10**6
# The most draws that `rtol` alone may take, and the fewest, which must show the variance.
_MOST_DRAWS = 10**10
_FIRST_BATCH = 4096
_BATCH_BYTES = 1 << 23


@dataclass(frozen=True)
class Estimate:
    """A Monte Carlo estimate.

    Attributes
    ----------
    estimate : float
        The value.
    standard_error : float
        Its estimated standard deviation.
    confidence_interval : (float, float)
        From Student's t law. It assumes a finite variance, and enough draws to have seen it.
    confidence : float
        The chance that such an interval holds the truth.
    n : int
        The draws used.
    effective_sample_size : float
        ``sum(w)**2 / sum(w**2)`` for importance weights w, and otherwise `n`.

    Examples
    --------
    >>> va.montecarlo.expectation(lambda x: x, va.Cutpoint([0, 1]), 100).confidence_interval
    (1.0, 1.0)
    """

    estimate: float
    standard_error: float
    confidence_interval: tuple[float, float]
    confidence: float
    n: int
    effective_sample_size: float

    def __float__(self) -> float:
        return self.estimate

    def __str__(self) -> str:
        low, high = self.confidence_interval
        return (
            f"{self.estimate:.7g} +/- {self.standard_error:.2g} "
            f"({100 * self.confidence:g}% interval {low:.7g} to {high:.7g}; {self.n:,} draws)"
        )


def _finite(callback: Callback, x: Array, lowest: float) -> Reals:
    values = callback.numbers(x)
    wrong = (values < lowest) | (values == np.inf)
    if wrong.any():
        raise ValueError(f"{callback.name} returned {values[wrong][0]} at x = {x[wrong][0]}")
    return values


def _warn_of_collapse(moments: Moments) -> None:
    # A good proposal for a rare event has uneven weights, but only where f is zero.
    effective = moments.effective_size(Moments.WEIGHTS)
    if not moments.normalised:
        effective = max(effective, moments.effective_size(Moments.TERMS))
    if effective < max(min(100, moments.n / 10), moments.n / 1000):
        message = (
            "the effective sample size has collapsed to "
            f"{effective:.3g} of {moments.n} draws, so the "
            "estimate and its error are unreliable; use a proposal "
            "that is closer, or has heavier tails"
        )
        warnings.warn(message, RuntimeWarning, stacklevel=3)


def expectation(
    f: Function,
    draw: Any,
    n: int | None = None,
    *,
    rtol: float | None = None,
    log_weight: Function | None = None,
    self_normalize: bool = False,
    confidence: float = 0.95,
    rng: RandomSource = None,
) -> Estimate:
    """Estimate the mean of ``f(X)``, a batch of draws at a time.

    Parameters
    ----------
    f : callable
        Given an array with a draw in each row, it returns a number for each.
    draw : sampler, SciPy distribution or callable
        The law of X, or ``draw(size, rng)``.
    n : int, optional
        The number of draws; with `rtol`, the most. With neither, it is a million.
    rtol : float, optional
        Stop once the standard error is this share of the estimate. Without `n`, `RuntimeError` is
        raised as soon as it is plain that 10**10 draws would not do, as for a mean of zero.
    log_weight : callable, optional
        For importance sampling: the logarithm of the target's density over that of `draw`. A
        `RuntimeWarning` says if a few weights dominate.
    self_normalize : bool
        Whether to divide by the mean weight, which lets `log_weight` be off by any constant.
    confidence : float
        The level of the interval.
    rng : Generator, numpy.random.Generator, engine or seed, optional
        The source of randomness.

    Returns
    -------
    Estimate

    Examples
    --------
    The chance that a normal exceeds 6, from draws centred there:

    >>> tail = va.montecarlo.expectation(
    ...     lambda x: x > 6,
    ...     lambda size, rng: rng.normal(6, 1, size),
    ...     rtol=0.001,
    ...     log_weight=lambda x: 18 - 6 * x,
    ...     rng=rng,
    ... )
    >>> print(f"{tail.estimate:.1e}")
    9.9e-10
    """
    from scipy.special import stdtrit

    if rtol is not None and not 0 < rtol < math.inf:
        raise ValueError(f"rtol must be positive, got {rtol!r}")
    if not 0 < confidence < 1:
        raise ValueError(f"confidence must be between 0 and 1, got {confidence!r}")
    if self_normalize and log_weight is None:
        raise ValueError("self_normalize needs log_weight")
    if isinstance(n, float) and n.is_integer():
        n = int(n)
    most = integer("n", n, 2) if n is not None else _MOST_DRAWS if rtol else _DEFAULT_DRAWS
    function, weigh, source = (
        Callback("f", f),
        optional("log_weight", log_weight),
        drawing("draw", draw),
    )
    generator, moments = default_rng(rng), Moments(self_normalize)
    batch, needed = _FIRST_BATCH, float(most)

    with generator._drawer.transaction(), progress() as show:
        while moments.n < most:
            x = source(min(batch, most - moments.n), generator)
            moments.add(
                _finite(function, x, -np.finfo(float).max),
                _finite(weigh, x, -np.inf) if weigh else None,
            )
            batch = max(1, min(2 * batch, BLOCK, _BATCH_BYTES * len(x) // max(x.nbytes, 1)))
            estimate, error = moments.result()
            # An event that has not yet been seen has an estimate and an error of zero.
            if rtol and estimate and error <= rtol * abs(estimate):
                break
            if rtol and error:
                needed = moments.n * (error / rtol / (abs(estimate) + 4 * error)) ** 2
            if (
                rtol
                and n is None
                and moments.n >= _DEFAULT_DRAWS
                and (needed > most if error else moments.n >= most / 100)
            ):
                raise RuntimeError(
                    f"rtol = {rtol} is out of reach: after {moments.n} draws the estimate is "
                    f"{estimate:.3g} +/- {error:.2g}; give n"
                )
            show(moments.n / max(min(needed, most), 1), f"{estimate:.6g} +/- {error:.2g}")
        else:
            if rtol:
                warnings.warn(
                    f"rtol = {rtol} was not reached in {most} draws", RuntimeWarning, stacklevel=2
                )
        if not (math.isfinite(estimate) and math.isfinite(error)):
            raise ValueError(
                "the estimate is not finite: the weights are all zero, "
                "or overflow; consider self_normalize"
            )
        if weigh:
            _warn_of_collapse(moments)
    reach = error * float(stdtrit(moments.n - 1, (1 + confidence) / 2))
    effective = moments.effective_size(Moments.WEIGHTS)
    return Estimate(
        estimate, error, (estimate - reach, estimate + reach), confidence, moments.n, effective
    )


def integrate(
    f: Function,
    low: ArrayLike,
    high: ArrayLike,
    n: int | None = None,
    *,
    rtol: float | None = None,
    confidence: float = 0.95,
    rng: RandomSource = None,
) -> Estimate:
    """Estimate the integral of `f` over a box.

    Parameters
    ----------
    f : callable
        Given an array with a point in each row, it returns a number for each.
    low, high : array_like, shape (dim,)
        Opposite corners of the box. Numbers give an interval, and `f` a flat array.
    n, rtol, confidence, rng
        See `expectation`.

    Returns
    -------
    Estimate

    Examples
    --------
    >>> disc = va.montecarlo.integrate(lambda p: (p**2).sum(1) < 1, [-1, -1], [1, 1], rng=rng)
    >>> round(disc.estimate, 1)
    3.1
    """
    start, end = np.broadcast_arrays(reals("low", low), reals("high", high))
    volume = math.prod((end - start).ravel().tolist())
    if start.ndim > 1 or not (start.size and (start <= end).all() and math.isfinite(volume)):
        raise ValueError(
            "low and high must be the corners of a finite box, with "
            f"low <= high, got {low!r} and {high!r}"
        )

    def draw(size: int, rng: Generator) -> Array:
        return rng.uniform(start, end, (size, *start.shape))

    mean = expectation(f, draw, n, rtol=rtol, confidence=confidence, rng=rng)
    lower, upper = mean.confidence_interval
    return replace(
        mean,
        estimate=volume * mean.estimate,
        standard_error=volume * mean.standard_error,
        confidence_interval=(volume * lower, volume * upper),
    )
