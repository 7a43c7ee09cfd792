"""Adaptive rejection sampling: from one density many times, or from many densities once each."""

from __future__ import annotations

import copy
import math
from collections.abc import Sequence
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from variates._core import INPUTS, Hull, draw_each
from variates._generator import Generator
from variates._support.arguments import integer, reals
from variates._support.output import Bounds
from variates._support.types import DType, Out, RandomSource, Reals, Size
from variates.samplers._base import Sampler, name_of
from variates.samplers._callback import Callback, Function, optional
from variates.samplers._conditionals import Group, ends_of, in_groups


class ARS(Sampler):
    """Exact draws from a log-concave density, by Gilks and Wild's adaptive rejection sampling.

    The density need not be normalised. It is evaluated only where the hull above it and the squeeze
    below it leave a draw in doubt, and each evaluation tightens both. While they still adapt, the
    values depend on what was drawn before; `frozen` gives a sampler whose values do not.

    An evaluation that contradicts log-concavity, or the derivative, by more than the function's own
    rounding noise raises `ValueError`, and so does noise that hides the density's shape. What is
    never evaluated, such as a second mode far away, cannot be noticed.

    Parameters
    ----------
    logpdf : callable
        The log-density, up to a constant, and -inf outside the support.
        A `scipy.LowLevelCallable` or Numba ``cfunc`` also works.
    dlogpdf : callable, optional
        Its derivative. With it the hull is made of tangents, and without it of secants.
    domain : (float, float)
        Where the density lives.
    points : array_like, optional
        The first nodes. By default, or if they do not bound the density well, others are found.
    max_nodes : int
        The hull stops growing at this many nodes.
    discrete : bool
        Whether `logpdf` is a log-concave mass function on the integers in `domain`, ends included.
    vectorized : bool, optional
        Whether the functions take an array of points, or one point at a time. By default an array
        is tried, and its result is confirmed by calls on single points.

    Examples
    --------
    >>> gamma = va.ARS(lambda x: 2 * np.log(x) - x, domain=(0, np.inf))
    >>> print(gamma.sample(10**6, rng=rng).mean().round(1))
    3.0
    >>> gamma.evaluations < 10**4
    True
    """

    def __init__(
        self,
        logpdf: Function,
        dlogpdf: Function | None = None,
        *,
        domain: tuple[float, float] = (-math.inf, math.inf),
        points: ArrayLike | None = None,
        max_nodes: int = 256,
        discrete: bool = False,
        vectorized: bool | None = None,
    ) -> None:
        self._logpdf = Callback("logpdf", logpdf, vectorized)
        self._dlogpdf = optional("dlogpdf", dlogpdf, vectorized)
        self._discrete = bool(discrete)
        low, high = ends_of(reals("domain", domain, 1).tolist())
        first = [] if points is None else reals("points", points).ravel().tolist()
        most = integer("max_nodes", max_nodes, 3 if dlogpdf is None else 2, 100_000)
        with np.errstate(all="ignore"):
            self._hull = Hull(self._callbacks(), (low, high), first, most, self._discrete)

    def _callbacks(self) -> tuple[Function, Function | None]:
        log, slope = self._logpdf, self._dlogpdf
        if not self._discrete:
            return log, slope
        return lambda k: log(k.astype(np.int64)), slope and (lambda k: slope(k.astype(np.int64)))

    def _sample(self, size: Size, rng: Generator, dtype: DType, out: Out) -> Any:
        with np.errstate(all="ignore"):
            return self._hull.draw(rng._variates_driver, self._callbacks(), size, dtype, out)

    def _extent(self) -> Bounds:
        return self._hull.save()[0]

    def _has_atoms(self) -> bool:
        return self._discrete

    @property
    def nodes(self) -> Reals:
        """The points at which the hull touches the density, in order."""
        return np.array([x for x, _, _ in self._hull.save()[2]])

    @property
    def evaluations(self) -> int:
        """The number of points at which the density has been evaluated."""
        return self._hull.save()[4][0] + self._logpdf.tests

    @property
    def acceptance_rate(self) -> float:
        """The share of all proposals so far that were accepted; NaN before the first."""
        _, accepted, rejected = self._hull.save()[4]
        return accepted / (accepted + rejected) if accepted else math.nan

    def upper(self, x: ArrayLike) -> Any:
        """Return the hull, which lies on or above `logpdf`.

        Parameters
        ----------
        x : array_like
            The points.

        Examples
        --------
        >>> normal = va.ARS(lambda x: -x * x / 2, lambda x: -x, points=[-1, 1])
        >>> print(normal.upper(0).round(9))
        0.5
        """
        return self._hull.bound(reals("x", x), True)[()]

    def lower(self, x: ArrayLike) -> Any:
        """Return the squeeze, which lies on or below `logpdf`, and is -inf beyond the nodes.

        Parameters
        ----------
        x : array_like
            The points.

        Examples
        --------
        >>> normal = va.ARS(lambda x: -x * x / 2, lambda x: -x, points=[-1, 1])
        >>> normal.lower([0, 2]).tolist()
        [-0.5, -inf]
        """
        return self._hull.bound(reals("x", x), False)[()]

    def frozen(self) -> Self:
        """Return a sampler with the present hull, which no longer adapts.

        Its draws can be split, and made on Dask, without changing a value. Draw some thousands of
        values first, so that the hull is tight.

        Examples
        --------
        >>> fixed = va.ARS(lambda x: -x * x / 2, lambda x: -x, points=[-1, 1]).frozen()
        >>> x = fixed.sample(10**6, rng=rng)
        >>> round(fixed.acceptance_rate, 2)
        0.76
        """
        domain, discrete, nodes, _, _ = self._hull.save()
        frozen = copy.copy(self)
        frozen._hull = Hull.restore((domain, discrete, nodes, 0, (0, 0, 0)), self._hull.noise())
        frozen._is_splittable = True
        return frozen

    def _stored(self) -> dict[str, Any]:
        domain, discrete, nodes, max_nodes, (_, *draws) = self._hull.save()
        return {
            "logpdf": self._logpdf,
            "dlogpdf": self._dlogpdf,
            "hull": (domain, discrete, nodes, max_nodes, (self.evaluations, *draws)),
            "noise": self._hull.noise(),
        }

    def _restore(self, state: dict[str, Any]) -> None:
        self._logpdf, self._dlogpdf = copy.copy(state["logpdf"]), state["dlogpdf"]
        self._hull = Hull.restore(state["hull"], state.get("noise", (0.0, 0.0)))
        _, self._discrete, _, max_nodes, _ = state["hull"]
        self._is_splittable = max_nodes == 0

    def __repr__(self) -> str:
        domain, _, nodes, _, _ = self._hull.save()
        flags = ", discrete=True" * self._discrete + ", frozen" * self._is_splittable
        return f"ARS({name_of(self._logpdf.function)}, domain={domain}, nodes={len(nodes)}{flags})"


