"""Every law against NumPy's, with scalar parameters and with arrays of them."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
import peers
import variates as va
from peers import Call
from rows import HOT, Contender, Row

SCALAR, ARRAY, BEYOND = "law: ", "law, arrays: ", "beyond NumPy: "

LAWS: list[tuple[Any, ...]] = [
    ("beta", 2.0, 3.0),
    ("beta", 0.5, 0.5),
    ("binomial", 20, 0.3),
    ("binomial", 1000, 0.3),
    ("chisquare", 5.0),
    ("exponential", 2.0),
    ("f", 5.0, 8.0),
    ("gamma", 2.5, 2.0),
    ("gamma", 0.5, 2.0),
    ("geometric", 0.2),
    ("gumbel", 1.0, 2.0),
    ("hypergeometric", 30, 50, 20),
    ("hypergeometric", 3000, 5000, 2000),
    ("integers", 0, 1000),
    ("laplace", 1.0, 2.0),
    ("logistic", 1.0, 2.0),
    ("lognormal", 1.0, 0.5),
    ("logseries", 0.7),
    ("negative_binomial", 5.0, 0.4),
    ("negative_binomial", 50.0, 0.2),
    ("noncentral_chisquare", 5.0, 3.0),
    ("noncentral_f", 5.0, 8.0, 3.0),
    ("normal", 1.0, 2.0),
    ("pareto", 3.0),
    ("poisson", 4.0),
    ("poisson", 1000.0),
    ("power", 3.0),
    ("rayleigh", 2.0),
    ("standard_cauchy",),
    ("standard_t", 5.0),
    ("triangular", 0.0, 1.0, 3.0),
    ("uniform", 1.0, 3.0),
    ("vonmises", 1.0, 4.0),
    ("wald", 2.0, 3.0),
    ("weibull", 1.5),
    ("zipf", 2.0),
]

VECTORS: list[tuple[Any, ...]] = [
    ("dirichlet", [2.0, 3.0, 0.5, 1.0]),
    ("multinomial", 50, [0.1, 0.2, 0.3, 0.4]),
    ("multivariate_hypergeometric", [30, 50, 20, 40], 40),
    ("multivariate_normal", np.zeros(8), 0.5 + np.eye(8)),
    ("choice", 1000),
]

OTHERS: list[tuple[Any, ...]] = [
    ("bernoulli", 0.3),
    ("cauchy", 1.0, 2.0),
    ("exponential_power", 1.5),
    ("log_gamma", 0.1),
    ("truncated_normal", -1.0, 2.0),
    ("truncated_normal", 3.0, np.inf),
    ("categorical", np.random.default_rng(1).random((HOT, 8))),
    ("sphere", 3),
    ("ball", 3),
    ("simplex", 3),
    ("corner_simplex", 3),
    ("in_simplex", np.eye(3)),
]

# randompack's name for a law and for its parameters.
PACKED = {
    "beta": ("beta", "a", "b"),
    "chisquare": ("chi2", "nu"),
    "exponential": ("exp", "scale"),
    "f": ("f", "nu1", "nu2"),
    "gamma": ("gamma", "shape", "scale"),
    "gumbel": ("gumbel", "mu", "beta"),
    "lognormal": ("lognormal", "mu", "sigma"),
    "normal": ("normal", "mu", "sigma"),
    "standard_t": ("t", "nu"),
    "uniform": ("unif", "a", "b"),
    "weibull": ("weibull", "shape"),
}
# mkl_random's exact methods, where it has a choice.
MKL_METHODS = {
    "poisson": ("PTPE",),
    "normal": ("ICDF", "BoxMuller2"),
    "lognormal": ("ICDF", "BoxMuller"),
}


def label(law: str, parameters: list[Any]) -> str:
    shown = [
        f"{value:g}" if np.ndim(value) == 0 else f"[{np.shape(value)[-1]}]" for value in parameters
    ]
    return f"{law}({', '.join(shown)})"


def hot(library: Any, law: str, *parameters: Any, **keywords: Any) -> Contender:
    """A call as NumPy's users write it. The allocator hands the same memory back each time."""

    def calls() -> list[Call]:
        rng = va.default_rng(1, threads=1) if library is va else np.random.default_rng(1)
        return [partial(getattr(rng, law), *parameters, size=HOT, **keywords)]

    return calls


def _varied(parameters: list[Any]) -> list[np.ndarray]:
    """Return arrays that scatter each parameter by a tenth either way."""
    rng = np.random.default_rng(1)
    return [(value * rng.uniform(0.9, 1.1, HOT)).astype(type(value)) for value in parameters]


def peers_of(law: str, parameters: list[Any]) -> dict[str, Contender]:
    contenders = {"NumPy": hot(np, law, *parameters)}
    if law in PACKED:
        name, *names = PACKED[law]
        contenders["randompack"] = partial(
            peers.randompack, name, size=HOT, **dict(zip(names, parameters, strict=True))
        )
    if not any(np.ndim(value) for value in parameters) and law != "choice":
        name = "randint" if law == "integers" else law
        contenders["mkl_random"] = partial(
            peers.mkl_random, name, *parameters, size=HOT, methods=MKL_METHODS.get(law, ())
        )
    return contenders


def law_rows() -> Iterator[Row]:
    for law, *parameters in LAWS + VECTORS:
        name = SCALAR + label(law, parameters)
        yield Row(name, HOT, hot(va, law, *parameters), peers_of(law, parameters))
    for law, *parameters in LAWS:
        if parameters:
            arrays = _varied(parameters)
            yield Row(
                ARRAY + label(law, parameters),
                HOT,
                hot(va, law, *arrays),
                {"NumPy": hot(np, law, *arrays)},
            )
    for law, *parameters in OTHERS:
        yield Row(BEYOND + label(law, parameters), HOT, hot(va, law, *parameters), {})
