"""The laws of matrices and directions, and those that take a matrix apart."""

from typing import Any

from numpy.typing import ArrayLike

from variates._core import LAWS
from variates._generator.base import Base
from variates._generator.vectors import _blocks
from variates._support.arguments import integer
from variates._support.types import DType, Out, Size

# Such a matrix is far more than memory holds.
_LARGEST_DIM = 2**23


class Matrices(Base):
    def canonical_normal(
        self,
        shift: ArrayLike,
        precision: ArrayLike,
        size: Size = None,
        *,
        dtype: DType = None,
        out: Out = None,
    ) -> Any:
        """Draw normal vectors from their precision, as a Gibbs sampler needs them.

        The density is proportional to ``exp(shift @ x - x @ precision @ x / 2)``. This is SciPy's
        ``multivariate_normal(solve(precision, shift), inv(precision))``, but no inverse is formed.

        Parameters
        ----------
        shift : array_like, shape (..., k)
            The precision times the mean.
        precision : array_like, shape (..., k, k)
            Symmetric and positive definite, or else `numpy.linalg.LinAlgError` is raised.
        size, dtype, out
            See `Generator`.

        Examples
        --------
        >>> rng.canonical_normal([4, 5], [[2, 1], [1, 2]], 10**5).mean(axis=0).round(1).tolist()
        [1.0, 2.0]
        """
        shift, precision = _blocks("shift", shift), _blocks("precision", precision)
        return self._draw(LAWS["canonical_normal"], size, dtype, out, shift, precision)

    def multivariate_t(
        self,
        df: ArrayLike,
        mean: ArrayLike,
        shape: ArrayLike,
        size: Size = None,
        *,
        dtype: DType = None,
        out: Out = None,
    ) -> Any:
        """Draw vectors from a multivariate t law.

        With ``d = x - mean``, the density is proportional to
        ``(1 + d @ inv(shape) @ d / df) ** (-(df + k) / 2)``. This is SciPy's
        ``multivariate_t(mean, shape, df)``.

        Parameters
        ----------
        df : array_like
            The degrees of freedom, positive. Infinity gives the normal law.
        mean : array_like, shape (..., k)
            The centre.
        shape : array_like, shape (..., k, k)
            Symmetric and positive semi-definite, or else `numpy.linalg.LinAlgError` is raised.
            The covariance is ``shape * df / (df - 2)``.
        size, dtype, out
            See `Generator`.

        Examples
        --------
        >>> rng.multivariate_t([3, 5, 30], [0, 0], [[2, 1], [1, 2]]).shape
        (3, 2)
        """
        mean, shape = _blocks("mean", mean), _blocks("shape", shape)
        return self._draw(LAWS["multivariate_t"], size, dtype, out, df, mean, shape)

    def wishart(
        self,
        df: ArrayLike,
        scale: ArrayLike,
        size: Size = None,
        *,
        dtype: DType = None,
        out: Out = None,
    ) -> Any:
        """Draw exactly symmetric matrices from a Wishart law.

        The density is proportional to
        ``det(x) ** ((df - k - 1) / 2) * exp(-trace(inv(scale) @ x) / 2)``. This is SciPy's
        ``wishart(df, scale)``.

        Parameters
        ----------
        df : array_like
            The degrees of freedom: any real number above k - 1.
        scale : array_like, shape (..., k, k)
            Symmetric and positive definite, or else `numpy.linalg.LinAlgError` is raised. The mean
            is ``df * scale``.
        size, dtype, out
            See `Generator`.

        Examples
        --------
        >>> rng.wishart(3, [[2, 1], [1, 2]], 10**5).mean(axis=0).round().tolist()
        [[6.0, 3.0], [3.0, 6.0]]
        """
        return self._draw(LAWS["wishart"], size, dtype, out, df, _blocks("scale", scale))

    def inverse_wishart(
        self,
        df: ArrayLike,
        scale: ArrayLike,
        size: Size = None,
        *,
        dtype: DType = None,
        out: Out = None,
    ) -> Any:
        """Draw exactly symmetric matrices from an inverse Wishart law.

        The density is proportional to
        ``det(x) ** (-(df + k + 1) / 2) * exp(-trace(scale @ inv(x)) / 2)``. This is SciPy's
        ``invwishart(df, scale)``.

        Parameters
        ----------
        df : array_like
            The degrees of freedom: any real number above k - 1.
        scale : array_like, shape (..., k, k)
            Symmetric and positive definite, or else `numpy.linalg.LinAlgError` is raised. The mean
            is ``scale / (df - k - 1)``.
        size, dtype, out
            See `Generator`.

        Examples
        --------
        >>> rng.inverse_wishart(13, [[20, 10], [10, 20]], 10**5).mean(axis=0).round(1).tolist()
        [[2.0, 1.0], [1.0, 2.0]]
        """
        return self._draw(LAWS["inverse_wishart"], size, dtype, out, df, _blocks("scale", scale))

    def lkj(
        self,
        dim: int,
        eta: ArrayLike = 1.0,
        size: Size = None,
        *,
        dtype: DType = None,
        out: Out = None,
    ) -> Any:
        """Draw correlation matrices from the law of Lewandowski, Kurowicka and Joe.

        The density is proportional to ``det(x) ** (eta - 1)``. SciPy has no such law; each
        correlation follows its ``beta(a, a, -1, 2)``, with ``a = eta - 1 + dim / 2``.

        Parameters
        ----------
        dim : int
            The number of rows.
        eta : array_like
            Positive, and at most 1e300. One is uniform, and more favours weak correlations.
        size, dtype, out
            See `Generator`.

        Examples
        --------
        >>> rng.lkj(3, 2.0).diagonal().tolist()
        [1.0, 1.0, 1.0]
        """
        return self._draw(LAWS["lkj"], size, dtype, out, integer("dim", dim, 1, _LARGEST_DIM), eta)

    def vonmises_fisher(
        self,
        mu: ArrayLike,
        kappa: ArrayLike,
        size: Size = None,
        *,
        dtype: DType = None,
        out: Out = None,
    ) -> Any:
        """Draw unit vectors from a von Mises-Fisher law.

        The density on the sphere is proportional to ``exp(kappa * mu @ x)``. This is SciPy's
        ``vonmises_fisher(mu, kappa)``.

        Parameters
        ----------
        mu : array_like, shape (..., k)
            The mean direction, with k at least 2. Its length must be within 1e-5 of 1.
        kappa : array_like
            The concentration, from 0, which is uniform, to 1e300.
        size, dtype, out
            See `Generator`.

        Examples
        --------
        >>> rng.vonmises_fisher([0.6, 0.8], 1e9).round(3).tolist()
        [0.6, 0.8]
        """
        return self._draw(LAWS["vonmises_fisher"], size, dtype, out, _blocks("mu", mu), kappa)

    def orthogonal(
        self, dim: int, size: Size = None, *, dtype: DType = None, out: Out = None
    ) -> Any:
        """Draw orthogonal matrices, uniformly: by Haar's measure.

        Half have determinant -1. This is SciPy's ``ortho_group(dim)``.

        Parameters
        ----------
        dim : int
            The number of rows.
        size, dtype, out
            See `Generator`.

        Examples
        --------
        >>> q = rng.orthogonal(3)
        >>> np.allclose(q @ q.T, np.eye(3))
        True
        """
        dim = integer("dim", dim, 1, _LARGEST_DIM)
        return self._draw(LAWS["orthogonal"], size, dtype, out, dim)
