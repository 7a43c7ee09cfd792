"""The search for the rectangle of a ratio of uniforms."""

import math
from typing import NamedTuple

import numpy as np

from variates._core import evaluate
from variates._support.types import Reals
from variates.samplers._density import poles
from variates.samplers._density.stretch import Core, Stretch
from variates.samplers._density.survey import Survey

# A mass this small changes no sample, and a pole's may be found to within a thousand times it.
NEGLIGIBLE = 1e-11
# Each side of a rectangle is moved out by this much, in logarithms.
_MARGIN = 1e-6
# The even steps across the mass of any density, and across one that has many peaks on those.
_SCAN, _FINEST_SCAN = 1 << 11, 1 << 19
_MANY_PEAKS = 8
_LOG_HOPELESS = -8.0


class Rectangle(NamedTuple):
    """For the density over its peak, whose u_max is 1 and cannot overflow."""

    center: float
    peak: float
    v_min: float
    v_max: float


def _score(x: Reals, log: Reals, side: int, survey: Survey) -> Reals:
    return evaluate("ln", np.maximum(side * (x - survey.mode), 0)) + (log - survey.peak) / 2


def _reach(survey: Survey, side: int, margin: float) -> float:
    """Return the extreme, on one side, of (x - mode) times the root of the relative density."""
    x, height = survey.summit(lambda x, log: _score(x, log, side, survey))
    distance = side * (survey.x - survey.mode)
    nearer = _score(survey.x, survey.log, side, survey)[distance < 1e-3 * abs(x - survey.mode)]
    if (
        abs(x - survey.mode) > 1e30
        and height > nearer.max(initial=-np.inf) + 1e-3
        and distance[survey.log > -np.inf].max() > 1e60
    ):
        raise ValueError(
            f"no rectangle holds the density: towards {side * math.inf} it falls more slowly than "
            "1 / x**2, or is improper; use variates.Inversion for a heavy tail"
        )
    return side * float(evaluate("exp", np.array(height + margin)))


def _around(survey: Survey, margin: float) -> Rectangle:
    v_min, v_max = _reach(survey, -1, margin), _reach(survey, 1, margin)
    return Rectangle(survey.mode, survey.peak + margin, v_min, v_max)


def _holds(rectangle: Rectangle, survey: Survey) -> bool:
    offset = survey.x - rectangle.center
    v = offset * evaluate("exp", (survey.log - rectangle.peak) / 2)
    inside = (survey.log <= rectangle.peak) & (v >= rectangle.v_min) & (v <= rectangle.v_max)
    return bool(inside.all())


def _look_closer(survey: Survey) -> None:
    """Add even steps across the mass, and fine ones if it is as ragged as a histogram."""
    start, end = survey.span(NEGLIGIBLE)
    survey.scan(start, end, _SCAN)
    log = survey.log[np.searchsorted(survey.x[:-1], np.linspace(start, end, _SCAN))]
    slopes = np.sign(steps := np.diff(log))[np.abs(steps) > 1e-3]
    if (np.diff(slopes) < 0).sum() < _MANY_PEAKS:
        return
    (low, high), breadth = survey.domain, 0.0
    # Stray bins may lie far beyond those that are known.
    while end - start > 1.2 * breadth:
        breadth = end - start
        survey.scan(max(low, start - 2 * breadth), min(high, end + 2 * breadth), _FINEST_SCAN)
        start, end = survey.span(NEGLIGIBLE)


def search(survey: Survey, margin: float = _MARGIN) -> Rectangle:
    """Return the least rectangle around all that is found of a bounded density."""
    rectangle = _around(survey, margin)
    survey = survey.thorough()
    _look_closer(survey)
    # The formula may fail only where that does no harm.
    survey.mended(survey.failures[np.abs(survey.failures - survey.mode) < 1e30], NEGLIGIBLE)
    if _holds(rectangle, survey):
        return rectangle
    survey.mode, survey.peak = survey.summit(lambda x, log: log)
    return _around(survey, margin)


def is_hopeless(rectangle: Rectangle, survey: Survey) -> bool:
    """Whether so few proposals would be accepted that the peak may be a pole after all."""
    width = evaluate("ln", np.array(rectangle.v_max - rectangle.v_min))
    return bool(survey.log_unit - rectangle.peak - width < _LOG_HOPELESS)


def is_bounded(survey: Survey) -> bool:
    if abs(survey.mode) > 1e100:
        raise ValueError(f"the density is improper: it still rises at x = {survey.mode}")
    distance = np.abs(survey.x - survey.mode)
    step = np.spacing(abs(survey.mode)) + 1e-290
    return bool(survey.log[distance > 64 * step].max(initial=-np.inf) >= survey.peak - 0.1)


def stretch_of(survey: Survey) -> Stretch | None:
    """Return the change of variable, for a density with poles at the ends of its support only."""
    survey = survey.thorough()
    positive = survey.x[survey.log > -np.inf]
    places = [0.0, *(poles.snapped(survey, x) for x in (positive[0], survey.mode, positive[-1]))]
    ends = list(survey.domain)
    cores: list[Core | None] = [None, None]
    found = poles.find(survey, places, 1000 * NEGLIGIBLE, least=0.0)
    for pole in found:
        if (pole.side * (positive - pole.place) < -pole.radius).any():
            return None
        height = float(evaluate("ln", np.array(pole.height))) + survey.log_unit
        end = int(pole.side < 0)
        ends[end], cores[end] = pole.place, (pole.radius, height, pole.exponent)
    return Stretch((ends[0], ends[1]), (cores[0], cores[1])) if found else None
