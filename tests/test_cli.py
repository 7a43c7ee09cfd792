"""The command line."""

import subprocess
import sys

import numpy as np
import pytest
import variates as va
from checks import assert_same, run_python
from variates._cli import main


def test_sample_prints_a_summary_and_saves(tmp_path, capsys):
    path = tmp_path / "x.npy"
    options = (
        "--size 1e3,2 --seed 7 --engine mt19937 --threads 2 --method polar "
        f"--dtype float32 scale=2 --output {path}"
    )
    assert main(["sample", "normal", "loc=[1,-5]", *options.split()]) == 0
    expected = va.Generator(va.MT19937(7)).normal(
        [1, -5], 2, (1000, 2), method="polar", dtype="float32"
    )
    assert_same(np.load(path), expected)
    printed = dict(line.split()[:2] for line in capsys.readouterr().out.splitlines())
    for name in ("mean", "std", "min", "max"):
        assert float(printed[name]) == pytest.approx(getattr(expected, name)(), rel=1e-5)
    assert float(printed["rate"].replace(",", "")) > 0


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("sample gamma", "gamma shape scale=1.0"),
        ("sample gamma shape=-1", "shape must be non-negative"),
        ("sample gamma 3", "expected name=number"),
        ("sample gamma shape=1 --method polar", "only one method"),
        ("sample normal --size 1e17", "Unable to allocate"),
        ("sample normal --output no/such/folder.npy", "No such file"),
    ],
)
def test_errors_are_one_line(words, message, capsys):
    assert main(words.split()) == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert message in line


@pytest.mark.parametrize(
    "words", ["", "sample nothing", "sample normal --size 1.5", "info extra", "stream none"]
)
def test_wrong_usage_exits_with_2(words):
    with pytest.raises(SystemExit, match="2"):
        main(words.split())


def test_help_lists_the_laws(capsys):
    with pytest.raises(SystemExit, match="0"):
        main(["sample", "--help"])
    assert "truncated_normal low high loc=0.0 scale=1.0" in capsys.readouterr().out


def test_info():
    printed = run_python(
        "-m", "variates", "info", VARIATES_CPU="baseline", VARIATES_NUM_THREADS="3"
    ).stdout
    assert printed.splitlines() == [f"variates {va.__version__}", "cpu level baseline", "threads 3"]


def test_the_battery_sets_the_exit_status(capsys):
    assert main(["test", "RANDU", "--seed", "1"]) == 1
    assert "serial triples" in capsys.readouterr().out.splitlines()[-1]


def test_stream_ends_quietly_on_a_closed_pipe():
    command = [sys.executable, "-m", "variates", "stream", "KISS", "--seed", "3"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        assert process.stdout.read(200_000) == va.Generator(va.KISS(3)).bytes(200_000)
        process.stdout.close()
        assert (process.stderr.read(), process.wait()) == (b"", 0)
    assert subprocess.check_output([*command, "--bytes", "11"]) == va.Generator(va.KISS(3)).bytes(
        11
    )
