"""The laws of risk models: heavy tails, skew, extremes and overdispersed counts."""

from typing import Any

from numpy.typing import ArrayLike

from variates._core import LAWS
from variates._generator.base import Base
from variates._generator.native import native
from variates._generator.vectors import _rows
from variates._support.types import DType, Out, Size


class Risk(Base):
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
    def tweedie(
        self,
        mean: ArrayLike,
        power: ArrayLike,
        dispersion: ArrayLike,
        size: Size = None,
        *,
        dtype: DType = None,
        out: Out = None,
    ) -> Any:
        """Draw from a Tweedie law: a sum of a Poisson number of gammas, which may be exactly 0.

        The number has mean ``mean**(2 - power) / ((2 - power) * dispersion)``, which must fit in
        int64. Each gamma has shape ``(2 - power) / (power - 1)`` and scale
        ``dispersion * (power - 1) * mean**(power - 1)``. SciPy has no such law.

        Parameters
        ----------
        mean : array_like
            Non-negative and finite.
        power : array_like
            Strictly between 1 and 2.
        dispersion : array_like
            Positive and finite. The variance is ``dispersion * mean**power``.
        size, dtype, out
            See `Generator`.

        Examples
        --------
        >>> print((rng.tweedie(1, 1.5, 1.25, size=10**6) == 0).mean().round(2))
        0.2
        """

    @native
    def generalized_extreme_value(
        self,
        xi: ArrayLike,
        loc: ArrayLike = 0.0,
        scale: ArrayLike = 1.0,
        size: Size = None,
        *,
        method: str = "default",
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

    @native
    def generalized_pareto(
        self,
        xi: ArrayLike,
        loc: ArrayLike = 0.0,
        scale: ArrayLike = 1.0,
        size: Size = None,
        *,
        method: str = "default",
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

    @native
    def beta_binomial(
        self,
        n: ArrayLike,
        a: ArrayLike,
        b: ArrayLike,
        size: Size = None,
        *,
        dtype: DType = None,
        out: Out = None,
    ) -> Any:
        """Draw the number of successes in `n` trials that share a chance drawn from a beta law.

        The mass at k is ``comb(n, k) * beta(k + a, n - k + b) / beta(a, b)``. That is
        ``scipy.stats.betabinom(n, a, b)``.

        Parameters
        ----------
        n : array_like
            A non-negative integer.
        a, b : array_like
            The shapes, positive and finite.
        size, dtype, out
            See `Generator`.

        Examples
        --------
        >>> print(rng.beta_binomial(10, 2, 3, size=10**6).mean().round(1))
        4.0
        """

    def dirichlet_multinomial(
        self,
        n: ArrayLike,
        alpha: ArrayLike,
        size: Size = None,
        *,
        dtype: DType = None,
        out: Out = None,
    ) -> Any:
        """Draw multinomial counts whose chances are drawn from a Dirichlet law.

        The mass of counts x that sum to `n` is proportional to the product of
        ``gamma(x + alpha) / x!``. That is ``scipy.stats.dirichlet_multinomial(alpha, n)``.

        Parameters
        ----------
        n : array_like
            A non-negative integer.
        alpha : array_like, shape (..., k)
            The concentrations: non-negative, finite and not all 0. The count of a zero is 0.
        size, dtype, out
            See `Generator`.

        Examples
        --------
        >>> rng.dirichlet_multinomial([5, 50], [0.2, 3, 5]).sum(axis=-1).tolist()
        [5, 50]
        """
        rows = _rows("alpha", alpha)
        return self._draw(LAWS["dirichlet_multinomial"], size, dtype, out, n, rows)
