"""The full conditionals of Gibbs samplers, which take new parameters for every value."""

from typing import Any

from numpy.typing import ArrayLike

from variates._generator.base import Base
from variates._generator.native import native
from variates._support.types import DType, Out, Size


class Gibbs(Base):
    @native
    def polya_gamma(
        self, h: ArrayLike, z: ArrayLike, size: Size = None, *, dtype: DType = None, out: Out = None
    ) -> Any:
        """Draw from the Polya-Gamma law PG(h, z), which SciPy lacks.

        It is the law of the sum over k = 1, 2, ... of G[k] / (2 * pi**2 * (k - 1/2)**2 + z**2 / 2),
        for independent gammas of shape h. Its density is proportional to exp(-z**2 * x / 2) times
        that of PG(h, 0), whose Laplace transform is cosh(sqrt(s / 2))**-h. Its mean is
        h * tanh(z / 2) / (2 * z).

        The method is exact up to h = 16. Beyond that it is within a Kolmogorov distance of 1e-9
        while h * max(1, abs(z)) <= 1e12, and within the rounding of a value after that.

        Parameters
        ----------
        h : array_like
            Positive and finite. It need not be an integer.
        z : array_like
            Finite. Its sign does not matter.
        size, dtype, out
            See `Generator`.

        Examples
        --------
        >>> print(rng.polya_gamma(2.4, 0, size=10**6).mean().round(2))
        0.6
        """

    @native
    def generalized_inverse_gaussian(
        self,
        p: ArrayLike,
        a: ArrayLike,
        b: ArrayLike,
        size: Size = None,
        *,
        dtype: DType = None,
        out: Out = None,
    ) -> Any:
        """Draw from the law with density proportional to x**(p - 1) * exp(-(a * x + b / x) / 2).

        It is SciPy's ``geninvgauss(p, sqrt(a * b), scale=sqrt(b / a))``. With b = 0 it is
        ``gamma(p, scale=2 / a)``, and with a = 0 it is ``invgamma(-p, scale=b / 2)``.

        Parameters
        ----------
        p : array_like
            Finite.
        a, b : array_like
            Non-negative and finite. `a` may be 0 only where p < 0, and `b` only where p > 0.
        size, dtype, out
            See `Generator`.

        Examples
        --------
        >>> print(rng.generalized_inverse_gaussian(-0.5, 1, 4, size=10**6).mean().round(1))
        2.0
        """

    @native
    def inverse_gamma(
        self,
        shape: ArrayLike,
        scale: ArrayLike = 1.0,
        size: Size = None,
        *,
        dtype: DType = None,
        out: Out = None,
    ) -> Any:
        """Draw from the law with density proportional to x**(-shape - 1) * exp(-scale / x).

        It is `scale` over a standard gamma, and SciPy's ``invgamma(shape, scale=scale)``.

        Parameters
        ----------
        shape, scale : array_like
            Positive and finite. A tiny shape gives values that overflow to infinity.
        size, dtype, out
            See `Generator`.

        Examples
        --------
        >>> print(rng.inverse_gamma(5, 2, size=10**6).mean().round(2))
        0.5
        """
