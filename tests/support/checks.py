"""Statistical checks, and their shared budget of false alarms.

Each check rejects a correct sampler with a chance of at most ALPHA. The suite makes fewer than
3,000, so new seeds or new values would give a false alarm less than once in 300 times.
"""

import os
import subprocess
import sys
import threading
from pathlib import Path

import numpy as np
import variates as va
from scipy import stats
from variates.engines._base import Engine

ALPHA = 1e-6
# The standard errors that a normal estimate exceeds with that chance.
SIGMAS = stats.norm.isf(ALPHA / 2)
ONES = 2**64 - 1
NORMAL_EDGE, EXPONENTIAL_EDGE = 4.038849846109504, 9.256164544265543
MAIN_ENGINES = [va.Xoshiro256x8, va.MT19937, va.MRG32k3a, va.Ran2, va.KISS, va.KISS64, va.AES128]


def assert_fits(sample, dist):
    report = va.diagnostics.fit(sample, dist, alpha=ALPHA)
    assert report.passed, report


def assert_counts(observed, chances):
    """A chi-square test, in which the cells that expect too few are pooled."""
    observed, chances = np.ravel(observed), np.ravel(chances) / np.sum(chances)
    assert not observed[chances == 0].any()
    expected = observed.sum() * chances
    order = np.argsort(expected)
    pooled = max(np.searchsorted(np.cumsum(expected[order]), 20) + 1, (expected < 20).sum())
    cells = [
        np.append(side[order][pooled:], side[order][:pooled].sum()) for side in (observed, expected)
    ]
    assert len(cells[0]) > 1
    assert stats.chisquare(*cells).pvalue > ALPHA


def assert_rate(hits, chance):
    assert stats.binomtest(int(np.sum(hits)), np.size(hits), chance).pvalue > ALPHA, np.mean(hits)


def assert_mean(sample, mean):
    assert abs(np.mean(sample) - mean) < SIGMAS * np.std(sample) / np.sqrt(len(sample)), np.mean(
        sample
    )


def assert_independent_uniforms(*columns):
    """Tests the joint law on a grid."""
    side = max(2, int((len(columns[0]) / 200) ** (1 / len(columns))))
    counts, _ = np.histogramdd(np.column_stack(columns), bins=side, range=[(0, 1)] * len(columns))
    assert counts.sum() == len(columns[0])
    assert_counts(counts, np.ones_like(counts))


def assert_standard_normals(z):
    assert_fits(z.ravel(), stats.norm())
    assert_fits((z * z).sum(axis=1), stats.chi2(z.shape[1]))


def assert_same(actual, expected):
    """Equal to the bit, in dtype and shape too."""
    actual, expected = np.asarray(actual), np.asarray(expected)
    np.testing.assert_array_equal(actual, expected, strict=True)
    assert actual.dtype == object or actual.tobytes() == expected.tobytes()


def state_of(source):
    """A state that can be compared with ==."""

    def plain(value):
        if isinstance(value, dict):
            return {key: plain(item) for key, item in value.items()}
        return value.tolist() if isinstance(value, np.ndarray) else value

    return plain(getattr(source, "bit_generator", source).state)


class Scripted(Engine):
    """Repeats the given words."""

    _kind = "Scripted"

    def __init__(self, words):
        self._build({}, [int(word) for word in words])

    def _fields(self):
        return {"pos": (None, int)}


class OldNumpyEngine(np.random.PCG64):
    """With the plain lock that a bit generator has before NumPy 2.4."""

    lock = None

    def __init__(self, seed):
        super().__init__(seed)
        self.lock = threading.Lock()


def scripted(words):
    return va.Generator(Scripted(words))


def run_python(*arguments, check=True, **environment):
    """Runs a new interpreter that can import these helpers."""
    path = os.pathsep.join(filter(None, [str(Path(__file__).parent), os.environ.get("PYTHONPATH")]))
    done = subprocess.run(
        [sys.executable, *arguments],
        env=os.environ | {"PYTHONPATH": path} | environment,
        capture_output=True,
        text=True,
        timeout=600,
    )
    assert not check or done.returncode == 0, done.stderr
    return done


ALL_ENGINES = {
    **{kind.__name__: kind for kind in MAIN_ENGINES},
    **{
        name: getattr(va.classic, name)
        for name in [
            "MINSTD",
            "RANDU",
            "LaggedFibonacci",
            "Tausworthe",
            "SuperDuper",
            "LogisticMap",
        ]
    },
    "LCG": lambda seed: va.classic.LCG(seed, a=6364136223846793005, c=1, m=2**64),
    "MRG": lambda seed: va.classic.MRG(seed, coefficients=[0, 1403580, -810728], m=2**32 - 209),
    "Shuffled": lambda seed: va.classic.Shuffled(va.classic.MINSTD(seed)),
    "Combined": lambda seed: va.classic.Combined(va.classic.MINSTD(seed), va.KISS(seed)),
}
