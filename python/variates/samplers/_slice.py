"""Slice sampling by doubling and shrinkage (Neal 2003), for many densities at once.

Intervals are kept as offsets from the current point, so that one narrower than the spacing of
doubles there still grows. A point that fails Neal's test of the doubling is not shrunk towards: the
update stays where it was. That is reversible too, and needs the test only once.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from variates._generator import Generator
from variates._support.arguments import element, reals
from variates._support.types import Array, RandomSource, Reals
from variates.samplers._callback import Function, Logarithm
from variates.samplers._conditionals import Group, in_groups

# About 3,000 take the widest interval down to the least double; only a broken engine needs more.
_MOST_SHRINKS = 10_000


class _Slices:
    """For each density, the points where it exceeds a random share of its value at `x`.

    `owners` are indices of densities, and other arrays hold an element for each of those.
    """

    def __init__(self, logpdf: Logarithm, group: Group, x: Reals, rng: Generator) -> None:
        self.logpdf, self.group, self.x = group.bind(logpdf), group, x
        self.is_coarse = logpdf.is_coarse
        self.everyone = everyone = np.arange(len(x))
        low, high = group.low, group.high
        self.refuse(~(low < high), everyone, "domain must have low < high, got ({}, {})", low, high)
        within = np.isfinite(x) & (low <= x) & (x <= high)
        self.refuse(~within, everyone, "x must be finite and in [{}, {}], got {}", low, high, x)
        self.start = self.logpdf(x.copy(), everyone).copy()
        message = "logpdf must be finite at the start, but is {} at x = {}"
        self.refuse(~np.isfinite(self.start), everyone, message, self.start, x)
        self.depth = rng.standard_exponential(len(x))

    def refuse(self, wrong: Array, owners: Array, message: str, *columns: Reals) -> None:
        """Raise for the first density that is `wrong`, with its numbers in the message."""
        if wrong.any():
            at, shape = wrong.argmax(), self.group.shape
            name = element("density", np.broadcast_to(0, shape), self.group.first + owners[at])
            numbers = (column[at] for column in columns)
            raise ValueError(f"{name}: " * bool(shape) + message.format(*numbers))

    def rise(self, x: Reals, owners: Array) -> Reals:
        """Return the log-density less that at the start, which no constant in it can upset."""
        within = (self.group.low[owners] < x) & (x < self.group.high[owners])
        logs = np.full(len(x), -np.inf)
        logs[within] = self.logpdf(x[within], owners[within])
        message = "logpdf returned nan at x = {}; outside the support return -inf, or give domain"
        self.refuse(np.isnan(logs), owners, message, x)
        logs -= self.start[owners]
        return logs

    def hold(self, offsets: Reals, owners: Array) -> Array:
        return self.rise(self.x[owners] + offsets, owners) >= -self.depth[owners]


def _double(slices: _Slices, width: Reals, rng: Generator) -> tuple[Reals, Array]:
    """Return the ends of intervals that reach out of the slices, and how often each doubled."""
    owners = slices.everyone
    left = -width * rng.random(len(owners))
    ends, doublings = np.array([left, left + width]), np.zeros(len(owners), np.int64)
    held = np.array([slices.hold(end, owners) for end in ends])
    while len(owners := owners[held[0, owners] | held[1, owners]]):
        length = ends[1, owners] - ends[0, owners]
        message = "the density does not fall off from x = {} within the doubles; is it improper?"
        slices.refuse(2 * length == np.inf, owners, message, slices.x[owners])
        side = (rng.random(len(owners)) < 0.5).astype(np.intp)
        ends[side, owners] += (2 * side - 1) * length
        held[side, owners] = slices.hold(ends[side, owners], owners)
        doublings[owners] += 1
    return ends, doublings


def _shrink(slices: _Slices, ends: Reals, rng: Generator) -> Reals:
    """Return the offset of a point of each slice, drawn between ends that close in on misses."""
    owners, found = slices.everyone, np.zeros(len(slices.x))
    left = np.maximum(ends[0], slices.group.low - slices.x)
    right = np.minimum(ends[1], slices.group.high - slices.x)
    for _ in range(_MOST_SHRINKS):
        offsets, start = left + rng.random(len(owners)) * (right - left), slices.x[owners]
        x = start + offsets
        rise = slices.rise(x, owners)
        _check_candidates(slices, x, rise, owners)
        # A pole has no mass, and a chain that landed on it could never leave.
        done = ((rise >= -slices.depth[owners]) & (rise < np.inf)) | (x == start)
        found[owners[done]] = offsets[done]
        if done.all():
            break
        left, right = np.where(offsets < 0, offsets, left), np.where(offsets < 0, right, offsets)
        owners, left, right = owners[~done], left[~done], right[~done]
    return found


def _check_candidates(slices: _Slices, x: Reals, rise: Reals, owners: Array) -> None:
    """Refuse a log-density whose shape has been lost to overflow or to rounding."""
    if (poles := rise == np.inf).any():
        beside = slices.rise(np.nextafter(x[poles], slices.x[owners[poles]]), owners[poles])
        message = "logpdf returned inf at x = {}, and next to it too"
        slices.refuse(beside == np.inf, owners[poles], message, x[poles])
    if (ties := rise == 0).any():
        start = slices.start[owners]
        hidden = ties & (x != slices.x[owners]) & slices.is_coarse(start)
        message = (
            "logpdf is {} at x = {}, so large that rounding hides the density's shape; "
            "leave out the terms that do not depend on x"
        )
        slices.refuse(hidden, owners, message, start, x)


def _is_reversible(slices: _Slices, ends: Reals, doublings: Array, offsets: Reals) -> Array:
    """Return whether doubling from each new point could have gone on to the same interval."""
    ends, held = ends.copy(), np.zeros(ends.shape, bool)
    reversible, owners = np.ones(len(offsets), bool), slices.everyone
    for halvings in range(doublings.max()):
        owners = owners[reversible[owners] & (doublings[owners] > halvings)]
        middle = ends[0, owners] / 2 + ends[1, owners] / 2
        side = (offsets[owners] < middle).astype(np.intp)
        ends[side, owners], held[side, owners] = middle, slices.hold(middle, owners)
        reversible[owners] = held[0, owners] | held[1, owners]
    return reversible


def slice_step(
    logpdf: Function,
    x: ArrayLike,
    *,
    args: Sequence[ArrayLike] = (),
    width: ArrayLike = 1.0,
    domain: tuple[ArrayLike, ArrayLike] = (-math.inf, math.inf),
    rng: RandomSource = None,
    vectorized: bool | None = None,
) -> Any:
    """Move each of many points by one step of slice sampling, which leaves its density unchanged.

    It serves a Gibbs sampler whose conditionals are not log-concave. Unlike a draw of `ars`, the
    new point depends on the old one: if that follows the density, so does this. It works in
    batches: a value is not promised to stay the same if the call is split.

    Parameters
    ----------
    logpdf : callable
        ``logpdf(x, *args)``, element by element over one-dimensional arrays: the log-density up to
        a constant, and -inf outside the support. NaN raises `ValueError`, and so does a density
        that never falls off. It often gets only some of the elements, so whatever differs between
        them must come through `args`.
    x : array_like
        The current points, at which `logpdf` must be finite. They are not changed.
    args : tuple of array_like
        They broadcast with `x`, and each element is one density.
    width : array_like
        A guess at each density's width, which must not depend on `x`. A poor one costs about two
        evaluations for each factor of 2. Modes much further apart than this are seldom crossed.
    domain : (array_like, array_like)
        Where each density lives. The ends broadcast with `x`, and no step goes to or beyond them.
    rng : Generator, numpy.random.Generator, engine or seed, optional
        The source of randomness.
    vectorized : bool, optional
        Whether `logpdf` takes arrays. See `ARS`.

    Returns
    -------
    ndarray or float
        The new points.

    Examples
    --------
    Cauchy laws, half of whose mass is within 1 of their centres:

    >>> x = np.zeros(10**4)
    >>> for _ in range(20):
    ...     x = va.slice_step(lambda x, m: -np.log1p((x - m) ** 2), x, args=(3,), rng=rng)
    >>> print(np.mean(abs(x - 3) < 1).round(1))
    0.5
    """
    log, points, widths = (
        Logarithm("logpdf", logpdf, vectorized),
        reals("x", x),
        reals("width", width),
    )

    def step(group: Group, generator: Generator, x: Reals, width: Reals) -> Reals:
        slices = _Slices(log, group, x, generator)
        usable = (width > 0) & (width < np.inf)
        slices.refuse(~usable, slices.everyone, "width must be positive and finite, got {}", width)
        ends, doublings = _double(slices, width, generator)
        offsets = _shrink(slices, ends, generator)
        return np.where(_is_reversible(slices, ends, doublings, offsets), x + offsets, x)

    return in_groups(step, args, domain, rng, x=points, width=widths)
