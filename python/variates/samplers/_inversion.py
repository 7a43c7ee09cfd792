"""Sampling by a quantile function, given or tabulated."""

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from variates._arguments import interval, reals
from variates._blocks import transformed
from variates._core import LAWS, Kernel
from variates._generator import Generator
from variates._types import DType, Out, Reals, Size
from variates.samplers import _cdf
from variates.samplers._base import Sampler, name_of, probabilities
from variates.samplers._callback import Callback, Function
from variates.samplers._distribution import is_discrete, support
from variates.samplers._table import tabulate


def _probability_below(ppf: Callback, x: float) -> float:
    """Return the least u at which `ppf` reaches `x`, by bisection over the bits of a double."""
    if math.isinf(x):
        return float(x > 0)
    low, high = 0, int(np.float64(1).view(np.int64))
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (
            (low, middle)
            if ppf.numbers(np.array([middle]).view(np.float64))[0] >= x
            else (middle, high)
        )
    return float(np.int64(high).view(np.float64))


class Inversion(Sampler):
    """Draws by inversion, from a continuous law of any shape.

    A quantile function is used as it is. From anything else a table of polynomials is built, which
    the core evaluates; that is an approximation, with ``abs(cdf(ppf(u)) - u) <= u_error`` up to
    the rounding of x to a double. Tails that hold less than that are cut off. From a density, a
    narrow mode far from the others can be missed: give a tight `domain`, or the cdf.

    Parameters
    ----------
    dist : continuous SciPy distribution, optional
        With its parameters set.
    ppf : callable, optional
        A quantile function, in place of `dist`.
    cdf : callable, optional
        A distribution function, in place of `dist`.
    pdf : callable, optional
        A density, which need not be normalised, in place of `dist`. If several of the three are
        given, the first is used.
    domain : (float, float)
        The law is truncated to it.
    u_error : float
        The largest error of a table, in probability: from 1e-13 to 1e-3.

    Attributes
    ----------
    u_error : float
        That bound; 0 for a quantile function that is used as it is.

    Examples
    --------
    >>> bimodal = va.Inversion(pdf=lambda x: np.exp(-((x * x - 4) ** 2)))
    >>> bimodal.ppf([0.25, 0.75]).round(2).tolist()
    [-1.98, 1.98]
    """

    _splits = True

    def __init__(
        self,
        dist: Any = None,
        *,
        ppf: Function | None = None,
        cdf: Function | None = None,
        pdf: Function | None = None,
        domain: tuple[float, float] = (-math.inf, math.inf),
        u_error: float = 1e-10,
    ) -> None:
        functions = [function for function in (ppf, cdf, pdf) if function is not None]
        if (dist is None) == (not functions):
            raise TypeError("give either dist, or one of ppf, cdf and pdf")
        if not 1e-13 <= u_error <= 1e-3:
            raise ValueError(f"u_error must be from 1e-13 to 0.001, got {u_error!r}")
        self._domain = interval(domain)
        self._name = name_of(functions[0] if functions else dist)
        self._ppf: Callback | None = None
        self._table: tuple[Reals, Reals, Reals] | None = None
        with np.errstate(all="ignore"):
            if ppf is not None:
                self._use(Callback("ppf", ppf), u_error)
                return
            if cdf is not None:
                function, breakpoints = _cdf.from_function(
                    Callback("cdf", cdf), self._domain, u_error
                )
            elif pdf is not None:
                function, breakpoints = _cdf.from_density(
                    Callback("pdf", pdf), self._domain, u_error
                )
            else:
                function, breakpoints = _cdf.from_distribution(
                    dist, self._within_support(dist), u_error
                )
            self._table = tabulate(function, breakpoints, u_error)
        self._kernel = Kernel.inversion(*self._table)
        self.u_error = float(u_error)

    def _within_support(self, dist: Any) -> tuple[float, float]:
        if not hasattr(dist, "cdf") or is_discrete(dist):
            raise TypeError(
                f"dist must be a continuous SciPy distribution, got {dist!r}; give a function as "
                "ppf=, cdf= or pdf=, and a discrete distribution to Cutpoint.from_distribution"
            )
        ends = support(dist)
        low, high = max(ends[0], self._domain[0]), min(ends[1], self._domain[1])
        if not low < high:
            raise ValueError(f"the domain {self._domain} lies outside the support of dist, {ends}")
        return low, high

    def _use(self, ppf: Callback, u_error: float) -> None:
        low, high = self._domain
        self._ppf, self.u_error = ppf, 0.0
        self._range = first, last = (
            _probability_below(ppf, low),
            _probability_below(ppf, math.nextafter(high, math.inf)),
        )
        if not (last - first) * u_error > math.ulp(last):
            raise ValueError(
                f"the domain {self._domain} holds only the probabilities from {first} to {last}, "
                f"too few to resolve u_error = {u_error}; give dist or pdf instead"
            )
        if (first, last) != (0, 1):
            self.u_error = math.ulp(last) / (last - first)
        x = self._quantiles(np.arange(1, 64) / 64)
        if (np.diff(x) < 0).any():
            at = int(np.argmax(np.diff(x) < 0))
            raise ValueError(f"ppf must not decrease, but goes from {x[at]} to {x[at + 1]}")

    def ppf(self, u: ArrayLike) -> Any:
        """Return quantiles. A table's are monotone, so they suit quasi-random points.

        Parameters
        ----------
        u : array_like
            From 0 to 1. A table gives finite values even at the ends.

        Examples
        --------
        >>> from scipy import stats
        >>> print(va.Inversion(stats.norm()).ppf(0.975).round(6))
        1.959964
        """
        if self._ppf is None:
            return self._kernel.quantiles(reals("u", u))[()]
        u = probabilities(u)
        return self._quantiles(u.ravel()).reshape(u.shape)[()]

    def _quantiles(self, u: Reals) -> Reals:
        assert self._ppf is not None
        first, last = self._range
        if (first, last) == (0, 1):
            return self._ppf.numbers(u)
        inside = np.clip(
            first + (last - first) * u, math.nextafter(first, 1), math.nextafter(last, 0)
        )
        return np.clip(self._ppf.numbers(inside), *self._domain)

    def _sample(self, size: Size, rng: Generator, dtype: DType, out: Out) -> Any:
        if self._ppf is None:
            return rng._draw(self._kernel, size, dtype, out)
        return transformed(
            lambda part: rng._draw(LAWS["open_uniform"], part, None, None),
            self._quantiles,
            size,
            rng,
            dtype,
            out,
            self._domain,
        )

    def _stored(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "_kernel"}

    def _restore(self, state: dict[str, Any]) -> None:
        super()._restore(state)
        if self._table is not None:
            self._kernel = Kernel.inversion(*(reals("the table", part) for part in self._table))

    def __repr__(self) -> str:
        table = (
            ""
            if self._table is None
            else f", intervals={len(self._table[2])}, u_error={self.u_error}"
        )
        return f"Inversion({self._name}, domain={self._domain}{table})"
