"""What a set of tests found."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass


@dataclass(frozen=True)
class Result:
    """The outcome of one test.

    Attributes
    ----------
    name : str
        The test.
    statistic : float
        What it measured.
    pvalue : float
        The chance of an outcome at least this extreme, if all is well.
    passed : bool
        Whether that is unremarkable.

    Examples
    --------
    >>> va.diagnostics.Result("runs", 0.3, 0.38, True).passed
    True
    """

    name: str
    statistic: float
    pvalue: float
    passed: bool


@dataclass(frozen=True, repr=False)
class Report:
    """The outcomes of several tests. It prints as a table, and can be iterated or indexed by name.

    Attributes
    ----------
    title : str
        What was tested.
    results : tuple of Result
        One for each test.

    Examples
    --------
    >>> from scipy import stats
    >>> report = va.diagnostics.fit(rng.normal(size=10**5), stats.t(10))
    >>> report.passed, report["upper tail"].passed
    (False, False)
    """

    title: str
    results: tuple[Result, ...]

    @property
    def passed(self) -> bool:
        """Whether every test passed."""
        return not self.failed

    @property
    def failed(self) -> list[str]:
        """The names of the tests that did not."""
        return [result.name for result in self if not result.passed]

    @property
    def pvalue(self) -> float:
        """The smallest p-value times the number of tests, which is valid for them all together."""
        return min(1.0, len(self.results) * min(result.pvalue for result in self))

    def __iter__(self) -> Iterator[Result]:
        return iter(self.results)

    def __getitem__(self, name: str) -> Result:
        return {result.name: result for result in self}[name]

    def __repr__(self) -> str:
        rows = [
            f"{result.name:<20}{result.statistic:>12.6g}{result.pvalue:>12.3g}  "
            + ("pass" if result.passed else "FAIL")
            for result in self
        ]
        verdict = "passed" if self.passed else f"FAILED: {', '.join(self.failed)}"
        return "\n".join(
            [self.title, f"{'test':<20}{'statistic':>12}{'p-value':>12}", *rows, verdict]
        )
