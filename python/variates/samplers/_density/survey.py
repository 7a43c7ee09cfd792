"""Finding where a density lives, on any scale, from its values on geometric grids."""

import copy
import math
from collections.abc import Callable
from typing import Self

import numpy as np

from variates._core import evaluate
from variates._support.types import Reals
from variates.samplers._density.formula import Formula

_OCTAVES_AT_ONCE = 4
_FARTHEST_OCTAVE = 1000
# A tail has ended where distance**2 * density has fallen this far, in logarithms, from its peak.
_FADED = 80.0
_LN_2 = 0.6931471805599453


def _ring(first: int, last: int, per_octave: int = 16) -> Reals:
    """Return distances from 2**first up to 2**last."""
    steps = 1 + np.arange(per_octave) / per_octave
    return np.ldexp(steps, np.arange(first, last)[:, None]).ravel()


class Survey:
    """A log-density on a grid that is dense near its highest point and near the domain's ends.

    `x` and `log` hold the points at which the formula works, and `failures` the others. A survey
    that is not `thorough` skips a whole ring of far points if the formula overflows on one.
    """

    def __init__(
        self,
        formula: Formula,
        domain: tuple[float, float],
        hints: Reals | None = None,
        thorough: bool = False,
    ) -> None:
        self.formula, self.domain = formula, domain
        self._hints, self._thorough, self._skipped = hints, thorough, False
        self._has_raised = False
        self.x: Reals = np.empty(0)
        self.log: Reals = np.empty(0)
        self.failures: Reals = np.empty(0)
        self._negative: tuple[Reals, Reals] = np.empty(0), np.empty(0)
        self._search()
        self.mode = self.summit(lambda x, log: log)[0]
        self._spread_from(self.mode)
        self.mode, self.peak = self.summit(lambda x, log: log)
        self._weigh()

    def thorough(self) -> Self:
        """Return a survey that has skipped nothing, and that can be added to."""
        if self._skipped:
            return type(self)(self.formula, self.domain, self._hints, thorough=True)
        return copy.copy(self)

    def _search(self) -> None:
        low, high = self.domain
        centre = min(max(0.0, low), high)
        if self._hints is not None:
            self._add(self._hints)
        if np.isfinite(high - low):
            self._add(low + (high - low) * np.arange(1, 4096) / 4096)
        self._spread_from(centre)
        inner = np.nextafter(self.domain, self.domain[::-1])
        close = np.ldexp(1.0, np.arange(-1000, -40))
        self._add(
            np.concatenate([low + close, high - close, inner[np.isfinite(self.domain)]]), far=True
        )
        for rings in (_ring(-1000, -40), _ring(-20, 40, 2048)):
            if len(self.x) and not (self.log > -np.inf).any():
                self._add(np.concatenate([centre - rings, centre + rings]))
        if not (self.log > -np.inf).any():
            if len(self.failures):
                raise self.formula.failure(self.failures[0])
            raise ValueError(
                f"{self.formula.name} is {'-inf' if self.formula.is_log else 0} at every point "
                "tried; give a domain close around the mass"
            )

    def _add(self, x: Reals, far: bool = False) -> None:
        """Evaluate at those of `x` in the domain. They may be `far` out, or near an end."""
        x = x[(x > self.domain[0]) & (x < self.domain[1])]
        try:
            values = self.formula.callback(x.copy())
        except Exception as error:
            if far and not self._thorough and isinstance(error, OverflowError | ZeroDivisionError):
                self._skipped = True
                return
            values, self._has_raised = self.formula.narrow_down(x, error), True
        works = values < np.inf
        self.failures = np.concatenate([self.failures, x[~works]])
        x, log = x[works], values[works]
        if not self.formula.is_log:
            negative = log < 0
            self._negative = (
                np.concatenate([self._negative[0], x[negative]]),
                np.concatenate([self._negative[1], evaluate("ln", -log[negative])]),
            )
            log = evaluate("ln", np.maximum(log, 0))
        self.x, first = np.unique(np.concatenate([self.x, x]), return_index=True)
        self.log = np.concatenate([self.log, log])[first]

    def _spread_from(self, centre: float) -> None:
        near = _ring(-40, _OCTAVES_AT_ONCE)
        self._add(np.concatenate([centre - near, centre + near]))
        for side, end in zip((-1, 1), self.domain, strict=True):
            faded = False
            for octave in range(_OCTAVES_AT_ONCE, _FARTHEST_OCTAVE, _OCTAVES_AT_ONCE):
                # A function with a bug raises everywhere, and each point then costs a call.
                is_broken = self._has_raised and not len(self.x)
                # Past the tail it still looks some way, for a second mode.
                if 2.0**octave > abs(end - centre) or ((faded or is_broken) and octave > 32):
                    break
                self._add(centre + side * _ring(octave, octave + _OCTAVES_AT_ONCE), far=True)
                distance = side * (self.x - centre)
                weight = self.log + 2 * evaluate("ln", np.abs(distance) + 1)
                outer = weight[distance >= 2.0 ** (octave + _OCTAVES_AT_ONCE - 1)]
                peak = weight[np.abs(distance) <= 2.0 ** (octave + _OCTAVES_AT_ONCE)].max(
                    initial=-np.inf
                )
                faded = bool(outer.max(initial=-np.inf) < peak - _FADED)

    def summit(self, score: Callable[[Reals, Reals], Reals]) -> tuple[float, float]:
        """Return where ``score(x, log-density)`` is highest, and how high, by zooming in."""
        for _ in range(24):
            height = np.concatenate([[-np.inf], score(self.x, self.log), [-np.inf]])
            left, own, right = height[:-2], height[1:-1], height[2:]
            peaks = np.flatnonzero((own >= left) & (own >= right) & (own > -np.inf))
            peaks = peaks[np.argsort(-own[peaks], kind="stable")[:8]]
            peaks = peaks[own[peaks] - np.minimum(left, right)[peaks] > 1e-9]
            start, end = (
                self.x[np.maximum(peaks - 1, 0)],
                self.x[np.minimum(peaks + 1, len(own) - 1)],
            )
            known = len(self.x)
            self._add((start + (end - start) * (np.arange(1, 31) / 31)[:, None]).ravel(), far=True)
            if len(self.x) == known:
                break
        height = score(self.x, self.log)
        return float(self.x[height.argmax()]), float(height.max())

    def _weigh(self) -> None:
        """Set `unit`, a power of two near the total mass, in which densities are measured."""
        lower = evaluate("ln", np.diff(self.x)) + np.minimum(self.log[:-1], self.log[1:])
        top = lower.max(initial=-np.inf)
        if top == -np.inf:
            raise ValueError(
                f"{self.formula.name} has mass only at single points, such as x = {self.mode}; "
                "shift or rescale it, or give a domain close around the mass"
            )
        total = top + evaluate("ln", np.array(math.fsum(evaluate("exp", lower - top))))
        self.power = float(np.floor(total / _LN_2))
        self.log_unit = self.power * _LN_2

    def scan(self, start: float, end: float, count: int) -> None:
        """Evaluate at `count` even steps too, where a narrow peak or bin may have been missed."""
        places = (np.arange(count) + 0.382) / count
        self._add(start * (1 - places) + end * places)
        self.mode, self.peak = float(self.x[self.log.argmax()]), float(self.log.max())

    def heights(self) -> Reals:
        """Return the density at `x`, in units that make its mass about 1."""
        return np.minimum(evaluate("exp", self.log - self.log_unit), 1e308)

    def _in_units(self, values: Reals) -> Reals:
        """Return values of the formula as such densities, with NaN where it failed."""
        if self.formula.is_log:
            heights = evaluate("exp", values - self.log_unit)
        else:
            heights = np.ldexp(values, -int(self.power))
        return np.where(heights < np.inf, heights, np.nan)

    def at(self, x: Reals) -> Reals:
        """Return such densities at any points, with NaN outside the domain too."""
        inside, heights = (x > self.domain[0]) & (x < self.domain[1]), np.full(len(x), np.nan)
        heights[inside] = self._in_units(self.formula.probe(x[inside]))
        return heights

    def breadth(self) -> float:
        """Return about the width of the middle nine tenths of the mass."""
        heights = self.heights()
        sums = np.cumsum(np.diff(self.x) * np.minimum(heights[:-1], heights[1:]))
        first, last = np.searchsorted(sums, sums[-1] * np.array([0.05, 0.95]))
        return float(self.x[min(last + 1, len(sums))] - self.x[min(first, len(sums) - 1)])

    def _weight(self, x: Reals, log: Reals) -> Reals:
        """Return about the most mass that a tail can hold beyond points of this density."""
        least = evaluate("exp", np.array(self.log_unit - self.peak))
        distance = np.maximum(np.abs(x - self.mode), least)
        return evaluate("exp", log - self.log_unit + evaluate("ln", distance))

    def check_sign(self, negligible: float) -> None:
        """Fail if the formula was negative anywhere, by more than a `negligible` mass."""
        x, log = self._negative
        weight = self._weight(x, log)
        if (weight > negligible).any():
            matters = x[weight > negligible]
            raise self.formula.failure(matters[np.abs(matters - self.mode).argmin()])

    def mended(self, x: Reals, negligible: float) -> Reals:
        """Return values of the formula for points at which it fails.

        That is harmless where the density has faded on both sides, or if it works so near by that
        a `negligible` mass lies between. Elsewhere the failure is raised.
        """
        after = np.searchsorted(self.x, x)
        sides = np.clip([after - 1, after], 0, len(self.x) - 1)
        faded = (self._weight(self.x[sides], self.log[sides]) <= negligible).all(axis=0)
        values = np.where(faded, -np.inf if self.formula.is_log else 0.0, np.nan)
        height = evaluate("exp", self.log[sides].max(axis=0) - self.log_unit)
        for step in (2 * np.spacing(np.abs(x)), negligible / height):
            for moved in (x + step, x - step):
                tried = np.isnan(values) & (moved > self.domain[0]) & (moved < self.domain[1])
                found = self.formula.probe(moved[tried])
                values[tried] = np.where(found < np.inf, found, np.nan)
        if np.isnan(values).any():
            lost = x[np.isnan(values)]
            raise self.formula.failure(lost[np.abs(lost - self.mode).argmin()])
        return values

    def density(self, x: Reals, negligible: float) -> Reals:
        """Return the density at any points, in the units of `heights`."""
        values = self.formula.probe(x)
        failed = ~(values < np.inf)
        if failed.any():
            values[failed] = self.mended(x[failed], negligible)
        heights = self._in_units(values)
        wrong = ~(heights * np.abs(x - self.mode) >= -negligible)
        if wrong.any():
            raise self.formula.failure(x[wrong][0])
        return np.maximum(heights, 0)

    def span(self, negligible: float) -> tuple[float, float]:
        """Return the domain, less tails of `negligible` mass; or less what lies beyond the grid."""
        x, heights = self.x, self.heights()
        most = np.diff(x) * np.maximum(heights[:-1], heights[1:])
        ends = []
        for side, end in zip((1, -1), self.domain, strict=True):
            # The formula may have failed between the last point and the end.
            gap = abs(end - x[::side][0]) * heights[::side][0] if math.isfinite(end) else 0.0
            cut = int(np.searchsorted(gap + np.cumsum(most[::side]), negligible))
            inner = float(x[::side][min(cut, len(x) - 1)])
            ends.append(end if cut == 0 and math.isfinite(end) else inner)
        return ends[0], ends[1]

    def check_tails(self, most: float) -> None:
        """Fail if more than this mass may lie beyond the grid, towards an infinite end."""
        positive = np.flatnonzero(self.log > -np.inf)
        for side, last, end in zip((-1, 1), positive[[0, -1]], self.domain, strict=True):
            x = self.x[[last]]
            # A zero this far out may come of an overflow.
            ended = last not in (0, len(self.x) - 1) and abs(x[0]) < 1e100
            if ended or math.isfinite(end) or self._weight(x, self.log[[last]])[0] <= most:
                continue
            beyond = self.failures[side * self.failures > side * x[0]]
            if len(beyond) and abs(x[0]) < 1e100:
                raise self.formula.failure(side * (side * beyond).min())
            also = f"; also, {self.formula.failure(self.failures[0])}" if len(self.failures) else ""
            raise ValueError(
                f"{self.formula.name} is improper, or its tail is too heavy for doubles: too much "
                f"of its mass lies between x = {x[0]:.3g} and {end}; give a finite domain"
                + also
                * bool((np.abs(self.failures[:1]) < 1e3).any())
            )
