"""The truncated gamma and Poisson laws: their rows of the table, and their references."""

import mpmath
import numpy as np
import references as ref
from cases import rows
from scipy import special

INF, LARGEST = np.inf, 2**63 - 1


def gamma(shape, low, high, scale=1.0):
    """From SciPy's incomplete gamma function, in whichever tail keeps its precision."""
    tail = special.gammaincc if low > shape * scale else special.gammainc
    first, last = tail(shape, low / scale), tail(shape, high / scale)

    def at(x):
        return tail(shape, np.clip(x, low, high) / scale)

    return ref.Continuous(
        lambda x: (at(x) - first) / (last - first),
        lambda x: (last - at(x)) / (last - first),
        low,
        high,
    )


def poisson_offsets(lam, low, high=LARGEST):
    """The likeliest count, and the law of a count less that, from the ratios of neighbours."""
    mode = min(max(int(lam), low), high)
    with mpmath.workdps(40):
        tilt = float(mpmath.log(mpmath.mpf(max(mode, 1)) / lam))
    reach = int(min(12 * mode**0.5 + 40, 80 / max(abs(tilt), 1e-9) + 5))
    k = np.arange(-min(reach, mode - low), min(reach, high - mode) + 1)
    steps = tilt + np.log1p((k[1:] - (mode == 0)) / max(mode, 1.0))
    logs = -np.append(0, np.cumsum(steps))
    return mode, np.exp(logs - logs.max()), k[0]


def poisson(*args):
    mode, masses, first = poisson_offsets(*args)
    return ref.tabulated(masses, mode + first)


SCALARS = [
    *rows("truncated_gamma", gamma, (2.5, 1.0, 12.0, 2.0), (0.3, 4.0, INF, 1.0), cost=4),
    *rows("truncated_poisson", poisson, (30.5, 22, 45), (0.7, 1, LARGEST), cost=4),
]
OTHERS = []
STACKS = {}
SUPPORTS = dict.fromkeys(
    ["truncated_gamma", "truncated_poisson"], lambda _, low, high, *args: (low, high)
)


def long_checks():
    gammas = [(0.05, 0, 3), (1e-3, 1e-9, INF), (1, 0, INF), (50, 0, 10), (1e4, 9900, 10300)]
    poissons = [
        (1e-3, 1, 9),
        (1.0, 0, 99),
        (4.0, 100, 999),
        (1000.0, 0, 900),
        (1e6, 999_000, 1_003_000),
    ]
    return [
        (
            f"{law}{args}",
            lambda rng, size, law=law, args=args: getattr(rng, law)(*args, size=size),
            reference(*args),
        )
        for law, reference, tried in [
            ("truncated_gamma", gamma, gammas),
            ("truncated_poisson", poisson, poissons),
        ]
        for args in tried
    ]
