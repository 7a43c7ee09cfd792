"""The commands, and their options."""

import argparse
import contextlib
import inspect
import io
import math
import sys
import warnings
from collections.abc import Callable, Iterator, Sequence
from typing import Any

from variates._cli.drawing import Sample
from variates._cli.parsing import count, keywords, seed, shape, usage
from variates._cli.pipes import print_stderr, print_stdout, stdout_for_data, writing
from variates._cli.running import RUN_EPILOG, RUN_USAGE, read_program, run_program
from variates._cli.saving import FORMATS, Contents, Output
from variates._cli.summary import Summary
from variates._core import LAWS, __version__, cpu_level
from variates._generator import LAW_NAMES, Generator, default_rng
from variates._support.blocks import BLOCK
from variates.classic import MINSTD, RANDU, LaggedFibonacci, LogisticMap, SuperDuper, Tausworthe
from variates.engines import AES128, KISS, KISS64, MT19937, Engine, MRG32k3a, Ran2, Xoshiro256x8

_ENGINES: dict[str, Callable[[int | None], Engine]] = {
    engine.__name__.lower(): engine
    for engine in (
        *(Xoshiro256x8, MT19937, MRG32k3a, Ran2, KISS, KISS64, AES128),
        *(MINSTD, RANDU, LaggedFibonacci, Tausworthe, SuperDuper, LogisticMap),
    )
}

_SAMPLE_EXAMPLES = """examples:
  variates sample normal --size 1e8
  variates sample gamma shape=2.5 scale=2 --size 1e7 --dtype float32 --output x.npy
  variates sample normal --engine MT19937 --method polar --seed 1 --threads 1
  variates sample categorical 'weights=[.2,.3,.5]' --size 20 --output - | sort | uniq -c
  variates sample dirichlet 'alpha=[1,2,3]' --size 1000x10
  variates sample choice 'a=[heads,tails]' --size 5 --output -

distributions, and their parameters:
"""


def _report(law: str, sample: Sample, summary: Summary, rng: Generator) -> str:
    total = math.prod(sample.shape)
    lines = [f"{law}: {total:,} values of {sample.dtype}, from {rng!r} on {cpu_level()}"]
    if len(sample.shape) > 1:
        lines.append(f"  shape {'x'.join(map(str, sample.shape))}")
    for name, value in summary.statistics().items():
        lines.append(f"  {name:<5}{value:{'.7g' * isinstance(value, float)}}")
    if total and sample.seconds:
        rate = total / sample.seconds / 1e6
        form = ",.1f" if rate >= 1 else ".2g"
        lines.append(f"  rate {rate:{form}} million values/s ({sample.seconds:.3g} s)")
    return "\n".join(lines)


def _sample(options: argparse.Namespace) -> int:
    given = keywords(options.law, options.parameters, options.dtype)
    if options.format and options.output is None:
        raise ValueError("--format needs --output")
    output = None if options.output is None else Output(options.output, options.format)
    rng = Generator(_ENGINES[options.engine](options.seed), options.threads)
    if options.method:
        if "method" not in inspect.signature(getattr(rng, options.law)).parameters:
            raise ValueError(f"{options.law} has only one method")
        given["method"] = options.method
    sample = Sample(rng, options.law, options.size, given | {"dtype": options.dtype})
    summary = Summary()
    if output:
        output.save(Contents(sample.shape, sample.dtype, map(summary.add, sample)))
    else:
        for piece in sample:
            summary.add(piece)
    report = _report(options.law, sample, summary, rng)
    if not (output and output.is_stdout):
        print_stdout(report)
    elif not output.stores_stderr:
        print_stderr(report)
    return 0


def _usage(name: str) -> str:
    methods = LAWS[name].methods if name in LAWS else {}
    names = [key for key, law in methods.items() if key == law.method]
    return usage(name) + f"  [--method {'|'.join(names)}]" * (len(names) > 1)


def _test(options: argparse.Namespace) -> int:
    from variates.diagnostics import battery

    report = battery(_ENGINES[options.engine](options.seed))
    print_stdout(report)
    return 0 if report.passed else 1


def _stream(options: argparse.Namespace) -> int:
    stdout = stdout_for_data(is_binary=True)
    rng = Generator(_ENGINES[options.engine](options.seed), 1)
    left = math.inf if options.bytes is None else options.bytes
    with contextlib.suppress(BrokenPipeError), writing(stdout):
        while left:
            data = rng.bytes(int(min(left, BLOCK)))
            left -= len(data)
            # An unbuffered standard output may take only a part.
            while data:
                data = data[stdout.buffer.write(data) :]
    return 0


