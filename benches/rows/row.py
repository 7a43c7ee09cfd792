"""What is measured: for each row our call and the peers' calls."""

import functools
import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import peers
import variates as va
from peers import Call

HOT, NEW, FILL = 2**15, 10**7, 10**8
# Makes the calls of one contender, of which the fastest counts. Nothing is allocated until then.
Contender = Callable[[], list[Call]]


@dataclass
class Row:
    name: str
    count: int
    ours: Contender
    peers: dict[str, Contender]
    # The VARIATES_CPU that the row needs, if any.
    level: str = ""


@functools.lru_cache(maxsize=3)
def written(count: int, dtype: str = "float64") -> np.ndarray:
    return np.ones(count, dtype)


def our(
    law: str,
    *parameters: Any,
    count: int,
    engine: type = va.Xoshiro256x8,
    threads: int = 1,
    into: str = "float64",
    **keywords: Any,
) -> Contender:
    """Our call, into an array that is reused unless `into` is empty."""

    def calls() -> list[Call]:
        place = {"out": written(count, into)} if into else {"size": count}
        return [
            partial(
                getattr(va.Generator(engine(1), threads), law), *parameters, **place, **keywords
            )
        ]

    return calls


def numpy(law: str, *parameters: Any, count: int, into: str = "", **keywords: Any) -> Contender:
    def calls() -> list[Call]:
        place = {"out": written(count, into), "dtype": into} if into else {"size": count}
        return [partial(getattr(np.random.default_rng(1), law), *parameters, **place, **keywords)]

    return calls


def mkl(
    function: str, methods: list[int], *parameters: float, count: int, engine: str = ""
) -> Contender:
    dtype = {"vd": "float64", "vs": "float32", "vi": "int32"}[function[:2]]
    return lambda: peers.mkl(function, methods, written(count, dtype), *parameters, engine=engine)


def randompack(law: str, *, count: int, into: str = "float64", **keywords: Any) -> Contender:
    return lambda: peers.randompack(law, out=written(count, into), **keywords)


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


def main_rows() -> Iterator[Row]:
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
    for mean in (4, 1000):
        poisson = {
            "NumPy": numpy("poisson", mean, count=HOT),
            "MKL": mkl("viRngPoisson", [0], mean, count=HOT),
        }
        yield Row(
            f"Poisson({mean}), hot",
            HOT,
            our("poisson", mean, count=HOT, into="int64"),
            poisson,
        )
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
    for high, dtype in ((2, "bool"), (256, "uint8")):
        yield Row(
            f"integers as {dtype}, half_word, hot",
            HOT,
            our("integers", high, count=HOT, into="", dtype=dtype, method="half_word"),
            {"NumPy": numpy("integers", high, count=HOT, dtype=dtype)},
        )
    for law in ("normal", "gamma(2.5)"):
        yield _main_law(law, "AVX2, hot", HOT, level="avx2")


def engine_rows() -> Iterator[Row]:
    for engine, peer, contender in (
        (va.MT19937, "MKL", mkl("vdRngUniform", [0], 0, 1, count=HOT, engine="MT19937")),
        (va.MRG32k3a, "MKL", mkl("vdRngUniform", [0], 0, 1, count=HOT, engine="MRG32K3A")),
        (va.KISS, "plain loop", lambda: peers.plain_kiss(written(HOT))),
        (va.Ran2, "GSL", lambda: peers.gsl_ran2(written(HOT))),
    ):
        yield Row(
            f"{engine.__name__} uniform, hot",
            HOT,
            our("random", count=HOT, engine=engine),
            {peer: contender},
        )
    yield Row(
        "KISS64 uniform, hot",
        HOT,
        our("random", count=HOT, engine=va.KISS64),
        {"NumPy": numpy("random", count=HOT, into="float64")},
    )


class _Normal:
    def pdf(self, x: float) -> float:
        return math.exp(-x * x / 2)

    def dpdf(self, x: float) -> float:
        return -x * math.exp(-x * x / 2)


def _log_normal(x: Any, mean: Any = 0.0) -> Any:
    return -0.5 * (x - mean) ** 2


