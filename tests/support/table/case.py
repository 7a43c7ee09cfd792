"""A row of the table, and the ways to write several."""

from dataclasses import dataclass, field

import numpy as np


@dataclass
class Case:
    law: str
    args: tuple
    # Makes the reference from the arguments; None for vectors, which are tested jointly.
    reference: object = None
    keywords: dict = field(default_factory=dict)
    # A costly value wakes threads sooner, so the tests of bits draw this many times fewer.
    cost: int = 1

    @property
    def id(self):
        shown = [
            f"{arg:.12g}" if np.ndim(arg) == 0 else str(np.asarray(arg).tolist())
            for arg in self.args
        ]
        return f"{self.law}({', '.join([*shown, *map(str, self.keywords.values())])})"

    def draw(self, rng, size=None, args=None, **keywords):
        return getattr(rng, self.law)(
            *(self.args if args is None else args), size=size, **self.keywords, **keywords
        )

    def dist(self):
        return self.reference(*self.args)


def rows(law, reference, *arguments, cost=1, **keywords):
    return [
        Case(law, args if isinstance(args, tuple) else (args,), reference, keywords, cost)
        for args in arguments
    ]


def by(method, defaults, cost=1, **laws):
    """Rows for another method, which share the references of the rows `defaults`."""
    references = {case.law: case.reference for case in defaults}
    return [
        case
        for law, arguments in laws.items()
        for case in rows(law, references[law], *arguments, cost=cost, method=method)
    ]


def long_check(law, reference, *args):
    """A name, a draw and a reference, for parameters that only the long validation tries."""
    case = Case(law, args, reference)
    return f"{law}{args}", case.draw, case.dist()


def by_table(law, args, rng, size=None, **keywords):
    return Case(law, args, keywords={"method": "table"}).draw(rng, size, **keywords)
