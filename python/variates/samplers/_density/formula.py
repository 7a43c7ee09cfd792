"""A user's density, which may break down at some points without being wrong where it has mass."""

import numpy as np

from variates._support.types import Reals
from variates.samplers._callback import Callback


class Formula:
    """Evaluates a density or its logarithm, and keeps a failure to the points that cause it."""

    def __init__(self, callback: Callback, is_log: bool) -> None:
        self.callback, self.is_log, self.name = callback, is_log, callback.name

    def probe(self, x: Reals) -> Reals:
        """Return the values, with NaN wherever the function raises."""
        try:
            return self.callback(x.copy())
        except Exception as error:
            return self.narrow_down(x, error)

    def narrow_down(self, x: Reals, error: Exception) -> Reals:
        """The same, for points on which the function has just raised `error`."""
        if len(x) == 1:
            return np.full(1, np.nan)
        values = np.concatenate([self.probe(half) for half in np.array_split(x, 2)])
        if not np.isnan(values).any():
            # No point is to blame.
            raise error
        return values

    def failure(self, x: float) -> Exception:
        """Return the error for a point at which there is no density: the function's own, if any."""
        try:
            value = self.callback(np.array([x]))[0]
        except Exception as error:
            return error
        return ValueError(
            f"{self.name} returned {value} at x = {x}; if the law has no mass there, "
            f"give a domain without it, or return {'-inf' if self.is_log else 0}"
        )
