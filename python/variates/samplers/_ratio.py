"""The ratio-of-uniforms method."""

import math

import numpy as np

from variates._arguments import interval, reals
from variates._core import LAWS, evaluate
from variates._generator import Generator
from variates._types import Array, Reals
from variates.samplers._base import name_of
from variates.samplers._callback import Callback, Function
from variates.samplers._rejection import Rejecting, check_below
from variates.samplers._survey import Survey

# Each side of a rectangle that was found by search is moved out by this much, in logarithms.
_MARGIN = 1e-6


def _reach(survey: Survey, side: int) -> float:
    """Return the extreme, on one side, of (x - mode) times the root of the relative density."""

    def score(x: Reals, log: Reals) -> Reals:
        return evaluate("ln", np.maximum(side * (x - survey.mode), 0)) + (log - survey.peak) / 2

    x, height = survey.summit(score)
    distance = side * (survey.x - survey.mode)
    nearer = score(survey.x, survey.log)[distance < 1e-3 * abs(x - survey.mode)]
    if (
        abs(x - survey.mode) > 1e30
        and height > nearer.max(initial=-np.inf) + 1e-3
        and distance[survey.log > -np.inf].max() > 1e60
    ):
        raise ValueError(
            f"no rectangle holds the density: towards {side * math.inf} it falls more slowly than "
            "1 / x**2, or is improper; use variates.Inversion for a heavy tail"
        )
    return side * float(evaluate("exp", np.array(height + _MARGIN)))


class RatioOfUniforms(Rejecting):
    """Exact draws by Kinderman and Monahan's ratio of uniforms, from a density of any shape.

    A point (u, v) is drawn in a rectangle, and ``center + v / u`` is accepted if u**2 lies below
    the density there. The density must be bounded, and fall at least as fast as 1 / x**2.

    It works in batches, so splitting a draw changes its values. A proposal that shows the rectangle
    to be too small raises `ValueError`; a narrow far mode that none falls in is missed.

    Parameters
    ----------
    logpdf : callable
        The log-density, up to a constant. See `ARS`.
    domain : (float, float)
        Where the density lives.
    rectangle : (float, float, float), optional
        ``(u_max, v_min, v_max)``: the greatest root of the density, and the least and the greatest
        ``x - center`` times that root. By default it is found by search, about the mode.
    center : float
        The centre of a given `rectangle`.

    Examples
    --------
    >>> normal = va.RatioOfUniforms(lambda x: -x * x / 2)
    >>> x = normal.sample(10**6, rng=rng)
    >>> round(normal.acceptance_rate, 2)
    0.73
    """

    def __init__(
        self,
        logpdf: Function,
        *,
        domain: tuple[float, float] = (-math.inf, math.inf),
        rectangle: tuple[float, float, float] | None = None,
        center: float = 0.0,
    ) -> None:
        self._logpdf = Callback("logpdf", logpdf)
        self._bounds = interval(domain)
        # The rectangle is kept for the density over its peak, whose u_max is 1 and cannot overflow.
        if rectangle is None:
            with np.errstate(all="ignore"):
                survey = Survey(self._logpdf, self._bounds, is_log=True)
                self._check_bounded(survey)
                self._v_min, self._v_max = _reach(survey, -1), _reach(survey, 1)
            self._center, self._peak = survey.mode, survey.peak + _MARGIN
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

    @staticmethod
    def _check_bounded(survey: Survey) -> None:
        distance = np.abs(survey.x - survey.mode)
        step = np.spacing(abs(survey.mode)) + 1e-290
        if abs(survey.mode) > 1e100:
            raise ValueError(f"the density is improper: it still rises at x = {survey.mode}")
        if survey.log[distance > 64 * step].max(initial=-np.inf) < survey.peak - 0.1:
            raise ValueError(
                "no rectangle holds the density, which is unbounded near x = "
                f"{survey.mode}; use variates.Inversion"
            )

    def _propose(self, count: int, rng: Generator) -> tuple[Reals, Reals, Reals]:
        """Return u, v and the x that they stand for."""
        u, share = rng._draw(LAWS["open_uniform"], (2, count), None, None)
        v = self._v_min + (self._v_max - self._v_min) * share
        return u, v, self._center + v / u

    def _attempt(self, count: int, rng: Generator) -> tuple[Array, Array]:
        u, v, x = self._propose(count, rng)
        inside = np.flatnonzero((x > self._bounds[0]) & (x < self._bounds[1]))
        u, v, points = u[inside], v[inside], x[inside]
        density = self._logpdf.numbers(points)
        # How far the rectangle reaches along each proposal's ray.
        room = np.minimum(
            1, np.where(v > 0, self._v_max, -self._v_min) / np.abs(points - self._center)
        )
        check_below(
            points, density, self._peak + 2 * np.log(room), "the rectangle is too small for logpdf"
        )
        keep = np.zeros(count, bool)
        keep[inside] = self._peak + 2 * evaluate("ln", u) <= density
        return x, keep

    def __repr__(self) -> str:
        return (
            f"RatioOfUniforms({name_of(self._logpdf.function)}, "
            f"domain={self._bounds}, center={self._center:.6g})"
        )
