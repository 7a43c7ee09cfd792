"""The uniforms of each engine other than the default."""

from collections.abc import Iterator

import peers
import variates as va

from rows.row import HOT, Row, mkl, numpy, our, written


def rows() -> Iterator[Row]:
    for engine, peer, contender in (
        (va.MT19937, "MKL", mkl("vdRngUniform", [0], 0, 1, count=HOT, engine="MT19937")),
        (va.MRG32k3a, "MKL", mkl("vdRngUniform", [0], 0, 1, count=HOT, engine="MRG32K3A")),
        (va.KISS, "plain loop", lambda: peers.plain_kiss(written(HOT))),
        (va.Ran2, "GSL", lambda: peers.gsl_ran2(written(HOT))),
    ):
        yield Row(
            f"{engine.__name__} uniform, hot",
            HOT,
            our("random", count=HOT, engine=engine),
            {peer: contender},
        )
    yield Row(
        "KISS64 uniform, hot",
        HOT,
        our("random", count=HOT, engine=va.KISS64),
        {"NumPy": numpy("random", count=HOT, into="float64")},
    )
