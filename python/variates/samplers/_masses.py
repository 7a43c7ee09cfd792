"""The masses of a discrete SciPy distribution, checked against its total."""

from typing import Any

import numpy as np

from variates._support.types import Array
from variates.samplers._distribution import (
    is_derived,
    method,
    require_method,
    standard_form,
    support,
    survival,
)

_MOST_CATEGORIES = 1 << 25
# SciPy's mass functions lose digits at large parameters. Beyond the first of these errors in the
# sum they give way to the cdf, and beyond the second they are not the law's at all.
_NOISY, _WRONG = 1e-6, 1e-2


def _window(dist: Any, u_error: float) -> tuple[Array, float]:
    """Return the points that leave out at most `u_error`, and how much they do."""
    low, high = support(dist)
    centre, reach, dropped = float(method(dist, "ppf")(0.5)), 16, 1.0
    while not dropped <= u_error:
        reach *= 2
        first, last = max(low, centre - reach), min(high, centre + reach)
        if not (last - first <= _MOST_CATEGORIES and abs(centre) < 2**52):
            raise ValueError(
                f"dist is too wide for a table, or its masses do not sum to 1: {_MOST_CATEGORIES} "
                f"categories leave out a probability of {dropped:.3g}, above u_error = {u_error}"
            )
        dropped = float(dist.cdf(first - 1) + max(survival(dist)(last), 0))
    return first + np.arange(round(last - first) + 1), dropped


def masses_of(dist: Any, u_error: float) -> tuple[Array, Array, float]:
    """Return the values of `dist` less its far tails, their masses, and the mass of those tails."""
    listed = getattr(dist, "dist", dist)
    if hasattr(listed, "xk"):
        return listed.xk + (support(dist)[0] - listed.xk[0]), listed.pk, 0.0
    require_method("dist", dist, "cdf")
    require_method("dist", dist, "ppf")
    support(dist)
    # SciPy gives no mass to a point from which loc is not a whole number away after rounding.
    standard, loc, _ = standard_form(dist)
    points, dropped = _window(standard, u_error)
    masses = standard.pmf(points)
    total = float(masses.sum()) + dropped
    if not abs(total - 1) <= _NOISY:
        if not abs(total - 1) <= _WRONG or is_derived(standard, "cdf"):
            raise ValueError(f"the masses of dist must sum to 1, but sum to {total:.9g}")
        masses = np.maximum(np.diff(standard.cdf(np.append(points[0] - 1, points))), 0)
    return (points[0] + loc) + (points - points[0]), masses, dropped
