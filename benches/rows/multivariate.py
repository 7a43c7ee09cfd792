"""The laws of matrices and directions, beside SciPy's and what one would write with NumPy."""

from collections.abc import Iterator
from functools import partial

import numpy as np
import variates as va
from method_rows import FEW, once
from rows import HOT, Row
from scipy import stats


def _normal_by_hand(rng: np.random.Generator, mean: np.ndarray, cov: np.ndarray) -> np.ndarray:
    z = rng.standard_normal((*mean.shape, 1))
    return mean + (np.linalg.cholesky(cov) @ z)[..., 0]


def _canonical_by_hand(rng: np.random.Generator, shift: np.ndarray, q: np.ndarray) -> np.ndarray:
    return np.linalg.solve(q, _normal_by_hand(rng, shift, q)[..., None])[..., 0]


def rows() -> Iterator[Row]:
    ours, numpy = va.default_rng(1, threads=1), np.random.default_rng(1)
    scale, centre, mu = np.eye(4) + 0.5, np.zeros(4), np.array([0.6, 0.0, 0.8])
    for name, count, our_call, theirs in [
        ("wishart, 4 x 4", FEW, partial(ours.wishart, 7, scale), stats.wishart(7, scale)),
        (
            "inverse_wishart, 4 x 4",
            FEW,
            partial(ours.inverse_wishart, 7, scale),
            stats.invwishart(7, scale),
        ),
        ("orthogonal, 4 x 4", FEW, partial(ours.orthogonal, 4), stats.ortho_group(4)),
        (
            "vonmises_fisher, 3-D",
            HOT,
            partial(ours.vonmises_fisher, mu, 5),
            stats.vonmises_fisher(mu, 5),
        ),
        (
            "multivariate_t, 4-D",
            HOT,
            partial(ours.multivariate_t, 5, centre, scale),
            stats.multivariate_t(centre, scale, 5),
        ),
    ]:
        peers = {"SciPy": once(theirs.rvs, size=count, random_state=numpy)}
        yield Row(name, count, once(our_call, size=count), peers)
    yield Row("lkj, 4 x 4", FEW, once(ours.lkj, 4, 2.0, FEW), {})
    stack = ours.normal(size=(FEW, 4)), ours.wishart(7, scale, FEW)
    for law, by_hand in [
        ("multivariate_normal", _normal_by_hand),
        ("canonical_normal", _canonical_by_hand),
    ]:
        peers = {"NumPy by hand": once(by_hand, numpy, *stack)}
        yield Row(f"{law}, stacked 4-D", FEW, once(getattr(ours, law), *stack), peers)
