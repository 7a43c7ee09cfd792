"""The long validation, which CI does not run: `python tests/support/validate.py`.

It tests every row of the table on 10**8 values and the main ones on 10**9, in fine bins with the
tails apart; the values that took a retry, alone; and independence across the stream and between
streams. Each check has the false-alarm chance of the test suite's. It measures the error of
`Inversion` on each of SciPy's continuous distributions. Last, it compares 10**9 values of each fast
path of `numpy_random` with NumPy's.
"""

import argparse
import copy
import re
import sys
import zlib
from collections.abc import Callable, Iterator
from functools import partial

import keyed
import numpy as np
import slow_paths.continuous
import slow_paths.discrete
import sweep
import variates as va
from beside_numpy import long_runs
from checks import ALPHA, EXPONENTIAL_EDGE, MAIN_ENGINES, NORMAL_EDGE, scripted
from references import tabulated
from scipy import special, stats
from table import GROUPS, SCALARS, continuous, discrete, log_normal
from table.case import Case
from variates.diagnostics._fit import Bins

BLOCK = 1 << 22
MAIN = re.compile(
    r"random|(normal|exponential|gamma)\(|beta\(2,|poisson\((4|1000.5)\)|binomial\((20|64),|integers\(-5,"
    r"|.*table"
)
GRID = 256

# Given a generator, a check returns its p-value.
Check = Callable[[va.Generator], float]


def blocks(count: int) -> Iterator[int]:
    for start in range(0, count, BLOCK):
        yield min(BLOCK, count - start)


def fit(draw: Callable, dist: Callable, count: int, rng: va.Generator, share: float = 1.0) -> float:
    """`draw(rng, size)` returns about `share` of `size` values."""
    bins = Bins(dist(), round(count * share))
    return bins.report(sum(bins.count(draw(rng, size)) for size in blocks(count)), ALPHA).pvalue


def sampler_fit(build: Callable, dist: object, count: int, rng: va.Generator) -> float:
    sampler = build()
    return fit(lambda rng, size: sampler.sample(size, rng=rng), lambda: dist, count, rng)


def within_their_cells(rng: va.Generator, size: int) -> np.ndarray:
    """Return multiples of 2^-24, each spread over its step. So many values would show the grid."""
    return rng.random(size, method="half_word") + rng.random(size) * 2.0**-24


def law_checks(few: int, many: int) -> Iterator[tuple[str, Check]]:
    for case in SCALARS:
        count = many if MAIN.match(case.id) and case.cost == 1 else few
        draw = within_their_cells if case.id == "random(half_word)" else case.draw
        yield case.id, partial(fit, draw, case.dist, count)
    for engine in MAIN_ENGINES[1:]:
        for case in (
            Case("random", (), stats.uniform),
            Case("standard_gamma", (2.5,), stats.gamma),
        ):
            yield (
                f"{case.id} on {engine.__name__}",
                lambda rng, engine=engine, case=case: fit(
                    case.draw, case.dist, few, va.Generator(engine(rng.integers(2**62)))
                ),
            )
    weights = np.arange(1, 10**4 + 1)
    for name, build, dist, count in [
        ("Cutpoint", partial(va.Cutpoint, weights), tabulated(weights), many),
        ("ARS, secants", partial(va.ARS, log_normal), stats.norm(), many),
        ("ARS, tangents", partial(va.ARS, log_normal, np.negative), stats.norm(), few),
        ("ARS, four nodes", partial(va.ARS, log_normal, max_nodes=4), stats.norm(), few),
        ("ARS, straight", partial(va.ARS, np.negative, domain=(0, np.inf)), stats.expon(), few),
        (
            "ARS, discrete",
            partial(va.ARS, stats.poisson(900).logpmf, discrete=True),
            stats.poisson(900),
            few,
        ),
        ("Inversion", partial(va.Inversion, stats.gamma(0.5)), stats.gamma(0.5), many),
        ("RatioOfUniforms", partial(va.RatioOfUniforms, log_normal), stats.norm(), few),
        (
            "Rejection",
            partial(va.Rejection, log_normal, stats.expon(), log_bound=0.5),
            stats.halfnorm(),
            few,
        ),
    ]:
        yield name, partial(sampler_fit, build, dist, count)
    yield (
        "ars",
        partial(
            fit,
            lambda rng, size: va.ars(lambda x, _: log_normal(x), args=(np.zeros(size),), rng=rng),
            stats.norm,
            few // 10,
        ),
    )
    # A step leaves the law as it was, whether its interval must grow or shrink.
    for width in (0.05, 20):
        yield (
            f"slice_step, width {width}",
            partial(
                fit,
                lambda rng, size, width=width: va.slice_step(
                    log_normal, rng.normal(size=size), width=width, rng=rng
                ),
                stats.norm,
                few // 10,
            ),
        )
    for group in GROUPS:
        for name, draw, dist in group.long_checks():
            yield name, partial(fit, draw, lambda dist=dist: dist, few)


