"""The distribution function of a density with any jumps, narrow bins and poles."""

import copy
import math
from functools import partial
from typing import Self

import numpy as np

from variates._core import evaluate
from variates._support.types import Reals
from variates.samplers._density import poles, rule
from variates.samplers._density.panels import Quadrature
from variates.samplers._density.survey import Survey

MOST_PANELS = 1 << 19
# The even steps across the mass of any density, and the most across one with many jumps.
_SCAN, _FINEST_SCAN = 1 << 14, 1 << 21
_MANY_JUMPS = 8
_MOST_ROUNDS = 8
_MOST_POLES = 200


class Integral:
    """A cdf that is right to a small share of `u_error`, and calls the density no more."""

    def __init__(self, survey: Survey, u_error: float, most_panels: int = MOST_PANELS) -> None:
        self._survey = survey = survey.thorough()
        self._error, self._negligible = u_error, u_error * 1e-3
        self.name = survey.formula.name
        survey.check_sign(self._negligible)
        density = partial(survey.density, negligible=self._negligible)
        self._quadrature = Quadrature(self.name, density, u_error, most_panels)
        self._places = [0.0, poles.snapped(survey, survey.mode)]
        self._find_poles()
        survey.check_tails(u_error / 8)

        edges = survey.x[::16]
        self._scanned = (*survey.span(self._negligible), math.inf)
        self._scan(*(survey.domain if np.isfinite(survey.domain).all() else self._scanned[:2]))
        for _ in range(_MOST_ROUNDS):
            self._integrate(edges)
            if not (self._find_more_poles() or self._scan_for_bins()):
                return
        raise ValueError(f"{self.name} has ever more steps or poles; give a narrower domain")

    def again(self, edges: Reals) -> Self:
        """Return the integral afresh, from panels that start with other edges."""
        other = copy.copy(self)
        other._integrate(edges)
        return other

    @property
    def grain(self) -> float:
        """The least distance that the formula resolves near 0."""
        return self._quadrature.grain

    def _find_poles(self) -> None:
        self._poles = poles.find(self._survey, self._places, self._error / 2, self._negligible)
        self._quadrature.grain = max(
            (
                pole.grain
                for pole in self._poles
                if pole.grain > max(math.ulp(pole.place), 2**20 * poles.LEAST_GRAIN)
            ),
            default=0.0,
        )

    def _find_more_poles(self) -> bool:
        """Look for poles at the peaks that the quadrature could not resolve."""
        start, end, top = self._panels.start, self._panels.end, self._panels.values.max(axis=0)
        step = np.maximum(rule.step(start, end), self.grain)
        padded = np.pad(top, 1)
        peaks = np.flatnonzero(
            (top >= np.maximum(padded[:-2], padded[2:]))
            & (top > 1.01 * self._panels.values.min(axis=0))
            & (end - start < 2.0**16 * step)
            & (top * step > 1e-3 * self._negligible)
        )
        known = len(self._places)
        for peak in peaks[np.argsort(-top[peaks], kind="stable")[:_MOST_POLES]]:
            taken = np.array([*self._places, *self._survey.domain])
            if np.abs(taken - start[peak]).min() > 2.0**20 * step[peak]:
                self._places.append(
                    poles.snapped(self._survey, self._summit(start[peak], end[peak]))
                )
        if len(self._places) == known:
            return False
        before = len(self._poles)
        self._find_poles()
        return len(self._poles) > before

    def _summit(self, start: float, end: float) -> float:
        for _ in range(6):
            x = start + (end - start) * np.arange(33) / 32
            heights = self._survey.at(x)
            top = int(np.nan_to_num(heights, nan=np.inf).argmax())
            start, end = x[max(top - 1, 0)], x[min(top + 1, 32)]
        return float(x[top])

    def _scan(self, start: float, end: float, count: int = _SCAN) -> None:
        self._survey.scan(start, end, count)
        self._survey.check_sign(self._negligible)
        self._scanned = start, end, (end - start) / count

    def _scan_for_bins(self) -> bool:
        """Look between and beyond the steps of a histogram, closely enough to hit every bin."""
        jumps, (low, high) = self._quadrature.jumps, self._survey.domain
        if len(jumps) < _MANY_JUMPS:
            return False
        step = np.sort(np.diff(jumps))[len(jumps) // 10] / 2
        breadth = jumps[-1] - jumps[0]
        first, last, done = self._scanned
        covered = first <= max(low, jumps[0] - breadth) and last >= min(high, jumps[-1] + breadth)
        start, end = max(low, jumps[0] - 2 * breadth), min(high, jumps[-1] + 2 * breadth)
        step = max(step, (end - start) / _FINEST_SCAN)
        if covered and done < 1.9 * step:
            return False
        self._scan(start, end, max(math.ceil((end - start) / step), _SCAN))
        return True

    def _integrate(self, edges: Reals) -> None:
        survey = self._survey
        marks = [x for pole in self._poles for x in (pole.place, pole.edge, pole.outer)]
        span = [*survey.span(self._negligible), *marks]
        first, last = min(span), max(span)
        edges = np.unique(np.concatenate([edges, span, self._quadrature.jumps, [0.0]]))
        edges = edges[(edges >= first) & (edges <= last)]
        for pole in self._poles:
            distance = pole.side * (edges - pole.place)
            edges = edges[(distance <= 0) | (distance >= pole.radius)]
        cores = np.searchsorted(edges, [min(pole.place, pole.edge) for pole in self._poles])
        start, end = np.delete(edges[:-1], cores), np.delete(edges[1:], cores)
        self._panels = panels = self._quadrature.integrate(start, end, survey.x, survey.heights())

        masses = np.maximum(panels.masses(), 0)
        # A core takes up the errors of the panels near it, so that none reaches the other side.
        core_masses = []
        for pole in self._poles:
            inner, outer = np.searchsorted(panels.start, sorted([pole.edge, pole.outer]))
            core_masses.append(max(pole.mass - math.fsum(masses[inner:outer]), 0))
        at = np.searchsorted(panels.start, edges[cores])
        self._cores = at + np.arange(len(at))
        self._edges = np.append(np.insert(panels.start, at, edges[cores]), last)
        self._masses = np.insert(masses, at, core_masses)
        self._powers = np.insert(rule.polynomial(panels.values), at, 0, axis=1)
        # In whole units of 2**-60, which add exactly.
        self._total = math.fsum(self._masses)
        if not 0 < self._total < math.inf:
            raise ValueError(
                f"{self.name} cannot be resolved in double precision near x = {survey.mode}; "
                "shift or rescale it"
            )
        units = np.rint(np.ldexp(self._masses / self._total, 60)).astype(np.int64)
        self._below = np.ldexp((np.cumsum(units) - units).astype(np.float64), -60)
        self.log_mass = survey.log_unit + float(evaluate("ln", np.array(self._total)))
        self.breakpoints = np.unique([first, last, *marks[::3], *self._quadrature.jumps])

    def __call__(self, x: Reals) -> Reals:
        edges = self._edges
        x = np.clip(x, edges[0], edges[-1])
        panel = np.minimum(np.searchsorted(edges, x, side="right"), len(edges) - 1) - 1
        width, mass = edges[panel + 1] - edges[panel], self._masses[panel]
        within = width * rule.area(self._powers[:, panel], (x - edges[panel]) / width)
        for pole, core in zip(self._poles, self._cores, strict=True):
            own = np.flatnonzero(panel == core)
            log = evaluate("ln", np.abs(x[own] - pole.place) / pole.radius)
            share = evaluate("exp", pole.exponent * log)
            within[own] = mass[own] * (share if pole.side > 0 else 1 - share)
        return self._below[panel] + np.clip(within, 0, mass) / self._total  # type: ignore[no-any-return]
