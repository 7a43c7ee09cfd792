"""The exponential distribution, and its powers, logarithms and differences."""

from __future__ import annotations

from typing import Any, Literal

from numpy.typing import ArrayLike

from variates._generator.base import Base
from variates._generator.native import native
from variates._support.types import DType, Out, Size


class ExponentialRelatives(Base):
    @native
    def exponential(
        self,
        scale: ArrayLike = 1.0,
        size: Size = None,
        *,
        method: Literal["ziggurat", "zig", "inversion", "inv", "half_word"] = "ziggurat",
        dtype: DType = None,
        out: Out = None,
    ) -> Any:
        """Draw from an exponential law.

        Parameters
        ----------
        scale : array_like
            The mean, non-negative.
        method : {"ziggurat", "inversion", "half_word"}
            "inversion" is -ln(1 - u) of the engine's published uniforms. NumPy's "zig" and "inv"
            are accepted too. For "half_word", see `random`.
        size, dtype, out
            See `Generator`.

        Examples
        --------
        >>> print(rng.exponential(2, size=10**6).mean().round(1))
        2.0
        """

    @native
    def standard_exponential(
        self,
        size: Size = None,
        dtype: DType = None,
        method: Literal["ziggurat", "zig", "inversion", "inv", "half_word"] = "ziggurat",
        out: Out = None,
    ) -> Any:
        """Draw from the exponential law with mean 1.

        Parameters
        ----------
        method : {"ziggurat", "inversion", "half_word"}
            See `exponential`.
        size, dtype, out
            See `Generator`.

        Examples
        --------
        >>> print(rng.standard_exponential(size=10**6).mean().round(1))
        1.0
        """

    @native
    def laplace(
        self,
        loc: ArrayLike = 0.0,
        scale: ArrayLike = 1.0,
        size: Size = None,
        *,
        method: Literal["default", "inversion"] = "default",
        dtype: DType = None,
        out: Out = None,
    ) -> Any:
        """Draw from a Laplace, or double exponential, law.

        Parameters
        ----------
        loc : array_like
            The centre.
        scale : array_like
            The mean distance from the centre, non-negative.
        method : {"default", "inversion"}
            See `Generator`.
        size, dtype, out
            See `Generator`.

        Examples
        --------
        >>> print(rng.laplace(size=10**6).std().round(1))
        1.4
        """

    @native
    def logistic(
        self,
        loc: ArrayLike = 0.0,
        scale: ArrayLike = 1.0,
        size: Size = None,
        *,
        method: Literal["default", "inversion", "table"] = "default",
        dtype: DType = None,
        out: Out = None,
    ) -> Any:
        """Draw from a logistic law.

        Parameters
        ----------
        loc : array_like
            The centre.
        scale : array_like
            Non-negative.
        method : {"default", "inversion", "table"}
            See `Generator`.
        size, dtype, out
            See `Generator`.

        Examples
        --------
        >>> print(rng.logistic(size=10**6).std().round(1))
        1.8
        """

    @native
    def rayleigh(
        self,
        scale: ArrayLike = 1.0,
        size: Size = None,
        *,
        method: Literal["default", "inversion"] = "default",
        dtype: DType = None,
        out: Out = None,
    ) -> Any:
        """Draw from a Rayleigh law.

        Parameters
        ----------
        scale : array_like
            The mode, non-negative.
        method : {"default", "inversion"}
            See `Generator`.
        size, dtype, out
            See `Generator`.

        Examples
        --------
        >>> print(rng.rayleigh(2, size=10**6).mean().round(1))
        2.5
        """

    @native
    def weibull(
        self,
        a: ArrayLike,
        size: Size = None,
        *,
        method: Literal["default", "inversion", "table"] = "default",
        dtype: DType = None,
        out: Out = None,
    ) -> Any:
        """Draw from the Weibull law with scale 1.

        Parameters
        ----------
        a : array_like
            The shape, non-negative.
        method : {"default", "inversion", "table"}
            See `Generator`.
        size, dtype, out
            See `Generator`.

        Examples
        --------
        >>> print(rng.weibull(2, size=10**6).mean().round(1))
        0.9
        """

    @native
    def gumbel(
        self,
        loc: ArrayLike = 0.0,
        scale: ArrayLike = 1.0,
        size: Size = None,
        *,
        method: Literal["default", "inversion", "table"] = "default",
        dtype: DType = None,
        out: Out = None,
    ) -> Any:
        """Draw from the Gumbel law of maxima.

        Parameters
        ----------
        loc : array_like
            The mode.
        scale : array_like
            Non-negative.
        method : {"default", "inversion", "table"}
            See `Generator`.
        size, dtype, out
            See `Generator`.

        Examples
        --------
        >>> print(rng.gumbel(size=10**6).mean().round(1))
        0.6
        """

    @native
    def generalized_extreme_value(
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
        """Draw from a generalised extreme value law.

        For ``t = (1 + xi * (x - loc) / scale)**(-1 / xi)`` the density is
        ``t**(xi + 1) * exp(-t) / scale``; at ``xi = 0`` it is the limit, Gumbel's. That is
        ``scipy.stats.genextreme(-xi, loc, scale)``: SciPy's shape has the other sign.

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
        >>> print(rng.generalized_extreme_value(-0.5, size=10**6).max().round(1))
        2.0
        """
