"""Time every method of `Generator` beside NumPy's, and print the calls that are slower.

Each call is written out as a user would write it, and runs on one thread. A ratio is NumPy's time
over ours. One that seems to be a loss is timed again for longer before it is believed. `--of`
chooses one of the classes of `variates.numpy_random` instead.
"""

import argparse
import math
import os
import re
import statistics
import timeit
from collections.abc import Iterator
from typing import Any

import numpy as np
import variates as va
from rows import continuous, discrete
from variates import numpy_random as npr

SIZES = [1, 3, 10, 100, 1000, 10**4, 10**5, 10**7]
SHAPES = [*SIZES, (), (3, 3), (2, 5, 4), (100, 30)]
LENGTHS = [2, 10, 100, 10**4, 10**6]
INTEGER_TYPES = ["bool", *(f"{sign}int{bits}" for sign in ("", "u") for bits in (8, 16, 32, 64))]
STANDARD = ["random", "standard_normal", "standard_exponential"]
SCALAR = "scalar: "
# Seconds for which a short call is repeated in one timing.
SAMPLE = 0.001

# A label's prefix, the call, and what sets up its arguments.
Case = tuple[str, str, str]
# Our module and generator, and then NumPy's.
PAIRS: dict[str, list[tuple[Any, Any]]] = {
    "variates": [(va, va.default_rng(1, threads=1)), (np.random, np.random.default_rng(1))],
    "Generator": [(own, own.default_rng(1)) for own in (npr, np.random)],
    "RandomState": [(own, own.RandomState(1)) for own in (npr, np.random)],
}


def _call(law: str, *arguments: Any) -> str:
    return f"rng.{law}({', '.join(map(str, arguments))})"


def scalar_laws() -> Iterator[Case]:
    standard = [*([law] for law in STANDARD[1:]), ("standard_gamma", 2.5)]
    for law, *parameters in [*continuous.IN_NUMPY, *discrete.IN_NUMPY, *standard]:
        yield SCALAR, _call(law, *parameters), ""
        for size in SHAPES:
            yield "", _call(law, *parameters, f"size={size}"), ""
        if parameters:
            first, *rest = parameters
            yield "", _call(law, "a", *rest), f"a = np.{type(first).__name__}64({first})"
            yield "", _call(law, [first] * 3, *rest), ""
            for length in (1, 3, 30, 1000):
                yield "", _call(law, "a", *rest), f"a = np.full({length}, {first})"
            yield "", _call(law, "a", *rest, "size=(5, 3)"), f"a = np.full(3, {first})"


