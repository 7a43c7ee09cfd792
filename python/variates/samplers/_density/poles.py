"""Poles of a density. Much of the mass can lie nearer to one than any double does.

That mass is the limit of the integrals over ever nearer octaves of the distance, which Wynn's
epsilon algorithm extrapolates, as in QUADPACK (Piessens and others, 1983).
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from variates._core import evaluate
from variates._support.types import Reals
from variates.samplers._density import rule
from variates.samplers._density.survey import Survey

# Within this many grains of a pole, its density is taken to be a power of the distance.
_CORE = 256
# Nearer to 0 than this, a density may overflow.
LEAST_GRAIN = 2.0**-1000
# In grains. With less, a pole cannot be told from a peak.
_LEAST_ROOM = 2.0**20
_OCTAVES = 56
_PANELS_PER_OCTAVE = 8
_MOST_TERMS = 5
# The extrapolations in a row that must agree.
_RUN = 4


@dataclass(frozen=True)
class Pole:
    """One side of a pole."""

    place: float
    side: int
    # The least distance that the formula can tell from none.
    grain: float
    # Where the core ends, and the density there.
    edge: float
    height: float
    # A point farther out, the mass up to it, and the part of that which lies in the core.
    outer: float
    mass: float
    core_mass: float

    @property
    def radius(self) -> float:
        return abs(self.edge - self.place)

    @property
    def exponent(self) -> float:
        """The mass within a distance grows as this power of it."""
        return self.radius * self.height / self.core_mass


class _Candidate(NamedTuple):
    place: float
    side: int
    grain: float
    # Roughly.
    exponent: float


def _limits(sums: Reals) -> list[tuple[float, float, int]]:
    """Return the error, the limit and the first term used, for each extrapolation of `sums`."""
    found: list[tuple[float, float, int]] = []
    before, column = np.zeros(len(sums) + 1), sums
    for order in range(1, 2 * _MOST_TERMS + 1):
        before, column = column, before[1:-1] + 1 / np.diff(column)
        if len(column) < _RUN:
            break
        if order % 2 == 0:
            runs = sliding_window_view(column, _RUN)
            found += zip(np.ptp(runs, axis=1), runs[:, 1], range(len(runs)), strict=True)
    return [entry for entry in found if math.isfinite(entry[0])]


def _grain(survey: Survey, place: float, side: int, room: float) -> float | None:
    """Return the least distance that the formula resolves, if the density rises towards `place`."""
    distance = side * (survey.x - place)
    known = np.flatnonzero((distance > 0) & (distance < room) & (survey.log > -np.inf))[::side]
    if not len(known):
        return None
    nearest = distance[known[0]]
    farther = known[distance[known] > 1000 * nearest]
    if len(farther) and not survey.log[known[0]] > survey.log[farther[0]]:
        return None
    least = max(math.ulp(place), LEAST_GRAIN)
    ladder = np.ldexp(least, np.arange(max(math.frexp(nearest / least)[1], 0) + 30))
    ladder = ladder[ladder < room]
    heights = survey.at(place + side * ladder)
    works = np.flatnonzero(heights > 0)
    # A formula that shifts x first may round it far more coarsely than x itself is.
    changes = works[:-1][np.diff(heights[works]) != 0]
    if not len(changes) or ladder[changes[0]] > 2.0**-24 * max(abs(place), 1):
        return None
    if works[0] and heights[works[0] - 1] == 0:
        # Unless the density is such a staircase, it just starts further on.
        beside = survey.at(place + side * ladder[works[:1]] * (1 + 2.0**-10))
        if beside[0] != heights[works[0]]:
            return None
    return float(ladder[changes[0]])


def _exponent(survey: Survey, place: float, side: int, grain: float) -> float | None:
    """Return the power at which the mass grows with the distance, if that is a pole's."""
    ladder = grain * np.array([2.0**5, 2.0**8, 2.0**11])
    log = evaluate("ln", survey.at(place + side * ladder))
    near, far = -np.diff(log) / (3 * math.log(2))
    return 1 - float(far) if 0.001 < far < 1.5 * near < 2.25 * far else None


