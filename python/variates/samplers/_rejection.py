"""Rejection from a proposal that the user gives."""

from __future__ import annotations

import abc
import math
import numbers
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from variates._generator import Generator, default_rng
from variates._support.arguments import reals
from variates._support.blocks import BLOCK, in_blocks
from variates._support.output import UNBOUNDED, Bounds
from variates._support.types import Array, DType, Out, RandomSource, Reals, Size
from variates.samplers._base import Sampler, name_of
from variates.samplers._callback import Callback, Function, optional
from variates.samplers._density.formula import Formula
from variates.samplers._distribution import (
    bounds_of,
    drawing,
    is_discrete,
    is_distribution,
    require_method,
)
from variates.samplers._envelope import check_below, check_resolved, log_ratio_at_pole
from variates.samplers._scipy import adapted

# A call is judged after this many proposals. It is given up if it accepts fewer than one in a
# million, or if it accepts fewer than one in a thousand and would need more than the last number.
_TRIAL = 1 << 24
_ENDLESS = 1e11
# In each batch this many points are evaluated even if the squeeze accepts them, to test it.
_AUDITED = 64


class Rejecting(Sampler):
    """A sampler that proposes values in batches, and keeps some."""

    _proposed = 0
    _accepted = 0
    _bounds: Bounds = UNBOUNDED

    @abc.abstractmethod
    def _attempt(self, count: int, rng: Generator) -> tuple[Array, Array]:
        """Return `count` proposals, and whether each is accepted."""

    @property
    def acceptance_rate(self) -> float:
        """The share of all proposals so far that were accepted; NaN before the first."""
        return self._accepted / self._proposed if self._proposed else math.nan

    def _accepted_blocks(self, wanted: int, rng: Generator) -> Iterator[Array]:
        # Batches follow this call's own rate, so that the values depend on nothing before it.
        proposed = accepted = 0
        while True:
            rate = (accepted + 1) / (proposed + 1)
            needed = (wanted - accepted) / rate
            if proposed >= _TRIAL and (rate < 1e-6 or (rate < 1e-3 and needed > _ENDLESS)):
                raise RuntimeError(
                    f"the acceptance rate is too low to finish: {accepted} of {proposed} proposals "
                    f"were accepted, and {wanted} are wanted; use a tighter envelope"
                )
            count = min(BLOCK, math.ceil(1.1 * needed) + 8) if wanted else 0
            with np.errstate(all="ignore"):
                proposals, keep = self._attempt(count, rng)
            kept = proposals.compress(keep, axis=0)
            self._proposed += count
            self._accepted += len(kept)
            yield kept[: wanted - accepted]
            proposed, accepted = proposed + count, accepted + len(kept)
            if accepted >= wanted:
                return

    def _extent(self) -> Bounds:
        return self._bounds

    def _allows(self, x: Reals) -> Array:
        """Return whether the law has mass at these points, which are rounded values of it."""
        return np.ones(len(x), bool)

    def _rounded(self, blocks: Iterator[Array], dtype: np.dtype[Any]) -> Iterator[Array]:
        """Step inward those of each block's scalars that `dtype` would round out of the support."""
        for block in blocks:
            if block.ndim == 1 and len(block) and block.dtype.kind == "f":
                ends = np.array([block.min(), block.max()], np.float64)
                with np.errstate(all="ignore"):
                    rounded = ends.astype(dtype)
                    inward = np.nextafter(rounded, np.array([np.inf, -np.inf], dtype))
                    strays = ((rounded - ends) * [-1, 1] > 0) & ~self._allows(rounded.astype(float))
                block = np.clip(block, *np.where(strays & (inward[0] <= inward[1]), inward, ends))
            yield block

    def _sample(self, size: Size, rng: Generator, dtype: DType, out: Out) -> Any:
        wanted = np.dtype(getattr(out, "dtype", np.float64) if dtype is None else dtype)

        def blocks(shape: tuple[int, ...]) -> Iterator[Array]:
            exact = self._accepted_blocks(math.prod(shape), rng)
            narrow = wanted.kind == "f" and wanted.itemsize < 8
            return self._rounded(exact, wanted) if narrow else exact

        return in_blocks(blocks, size, rng, dtype, out, self._extent())