def dtypes() -> Iterator[Case]:
    for size in [None, *SIZES]:
        for law in STANDARD:
            yield "", _call(law, size, "np.float32"), ""
            for dtype in ("float32", "float64") if size else ():
                yield (
                    "",
                    _call(law, f"dtype=np.{dtype}", "out=a"),
                    f"a = np.ones({size}, '{dtype}')",
                )
        yield "", _call("standard_gamma", 2.5, size, "np.float32"), ""
        yield "", _call("standard_exponential", size, "method='inv'"), ""
        for dtype in INTEGER_TYPES:
            top = 1 if dtype == "bool" else int(np.iinfo(dtype).max)
            for high in sorted({min(100, top + 1), top // 3 * 2 + 2, top + 1}):
                yield "", _call("integers", 0, high, size, f"np.{dtype}"), ""


def multivariate() -> Iterator[Case]:
    for k in (3, 10, 100, 1000):
        chances = f"p = np.full({k}, 1 / {k})"
        for size in (None, 10, 10**5 // k):
            yield "", _call("dirichlet", "a", size), f"a = np.full({k}, 2.0)"
            yield "", _call("dirichlet", "p", size), chances
            for n in (1, 20, 10**4):
                yield "", _call("multinomial", n, "p", size), chances
            for n in (2, 5 * k):
                yield (
                    "",
                    _call("multivariate_hypergeometric", "a", n, size),
                    f"a = np.full({k}, 20)",
                )
            for method in ("'svd'", "'cholesky'")[k > 100 :]:
                yield (
                    "",
                    _call("multivariate_normal", "a[0]", "a", size, f"method={method}"),
                    f"a = np.eye({k}) + 1",
                )
    yield "", "rng.multivariate_normal(a[0], a, 5000, method='cholesky')", "a = np.eye(1000) + 1"
    yield "", "rng.multivariate_normal([0, 0], [[2, 1], [1, 2]])", ""
    yield "", "rng.multinomial(5, [0.2, 0.3, 0.5])", ""
    yield "", "rng.dirichlet([1, 2, 3])", ""


def selection() -> Iterator[Case]:
    for n in LENGTHS:
        chances = f"p = np.full({n}, 1 / {n})"
        containers = [
            f"a = np.arange({n})",
            f"a = np.arange({n}, dtype='u1' if {n} < 256 else 'f4')",
            f"a = np.ones(({n}, 3))",
            f"a = np.arange({n}).astype(str)",
            f"a = np.arange({n}).astype(object)",
            f"a = list(range({n}))",
            f"a = list(map(str, range({n})))",
        ]
        for setup in containers:
            for call in (
                "shuffle(a)",
                "permutation(a)",
                "permuted(a)",
                "choice(a)",
                "choice(a, 5)",
            ):
                yield "", f"rng.{call}", setup
        for axis in (0, 1):
            for law in ("shuffle", "permuted", "permutation"):
                yield "", _call(law, "a", f"axis={axis}"), containers[2]
        yield "", _call("permutation", n), ""
        yield "", _call("bytes", n), ""
        for size in sorted({1, n // 10 + 1, n}):
            for replace in (True, False):
                yield "", _call("choice", n, size, replace), ""
                yield "", _call("choice", n, size, replace, "p"), chances
        yield "", _call("choice", n), ""
        yield "", _call("choice", n, "p=p"), chances
    yield "", "rng.choice(['heads', 'tails'], p=[0.3, 0.7])", ""
    yield "", "rng.choice(10**12, 1000, replace=False)", ""


def generators() -> Iterator[Case]:
    for call in ("library.default_rng(5)", "library.default_rng()", "rng.spawn(10)"):
        yield "", call, ""


def as_legacy(call: str, setup: str) -> str | None:
    """Return the call as `RandomState` takes it, if it does."""
    call = call.replace("integers", "randint").replace("default_rng", "RandomState")
    try:
        exec(f"{setup}\n{call}", {"np": np, "library": np.random, "rng": np.random.RandomState(1)})
    except (AttributeError, TypeError, ValueError, MemoryError):
        return None
    return call


def times(pair: str, call: str, setup: str, repeats: int) -> list[float]:
    """Return the best time of our call, and of NumPy's."""
    timers = []
    for library, rng in PAIRS[pair]:
        names = {"np": np, "library": library, "rng": rng}
        exec(setup, names)
        timers.append(timeit.Timer(call, globals=names))
    first = [timer.timeit(1) for timer in timers]
    if min(first) > 10 * SAMPLE and repeats < 10 and first[1] > 1.5 * first[0]:
        return first
    number = math.ceil(SAMPLE / max(timer.timeit(1) for timer in timers))
    rounds = repeats if max(first) < 20 * SAMPLE else 3
    trials = [[timer.timeit(number) / number for timer in timers] for _ in range(rounds)]
    return np.min(trials, axis=0).tolist()  # type: ignore[no-any-return]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("-k", default="", metavar="REGEX", help="only the calls that match")
    parser.add_argument("--below", type=float, default=1.0, help="print the ratios below this")
    parser.add_argument("--of", choices=PAIRS, default="variates", help="the class to time")
    options = parser.parse_args()
    os.environ["VARIATES_NUM_THREADS"] = "1"
    ratios: dict[str, float] = {}
    print("| call | variates, ns | NumPy, ns | ratio |\n|---|---|---|---|")
    for group in (scalar_laws, dtypes, multivariate, selection, generators):
        for prefix, call, setup in group():
            label = f"{prefix}`{call}`" + f" with `{setup}`" * bool(setup)
            if not re.search(options.k, label):
                continue
            if options.of == "RandomState" and (call := as_legacy(call, setup)) is None:
                continue
            ours, theirs = times(options.of, call, setup, 5)
            if theirs < options.below * ours or prefix:
                ours, theirs = times(options.of, call, setup, 25)
            ratios[label] = theirs / ours
            if ratios[label] < options.below:
                print(
                    f"| {label} | {1e9 * ours:.0f} | {1e9 * theirs:.0f} | {ratios[label]:.2f} |",
                    flush=True,
                )
    print(f"\n{sum(ratio < 1 for ratio in ratios.values())} of {len(ratios)} calls are slower.")
    scalars = [ratio for label, ratio in ratios.items() if label.startswith(SCALAR)]
    if scalars:
        mean = statistics.geometric_mean(scalars)
        print(f"One scalar: at least {min(scalars):.2f}x, and {mean:.2f}x in the geometric mean.")


if __name__ == "__main__":
    main()
