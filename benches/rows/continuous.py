"""The distributions of one real number."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
import peers
import variates as va
from scipy import stats

from rows.by_name import beside_numpy, beside_other, beyond_numpy, truncated, with_arrays
from rows.row import FILL, HOT, NEW, Row, mkl, numpy, once, our, randompack

IN_NUMPY: list[tuple[Any, ...]] = [
    ("beta", 2.0, 3.0),
    ("beta", 0.5, 0.5),
    ("chisquare", 5.0),
    ("exponential", 2.0),
    ("f", 5.0, 8.0),
    ("gamma", 2.5, 2.0),
    ("gamma", 0.5, 2.0),
    ("gumbel", 1.0, 2.0),
    ("laplace", 1.0, 2.0),
    ("logistic", 1.0, 2.0),
    ("lognormal", 1.0, 0.5),
    ("noncentral_chisquare", 5.0, 3.0),
    ("noncentral_f", 5.0, 8.0, 3.0),
    ("normal", 1.0, 2.0),
    ("pareto", 3.0),
    ("power", 3.0),
    ("rayleigh", 2.0),
    ("standard_cauchy",),
    ("standard_t", 5.0),
    ("triangular", 0.0, 1.0, 3.0),
    ("uniform", 1.0, 3.0),
    ("vonmises", 1.0, 4.0),
    ("wald", 2.0, 3.0),
    ("weibull", 1.5),
]
OTHERS: list[tuple[Any, ...]] = [
    ("cauchy", 1.0, 2.0),
    ("exponential_power", 1.5),
    ("log_gamma", 0.1),
    ("truncated_normal", -1.0, 2.0),
    ("truncated_normal", 3.0, np.inf),
]


def _main_law(
    law: str,
    setting: str,
    count: int,
    into: str = "float64",
    level: str = "",
    **keywords: Any,
) -> Row:
    method, parameters, function, methods, theirs, packed, named = {
        "uniform": ("random", (), "Uniform", [0], (0, 1), "unif", {}),
        "normal": ("standard_normal", (), "Gaussian", [1, 2], (0, 1), "normal", {}),
        "exponential": ("standard_exponential", (), "Exponential", [0], (0, 1), "exp", {}),
        "gamma(2.5)": (
            "standard_gamma",
            (2.5,),
            "Gamma",
            [0],
            (2.5, 0, 1),
            "gamma",
            {"shape": 2.5},
        ),
    }[law]
    prefix = "vdRng" if into == "float64" else "vsRng"
    contenders = {
        "NumPy": numpy(method, *parameters, count=count, into=into),
        "randompack": randompack(packed, count=count, into=into, **named),
        "MKL": mkl(prefix + function, methods, *theirs, count=count),
    }
    return Row(
        f"{law}, {setting}",
        count,
        our(method, *parameters, count=count, into=into, **keywords),
        contenders,
        level,
    )


def _main_rows() -> Iterator[Row]:
    yield _main_law("uniform", "hot", HOT)
    yield _main_law("normal", "hot", HOT)
    yield _main_law("exponential", "hot", HOT)
    yield _main_law("gamma(2.5)", "hot", HOT)
    beta = {
        "NumPy": numpy("beta", 2, 3, count=HOT),
        "randompack": randompack("beta", count=HOT, a=2, b=3),
        "MKL": mkl("vdRngBeta", [0], 2, 3, 0, 1, count=HOT),
    }
    yield Row("beta(2, 3), hot", HOT, our("beta", 2, 3, count=HOT), beta)
    yield _main_law("uniform", "fill", FILL)
    yield _main_law("normal", "fill", FILL)
    fresh = {
        "NumPy": numpy("standard_normal", count=NEW),
        "mkl_random": lambda: peers.mkl_random(
            "standard_normal", NEW, methods=("ICDF", "BoxMuller2")
        ),
    }
    yield Row("normal, new", NEW, our("standard_normal", count=NEW, into=""), fresh)
    yield Row(
        "Box-Muller, hot",
        HOT,
        our("standard_normal", count=HOT, method="box_muller"),
        {"MKL": mkl("vdRngGaussian", [1], 0, 1, count=HOT)},
    )
    legacy = {"RandomState": lambda: [partial(np.random.RandomState(1).standard_normal, NEW)]}
    yield Row(
        "polar on MT19937, new",
        NEW,
        our("standard_normal", count=NEW, engine=va.MT19937, into="", method="polar"),
        legacy,
    )
    for law in ("uniform", "normal"):
        yield _main_law(law, "float32, hot", HOT, into="float32")
    for law in ("uniform", "normal", "exponential"):
        yield _main_law(law, "half_word, hot", HOT, into="float32", method="half_word")
    for law in ("normal", "gamma(2.5)"):
        yield _main_law(law, "AVX2, hot", HOT, level="avx2")


def _varying_rows() -> Iterator[Row]:
    """New parameters for every value, as in a Gibbs sampler."""
    rng = np.random.default_rng(1)
    z = rng.normal(0, 2, HOT)
    for h in [1.0, 2.7, 10.0, 100.0]:
        shapes = np.full(HOT, h)
        theirs = {
            "polyagamma": lambda shapes=shapes: once(
                peers.module("polyagamma").random_polyagamma, shapes, z, random_state=rng
            )()
        }
        yield Row(
            f"polya_gamma({h:g}, array)", HOT, our("polya_gamma", shapes, z, count=HOT), theirs
        )

    p, (a, b) = rng.uniform(-3, 3, HOT), rng.uniform(0.5, 5, (2, HOT))
    yield Row(
        "generalized_inverse_gaussian(arrays)",
        HOT,
        our("generalized_inverse_gaussian", p, a, b, count=HOT),
        # With arrays SciPy sets up again for each value, and is a thousand times slower.
        {"SciPy, scalars": once(stats.geninvgauss.rvs, 1.5, 2.0, size=HOT, random_state=rng)},
    )
    yield Row(
        "inverse_gamma(arrays)",
        HOT,
        our("inverse_gamma", a + 1, b, count=HOT),
        {"NumPy": once(lambda shape: b / rng.standard_gamma(shape), a + 1)},
    )


def rows() -> Iterator[Row]:
    yield from _main_rows()
    yield from (beside_numpy(*call) for call in IN_NUMPY)
    yield from (with_arrays(*call) for call in IN_NUMPY if call[1:])
    yield from (beyond_numpy(*call) for call in OTHERS)
    yield from _varying_rows()
    yield from truncated("truncated_gamma", stats.gamma, 1.0, 1.0, 6.0)
    rng = np.random.default_rng(1)

    def scipy(law: stats.rv_continuous, *parameters: float) -> partial[np.ndarray]:
        return partial(law.rvs, *parameters, size=HOT, random_state=rng)

    for row in [
        ("stable", [1.5, 0.5], "SciPy", scipy(stats.levy_stable, 1.5, 0.5)),
        ("skew_normal", [3.0], "SciPy", scipy(stats.skewnorm, 3.0)),
        ("tweedie", [1.0, 1.5, 1.0], "NumPy", lambda: rng.gamma(rng.poisson(2.0, HOT), 0.5)),
        ("generalized_extreme_value", [0.2], "SciPy", scipy(stats.genextreme, -0.2)),
        ("generalized_pareto", [0.2], "SciPy", scipy(stats.genpareto, 0.2)),
    ]:
        yield beside_other(*row)
