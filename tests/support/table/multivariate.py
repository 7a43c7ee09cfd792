"""The rows of the laws of matrices and directions."""

import numpy as np
from cases import rows
from scipy import stats

MATRIX = [[2.0, 1.0, -0.5], [1.0, 3.0, 0.25], [-0.5, 0.25, 1.0]]
PAIR = [[2.0, -1.0], [-1.0, 3.0]]

SCALARS = []
OTHERS = [
    *rows("canonical_normal", None, ([1.0, 2.0, 3.0], MATRIX), cost=4),
    *rows("multivariate_t", None, (1.5, [1.0, 2.0], PAIR), cost=4),
    *rows("wishart", None, (3.5, MATRIX), cost=16),
    *rows("inverse_wishart", None, (4.5, MATRIX), cost=16),
    *rows("lkj", None, (3, 2.0), cost=16),
    *rows("vonmises_fisher", None, ([0.6, 0.0, 0.8], 5.0), ([-0.6, 0.8], 2.0), cost=4),
    *rows("orthogonal", None, 3, cost=16),
]

_RNG = np.random.default_rng(15)
_ROOTS, _VECTORS = _RNG.normal(size=(5, 3, 5)), _RNG.normal(size=(5, 4))
_MATRICES = _ROOTS @ _ROOTS.swapaxes(1, 2)
_DFS = [2.001, 3.0, 4.0, 7.5, 1e200]
STACKS = {
    "canonical_normal": (_VECTORS[:, :3], _MATRICES),
    "multivariate_t": ([0.1, 2.0, 5.0, 1e9, np.inf], _VECTORS[:, :3], _MATRICES),
    "wishart": (_DFS, _MATRICES),
    "inverse_wishart": (_DFS, _MATRICES),
    "vonmises_fisher": (
        _VECTORS / np.linalg.norm(_VECTORS, axis=1, keepdims=True),
        [0.0, 0.5, 7.0, 1e6, 1e300],
    ),
}
SUPPORTS = {}


def long_checks():
    a, matrix = np.array([1.0, -2.0, 0.5]), np.array(MATRIX)
    form, inverse = a @ matrix @ a, np.linalg.inv(matrix)
    return [
        (
            "canonical_normal",
            lambda rng, size: rng.canonical_normal(a, matrix, size) @ a,
            stats.norm(a @ inverse @ a, np.sqrt(a @ inverse @ a)),
        ),
        (
            "multivariate_t",
            lambda rng, size: rng.multivariate_t(1.5, np.zeros(3), matrix, size) @ a,
            stats.t(1.5, 0, np.sqrt(form)),
        ),
        (
            "wishart",
            lambda rng, size: rng.wishart(2.5, matrix, size) @ a @ a,
            stats.chi2(2.5, 0, form),
        ),
        (
            "inverse_wishart",
            lambda rng, size: rng.inverse_wishart(3.5, matrix, size) @ a @ a,
            stats.invgamma(0.75, 0, form / 2),
        ),
        ("lkj", lambda rng, size: rng.lkj(3, 0.7, size)[:, 1, 2], stats.beta(1.2, 1.2, -1, 2)),
        (
            "vonmises_fisher, by inversion",
            lambda rng, size: 1 - rng.vonmises_fisher([0.6, 0, 0.8], 2, size) @ [0.6, 0, 0.8],
            stats.truncexpon(4, 0, 0.5),
        ),
        (
            "vonmises_fisher, by rejection",
            lambda rng, size: np.arctan2(*rng.vonmises_fisher([0, 1], 2, size).T),
            stats.vonmises(2),
        ),
        ("orthogonal", lambda rng, size: rng.orthogonal(3, size)[:, 2, 1], stats.uniform(-1, 2)),
    ]