def ziggurat_retries(law: str, base: bool, rng: va.Generator, size: int) -> np.ndarray:
    """Return the values that are not their word's place in its layer, base or other."""
    words = copy.copy(rng.bit_generator).random_raw(size)
    x = np.abs(getattr(rng, law)(size))
    layer = (words & np.uint64(1023)).astype(np.intp)
    # The smallest word of each layer shows how wide it is.
    edges = np.abs(getattr(scripted(np.arange(1024)), law)(1024)) * 2.0**53
    retried = np.abs(x / ((words >> np.uint64(12)) + 0.5) * 2.0**52 / edges[layer] - 1) > 1e-9
    return x[retried & ((layer == 0) == base)]


def gamma_retries(shape: float, rng: va.Generator, size: int) -> np.ndarray:
    """Return the values that do not come from their own first word's normal."""
    z = va.Generator(copy.copy(rng.bit_generator)).standard_normal(2 * size)[::2]
    x, d = rng.standard_gamma(shape, size), shape - 1 / 3
    return x[np.abs(x / (d * (1 + z / np.sqrt(9 * d)) ** 3) - 1) > 1e-9]


def forced_retries(case: Case, rng: va.Generator, size: int) -> np.ndarray:
    """Return values whose first word proposed something impossibly far out."""
    words = np.column_stack(
        [rng.integers(2**30, size=size, dtype=np.uint64), rng.bit_generator.random_raw(size)]
    )
    return case.draw(scripted(words.ravel()), size)


