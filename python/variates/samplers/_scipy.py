"""SciPy's samplers and its kernel density estimate, in the form of its distributions."""

import copy
import functools
import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from variates._support.types import Array
from variates.samplers._bisection import least_double

# What the inversions of UNU.RAN are built to, unless they are told otherwise.
_DEFAULT_RESOLUTION = 1e-10
_PAIRS_AT_ONCE = 1 << 20


class _Adapter:
    def __init__(self, source: Any) -> None:
        self.source = source
        self.__name__ = type(source).__name__

    def __repr__(self) -> str:
        return repr(self.source)


class _OwnGenerator(_Adapter):
    """A sampler whose ``rvs`` takes no generator, and uses the one that it holds."""

    def rvs(self, size: int, random_state: Any) -> Any:
        own = copy.copy(self.source)
        own._rng = np.random.default_rng(random_state)
        return own.rvs(size)


class SciPyInversion(_Adapter):
    """A sampler of ``scipy.stats.sampling`` that has a quantile function."""

    def rvs(self, size: int, random_state: Any) -> Any:
        if not hasattr(self.source, "evaluate_error"):
            return self.source.rvs(size, random_state=random_state)
        own = copy.copy(self.source)
        own.random_state = np.random.default_rng(random_state)
        return own.rvs(size)

    @functools.cached_property
    def u_error(self) -> float:
        try:
            return float(self.source.u_error().max_error)
        except (AttributeError, ValueError):
            return _DEFAULT_RESOLUTION

    def ppf(self, u: ArrayLike) -> Any:
        return self.source.ppf(u)

    def support(self) -> tuple[float, float]:
        low, high = self.ppf(np.array([0.0, 1.0]))
        return float(low), float(high)

    def cdf(self, x: ArrayLike) -> Any:
        points = np.asarray(x, np.float64)
        flat = points.ravel()
        u = least_double(lambda u: self.ppf(u) > flat, np.zeros(flat.shape), np.ones(flat.shape))
        return np.where(u > 1e-300, u, 0).reshape(points.shape)[()]

    def sf(self, x: ArrayLike) -> Any:
        return 1 - self.cdf(x)


class _GuideTable(SciPyInversion):
    u_error = 0.0

    def support(self) -> tuple[float, float]:
        low, high = super().support()
        return low + 1, high

    def pmf(self, k: ArrayLike) -> Any:
        return self.cdf(k) - self.cdf(np.ceil(k) - 1)


class _Kde(_Adapter):
    """A ``gaussian_kde``, with a point in each row."""

    def rvs(self, size: int, random_state: Any) -> Array:
        points = self.source.resample(size, seed=np.random.default_rng(random_state)).T
        return points[:, 0] if self.source.d == 1 else points  # type: ignore[no-any-return]

    def logpdf(self, x: ArrayLike) -> Any:
        return self.source.logpdf(np.transpose(x))


class _LineKde(_Kde):
    def _mixed(self, kernel: Any, x: ArrayLike) -> Any:
        """Return the mean of `kernel` over the data, at distances in bandwidths."""
        data, points = self.source.dataset[0], np.asarray(x, np.float64)
        blocks = np.array_split(points.ravel(), 1 + points.size * len(data) // _PAIRS_AT_ONCE)
        means = [
            (kernel((block[:, None] - data) / self._bandwidth) * self.source.weights).sum(axis=1)
            for block in blocks
        ]
        return np.concatenate(means).reshape(points.shape)[()]

    @property
    def _bandwidth(self) -> float:
        return math.sqrt(self.source.covariance[0, 0])

    def pdf(self, x: ArrayLike) -> Any:
        return self._mixed(lambda z: np.exp(-z * z / 2), x) / (
            self._bandwidth * math.sqrt(math.tau)
        )

    def cdf(self, x: ArrayLike) -> Any:
        from scipy.special import ndtr

        return self._mixed(ndtr, x)

    def sf(self, x: ArrayLike) -> Any:
        from scipy.special import ndtr

        return self._mixed(lambda z: ndtr(-z), x)


def adapted(source: Any) -> Any:
    """Return `source`, or its adapter if it is one of those things."""
    kinds = {kind.__name__ for kind in type(source).__mro__ if kind.__module__.startswith("scipy.")}
    if "gaussian_kde" in kinds:
        return _LineKde(source) if source.d == 1 else _Kde(source)
    if "DiscreteGuideTable" in kinds:
        return _GuideTable(source)
    if kinds & {"NumericalInversePolynomial", "NumericalInverseHermite", "FastGeneratorInversion"}:
        return SciPyInversion(source)
    return _OwnGenerator(source) if "RatioUniforms" in kinds else source
