"""The seven-point Gauss-Lobatto rule, with the polynomial that it integrates.

Its nodes include the ends of a panel, so no jump can hide near one. It uses only element-wise
arithmetic, whose bits are the same everywhere.
"""

import functools
import math
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from variates._support.float_mode import in_default_mode
from variates._support.types import Reals

_OUTER, _INNER = (math.sqrt((15 + sign * 2 * math.sqrt(15)) / 33) for sign in (1, -1))
# On [-1, 1].
_NODES = [-1.0, -_OUTER, -_INNER, 0.0, _INNER, _OUTER, 1.0]
_PLACES = (np.array(_NODES)[:, None] + 1) / 2
# Doubles are too coarse in a narrower panel, in steps, for its nodes to be told apart.
NARROWEST = 32


def _lagrange(node: Fraction, nodes: list[Fraction]) -> list[Fraction]:
    """Return the coefficients of the polynomial that is 1 at `node` and 0 at the others."""
    powers = [Fraction(1)]
    for other in nodes:
        if other != node:
            terms = zip([Fraction(0), *powers], [*powers, Fraction(0)], strict=True)
            powers = [(lower - other * own) / (node - other) for lower, own in terms]
    return powers


class _Matrices(NamedTuple):
    """What takes values at the nodes to their mean, their polynomial, and its slopes."""

    mean: Reals
    powers: Reals
    slopes: Reals


@functools.cache
@in_default_mode
def _matrices() -> _Matrices:
    """Work them out at first use, since exact fractions would slow the package's import."""
    nodes = list(map(Fraction, _NODES))
    bases = [_lagrange(node, nodes) for node in nodes]
    mean = [[sum(basis[k] / (k + 1) for k in range(0, 7, 2)) for basis in bases]]
    slopes = [
        [sum(k * basis[k] * x ** (k - 1) for k in range(1, 7)) for basis in bases] for x in nodes
    ]
    return _Matrices(np.array(mean, float), np.array(bases, float).T, np.array(slopes, float))


def _times(matrix: Reals, values: Reals) -> Reals:
    result = matrix[:, :1] * values[0]
    for k in range(1, len(values)):
        result += matrix[:, k : k + 1] * values[k]
    return result  # type: ignore[no-any-return]


def step(start: Reals, end: Reals) -> Reals:
    """Return the spacing of doubles in each panel."""
    largest: Reals = np.maximum(np.abs(start), np.abs(end))
    return np.spacing(largest)


def nodes(start: Reals, end: Reals) -> Reals:
    """Return a column of nodes for each panel. The outer ones lie just inside it."""
    width = end - start
    x = start + width * _PLACES
    x[0] = np.maximum(start + width * 2.0**-50, np.nextafter(start, end))
    x[-1] = np.minimum(end - width * 2.0**-50, np.nextafter(end, start))
    return np.clip(x, np.minimum(x[0], x[-1]), x[-1])  # type: ignore[no-any-return]


def at_exact_nodes(start: Reals, end: Reals, x: Reals, values: Reals) -> Reals:
    """Correct `values` at the nodes `x`, to first order, for the rounding of those."""
    width = end - start
    shift = 2 * (_PLACES - (x - start) / width)
    wide = width >= NARROWEST * step(start, end)
    return np.where(wide, values + _times(_matrices().slopes, values - values[3]) * shift, values)


def mean(values: Reals) -> Reals:
    return _times(_matrices().mean, values)[0]  # type: ignore[no-any-return]


def polynomial(values: Reals) -> Reals:
    """Return the coefficients of the polynomial through the values, on [-1, 1]."""
    powers = _times(_matrices().powers, values - values[3])
    powers[0] += values[3]
    return powers


def height(powers: Reals, place: Reals) -> Reals:
    """Return a polynomial at a `place` from 0 to 1 across its panel."""
    result = np.zeros_like(place)
    for row in powers[::-1]:
        result = result * (2 * place - 1) + row
    return result


def area(powers: Reals, place: Reals) -> Reals:
    """Return its integral up to that place, over a panel of width 1."""
    shares = powers / np.arange(2, 16, 2)[:, None]
    return (2 * place - 1) * height(shares, place) + height(shares, 0 * place)
