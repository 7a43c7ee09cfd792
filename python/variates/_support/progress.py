"""A progress bar that appears only on a terminal."""

import contextlib
import sys
import threading
import time
from collections.abc import Callable, Iterator

_WIDTH = 30
_SECONDS_BETWEEN_UPDATES = 0.1
_SECONDS_BETWEEN_TICKS = 0.5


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


@contextlib.contextmanager
def stages() -> Iterator[Callable[[float, str], None]]:
    """The same, for work that may spend minutes in one call: a thread keeps a clock running."""
    stage, start, finished = (0.0, ""), time.monotonic(), threading.Event()

    def enter(share: float, label: str) -> None:
        nonlocal stage
        stage = share, label

    def tick(show: Callable[[float, str], None]) -> None:
        while not finished.wait(_SECONDS_BETWEEN_TICKS):
            show(stage[0], f"{stage[1]}, {time.monotonic() - start:.0f} s")

    if sys.stderr is None or not sys.stderr.isatty():
        yield enter
        return
    with progress() as show:
        clock = threading.Thread(target=tick, args=(show,), daemon=True)
        try:
            clock.start()
            yield enter
        finally:
            finished.set()
            if clock.is_alive():
                clock.join()
