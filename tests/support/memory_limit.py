"""Draws long vectors and large matrices under a rising limit on memory, in a process of its own.

Each must raise MemoryError until it is drawn, and be drawn once the limit is near what it uses.
"""

import resource
from pathlib import Path

import numpy as np
import variates as va

MB = 1 << 20
LONG, DIM = 1_500_000, 900
NO_LIMIT = resource.getrlimit(resource.RLIMIT_AS)
EVEN, COUNTS = np.full(LONG, 1 / LONG), np.ones(LONG, int)
TWO_ROWS, UNIT = np.stack([EVEN, EVEN]), np.sqrt(EVEN)
MATRIX, VECTOR = np.eye(DIM), np.zeros(DIM)
STACK, NEARLY_VALID = np.stack([MATRIX, MATRIX]), np.eye(DIM // 2)
NEARLY_VALID[:2, :2] = [[1, 1.001e-3], [1.001e-3, 1e-6]]
CASES = [
    ("sphere", LONG),
    ("sphere", LONG, {"dtype": "f4"}),
    ("sphere", LONG, {"size": 2}),
    ("ball", LONG),
    ("simplex", LONG),
    ("corner_simplex", LONG),
    ("in_simplex", TWO_ROWS),
    ("dirichlet", UNIT),
    ("multinomial", 10**6, EVEN),
    ("multinomial", 10, EVEN, {"size": 2}),
    ("multivariate_hypergeometric", COUNTS, LONG // 2),
    ("dirichlet_multinomial", 10**6, COUNTS[: LONG // 2] * 1.0),
    ("categorical", EVEN, {"size": 2}),
    ("categorical", TWO_ROWS),
    ("vonmises_fisher", UNIT, 1),
    ("inclusion", EVEN),
    ("inclusion", TWO_ROWS),
    ("subset", 2 * LONG, LONG),
    ("subset", LONG, 10**5, {"weights": EVEN}),
    ("subset", LONG, 10, {"weights": TWO_ROWS}),
    ("multivariate_normal", VECTOR, MATRIX),
    ("multivariate_normal", VECTOR[: DIM // 2], NEARLY_VALID, {"check_valid": "ignore"}),
    ("multivariate_t", 3, VECTOR, STACK),
    ("canonical_normal", VECTOR, MATRIX),
    ("canonical_normal", VECTOR, STACK),
    ("wishart", DIM, MATRIX),
    ("inverse_wishart", DIM, STACK),
    ("lkj", DIM),
    ("orthogonal", DIM),
]


def status(field):
    lines = Path("/proc/self/status").read_text().splitlines()
    return next(int(line.split()[1]) << 10 for line in lines if line.startswith(field))


def check(name, *args):
    *args, keywords = args if isinstance(args[-1], dict) else (*args, {})
    rng = va.default_rng(1, threads=2)
    for room in range(2 * MB, 200 * MB, 2 * MB):
        Path("/proc/self/clear_refs").write_text("5")  # Brings the peak down to the present use.
        before = status("VmHWM")
        resource.setrlimit(resource.RLIMIT_AS, (status("VmSize") + room, NO_LIMIT[1]))
        try:
            getattr(rng, name)(*args, **keywords)
            break
        except MemoryError:
            pass
        finally:
            resource.setrlimit(resource.RLIMIT_AS, NO_LIMIT)
        assert rng.random() == va.default_rng(1).random(), name
        rng = va.default_rng(1, threads=2)
    used = status("VmHWM") - before
    # The limit also counts pages that are never touched, the step, and a margin of 4 MB.
    assert 2 * MB < room < 1.4 * used + 10 * MB, (name, room / MB, used / MB)


for case in CASES:
    check(*case)
