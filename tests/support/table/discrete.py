"""The distributions of one integer."""

from references import discrete as truth
from scipy import stats

from table.case import by, long_check, rows

LARGEST = 2**63 - 1

# Each distribution's rows lie on both sides of every switch between its algorithms.
CASES = [
    *rows("integers", stats.randint, (-5, 12), (0, 2**32 - 1), (0, 2**32), (-(2**50), 2**50)),
    *rows("bernoulli", stats.bernoulli, 0.3, 1e-4),
    *rows(
        "binomial",
        stats.binom,
        (20, 0.3),
        (20, 0.9),
        (63, 0.5),
        (64, 0.5),
        (1000, 0.969),
        (1000, 0.967),
        (10**9, 3e-8),
        (10**9, 4e-8),
        (10**9, 0.4),
    ),
    *rows("poisson", truth.poisson, 4.0, 1e-3, 31.999, 32.0, 1000.5, 1e6),
    *rows("geometric", stats.geom, 0.2, 0.999, 1.5e-8, 1.4e-8, 1e-13),
    *rows(
        "negative_binomial",
        stats.nbinom,
        (5.0, 0.4),
        (0.3, 0.1),
        (0.3, 0.099),
        (31.9, 0.5),
        (32.0, 0.5),
        (2000.0, 0.7),
    ),
    *rows(
        "hypergeometric",
        truth.hypergeometric,
        *[
            (30, 50, 20),
            (50, 30, 20),
            (30, 50, 70),
            (50, 30, 70),
            (64, 64, 63),
            (64, 64, 64),
            (5000, 3000, 6000),
        ],
        *[(999_999_999, 4000, 10**6), (4 * 10**8, 5 * 10**8, 10**4)],
    ),
    *rows("logseries", truth.logseries, 0.7, 1e-3, 0.9999),
    *rows("zipf", truth.zipf, 2.0, 1.1, 1 + 1e-9, 8.0),
    *rows("truncated_poisson", truth.truncated_poisson, (30.5, 22, 45), (0.7, 1, LARGEST), cost=4),
    *rows("beta_binomial", truth.beta_binomial, (200, 2.0, 3.0), (20, 0.3, 1.5), cost=4),
]
CASES += by("half_word", CASES, integers=[(-5, 12), (-30000, 30000)])
CASES += by(
    "inversion",
    CASES,
    cost=16,
    poisson=[4.0, 1000.5],
    binomial=[(20, 0.3), (10**9, 0.4)],
    negative_binomial=[(5.0, 0.4), (0.3, 0.01)],
    geometric=[0.2],
)
CASES += by(
    "table",
    CASES,
    poisson=[4.0, 1e6],
    binomial=[(1000, 0.3)],
    negative_binomial=[(5.0, 0.4)],
    hypergeometric=[(5000, 3000, 6000)],
    geometric=[0.2],
    logseries=[0.9999],
    zipf=[1.2, 1 + 1e-9],
)

# The main regimes of method="table", whose slow paths are tested alone.
TABLE_REGIMES = [
    ("poisson", (4.0,)),
    ("poisson", (1e6,)),
    ("poisson", (1e12,)),
    ("binomial", (20, 0.9)),
    ("binomial", (10**9, 0.4)),
    ("negative_binomial", (5.0, 0.4)),
    ("negative_binomial", (0.3, 1e-5)),
    ("hypergeometric", (5000, 3000, 6000)),
    ("geometric", (0.2,)),
    ("geometric", (1e-6,)),
    ("logseries", (0.9999,)),
    ("zipf", (2.0,)),
    ("zipf", (1.2,)),
]

# The ends of the values, given the parameters, where they are not 0 and infinity.
SUPPORTS = {
    **dict.fromkeys(["geometric", "logseries", "zipf"], lambda *args: (1, LARGEST)),
    **dict.fromkeys(["binomial", "beta_binomial"], lambda n, *args: (0, n)),
    "bernoulli": lambda p: (0, 1),
    "integers": lambda low, high, *args: (low, high),
    "truncated_poisson": lambda lam, low, high: (low, high),
    "hypergeometric": lambda good, bad, sample: (max(0, sample - bad), min(good, sample)),
}


def long_checks():
    poissons = [
        (1e-3, 1, 9),
        (1.0, 0, 99),
        (4.0, 100, 999),
        (1000.0, 0, 900),
        (1e6, 999_000, 1_003_000),
    ]
    return [
        *(long_check("truncated_poisson", truth.truncated_poisson, *args) for args in poissons),
        long_check("beta_binomial", truth.beta_binomial, 1000, 0.01, 0.02),
    ]
