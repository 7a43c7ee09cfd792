"""The laws on the real line, but for those that are built on the gamma law."""

from typing import Any

from numpy.typing import ArrayLike

from variates._generator.base import Base
from variates._generator.native import native
from variates._support.types import DType, Out, Size


class Continuous(Base):
    @native
    def random(
        self, size: Size = None, dtype: DType = None, out: Out = None, *, method: str = "default"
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

    @native
    def truncated_normal(
        self,
        low: ArrayLike,
        high: ArrayLike,
        loc: ArrayLike = 0.0,
        scale: ArrayLike = 1.0,
        size: Size = None,
        *,
        method: str = "default",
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
        method: str = "default",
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

    @native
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

    @native
    def cauchy(
        self,
        loc: ArrayLike = 0.0,
        scale: ArrayLike = 1.0,
        size: Size = None,
        *,
        method: str = "default",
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
        self, size: Size = None, *, method: str = "default", dtype: DType = None, out: Out = None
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
    def gumbel(
        self,
        loc: ArrayLike = 0.0,
        scale: ArrayLike = 1.0,
        size: Size = None,
        *,
        method: str = "default",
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
    def laplace(
        self,
        loc: ArrayLike = 0.0,
        scale: ArrayLike = 1.0,
        size: Size = None,
        *,
        method: str = "default",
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
        method: str = "default",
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
    def pareto(
        self,
        a: ArrayLike,
        size: Size = None,
        *,
        method: str = "default",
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
    def power(
        self,
        a: ArrayLike,
        size: Size = None,
        *,
        method: str = "default",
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
    def rayleigh(
        self,
        scale: ArrayLike = 1.0,
        size: Size = None,
        *,
        method: str = "default",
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
    def triangular(
        self,
        left: ArrayLike,
        mode: ArrayLike,
        right: ArrayLike,
        size: Size = None,
        *,
        method: str = "default",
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
    def vonmises(
        self,
        mu: ArrayLike,
        kappa: ArrayLike,
        size: Size = None,
        *,
        method: str = "default",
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

    @native
    def wald(
        self,
        mean: ArrayLike,
        scale: ArrayLike,
        size: Size = None,
        *,
        method: str = "default",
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

    @native
    def weibull(
        self,
        a: ArrayLike,
        size: Size = None,
        *,
        method: str = "default",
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
