"""Measuring a table's error against a cdf, at points that had no part in fitting it."""

from collections.abc import Callable

import numpy as np

from variates._core import Kernel
from variates._support.types import Array, Reals
from variates.samplers._density import rule
from variates.samplers._tables.polynomials import Cdf, Table

_PLACES = np.array([0.0, 0.037, 0.23, 0.47, 0.77, 0.963])
# An interval whose error is above this share of the bound is tested at many more places.
_SUSPECT = 0.55
_MORE_PLACES = (np.arange(64) + 0.5) / 64
_AT_ONCE = 1 << 14


def errors(table: Table, cdf: Cdf, u_error: float, blur: tuple[int, float]) -> Reals:
    """Return each interval's error in u, beyond what moving x by `blur` explains.

    That is a number of doubles, and the least distance that each counts as.
    """
    knots, kernel = table[0], Kernel.inversion(*table)

    def worst(intervals: Array, places: Reals) -> Reals:
        below = knots[intervals]
        u = np.minimum(below + (knots[intervals + 1] - below) * places[:, None], 1).ravel()
        x = kernel.quantiles(u)
        error = np.abs(cdf(x) - u)
        large = np.flatnonzero(error > _SUSPECT * u_error)
        if len(large):
            u, x = u[large], x[large]
            step = blur[0] * np.maximum(np.spacing(np.abs(x)), max(blur[1], 2.0**-1070))
            error[large] = np.maximum(cdf(x - step) - u, u - cdf(x + step))
        return error.reshape(len(places), -1).max(axis=0)  # type: ignore[no-any-return]

    found = np.zeros(len(knots) - 1)
    intervals = np.arange(len(found))
    for places in (_PLACES, _MORE_PLACES):
        for first in range(0, len(intervals), _AT_ONCE):
            some = intervals[first : first + _AT_ONCE]
            found[some] = np.maximum(found[some], worst(some, places))
        intervals = np.flatnonzero((found > _SUSPECT * u_error) & (found <= u_error))
    return found


def along_table(
    table: Table, density: Callable[[Reals], Reals], u_error: float
) -> tuple[Cdf, float]:
    """Return the integral of a normalised `density` by one rule on each interval, and its total.

    That is a cheap check, which serves wherever the density is as smooth as the table. An interval
    that is too light or too narrow to test is taken at its word, and the total is NaN if those
    hold any mass to speak of.
    """
    start, end, masses = table[1][:-1], table[1][1:], np.diff(table[0])
    tested = (masses > u_error / 2) & (end - start > rule.NARROWEST * rule.step(start, end))
    values = np.tile(masses / (end - start), (7, 1))
    x = rule.nodes(start[tested], end[tested])
    values[:, tested] = rule.at_exact_nodes(
        start[tested], end[tested], x, density(x.ravel()).reshape(x.shape)
    )
    powers, sums = (
        rule.polynomial(values),
        np.append(0, np.cumsum((end - start) * rule.mean(values))),
    )

    def cdf(x: Reals) -> Reals:
        x = np.clip(x, start[0], end[-1])
        own = np.searchsorted(start, x, side="right") - 1
        width = end[own] - start[own]
        return (sums[own] + width * rule.area(powers[:, own], (x - start[own]) / width)) / sums[-1]  # type: ignore[no-any-return]

    return cdf, float(sums[-1]) if masses[~tested].sum() < 1000 * u_error else np.nan
