"""Generators for reproducing old results and other languages', and for teaching.

Most are unfit for new work, and each says so. The engines go wherever an engine goes.

Examples
--------
>>> va.classic.RANDU.classic(1).spectral_test(3).planes
15
"""

from variates.classic._composite import Combined, Shuffled
from variates.classic._engines import MRG, LaggedFibonacci, LogisticMap, SuperDuper, Tausworthe
from variates.classic._lcg import LCG, MINSTD, RANDU, Lattice
from variates.classic._r import R

__all__ = [
    "LCG",
    "MINSTD",
    "MRG",
    "RANDU",
    "Combined",
    "LaggedFibonacci",
    "Lattice",
    "LogisticMap",
    "R",
    "Shuffled",
    "SuperDuper",
    "Tausworthe",
]
