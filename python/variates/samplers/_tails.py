"""Quantiles far into a tail, from a distribution whose own may be right only in its body."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from variates._support.types import Array, Reals
from variates.samplers._bisection import least_double
from variates.samplers._distribution import is_derived, is_discrete, method, standard_form, support

Quantile = Callable[[Reals], Array]


def _tail(dist: Any, upper: bool) -> Callable[[Reals], Reals]:
    """Return the probability above x, or up to it; on a lattice, at any x between its points."""
    if not is_discrete(dist):
        return method(dist, "sf" if upper else "cdf")  # type: ignore[no-any-return]
    standard, loc, _ = standard_form(dist)
    tail = method(standard, "sf" if upper else "cdf")
    return lambda x: tail(np.floor(x - loc + 1e-9))


def solved(dist: Any, upper: bool) -> Quantile:
    """Return the inverse of one tail of `dist`, by bisection."""
    tail, (low, high) = _tail(dist, upper), support(dist)
    centre = float(method(dist, "ppf")(0.5))

    def quantile(q: Reals) -> Array:
        def reached(x: Reals) -> Array:
            return tail(x) <= q if upper else tail(x) >= q

        # Outward in steps, since a formula may fail much farther out than it need be asked.
        ends, step = [], max(math.ulp(centre), 2.0**-60)
        for side, limit in ((-1, low - is_discrete(dist)), (1, high)):
            for end in (centre + side * step * 2.0**k for k in range(0, 1024, 2)):
                passed = reached(np.array([end])) == (side > 0)
                if not side * end < side * limit or passed.all():
                    break
            ends.append(np.full(len(q), end if side * end < side * limit else limit))
        x = least_double(reached, *ends)
        if not is_discrete(dist):
            return x
        loc = standard_form(dist)[1]
        return np.rint(x - loc) + loc

    return quantile


def _inverts(quantile: Quantile, dist: Any, upper: bool, q: Reals, error: float) -> bool:
    """Whether the tail at each quantile is `q`, within `error` and the rounding of x."""
    x, tail = np.asarray(quantile(q), np.float64), _tail(dist, upper)
    if is_discrete(dist):
        least, most = np.sort([tail(x - 1), tail(x)], axis=0)
        # The step of a tail is the mass there, unless the tail is 1 - cdf and has rounded away.
        standard, loc, _ = standard_form(dist)
        if (np.abs(most - least - standard.pmf(np.rint(x - loc))) > error + 1e-6 * most).any():
            return False
    else:
        steps = np.spacing(np.abs(x)) * np.array([[-4], [4], [-(2**14)], [2**14]])
        tails = tail((x + steps).ravel()).reshape(steps.shape)
        least, most = np.sort(tails[:2], axis=0)
        # A tail that is 1 - cdf falls in steps, which the rounding of x does not explain.
        if ((most - least > error) & (tails[:2] == tails[2:]).all(axis=0)).any():
            return False
    return bool((np.isfinite(x) & (least - error <= q) & (q <= most + error)).all())


def needs_solving(dist: Any, upper: bool, q: Reals, error: float) -> bool:
    """Return whether the tail must be solved for its quantiles at `q` to be right to `error`.

    It is not if the distribution's own quantiles are. If neither way is, it raises `ValueError`.
    """
    name, other = ("isf", "sf") if upper else ("ppf", "cdf")
    own = method(dist, name)
    # SciPy's default is ppf(1 - q), whose search need not even end once that rounds to 1.
    coarse = upper and error < 2.0**-53 and hasattr(dist, "isf") and is_derived(dist, "isf")
    if method(dist, other) is not None:
        if not coarse and _inverts(own, dist, upper, q, error):
            return False
        if _inverts(solved(dist, upper), dist, upper, q, error):
            return True
    # With nothing fine enough to compare it with, a quantile must at least tell near q apart.
    if not coarse:
        x, moved = np.asarray(own(q), np.float64), np.asarray(own(q + error), np.float64)
        if np.isfinite(x).all() and (
            error > 2.0**-50 or (not is_discrete(dist) and (x != moved).all())
        ):
            return False
    raise ValueError(
        f"neither {name} nor {other} of the distribution resolves probabilities near "
        f"{np.median(q):.2g} to the {error:.2g} that this rank needs"
    )
