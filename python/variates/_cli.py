"""The command line."""

import argparse
import inspect
import json
import math
import os
import sys
import time
from collections.abc import Callable, Sequence
from decimal import Decimal, InvalidOperation
from typing import Any

import numpy as np

import variates as va
from variates import classic
from variates._generator import LAW_NAMES
from variates._types import Array

_ENGINES: dict[str, Callable[[int | None], va.Engine]] = {
    engine.__name__.lower(): engine
    for engine in (
        *(va.Xoshiro256x8, va.MT19937, va.MRG32k3a, va.Ran2, va.KISS, va.KISS64),
        *(classic.MINSTD, classic.RANDU, classic.LaggedFibonacci),
        *(classic.Tausworthe, classic.SuperDuper, classic.LogisticMap),
    )
}
_BLOCK = 1 << 16
_OPTIONS = {"self", "size", "dtype", "out", "method"}

_SAMPLE_EXAMPLES = """examples:
  variates sample normal --size 1e8
  variates sample gamma shape=2.5 scale=2 --size 1e7 --dtype float32 --output x.npy
  variates sample normal --engine MT19937 --method polar --seed 1 --threads 1
  variates sample dirichlet 'alpha=[1,2,3]' --size 1000,10

laws, and their parameters:
"""


def _count(text: str) -> int:
    """Read a whole number, which may be written as 1e8."""
    try:
        number = Decimal(text)
        if number.is_finite() and 0 <= number < 2**128 and number == int(number):
            return int(number)
    except InvalidOperation:
        pass
    raise argparse.ArgumentTypeError(f"expected a non-negative whole number, got {text!r}")


def _parameters(law: str) -> list[inspect.Parameter]:
    every = inspect.signature(getattr(va.Generator, law)).parameters.values()
    return [
        parameter.replace(annotation=inspect.Parameter.empty)
        for parameter in every
        if parameter.name not in _OPTIONS
    ]


def _usage(law: str) -> str:
    return " ".join([law, *map(str, _parameters(law))])


def _assignment(text: str) -> tuple[str, Any]:
    name, _, value = text.partition("=")
    try:
        number = json.loads(value.lower().replace("inf", "Infinity").replace("nan", "NaN"))
    except ValueError:
        try:
            number = float(value)
        except ValueError:
            raise ValueError(f"expected name=number or name=[list], got {text!r}") from None
    # So that n=1e6 is an integer.
    return name, int(number) if isinstance(number, float) and number.is_integer() and abs(
        number
    ) < 2**63 else number


def _summary(values: Array) -> dict[str, Any]:
    flat = values.reshape(-1)
    with np.errstate(all="ignore"):
        mean = flat.mean(dtype=np.float64)
        squares = sum(
            ((flat[start : start + _BLOCK] - mean) ** 2).sum()
            for start in range(0, len(flat), _BLOCK)
        )
    return {
        "mean": mean,
        "std": math.sqrt(squares / len(flat)),
        "min": flat.min(),
        "max": flat.max(),
    }


def _sample(options: argparse.Namespace) -> int:
    keywords = dict(map(_assignment, options.parameters))
    declared = _parameters(options.law)
    required = {parameter.name for parameter in declared if parameter.default is parameter.empty}
    if not required <= keywords.keys() <= {parameter.name for parameter in declared}:
        raise ValueError(f"give the parameters as name=value, of: {_usage(options.law)}")
    rng = va.Generator(_ENGINES[options.engine](options.seed), options.threads)
    law = getattr(rng, options.law)
    if options.method:
        if "method" not in inspect.signature(law).parameters:
            raise ValueError(f"{options.law} has only one method")
        keywords["method"] = options.method
    start = time.perf_counter()
    values = law(size=options.size, dtype=options.dtype, **keywords)
    seconds = time.perf_counter() - start
    print(
        f"{options.law}: {values.size:,} values of {values.dtype}, from {rng!r} on {va.cpu_level()}"
    )
    if values.size:
        for name, value in _summary(values).items():
            print(
                f"  {name:<5}{value:.7g}"
                if isinstance(value, float | np.floating)
                else f"  {name:<5}{value}"
            )
        print(f"  rate {values.size / seconds / 1e6:,.1f} million values/s ({seconds:.3g} s)")
    if options.output:
        with open(options.output, "wb") as file:
            np.save(file, values)
    return 0


