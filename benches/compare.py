"""Time variates beside its peers, and print the table: `python benches/compare.py`.

The contenders of a row run in turn, several times over, and the best time of each counts.
"""

import argparse
import json
import os
import re
import statistics
import subprocess
import sys
import timeit
from dataclasses import asdict, dataclass
from pathlib import Path

import law_rows
import rows
import variates as va
from peers import Call, Missing

# Seconds for which a short call is repeated in one timing.
SAMPLE = 0.004
GEOMETRIC_MEAN_TARGETS = {law_rows.SCALAR: 8, law_rows.ARRAY: 4}


@dataclass
class Result:
    name: str
    # Nanoseconds a value: ours, and each peer's.
    ours: float
    peers: dict[str, float]
    targets: dict[str, float]

    def line(self) -> str:
        ratios = {peer: time / self.ours for peer, time in self.peers.items()}
        shown = ", ".join(
            f"{peer} {self.peers[peer]:.3g} ({ratio:.2f}x)" for peer, ratio in ratios.items()
        )
        targets = ", ".join(
            f"{target:g}x {peer}: {'met' if ratios[peer] >= target else '**missed**'}"
            for peer, target in self.targets.items()
            if peer in ratios
        )
        return f"| {self.name:<48} | {self.ours:8.3g} | {shown} | {targets} |"


def all_rows() -> list[rows.Row]:
    groups = (
        rows.main_rows,
        rows.engine_rows,
        rows.sampler_rows,
        rows.call_rows,
        rows.thread_rows,
        law_rows.law_rows,
    )
    return [row for group in groups for row in group()]


def measure(row: rows.Row, rounds: int, missing: set[str]) -> Result:
    entries: list[tuple[str, Call]] = [("", call) for call in row.ours()]
    for peer, contender in row.peers.items():
        try:
            entries += [(peer, call) for call in contender()]
        except Missing as error:
            missing.add(str(error))
    numbers = [
        max(
            1,
            round(
                SAMPLE / min(timeit.repeat(call, number=1, repeat=1 + 2 * (row.count < rows.NEW)))
            ),
        )
        for _, call in entries
    ]
    best: dict[str, float] = {}
    for _ in range(rounds if row.count >= rows.NEW else 4 * rounds):
        times = [
            timeit.timeit(call, number=number) / number
            for (_, call), number in zip(entries, numbers, strict=True)
        ]
        for (peer, call), time in zip(entries, times, strict=True):
            each = 1e9 * time / (1 if isinstance(call, rows.PerValue) else row.count)
            best[peer] = min(each, best.get(peer, each))
    return Result(row.name, best.pop(""), best, row.targets)


def measure_at_level(row: rows.Row, rounds: int) -> Result:
    """Measure in a new process, because the CPU level is fixed at import."""
    command = [
        sys.executable,
        __file__,
        "--json",
        "--rounds",
        str(rounds),
        "-k",
        f"^{re.escape(row.name)}$",
    ]
    environment = os.environ | {"VARIATES_CPU": row.level}
    return Result(**json.loads(subprocess.check_output(command, env=environment)))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("-k", default="", metavar="REGEX", help="only the rows whose names match")
    parser.add_argument(
        "--rounds", type=int, default=5, help="timings of each long call (default 5)"
    )
    parser.add_argument("--chart", type=Path, metavar="FILE", help="also draw the main rows there")
    parser.add_argument("--json", action="store_true", help="print a JSON object for each row")
    options = parser.parse_args()

    if not options.json:
        print(
            f"variates {va.__version__}, {va.cpu_level()}; ns a value, or a "
            "call; ratios above 1 are in our favour\n"
        )
        print("| case | variates | peers | target |\n|---|---|---|---|")
    results, missing = [], set[str]()
    for row in all_rows():
        if not re.search(options.k, row.name):
            continue
        elsewhere = row.level == "avx2" and va.cpu_level() == "avx512"
        results.append(
            measure_at_level(row, options.rounds)
            if elsewhere
            else measure(row, options.rounds, missing)
        )
        print(json.dumps(asdict(results[-1])) if options.json else results[-1].line(), flush=True)
    if options.json:
        return
    for prefix, target in GEOMETRIC_MEAN_TARGETS.items():
        ratios = [
            result.peers["NumPy"] / result.ours
            for result in results
            if result.name.startswith(prefix)
        ]
        if ratios:
            mean = statistics.geometric_mean(ratios)
            verdict = "met" if mean >= target else "**missed**"
            print(
                f"| {prefix}geometric mean of {len(ratios)} | | NumPy "
                f"({mean:.2f}x) | {target}x NumPy: {verdict} |"
            )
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
