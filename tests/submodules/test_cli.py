"""The command line."""

import contextlib
import csv
import inspect
import io
import os
import stat
import statistics
import subprocess
import sys
import tracemalloc

import numpy as np
import pytest
import variates as va
from checks import assert_same, run_python
from table import OTHERS, SCALARS
from variates._cli import commands, drawing, main, saving, summary
from variates._generator import LAW_NAMES


@pytest.fixture
def small_pieces(monkeypatch):
    """Makes a few values take several pieces and blocks, of odd lengths that split pairs."""
    monkeypatch.setattr(drawing, "LARGEST_BUFFER", 7)
    monkeypatch.setattr(saving, "BLOCK", 5)
    monkeypatch.setattr(summary, "BLOCK", 5)


@pytest.fixture
def saved(tmp_path):
    """Returns the values that `sample` saves with seed 1."""

    def saved(*words):
        assert main(["sample", *words, "--seed", "1", "--output", str(tmp_path / "x.npy")]) == 0
        return np.load(tmp_path / "x.npy")

    return saved


def printed(capsys):
    return dict(line.split()[:2] for line in capsys.readouterr().out.splitlines())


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
    shown = printed(capsys)
    for name in ("mean", "std", "min", "max"):
        assert float(shown[name]) == pytest.approx(getattr(expected, name)(), rel=1e-5)
    assert float(shown["rate"].replace(",", "")) > 0


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("sample gamma", "gamma shape scale=1.0"),
        ("sample gamma shape=-1", "shape must be non-negative"),
        ("sample normal loc=1 loc=2", "loc is given twice"),
        ("sample gamma 3", "expected name=number"),
        ("sample bernoulli p=1 --method polar", "only one method"),
        ("sample normal --size 1e17", "at most 1e15 numbers"),
        ("sample normal --size 1e15 --output x.npy", "at least 8,000,000,000,000,000 bytes"),
        ("sample normal loc=1,5", "without commas"),
        ("sample normal loc=1,", "without commas"),
        ("sample binomial n=1,000 p=.5", "write 1000"),
        ("sample poisson lam=[1,000] --size 2", "write 1000"),
        ("sample categorical weights=[0,05,0,95]", "0.05"),
        ("sample normal loc=1\N{NO-BREAK SPACE}000", "NO-BREAK SPACE"),
        ("sample normal loc=10\N{SUPERSCRIPT TWO}", "SUPERSCRIPT TWO"),
        ("sample normal \N{EN DASH}size 5", "EN DASH"),
        ("sample normal size=5", "write --size 5"),
        ("sample normal loc=[1][0]", "expected name=number"),
        pytest.param("sample normal loc=" + "[" * 5000, "expected name=number", id="deep"),
        ("sample normal loc=[1,2,3] --size 4,2", "(3,) cannot be broadcast"),
        ("sample normal loc=[[1,2]] --size 2", "(1, 2) cannot be broadcast"),
        ("sample normal scale=[[1],[-1]] --size 2x1e9", "scale[1, 0]"),
        ("sample integers low=[[0],[5]] high=3 --size 2x1e9", "index [1, 0]"),
        ("sample normal --dtype f4,,(", "sample: error"),
        ("sample choice a=[1,2,3] axis=1", "axis 1 is out of bounds"),
        ("sample choice a=3 replace=no", "expected name=number"),
        ("sample choice a=[1,1O]", "expected name=number"),
        ("sample choice a=[01234,02139]", '"01234" in quotes'),
        ("sample choice a=[]", "must not be empty"),
        ("sample choice a=[1,none] --output x.npy", "use csv or txt"),
        ("sample normal --output no/such/folder.npy", "No such file"),
        ("sample normal --size 1e17 --output x.json", "must end in .npy, .csv or .txt"),
    ],
)
def test_errors_are_one_line(words, message, capsys, monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    assert main(words.split(" ")) == 2
    assert not list(tmp_path.iterdir())
    (line,) = capsys.readouterr().err.splitlines()
    assert message in line


@pytest.mark.parametrize(
    "words",
    [
        "",
        "sample nothing",
        "sample normal --size 1.5",
        "sample normal --size 1,00",
        "sample normal --size 1,234,567",
        "sample normal --size 1,00,000",
        "sample normal --size 100.000",
        "sample normal --size 0x10",
        "sample normal --size [1,000]",
        "sample normal --size 1e999999999",
        "sample normal --seed 1,234",
        "sample normal --threads 1,0",
        "stream kiss --bytes 1,024",
        "info extra",
        "stream none",
    ],
)
def test_wrong_usage_exits_with_2(words):
    with pytest.raises(SystemExit, match="2"):
        main(words.split())


def test_help_lists_the_laws(capsys):
    with pytest.raises(SystemExit, match="0"):
        main(["sample", "--help"])
    assert "truncated_normal low high loc=0.0 scale=1.0" in capsys.readouterr().out


def test_info():
    shown = run_python(
        "-m", "variates", "info", VARIATES_CPU="baseline", VARIATES_NUM_THREADS="3"
    ).stdout
    assert shown.startswith(f"variates {va.__version__}\ncpu level baseline\nthreads 3\n")


@pytest.mark.long
def test_the_battery_sets_the_exit_status(capsys):
    assert main(["test", "RANDU", "--seed", "1"]) == 1
    assert "serial triples" in capsys.readouterr().out.splitlines()[-1]


def test_stream_ends_quietly_on_a_closed_pipe():
    command = [sys.executable, "-m", "variates", "stream", "KISS", "--seed", "3"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        assert process.stdout.read(200_000) == va.Generator(va.KISS(3)).bytes(200_000)
        process.stdout.close()
        assert (process.stderr.read(), process.wait()) == (b"", 0)


SAMPLE = [sys.executable, "-u", "-m", "variates", "sample", "normal", "--seed", "1"]
posix = pytest.mark.skipif(os.name != "posix", reason="needs pipes with names, and limits")


@pytest.mark.parametrize(("name", "delimiter"), [("x.csv", ","), ("x.TXT", None)])
@pytest.mark.parametrize("dtype", ["float64", "float32"])
def test_text_gives_the_values_back(name, delimiter, dtype, tmp_path):
    assert (
        main([*SAMPLE[4:], "--size", "7,3", "--dtype", dtype, "--output", str(tmp_path / name)])
        == 0
    )
    expected = va.default_rng(1).normal(size=(7, 3), dtype=dtype)
    assert_same(np.loadtxt(tmp_path / name, dtype, delimiter=delimiter), expected)
    assert [path.name for path in tmp_path.iterdir()] == [name]


@pytest.mark.parametrize("name", ["-", pytest.param("/dev/stdout", marks=posix)])
def test_standard_output_gets_the_values_alone(name, capfdbinary):
    for options, load in ([], np.loadtxt), (["--format", "npy"], np.load):
        assert main([*SAMPLE[4:], "--size", "1e5", "--output", name, *options]) == 0
        out, err = capfdbinary.readouterr()
        assert_same(load(io.BytesIO(out)), va.default_rng(1).normal(size=10**5))
        assert b"100,000 values" in err


@posix
def test_a_named_pipe_is_written_and_not_replaced(tmp_path):
    os.mkfifo(pipe := tmp_path / "x.npy")
    with subprocess.Popen([*SAMPLE, "--size", "5", "--output", pipe], stdout=subprocess.DEVNULL):
        assert_same(np.load(io.BytesIO(pipe.read_bytes())), va.default_rng(1).normal(size=5))
    assert pipe.is_fifo()


@posix
@pytest.mark.parametrize("name", ["x.npy", "-"])
def test_a_closed_pipe_means_success_only_if_the_values_were_saved(name, tmp_path):
    read, write = os.pipe()
    os.close(read)
    done = subprocess.run([*SAMPLE, "--size", "5", "--output", name], stdout=write, cwd=tmp_path)
    os.close(write)
    assert (done.returncode == 0) == (tmp_path / name).exists() == (name != "-")


@posix
def test_a_failed_write_keeps_the_old_file(tmp_path):
    (path := tmp_path / "x.csv").write_text("old")
    done = subprocess.run(
        ["sh", "-c", 'ulimit -f 8; exec "$@"', "sh", *SAMPLE, "--output", path], capture_output=True
    )
    assert (done.returncode, path.read_text(), list(tmp_path.iterdir())) == (2, "old", [path])


@pytest.mark.parametrize(
    ("size", "shape", "warns"),
    [
        ("1,000", (1000,), False),
        ("2,050,000", (2_050_000,), False),
        ("100, 000", (100_000,), False),
        ("10,0", (10, 0), False),
        ("1000,3", (1000, 3), False),
        ("1x500", (1, 500), False),
        ("(1, 234, 567)", (1, 234, 567), False),
        ("()", (), False),
        ("1,500", (1, 500), True),
        ("3,128,128", (3, 128, 128), True),
        ("1,5e2", (1, 500), True),
    ],
)
def test_a_size_is_plain_or_its_reading_is_told(size, shape, warns, saved, capsys):
    assert_same(saved("normal", "--size", size), va.default_rng(1).normal(size=shape))
    assert ("is read as a shape" in capsys.readouterr().err) == warns


def test_lists_are_written_as_people_write_them(tmp_path):
    words = ["multinomial", "n=[1e3, +20]", "pvals=[.2,.3,5e-1]", "--size", "2", "--seed", "1"]
    assert main(["sample", *words, "--output", str(tmp_path / "x.npy")]) == 0
    assert_same(
        np.load(tmp_path / "x.npy"), va.default_rng(1).multinomial([1000, 20], [0.2, 0.3, 0.5])
    )


def assignments(given):
    return [f"{name}={value!r}" for name, value in given.items()]


def test_every_distribution_and_method_gives_the_values_of_one_call(
    saved, small_pieces, monkeypatch
):
    parser = commands._parser()
    monkeypatch.setattr(commands, "_parser", lambda: parser)
    cases = {(case.law, *map(str, case.keywords.items())): case for case in SCALARS + OTHERS}
    assert {case.law for case in cases.values()} == set(LAW_NAMES)
    for case in cases.values():
        names = list(inspect.signature(getattr(va.Generator, case.law)).parameters)[1:]
        given = dict(zip(names, case.args, strict=False)) | case.keywords
        given = {name: np.array(value, object).tolist() for name, value in given.items()}
        options = {name: given.pop(name) for name in ("method", "dtype") if name in given}
        if "dtype" in options:
            options["dtype"] = np.dtype(options["dtype"]).name
        words = [f"--{name}={value}" for name, value in options.items()]
        expected = getattr(va.default_rng(1), case.law)(size=(2, 9), **given, **options)
        assert_same(saved(case.law, *assignments(given), *words, "--size", "2x9"), expected)


EYE = [[1, 0], [0, 1]]


@pytest.mark.parametrize("size", [(2, 3), (2, 2, 3), (5, 1, 2, 3)])
@pytest.mark.parametrize(
    ("law", "given", "dtype"),
    [
        ("normal", {"loc": [[1], [-1]], "scale": [1, 2, 3]}, "float32"),
        ("integers", {"low": [1, 2**64 - 1, 2**63 + 1], "endpoint": True}, "uint64"),
        ("integers", {"low": 0, "high": [[256], [7]]}, "uint8"),
        ("integers", {"low": 2, "high": None}, "bool"),
        ("truncated_poisson", {"lam": 3, "low": [1, 2, 3], "high": None}, "int8"),
        ("multinomial", {"n": [5, 6, 7], "pvals": [[[0.2, 0.8]], [[0.9, 0.1]]]}, None),
        ("categorical", {"weights": None, "logits": [[0, 1], [1, 0], [0, -np.inf]]}, None),
        ("subset", {"n": 3, "k": 2, "weights": [[[1, 2, 3]], [[9, 1, 1]]]}, None),
        ("subset", {"n": [4, 5, 6], "k": 0}, None),
        ("lkj", {"dim": 3, "eta": [1, 2, 3]}, "float32"),
        ("multivariate_normal", {"mean": [[0, 1]] * 3, "cov": EYE, "check_valid": "raise"}, None),
        ("choice", {"a": 99, "replace": False, "shuffle": False}, None),
        ("choice", {"a": [1.0, 2.0], "p": [0.1, 0.9]}, None),
        ("choice", {"a": [1.0, 2.0]}, "float32"),
        ("choice", {"a": ["a, b", "1", "\N{MINUS SIGN}", ""]}, None),
        ("choice", {"a": [True, False]}, None),
        ("choice", {"a": [1j, 2]}, None),
        ("choice", {"a": [[1, 2], [3, 4], [5, 6]]}, "int16"),
        ("choice", {"a": np.arange(24).reshape(2, 3, 4).tolist(), "axis": 1}, None),
        ("choice", {"a": np.arange(24).reshape(2, 3, 4).tolist(), "axis": -1}, None),
    ],
)
def test_parameters_are_those_of_the_library(law, given, dtype, size, saved, small_pieces):
    words = [*assignments(given), f"--size={size}", *([f"--dtype={dtype}"] if dtype else [])]
    expected = getattr(va.default_rng(1), law)(size=size, dtype=dtype, **given)
    assert_same(saved(law, *words), expected)


@pytest.mark.parametrize("engine", commands._ENGINES)
def test_every_engine_gives_the_values_of_one_call(engine, saved, small_pieces):
    expected = va.Generator(commands._ENGINES[engine](1)).normal(size=23, method="polar")
    assert_same(saved("normal", "--size=23", "--method=polar", "--engine", engine), expected)


@pytest.mark.parametrize(
    ("law", "text", "given"),
    [
        ("normal", "loc=\N{MINUS SIGN}1e\N{EN DASH}3", {"loc": -1e-3}),
        ("normal", "loc = (1,\N{NO-BREAK SPACE}2,)\N{THIN SPACE}", {"loc": [1, 2]}),
        ("choice", "a=[heads,tails]", {"a": ["heads", "tails"]}),
        ("choice", "a=1e3", {"a": 1000}),
        ("choice", "a=[1e3,2]", {"a": [1e3, 2]}),
    ],
)
def test_other_spellings(law, text, given, saved):
    assert_same(saved(law, text, "--size=2"), getattr(va.default_rng(1), law)(size=2, **given))


@pytest.mark.parametrize(
    "items", [(2**64 - 1, 1), (2**63 + 1, -1), (2**53 + 1, 0.5), (2**70 + 1, 1), ("02139", "1")]
)
def test_items_are_written_exactly(items, tmp_path):
    path = tmp_path / "x.txt"
    words = ["choice", f"a={list(items)}", "replace=false", "--size=2", f"--output={path}"]
    assert main(["sample", *words]) == 0
    assert set(path.read_text().split()) == set(map(str, items))


@pytest.mark.parametrize("seed", [2**200 + 1, [1, 234]])
def test_a_seed_may_be_long_or_a_list(seed, capsysbinary):
    assert main(["stream", "KISS", "--bytes=11", f"--seed={seed}"]) == 0
    assert capsysbinary.readouterr().out == va.Generator(va.KISS(seed)).bytes(11)


@pytest.mark.parametrize("size", [(23,), (9, 2), (2, 17)])
def test_rows_of_text_may_span_pieces(size, tmp_path, small_pieces):
    items, path = ["a,b", 'c"', "", 7], tmp_path / "x.csv"
    words = [f"a={items}", f"--size={size}", "--seed=1", f"--output={path}"]
    assert main(["sample", "choice", *words]) == 0
    expected = va.default_rng(1).choice(items, size).reshape(size[0], -1)
    assert list(csv.reader(path.read_text().splitlines())) == expected.tolist()


@pytest.mark.parametrize(
    "words",
    [
        "normal --size 1e6",
        "normal loc=[[0],[1]] --size 2,5e5",
        "choice a=[[1,2],[3,4]] axis=1 --size 5e5",
    ],
)
def test_memory_does_not_grow_with_the_size(words, monkeypatch, tmp_path):
    monkeypatch.setattr(drawing, "LARGEST_BUFFER", 2**14)
    tracemalloc.start()
    try:
        assert main(["sample", *words.split(), f"--output={tmp_path / 'x.npy'}"]) == 0
        _, peak = tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()
    assert peak < (tmp_path / "x.npy").stat().st_size / 4


@pytest.mark.parametrize(
    "words",
    [
        "normal scale=1e200",
        "normal scale=1e-200",
        "normal scale=1e-315",
        "normal loc=1e16 scale=2",
        "normal loc=0.1 scale=0",
        "normal scale=1e37 --dtype float32",
        "normal scale=[[1e-300],[1e300]]",
        "choice a=[-1.7e308,1.7e308,1.6e308]",
        f"integers low={2**64 - 9} high={2**64} --dtype uint64",
        f"integers low={-(2**63)} high={5 - 2**63}",
        f"integers low=[[{-(2**63)}],[{2**63 - 2}]] high=[[{5 - 2**63}],[{2**63}]]",
        "bernoulli p=0.3",
    ],
)
def test_the_summary_agrees_with_exact_arithmetic(words, saved, small_pieces, capsys):
    values, shown = saved(*words.split(), "--size=2x20").ravel().tolist(), printed(capsys)
    mean, std = statistics.mean(values), statistics.pstdev(values)
    assert float(shown["std"]) == pytest.approx(std, rel=1e-6, abs=0)
    # Where large values cancel, a sum of doubles is off by an ulp of theirs.
    assert float(shown["mean"]) == pytest.approx(mean, rel=1e-6, abs=std * 2**-52)
    form = ".7g" if isinstance(values[0], float) else ""
    assert (shown["min"], shown["max"]) == (format(min(values), form), format(max(values), form))


@pytest.mark.parametrize(
    ("items", "expected"),
    [
        ("[1],[inf]", "inf nan 1 inf"),
        ("[-inf],[inf]", "nan nan -inf inf"),
        ("[nan],[1]", "nan nan nan nan"),
        ("[1],[nan]", "nan nan nan nan"),
    ],
)
def test_the_summary_of_values_that_are_not_finite(items, expected, saved, small_pieces, capsys):
    saved("choice", f"a=[{items}]", "axis=1", "--size=9")
    shown = printed(capsys)
    assert [shown[name] for name in ("mean", "std", "min", "max")] == expected.split()


@pytest.mark.filterwarnings("always")
@pytest.mark.parametrize(("check", "lines"), [("warn", 1), ("ignore", 0)])
def test_a_warning_is_one_line_for_all_pieces(check, lines, saved, small_pieces, capsys):
    words = ["mean=[0,0]", "cov=[[1,2],[2,1]]", f"check_valid={check}", "--size=20"]
    saved("multivariate_normal", *words)
    assert len(capsys.readouterr().err.splitlines()) == lines


def test_commas_that_may_be_decimal_are_told(saved, capsys):
    saved("categorical", "weights=[0,5, 0,5]", "--size=1")
    assert "every comma" in capsys.readouterr().err


@pytest.mark.parametrize("error", [IndexError("a\nb"), ZeroDivisionError(), MemoryError()])
def test_any_exception_is_one_line(error, monkeypatch, capsys):
    def fail(*_):
        raise error

    monkeypatch.setattr(commands, "Generator", fail)
    assert main(["sample", "normal"]) == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert line.partition("error: ")[2] in ("a b", type(error).__name__)


@pytest.mark.parametrize("merged", [False, True], ids=["2>&-", "2>&1"])
def test_the_report_stays_out_of_the_values(merged, tmp_path):
    with (
        open(tmp_path / "x", "w") as file,
        contextlib.redirect_stdout(file),
        contextlib.redirect_stderr(file if merged else None),
    ):
        assert main([*SAMPLE[4:], "--size=3", "--output=-"]) == 0
    assert_same(np.loadtxt(tmp_path / "x"), va.default_rng(1).normal(size=3))


@pytest.mark.parametrize("kind", [stat.S_IFCHR, stat.S_IFIFO], ids=["console", "pipe"])
def test_nul_is_not_standard_output(kind, monkeypatch, tmp_path):
    """Windows gives device 0 and inode 0 for NUL, for a console and for every pipe."""
    with open(tmp_path / "stdout", "w") as file, monkeypatch.context() as windows:
        windows.setattr(sys, "stdout", file)
        windows.setattr(os, "stat", lambda *_, **__: os.stat_result((stat.S_IFCHR, *[0] * 9)))
        windows.setattr(os, "fstat", lambda _: os.stat_result((kind, *[0] * 9)))
        output = saving.Output("NUL", "npy")
    assert not output.is_stdout


BINARY = ["stream KISS --bytes 8", "sample normal --size 1 --output - --format npy"]


@pytest.mark.parametrize("words", BINARY)
def test_nul_is_not_a_terminal(words, monkeypatch):
    """Windows says that every character device is one."""
    with open(os.devnull, "w") as null, contextlib.redirect_stdout(null):
        monkeypatch.setattr(null, "isatty", lambda: True)
        assert main(words.split()) == 0


@posix
@pytest.mark.parametrize("words", BINARY)
def test_a_terminal_gets_no_binary_output(words, capsys):
    screen, device = os.openpty()
    with open(screen, "rb"), open(device, "w") as terminal, contextlib.redirect_stdout(terminal):
        assert main(words.split()) == 2
    assert "binary" in capsys.readouterr().err
