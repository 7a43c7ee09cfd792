"""Finding where a density lives, on any scale, from its values on geometric grids."""

from collections.abc import Callable

import numpy as np

from variates._core import evaluate
from variates._types import Reals
from variates.samplers._callback import Callback

_OCTAVE = 1 + np.arange(16) / 16
_OCTAVES_AT_ONCE = 4
_FARTHEST_OCTAVE = 1000
# A tail has ended where distance**2 * density has fallen this far, in logarithms, from its peak.
_FADED = 80.0


class Survey:
    """A log-density on a grid that is dense near its highest point and near the domain's ends."""

    def __init__(self, callback: Callback, domain: tuple[float, float], is_log: bool) -> None:
        self._callback, self._is_log, self._domain = callback, is_log, domain
        self.x: Reals = np.empty(0)
        self.log: Reals = np.empty(0)
        low, high = domain
        if np.isfinite(high - low):
            self._add(low + (high - low) * np.arange(1, 4096) / 4096)
        self._spread_from(min(max(0.0, low), high))
        inner = np.nextafter(domain, domain[::-1])
        close = np.ldexp(1.0, np.arange(-1000, -40))
        self._add(
            np.concatenate([low + close, high - close, inner[np.isfinite(domain)]]),
            tentative=True,
        )
        if not (self.log > -np.inf).any():
            raise ValueError(
                f"{callback.name} is {'-inf' if is_log else 0} at every point "
                "tried; give a domain close around the mass"
            )
        self.mode = self.summit(lambda x, log: log)[0]
        self._spread_from(self.mode)
        self.mode, self.peak = self.summit(lambda x, log: log)

    def _add(self, x: Reals, tentative: bool = False) -> tuple[Reals, Reals]:
        """Evaluate at those of `x` that are in the domain.

        Points are `tentative` so far out, or so near an end, that a formula may break down there.
        """
        x = x[(x > self._domain[0]) & (x < self._domain[1])]
        try:
            values = self._callback(x.copy()) if tentative else self._callback.numbers(x)
        except (OverflowError, ZeroDivisionError):
            if not tentative:
                raise
            x = values = np.empty(0)
        if tentative:
            x, values = x[values < np.inf], values[values < np.inf]
        wrong = (values == np.inf) | ((values < 0) & (not self._is_log))
        if wrong.any():
            raise ValueError(
                f"{self._callback.name} returned {values[wrong][0]} at x = {x[wrong][0]}"
            )
        log = values if self._is_log else evaluate("ln", values)
        self.x, first = np.unique(np.concatenate([self.x, x]), return_index=True)
        self.log = np.concatenate([self.log, log])[first]
        return x, log

    def _spread_from(self, centre: float) -> None:
        def ring(first: int, last: int) -> Reals:
            return np.ldexp(_OCTAVE, np.arange(first, last)[:, None]).ravel()

        near = ring(-40, _OCTAVES_AT_ONCE)
        self._add(np.concatenate([centre - near, centre + near]))
        for side, end in zip((-1, 1), self._domain, strict=True):
            faded = False
            for octave in range(_OCTAVES_AT_ONCE, _FARTHEST_OCTAVE, _OCTAVES_AT_ONCE):
                # Past the tail it still looks some way, for a second mode.
                if 2.0**octave > abs(end - centre) or (faded and octave > 32):
                    break
                self._add(centre + side * ring(octave, octave + _OCTAVES_AT_ONCE), tentative=True)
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
            self._add(
                (start + (end - start) * (np.arange(1, 31) / 31)[:, None]).ravel(), tentative=True
            )
            if len(self.x) == known:
                break
        height = score(self.x, self.log)
        return float(self.x[height.argmax()]), float(height.max())
