"""Covariance, correlation and orthogonal matrices."""

from __future__ import annotations

from typing import Any

from numpy.typing import ArrayLike

from variates._core import LAWS
from variates._generator.arrays import as_stack
from variates._generator.base import Base
from variates._support.arguments import integer
from variates._support.types import DType, Out, Size

# Such a matrix is far more than memory holds.
_LARGEST_DIM = 2**23


class Matrices(Base):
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
        return self._draw(LAWS["wishart"], size, dtype, out, df, as_stack("scale", scale))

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
        return self._draw(LAWS["inverse_wishart"], size, dtype, out, df, as_stack("scale", scale))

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
