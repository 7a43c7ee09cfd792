"""The laws whose values or parameters are vectors."""

import operator
import sys
from typing import Any, SupportsIndex

import numpy as np
from numpy.typing import ArrayLike

from variates._core import LAWS
from variates._generator.base import Base
from variates._generator.native import native_with
from variates._support.arguments import (
    FLOAT64,
    either_form,
    integer,
    numeric,
    option,
    reals,
    unmasked,
)
from variates._support.frames import dtype_of
from variates._support.types import Array, DType, Out, Size

(_OF_LOGITS,) = LAWS["categorical"].forms
# What an invalid covariance leads to, in the numbers of the core. The last is a LinAlgError.
_SEVERITIES, _STRICTEST = {"warn": 1, "raise": 2, "ignore": 0}, 3
_INT64 = np.dtype(np.int64)
_ROUNDING = sys.float_info.epsilon
# How far from 1 rounding may take a sum of float64 probabilities.
SUM_TOLERANCE = 1e-12
_IS_STRICT = {"svd": False, "eigh": False, "cholesky": True}
_URN_METHODS = {"marginals": None, "count": None}


def _blocks(name: str, values: ArrayLike) -> Array:
    """Return a parameter that has core dimensions. An array of floats is not copied."""
    if type(values) is np.ndarray and values.dtype is FLOAT64:
        return values
    # The core reads integers too, which saves writing out those that are broadcast.
    is_kept = isinstance(values, np.ndarray) and (
        values.dtype.char in "fd" or (values.dtype.kind in "iub" and 0 in values.strides)
    )
    return np.asarray(unmasked(name, values)) if is_kept else reals(name, values)


def _rows(name: str, values: ArrayLike) -> Array:
    """The same for one whose last axis is the categories."""
    rows = _blocks(name, values)
    if rows.ndim == 0 or rows.shape[-1] == 0:
        raise ValueError(f"{name} must have a last axis that is not empty, got shape {rows.shape}")
    return rows


def _counts(name: str, values: ArrayLike) -> Array:
    counts = numeric(name, values)
    if counts.dtype is _INT64:
        return counts
    kind = counts.dtype.kind
    if counts.size and (kind not in "iub" or (kind == "u" and int(counts.max()) >= 2**63)):
        raise ValueError(f"{name} must hold integers, got {values!r}")
    return counts.astype(np.int64)


def rounding_of(probabilities: ArrayLike) -> float:
    """Return the spacing near 1 of the floats in which `probabilities` were computed."""
    dtype = dtype_of(probabilities)
    if dtype is not None and dtype.itemsize < 8 and dtype.kind == "f":
        return float(np.finfo(dtype).eps)
    return _ROUNDING


def sum_tolerance(probabilities: ArrayLike) -> float:
    """Return how far rounding may have taken a sum of `probabilities`, relatively."""
    return max(SUM_TOLERANCE, 4 * rounding_of(probabilities))


def _dirichlet_parameters(alpha: ArrayLike) -> tuple[Array]:
    if not np.iterable(alpha):
        raise TypeError(f"alpha must be a sequence, got {alpha!r}")
    return (_blocks("alpha", alpha),)


def _multinomial_parameters(n: Any, pvals: ArrayLike, _: float) -> tuple[Any, Array, float]:
    return n, _rows("pvals", pvals), sum_tolerance(pvals)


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
        mean : array_like, shape (..., n)
            The mean.
        cov : array_like, shape (..., n, n)
            The covariance: symmetric and positive semi-definite, so it may be singular.
        check_valid : {"warn", "raise", "ignore"}
            What to do if it is not. Unless that raises, the nearest valid covariance is used, or
            one about as near. If `cov` is nearly valid, that is the one with the nearest
            correlations, so each variable keeps its variance whatever its units.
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
        strict = option("method", method, _IS_STRICT)
        severity = max(option("check_valid", check_valid, _SEVERITIES), strict * _STRICTEST)
        cov, mean = _blocks("cov", cov), _blocks("mean", mean)
        law, tolerance = LAWS["multivariate_normal"], tol if severity else 0.0
        return self._draw(law, size, dtype, out, mean, cov, tolerance, severity)

    @native_with(_dirichlet_parameters)
    def dirichlet(
        self, alpha: ArrayLike, size: Size = None, *, dtype: DType = None, out: Out = None
    ) -> Any:
        """Draw vectors of non-negative parts that sum to 1 from a Dirichlet law.

        Parameters
        ----------
        alpha : array_like, shape (..., n)
            The concentrations, non-negative. The part of a zero is 0.
        size, dtype, out
            See `Generator`.

        Examples
        --------
        >>> rng.dirichlet([1, 3, 6], 10**5).mean(axis=0).round(1).tolist()
        [0.1, 0.3, 0.6]
        """

    @native_with(_multinomial_parameters, tolerance=SUM_TOLERANCE)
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

    def multivariate_hypergeometric(
        self,
        colors: ArrayLike,
        nsample: ArrayLike,
        size: Size = None,
        method: str = "marginals",
        *,
        dtype: DType = None,
        out: Out = None,
    ) -> Any:
        """Draw how many items of each colour are in a sample taken without replacement.

        Parameters
        ----------
        colors : array_like, shape (..., k)
            The items of each colour: non-negative integers whose sum is below 10**9.
        nsample : array_like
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
        option("method", method, _URN_METHODS)
        colors = _counts("colors", colors)
        if not (type(nsample) is int and 0 <= nsample < 2**63):
            if isinstance(nsample, SupportsIndex) and not isinstance(nsample, np.ndarray):
                nsample = operator.index(nsample)
            nsample = _counts("nsample", nsample)
        return self._draw(LAWS["multivariate_hypergeometric"], size, dtype, out, colors, nsample)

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
        form, numbers = either_form(weights, logits, "logits")
        law, rows = LAWS["categorical"] if logits is None else _OF_LOGITS, _rows(form, numbers)
        return self._draw(law, size, dtype, out, rows)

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
        return self._draw(LAWS["sphere"], size, dtype, out, integer("dim", dim, 1, 2**47))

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
        return self._draw(LAWS["ball"], size, dtype, out, integer("dim", dim, 1, 2**47))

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
        return self._draw(LAWS["simplex"], size, dtype, out, integer("dim", dim, 0, 2**47))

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
        return self._draw(LAWS["corner_simplex"], size, dtype, out, integer("dim", dim, 1, 2**47))

    def in_simplex(
        self, vertices: ArrayLike, size: Size = None, *, dtype: DType = None, out: Out = None
    ) -> Any:
        """Draw uniform points in the simplex with these vertices.

        Parameters
        ----------
        vertices : array_like, shape (..., k, dim)
            One vertex in each row, with k at most dim + 1. If they are affinely dependent, the
            points are uniform in their barycentric coordinates and not in space.
        size, dtype, out
            See `Generator`.

        Examples
        --------
        >>> rng.in_simplex([[0, 0], [3, 0], [0, 6]], 10**5).mean(axis=0).round(1).tolist()
        [1.0, 2.0]
        """
        return self._draw(LAWS["in_simplex"], size, dtype, out, _blocks("vertices", vertices))
