"""Distribution functions that rise from 0 to 1 over a domain, by the most direct route.

Released values depend on every step of this, so a fault in it is mended by another route.
"""

import math
from typing import Any

import numpy as np

from variates._core import evaluate
from variates._support.types import Reals
from variates.samplers._callback import Callback
from variates.samplers._density.survey import Survey
from variates.samplers._distribution import method, support
from variates.samplers._tables.polynomials import Cdf

Domain = tuple[float, float]

# The five-point Gauss-Lobatto rule on [0, 1]. It includes the ends, so no jump can hide near one.
_LOBATTO = [
    (0.0, 1 / 20),
    (0.5 - math.sqrt(3 / 28), 49 / 180),
    (0.5, 16 / 45),
    (0.5 + math.sqrt(3 / 28), 49 / 180),
    (1.0, 1 / 20),
]
_MOST_PANELS = 500_000


def _breakpoints(cdf: Cdf, domain: Domain, tail: float) -> Reals:
    """Return points from where `cdf` is within `tail` of 0 to where it is as near 1."""
    centre = min(max(0.0, domain[0]), domain[1])
    points = [centre]
    for side, end, limit in zip((-1, 1), domain, (0, 1), strict=True):
        for octave in range(1024):
            x = centre + side * 2.0**octave
            points.append(end if side * x >= side * end else x)
            if points[-1] == end or abs(cdf(np.array([x]))[0] - limit) <= tail:
                break
        if not abs(cdf(np.array(points[-1:]))[0] - limit) <= tail or math.isinf(points[-1]):
            raise ValueError(f"the cdf does not come within u_error of {limit} by x = {points[-1]}")
        if abs(points[-1]) > 1e300 and abs(cdf(np.array(points[-1:]) / 2)[0] - limit) > 0.5:
            raise ValueError(
                f"the cdf leaps to {limit} only at x = {points[-1]}, where its arithmetic "
                "overflows; give a domain close around the mass"
            )
    return np.unique(points)


def _rescaled(
    function: Cdf, domain: Domain, start: float, end: float, u_error: float
) -> tuple[Cdf, Reals]:
    """Return the cdf for a `function` that rises from `start` to `end` over the domain."""
    if not (end - start) * u_error > 8 * math.ulp(max(abs(start), abs(end))):
        raise ValueError(
            f"the cdf rises only from {start} to {end} over the domain {domain}, "
            f"too little to resolve u_error = {u_error}; give pdf instead"
        )

    def cdf(x: Reals) -> Reals:
        # A formula often fails at the very end of its support.
        inside = (x > domain[0]) & (x < domain[1])
        values = (x >= domain[1]).astype(np.float64)
        values[inside] = (function(x[inside]) - start) / (end - start)
        return values

    return cdf, _breakpoints(cdf, domain, u_error / 16)


def _end_values(cdf: Callback, domain: Domain) -> tuple[float, float]:
    """Return the user's cdf just inside each end of the domain."""
    start, end = (
        float(cdf.numbers(np.array([edge]))[0]) if math.isfinite(edge) else limit
        for edge, limit in zip(domain, (0.0, 1.0), strict=True)
    )
    return start, end


def from_function(function: Callback, domain: Domain, u_error: float) -> tuple[Cdf, Reals]:
    """Return the cdf truncated to `domain`, and points that span its mass."""
    return _rescaled(function.numbers, domain, *_end_values(function, domain), u_error)


def at_ends(dist: Any, domain: Domain) -> tuple[float, float]:
    """Return a distribution's cdf at each end of `domain`; at those of its support, 0 and 1."""
    start, end = (
        limit if edge == own else float(dist.cdf(edge))
        for edge, own, limit in zip(domain, support(dist), (0.0, 1.0), strict=True)
    )
    return start, end


def log_mass(dist: Any, domain: Domain) -> float:
    """Return the logarithm of the probability that a distribution's cdf gives to `domain`."""
    start, end = at_ends(dist, domain)
    tail = method(dist, "logsf" if start > 0.5 else "logcdf")
    if end - start > 0.1 or method(dist, "logsf") is None or tail is None:
        return float(np.log(end - start))
    farthest, nearest = sorted(float(tail(edge)) for edge in domain)
    return nearest + float(np.log(-np.expm1(farthest - nearest)))


