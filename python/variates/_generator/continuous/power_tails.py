"""The Cauchy, stable and Pareto distributions, whose tails can fall as slowly as a power."""

from __future__ import annotations

from typing import Any, Literal

from numpy.typing import ArrayLike

from variates._generator.base import Base
from variates._generator.native import native
from variates._support.types import DType, Out, Size


class PowerTails(Base):
    @native
    def cauchy(
        self,
        loc: ArrayLike = 0.0,
        scale: ArrayLike = 1.0,
        size: Size = None,
        *,
        method: Literal["default", "inversion"] = "default",
        dtype: DType = None,
        out: Out = None,
    ) -> Any:
        """Draw from a Cauchy law.

        Parameters
        ----------
        loc : array_like
            The median.
        scale : array_like
            Half the interquartile range, non-negative.
        method : {"default", "inversion"}
            See `Generator`.
        size, dtype, out
            See `Generator`.

        Examples
        --------
        >>> print(np.median(rng.cauchy(5, 2, size=10**6)).round(1))
        5.0
        """

    @native
    def standard_cauchy(
        self,
        size: Size = None,
        *,
        method: Literal["default", "inversion"] = "default",
        dtype: DType = None,
        out: Out = None,
    ) -> Any:
        """Draw from the Cauchy law with median 0 and quartiles -1 and 1.

        Parameters
        ----------
        method : {"default", "inversion"}
            See `Generator`.
        size, dtype, out
            See `Generator`.

        Examples
        --------
        >>> rng.standard_cauchy(3).shape
        (3,)
        """

    @native
    def stable(
        self,
        alpha: ArrayLike,
        beta: ArrayLike,
        loc: ArrayLike = 0.0,
        scale: ArrayLike = 1.0,
        size: Size = None,
        *,
        dtype: DType = None,
        out: Out = None,
    ) -> Any:
        """Draw from a stable law, in the S1 form.

        The density has no closed form. The characteristic function is
        ``exp(1j * loc * t - abs(scale * t)**alpha * (1 - 1j * beta * sign(t) * w))``, where w is
        ``tan(pi * alpha / 2)``, or ``-2 / pi * log(abs(t))`` at ``alpha = 1``. That is
        ``scipy.stats.levy_stable(alpha, beta, loc, scale)`` in its default form.

        Parameters
        ----------
        alpha : array_like
            The index, in (0, 2]. At 2 the law is normal, with variance ``2 * scale**2``.
        beta : array_like
            The skewness, from -1 to 1. Unless it is 0, the law moves off to infinity as `alpha`
            nears 1.
        loc, scale : array_like
            Finite, and `scale` positive.
        size, dtype, out
            See `Generator`.

        Examples
        --------
        >>> print(rng.stable(2, 0, size=10**6).var().round(1))
        2.0
        """

    @native
    def pareto(
        self,
        a: ArrayLike,
        size: Size = None,
        *,
        method: Literal["default", "inversion"] = "default",
        dtype: DType = None,
        out: Out = None,
    ) -> Any:
        """Draw from the Lomax law, with density a / (1 + x)**(a + 1) for x >= 0.

        Parameters
        ----------
        a : array_like
            Positive.
        method : {"default", "inversion"}
            See `Generator`.
        size, dtype, out
            See `Generator`.

        Examples
        --------
        >>> print(rng.pareto(3, size=10**6).mean().round(1))
        0.5
        """

    @native
    def generalized_pareto(
        self,
        xi: ArrayLike,
        loc: ArrayLike = 0.0,
        scale: ArrayLike = 1.0,
        size: Size = None,
        *,
        method: Literal["default", "inversion"] = "default",
        dtype: DType = None,
        out: Out = None,
    ) -> Any:
        """Draw from a generalised Pareto law.

        From `loc` on, the density is ``(1 + xi * (x - loc) / scale)**(-1 / xi - 1) / scale``; at
        ``xi = 0`` it is the limit, an exponential. That is
        ``scipy.stats.genpareto(xi, loc, scale)``.

        Parameters
        ----------
        xi : array_like
            The shape, finite. Above 0 the upper tail is heavy, and below 0 it has an end.
        loc, scale : array_like
            Finite, and `scale` positive.
        method : {"default", "inversion"}
            See `Generator`.
        size, dtype, out
            See `Generator`.

        Examples
        --------
        >>> print(rng.generalized_pareto(0.1, size=10**6).mean().round(1))
        1.1
        """
