"""Sampling from a density that is given as a table."""

from __future__ import annotations

from typing import Any

from numpy.typing import ArrayLike

from variates._core import Kernel
from variates._generator import Generator
from variates._support.arguments import reals
from variates._support.output import Bounds
from variates._support.types import DType, Out, Size
from variates.samplers._base import Sampler


class Tabulated(Sampler):
    """Draws exactly from a density that is linear between given points, or constant between them.

    It is inversion, so it suits common random numbers. Set-up and memory are linear in the points,
    and a draw takes constant expected time. No value falls inside a stretch of zero density. It
    has the methods by which `variates.diagnostics` and `variates.plot` know a distribution.

    Parameters
    ----------
    x : array_like, shape (n,)
        Finite and strictly increasing. The density is zero outside them.
    density : array_like, shape (n,) or (n - 1,)
        Non-negative and finite, and not necessarily normalised: its value at each point, or on each
        step between two. For a histogram, that is the counts divided by the widths of their bins.

    Examples
    --------
    >>> triangle = va.Tabulated([0, 1, 2], [0, 5, 0])
    >>> print(triangle.sample(10**6, rng=rng).mean().round(2))
    1.0
    >>> heights, edges = np.histogram(rng.normal(size=1000), 20, density=True)
    >>> va.Tabulated(edges, heights)
    Tabulated(steps=20, support=(...))
    """

    _is_splittable = True

    def __init__(self, x: ArrayLike, density: ArrayLike) -> None:
        self._build(x, density)

    def _build(self, x: ArrayLike, density: ArrayLike) -> None:
        x, density = reals("x", x, 1).copy(), reals("density", density, 1).copy()
        self._kernel = Kernel.tabulated(x, density)
        self._x, self._density = x, density
        self._mirror: Kernel | None = None

    def _mirrored(self) -> Kernel:
        """Return the table of -x, in which the upper tail has the dense doubles near 0."""
        if self._mirror is None:
            self._mirror = Kernel.tabulated(-self._x[::-1], self._density[::-1].copy())
        return self._mirror

    def ppf(self, u: ArrayLike) -> Any:
        """Return quantiles. They are monotone, so they suit quasi-random points.

        Parameters
        ----------
        u : array_like
            From 0 to 1, which give the ends of the support.

        Examples
        --------
        >>> va.Tabulated([0, 1, 2, 4], [2, 0, 1]).ppf([0.25, 0.5, 0.75]).tolist()
        [0.5, 2.0, 3.0]
        """
        return self._kernel.quantiles(reals("u", u))[()]

    def isf(self, u: ArrayLike) -> Any:
        """Return the points that have these probabilities above them.

        Parameters
        ----------
        u : array_like
            From 0 to 1.

        Examples
        --------
        >>> print(va.Tabulated([-1, 0], [1]).isf(1e-30))
        -1e-30
        """
        return -self._mirrored().quantiles(reals("u", u))

    def pdf(self, x: ArrayLike) -> Any:
        """Return the normalised density.

        Parameters
        ----------
        x : array_like
            Any points.

        Examples
        --------
        >>> va.Tabulated([0, 1, 2], [0, 5, 0]).pdf([0.5, 1, 3]).tolist()
        [0.5, 1.0, 0.0]
        """
        return self._kernel.density(reals("x", x), False)[()]

    def cdf(self, x: ArrayLike) -> Any:
        """Return the probability below each point.

        Parameters
        ----------
        x : array_like
            Any points.

        Examples
        --------
        >>> print(va.Tabulated([0, 1, 2], [0, 5, 0]).cdf(0.5))
        0.125
        """
        return self._kernel.density(reals("x", x), True)[()]

    def sf(self, x: ArrayLike) -> Any:
        """Return the probability above each point.

        Parameters
        ----------
        x : array_like
            Any points.

        Examples
        --------
        >>> print(va.Tabulated([0, 1, 2], [0, 5, 0]).sf(0.5))
        0.875
        """
        return self._mirrored().density(reals("x", -reals("x", x)), True)[()]

    def support(self) -> tuple[float, float]:
        """Return the least and the greatest value.

        Examples
        --------
        >>> va.Tabulated([0, 1, 2, 3], [0, 1, 0]).support()
        (1.0, 2.0)
        """
        low, high = self.ppf([0.0, 1.0]).tolist()
        return low, high

    def _extent(self) -> Bounds:
        return self.support()

    def _sample(self, size: Size, rng: Generator, dtype: DType, out: Out) -> Any:
        return rng._draw(self._kernel, size, dtype, out)

    def _stored(self) -> dict[str, Any]:
        return {"x": self._x, "density": self._density}

    def _restore(self, state: dict[str, Any]) -> None:
        self._build(state["x"], state["density"])

    def __repr__(self) -> str:
        kind = "points" if len(self._density) == len(self._x) else "steps"
        return f"Tabulated({kind}={len(self._density)}, support={self.support()})"
