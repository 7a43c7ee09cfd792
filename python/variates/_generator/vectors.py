"""The laws whose values or parameters are vectors."""

import warnings
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from variates._arguments import integer, option, reals, unmasked
from variates._core import Kernel
from variates._generator.base import Base
from variates._types import Array, DType, Out, Size


def _rows(name: str, values: ArrayLike) -> Array:
    """Return a parameter whose last axis is the categories. An array of floats is not copied."""
    rows = (
        unmasked(name, values)
        if isinstance(values, np.ndarray) and values.dtype.char in "fd"
        else reals(name, values)
    )
    if rows.ndim == 0 or rows.shape[-1] == 0:
        raise ValueError(f"{name} must have a last axis that is not empty, got shape {rows.shape}")
    return rows


def rounding_of(probabilities: ArrayLike) -> float:
    """Return the spacing near 1 of the floats in which `probabilities` were computed."""
    dtype = getattr(probabilities, "dtype", None)
    narrow = isinstance(dtype, np.dtype) and dtype.kind == "f" and dtype.itemsize < 8
    return float(np.finfo(dtype if narrow else np.float64).eps)


class Vectors(Base):
    def multivariate_normal(
        self,
        mean: ArrayLike,
        cov: ArrayLike,
        size: Size = None,
        check_valid: str = "warn",
        tol: float = 1e-8,
        *,
        method: str = "svd",
        dtype: DType = None,
        out: Out = None,
    ) -> Any:
        """Draw vectors from a multivariate normal law.

        Parameters
        ----------
        mean : array_like, shape (n,)
            The mean.
        cov : array_like, shape (n, n)
            The covariance: symmetric and positive semi-definite, so it may be singular.
        check_valid : {"warn", "raise", "ignore"}
            What to do if it is not. Unless that raises, the nearest valid covariance is used, or
            one about as near.
        tol : float
            How far it may be from that, both absolutely and relative to the variances.
        method : {"svd", "eigh", "cholesky"}
            For NumPy's sake. All use one pivoted Cholesky factor, and give the same values; with
            "cholesky" an invalid `cov` raises `numpy.linalg.LinAlgError`.
        size, dtype, out
            See `Generator`.

        Examples
        --------
        >>> x, y = rng.multivariate_normal([0, 0], [[1, 1], [1, 1]])
        >>> bool(x == y)
        True
        """
        strict = option("method", method, {"svd": False, "eigh": False, "cholesky": True})
        checked = option("check_valid", check_valid, {"warn": True, "raise": True, "ignore": False})
        cov = reals("cov", cov)
        mean = reals("mean", mean, 1)
        if cov.shape != 2 * mean.shape:
            raise ValueError(f"cov must have shape {2 * mean.shape} to match mean, got {cov.shape}")
        try:
            kernel, valid = Kernel.multivariate_normal(
                mean, cov, tol if checked or strict else None
            )
        except ValueError as error:
            raise np.linalg.LinAlgError(str(error)) from None
        if not valid:
            message = "covariance is not symmetric positive-semidefinite."
            if strict or check_valid == "raise":
                raise (np.linalg.LinAlgError if strict else ValueError)(message)
            warnings.warn(message, RuntimeWarning, stacklevel=2)
        return self._draw(kernel, size, dtype, out)

    def dirichlet(
        self, alpha: ArrayLike, size: Size = None, *, dtype: DType = None, out: Out = None
    ) -> Any:
        """Draw vectors of non-negative parts that sum to 1 from a Dirichlet law.

        Parameters
        ----------
        alpha : array_like, shape (n,)
            The concentrations, non-negative. The part of a zero is 0.
        size, dtype, out
            See `Generator`.

        Examples
        --------
        >>> rng.dirichlet([1, 3, 6], 10**5).mean(axis=0).round(1).tolist()
        [0.1, 0.3, 0.6]
        """
        if not np.iterable(alpha):
            raise TypeError(f"alpha must be a sequence, got {alpha!r}")
        return self._draw(Kernel.dirichlet(reals("alpha", alpha, 1)), size, dtype, out)

    def multinomial(
        self,
        n: ArrayLike,
        pvals: ArrayLike,
        size: Size = None,
        *,
        dtype: DType = None,
        out: Out = None,
    ) -> Any:
        """Draw how often each category comes up in `n` trials.

        Parameters
        ----------
        n : array_like
            A non-negative integer.
        pvals : array_like, shape (..., k)
            The chance of each category. As in NumPy, the last has whatever the others leave.
        size, dtype, out
            See `Generator`.

        Examples
        --------
        >>> rng.multinomial([5, 50], [0.2, 0.3, 0.5]).sum(axis=-1).tolist()
        [5, 50]
        """
        rows = _rows("pvals", pvals)
        kernel = Kernel.multinomial(rows.shape[-1], max(1e-12, 4 * rounding_of(pvals)))
        return self._draw(kernel, size, dtype, out, n, rows)

    def multivariate_hypergeometric(
        self,
        colors: ArrayLike,
        nsample: int,
        size: Size = None,
        method: str = "marginals",
        *,
        dtype: DType = None,
        out: Out = None,
    ) -> Any:
        """Draw how many items of each colour are in a sample taken without replacement.

        Parameters
        ----------
        colors : array_like, shape (k,)
            The items of each colour: non-negative integers whose sum is below 10**9.
        nsample : int
            From 0 to that sum.
        method : {"marginals", "count"}
            For NumPy's sake. Both give the same values.
        size, dtype, out
            See `Generator`.

        Examples
        --------
        >>> rng.multivariate_hypergeometric([2, 0, 3], 5).tolist()
        [2, 0, 3]
        """
        option("method", method, {"marginals": None, "count": None})
        counts = np.asarray(unmasked("colors", colors))
        if counts.ndim != 1 or (
            counts.size and (counts.dtype.kind not in "iu" or counts.max() >= 2**63)
        ):
            raise ValueError(
                f"colors must be a one-dimensional sequence of integers, got {colors!r}"
            )
        try:
            sample = integer("nsample", nsample, 0, 2**63 - 1)
        except TypeError as error:
            raise ValueError(str(error)) from None
        kernel = Kernel.multivariate_hypergeometric(counts.astype(np.int64), sample)
        return self._draw(kernel, size, dtype, out)

    def categorical(
        self,
        weights: ArrayLike | None = None,
        size: Size = None,
        *,
        logits: ArrayLike | None = None,
        dtype: DType = None,
        out: Out = None,
    ) -> Any:
        """Draw one category for each row of weights.

        For many draws from one row, `Cutpoint` is faster.

        Parameters
        ----------
        weights : array_like, shape (..., k)
            Non-negative, with any positive sum.
        logits : array_like, shape (..., k)
            Their logarithms, in place of `weights`.
        size, dtype, out
            See `Generator`.

        Examples
        --------
        >>> rng.categorical([[0, 0, 7], [1, 0, 0]]).tolist()
        [2, 0]
        """
        if weights is not None and logits is None:
            rows = _rows("weights", weights)
        elif logits is not None and weights is None:
            rows = _rows("logits", logits)
        else:
            raise TypeError("give exactly one of weights and logits")
        return self._draw(
            Kernel.categorical(rows.shape[-1], weights is None), size, dtype, out, rows
        )

    def sphere(self, dim: int, size: Size = None, *, dtype: DType = None, out: Out = None) -> Any:
        """Draw uniform points on the surface of the unit sphere.

        Parameters
        ----------
        dim : int
            The number of coordinates: 2 is the circle.
        size, dtype, out
            See `Generator`.

        Examples
        --------
        >>> print(np.linalg.norm(rng.sphere(3)).round(12))
        1.0
        """
        return self._draw(Kernel.points("sphere", integer("dim", dim, 1, 2**47)), size, dtype, out)

    def ball(self, dim: int, size: Size = None, *, dtype: DType = None, out: Out = None) -> Any:
        """Draw uniform points in the unit ball.

        Parameters
        ----------
        dim : int
            The number of coordinates: 2 is the disc.
        size, dtype, out
            See `Generator`.

        Examples
        --------
        >>> rng.ball(2, size=5).shape
        (5, 2)
        """
        return self._draw(Kernel.points("ball", integer("dim", dim, 1, 2**47)), size, dtype, out)

    def simplex(self, dim: int, size: Size = None, *, dtype: DType = None, out: Out = None) -> Any:
        """Draw uniform vectors of ``dim + 1`` non-negative parts that sum to 1.

        Parameters
        ----------
        dim : int
            The dimension of the simplex: 2 is a triangle.
        size, dtype, out
            See `Generator`.

        Examples
        --------
        >>> rng.simplex(2, size=5).shape
        (5, 3)
        """
        return self._draw(Kernel.points("simplex", integer("dim", dim, 0, 2**47)), size, dtype, out)

    def corner_simplex(
        self, dim: int, size: Size = None, *, dtype: DType = None, out: Out = None
    ) -> Any:
        """Draw uniform vectors of `dim` non-negative parts that sum to at most 1.

        Parameters
        ----------
        dim : int
            The number of parts.
        size, dtype, out
            See `Generator`.

        Examples
        --------
        >>> rng.corner_simplex(2, size=5).shape
        (5, 2)
        """
        return self._draw(
            Kernel.points("corner_simplex", integer("dim", dim, 1, 2**47)), size, dtype, out
        )

    def in_simplex(
        self, vertices: ArrayLike, size: Size = None, *, dtype: DType = None, out: Out = None
    ) -> Any:
        """Draw uniform points in the simplex with these vertices.

        Parameters
        ----------
        vertices : array_like, shape (k, dim)
            One vertex in each row, with k at most dim + 1. If they are affinely dependent, the
            points are uniform in their barycentric coordinates and not in space.
        size, dtype, out
            See `Generator`.

        Examples
        --------
        >>> rng.in_simplex([[0, 0], [3, 0], [0, 6]], 10**5).mean(axis=0).round(1).tolist()
        [1.0, 2.0]
        """
        return self._draw(Kernel.in_simplex(reals("vertices", vertices, 2)), size, dtype, out)