def from_distribution(
    dist: Any, domain: Domain, u_error: float, vectorized: bool | None
) -> tuple[Cdf, Reals]:
    """The same for a SciPy distribution, whose logarithmic tails keep a far domain exact."""
    start, end = (float(dist.cdf(edge)) for edge in domain)
    upper = start > 0.5
    name = "logsf" if upper else "logcdf"
    if end - start > 0.1 or method(dist, "logsf") is None or method(dist, name) is None:
        cdf = Callback("dist.cdf", dist.cdf, vectorized)
        return _rescaled(cdf.numbers, domain, start, end, u_error)
    log_tail = Callback(f"dist.{name}", method(dist, name), vectorized)
    nearest = float(log_tail.function(domain[0] if upper else domain[1]))
    farthest = float(log_tail.function(domain[1] if upper else domain[0]))
    if not nearest > farthest or math.ulp(nearest) > u_error / 4:
        raise ValueError(
            f"dist has too little mass in the domain {domain} to resolve u_error = {u_error}"
        )
    rest = math.exp(farthest - nearest)
    if upper:
        return _rescaled(
            lambda x: -np.exp(log_tail.numbers(x) - nearest), domain, -1.0, -rest, u_error
        )
    return _rescaled(lambda x: np.exp(log_tail.numbers(x) - nearest), domain, rest, 1.0, u_error)


def from_density(survey: Survey, u_error: float) -> tuple[Cdf, Reals]:
    """The same for an unnormalised density, by a quadrature that steps and poles can fool."""
    pdf = survey.formula.callback
    # A power of two, so that the scaling rounds nothing.
    unit = math.ldexp(1.0, min(math.ceil(survey.peak / math.log(2)), 1023))

    def integral(start: Reals, end: Reals) -> Reals:
        points = np.concatenate(
            [np.minimum(start + (end - start) * place, end) for place, _ in _LOBATTO]
        )
        values = pdf.numbers(points)
        rows = zip(values.reshape(len(_LOBATTO), -1), _LOBATTO, strict=True)
        return (end - start) * sum(weight * (row / unit) for row, (_, weight) in rows)

    edges = _span_of_mass(survey, u_error)
    if len(edges) < 2:
        raise ValueError("pdf cannot be integrated")
    start, end = edges[:-1], edges[1:]
    mass = integral(start, end)
    settled: list[tuple[Reals, Reals]] = []
    while len(start):
        middle = start / 2 + end / 2
        left, right = integral(start, middle), integral(middle, end)
        total = sum(masses.sum() for _, masses in settled) + (left + right).sum()
        done = (
            (np.abs(left + right - mass) <= u_error * 1e-4 * total + 1e-15 * mass)
            | (middle <= start)
            | (middle >= end)
        )
        settled += [(start[done], left[done]), (middle[done], right[done])]
        start, end = (
            np.concatenate([start[~done], middle[~done]]),
            np.concatenate([middle[~done], end[~done]]),
        )
        mass = np.concatenate([left[~done], right[~done]])
        if len(start) > _MOST_PANELS or not np.isfinite(total):
            raise ValueError("pdf cannot be integrated")

    starts, masses = (np.concatenate(column) for column in zip(*settled, strict=True))
    order = np.lexsort([masses, starts])
    starts, sums = starts[order], np.concatenate([[0.0], np.cumsum(masses[order])])

    def cdf(x: Reals) -> Reals:
        panel = np.maximum(np.searchsorted(starts, x, side="right") - 1, 0)
        return (sums[panel] + integral(starts[panel], x)) / sums[-1]  # type: ignore[no-any-return]

    return cdf, np.unique([edges[0], min(max(survey.mode, edges[0]), edges[-1]), edges[-1]])


def _span_of_mass(survey: Survey, u_error: float) -> Reals:
    """Return the surveyed points, without the tails that hold next to nothing."""
    x, density = survey.x, evaluate("exp", survey.log - survey.peak)
    width = np.diff(x)
    most, total = (
        width * np.maximum(density[:-1], density[1:]),
        (width * np.minimum(density[:-1], density[1:])).sum(),
    )
    negligible = u_error * 1e-3 * total
    first = np.searchsorted(np.cumsum(most), negligible)
    last = len(x) - np.searchsorted(np.cumsum(most[::-1]), negligible)
    return x[first:last]
