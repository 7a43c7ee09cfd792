"""The gamma and Poisson laws, conditioned on an interval."""

from typing import Any

from numpy.typing import ArrayLike

from variates._generator.base import Base
from variates._generator.native import native
from variates._support.types import DType, Out, Size


class Truncated(Base):
    @native
    def truncated_gamma(
        self,
        shape: ArrayLike,
        low: ArrayLike,
        high: ArrayLike,
        scale: ArrayLike = 1.0,
        size: Size = None,
        *,
        dtype: DType = None,
        out: Out = None,
    ) -> Any:
        """Draw from a gamma law conditioned on [low, high], however narrow or far out that is.

        The density is proportional to ``x**(shape - 1) * exp(-x / scale)`` on the interval: that of
        ``scipy.stats.gamma(shape, scale=scale)``, cut off.

        Parameters
        ----------
        shape : array_like
            Positive and finite.
        low, high : array_like
            The bounds, non-negative and in the variable's own units. `high` may be infinite.
        scale : array_like
            Finite, and at least 1e-280.
        size, dtype, out
            See `Generator`.

        Examples
        --------
        >>> print(rng.truncated_gamma(2, 1000, np.inf, size=10**6).mean().round(1))
        1001.0
        """

    @native
    def truncated_poisson(
        self,
        lam: ArrayLike,
        low: ArrayLike,
        high: ArrayLike | None = None,
        size: Size = None,
        *,
        dtype: DType = None,
        out: Out = None,
    ) -> Any:
        """Draw from a Poisson law conditioned on [low, high], however far out that lies.

        The mass at k is proportional to ``lam**k / k!`` on the interval: that of
        ``scipy.stats.poisson(lam)``, cut off.

        Parameters
        ----------
        lam : array_like
            The mean before truncation, from 0 to 9.2e18. At 0 the value is `low`, which is the
            limit.
        low, high : array_like
            Non-negative integers, both included. By default `high` is int64's largest.
        size, dtype, out
            See `Generator`.

        Examples
        --------
        >>> print(rng.truncated_poisson(0.5, 1, size=10**6).mean().round(2))
        1.27
        """