class Rejection(Rejecting):
    """Exact draws of scalars or vectors, by rejection from a proposal.

    It works in batches, so splitting a draw changes its values. A proposal at which the envelope or
    the squeeze is seen to be violated raises `ValueError`; a violation where none falls is missed.

    Parameters
    ----------
    logpdf : callable
        The log-density, up to a constant. It is given an array with a proposal in each row.
    proposal : callable, sampler or SciPy distribution
        ``proposal(size, rng)`` draws that many proposals.
    proposal_logpdf : callable or SciPy distribution
        Their log-density, up to a constant. It may be left out if `proposal` is a distribution.
    log_bound : float
        No less than ``logpdf(x) - proposal_logpdf(x)`` anywhere.
    log_squeeze : callable, optional
        A cheap function on or below `logpdf`, which saves evaluating that.
    vectorized : bool, optional
        Whether the log-densities and the squeeze take an array of points. See `ARS`.

    Examples
    --------
    >>> from scipy import stats
    >>> beta = va.Rejection(stats.beta(3, 2).logpdf, stats.uniform(), log_bound=np.log(16 / 9))
    >>> x = beta.sample(10**6, rng=rng)
    >>> round(beta.acceptance_rate, 2)
    0.56
    """

    def __init__(
        self,
        logpdf: Function,
        proposal: Any,
        proposal_logpdf: Any = None,
        log_bound: float | None = None,
        *,
        log_squeeze: Function | None = None,
        vectorized: bool | None = None,
    ) -> None:
        if log_bound is None and isinstance(proposal_logpdf, numbers.Real):
            proposal_logpdf, log_bound = None, float(proposal_logpdf)
        if log_bound is None:
            raise TypeError("log_bound is required")
        self._log_bound = float(reals("log_bound", log_bound, 0))
        if not math.isfinite(self._log_bound):
            raise ValueError(f"log_bound must be finite, got {log_bound}")
        drawing("proposal", proposal)
        density = adapted(proposal if proposal_logpdf is None else proposal_logpdf)
        told = vectorized
        if hasattr(density, "logpdf") or hasattr(density, "logpmf"):
            is_mass = is_discrete(density) or not hasattr(density, "logpdf")
            name = "logpmf" if is_mass and hasattr(density, "logpmf") else "logpdf"
            density, told = getattr(density, name), None
        elif proposal_logpdf is None:
            raise TypeError(
                "proposal_logpdf is required unless proposal has the method logpdf or logpmf, "
                "as a SciPy distribution does"
            )
        elif is_distribution(density):
            require_method("proposal_logpdf", density, "logpdf", "logpmf")
        self._logpdf = Callback("logpdf", logpdf, vectorized)
        self._proposal = proposal
        self._proposal_logpdf = Callback("proposal_logpdf", density, told)
        self._log_squeeze = optional("log_squeeze", log_squeeze, vectorized)

    def _extent(self) -> Bounds:
        return bounds_of(self._proposal)

    def _allows(self, x: Reals) -> Array:
        return Formula(self._logpdf, is_log=True).probe(x) > -np.inf

    def _propose(self, count: int, rng: Generator) -> tuple[Array, Reals, Reals]:
        """Return proposals, the logarithm of the envelope, and a depth below that."""
        x = drawing("proposal", self._proposal)(count, rng)
        envelope = self._proposal_logpdf.numbers(x) + self._log_bound
        return x, envelope, rng.standard_exponential(count)

    def _attempt(self, count: int, rng: Generator) -> tuple[Array, Array]:
        x, envelope, depth = self._propose(count, rng)
        height = envelope - depth
        keep = np.zeros(count, bool)
        doubtful = np.arange(count)
        functions = [self._logpdf, self._proposal_logpdf]
        if self._log_squeeze is not None:
            functions.append(self._log_squeeze)
            squeeze = self._log_squeeze.numbers(x)
            check_below(x, squeeze, envelope, functions, "log_squeeze lies above the envelope")
            keep = height < squeeze
            doubtful = np.flatnonzero(~keep | (doubtful < _AUDITED))
            x_tested, envelope, height = x[doubtful], envelope[doubtful], height[doubtful]
        else:
            x_tested = x
        density = self._logpdf.numbers(x_tested)
        if self._log_squeeze is not None:
            check_below(
                x_tested, squeeze[doubtful], density, functions, "log_squeeze lies above logpdf"
            )
        lost = np.flatnonzero(np.isinf(density) & (density == envelope))
        if len(lost):
            density, envelope = density.copy(), envelope.copy()
            density[lost] = log_ratio_at_pole(x_tested[lost], density[lost], *functions[:2])
            envelope[lost] = self._log_bound
            height[lost] = self._log_bound - depth[doubtful[lost]]
        complaint = "the envelope is violated, so log_bound is too small"
        check_below(x_tested, density, envelope, functions, complaint)
        keep[doubtful] = accepted = height < density
        check_resolved(density, accepted)
        return x, keep

    def __repr__(self) -> str:
        return (
            f"Rejection({name_of(self._logpdf.function)}, "
            f"{name_of(self._proposal)}, log_bound={self._log_bound:.6g})"
        )


class _InSet(Rejecting):
    def __init__(
        self, contains: Function, low: ArrayLike, high: ArrayLike, vectorized: bool | None
    ) -> None:
        self._contains = Callback("contains", contains, vectorized)
        # They are copied, since `out` may be their very memory.
        low, high = np.broadcast_arrays(reals("low", low).copy(), reals("high", high).copy())
        if low.ndim > 1 or not low.size:
            raise ValueError(f"low and high must be numbers or vectors, got shape {low.shape}")
        self._bounds = low, high

    def _allows(self, x: Reals) -> Array:
        return np.abs(Formula(self._contains, is_log=False).probe(x)) > 0

    def _attempt(self, count: int, rng: Generator) -> tuple[Array, Array]:
        low, high = self._bounds
        x = rng.uniform(low, high, (count, *low.shape))
        return x, self._contains.numbers(x) != 0


def uniform_in(
    contains: Function,
    low: ArrayLike,
    high: ArrayLike,
    size: Size = None,
    *,
    rng: RandomSource = None,
    dtype: DType = None,
    out: Out = None,
    vectorized: bool | None = None,
) -> Any:
    """Draw uniform points in a set, by rejection from a box around it.

    It works in batches, so splitting a draw changes its values.

    Parameters
    ----------
    contains : callable
        Given an array with a point in each row, it says which lie in the set.
    low, high : array_like, shape (dim,)
        Opposite corners of the box. Numbers give scalar points.
    size, rng, dtype, out
        See `Sampler.sample`.
    vectorized : bool, optional
        Whether `contains` takes an array of points, or one point at a time. See `ARS`.

    Examples
    --------
    >>> va.uniform_in(lambda p: (p**2).sum(axis=1) < 1, [-1, -1], [1, 1], 5, rng=rng).shape
    (5, 2)
    """
    return _InSet(contains, low, high, vectorized)._sample(size, default_rng(rng), dtype, out)
