"""The ratio-of-uniforms method."""

from __future__ import annotations

import math
from functools import cached_property
from typing import Any

import numpy as np

from variates._core import INPUTS, evaluate
from variates._generator import Generator
from variates._support.arguments import interval, reals
from variates._support.float_mode import in_default_mode
from variates._support.progress import stages
from variates._support.types import Array, Reals
from variates.samplers._base import name_of
from variates.samplers._callback import Callback
from variates.samplers._density import rectangle as rectangles
from variates.samplers._density.formula import Formula
from variates.samplers._density.stretch import Stretch
from variates.samplers._density.survey import Survey
from variates.samplers._distribution import is_distribution, require_method, support, turn_of
from variates.samplers._envelope import check_below, check_resolved
from variates.samplers._rejection import Rejecting
from variates.samplers._scipy import adapted

# The margin of a rectangle around a pole, near which the rounding of x makes a density noisy.
_WIDE_MARGIN = 0.02


class RatioOfUniforms(Rejecting):
    """Exact draws by Kinderman and Monahan's ratio of uniforms, from a density of any shape.

    A point (u, v) is drawn in a rectangle, and ``center + v / u`` is accepted if u**2 lies below
    the density there. The density must fall at least as fast as 1 / x**2, and be bounded but for
    integrable poles at the ends of its support, which a change of variable removes. Its formula may
    fail at stray points, or where it has no mass.

    It works in batches, so splitting a draw changes its values. A proposal that shows the rectangle
    to be too small raises `ValueError`; a narrow far mode that none falls in is missed.

    Parameters
    ----------
    logpdf : callable or continuous SciPy distribution
        The log-density, up to a constant. See `ARS`.
    domain : (float, float)
        Where the density lives.
    rectangle : (float, float, float), optional
        ``(u_max, v_min, v_max)``: the greatest root of the density, and the least and the greatest
        ``x - center`` times that root. By default it is found by search, about the mode.
    center : float
        The centre of a given `rectangle`.
    vectorized : bool, optional
        Whether `logpdf` takes an array of points. See `ARS`.

    Examples
    --------
    >>> normal = va.RatioOfUniforms(lambda x: -x * x / 2)
    >>> x = normal.sample(10**6, rng=rng)
    >>> round(normal.acceptance_rate, 2)
    0.73
    """

    _stretch: Stretch | None = None

    @in_default_mode
    def __init__(
        self,
        logpdf: Any,
        *,
        domain: tuple[float, float] = (-math.inf, math.inf),
        rectangle: tuple[float, float, float] | None = None,
        center: float = 0.0,
        vectorized: bool | None = None,
    ) -> None:
        low, high = interval(domain)
        dist = adapted(logpdf)
        if hasattr(dist, "logpdf"):
            ends = turn_of(dist, (low, high)) or support(dist)
            logpdf, (low, high) = dist.logpdf, interval((max(low, ends[0]), min(high, ends[1])))
        elif is_distribution(dist):
            require_method("logpdf", dist, "logpdf")
        self._logpdf = Callback("logpdf", logpdf, vectorized)
        self._bounds = low, high
        if rectangle is None:
            with np.errstate(all="ignore"), stages() as stage:
                stage(0.0, "finding the rectangle")
                self._center, self._peak, self._v_min, self._v_max = self._search()
            return
        sides = reals("rectangle", rectangle)
        if sides.shape != (3,) or not (
            np.isfinite(sides).all() and sides[0] > 0 and sides[1] < sides[2]
        ):
            raise ValueError(
                "rectangle must be finite (u_max, v_min, v_max) with u_max > "
                f"0 and v_min < v_max, got {rectangle!r}"
            )
        if not math.isfinite(center):
            raise ValueError(f"center must be finite, got {center}")
        self._center, self._peak = float(center), 2 * float(evaluate("ln", sides)[0])
        # The region reaches the origin, wherever the density lives.
        self._v_min, self._v_max = min(sides[1] / sides[0], 0.0), max(sides[2] / sides[0], 0.0)

    @cached_property
    def _survey(self) -> Survey:
        return Survey(Formula(self._logpdf, is_log=True), self._bounds)

    def _search(self) -> rectangles.Rectangle:
        survey = self._survey
        near = survey.log[survey.log > survey.peak - 50]
        check_resolved(near, near > survey.peak - 1)
        plain = rectangles.search(survey) if rectangles.is_bounded(survey) else None
        if plain and not rectangles.is_hopeless(plain, survey):
            return plain
        peak, self._stretch = survey.mode, rectangles.stretch_of(survey)
        if self._stretch is not None:
            stretched = Formula(Callback("logpdf", self._log_density, True), is_log=True)
            survey = Survey(stretched, (-math.inf, math.inf))
            if rectangles.is_bounded(survey):
                return rectangles.search(survey, _WIDE_MARGIN)
            peak = self._stretch.x(np.array([survey.mode]))[0]
        elif plain:
            return plain
        raise ValueError(
            f"no rectangle holds the density, which is unbounded near x = {peak}, inside its "
            "support; use variates.Inversion"
        )

    def _mended(self, x: Reals) -> Reals:
        """Return `logpdf`, but for its failures where they do no harm."""
        formula = Formula(self._logpdf, is_log=True)
        try:
            values = self._logpdf(x.copy())
        except Exception as error:
            # Among the mass an exception is the caller's to see, and only the rest is searched.
            start, end = self._survey.span(rectangles.NEGLIGIBLE)
            among = (x > start) & (x < end)
            values = np.empty(len(x))
            values[among], values[~among] = self._logpdf(x[among]), formula.probe(x[~among])
            if not np.isnan(values).any():
                raise error
        failed = ~(values < np.inf)
        if failed.any():
            values[failed] = self._survey.mended(x[failed], rectangles.NEGLIGIBLE)
        return values

    def _log_density(self, y: Reals) -> Reals:
        """Return the log-density of the variable that the rectangle is for."""
        return (
            self._mended(y) if self._stretch is None else self._stretch.log_density(y, self._mended)
        )

    def _allows(self, x: Reals) -> Array:
        return Formula(self._logpdf, is_log=True).probe(x) > -np.inf

    def _stored(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "_survey"}

    def _propose(self, count: int, rng: Generator) -> tuple[Reals, Reals, Reals]:
        """Return u, v and the point that they stand for."""
        u, share = rng._draw(INPUTS["open_uniform"], (2, count), None, None)
        v = self._v_min + (self._v_max - self._v_min) * share
        return u, v, self._center + v / u

    def _attempt(self, count: int, rng: Generator) -> tuple[Array, Array]:
        u, v, x = self._propose(count, rng)
        low, high = self._bounds if self._stretch is None else (-math.inf, math.inf)
        inside = np.flatnonzero((x > low) & (x < high))
        u, v, points = u[inside], v[inside], x[inside]
        density = self._log_density(points)
        # How far the rectangle reaches along each proposal's ray.
        room = np.minimum(
            1, np.where(v > 0, self._v_max, -self._v_min) / np.abs(points - self._center)
        )
        function = Callback("logpdf", self._log_density, True)
        complaint = "the rectangle is too small for logpdf"
        check_below(points, density, self._peak + 2 * np.log(room), [function], complaint)
        keep = np.zeros(count, bool)
        keep[inside] = accepted = self._peak + 2 * evaluate("ln", u) <= density
        check_resolved(density, accepted)
        return x if self._stretch is None else self._stretch.x(x), keep

    def __repr__(self) -> str:
        return (
            f"RatioOfUniforms({name_of(self._logpdf.function)}, "
            f"domain={self._bounds}, center={self._center:.6g})"
        )
