"""The normal distribution, and those that are built on it."""

from __future__ import annotations

from typing import Any, Literal

from numpy.typing import ArrayLike

from variates._generator.base import Base
from variates._generator.native import native
from variates._support.types import DType, Out, Size


class NormalFamily(Base):
    @native
    def normal(
        self,
        loc: ArrayLike = 0.0,
        scale: ArrayLike = 1.0,
        size: Size = None,
        *,
        method: Literal["ziggurat", "polar", "box_muller", "inversion", "half_word"] = "ziggurat",
        dtype: DType = None,
        out: Out = None,
    ) -> Any:
        """Draw from a normal law.

        Parameters
        ----------
        loc : array_like
            The mean.
        scale : array_like
            The standard deviation, non-negative.
        method : {"ziggurat", "polar", "box_muller", "inversion", "half_word"}
            The default is the fastest in float64, and "half_word" (see `random`) in float32. The
            others work on the engine's published uniforms, and so reproduce other programs.
            "polar" and "box_muller" keep the second normal of a pair for the next call. Any other
            draw drops it, whereas NumPy's ``RandomState`` keeps it. How much of the stream "polar"
            uses is a matter of luck, so it cannot jump to a given value: threads take turns at
            the engine, and `variates.dask` refuses it.
        size, dtype, out
            See `Generator`.

        Examples
        --------
        >>> print(rng.normal(3, 2, size=10**6).std().round(1))
        2.0
        """

    @native
    def standard_normal(
        self,
        size: Size = None,
        dtype: DType = None,
        out: Out = None,
        *,
        method: Literal["ziggurat", "polar", "box_muller", "inversion", "half_word"] = "ziggurat",
    ) -> Any:
        """Draw from the normal law with mean 0 and variance 1.

        Parameters
        ----------
        method : {"ziggurat", "polar", "box_muller", "inversion", "half_word"}
            See `normal`.
        size, dtype, out
            See `Generator`.

        Examples
        --------
        >>> va.Generator(va.MT19937.classic(0)).standard_normal(2, method="polar").round(6).tolist()
        [1.764052, 0.400157]
        """

    @native
    def truncated_normal(
        self,
        low: ArrayLike,
        high: ArrayLike,
        loc: ArrayLike = 0.0,
        scale: ArrayLike = 1.0,
        size: Size = None,
        *,
        method: Literal["default", "inversion", "table"] = "default",
        dtype: DType = None,
        out: Out = None,
    ) -> Any:
        """Draw from a normal law conditioned on [low, high], however far out that lies.

        Parameters
        ----------
        low, high : array_like
            The bounds, in the variable's own units and not in standard deviations. Either may be
            infinite.
        loc, scale : array_like
            The mean and the positive standard deviation before truncation.
        method : {"default", "inversion", "table"}
            See `Generator`.
        size, dtype, out
            See `Generator`.

        Examples
        --------
        >>> print(rng.truncated_normal(38, np.inf, size=10**6).mean().round(3))
        38.026
        """

    @native
    def lognormal(
        self,
        mean: ArrayLike = 0.0,
        sigma: ArrayLike = 1.0,
        size: Size = None,
        *,
        method: Literal["default", "inversion", "table"] = "default",
        dtype: DType = None,
        out: Out = None,
    ) -> Any:
        """Draw the exponential of a normal.

        Parameters
        ----------
        mean, sigma : array_like
            The mean and the non-negative standard deviation of the logarithm.
        method : {"default", "inversion", "table"}
            See `Generator`.
        size, dtype, out
            See `Generator`.

        Examples
        --------
        >>> print(np.median(rng.lognormal(size=10**6)).round(1))
        1.0
        """

    @native
    def skew_normal(
        self,
        a: ArrayLike,
        loc: ArrayLike = 0.0,
        scale: ArrayLike = 1.0,
        size: Size = None,
        *,
        dtype: DType = None,
        out: Out = None,
    ) -> Any:
        """Draw from a skew-normal law.

        For ``z = (x - loc) / scale`` the density is ``2 * pdf(z) * cdf(a * z) / scale``, with those
        of the standard normal. That is ``scipy.stats.skewnorm(a, loc, scale)``.

        Parameters
        ----------
        a : array_like
            The slant, finite. At 0 the law is normal.
        loc, scale : array_like
            Finite, and `scale` positive.
        size, dtype, out
            See `Generator`.

        Examples
        --------
        >>> print((rng.skew_normal(1, size=10**6) > 0).mean().round(2))
        0.75
        """

    @native
    def wald(
        self,
        mean: ArrayLike,
        scale: ArrayLike,
        size: Size = None,
        *,
        method: Literal["default", "table"] = "default",
        dtype: DType = None,
        out: Out = None,
    ) -> Any:
        """Draw from a Wald, or inverse Gaussian, law.

        Parameters
        ----------
        mean, scale : array_like
            Positive. The variance is mean**3 / scale.
        method : {"default", "table"}
            See `Generator`.
        size, dtype, out
            See `Generator`.

        Examples
        --------
        >>> print(rng.wald(2, 8, size=10**6).std().round(1))
        1.0
        """
