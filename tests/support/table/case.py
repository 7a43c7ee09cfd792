"""A row of the table in table.py."""

from dataclasses import dataclass, field

import numpy as np


@dataclass
class Case:
    law: str
    args: tuple
    # Makes the reference law from the arguments; None for vectors, which are tested jointly.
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


def by_table(law, args, rng, size=None, **keywords):
    return Case(law, args, keywords={"method": "table"}).draw(rng, size, **keywords)
