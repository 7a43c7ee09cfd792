"""The distributions of one real number."""

import numpy as np
import references as ref
from references import continuous as truth
from scipy import stats

from table.case import by, long_check, rows

INF = np.inf
NORMAL_METHODS = ["ziggurat", "polar", "box_muller", "inversion"]

# Each distribution's rows lie on both sides of every switch between its algorithms.
CASES = [
    *rows("random", stats.uniform, ()),
    *rows("uniform", lambda low, high: stats.uniform(low, high - low), (-3.0, 5.0)),
    *(
        case
        for method in NORMAL_METHODS
        for case in rows("normal", stats.norm, (1.0, 2.0), method=method)
    ),
    *rows("standard_normal", stats.norm, ()),
    *(rows("standard_normal", stats.norm, (), method=method)[0] for method in NORMAL_METHODS[1:]),
    *rows("exponential", lambda scale: stats.expon(0, scale), 2.0),
    *rows("exponential", lambda scale: stats.expon(0, scale), 2.0, method="inversion"),
    *rows("standard_exponential", stats.expon, ()),
    *rows("standard_exponential", stats.expon, (), method="inversion"),
    *rows("gamma", lambda a, scale: stats.gamma(a, 0, scale), (2.5, 2.0), (0.5, 3.0)),
    *rows("standard_gamma", stats.gamma, 0.002, 0.05, 0.999, 1.0, 30.0, 1e5),
    *rows("log_gamma", truth.log_gamma, 1e-3, 0.999, 1.0, 50.0),
    *rows(
        "beta",
        stats.beta,
        (2.0, 3.0),
        (1.0, 1.0),
        (0.999, 0.999),
        (0.5, 0.5),
        (0.01, 0.3),
        (0.999, 1.0),
        (0.2, 40.0),
        (7.0, 0.6),
        (1e4, 3e4),
    ),
    *rows("chisquare", stats.chi2, 0.1, 1.999, 2.0, 7.0),
    *rows(
        "noncentral_chisquare",
        lambda *args: ref.bisected(stats.ncx2(*args)),
        (5.0, 3.0),
        (0.5, 0.4),
        (1.0, 300.0),
    ),
    *rows("f", stats.f, (5.0, 8.0), (1.999, 2.0), (2.0, 1.999), (0.1, 0.3)),
    *rows(
        "noncentral_f",
        lambda *args: ref.bisected(stats.ncf(*args)),
        (5.0, 8.0, 3.0),
        (1.0, 6.0, 1.0),
        (3.0, 1.5, 20.0),
    ),
    *rows("standard_t", stats.t, 0.2, 1.999, 2.0, 30.0),
    *rows("exponential_power", stats.gennorm, (1.5, 1.0, 2.0), (0.2, 0.0, 1.0), (40.0, 0.0, 1.0)),
    *rows("standard_cauchy", stats.cauchy, ()),
    *rows("cauchy", stats.cauchy, (1.0, 2.0)),
    *rows("gumbel", stats.gumbel_r, (1.0, 2.0)),
    *rows("laplace", stats.laplace, (1.0, 2.0)),
    *rows("logistic", stats.logistic, (1.0, 2.0)),
    *rows(
        "lognormal",
        lambda mean, sigma: stats.lognorm(sigma, 0, np.exp(mean)),
        (1.0, 0.5),
        (-3.0, 20.0),
    ),
    *rows("pareto", stats.lomax, 3.0, 0.1, 1e6),
    *rows("power", stats.powerlaw, 3.0, 0.05),
    *rows("rayleigh", lambda scale: stats.rayleigh(0, scale), 2.0),
    *rows(
        "triangular",
        lambda a, c, b: stats.triang((c - a) / (b - a), a, b - a),
        (-1.0, 1.0, 4.0),
        (0.0, 0.0, 1.0),
        (0.0, 1.0, 1.0),
    ),
    *rows(
        "vonmises", truth.vonmises, (1.0, 4.0), (0.0, 0.0), (-3.0, 0.3), (100.0, 1.0), (0.0, 2000.0)
    ),
    *rows(
        "wald",
        lambda mean, scale: ref.bisected(stats.invgauss(mean / scale, 0, scale)),
        (2.0, 3.0),
        (1.0, 500.0),
        (1e3, 0.1),
    ),
    *rows("weibull", stats.weibull_min, 1.5, 0.1, 200.0),
    *rows(
        "truncated_normal",
        lambda low, high, loc, scale: stats.truncnorm(
            (low - loc) / scale, (high - loc) / scale, loc, scale
        ),
        *(
            (low, high, 0.0, 1.0)
            for low, high in [
                (-0.25, 1.75),
                (-0.24, 3.0),
                (-0.25, 1.74),
                (-0.9, 0.9),
                (-INF, INF),
                (-INF, -2.0),
                (5.0, 5.001),
                (38.0, INF),
            ]
        ),
        (0.1, 7.0, 10.0, 3.0),
    ),
    *rows(
        "truncated_gamma",
        truth.truncated_gamma,
        (2.5, 1.0, 12.0, 2.0),
        (0.3, 4.0, INF, 1.0),
        cost=4,
    ),
    *rows("polya_gamma", truth.polya_gamma, (2.7, 1.0), (16.5, -3.0), (20.0, 39.0), cost=16),
    *rows(
        "generalized_inverse_gaussian",
        truth.generalized_inverse_gaussian,
        (1.5, 2.0, 0.7),
        (-0.1, 0.01, 0.3),
        (-3000.0, 0.5, 2.0),
        cost=4,
    ),
    *rows("inverse_gamma", truth.inverse_gamma, (2.5, 3.0), (0.4, 0.5)),
    *rows("stable", truth.closed_stable, (0.5, 1.0, 1.0, 2.0), (1.0, 0.0, 1.0, 2.0), cost=4),
    *rows("skew_normal", truth.skew_normal, (3.0, 1.0, 2.0)),
    *rows("tweedie", truth.tweedie_without_zeros, (4.0, 1.4, 0.12), cost=4),
    *rows("generalized_extreme_value", truth.extreme_value, (0.25, 1.0, 2.0)),
    *rows("generalized_extreme_value", truth.extreme_value, (-0.25, 1.0, 2.0), method="inversion"),
    *rows("generalized_pareto", stats.genpareto, (-0.25, 1.0, 2.0)),
    *rows("generalized_pareto", stats.genpareto, (0.25, 1.0, 2.0), method="inversion"),
]
CASES += by(
    "half_word",
    CASES,
    random=[()],
    uniform=[(0.1, 0.7)],
    normal=[(-1.0, 3.0)],
    standard_normal=[()],
    exponential=[3.0],
    standard_exponential=[()],
)
CASES += by(
    "inversion",
    CASES,
    uniform=[(-3.0, 5.0)],
    lognormal=[(1.0, 0.5)],
    weibull=[1.5],
    gumbel=[(1.0, 2.0)],
    logistic=[(1.0, 2.0)],
    laplace=[(1.0, 2.0)],
    cauchy=[(1.0, 2.0)],
    standard_cauchy=[()],
    pareto=[3.0],
    power=[3.0],
    rayleigh=[2.0],
    triangular=[(-1.0, 1.0, 4.0)],
)
CASES += by(
    "inversion",
    CASES,
    cost=16,
    truncated_normal=[(0.1, 7.0, 10.0, 3.0), (38.0, INF, 0.0, 1.0)],
    gamma=[(2.5, 2.0), (0.05, 1.0)],
    standard_gamma=[1e5],
    chisquare=[7.0],
    beta=[(2.0, 3.0), (0.2, 40.0), (1e4, 3e4)],
    standard_t=[12.0, 0.2],
    f=[(5.0, 8.0)],
)
CASES += by(
    "table",
    CASES,
    gamma=[(2.5, 2.0)],
    standard_gamma=[0.5, 0.02],
    chisquare=[7.0],
    beta=[(2.0, 3.0), (0.5, 0.5)],
    standard_t=[3.0],
    f=[(5.0, 8.0)],
    lognormal=[(1.0, 0.5)],
    weibull=[1.5],
    gumbel=[(1.0, 2.0)],
    logistic=[(1.0, 2.0)],
    vonmises=[(1.0, 4.0)],
    wald=[(2.0, 3.0)],
    truncated_normal=[(0.1, 7.0, 10.0, 3.0)],
)