def sampler_rows() -> Iterator[Row]:
    rng = va.default_rng(1, threads=1)

    def bulk(build: Callable[[], va.Sampler]) -> Contender:
        return lambda: [partial(build().sample, NEW, rng=rng)]

    def scipy(method: str, source: Callable[[], Any]) -> Contender:
        return lambda: [
            partial(
                getattr(peers.module("scipy.stats.sampling"), method)(
                    source(), random_state=np.random.default_rng(1)
                ).rvs,
                NEW,
            )
        ]

    def arspy() -> list[Call]:
        return [
            partial(
                peers.module("arspy.ars").adaptive_rejection_sampling,
                _log_normal,
                -1.0,
                1.0,
                (-math.inf, math.inf),
                1,
            )
        ]

    for power in (4, 6):
        weights = partial(np.random.default_rng(1).random, 10**power)
        urn = {"SciPy": scipy("DiscreteAliasUrn", weights)}
        yield Row(
            f"cutpoint, 10^{power} weights, new",
            NEW,
            bulk(lambda weights=weights: va.Cutpoint(weights())),
            urn,
        )
    yield Row(
        "ARS, normal density, new",
        NEW,
        lambda: [lambda: va.ARS(_log_normal).sample(NEW, rng=rng)],
        {"SciPy": scipy("TransformedDensityRejection", _Normal)},
    )
    yield Row(
        "ARS, new hull and one draw",
        1,
        lambda: [lambda: va.ARS(_log_normal).sample(rng=rng)],
        {"ARSpy": arspy},
    )
    means = np.random.default_rng(1).normal(size=10**5)

    def arspy_loop() -> list[Call]:
        return [PerValue(arspy()[0])]

    yield Row(
        "ars, 10^5 densities",
        len(means),
        lambda: [partial(va.ars, _log_normal, args=(means,), rng=rng)],
        {"ARSpy": arspy_loop},
    )
    table = bulk(lambda: va.Inversion(peers.module("scipy.stats").norm()))
    yield Row(
        "numerical inversion, new",
        NEW,
        table,
        {"SciPy": scipy("NumericalInversePolynomial", _Normal)},
    )
    order = {"NumPy": lambda: [partial(np.random.default_rng(1).permutation, NEW)]}
    yield Row("permutation(10**7)", NEW, lambda: [partial(rng.permutation, NEW)], order)


class PerValue(partial):
    """A call that makes one value, whatever the count of its row."""


def call_rows() -> Iterator[Row]:
    # Written out, because `partial` with keywords would add much to such a short call.
    draws: dict[str, Callable[[Any, int | None], Call]] = {
        "random": lambda rng, size: lambda: rng.random(size=size),
        "normal": lambda rng, size: lambda: rng.normal(1.0, 2.0, size=size),
        "gamma": lambda rng, size: lambda: rng.gamma(2.5, size=size),
        "poisson": lambda rng, size: lambda: rng.poisson(4.0, size=size),
        "integers": lambda rng, size: lambda: rng.integers(10, size=size),
    }
    for law, draw in draws.items():
        for name, size in (("one scalar draw", None), ("size=100", 100)):
            ours, theirs = (
                partial(list, [draw(rng, size)])
                for rng in (va.default_rng(1), np.random.default_rng(1))
            )
            yield Row(f"{name}: {law}", 1, ours, {"NumPy": theirs})


def losing_rows() -> Iterator[Row]:
    """The two kinds of call on which `losses.py` finds NumPy ahead, for the chart."""
    p, cov = np.full(10, 0.1), np.eye(1000) + 1
    calls: dict[str, Callable[[Any], Call]] = {
        "one multinomial of 10 categories": lambda rng: partial(rng.multinomial, 10_000, p),
        "one normal vector of 1000": lambda rng: partial(
            rng.multivariate_normal, cov[0], cov, method="cholesky"
        ),
    }
    for name, call in calls.items():
        ours, theirs = (
            partial(list, [call(rng)])
            for rng in (va.default_rng(1, threads=1), np.random.default_rng(1))
        )
        yield Row(name, 1, ours, {"NumPy": theirs})


def thread_rows() -> Iterator[Row]:
    def row(name: str, law: str, *parameters: Any, count: int, **keywords: Any) -> Row:
        one, two = (
            our(law, *parameters, count=count, threads=threads, **keywords) for threads in (1, 2)
        )
        return Row(
            f"two threads: {name}",
            count,
            two,
            {"one thread": one},
        )

    yield row("gamma, fill", "standard_gamma", 2.5, count=FILL)
    yield row("normal, new", "standard_normal", count=NEW, into="")
    yield row("uniform, fill", "random", count=FILL)
    yield row("normal, fill", "standard_normal", count=FILL)
    yield row("MT19937 uniform, 10^7", "random", count=NEW, engine=va.MT19937)
    yield row(
        "polar on MT19937, new",
        "standard_normal",
        count=NEW,
        engine=va.MT19937,
        into="",
        method="polar",
    )
    one, two = (
        lambda threads=threads: [
            partial(
                va.default_rng(1, threads=threads).permuted, written(NEW).reshape(-1, 100), axis=1
            )
        ]
        for threads in (1, 2)
    )
    yield Row("two threads: permuted, 10^5 rows of 100", NEW, two, {"one thread": one})
    # Sizes just past the one at which a second thread is first woken.
    for count in (2**19, 2**20):
        yield row(f"normal, 2^{count.bit_length() - 1}", "standard_normal", count=count)
    yield row("uniform, 2^20", "random", count=2**20)
