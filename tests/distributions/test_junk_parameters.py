"""Every declared law and method, with all of its parameters extreme at once.

Hypothesis gives only a seed, since its own floats are not spread over the exponents.
"""

import inspect
import warnings

import junk
import numpy as np
import pytest
import variates as va
from checks import ONES, assert_same, scripted
from hypothesis import Phase, given, note, settings
from hypothesis import strategies as st
from table import SUPPORTS
from variates._core import LAWS

LARGEST = np.finfo(float).max
EDGES = [0, 5e-324, 1e-310, 1 / 16, 0.5, 1 - 2**-53, 1, 1 + 2**-52, 2 - 2**-52, 2, 16, LARGEST]
WORDS = np.array([0, 1, 2**10 - 1, 2**11, 2**63 - 1, 2**63, ONES - 2**11, ONES], np.uint64)
TAIL = np.array([0, 5e-324, 1e-310, 1e-300, 1e-100, 1e-30, 1e-16, 1e-8, 1e-3, 0.1, 0.3, 0.4999])
MASSES = np.unique([*TAIL, 0.5, *(1 - TAIL)])
# Two samples of one law are further apart with a chance below 1e-12 (Dvoretzky, Kiefer and
# Wolfowitz), so even a long search spends nothing of the budget of false alarms.
SIZE, MOST_DISTANCE = 1000, 0.17

FORMS = {
    f"{name}-{i}": form for name, law in LAWS.items() for i, form in enumerate([law, *law.forms])
}


def has_sum(x, total):
    return (x >= 0).all() and np.allclose(x.sum(-1), total, rtol=1e-12, atol=0)


def is_covariance(x):
    return (x == x.swapaxes(-1, -2)).all() and (x.diagonal(0, -1, -2) >= 0).all()


HOLDS = {
    "integers": lambda x, low, high, endpoint=False: ((x >= low) & (x - endpoint < high)).all(),
    "dirichlet": lambda x, alpha: has_sum(x, alpha.any()),
    "dirichlet_multinomial": lambda x, n, alpha: has_sum(x, n) and not x[..., alpha == 0].any(),
    "wishart": lambda x, df, scale: is_covariance(x),
    "inverse_wishart": lambda x, df, scale: is_covariance(x),
    "lkj": lambda x, dim, eta: is_covariance(x) and (abs(x) <= 1).all(),
    "orthogonal": lambda x, dim: np.allclose(x @ x.swapaxes(-1, -2), np.eye(dim), atol=1e-13),
    "vonmises_fisher": lambda x, mu, kappa: has_sum(x * x, 1),
    "canonical_normal": lambda x, shift, precision: np.isfinite(x).all(),
}


def real(source):
    kind = source.integers(8)
    if kind == 0:
        return float(EDGES[source.integers(len(EDGES))])
    if kind == 1:
        return 1 + source.uniform(-1, 1) * 10 ** source.uniform(-16, 0)
    return 10 ** source.uniform(*[(-323, 308), (-20, 20), (-3, 4)][kind % 3])


def number(source, parameter):
    if parameter.domain == "True or False":
        return bool(source.integers(2))
    if parameter.is_integer:
        return min(int(2 ** source.uniform(-1, [8, 30, 64][source.integers(3)])), 2**63 - 1)
    return real(source) * (-1 if source.random() < (0.05 if parameter.dims else 0.3) else 1)


def argument(source, parameter, dim):
    if not parameter.dims:
        return number(source, parameter)
    if not parameter.varies:
        return dim
    if len(parameter.dims) == 2:
        # Variables of any scales, and correlations that may be all but singular.
        rows = source.normal(size=(dim, dim)) * 10 ** source.uniform(-source.integers(9), 0, dim)
        rows *= np.sqrt([[real(source)] for _ in range(dim)]) / np.hypot.reduce(rows, 1)[:, None]
        return np.nan_to_num(rows @ rows.T)
    vector = np.array([number(source, parameter) for _ in range(dim)])
    if parameter.is_integer:
        return vector >> source.integers(63)
    return np.nan_to_num(vector / source.choice([1, vector.sum(), np.hypot.reduce(vector)]))


def draw(rng, law, arguments, size, method=None):
    chosen = {"method": method} if method and len(law.methods) > 1 else {}
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "cov")
        return getattr(rng, law.name)(**arguments, size=size, **chosen)


