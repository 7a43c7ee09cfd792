"""Reference distributions that SciPy lacks, or whose quantiles it finds too slowly."""

from references.base import Continuous, Discrete, Histogram, bisected, integrated, tabulated

__all__ = ["Continuous", "Discrete", "Histogram", "bisected", "integrated", "tabulated"]
