"""Two threads, beside one."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import variates as va

from rows.row import FILL, NEW, Row, our, written


def rows() -> Iterator[Row]:
    def row(name: str, law: str, *parameters: Any, count: int, **keywords: Any) -> Row:
        one, two = (
            our(law, *parameters, count=count, threads=threads, **keywords) for threads in (1, 2)
        )
        return Row(
            f"two threads: {name}",
            count,
            two,
            {"one thread": one},
        )

    yield row("gamma, fill", "standard_gamma", 2.5, count=FILL)
    yield row("normal, new", "standard_normal", count=NEW, into="")
    yield row("uniform, fill", "random", count=FILL)
    yield row("normal, fill", "standard_normal", count=FILL)
    yield row("MT19937 uniform, 10^7", "random", count=NEW, engine=va.MT19937)
    yield row(
        "polar on MT19937, new",
        "standard_normal",
        count=NEW,
        engine=va.MT19937,
        into="",
        method="polar",
    )
    one, two = (
        lambda threads=threads: [
            partial(
                va.default_rng(1, threads=threads).permuted, written(NEW).reshape(-1, 100), axis=1
            )
        ]
        for threads in (1, 2)
    )
    yield Row("two threads: permuted, 10^5 rows of 100", NEW, two, {"one thread": one})
    # Sizes just past the one at which a second thread is first woken.
    for count in (2**19, 2**20):
        yield row(f"normal, 2^{count.bit_length() - 1}", "standard_normal", count=count)
    yield row("uniform, 2^20", "random", count=2**20)
