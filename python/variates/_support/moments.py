"""The running mean and covariance of weighted terms and of their weights.

Batches are merged about their own means (Chan, Golub and LeVeque, 1983), so a large offset cancels
nothing. Each column is kept in units of its largest entry, so no scale overflows or underflows.
"""

import math

import numpy as np

from variates._support.types import Reals

_LN_2 = math.log(2)


def _scaled(values: Reals, log_weights: Reals | None) -> tuple[Reals, float]:
    """Return a new array of values times weights in some unit, and that unit's power of two."""
    power = 0
    if log_weights is not None:
        log_weights = np.where(values == 0, -np.inf, log_weights)
        top = log_weights.max()
        if top > -np.inf:
            power = math.ceil(top / _LN_2)
        values = values * np.exp(np.minimum(log_weights - power * _LN_2, 0))
    largest = max(values.max(), -values.min())
    if not largest:
        return values.copy(), -math.inf
    shift = math.frexp(largest)[1]
    # A product gives the same bits several times faster, where the factor is a normal double.
    scaled = values * math.ldexp(1, -shift) if abs(shift) < 1022 else np.ldexp(values, -shift)
    return scaled, float(power + shift)


class Moments:
    TERMS, WEIGHTS = 0, 1

    def __init__(self, normalised: bool) -> None:
        self.normalised = normalised
        self.n = 0
        self._powers = np.full(2, -np.inf)
        self._means = np.zeros(2)
        self._scatter = np.zeros((2, 2))
        # A typical value, taken off before weighting so that the ratio's variance does not cancel.
        self._offset = 0.0
        # Whether every term that counts has been the same, and which that is.
        self.is_level, self._level = True, math.nan

    def _compare(self, values: Reals, log_weights: Reals | None) -> None:
        if log_weights is not None and self.normalised:
            values = values[log_weights > -np.inf]
        elif log_weights is not None:
            terms, power = _scaled(values, log_weights)
            # Equal terms are equal in any unit, and no other unit is needed to tell.
            values = np.ldexp(terms, int(np.clip(power, -900, 900)))
        if len(values):
            self._level = float(values[0]) if math.isnan(self._level) else self._level
            self.is_level = bool((values == self._level).all())

    def add(self, values: Reals, log_weights: Reals | None) -> None:
        if self.is_level:
            self._compare(values, log_weights)
        if self.normalised and log_weights is not None:
            if self._powers[self.WEIGHTS] == -np.inf:
                self._offset = float(values[log_weights.argmax()])
            values = values - self._offset
        count = len(values)
        terms, power = _scaled(values, log_weights)
        weights, weight_power = (
            (np.ones(1), 0.0) if log_weights is None else _scaled(np.ones(count), log_weights)
        )
        means = np.array([terms.mean(), weights.mean()])
        # In place, since fresh pages for temporary arrays would cost more than the arithmetic.
        terms -= means[0]
        weights -= means[1]
        cross = 0.0 if log_weights is None else (terms * weights).sum()
        terms *= terms
        scatter = np.array([[terms.sum(), cross], [cross, (weights * weights).sum()]])

        powers = np.maximum(self._powers, [power, weight_power])
        common = np.where(powers > -np.inf, powers, 0)
        old, new = np.exp2(self._powers - common), np.exp2([power, weight_power] - common)
        step, total = means * new - self._means * old, self.n + count
        between = np.outer(step, step) * (self.n * count / total)
        self._scatter = self._scatter * np.outer(old, old) + scatter * np.outer(new, new) + between
        self._means = self._means * old + step * (count / total)
        self._powers, self.n = powers, total

    def result(self) -> tuple[float, float]:
        """Return the estimate and its standard error."""
        (mean, weight), power, scatter = self._means, self._powers[self.TERMS], self._scatter[0, 0]
        with np.errstate(all="ignore"):
            if self.normalised:
                # The delta method, for a ratio of means.
                mean, power = mean / weight, power - self._powers[self.WEIGHTS]
                direction = np.array([1, -mean]) / weight
                scatter = max(direction @ self._scatter @ direction, 0)
            error = np.sqrt(scatter / (self.n * max(self.n - 1, 1)))
            mean, error = np.ldexp([mean, error], int(np.clip(np.nan_to_num(power), -5000, 5000)))
        return float(self._offset + mean), float(error)

    def deviation(self) -> float:
        """Return the standard deviation of the terms, with the divisor n."""
        power = int(max(self._powers[self.TERMS], -5000))
        return float(np.ldexp(np.sqrt(self._scatter[0, 0] / self.n), power))

    def effective_size(self, column: int) -> float:
        """Return the squared sum of a column over its sum of squares."""
        squares = self._scatter[column, column] + self.n * self._means[column] ** 2
        return float((self.n * self._means[column]) ** 2 / squares) if squares else 0.0
