"""`Key` and its streams in code that Numba compiles. Only Numba imports this package."""


def init() -> None:
    """Teach Numba our types. It calls this entry point before it compiles or loads a cache."""
    from variates._numba import core, parallel

    core.link()
    # First, so that a Numba whose loops cannot be guarded does not get to know keys at all.
    parallel.guard()

    from variates._numba import keys, laws  # noqa: F401
