"""A progress bar that appears only on a terminal."""

import contextlib
import sys
import time
from collections.abc import Callable, Iterator

_WIDTH = 30
_SECONDS_BETWEEN_UPDATES = 0.1


@contextlib.contextmanager
def progress() -> Iterator[Callable[[float, str], None]]:
    """Yield ``show(share done, label)``. The bar is wiped at the end."""
    stream, last, shown = sys.stderr, time.monotonic(), False

    def show(share: float, label: str) -> None:
        nonlocal last, shown
        if (
            stream is not None
            and stream.isatty()
            and time.monotonic() - last >= _SECONDS_BETWEEN_UPDATES
        ):
            last, shown, share = time.monotonic(), True, min(share, 1.0)
            stream.write(
                f"\r[{'#' * round(share * _WIDTH):<{_WIDTH}}] {share:4.0%} {label[:38]:<38}"
            )
            stream.flush()

    try:
        yield show
    finally:
        if shown:
            stream.write(f"\r{'':<{_WIDTH + 46}}\r")
            stream.flush()
