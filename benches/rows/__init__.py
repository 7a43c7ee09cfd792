"""What is measured: for each row our call and the peers' calls."""

from rows import (
    continuous,
    discrete,
    engines,
    in_numba,
    keys,
    methods,
    multivariate,
    samplers,
    selection,
    small_calls,
    threads,
)
from rows.row import Row


def all_rows() -> list[Row]:
    distributions = continuous, discrete, multivariate, selection
    others = samplers, engines, small_calls, threads, methods, keys, in_numba
    return [row for group in distributions + others for row in group.rows()]
