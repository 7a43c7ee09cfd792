"""Time `variates.numpy_random` beside NumPy, from one value to 10^8, and then whole programs.

A ratio is NumPy's time over ours. The two run in turn, and the best time of each counts.
"""

import argparse
import os
import re
import statistics
import subprocess
import sys
import time
from pathlib import Path

from losses import times

SIZES = {"1": None, "10": 10, "1000": 1000, "10^6": 10**6}
HUGE = 10**8
CHANCES = "p = np.arange(1.0, 1001); p /= p.sum()"
MEANS = "means = np.linspace(0.5, 50, n) if n else 3.0"

# Calls for `n` values, each with what sets up its arguments.
EITHER = {
    "random(n)": "",
    "uniform(1.0, 3.0, n)": "",
    "standard_normal(n)": "",
    "normal(1.0, 3.0, n)": "",
    "normal(means, 3.0)": MEANS,
    "lognormal(0.0, 0.5, n)": "",
    "exponential(2.0, n)": "",
    "permutation(n or 2)": "",
    "choice(1000, n)": "",
    "choice(1000, n, p=p)": CHANCES,
    "binomial(1, 0.3, n)": "",
    "binomial(20, 0.3, n)": "",
    "binomial(1000, 0.3, n)": "",
    "gamma(2.5, 1.0, n)": "",
    "gamma(0.5, 1.0, n)": "",
    "beta(2.0, 3.0, n)": "",
    "standard_t(5.0, n)": "",
    "poisson(4.0, n)": "",
    "poisson(50.0, n)": "",
    "poisson(means)": MEANS,
    "geometric(0.1, n)": "",
    "multinomial(20, [0.2, 0.3, 0.5], n)": "",
    "dirichlet([2.0, 3.0, 4.0], n)": "",
}
CALLS = {
    "RandomState": {
        **EITHER,
        "randint(600, size=n)": "",
        "randint(1000, size=n)": "",
        "choice(max(n or 0, 100), 50, replace=False)": "",
    },
    "Generator": {
        **EITHER,
        "integers(1000, size=n)": "",
        "random(n, np.float32)": "",
        "standard_normal(n, np.float32)": "",
        "permuted(rows, axis=1)": "rows = np.ones((max((n or 1) // 100, 1), min(n or 2, 100)))",
    },
}


def ratio(pair: str, call: str, setup: str, size: int | None) -> float:
    ours, theirs = times(pair, f"rng.{call}", f"n = {size}\n{setup}", 15)
    return theirs / ours


def print_calls(pattern: str) -> None:
    os.environ["VARIATES_NUM_THREADS"] = "1"
    for pair, calls in CALLS.items():
        print(f"\n| `{pair}`, n = | {' | '.join(SIZES)} |\n|---{'|---' * len(SIZES)}|")
        rows = []
        for call, setup in calls.items():
            if re.search(pattern, f"{pair}.{call}"):
                rows.append([ratio(pair, call, setup, size) for size in SIZES.values()])
                print(f"| `{call}` | {' | '.join(f'{own:.1f}' for own in rows[-1])} |", flush=True)
        means = [statistics.geometric_mean(column) for column in zip(*rows, strict=True)]
        print(f"| geometric mean | {' | '.join(f'{own:.1f}' for own in means)} |")


def print_threads() -> None:
    print("\n| 10^8 values | one thread | two threads |\n|---|---|---|")
    for pair in CALLS:
        for call in ("random(n)", "standard_normal(n)"):
            ours, theirs = [], []
            for threads in ("1", "2"):
                os.environ["VARIATES_NUM_THREADS"] = threads
                timed = [times(pair, f"rng.{call}", f"n = {HUGE}", 1) for _ in range(2)]
                ours.append(min(own for own, _ in timed))
                theirs += [own for _, own in timed]
            print(f"| `{pair}.{call}` | {' | '.join(f'{min(theirs) / own:.1f}' for own in ours)} |")


def print_programs() -> None:
    os.environ.pop("VARIATES_NUM_THREADS", None)
    print("\n| program | `python`, s | `variates run`, s | ratio |\n|---|---|---|---|")
    for program in sorted(Path(__file__).with_name("programs").glob("*.py")):
        best, outputs = [float("inf")] * 2, set()
        for _ in range(2):
            for index, prefix in enumerate(([], ["-m", "variates", "run"])):
                start = time.perf_counter()
                outputs.add(subprocess.check_output([sys.executable, *prefix, program]))
                best[index] = min(best[index], time.perf_counter() - start)
        if len(outputs) > 1:
            raise SystemExit(f"{program.name} printed different results: {outputs}")
        print(f"| {program.stem} | {best[0]:.2f} | {best[1]:.2f} | {best[0] / best[1]:.2f} |")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", default=["calls", "threads", "programs"])
    parser.add_argument("-k", default="", metavar="REGEX", help="only the calls that match")
    options = parser.parse_args()
    parts = {
        "calls": lambda: print_calls(options.k),
        "threads": print_threads,
        "programs": print_programs,
    }
    for part in options.parts:
        parts[part]()


if __name__ == "__main__":
    main()
