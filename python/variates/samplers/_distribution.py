"""One way to use SciPy's classic frozen distributions, its newer ones, and our own samplers."""

from collections.abc import Callable
from typing import Any

import numpy as np

from variates._generator import Generator
from variates._types import Array

Draw = Callable[[int, Generator], Array]

_NEWER_NAMES = {"sf": "ccdf", "logsf": "logccdf", "ppf": "icdf", "isf": "iccdf"}


def method(dist: Any, name: str) -> Any:
    """Return a distribution's method by its classic name, or None."""
    return getattr(dist, name, None) or getattr(dist, _NEWER_NAMES.get(name, name), None)


def is_discrete(dist: Any) -> bool:
    # The newer distributions have both pmf and pdf.
    newer = any(kind.__name__ == "DiscreteDistribution" for kind in type(dist).__mro__)
    return newer or (hasattr(dist, "pmf") and not hasattr(dist, "pdf"))


def support(dist: Any) -> tuple[float, float]:
    low, high = dist.support() if hasattr(dist, "support") else (-np.inf, np.inf)
    if np.ndim(low) or not low <= high:
        raise ValueError(
            "dist must be one distribution with valid parameters, "
            f"and has the support {(low, high)}"
        )
    return float(low), float(high)


def drawing(name: str, source: Any) -> Draw:
    """Return ``draw(size, rng)`` for a sampler, a SciPy distribution or such a function."""
    if not (callable(source) or hasattr(source, "rvs") or hasattr(source, "sample")):
        raise TypeError(
            f"{name} must be a sampler, a SciPy distribution or draw(size, rng), got {source!r}"
        )

    def draw(size: int, rng: Generator) -> Array:
        if hasattr(source, "rvs"):
            # The multivariate ones drop an axis of length 1, and some refuse 0.
            values = source.rvs(size=max(size, 2), random_state=rng if size else 0)[:size]
        elif hasattr(source, "sample"):
            values = source.sample(size, rng=rng)
        else:
            values = source(size, rng)
        return checked_draw(name, values, size)

    return draw


def checked_draw(name: str, result: Any, size: int) -> Array:
    values = np.asarray(result)
    if values.shape[:1] != (size,):
        raise ValueError(
            f"{name} must return {size} values along its first axis, got shape {values.shape}"
        )
    if values.dtype.kind == "f" and np.isnan(values).any():
        raise ValueError(f"{name} returned nan")
    return values
