"""``variates run``: a program run as `python` runs it, with NumPy patched."""

import builtins
import os
import pkgutil
import runpy
import sys
from collections.abc import Sequence
from importlib.machinery import BuiltinImporter, SourceFileLoader, SourcelessFileLoader
from types import ModuleType, TracebackType
from typing import Any, NamedTuple

from variates._cli.pipes import print_stderr

RUN_USAGE = "variates run [--report] (SCRIPT | -m MODULE | -c CODE | -) [ARGUMENT ...]"
RUN_EPILOG = """The program and its arguments are given as to python: a file, a directory or a zip
file, -m and a module, -c and code, or - for standard input.

examples:
  variates run train.py --epochs 3
  variates run --report -m pytest tests
"""
# The modules whose frames a traceback would not have under `python`.
_OURS = ("variates._cli.", "variates.numpy_random.")
# The interpreter uses the `__main__` of a launcher script to its end, but holds no reference.
_REPLACED: list[ModuleType] = []


class Program(NamedTuple):
    # "-m", "-c", or None for a path.
    option: str | None
    target: str
    arguments: list[str]
    has_report: bool


def read_program(command_line: Sequence[str]) -> Program | None:
    """Return what a valid ``run`` command names. Anything else is for argparse to answer."""
    match list(command_line):
        case ["run", "--report", *words]:
            has_report = True
        case ["run", *words]:
            has_report = False
        case _:
            return None
    match words:
        case ["-m" | "-c" as option, target, *rest]:
            return Program(option, target, rest, has_report)
        case [word, *rest] if word.startswith(("-m", "-c")) and word[2:]:
            return Program(word[:2], word[2:], rest, has_report)
        case ["--", path, *rest]:
            return Program(None, path, rest, has_report)
        case [path, *rest] if path == "-" or not path.startswith("-"):
            return Program(None, path, rest, has_report)
    return None


def _search_first(folder: str) -> None:
    if not sys.flags.safe_path:
        sys.path.insert(0, folder)


def _run_source(source: str | bytes, name: str, names: dict[str, Any]) -> None:
    exec(compile(source, name, "exec", dont_inherit=True), names)


def _run_module(name: str, sets_argv: bool) -> None:
    # What `python -m` itself calls. The public functions take `__main__` away before `atexit`.
    runpy._run_module_as_main(name, sets_argv)  # type: ignore[attr-defined]


def _run_path(given: str, names: dict[str, Any]) -> int:
    path = os.getcwd() if given in ("", ".") else given
    path = path if os.path.isabs(path) else os.path.join(os.getcwd(), path)
    if pkgutil.get_importer(path) is not None:
        sys.path.insert(0, path)
        _run_module("__main__", sets_argv=False)
        return 0
    try:
        with open(path, "rb") as file:
            source = file.read()
    except OSError as error:
        reason = f"[Errno {error.errno}] {error.strerror}"
        print_stderr(f"variates run: can't open file {path!r}: {reason}")
        return 2
    _search_first(os.path.dirname(os.path.realpath(path)))
    names.update(__file__=path, __cached__=None)
    if path.endswith(".pyc"):
        names["__loader__"] = loader = SourcelessFileLoader("__main__", path)
        exec(loader.get_code("__main__") or "", names)
    else:
        names["__loader__"] = SourceFileLoader("__main__", path)
        _run_source(source, path, names)
    return 0


def _start(program: Program) -> int:
    main = ModuleType("__main__")
    names = vars(main)
    names.update(__builtins__=builtins, __loader__=BuiltinImporter)
    if sys.version_info < (3, 14):
        names["__annotations__"] = {}
    _REPLACED.append(sys.modules["__main__"])
    sys.modules["__main__"] = main
    sys.argv = [program.option or program.target, *program.arguments]
    if not sys.flags.safe_path:
        # The entry that Python made for our own launcher.
        del sys.path[0]

    if program.option == "-m":
        _search_first(os.getcwd())
        _run_module(program.target, sets_argv=True)
    elif program.option == "-c":
        _search_first("")
        _run_source(program.target, "<string>", names)
    elif program.target == "-":
        _search_first("")
        names.update(__file__="<stdin>", __cached__=None)
        _run_source(sys.stdin.buffer.read() if sys.stdin else "", "<stdin>", names)
    else:
        return _run_path(program.target, names)
    return 0


def _without_our_frames(entry: TracebackType | None) -> TracebackType | None:
    kept = []
    while entry is not None:
        if not str(entry.tb_frame.f_globals.get("__name__")).startswith(_OURS):
            kept.append(entry)
        entry = entry.tb_next
    for outer in reversed(kept):
        outer.tb_next, entry = entry, outer
    return entry


def _show_as_python(error: BaseException) -> None:
    """Have the program's `sys.excepthook` get only the program's frames.

    The exception goes on to the interpreter, which then ends as usual: by the signal after Ctrl-C.
    """
    hook = getattr(sys, "excepthook", sys.__excepthook__)
    frames = _without_our_frames(error.__traceback__)

    def show(kind: type[BaseException], value: BaseException, _: TracebackType | None) -> None:
        sys.excepthook, sys.last_traceback = hook, frames
        hook(kind, value.with_traceback(frames), frames)

    sys.excepthook = show


def run_program(program: Program) -> int:
    """Turn this process into the program, and return its exit status unless it raises."""
    from variates._cli.fast_paths import report_at_exit
    from variates.numpy_random._patch import patch_numpy

    if program.has_report:
        report_at_exit()
    patch_numpy()
    try:
        return _start(program)
    except SystemExit:
        raise
    except BaseException as error:
        _show_as_python(error)
        raise
