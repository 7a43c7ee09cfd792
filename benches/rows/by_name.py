"""Rows made from a distribution's name and parameters, in the same way for every group."""

from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any

import numpy as np
import peers
import variates as va
from peers import Call

from rows.row import FEW, HOT, Contender, Row, once

SCALAR, ARRAY, BEYOND = "law: ", "law, arrays: ", "beyond NumPy: "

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


def label(law: str, parameters: Sequence[Any]) -> str:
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


def _varied(parameters: Sequence[Any]) -> list[np.ndarray]:
    """Return arrays that scatter each parameter by a tenth either way."""
    rng = np.random.default_rng(1)
    return [(value * rng.uniform(0.9, 1.1, HOT)).astype(type(value)) for value in parameters]


def peers_of(law: str, parameters: Sequence[Any]) -> dict[str, Contender]:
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


def beside_numpy(law: str, *parameters: Any) -> Row:
    name, theirs = SCALAR + label(law, parameters), peers_of(law, parameters)
    return Row(name, HOT, hot(va, law, *parameters), theirs)


def with_arrays(law: str, *parameters: Any) -> Row:
    name, arrays = ARRAY + label(law, parameters), _varied(parameters)
    return Row(name, HOT, hot(va, law, *arrays), {"NumPy": hot(np, law, *arrays)})


def beyond_numpy(law: str, *parameters: Any) -> Row:
    return Row(BEYOND + label(law, parameters), HOT, hot(va, law, *parameters), {})


def beside_other(law: str, parameters: Sequence[Any], peer: str, theirs: Call) -> Row:
    return Row(label(law, parameters), HOT, hot(va, law, *parameters), {peer: once(theirs)})


def truncated(law: str, whole: Any, low: float, below: float, high: float) -> Iterator[Row]:
    """Beside inversion of SciPy's distribution `whole`, between its cdf at `below` and `high`."""
    rng, draw = np.random.default_rng(1), getattr(va.default_rng(1, threads=1), law)

    def inverted(parameter: Any) -> Any:
        u = rng.uniform(whole.cdf(below, parameter), whole.cdf(high, parameter), FEW)
        return whole.ppf(u, parameter)

    for kind, parameter in [("scalar", 2.5), ("array", rng.uniform(0.5, 10, FEW))]:
        ours = once(draw, parameter, low, high, size=FEW)
        yield Row(f"{law}, {kind} parameters", FEW, ours, {"SciPy": once(inverted, parameter)})
