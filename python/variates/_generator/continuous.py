"""The laws on the real line, but for those that are built on the gamma law."""

from typing import Any

from numpy.typing import ArrayLike

from variates._core import LAWS
from variates._generator.base import Base
from variates._support.arguments import option
from variates._support.types import DType, Out, Size

_RANDOM, _UNIFORM = LAWS["random"].methods, LAWS["uniform"].methods
_NORMAL, _STANDARD_NORMAL, _EXPONENTIAL, _STANDARD_EXPONENTIAL = (
    LAWS[name].methods
    for name in ("normal", "standard_normal", "exponential", "standard_exponential")
)


class Continuous(Base):
    def random(
        self, size: Size = None, dtype: DType = None, out: Out = None, *, method: str = "default"
    ) -> Any:
        """Draw the engine's published uniforms, in [0, 1).

        Parameters
        ----------
        method : {"default", "half_word"}
            "half_word" makes two float32 values from each word of the engine, which is faster and
            gives other values. It refuses float64, and after an odd count keeps the unused half
            for the next call by this method.
        size, dtype, out
            See `Generator`.

        Examples
        --------
        >>> va.Generator(va.MT19937.classic(0)).random()
        0.5488135039273248
        """
        if method == "default":
            return self._draw(LAWS["random"], size, dtype, out)
        return self._draw_paired(option("method", method, _RANDOM), size, dtype, out)

    def uniform(
        self,
        low: ArrayLike = 0.0,
        high: ArrayLike = 1.0,
        size: Size = None,
        *,
        method: str = "default",
        dtype: DType = None,
        out: Out = None,
    ) -> Any:
        """Draw uniformly from [low, high).

        Parameters
        ----------
        low, high : array_like
            The bounds, whose difference is finite and non-negative. If they are equal, that is the
            value.
        method : {"default", "half_word"}
            See `random`.
        size, dtype, out
            See `Generator`.

        Examples
        --------
        >>> print(rng.uniform(2, 4, size=10**6).mean().round(1))
        3.0
        """
        if method == "default":
            return self._draw(LAWS["uniform"], size, dtype, out, low, high)
        return self._draw_paired(option("method", method, _UNIFORM), size, dtype, out, low, high)

    def normal(
        self,
        loc: ArrayLike = 0.0,
        scale: ArrayLike = 1.0,
        size: Size = None,
        *,
        method: str = "ziggurat",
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
            "polar" and "box_muller" keep the second normal of a pair for the next call. How much
            of the stream "polar" uses is a matter of luck, so it cannot jump to a given value:
            threads take turns at the engine, and `variates.dask` refuses it.
        size, dtype, out
            See `Generator`.

        Examples
        --------
        >>> print(rng.normal(3, 2, size=10**6).std().round(1))
        2.0
        """
        if method == "ziggurat":
            return self._draw(LAWS["normal"], size, dtype, out, loc, scale)
        return self._draw_paired(option("method", method, _NORMAL), size, dtype, out, loc, scale)

    def standard_normal(
        self, size: Size = None, dtype: DType = None, out: Out = None, *, method: str = "ziggurat"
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
        if method == "ziggurat":
            return self._draw(LAWS["standard_normal"], size, dtype, out)
        return self._draw_paired(option("method", method, _STANDARD_NORMAL), size, dtype, out)

    def truncated_normal(
        self,
        low: ArrayLike,
        high: ArrayLike,
        loc: ArrayLike = 0.0,
        scale: ArrayLike = 1.0,
        size: Size = None,
        *,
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
        size, dtype, out
            See `Generator`.

        Examples
        --------
        >>> print(rng.truncated_normal(38, np.inf, size=10**6).mean().round(3))
        38.026
        """
        return self._draw(LAWS["truncated_normal"], size, dtype, out, low, high, loc, scale)

    def lognormal(
        self,
        mean: ArrayLike = 0.0,
        sigma: ArrayLike = 1.0,
        size: Size = None,
        *,
        dtype: DType = None,
        out: Out = None,
    ) -> Any:
        """Draw the exponential of a normal.

        Parameters
        ----------
        mean, sigma : array_like
            The mean and the non-negative standard deviation of the logarithm.
        size, dtype, out
            See `Generator`.

        Examples
        --------
        >>> print(np.median(rng.lognormal(size=10**6)).round(1))
        1.0
        """
        return self._draw(LAWS["lognormal"], size, dtype, out, mean, sigma)

    def exponential(
        self,
        scale: ArrayLike = 1.0,
        size: Size = None,
        *,
        method: str = "ziggurat",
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
        if method == "ziggurat":
            return self._draw(LAWS["exponential"], size, dtype, out, scale)
        return self._draw_paired(option("method", method, _EXPONENTIAL), size, dtype, out, scale)

    def standard_exponential(
        self, size: Size = None, dtype: DType = None, method: str = "ziggurat", out: Out = None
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
        if method == "ziggurat":
            return self._draw(LAWS["standard_exponential"], size, dtype, out)
        return self._draw_paired(option("method", method, _STANDARD_EXPONENTIAL), size, dtype, out)

    def cauchy(
        self,
        loc: ArrayLike = 0.0,
        scale: ArrayLike = 1.0,
        size: Size = None,
        *,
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
        size, dtype, out
            See `Generator`.

        Examples
        --------
        >>> print(np.median(rng.cauchy(5, 2, size=10**6)).round(1))
        5.0
        """
        return self._draw(LAWS["cauchy"], size, dtype, out, loc, scale)

    def standard_cauchy(self, size: Size = None, *, dtype: DType = None, out: Out = None) -> Any:
        """Draw from the Cauchy law with median 0 and quartiles -1 and 1.

        Parameters
        ----------
        size, dtype, out
            See `Generator`.

        Examples
        --------
        >>> rng.standard_cauchy(3).shape
        (3,)
        """
        return self._draw(LAWS["standard_cauchy"], size, dtype, out)

    def gumbel(
        self,
        loc: ArrayLike = 0.0,
        scale: ArrayLike = 1.0,
        size: Size = None,
        *,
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
        size, dtype, out
            See `Generator`.

        Examples
        --------
        >>> print(rng.gumbel(size=10**6).mean().round(1))
        0.6
        """
        return self._draw(LAWS["gumbel"], size, dtype, out, loc, scale)

    def laplace(
        self,
        loc: ArrayLike = 0.0,
        scale: ArrayLike = 1.0,
        size: Size = None,
        *,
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
        size, dtype, out
            See `Generator`.

        Examples
        --------
        >>> print(rng.laplace(size=10**6).std().round(1))
        1.4
        """
        return self._draw(LAWS["laplace"], size, dtype, out, loc, scale)

    def logistic(
        self,
        loc: ArrayLike = 0.0,
        scale: ArrayLike = 1.0,
        size: Size = None,
        *,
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
        size, dtype, out
            See `Generator`.

        Examples
        --------
        >>> print(rng.logistic(size=10**6).std().round(1))
        1.8
        """
        return self._draw(LAWS["logistic"], size, dtype, out, loc, scale)

    def pareto(
        self, a: ArrayLike, size: Size = None, *, dtype: DType = None, out: Out = None
    ) -> Any:
        """Draw from the Lomax law, with density a / (1 + x)**(a + 1) for x >= 0.

        Parameters
        ----------
        a : array_like
            Positive.
        size, dtype, out
            See `Generator`.

        Examples
        --------
        >>> print(rng.pareto(3, size=10**6).mean().round(1))
        0.5
        """
        return self._draw(LAWS["pareto"], size, dtype, out, a)

    def power(
        self, a: ArrayLike, size: Size = None, *, dtype: DType = None, out: Out = None
    ) -> Any:
        """Draw from the law with density a * x**(a - 1) on [0, 1].

        Parameters
        ----------
        a : array_like
            Positive.
        size, dtype, out
            See `Generator`.

        Examples
        --------
        >>> print(rng.power(4, size=10**6).mean().round(1))
        0.8
        """
        return self._draw(LAWS["power"], size, dtype, out, a)

    def rayleigh(
        self, scale: ArrayLike = 1.0, size: Size = None, *, dtype: DType = None, out: Out = None
    ) -> Any:
        """Draw from a Rayleigh law.

        Parameters
        ----------
        scale : array_like
            The mode, non-negative.
        size, dtype, out
            See `Generator`.

        Examples
        --------
        >>> print(rng.rayleigh(2, size=10**6).mean().round(1))
        2.5
        """
        return self._draw(LAWS["rayleigh"], size, dtype, out, scale)

    def triangular(
        self,
        left: ArrayLike,
        mode: ArrayLike,
        right: ArrayLike,
        size: Size = None,
        *,
        dtype: DType = None,
        out: Out = None,
    ) -> Any:
        """Draw from a triangular law.

        Parameters
        ----------
        left, mode, right : array_like
            In that order, with `left` below `right`.
        size, dtype, out
            See `Generator`.

        Examples
        --------
        >>> print(rng.triangular(0, 1, 5, size=10**6).mean().round(1))
        2.0
        """
        return self._draw(LAWS["triangular"], size, dtype, out, left, mode, right)

    def vonmises(
        self,
        mu: ArrayLike,
        kappa: ArrayLike,
        size: Size = None,
        *,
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
        size, dtype, out
            See `Generator`.

        Examples
        --------
        >>> print(rng.vonmises(1, 100, size=10**6).mean().round(1))
        1.0
        """
        return self._draw(LAWS["vonmises"], size, dtype, out, mu, kappa)

    def wald(
        self,
        mean: ArrayLike,
        scale: ArrayLike,
        size: Size = None,
        *,
        dtype: DType = None,
        out: Out = None,
    ) -> Any:
        """Draw from a Wald, or inverse Gaussian, law.

        Parameters
        ----------
        mean, scale : array_like
            Positive. The variance is mean**3 / scale.
        size, dtype, out
            See `Generator`.

        Examples
        --------
        >>> print(rng.wald(2, 8, size=10**6).std().round(1))
        1.0
        """
        return self._draw(LAWS["wald"], size, dtype, out, mean, scale)

    def weibull(
        self, a: ArrayLike, size: Size = None, *, dtype: DType = None, out: Out = None
    ) -> Any:
        """Draw from the Weibull law with scale 1.

        Parameters
        ----------
        a : array_like
            The shape, non-negative.
        size, dtype, out
            See `Generator`.

        Examples
        --------
        >>> print(rng.weibull(2, size=10**6).mean().round(1))
        0.9
        """
        return self._draw(LAWS["weibull"], size, dtype, out, a)