def _info(options: argparse.Namespace) -> int:
    from variates._cli.fast_paths import status

    print_stdout(
        f"variates {__version__}\ncpu level {cpu_level()}\nthreads {default_rng().threads}"
    )
    print_stdout(status())
    return 0


def _run(options: argparse.Namespace) -> int:
    # `main` has taken every command line that names a program.
    raise ValueError(f"expected {RUN_USAGE}")


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="variates", description="Fast, exact and reproducible random variates."
    )
    parser.add_argument("--version", action="version", version=f"variates {__version__}")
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
        if run not in (_info, _run):
            own.add_argument(
                "--seed",
                type=seed,
                help="a whole number, or a list; by default the operating system supplies one",
            )
        return own

    laws = "\n".join(f"  {_usage(law)}" for law in LAW_NAMES)
    sample = command(
        _sample,
        "draw from a distribution, and print summary statistics and the rate",
        _SAMPLE_EXAMPLES + laws,
    )
    sample.add_argument(
        "law", choices=LAW_NAMES, metavar="DISTRIBUTION", help="one of those listed below"
    )
    sample.add_argument(
        "parameters",
        nargs="*",
        metavar="NAME=VALUE",
        help="a number, a list in brackets, true, false, none, or a word",
    )
    sample.add_argument(
        "--size",
        type=shape,
        default=(10**6,),
        help="a count such as 1e8, or a shape such as 1000x3 or 1000,3 (default 1e6)",
    )
    sample.add_argument("--engine", default="xoshiro256x8", **engine)
    sample.add_argument("--threads", type=count, help="by default all cores; it changes no value")
    sample.add_argument(
        "--method",
        help="one of those listed beside the distribution below",
    )
    sample.add_argument("--dtype", help="such as float32 or int16")
    sample.add_argument(
        "--output",
        metavar="FILE",
        help="where the values go: a .npy, .csv or .txt file, a pipe, or - for standard output",
    )
    sample.add_argument(
        "--format",
        choices=FORMATS,
        help="of the output, whatever its name; by default a pipe gets txt",
    )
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
        type=count,
        help="stop after this many; by default it goes on until the pipe closes",
    )
    run = command(_run, "run a Python program with numpy.random's own values, faster", RUN_EPILOG)
    run.usage = RUN_USAGE
    run.add_argument(
        "--report",
        action="store_true",
        help="at exit, print to standard error where the draws spent their time",
    )
    command(_info, "print the version, the CPU level, the number of threads and the fast paths")
    return parser


def _options(arguments: Sequence[str] | None) -> argparse.Namespace:
    # argparse hides a failed write, and prints on one stream what a closed other should get.
    out, err = io.StringIO(), io.StringIO()
    try:
        with contextlib.redirect_stdout(out), contextlib.redirect_stderr(err):
            options, rest = _parser().parse_known_args(arguments)
            if rest and (options.run is not _sample or any(word.startswith("-") for word in rest)):
                options.parser.error(f"unrecognized arguments: {' '.join(rest)}")
    finally:
        for text, show in (out.getvalue(), print_stdout), (err.getvalue(), print_stderr):
            if text:
                show(text.removesuffix("\n"))
    if rest:
        options.parameters += rest
    return options


@contextlib.contextmanager
def _plain_warnings() -> Iterator[None]:
    """Show each warning as one line, and once, although every piece of a sample may repeat it."""
    shown = set()

    def show(message: Warning | str, *_: object, **__: object) -> None:
        if str(message) not in shown:
            shown.add(str(message))
            print_stderr(f"variates: warning: {message}")

    with warnings.catch_warnings():
        warnings.showwarning = show
        yield


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command line, and return its exit status."""
    # A program's arguments, warnings and exceptions are its own.
    if to_run := read_program(sys.argv[1:] if arguments is None else arguments):
        return run_program(to_run)
    program = "variates"
    try:
        with _plain_warnings():
            options = _options(arguments)
            program = options.parser.prog
            status: int = options.run(options)
    except KeyboardInterrupt:
        return 130
    except Exception as error:
        message = " ".join(str(error).split()) or type(error).__name__
        print_stderr(f"{program}: error: {message}")
        return 2
    return status
