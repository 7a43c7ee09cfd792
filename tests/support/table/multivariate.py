"""The distributions of a vector or a matrix."""

import numpy as np
from references.discrete import beta_binomial
from scipy import stats

from table.case import rows

MATRIX = [[2.0, 1.0, -0.5], [1.0, 3.0, 0.25], [-0.5, 0.25, 1.0]]
PAIR = [[2.0, -1.0], [-1.0, 3.0]]

CASES = [
    *rows("dirichlet", None, [2.0, 0.5, 3.0], [0.01, 0.02]),
    *rows("multinomial", None, (12, [0.2, 0.3, 0.5]), (1000, [0.1, 0.2, 0.3, 0.15, 0.25])),
    *rows("multivariate_hypergeometric", None, ([5, 10, 15], 9), ([500, 1000, 1500], 900)),
    *rows("multivariate_normal", None, ([1.0, 2.0, 3.0], [[2, 1, 0], [1, 2, 1], [0, 1, 2]])),
    *rows("sphere", None, 3),
    *rows("ball", None, 2),
    *rows("simplex", None, 2),
    *rows("corner_simplex", None, 5),
    *rows("in_simplex", None, [[0.1, 0.0], [3.0, 0.0], [0.1, 6.0]]),
    *rows("dirichlet_multinomial", None, (12, [2.0, 0.5, 3.0]), cost=4),
    *rows("canonical_normal", None, ([1.0, 2.0, 3.0], MATRIX), cost=4),
    *rows("multivariate_t", None, (1.5, [1.0, 2.0], PAIR), cost=4),
    *rows("wishart", None, (3.5, MATRIX), cost=16),
    *rows("inverse_wishart", None, (4.5, MATRIX), cost=16),
    *rows("lkj", None, (3, 2.0), cost=16),
    *rows("vonmises_fisher", None, ([0.6, 0.0, 0.8], 5.0), ([-0.6, 0.8], 2.0), cost=4),
    *rows("orthogonal", None, 3, cost=16),
]


def long_checks():
    a, matrix = np.array([1.0, -2.0, 0.5]), np.array(MATRIX)
    form, inverse = a @ matrix @ a, np.linalg.inv(matrix)
    cov = np.array([[2.0, 1, 0], [1, 2, 1], [0, 1, 2]])
    return [
        (
            "dirichlet",
            lambda rng, size: rng.dirichlet([2, 0.5, 3], size)[:, 1:].sum(axis=1),
            stats.beta(3.5, 2),
        ),
        (
            "dirichlet, small",
            lambda rng, size: rng.dirichlet([0.1, 0.5, 0.3], size)[:, 0],
            stats.beta(0.1, 0.8),
        ),
        (
            "multinomial",
            lambda rng, size: rng.multinomial(200, [0.1, 0.2, 0.3, 0.4], size)[:, :2].sum(axis=1),
            stats.binom(200, 0.3),
        ),
        (
            "multivariate_hypergeometric",
            lambda rng, size: rng.multivariate_hypergeometric([30, 50, 20], 40, size)[:, 2],
            stats.hypergeom(100, 20, 40),
        ),
        (
            "multivariate_normal",
            lambda rng, size: rng.multivariate_normal([0, 0, 0], cov, size) @ [1, -1, 1],
            stats.norm(0, 2**0.5),
        ),
        ("sphere", lambda rng, size: rng.sphere(3, size)[:, 1], stats.uniform(-1, 2)),
        ("ball", lambda rng, size: rng.ball(3, size)[:, 1], stats.beta(2, 2, -1, 2)),
        ("simplex", lambda rng, size: rng.simplex(2, size)[:, 1], stats.beta(1, 2)),
        (
            "corner_simplex",
            lambda rng, size: rng.corner_simplex(3, size).sum(axis=1),
            stats.beta(3, 1),
        ),
        (
            "in_simplex",
            lambda rng, size: rng.in_simplex([[0, 0], [3, 0], [1, 6]], size)[:, 0],
            stats.triang(1 / 3, 0, 3),
        ),
        (
            "dirichlet_multinomial",
            lambda rng, size: rng.dirichlet_multinomial(100, [0.5, 2, 1], size)[:, 0],
            beta_binomial(100, 0.5, 3),
        ),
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
