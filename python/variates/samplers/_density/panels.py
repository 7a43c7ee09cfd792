"""Adaptive quadrature that finds the jumps of a density, and leaves a polynomial on each panel."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Self

import numpy as np

from variates._support.types import Array, Reals
from variates.samplers._density import rule

# Panels are cut unevenly, or the errors of evenly spaced steps would cancel in the test.
_CUT = 0.3819660112501051
_HALVINGS = 64


class RoughError(ValueError):
    """The density needs too many panels."""


@dataclass(frozen=True)
class Panels:
    start: Reals
    end: Reals
    # The density, with a row for each node.
    values: Reals

    def __len__(self) -> int:
        return len(self.start)

    def __getitem__(self, which: Array) -> Self:
        return type(self)(self.start[which], self.end[which], self.values[:, which])

    @classmethod
    def joined(cls, parts: list[Self]) -> Self:
        columns = zip(*((part.start, part.end, part.values) for part in parts), strict=True)
        return cls(*(np.concatenate(column, axis=-1) for column in columns))

    def masses(self) -> Reals:
        return (self.end - self.start) * rule.mean(self.values)


class Quadrature:
    """Integrates `density`, whose mass is about 1, to a small share of `error`."""

    def __init__(
        self, name: str, density: Callable[[Reals], Reals], error: float, most_panels: int
    ) -> None:
        self._name, self._density, self._error, self._most = name, density, error, most_panels
        # No feature narrower than this is resolved, even near 0.
        self.grain = 0.0
        self.jumps: Reals = np.empty(0)

    def _panels(self, start: Reals, end: Reals) -> Panels:
        x = rule.nodes(start, end)
        values = self._density(x.ravel()).reshape(x.shape)
        return Panels(start, end, rule.at_exact_nodes(start, end, x, values))

    def _step(self, panels: Panels) -> Reals:
        return np.maximum(rule.step(panels.start, panels.end), self.grain)

    def _tolerance(self, panels: Panels) -> Reals:
        """Return the error allowed in a panel's mass, with what the rounding of x can cause."""
        blur = 2 * np.ptp(panels.values, axis=0) * self._step(panels)
        return self._error * (1e-4 + 0.02 * panels.masses()) + blur  # type: ignore[no-any-return]

    def _is_narrow(self, panels: Panels) -> Array:
        return panels.end - panels.start < 3 * rule.NARROWEST * self._step(panels)

    def _cut_at_jumps(self, panels: Panels) -> Panels:
        """Cut each panel that seems to hold a jump at that very double, found by bisection."""
        rises = np.abs(np.diff(panels.values, axis=0))
        own = rises[1:-1].argmax(axis=0) + 1, np.arange(len(panels))
        beside = np.maximum(rises[own[0] - 1, own[1]], rises[own[0] + 1, own[1]])
        which = np.flatnonzero(rises[own] > 2 * beside)
        gap, x = own[0][which], rule.nodes(panels.start[which], panels.end[which])
        ends = np.stack([x[gap + k, np.arange(len(which))] for k in (0, 1)])
        heights = np.stack([panels.values[gap + k, which] for k in (0, 1)])
        least, alive = rises[own][which] / 2, np.ones(len(which), bool)
        for _ in range(_HALVINGS):
            middle = ends[0] / 2 + ends[1] / 2
            at = np.flatnonzero(alive & (ends[0] < middle) & (middle < ends[1]))
            if not len(at):
                break
            height = self._density(middle[at])
            below, above = np.abs(height - heights[:, at])
            moved = (below > above).astype(np.intp)
            ends[moved, at], heights[moved, at] = middle[at], height
            alive[at] = np.maximum(below, above) > least[at]
        alive &= (panels.start[which] < ends[1]) & (ends[1] < panels.end[which])
        which, cuts = which[alive], ends[1, alive]
        self.jumps = np.union1d(self.jumps, cuts)
        halves = self._panels(
            np.concatenate([panels.start[which], cuts]), np.concatenate([cuts, panels.end[which]])
        )
        return Panels.joined([panels[np.delete(own[1], which)], halves])

    def _settle(self, panels: Panels) -> list[Panels]:
        """Cut panels until the polynomial of each agrees with the rule on its two parts."""
        settled: list[Panels] = []
        while len(panels):
            if len(panels) > self._most or sum(map(len, settled)) > 4 * self._most:
                raise RoughError(
                    f"{self._name} is too noisy or too rough near x = "
                    f"{np.sort(panels.start)[len(panels) // 2]} to be integrated so closely; "
                    "raise u_error"
                )
            narrow = self._is_narrow(panels)
            settled.append(panels[narrow])
            panels = panels[~narrow]
            start, end, count = panels.start, panels.end, len(panels)
            cut = start + (end - start) * _CUT
            parts = self._panels(np.concatenate([start, cut]), np.concatenate([cut, end]))
            left = (end - start) * rule.area(
                rule.polynomial(panels.values), (cut - start) / (end - start)
            )
            errors = np.abs(parts.masses() - np.concatenate([left, panels.masses() - left]))
            done = np.tile(errors[:count] + errors[count:] <= self._tolerance(panels), 2)
            settled.append(parts[done])
            panels = self._cut_at_jumps(parts[~done])
        return settled

    def integrate(self, start: Reals, end: Reals, x: Reals, heights: Reals) -> Panels:
        """Return panels, in order, that cover these and agree with the known `heights` at `x`."""
        settled: list[Panels] = []
        while True:
            panels = Panels.joined([*settled, *self._settle(self._panels(start, end))])
            panels = panels[np.argsort(panels.start, kind="stable")]
            owner = np.maximum(np.searchsorted(panels.start, x, side="right") - 1, 0)
            first, width = panels.start[owner], (panels.end - panels.start)[owner]
            place = (x - first) / width
            misfit = np.abs(rule.height(rule.polynomial(panels.values)[:, owner], place) - heights)
            margin = 4 * self._step(panels)[owner] / width + 2.0**-48
            missed = (
                (misfit * width > 50 * self._tolerance(panels)[owner] + 1e-12 * heights * width)
                & (np.abs(place - 0.5) < 0.5 - margin)
                & ~self._is_narrow(panels)[owner]
            )
            # The first of each run of such points becomes an edge, and is then never one again.
            missed[1:] &= ~missed[:-1] | (owner[1:] != owner[:-1])
            if not missed.any():
                return panels
            redone = np.unique(owner[missed])
            start = np.sort(np.concatenate([panels.start[redone], x[missed]]))
            end = np.sort(np.concatenate([panels.end[redone], x[missed]]))
            settled = [panels[np.delete(np.arange(len(panels)), redone)]]