# The main regimes of method="table", whose slow paths are tested alone.
TABLE_REGIMES = [
    ("gamma", (2.5, 2.0)),
    ("standard_gamma", (0.5,)),
    ("chisquare", (7.0,)),
    ("beta", (2.0, 3.0)),
    ("beta", (0.5, 0.5)),
    ("standard_t", (3.0,)),
    ("standard_t", (1.0,)),
    ("f", (5.0, 8.0)),
    ("lognormal", (1.0, 1.0)),
    ("weibull", (1.5,)),
    ("gumbel", (1.0, 2.0)),
    ("logistic", (1.0, 2.0)),
    ("vonmises", (0.0, 4.0)),
    ("wald", (2.0, 3.0)),
    ("truncated_normal", (-1.0, 2.0, 0.0, 1.0)),
    ("truncated_normal", (7.0, INF, 1.0, 2.0)),
]

# Further regimes: the extremes, and both sides of each switch.
FURTHER = [
    *rows(
        "polya_gamma",
        truth.polya_gamma,
        *[(1e-6, 0.0), (0.01, 5.0), (0.5, 0.0), (1.0, 0.0), (1.0, 2.5), (2.7, 0.0), (1.0, 1e4)],
        *[(1e-3, 1e3), (7.0, 12.0), (10.0, 0.0), (16.0, 0.0), (16.0, 38.0), (16.001, 0.0)],
        *[(16.001, 38.0), (16.001, 38.001), (300.0, 9.0), (1e10, 1.0), (1e10, 37.0), (1e10, 40.0)],
    ),
    *rows(
        "generalized_inverse_gaussian",
        truth.generalized_inverse_gaussian,
        *[(0.0, 1.0, 1.0), (0.0, 1e-300, 1e-300), (1e-3, 1e-200, 1e-200), (-1e-3, 1e-290, 1e-9)],
        *[(0.5, 1e-8, 1e-8), (1.0, 1e300, 1e-300), (-0.5, 3.0, 1e9), (1e8, 1.0, 1.0)],
        *[(-1e6, 1e6, 1e6), (0.1, 2.0, 0.0), (3.0, 1e-300, 0.0), (-0.2, 0.0, 5.0)],
        *[(1024.0, 2.0**10, 2.0**10), (-1024.5, 1.0, 1.0), (-1024.0, 2.0**-200, 2.0**160)],
        *[(0.0, 2.0**200, 2.0**-240), (0.0, 1e-6, 9e-7), (-0.5, 1025.0, 1025.0)],
    ),
    *rows(
        "inverse_gamma", truth.inverse_gamma, (0.05, 1.0), (0.999, 1e-5), (1.0, 1e200), (1e4, 1.0)
    ),
]

