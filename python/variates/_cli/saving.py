"""Writing a sample to a file or a pipe."""

import contextlib
import math
import operator
import os
import re
import secrets
import shutil
import stat
import sys
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from pathlib import Path
from typing import Any, BinaryIO, NamedTuple, TextIO

import numpy as np

from variates._cli.pipes import is_terminal, stdout_for_data, writing
from variates._support.blocks import BLOCK
from variates._support.types import Array


class Contents(NamedTuple):
    """An array that comes as flat pieces, in C order."""

    shape: tuple[int, ...]
    dtype: np.dtype[Any]
    pieces: Iterable[Array]


def _write_npy(contents: Contents, file: BinaryIO) -> None:
    if contents.dtype.hasobject:
        raise ValueError(f"npy would need a pickle for dtype {contents.dtype}; use csv or txt")
    # NumPy's own writer needs the whole array, and a file that it can seek in.
    header = np.lib.format.header_data_from_array_1_0(np.empty(0, contents.dtype))
    np.lib.format.write_array_header_1_0(file, header | {"shape": contents.shape})
    for piece in contents.pieces:
        file.write(piece.view(np.uint8).data)


def _quoted(text: str) -> str:
    """Quote text as CSV does, if it could be taken for more or fewer than one field."""
    return text if re.fullmatch(r'[^\s,"]+', text) else '"' + text.replace('"', '""') + '"'


def _words(block: Array) -> list[str]:
    if block.dtype.kind not in "biufc":
        return [_quoted(str(item)) for item in block.tolist()]
    words: list[str] = (block.view(np.uint8) if block.dtype == bool else block).astype(str).tolist()
    return words


def _write_text(separator: str, contents: Contents, file: BinaryIO) -> None:
    """Write a line for each row, with the fewest digits that give each number back."""
    width = contents.shape[-1] if len(contents.shape) > 1 else 1
    done = 0
    for piece in contents.pieces:
        for start in range(0, len(piece), BLOCK):
            words = _words(piece[start : start + BLOCK])
            ends = [separator] * len(words)
            last_in_row = slice((width - 1 - done) % width, None, width)
            ends[last_in_row] = "\n" * len(ends[last_in_row])
            file.write("".join(map(operator.add, words, ends)).encode(errors="surrogateescape"))
            done += len(words)


FORMATS: dict[str, Callable[[Contents, BinaryIO], None]] = {
    "npy": _write_npy,
    "csv": partial(_write_text, ","),
    "txt": partial(_write_text, " "),
}


def _status(stream: TextIO | None) -> os.stat_result | None:
    try:
        return None if stream is None else os.fstat(stream.fileno())
    except (OSError, ValueError):
        return None


def _is_same_file(one: os.stat_result | None, other: os.stat_result | None) -> bool:
    """Whether what is written to the two ends up together."""
    # Windows gives inode 0 to NUL, to the console and to every pipe.
    if one is None or other is None or not one.st_ino or not os.path.samestat(one, other):
        return False
    return not (stat.S_ISCHR(one.st_mode) and os.path.samestat(one, os.stat(os.devnull)))


class Output:
    """Where a sample is to go. A wrong name is refused here, before anything is drawn."""

    def __init__(self, name: str, form: str | None) -> None:
        self._name = name
        try:
            found = _status(sys.stdout) if name == "-" else os.stat(name)
        except FileNotFoundError:
            found = None
        self.is_stdout = name == "-" or _is_same_file(found, _status(sys.stdout))
        self._is_stderr = _is_same_file(found, _status(sys.stderr))
        is_special = found is not None and not stat.S_ISREG(found.st_mode)
        self._is_stream = self.is_stdout or self._is_stderr or is_special
        suffix = Path(name).suffix.lower()[1:]
        if form is None and suffix not in FORMATS and not self._is_stream:
            raise ValueError(
                f"--output must end in .npy, .csv or .txt, or be - or a pipe, got {name!r}"
            )
        self._form = form or (suffix if suffix in FORMATS else "txt")

    @property
    def stores_stderr(self) -> bool:
        """Whether standard error goes into the same file or pipe as the values, as by ``2>&1``."""
        return self._is_stderr and not is_terminal(sys.stderr)

    def save(self, contents: Contents) -> None:
        try:
            if not self._is_stream:
                self._check_room(contents)
            with self._opened() as file:
                FORMATS[self._form](contents, file)
        except OSError as error:
            # Not even a closed pipe may pass for success here.
            raise OSError(f"cannot write {self._name}: {error.strerror or error}") from None

    def _check_room(self, contents: Contents) -> None:
        """Refuse a file that cannot fit, before it has filled the disk."""
        # A number in text takes at least a digit and a separator.
        least = math.prod(contents.shape) * (contents.dtype.itemsize if self._form == "npy" else 2)
        disk = shutil.disk_usage(Path(self._name).resolve().parent)
        # Some network file systems report no size at all.
        if disk.total and least > disk.free:
            raise OSError(f"it needs at least {least:,} bytes, and {disk.free:,} are free")

    @contextlib.contextmanager
    def _opened(self) -> Iterator[BinaryIO]:
        if self.is_stdout or self._is_stderr:
            stream = stdout_for_data(self._form == "npy") if self.is_stdout else sys.stderr
            # Its own buffer, since an unbuffered stream may write only a part.
            with writing(stream), open(stream.fileno(), "wb", closefd=False) as file:
                yield file
            return
        if self._is_stream:
            with open(self._name, "wb") as file:
                yield file
            return
        # A file that is there gives way only to a whole new one.
        path = Path(self._name).resolve()
        draft = path.with_name(f".{secrets.token_hex(8)}.part")
        try:
            with open(draft, "xb") as file:
                yield file
            with contextlib.suppress(FileNotFoundError):
                shutil.copymode(path, draft)
            draft.replace(path)
        finally:
            draft.unlink(missing_ok=True)
