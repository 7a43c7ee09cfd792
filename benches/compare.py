"""Time variates beside its peers, and print the table: `python benches/compare.py`.

The contenders of a row run in turn, and the best time of each counts. All the rows are gone over
several times, so that a busy spell on the machine does not decide any.
"""

import argparse
import json
import math
import os
import re
import statistics
import subprocess
import sys
import timeit
from dataclasses import asdict, dataclass
from pathlib import Path

import variates as va
from peers import Call, Missing
from rows import all_rows
from rows.by_name import ARRAY, SCALAR
from rows.row import NEW, PerValue, Row

# Seconds for which a short call is repeated in one timing.
SAMPLE = 0.002


@dataclass
class Result:
    name: str
    # Nanoseconds a value: ours, and each peer's.
    ours: float
    peers: dict[str, float]

    def best_with(self, other: "Result") -> "Result":
        peers = {peer: min(time, other.peers[peer]) for peer, time in self.peers.items()}
        return Result(self.name, min(self.ours, other.ours), peers)

    def line(self) -> str:
        ratios = {peer: time / self.ours for peer, time in self.peers.items()}
        shown = ", ".join(
            f"{peer} {self.peers[peer]:.3g} ({ratio:.2f}x)" for peer, ratio in ratios.items()
        )
        return f"| {self.name} | {self.ours:.3g} | {shown} |"


def measure(row: Row, missing: set[str]) -> Result:
    entries: list[tuple[str, Call]] = [("", call) for call in row.ours()]
    for peer, contender in row.peers.items():
        try:
            entries += [(peer, call) for call in contender()]
        except Missing as error:
            missing.add(str(error))
    # A long call needs neither warming up nor repeating.
    numbers = [
        1 if row.count >= NEW else math.ceil(SAMPLE / min(timeit.repeat(call, number=1, repeat=3)))
        for _, call in entries
    ]
    best: dict[str, float] = {}
    for _ in range(2 if row.count >= NEW else 5):
        times = [
            timeit.timeit(call, number=number) / number
            for (_, call), number in zip(entries, numbers, strict=True)
        ]
        for (peer, call), time in zip(entries, times, strict=True):
            each = 1e9 * time / (1 if isinstance(call, PerValue) else row.count)
            best[peer] = min(each, best.get(peer, each))
    return Result(row.name, best.pop(""), best)


def measure_at_level(row: Row) -> Result:
    """Measure in a new process, because the CPU level is fixed at import."""
    command = [
        sys.executable,
        __file__,
        "--json",
        "--passes",
        "1",
        "-k",
        f"^{re.escape(row.name)}$",
    ]
    environment = os.environ | {"VARIATES_CPU": row.level}
    return Result(**json.loads(subprocess.check_output(command, env=environment)))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("-k", default="", metavar="REGEX", help="only the rows whose names match")
    parser.add_argument("--passes", type=int, default=4, help="over all the rows (default 4)")
    parser.add_argument("--chart", type=Path, metavar="FILE", help="also draw the main rows there")
    parser.add_argument("--json", action="store_true", help="print a JSON object for each row")
    options = parser.parse_args()

    if not options.json:
        print(
            f"variates {va.__version__}, {va.cpu_level()}; ns a value, or a "
            "call; ratios above 1 are in our favour\n"
        )
        print("| case | variates | peers |\n|---|---|---|")
    chosen, missing = [row for row in all_rows() if re.search(options.k, row.name)], set[str]()
    results = []
    for done in range(options.passes):
        for i, row in enumerate(chosen):
            elsewhere = row.level == "avx2" and va.cpu_level() == "avx512"
            result = measure_at_level(row) if elsewhere else measure(row, missing)
            results[i : i + 1] = [result.best_with(results[i]) if done else result]
            if done == options.passes - 1:
                print(
                    json.dumps(asdict(results[i])) if options.json else results[i].line(),
                    flush=True,
                )
    if options.json:
        return
    for prefix in (SCALAR, ARRAY):
        ratios = [
            result.peers["NumPy"] / result.ours
            for result in results
            if result.name.startswith(prefix)
        ]
        if ratios:
            mean = statistics.geometric_mean(ratios)
            print(f"| {prefix}geometric mean of {len(ratios)} | | NumPy ({mean:.2f}x) |")
    if missing:
        print(f"\nSkipped, because not installed: {', '.join(sorted(missing))}")
    if options.chart:
        from chart import draw

        draw(
            {result.name: {"variates": result.ours, **result.peers} for result in results},
            options.chart,
        )


if __name__ == "__main__":
    main()
