"""`method="table"` beside the exact peers and our normal, and the quantiles beside SciPy's."""

import itertools
from collections.abc import Iterator
from functools import partial

import numpy as np
import variates as va
from peers import Call
from scipy import special, stats
from variates._core import LAWS as DECLARED

from rows import continuous, discrete
from rows.by_name import hot, label, peers_of
from rows.row import FEW, HOT, Row, once


def _new_tables(law: str, *parameters: float) -> list[Call]:
    """Return a call that never finds its table in the cache."""
    draw, steps = getattr(va.default_rng(1), law), itertools.count()
    first, *rest = parameters
    return [lambda: draw(first + 1e-9 * next(steps), *rest, method="table")]


def _table_rows() -> Iterator[Row]:
    truncated = partial(stats.truncnorm.rvs, -1, 2, random_state=np.random.default_rng(1))
    for law, *parameters in [
        *continuous.IN_NUMPY,
        *discrete.IN_NUMPY,
        ("truncated_normal", -1.0, 2.0),
    ]:
        if "table" in DECLARED[law].methods:
            theirs = (
                peers_of(law, parameters)
                if hasattr(np.random.Generator, law)
                else {"SciPy": once(truncated, size=HOT)}
            )
            yield Row(
                f"table: {label(law, parameters)}",
                HOT,
                hot(va, law, *parameters, method="table"),
                theirs | {"our normal": hot(va, "standard_normal")},
            )
    for law, *parameters in [("gamma", 2.5), ("beta", 0.5, 0.5), ("poisson", 1000.0)]:
        name = f"table, set-up and one value: {label(law, parameters)}"
        yield Row(name, 1, partial(_new_tables, law, *parameters), {})


def _quantile_rows() -> Iterator[Row]:
    rng = np.random.default_rng(1)

    def between(low: float, high: float) -> np.ndarray:
        return np.exp(rng.uniform(np.log(low), np.log(high), FEW))

    u, p, low = rng.random(FEW), rng.uniform(0.1, 0.9, FEW), rng.uniform(-3, 3, FEW)
    a, b, n = between(0.5, 50), between(0.5, 50), between(10, 1000).astype(int)
    for law, parameters, theirs in [
        ("normal", [], special.ndtri),
        ("gamma", [a], lambda u, a: special.gammaincinv(a, u)),
        ("beta", [a, b], lambda u, a, b: special.betaincinv(a, b, u)),
        ("standard_t", [2 * a], lambda u, df: special.stdtrit(df, u)),
        ("poisson", [between(0.5, 1000)], stats.poisson.ppf),
        ("binomial", [n, p], stats.binom.ppf),
        ("negative_binomial", [a, p], stats.nbinom.ppf),
        ("truncated_normal", [low, low + between(0.1, 5)], stats.truncnorm.ppf),
    ]:
        ours = once(getattr(va.quantile, law), u, *parameters, threads=1)
        yield Row(f"quantile: {law}", FEW, ours, {"SciPy": once(theirs, u, *parameters)})


def rows() -> Iterator[Row]:
    yield from _table_rows()
    yield from _quantile_rows()
