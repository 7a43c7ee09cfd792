"""Points on a sphere, in a ball and in a simplex."""

from __future__ import annotations

from typing import Any

from numpy.typing import ArrayLike

from variates._core import LAWS
from variates._generator.arrays import as_stack
from variates._generator.base import Base
from variates._support.arguments import integer
from variates._support.types import DType, Out, Size


class Points(Base):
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
        return self._draw(LAWS["vonmises_fisher"], size, dtype, out, as_stack("mu", mu), kappa)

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
        return self._draw(LAWS["in_simplex"], size, dtype, out, as_stack("vertices", vertices))
