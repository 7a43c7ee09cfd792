"""Statistical tests of an engine, and of a sample.

Examples
--------
>>> from scipy import stats
>>> va.diagnostics.fit(rng.normal(size=10**5), stats.norm()).passed
True
"""

from variates.diagnostics._battery import battery
from variates.diagnostics._fit import fit
from variates.diagnostics._report import Report, Result

__all__ = ["Report", "Result", "battery", "fit"]
