"""Comparing a log-density with its bounds, as closely as floating point allows."""

import math
from collections.abc import Sequence

import numpy as np

from variates._core import MOST_NOISE, evaluate, measure_noise
from variates._support.types import Array, Reals
from variates.samplers._callback import Callback
from variates.samplers._density.formula import Formula


def _noise(callback: Callback, x: Array, at: int) -> float:
    """Return a bound on the noise of a function near one of the points `x`, along a line."""
    if x.dtype.kind != "f":
        # Between integers nothing can be seen but the precision of the result.
        value = callback.numbers(x[[at]])[0]
        return 2 * float(np.spacing(np.abs(np.float32(value)))) * bool(np.float32(value) == value)
    point, formula = x[at], Formula(callback, is_log=True)
    direction = np.median(np.abs(x - np.median(x, axis=0)), axis=0)

    def along(steps: Reals) -> Reals:
        return formula.probe((point + np.multiply.outer(steps, direction)).astype(x.dtype))

    return measure_noise(along, 0.0, 1.0, (-math.inf, math.inf))


def check_below(
    x: Array, lower: Reals, upper: Reals, functions: Sequence[Callback], complaint: str
) -> None:
    """Fail where `lower` exceeds `upper` by more than the noise of the `functions` behind them."""
    suspects = np.flatnonzero(lower > upper)
    excess = lower[suspects] - upper[suspects]
    beyond = np.where(np.isinf(excess), np.inf, excess - 2.0**-50 * np.abs(lower[suspects]))
    if not (beyond > 1e-9).any():
        return
    worst, at = beyond.max(), int(suspects[beyond.argmax()])
    if not (worst < 2 * MOST_NOISE and worst <= sum(2 * _noise(f, x, at) for f in functions)):
        raise ValueError(f"{complaint}: at x = {x[at]}, {lower[at]} exceeds {upper[at]}")


def check_resolved(density: Reals, accepted: Array) -> None:
    """Fail if the log-density is so large, where it has mass, that rounding hides its shape."""
    # The least size at which single precision is that coarse.
    large = accepted & (np.abs(density) > MOST_NOISE / np.finfo(np.float32).eps)
    if not large.any():
        return
    values, size = density[np.isfinite(density)], np.abs(density[large]).min()
    step, single = float(np.spacing(size)), float(np.spacing(np.float32(size)))
    # A sum in single precision keeps to its steps, even if some small term is added to it later.
    places = values / single % 1
    on_steps = np.minimum(places, 1 - places) < 0.02
    if np.ptp(values) >= single / 2 and on_steps.mean() > 0.9 and len(values) > 8:
        step = single
    if step > MOST_NOISE:
        raise ValueError(
            f"logpdf cannot be resolved: near {density[large][0]:.6g} it moves in steps of "
            f"{step:.2g}, which hide its shape; compute it in float64, and without a large constant"
        )


def log_ratio_at_pole(x: Array, density: Reals, logpdf: Callback, proposal: Callback) -> Reals:
    """Return the ratio of the two densities, in logarithms, where both are infinite or both zero.

    Such a point stands for all that rounds to it. Each density is taken to be a power of the
    distance there, and the ratio is that of their masses.
    """
    if x.ndim > 1 or x.dtype.kind != "f":
        if (density > 0).any():
            raise ValueError(
                f"logpdf and proposal_logpdf are both inf at x = {x[density.argmax()]}, so their "
                "ratio is unknown; give that ratio as logpdf, and 0 as proposal_logpdf"
            )
        return density
    places, first, which = np.unique(x, return_index=True, return_inverse=True)
    ratios = np.where(density[first] > 0, np.nan, -np.inf)
    # In doubles from the pole: too many for its own rounding to matter, too few for anything else.
    octaves = np.array([2 * np.finfo(x.dtype).nmant // 5, np.finfo(x.dtype).nmant // 2 + 2])
    for side in (-np.inf, np.inf):
        step = np.nextafter(places, x.dtype.type(side)) - places
        near = (places + np.ldexp(step, octaves[:, None])).astype(x.dtype)
        masses = []
        for function in (logpdf, proposal):
            inner, outer = Formula(function, is_log=True).probe(near.ravel()).reshape(near.shape)
            slope = (inner - outer) / (octaves[1] - octaves[0])
            exponent = 1 - slope / math.log(2)
            masses.append(inner + slope * (octaves[0] + 1) - evaluate("ln", exponent))
        # The powers are found only so closely, and a bound that is met at the pole must stay met.
        ratio = masses[0] - masses[1] - 2.0 ** -(octaves[0] - 4)
        ratios = np.where(np.isfinite(ratio), ratio, ratios)
    if np.isnan(ratios).any():
        raise ValueError(
            f"logpdf and proposal_logpdf are both inf at x = {places[np.isnan(ratios)][0]}, and "
            "are not both integrable powers of the distance from it"
        )
    return ratios[which]