def retry_checks(few: int, many: int) -> Iterator[tuple[str, Check]]:
    for law, whole, tail in [
        (
            "standard_normal",
            stats.halfnorm,
            partial(stats.truncnorm, NORMAL_EDGE, np.inf),
        ),
        (
            "standard_exponential",
            stats.expon,
            partial(stats.expon, EXPONENTIAL_EDGE),
        ),
    ]:
        yield (
            f"retries: {law}",
            partial(fit, partial(ziggurat_retries, law, False), whole, many, share=2e-3),
        )
        yield (
            f"retries: {law}, tail",
            partial(fit, partial(ziggurat_retries, law, True), tail, many, share=5e-5),
        )
    for shape in (1.0, 2.5):
        yield (
            f"retries: gamma({shape})",
            partial(
                fit, partial(gamma_retries, shape), partial(stats.gamma, shape), few, share=0.02
            ),
        )
    for case in SCALARS:
        if re.match(
            r"poisson\(32\)|binomial\(64,|hypergeometric\(64, 64, 64|vonmises\(0, 2000", case.id
        ):
            yield (
                f"retries: {case.id}",
                partial(fit, partial(forced_retries, case), case.dist, few // 10),
            )
    for law, args in continuous.TABLE_REGIMES:
        check = partial(slow_paths.continuous.slow_path_fit, law, args, few // 10)
        yield f"retries: table of {law}{args}", check
    for law, args in discrete.TABLE_REGIMES:
        slow = (slow_paths.discrete.slow_values, slow_paths.discrete.slow_law)
        check = partial(fit, *(partial(own, law, args) for own in slow), few // 10)
        yield f"retries: table of {law}{args}", check


def independent(draw: Callable, count: int, rng: va.Generator) -> float:
    """`draw(rng, size)` returns two arrays that should be independent uniforms."""
    counts = np.zeros(GRID * GRID, np.int64)
    for size in blocks(count):
        first, second = ((GRID * u.ravel()).astype(np.intp) for u in draw(rng, size))
        counts += np.bincount(first * GRID + second, minlength=len(counts))
    return float(stats.chisquare(counts).pvalue)


def independence_checks(few: int, many: int) -> Iterator[tuple[str, Check]]:
    laws = {
        "uniform": lambda rng, size: rng.random(size),
        "normal": lambda rng, size: special.ndtr(rng.standard_normal(size)),
    }

    def apart(law: Callable, lag: int, rng: va.Generator, size: int) -> np.ndarray:
        return law(rng, (max(size // lag, 1), 2, lag)).swapaxes(0, 1)

    def across_tiles(rng: va.Generator, size: int) -> np.ndarray:
        z = rng.standard_normal((size // 1024, 1024))
        return special.ndtr([z[:-1, -1], z[1:, 0]])

    # Lanes repeat every 8 values and tiles every 1024; threads take chunks of a power of two here.
    for name, law in laws.items():
        for lag in (1, 2, 4, 7, 8, 1024, 1 << 18, BLOCK):
            yield (
                f"independence: {name}s {lag} apart",
                partial(independent, partial(apart, law, lag), few),
            )
    yield (
        "independence: normals across tile boundaries",
        partial(independent, across_tiles, 2 * many),
    )

    def successive(engine: type, rng: va.Generator) -> list:
        seed = int(rng.integers(10**6))
        return [engine(seed), engine(seed + 1)]

    for engine in MAIN_ENGINES:
        relatives = {
            "successive seeds": partial(successive, engine),
            "siblings": lambda rng, engine=engine: engine(rng.integers(2**62)).spawn(2),
            "parent and child": lambda rng, engine=engine: [
                parent := engine(rng.integers(2**62)),
                *parent.spawn(1),
            ],
        }
        if engine is not va.Ran2:
            relatives["jumped"] = lambda rng, engine=engine: [
                first := engine(rng.integers(2**62)),
                first.jumped(),
            ]
        for name, pair in relatives.items():
            yield (
                f"independence: {name} of {engine.__name__}",
                partial(
                    independent,
                    lambda rng, size, pair=pair: [
                        va.Generator(one).random(size) for one in pair(rng)
                    ],
                    few,
                ),
            )

        def first_values(rng: va.Generator, engine: type = engine) -> float:
            u = np.array([va.Generator(engine(seed), 1).random() for seed in range(few // 2000)])
            counts = np.histogram2d(u[::2], u[1::2], 16, [(0, 1)] * 2)[0]
            return float(stats.chisquare(counts.ravel()).pvalue)

        yield f"independence: first values of seeds 0, 1, 2, ... of {engine.__name__}", first_values


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("-k", default="", metavar="REGEX", help="only the checks whose names match")
    parser.add_argument("--scale", type=float, default=1.0, help="multiplies the sample sizes")
    options = parser.parse_args()
    few, many = round(1e8 * options.scale), round(1e9 * options.scale)
    pvalues = []
    for group in (law_checks, retry_checks, independence_checks, keyed.keyed_checks):
        for name, check in group(few, many):
            if re.search(options.k, name):
                pvalues.append(check(va.default_rng(zlib.crc32(name.encode()))))
                print(
                    f"{name:<70}{pvalues[-1]:10.3g}  {'pass' if pvalues[-1] >= ALPHA else 'FAIL'}",
                    flush=True,
                )
    outcomes = [pvalue >= ALPHA for pvalue in pvalues]
    for name, measure in sweep.cases():
        if re.search(options.k, name):
            outcomes.append((error := measure()) <= 1e-10)
            print(f"{name:<70}{error:10.3g}  {'pass' if outcomes[-1] else 'FAIL'}", flush=True)
    for name, compare in long_runs.cases():
        if re.search(options.k, name):
            compared, difference = compare(many)
            outcomes.append(difference is None)
            verdict = "pass" if outcomes[-1] else f"FAIL\n{difference}"
            print(f"{name:<70}{compared:10.3g}  {verdict}", flush=True)
    print(f"{sum(outcomes)} passed, {len(outcomes) - sum(outcomes)} failed")
    return int(not all(outcomes))


if __name__ == "__main__":
    sys.exit(main())
