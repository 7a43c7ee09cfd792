"""The gamma law, and the laws that are built on it."""

from typing import Any

from numpy.typing import ArrayLike

from variates._generator.base import Base
from variates._generator.native import native
from variates._support.types import DType, Out, Size


class GammaFamily(Base):
    @native
    def gamma(
        self,
        shape: ArrayLike,
        scale: ArrayLike = 1.0,
        size: Size = None,
        *,
        method: str = "default",
        dtype: DType = None,
        out: Out = None,
    ) -> Any:
        """Draw from the law with density proportional to x**(shape - 1) * exp(-x / scale).

        Parameters
        ----------
        shape, scale : array_like
            Non-negative.
        method : {"default", "inversion", "table"}
            See `Generator`.
        size, dtype, out
            See `Generator`.

        Examples
        --------
        >>> print(rng.gamma(2.5, 2, size=10**6).mean().round(1))
        5.0
        """

    @native
    def standard_gamma(
        self,
        shape: ArrayLike,
        size: Size = None,
        dtype: DType = None,
        out: Out = None,
        *,
        method: str = "default",
    ) -> Any:
        """Draw from a gamma law with scale 1.

        Parameters
        ----------
        shape : array_like
            Non-negative.
        method : {"default", "inversion", "table"}
            See `Generator`.
        size, dtype, out
            See `Generator`.

        Examples
        --------
        >>> print(rng.standard_gamma(0.5, size=10**6).mean().round(1))
        0.5
        """

    @native
    def log_gamma(
        self, shape: ArrayLike, size: Size = None, *, dtype: DType = None, out: Out = None
    ) -> Any:
        """Draw the logarithm of a standard gamma, which stays finite where the gamma underflows.

        Parameters
        ----------
        shape : array_like
            Positive.
        size, dtype, out
            See `Generator`.

        Examples
        --------
        >>> print(rng.log_gamma(0.001, size=10**6).mean().round(-1))
        -1000.0
        """

    @native
    def beta(
        self,
        a: ArrayLike,
        b: ArrayLike,
        size: Size = None,
        *,
        method: str = "default",
        dtype: DType = None,
        out: Out = None,
    ) -> Any:
        """Draw from the law with density proportional to x**(a - 1) * (1 - x)**(b - 1).

        Parameters
        ----------
        a, b : array_like
            Positive.
        method : {"default", "inversion", "table"}
            See `Generator`.
        size, dtype, out
            See `Generator`.

        Examples
        --------
        >>> print(rng.beta(2, 3, size=10**6).mean().round(1))
        0.4
        """

    @native
    def chisquare(
        self,
        df: ArrayLike,
        size: Size = None,
        *,
        method: str = "default",
        dtype: DType = None,
        out: Out = None,
    ) -> Any:
        """Draw from a chi-square law.

        Parameters
        ----------
        df : array_like
            The degrees of freedom, positive.
        method : {"default", "inversion", "table"}
            See `Generator`.
        size, dtype, out
            See `Generator`.

        Examples
        --------
        >>> print(rng.chisquare(3, size=10**6).mean().round(1))
        3.0
        """

    @native
    def noncentral_chisquare(
        self,
        df: ArrayLike,
        nonc: ArrayLike,
        size: Size = None,
        *,
        dtype: DType = None,
        out: Out = None,
    ) -> Any:
        """Draw from a noncentral chi-square law.

        Parameters
        ----------
        df : array_like
            The degrees of freedom, positive.
        nonc : array_like
            The noncentrality, non-negative.
        size, dtype, out
            See `Generator`.

        Examples
        --------
        >>> print(rng.noncentral_chisquare(3, 2, size=10**6).mean().round(1))
        5.0
        """

    @native
    def f(
        self,
        dfnum: ArrayLike,
        dfden: ArrayLike,
        size: Size = None,
        *,
        method: str = "default",
        dtype: DType = None,
        out: Out = None,
    ) -> Any:
        """Draw from an F law.

        Parameters
        ----------
        dfnum, dfden : array_like
            The degrees of freedom of the numerator and the denominator, positive.
        method : {"default", "inversion", "table"}
            See `Generator`.
        size, dtype, out
            See `Generator`.

        Examples
        --------
        >>> print(rng.f(3, 12, size=10**6).mean().round(1))
        1.2
        """

    @native
    def noncentral_f(
        self,
        dfnum: ArrayLike,
        dfden: ArrayLike,
        nonc: ArrayLike,
        size: Size = None,
        *,
        dtype: DType = None,
        out: Out = None,
    ) -> Any:
        """Draw from a noncentral F law.

        Parameters
        ----------
        dfnum, dfden : array_like
            The degrees of freedom of the numerator and the denominator, positive.
        nonc : array_like
            The noncentrality, non-negative.
        size, dtype, out
            See `Generator`.

        Examples
        --------
        >>> print(rng.noncentral_f(3, 12, 3, size=10**6).mean().round(1))
        2.4
        """

    @native
    def standard_t(
        self,
        df: ArrayLike,
        size: Size = None,
        *,
        method: str = "default",
        dtype: DType = None,
        out: Out = None,
    ) -> Any:
        """Draw from Student's t law.

        Parameters
        ----------
        df : array_like
            The degrees of freedom, positive.
        method : {"default", "inversion", "table"}
            See `Generator`.
        size, dtype, out
            See `Generator`.

        Examples
        --------
        >>> print(rng.standard_t(10, size=10**6).std().round(1))
        1.1
        """

    @native
    def exponential_power(
        self,
        alpha: ArrayLike,
        loc: ArrayLike = 0.0,
        scale: ArrayLike = 1.0,
        size: Size = None,
        *,
        dtype: DType = None,
        out: Out = None,
    ) -> Any:
        """Draw from the law with density proportional to exp(-abs((x - loc) / scale)**alpha).

        Parameters
        ----------
        alpha : array_like
            Positive: 1 is the Laplace law, 2 a normal, and infinity a uniform.
        loc : array_like
            The centre.
        scale : array_like
            Non-negative.
        size, dtype, out
            See `Generator`.

        Examples
        --------
        >>> print(rng.exponential_power(2, size=10**6).std().round(1))
        0.7
        """
