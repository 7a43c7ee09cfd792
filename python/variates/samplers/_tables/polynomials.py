"""Fitting a quantile function with polynomials, to a stated error in probability.

It follows Derflinger, Hörmann and Leydold ("Random variate generation by numerical inversion when
only the density is known", 2010): in each interval, x is interpolated as a function of u. It uses
only element-wise arithmetic, so the table is as portable as the cdf.
"""

import math
from collections.abc import Callable

import numpy as np

from variates._support.types import Array, Reals

Cdf = Callable[[Reals], Reals]
# u and x at the ends of the intervals, and the coefficients in each.
Table = tuple[Reals, Reals, Reals]

# The extrema of the fifth Chebyshev polynomial, on [0, 1].
_NODES = np.array(
    [
        0,
        (3 - math.sqrt(5)) / 8,
        (5 - math.sqrt(5)) / 8,
        (3 + math.sqrt(5)) / 8,
        (5 + math.sqrt(5)) / 8,
        1,
    ]
)
_DEGREE = len(_NODES) - 1
# The core's guarantee of monotonicity needs both of these limits.
_MOST_MASS = 2.0**-7
_LEAST_SLOPE = 0.25
# Kinks need many intervals in all, and noise ever more at once.
MOST_INTERVALS, _MOST_AT_ONCE = 1_000_000, 200_000
# The limit for a table that another route could make smaller.
FEW_INTERVALS = 200_000


def _interpolate(t: Reals, nodes: Reals) -> Reals:
    """Return the coefficients, of powers 1 to 5, of polynomials that take `t` to the `nodes`."""
    differences = np.broadcast_to(nodes, t.shape).copy()
    for order in range(1, _DEGREE + 1):
        differences[order:] = (differences[order:] - differences[order - 1 : -1]) / (
            t[order:] - t[:-order]
        )
    powers = np.zeros_like(t)
    for order in range(_DEGREE, -1, -1):
        powers = np.concatenate([differences[order : order + 1], powers[:-1]]) - t[order] * powers
    return powers[1:]


def _check_rises(x: Reals, u: Reals, u_error: float) -> None:
    fault = (np.diff(u, axis=0) < -u_error / 4) | (np.abs(u[1:] - 0.5) > 0.5 + u_error)
    if fault.any():
        node, at = np.argwhere(fault)[0]
        raise ValueError(
            f"the cdf must rise from 0 to 1, but goes from {u[node, at]} at x = {x[node, at]} "
            f"to {u[node + 1, at]} at x = {x[node + 1, at]}; if that is noise, raise u_error or "
            "give the density"
        )


def _fit(
    cdf: Cdf, start: Reals, end: Reals, u_error: float, grain: float | None
) -> tuple[Reals, Reals, Array]:
    """Return the cdf at each start, the coefficients, and whether each interval is good enough."""
    width = end - start
    x = np.minimum(start + width * _NODES[:, None], end)
    x[-1] = end
    u = cdf(x.ravel()).reshape(x.shape)
    # No table can do better than to round x to a double.
    spacing = np.spacing(np.maximum(np.abs(start), np.abs(end)))
    if grain is None:
        _check_rises(x, u, u_error)
        nodes, blur = _NODES[:, None], 2 * (spacing / width)
    else:
        nodes, blur = (x - start) / width, 0.6 * np.maximum(spacing, grain) / width
    mass = u[-1] - u[0]
    t = (u - u[0]) / mass
    powers = _interpolate(t, nodes)
    bend = sum(k * np.abs(powers[k - 1]) for k in range(2, _DEGREE + 1))
    good = (powers[0] - bend >= _LEAST_SLOPE) & (mass <= _MOST_MASS)

    # Three tests between each pair of nodes, where the error peaks.
    trial = np.flatnonzero(good)
    places = np.concatenate(
        [t[:-1, trial] + share * np.diff(t[:, trial], axis=0) for share in (0.2, 0.5, 0.8)]
    )
    offsets = np.zeros_like(places)
    for row in powers[::-1, trial]:
        offsets = (offsets + row) * places
    points = np.clip(start[trial] + width[trial] * offsets, start[trial], end[trial])
    error = np.abs(cdf(points.ravel()).reshape(points.shape) - (u[0, trial] + mass[trial] * places))
    good[trial] = error.max(axis=0, initial=0) <= (u_error / 2 + mass * blur)[trial]

    straight = ~good & ((mass <= u_error / 2) | (width <= spacing))
    powers[:, straight] = np.eye(_DEGREE, 1)
    return u[0], (powers * width).T, good | straight


def tabulate(
    cdf: Cdf, breakpoints: Reals, u_error: float, most: int, grain: float | None = None
) -> Table:
    """Return the table for a cdf, in about `most` intervals or fewer.

    A `grain` says that the cdf is our own integral, which resolves no distance below that. It needs
    no checking, and is fitted at the nodes as they are rounded, which keeps x within one double.
    """
    start, end = breakpoints[:-1], breakpoints[1:]
    rows, count = [], 0
    while len(start):
        below, coefficients, good = _fit(cdf, start, end, u_error, grain)
        rows.append((start[good], below[good], coefficients[good]))
        count += good.sum()
        start, end = start[~good], end[~good]
        if (count > most and len(start)) or len(start) > _MOST_AT_ONCE:
            raise ValueError(
                f"u_error = {u_error} cannot be met near x = {np.median(start[:999])}: the "
                "law is too rough or too noisy there"
            )
        middle = start / 2 + end / 2
        start, end = np.concatenate([start, middle]), np.concatenate([middle, end])
    starts, below, coefficients = (np.concatenate(column) for column in zip(*rows, strict=True))
    order = np.argsort(starts, kind="stable")
    u = np.append(np.maximum.accumulate(np.clip(below[order], 0, 1)), 1.0)
    u[0] = 0.0
    return u, np.append(starts[order], breakpoints[-1]), coefficients[order]