def ars(
    logpdf: Function,
    dlogpdf: Function | None = None,
    *,
    args: Sequence[ArrayLike],
    domain: tuple[ArrayLike, ArrayLike] = (-math.inf, math.inf),
    rng: RandomSource = None,
    vectorized: bool | None = None,
) -> Any:
    """Draw once from each of many log-concave densities, as a Gibbs sampler must.

    All the hulls advance together, so `logpdf` is called tens of times and not once a density. It
    works in batches: a value is not promised to stay the same if the call is split.

    Parameters
    ----------
    logpdf : callable
        ``logpdf(x, *args)``, element by element over one-dimensional arrays. See `ARS`.
    dlogpdf : callable, optional
        Its derivative in x, with the same arguments.
    args : tuple of array_like
        They broadcast together, and each element is one density.
    domain : (array_like, array_like)
        Where each density lives. The ends broadcast with `args`.
    rng : Generator, numpy.random.Generator, engine or seed, optional
        The source of randomness.
    vectorized : bool, optional
        Whether the functions take arrays. See `ARS`.

    Returns
    -------
    ndarray or float
        One draw for each element.

    Examples
    --------
    >>> va.ars(lambda x, m: -50 * (x - m) ** 2, args=([10, 20, 30],), rng=rng).round().tolist()
    [10.0, 20.0, 30.0]
    """
    log, slope = Callback("logpdf", logpdf, vectorized), optional("dlogpdf", dlogpdf, vectorized)

    def draw(group: Group, generator: Generator) -> Reals:
        words = generator._draw(INPUTS["words"], (len(group.low), 2), None, None)
        callbacks = group.bind(log), slope and group.bind(slope)
        bounds = np.column_stack([group.low, group.high])
        return draw_each(callbacks, bounds, words, group.first, group.shape)

    return in_groups(draw, args, domain, rng)