def _test(options: argparse.Namespace) -> int:
    report = va.diagnostics.battery(_ENGINES[options.engine](options.seed))
    print(report)
    return 0 if report.passed else 1


def _stream(options: argparse.Namespace) -> int:
    if sys.stdout.isatty():
        raise ValueError("the stream is binary; pipe it into a program, or redirect it to a file")
    rng = va.Generator(_ENGINES[options.engine](options.seed), 1)
    left = math.inf if options.bytes is None else options.bytes
    while left:
        length = int(min(left, _BLOCK))
        sys.stdout.buffer.write(rng.bytes(length))
        left -= length
    return 0


def _info(options: argparse.Namespace) -> int:
    print(
        f"variates {va.__version__}\ncpu level {va.cpu_level()}\nthreads {va.default_rng().threads}"
    )
    return 0


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="variates", description="Fast, exact and reproducible random variates."
    )
    parser.add_argument("--version", action="version", version=f"variates {va.__version__}")
    commands = parser.add_subparsers(title="commands", required=True, metavar="COMMAND")
    engine: dict[str, Any] = {
        "type": str.lower,
        "choices": _ENGINES,
        "metavar": "ENGINE",
        "help": f"one of {', '.join(_ENGINES)}, in any case",
    }

    def command(
        run: Callable[[argparse.Namespace], int], summary: str, epilog: str = ""
    ) -> argparse.ArgumentParser:
        own = commands.add_parser(
            run.__name__.lstrip("_"),
            help=summary,
            description=summary,
            epilog=epilog,
            formatter_class=argparse.RawDescriptionHelpFormatter,
        )
        own.set_defaults(run=run, parser=own)
        if run is not _info:
            own.add_argument(
                "--seed", type=_count, help="by default the operating system supplies one"
            )
        return own

    laws = "\n".join(f"  {_usage(law)}" for law in LAW_NAMES)
    sample = command(
        _sample,
        "draw from a law, and print summary statistics and the rate",
        _SAMPLE_EXAMPLES + laws,
    )
    sample.add_argument("law", choices=LAW_NAMES, metavar="LAW", help="one of those listed below")
    sample.add_argument(
        "parameters", nargs="*", metavar="NAME=VALUE", help="a number, or a list in brackets"
    )
    sample.add_argument(
        "--size",
        type=lambda text: [_count(part) for part in text.split(",")],
        default=[10**6],
        help="such as 1e8 or 1000,3 (default 1e6)",
    )
    sample.add_argument("--engine", default="xoshiro256x8", **engine)
    sample.add_argument("--threads", type=_count, help="by default all cores; it changes no value")
    sample.add_argument(
        "--method",
        help=(
            "for normals ziggurat, polar, box_muller or inversion; for "
            "exponentials ziggurat or inversion"
        ),
    )
    sample.add_argument("--dtype", help="such as float32 or int16")
    sample.add_argument("--output", metavar="FILE.npy", help="where to save the values")
    command(_test, "run the battery of tests on an engine; exit with 1 if it fails").add_argument(
        "engine", **engine
    )
    stream = command(
        _stream,
        "write an engine's 64-bit words, low byte first, to standard output",
        "examples:\n  variates stream KISS | dieharder -g 200 -a\n  "
        "variates stream MT19937 | RNG_test stdin64",
    )
    stream.add_argument("engine", **engine)
    stream.add_argument(
        "--bytes",
        type=_count,
        help="stop after this many; by default it goes on until the pipe closes",
    )
    command(_info, "print the version, the CPU level and the number of threads")
    return parser


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command line, and return its exit status."""
    options, rest = _parser().parse_known_args(arguments)
    if rest and (options.run is not _sample or any(word.startswith("-") for word in rest)):
        options.parser.error(f"unrecognized arguments: {' '.join(rest)}")
    if rest:
        options.parameters += rest
    try:
        status: int = options.run(options)
        sys.stdout.flush()
    except BrokenPipeError:
        # Or Python would complain when it flushes at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    except KeyboardInterrupt:
        return 130
    except (MemoryError, OSError, OverflowError, RuntimeError, TypeError, ValueError) as error:
        print(f"{options.parser.prog}: error: {error}", file=sys.stderr)
        return 2
    return status