def accepted_arguments(law, method, source, dim):
    """Tries arguments until the law takes some. A refusal must leave the engine as it was."""
    taken = inspect.signature(getattr(va.Generator, law.name)).parameters
    own = [each for each in law.parameters if each.name in taken and (each.varies or each.dims)]
    rng, untouched = va.Generator(va.KISS64(1)), va.Generator(va.KISS64(1))
    for _ in range(5000):
        with np.errstate(all="ignore"):
            arguments = {each.name: argument(source, each, dim) for each in own}
        try:
            x = draw(rng, law, arguments, 1, method)
        except junk.REFUSALS:
            continue
        assert_same(x, draw(untouched, law, arguments, 1, method))
        return arguments
    raise AssertionError(f"{law.name} took nothing; teach `argument` what it needs")


def above(x, loc=0.0):
    """As far up as the errors of two quantiles may reach. A sum with `loc` has its rounding."""
    with np.errstate(over="ignore"):
        return np.maximum(x * (1 - 2e-12), x * (1 + 2e-12)) + (1e-320 + 2**-51 * abs(loc))


def distance(x, y):
    """That of Kolmogorov and Smirnov, beyond what rounding explains."""
    x, y = np.sort(x), np.sort(y)
    at = np.concatenate([x[::20], y[::20]])
    moved = at if x.dtype.kind == "i" else above(at)
    gaps = [
        one.searchsorted(at, "right") - other.searchsorted(moved, "right")
        for one, other in [(x, y), (y, x)]
    ]
    return np.max(gaps) / len(x)


def assert_in_support(x, law, arguments):
    args = arguments.values()
    assert not np.isnan(x).any()
    if law.name in HOLDS:
        assert HOLDS[law.name](x, *args)
    elif x.dtype != np.float32 and not law.dims:
        if law.name in va.quantile.__all__:
            low, high = getattr(va.quantile, law.name)([0, 1], *args)
        else:
            low, high = SUPPORTS.get(law.name, lambda *args: (-np.inf, np.inf))(*args)
        assert ((x >= low) & (x <= high)).all()


def assert_quantiles_rise(law, arguments):
    for upper in (False, True):
        x = getattr(va.quantile, law.name)(MASSES, **arguments, upper=upper)[:: -1 if upper else 1]
        limit = x[1:] if law.is_discrete else above(x[1:], arguments.get("loc", 0.0))
        assert (x[:-1] <= limit).all()


def assert_gives_the_law(law, method, arguments, source):
    rng, size = va.default_rng(source.integers(2**63)), 20 if law.dims else SIZE
    x = draw(rng, law, arguments, size, method)
    assert_in_support(x, law, arguments)
    # The polar method gives up on words that it can never accept.
    if method != "polar":
        stuck = scripted(source.choice(WORDS, 61))
        assert_in_support(draw(stuck, law, arguments, 20, method), law, arguments)
    if method != law.method and x.dtype != np.float32:
        assert distance(x, draw(rng, law, arguments, size)) < MOST_DISTANCE


def assert_neighbours_change_nothing(law, method, first, second):
    """Values of different regimes share the lanes of one vector."""
    fixed = {own.name for own in law.parameters if not own.varies}
    both = {name: own if name in fixed else [own, second[name]] for name, own in first.items()}
    rng = va.default_rng(1)
    apart = [draw(rng, law, own, 1, method) for own in [first, second] * 5]
    together = draw(va.default_rng(1), law, both, (5, 2), method)
    assert_same(together.ravel(), np.ravel(apart))


@pytest.mark.parametrize("law", FORMS.values(), ids=FORMS)
# An example tries every method, and a seed has nothing to shrink.
@settings(max_examples=settings().max_examples // 2, phases=[Phase.generate])
@given(st.integers(0, 2**64))
def test_junk_parameters_are_refused_or_give_the_law(law, seed):
    source = np.random.default_rng(seed)
    dim = int(source.choice([2, 3, 4, 17], p=[0.4, 0.3, 0.2, 0.1]))
    for method, own in law.methods.items():
        if method != own.method:
            continue
        first, second = (accepted_arguments(law, method, source, dim) for _ in range(2))
        note(f"{method}: {first}, then {second}")
        assert_gives_the_law(law, method, first, source)
        if method != "table":
            assert_neighbours_change_nothing(law, method, first, second)
        if method == "inversion" and law.name in va.quantile.__all__:
            assert_quantiles_rise(law, first)


def test_the_distance_shows_a_wrong_law(rng):
    assert distance(rng.gamma(2, 1e-300, SIZE), rng.gamma(3, 1e-300, SIZE)) > MOST_DISTANCE
    assert distance(rng.poisson(1e18, SIZE), rng.poisson(1e18 + 1e9, SIZE)) > MOST_DISTANCE