def _measure(
    survey: Survey, found: _Candidate, room: float, error: float, least: float
) -> Pole | None:
    """Return a pole with its mass to within `error`, from the density as far off as `room`."""
    place, side, grain, exponent = found
    radii = np.ldexp(_CORE * grain, np.arange(_OCTAVES, -1, -1))
    radii = radii[radii <= room]
    heights = survey.density(place + side * radii, error * 1e-3)
    if heights[-1] * radii[-1] < least * max(exponent, 1e-3):
        return None

    steps = np.arange(_PANELS_PER_OCTAVE + 1) / _PANELS_PER_OCTAVE
    edges = np.sort(place + side * radii[1:, None] * (1 + steps), axis=1)
    start, end = edges[:, :-1].ravel(), edges[:, 1:].ravel()
    x = rule.nodes(start, end)
    values = survey.density(x.ravel(), error * 1e-3).reshape(x.shape)
    panels = (end - start) * rule.mean(rule.at_exact_nodes(start, end, x, values))
    octaves = np.array([math.fsum(row) for row in panels.reshape(len(edges), -1)])

    # Less the mass from each radius to the core. Their limit is the core's own mass.
    sums = -np.append(np.cumsum(octaves[::-1])[::-1], 0)
    candidates = [
        # The rounding of x blurs an integral up to a point by a share of this product.
        (spread + 0.02 * heights[first * stride] * grain, core, first * stride)
        for stride in (1, 2, 4)
        for spread, core, first in _limits(sums[::stride])
        if exponent > -0.01
        and core > 0
        and abs(radii[-1] * heights[-1] / core - exponent) < 0.01 + 0.2 * exponent
    ]
    achieved, core, first = min(candidates, default=(math.inf, 0.0, 0))
    # The rounding of x forces an error everywhere, in proportion to the density.
    if not achieved <= error + 0.1 * grain / survey.breadth():
        name = survey.formula.name
        raise ValueError(
            f"{name} is improper: its integral near x = {place} is infinite, or as good as that"
            if exponent < 0.005
            else f"the mass of the pole of {name} at x = {place} can be found only to within "
            f"{min(achieved, 1):.1g}; allow a larger error, or shift the pole to 0"
        )
    edge, outer = place + side * radii[[-1, first]]
    return Pole(place, side, grain, edge, heights[-1], outer, core - sums[first], core)


def snapped(survey: Survey, x: float) -> float:
    """Return the double near `x` that best stands for a pole there."""
    steps = np.ldexp(math.ulp(x), np.arange(51))
    heights = survey.at(np.concatenate([[x], x - steps, x + steps]))
    # The width of the top step, where the formula rounds x more coarsely than doubles do.
    level = np.tile(steps, 2)[heights[1:] == heights[0]].max(initial=0)
    for place in (*survey.domain, 0.0):
        if abs(x - place) <= max(40 * math.ulp(x), 16 * level, LEAST_GRAIN):
            return place
    near = x + math.ulp(x) * np.arange(-40, 41)
    heights = survey.at(near)
    top = int(np.where(heights > 0, heights, 0).argmax())
    # At the pole itself a formula gives infinity, NaN or zero.
    beside = [i for i in (top - 1, top + 1) if 0 <= i < len(near) and not heights[i] > 0]
    return float(near[beside[0] if beside else top])


def find(survey: Survey, places: list[float], error: float, least: float) -> list[Pole]:
    """Return in order the poles at the ends or these places, whose cores hold at `least` this."""
    low, high = survey.domain
    candidates: list[_Candidate] = []
    for place in dict.fromkeys([low, high, *places]):
        # A place that was found by search may be a known pole over again.
        if not (math.isfinite(place) and low <= place <= high) or any(
            abs(place - other.place) < _LEAST_ROOM * other.grain for other in candidates
        ):
            continue
        for side, room in ((-1, (place - low) / 2), (1, (high - place) / 2)):
            grain = _grain(survey, place, side, room)
            if grain is not None and room > _LEAST_ROOM * grain:
                exponent = _exponent(survey, place, side, grain)
                candidates += [] if exponent is None else [_Candidate(place, side, grain, exponent)]
    limits = np.array([low, high, *(found.place for found in candidates)])
    poles = []
    for found in sorted(candidates):
        ahead = found.side * (limits - found.place)
        poles.append(_measure(survey, found, ahead[ahead > 0].min() / 2, error, least))
    return [pole for pole in poles if pole is not None]
