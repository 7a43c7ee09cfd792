"""The types that users see."""

import runpy
from pathlib import Path

import variates
from checks import run_python

USAGE = """
from typing import Any, assert_type

import numpy as np
from numpy.typing import NDArray

import variates as va

rng = va.default_rng(1)
assert_type(rng.normal(), float)
assert_type(rng.gamma(2, 0.5), float)
assert_type(rng.poisson(4), int)
assert_type(rng.integers(9), np.int64)
assert_type(rng.normal(size=3, method="polar"), NDArray[np.float64])
assert_type(rng.normal([0, 1]), NDArray[np.float64])
assert_type(rng.normal(np.zeros(3)), NDArray[np.float64])
assert_type(rng.random(3, np.float32), NDArray[np.float32])
assert_type(rng.beta(2, 3, (2, 2), dtype="float32"), NDArray[np.float32])
assert_type(rng.binomial(9, 0.5, 3), NDArray[np.int64])
assert_type(rng.poisson(4, 3, dtype=np.uint8), NDArray[np.uint8])
single: NDArray[np.float32] = np.empty(3, np.float32)
assert_type(rng.normal(out=single), NDArray[np.float32])
assert_type(rng.dirichlet([1, 2]), NDArray[np.float64])
assert_type(rng.multinomial(3, [1.0]), NDArray[np.int64])
assert_type(rng.choice(5), int)
assert_type(rng.permutation(single), NDArray[np.float32])
assert_type(rng.spawn(2), list[va.Generator])
assert_type(va.MRG32k3a(1).stream(2).jumped(), va.MRG32k3a)
assert_type(va.Cutpoint([1]).sample(3, rng=rng), NDArray[Any])
assert_type(va.montecarlo.integrate(np.sin, 0, 1).estimate, float)
numpy: np.random.Generator = rng
rng.normal(sigma=1)  # type: ignore[call-overload]
"""


def test_overloads_give_the_right_types(tmp_path):
    (tmp_path / "usage.py").write_text(USAGE)
    done = run_python(
        "-m",
        "mypy",
        "--strict",
        "--config-file=",
        f"--cache-dir={tmp_path}",
        str(tmp_path / "usage.py"),
        check=False,
    )
    assert done.returncode == 0, done.stdout


def test_the_overloads_are_up_to_date():
    written = runpy.run_path(str(Path(__file__).parents[2] / "tools/write_overloads.py"))["text"]()
    assert (Path(variates.__file__).parent / "_generator/typed.pyi").read_text() == written


def test_the_stub_of_the_core_matches_it(tmp_path):
    (tmp_path / "mypy.ini").write_text(f"[mypy]\ncache_dir = {tmp_path}\nfollow_imports = silent\n")
    done = run_python(
        "-m",
        "mypy.stubtest",
        "--mypy-config-file",
        str(tmp_path / "mypy.ini"),
        "variates._core",
        check=False,
    )
    assert done.returncode == 0, done.stdout
