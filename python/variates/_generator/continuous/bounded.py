"""The uniform distribution, and other shapes on an interval or a circle."""

from __future__ import annotations

from typing import Any, Literal

from numpy.typing import ArrayLike

from variates._generator.base import Base
from variates._generator.native import native
from variates._support.types import DType, Out, Size


class Bounded(Base):
    @native
    def random(
        self,
        size: Size = None,
        dtype: DType = None,
        out: Out = None,
        *,
        method: Literal["default", "half_word"] = "default",
    ) -> Any:
        """Draw the engine's published uniforms, in [0, 1).

        Parameters
        ----------
        method : {"default", "half_word"}
            "half_word" makes two float32 values from each word of the engine, which is faster and
            gives other values. It refuses float64, and after an odd count keeps the unused half
            for the next call by this method. Its normals and exponentials below about 1e-5 have
            an even last bit slightly too often.
        size, dtype, out
            See `Generator`.

        Examples
        --------
        >>> va.Generator(va.MT19937.classic(0)).random()
        0.5488135039273248
        """

    @native
    def uniform(
        self,
        low: ArrayLike = 0.0,
        high: ArrayLike = 1.0,
        size: Size = None,
        *,
        method: Literal["default", "half_word", "inversion"] = "default",
        dtype: DType = None,
        out: Out = None,
    ) -> Any:
        """Draw uniformly from [low, high).

        Parameters
        ----------
        low, high : array_like
            The bounds, whose difference is finite and non-negative. If they are equal, that is the
            value.
        method : {"default", "half_word", "inversion"}
            See `random` and `Generator`.
        size, dtype, out
            See `Generator`.

        Examples
        --------
        >>> print(rng.uniform(2, 4, size=10**6).mean().round(1))
        3.0
        """

    @native
    def triangular(
        self,
        left: ArrayLike,
        mode: ArrayLike,
        right: ArrayLike,
        size: Size = None,
        *,
        method: Literal["default", "inversion"] = "default",
        dtype: DType = None,
        out: Out = None,
    ) -> Any:
        """Draw from a triangular law.

        Parameters
        ----------
        left, mode, right : array_like
            In that order, with `left` below `right`.
        method : {"default", "inversion"}
            See `Generator`.
        size, dtype, out
            See `Generator`.

        Examples
        --------
        >>> print(rng.triangular(0, 1, 5, size=10**6).mean().round(1))
        2.0
        """

    @native
    def power(
        self,
        a: ArrayLike,
        size: Size = None,
        *,
        method: Literal["default", "inversion"] = "default",
        dtype: DType = None,
        out: Out = None,
    ) -> Any:
        """Draw from the law with density a * x**(a - 1) on [0, 1].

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
        >>> print(rng.power(4, size=10**6).mean().round(1))
        0.8
        """

    @native
    def vonmises(
        self,
        mu: ArrayLike,
        kappa: ArrayLike,
        size: Size = None,
        *,
        method: Literal["default", "table"] = "default",
        dtype: DType = None,
        out: Out = None,
    ) -> Any:
        """Draw angles in [-pi, pi] from a von Mises law.

        Parameters
        ----------
        mu : array_like
            The mean direction.
        kappa : array_like
            The concentration, non-negative; 0 is the uniform law.
        method : {"default", "table"}
            See `Generator`.
        size, dtype, out
            See `Generator`.

        Examples
        --------
        >>> print(rng.vonmises(1, 100, size=10**6).mean().round(1))
        1.0
        """
