"""Standard output and standard error, either of which may be closed, full or without a reader."""

import contextlib
import errno
import io
import os
import sys
from collections.abc import Iterator
from typing import TextIO

IS_WINDOWS = os.name == "nt"


def is_terminal(stream: TextIO | None) -> bool:
    if stream is None or not stream.isatty():
        return False
    try:
        # On Windows `isatty` is true of NUL too, but only a console has a size.
        os.get_terminal_size(stream.fileno())
    except OSError as error:
        # A stream without a descriptor, such as an editor's, is taken at its word.
        return isinstance(error, io.UnsupportedOperation)
    return True


def stdout_for_data(is_binary: bool) -> TextIO:
    """Return standard output, if it can take data."""
    if sys.stdout is None:
        raise OSError("standard output is closed")
    if is_binary and is_terminal(sys.stdout):
        raise ValueError("the output is binary; pipe it into a program, or redirect it to a file")
    return sys.stdout


@contextlib.contextmanager
def writing(stream: TextIO) -> Iterator[None]:
    """Guard writes to a standard stream, and flush it.

    A closed pipe is a `BrokenPipeError` on Windows too, which reports it as EINVAL. Work on other
    files belongs outside, since there EINVAL is a real fault.
    """
    try:
        yield
        stream.flush()
    except OSError as error:
        # Or Python would fail again, and change the exit status, when it flushes at exit.
        with contextlib.suppress(OSError), open(os.devnull, "wb") as null:
            os.dup2(null.fileno(), stream.fileno())
        if IS_WINDOWS and error.errno == errno.EINVAL:
            raise BrokenPipeError(errno.EPIPE, os.strerror(errno.EPIPE)) from error
        raise


def _print(text: object, stream: TextIO | None, ignored: type[OSError]) -> None:
    # For a stream that is None, `print` would fall back on standard output.
    if stream is not None:
        with contextlib.suppress(ignored), writing(stream):
            print(text, file=stream)


def print_stdout(text: object) -> None:
    """Print a result. That nobody reads it is no error, but that it does not fit is one."""
    _print(text, sys.stdout, BrokenPipeError)


def print_stderr(text: object) -> None:
    """Print a message if that is possible, since there is nowhere else to report a failure."""
    _print(text, sys.stderr, OSError)
