"""The laws of risk models: their rows of the table, and their references."""

import numpy as np
import references as ref
from cases import rows
from scipy import special, stats

INF = np.inf


def closed_stable(alpha, beta, loc, scale):
    return {
        (0.5, 1): stats.levy(loc, scale),
        (1, 0): stats.cauchy(loc, scale),
        (2, beta): stats.norm(loc, scale * 2**0.5),
    }[alpha, beta]


def skew_normal(a, loc, scale):
    def density(x):
        return special.log_ndtr(a * (x - loc) / scale) - ((x - loc) / scale) ** 2 / 2

    return ref.integrated(density, loc - 9 * scale, loc + 9 * scale)


def tweedie_terms(mean, power, dispersion):
    """The mean number of terms, and their shape and scale."""
    return (
        mean ** (2 - power) / (2 - power) / dispersion,
        (2 - power) / (power - 1),
        dispersion * (power - 1) * mean ** (power - 1),
    )


def positive_tweedie(*args):
    """The law of the values above 0, as a mixture of gammas."""
    lam, shape, scale = tweedie_terms(*args)
    n = np.arange(1, lam + 9 * lam**0.5 + 20)
    weights = stats.poisson.pmf(n, lam) / -np.expm1(-lam)

    def mixed(tail):
        return lambda x: tail(n * shape, np.maximum(x, 0)[..., None] / scale) @ weights

    return ref.Continuous(mixed(special.gammainc), mixed(special.gammaincc), 0)


def tweedie_without_zeros(*args):
    """For parameters that make 0 all but impossible. The density is a sum of gammas'."""
    lam, shape, scale = tweedie_terms(*args)
    n = np.arange(1, 4 * lam)[:, None]
    grid = np.linspace(0, 5 * args[0], 4001)[1:]
    logs = stats.poisson.logpmf(n, lam) + stats.gamma.logpdf(grid, n * shape, scale=scale)
    density = special.logsumexp(logs, axis=0)
    return ref.integrated(lambda x: np.interp(x, grid, density), 0, grid[-1])


def extreme_value(xi, loc, scale):
    return stats.genextreme(-xi, loc, scale)


def beta_binomial(n, a, b):
    return ref.tabulated(stats.betabinom.pmf(np.arange(n + 1), n, a, b))


SCALARS = [
    *rows("stable", closed_stable, (0.5, 1.0, 1.0, 2.0), (1.0, 0.0, 1.0, 2.0), cost=4),
    *rows("skew_normal", skew_normal, (3.0, 1.0, 2.0)),
    *rows("tweedie", tweedie_without_zeros, (4.0, 1.4, 0.12), cost=4),
    *rows("generalized_extreme_value", extreme_value, (0.25, 1.0, 2.0)),
    *rows("generalized_extreme_value", extreme_value, (-0.25, 1.0, 2.0), method="inversion"),
    *rows("generalized_pareto", stats.genpareto, (-0.25, 1.0, 2.0)),
    *rows("generalized_pareto", stats.genpareto, (0.25, 1.0, 2.0), method="inversion"),
    *rows("beta_binomial", beta_binomial, (200, 2.0, 3.0), (20, 0.3, 1.5), cost=4),
]
OTHERS = rows("dirichlet_multinomial", None, (12, [2.0, 0.5, 3.0]), cost=4)
STACKS = {
    "dirichlet_multinomial": (
        [3, 0, 900, 7, 10**12],
        [[2.0, 1, 4], [1, 1, 1], [0.01, 0.3, 0], [1e300, 1e308, 1], [0.5, 0.1, 7]],
    )
}
SUPPORTS = {
    **dict.fromkeys(["skew_normal", "generalized_extreme_value"], lambda *args: (-INF, INF)),
    "stable": lambda alpha, beta, loc, scale: (
        loc if alpha < 1 and beta == 1 else -INF,
        loc if alpha < 1 and beta == -1 else INF,
    ),
    "generalized_pareto": lambda xi, loc, scale: (loc, INF),
    "beta_binomial": lambda n, a, b: (0, n),
}


def _positive(values):
    return values[values > 0]


def long_checks():
    def plain(law, reference, *args):
        return (
            f"{law}{args}",
            lambda rng, size: getattr(rng, law)(*args, size=size),
            reference(*args),
        )

    return [
        plain("stable", closed_stable, 2, 0.5, 0, 1),
        plain("skew_normal", skew_normal, -40, 0, 1),
        plain("generalized_extreme_value", extreme_value, 1e-9, 0, 1),
        plain("generalized_pareto", stats.genpareto, 5, 0, 1),
        plain("beta_binomial", beta_binomial, 1000, 0.01, 0.02),
        (
            "tweedie above 0",
            lambda rng, size: _positive(rng.tweedie(1, 1.7, 0.8, size)),
            positive_tweedie(1, 1.7, 0.8),
        ),
        (
            "dirichlet_multinomial",
            lambda rng, size: rng.dirichlet_multinomial(100, [0.5, 2, 1], size)[:, 0],
            beta_binomial(100, 0.5, 3),
        ),
    ]
