"""Every law, method and regime. A row here goes through the contract, fit and frozen tests."""

from dataclasses import dataclass, field
from functools import partial

import gibbs_rows
import matrices_rows
import numpy as np
import references as ref
import risk_rows
import tabulated_rows
import truncated_rows
import variates as va
import weights_rows
from cases import Case, rows
from scipy import stats

INF = np.inf
NORMAL_METHODS = ["ziggurat", "polar", "box_muller", "inversion"]

HALVES = [
    Case(law, args, reference, {"method": "half_word"})
    for law, reference, args in [
        ("random", stats.uniform, ()),
        ("uniform", lambda low, high: stats.uniform(low, high - low), (0.1, 0.7)),
        ("normal", stats.norm, (-1.0, 3.0)),
        ("standard_normal", stats.norm, ()),
        ("exponential", lambda scale: stats.expon(0, scale), (3.0,)),
        ("standard_exponential", stats.expon, ()),
        ("integers", stats.randint, (-5, 12)),
        ("integers", stats.randint, (-30000, 30000)),
    ]
]

# Each law's rows lie on both sides of every switch between its algorithms.
SCALARS = [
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
    *rows("log_gamma", ref.log_gamma, 1e-3, 0.999, 1.0, 50.0),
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
        "vonmises", ref.vonmises, (1.0, 4.0), (0.0, 0.0), (-3.0, 0.3), (100.0, 1.0), (0.0, 2000.0)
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
    *rows("poisson", stats.poisson, 4.0, 1e-3, 31.999, 32.0, 1000.5, 1e6),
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
        ref.hypergeometric,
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
    *rows("logseries", ref.logseries, 0.7, 1e-3, 0.9999),
    *rows("zipf", ref.zipf, 2.0, 1.1, 1 + 1e-9, 8.0),
    *HALVES,
]
REFERENCES = {case.law: case.reference for case in SCALARS}


def by(method, cost, **laws):
    return [
        case
        for law, arguments in laws.items()
        for case in rows(law, REFERENCES[law], *arguments, cost=cost, method=method)
    ]


SCALARS += by(
    "inversion",
    1,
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
SCALARS += by(
    "inversion",
    16,
    truncated_normal=[(0.1, 7.0, 10.0, 3.0), (38.0, INF, 0.0, 1.0)],
    gamma=[(2.5, 2.0), (0.05, 1.0)],
    standard_gamma=[1e5],
    chisquare=[7.0],
    beta=[(2.0, 3.0), (0.2, 40.0), (1e4, 3e4)],
    standard_t=[12.0, 0.2],
    f=[(5.0, 8.0)],
    poisson=[4.0, 1000.5],
    binomial=[(20, 0.3), (10**9, 0.4)],
    negative_binomial=[(5.0, 0.4), (0.3, 0.01)],
    geometric=[0.2],
)
TABLES = by(
    "table",
    1,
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
    poisson=[4.0, 1e6],
    binomial=[(1000, 0.3)],
    negative_binomial=[(5.0, 0.4)],
    hypergeometric=[(5000, 3000, 6000)],
    geometric=[0.2],
    logseries=[0.9999],
    zipf=[1.2, 1 + 1e-9],
)
SCALARS += TABLES

OTHERS = [
    *rows("choice", None, 7),
    *rows("choice", None, 3, p=[0.3, 0.1, 0.6]),
    *rows("choice", None, [1.5, 2.5, 4.0]),
    *rows("categorical", None, [3.0, 0.0, 1.0, 6.0]),
    *rows("categorical", None, (), logits=[0.5, -INF, 2.0]),
    *rows("dirichlet", None, [2.0, 0.5, 3.0], [0.01, 0.02]),
    *rows("multinomial", None, (12, [0.2, 0.3, 0.5]), (1000, [0.1, 0.2, 0.3, 0.15, 0.25])),
    *rows("multivariate_hypergeometric", None, ([5, 10, 15], 9), ([500, 1000, 1500], 900)),
    *rows("multivariate_normal", None, ([1.0, 2.0, 3.0], [[2, 1, 0], [1, 2, 1], [0, 1, 2]])),
    *rows("sphere", None, 3),
    *rows("ball", None, 2),
    *rows("simplex", None, 2),
    *rows("corner_simplex", None, 5),
    *rows("in_simplex", None, [[0.1, 0.0], [3.0, 0.0], [0.1, 6.0]]),
]

# Topics with a file of their own. Each also has the STACKS of parameters of its vector laws, the
# SUPPORTS of its scalar laws, and (name, draw, reference) for the long validation.
TOPICS = [gibbs_rows, truncated_rows, risk_rows, matrices_rows, weights_rows, tabulated_rows]
for topic in TOPICS:
    SCALARS += topic.SCALARS
    OTHERS += topic.OTHERS
INVERSIONS = [case for case in SCALARS if case.keywords.get("method") == "inversion"]


def _algebraic_cdf(x):
    """A cdf in plain arithmetic, so that its table is the same everywhere."""
    return 0.5 + 0.5 * x / (1 + abs(x))


def log_normal(x):
    return -0.5 * x * x


def log_binomial_like(k):
    return -0.125 * k * k


def cube(u):
    return u * u * u


@dataclass
class SamplerCase:
    """A sampler that keeps the whole contract."""

    id: str
    build: object
    args: tuple = ()
    cost: int = 1
    keywords: dict = field(default_factory=dict)

    def draw(self, rng, size=None, **keywords):
        if not hasattr(self, "sampler"):
            self.sampler = self.build()
        return self.sampler.sample(size, rng=rng, **keywords)


SAMPLERS = [
    SamplerCase("Cutpoint", partial(va.Cutpoint, [3, 0, 1, 6])),
    SamplerCase(
        "Cutpoint(values)", partial(va.Cutpoint, log_weights=[0, 1, 2], values=[0.1, 0.2, 0.7])
    ),
    SamplerCase(
        "ARS(tangents)", lambda: va.ARS(log_normal, np.negative, points=[-1, 0.5, 2]).frozen()
    ),
    SamplerCase("ARS(secants)", lambda: va.ARS(log_normal, domain=(0.1, INF)).frozen()),
    SamplerCase("ARS(discrete)", lambda: va.ARS(log_binomial_like, discrete=True).frozen()),
    SamplerCase("Inversion(cdf)", partial(va.Inversion, cdf=_algebraic_cdf)),
    SamplerCase("Inversion(ppf)", partial(va.Inversion, ppf=cube)),
    SamplerCase("Empirical", partial(va.Empirical, [4, 1, 2, 2])),
    SamplerCase("Empirical(interpolate)", partial(va.Empirical, [0.4, 0.1, 0.2], interpolate=True)),
    SamplerCase("OrderStatistic", lambda: va.OrderStatistic(va.Inversion(ppf=cube), 3, 10)),
    *(SamplerCase(*row) for row in tabulated_rows.SAMPLERS),
]

CASES = SCALARS + OTHERS + SAMPLERS


def ids(case):
    return case.id