# The ends of the values, given the parameters, where they are not 0 and infinity.
SUPPORTS = {
    **dict.fromkeys(["beta", "power"], lambda *args: (0, 1)),
    **dict.fromkeys(
        [
            *("normal", "cauchy", "gumbel", "laplace", "logistic", "standard_t", "log_gamma"),
            *("exponential_power", "skew_normal", "generalized_extreme_value"),
        ],
        lambda *args: (-INF, INF),
    ),
    **dict.fromkeys(["uniform", "truncated_normal"], lambda low, high, *args: (low, high)),
    "truncated_gamma": lambda shape, low, high, *args: (low, high),
    "triangular": lambda left, mode, right: (left, right),
    "vonmises": lambda *args: (-np.pi, np.pi),
    "stable": lambda alpha, beta, loc, scale: (
        loc if alpha < 1 and beta == 1 else -INF,
        loc if alpha < 1 and beta == -1 else INF,
    ),
    "generalized_pareto": lambda xi, loc, scale: (loc, INF),
}


def _positive(values):
    return values[values > 0]


def long_checks():
    gammas = [(0.05, 0, 3), (1e-3, 1e-9, INF), (1, 0, INF), (50, 0, 10), (1e4, 9900, 10300)]
    return [
        *((case.id, case.draw, case.dist()) for case in FURTHER),
        *(long_check("truncated_gamma", truth.truncated_gamma, *args) for args in gammas),
        long_check("stable", truth.closed_stable, 2, 0.5, 0, 1),
        long_check("skew_normal", truth.skew_normal, -40, 0, 1),
        long_check("generalized_extreme_value", truth.extreme_value, 1e-9, 0, 1),
        long_check("generalized_pareto", stats.genpareto, 5, 0, 1),
        (
            "tweedie above 0",
            lambda rng, size: _positive(rng.tweedie(1, 1.7, 0.8, size)),
            truth.positive_tweedie(1, 1.7, 0.8),
        ),
    ]
