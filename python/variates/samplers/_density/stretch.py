"""A change of variable that makes a density bounded, if its poles lie at the ends of its domain.

With y the logarithm of the distance from an end, or the logit between two, a pole becomes an
exponential tail.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from variates._core import evaluate
from variates._support.types import Array, Reals

# The radius of the core of a pole, the log-density there, and the power at which its mass grows.
Core = tuple[float, float, float]


@dataclass(frozen=True)
class Stretch:
    domain: tuple[float, float]
    cores: tuple[Core | None, Core | None]

    def _log_distances(self, y: Reals) -> list[Reals]:
        """Return the logarithm of the distance from each end; 0 for one that is infinite."""
        low, high = self.domain
        if math.isinf(high - low):
            return [y, 0 * y] if math.isfinite(low) else [0 * y, -y]
        shared = evaluate("ln", np.array(high - low)) - evaluate("ln_1p", evaluate("exp", -abs(y)))
        return [shared + np.minimum(y, 0), shared - np.maximum(y, 0)]

    def _from_low(self, y: Reals) -> Array:
        low, high = self.domain
        return math.isfinite(low) & ((y < 0) | math.isinf(high))

    def x(self, y: Reals) -> Reals:
        (low, high), logs = self.domain, self._log_distances(y)
        x = np.where(
            self._from_low(y), low + evaluate("exp", logs[0]), high - evaluate("exp", logs[1])
        )
        return np.clip(x, math.nextafter(low, high), math.nextafter(high, low))

    def log_density(self, y: Reals, logpdf: Callable[[Reals], Reals]) -> Reals:
        """Return the log-density of y, up to a constant."""
        x, logs, from_low = self.x(y), self._log_distances(y), self._from_low(y)
        values, modelled = np.zeros(len(y)), np.zeros(len(y), bool)
        for end, core, log, near in zip(
            self.domain, self.cores, logs, (from_low, ~from_low), strict=True
        ):
            if core is not None:
                radius, height, exponent = core
                inside = near & (np.abs(x - end) < radius)
                # From the core's edge, or from the double that x was rounded to, to the true point.
                origin = evaluate("ln", np.maximum(np.abs(x - end), radius))
                values += np.where(near, (exponent - 1) * (log - origin), 0) + inside * height
                modelled |= inside
        values[~modelled] += logpdf(x[~modelled])
        return values + logs[0] + logs[1]
