"""A verified table, from a cdf or a density.

A released seed keeps its values, so the table of the direct route, `cdf.py`, is kept whenever it
passes. Otherwise one is made from the `Integral` that it was checked against.
"""

import contextlib
from collections.abc import Callable

import numpy as np

from variates._support.types import Reals
from variates.samplers._callback import Callback
from variates.samplers._density.formula import Formula
from variates.samplers._density.integral import Integral
from variates.samplers._density.survey import Survey
from variates.samplers._tables import cdf as direct
from variates.samplers._tables.cdf import Domain
from variates.samplers._tables.polynomials import (
    FEW_INTERVALS,
    MOST_INTERVALS,
    Cdf,
    Table,
    tabulate,
)
from variates.samplers._tables.verify import errors

# Told the share that is done, and what is being done.
Stage = Callable[[float, str], None]

_MOST_ROUNDS = 6
# The doubles by which x may be off, since fitting a table rounds it as well as reading one does.
_STEPS = 2
# The same between a cdf and a density, each of which may round x again as it shifts and scales it.
LOOSE_STEPS = 6
# A cdf is given up once it has been seen to be wrong at this many points.
_MOST_WRONG = 64
FAILURES = (ValueError, ArithmeticError)


def refined(
    cdf: Cdf,
    breakpoints: Reals,
    u_error: float,
    most: int = MOST_INTERVALS,
    grain: float | None = None,
) -> Table:
    """Return a table for `cdf`, cut finer wherever it is found to be wrong."""
    blur = _STEPS if grain is None else 1, grain or 0.0
    for attempt in range(_MOST_ROUNDS):
        table = tabulate(cdf, breakpoints, u_error / 2 if attempt else u_error, most, grain)
        found, x = errors(table, cdf, u_error, blur), table[1]
        wrong = np.flatnonzero(~(found <= u_error))
        if not len(wrong):
            return table
        cuts = x[wrong] + (x[wrong + 1] - x[wrong]) * np.array([[0.17], [0.41], [0.59], [0.83]])
        breakpoints = np.union1d(x, cuts)
    raise ValueError(
        f"u_error = {u_error} cannot be met near x = {x[found.argmax()]}, where the law is too "
        f"rough or too noisy: the error stays at {found.max():.2g}"
    )


def of_integral(integral: Integral, u_error: float, stage: Stage) -> Table:
    """Return a table that agrees with a second integral, whose panels start at other points."""
    for _ in range(_MOST_ROUNDS):
        stage(0.7, "fitting the quantiles")
        table = refined(integral, integral.breakpoints, 0.8 * u_error, grain=integral.grain)
        stage(0.9, "verifying the table")
        integral = integral.again(table[1][1::2])
        found = errors(table, integral, u_error, (_STEPS, integral.grain))
        if found.max() <= u_error:
            return table
    raise ValueError(
        f"{integral.name} is too noisy or too rough near x = {table[1][found.argmax()]}: two "
        f"integrals of it differ by {found.max():.2g}; raise u_error"
    )


def passes(table: Table, integral: Integral, u_error: float, steps: int = _STEPS) -> bool:
    return bool(errors(table, integral, u_error, (steps, integral.grain)).max() <= u_error)


def watched(cdf: Cdf, integral: Integral, u_error: float) -> Cdf:
    """Return `cdf`, made to fail early if it keeps missing the integral, as noise makes it."""
    wrong = 0

    def checked(x: Reals) -> Reals:
        nonlocal wrong
        u, step = cdf(x), LOOSE_STEPS * np.maximum(np.spacing(np.abs(x)), integral.grain)
        far = np.flatnonzero(np.abs(u - integral(x)) > u_error)
        below, above = integral(x[far] - step[far]), integral(x[far] + step[far])
        wrong += int((np.maximum(below - u[far], u[far] - above) > u_error).sum())
        if wrong > _MOST_WRONG:
            raise ValueError("the cdf is not the integral of the density")
        return u

    return checked


def from_cdf(function: Callback, domain: Domain, u_error: float, stage: Stage) -> Table:
    stage(0.3, "fitting the quantiles")
    return refined(*direct.from_function(function, domain, u_error), u_error)


def from_density(pdf: Callback, domain: Domain, u_error: float, stage: Stage) -> Table:
    stage(0.0, "finding the mass")
    survey = Survey(Formula(pdf, is_log=False), domain)
    stage(0.2, "integrating the density")
    integral = Integral(survey, u_error)
    stage(0.4, "fitting the quantiles")
    with contextlib.suppress(*FAILURES):
        cdf, breakpoints = direct.from_density(survey, u_error)
        table = tabulate(watched(cdf, integral, u_error), breakpoints, u_error, FEW_INTERVALS)
        if passes(table, integral, u_error):
            return table
    return of_integral(integral, u_error, stage)
