"""`variates run`, beside `python` on the same program."""

import os
import py_compile
import re
import subprocess
import sys
import zipapp

import pytest
from variates._cli import main
from variates.numpy_random._paths import FastPath

SHOW = """
import atexit, sys
atexit.register(lambda: print("at exit", vars(sys.modules["__main__"]) is globals()))
print(sys.argv, sys.path, sorted(globals()), __name__, __package__, globals().get("__file__"))
print(type(__loader__), __spec__ and __spec__.name)
import numpy as np
print(np.random.RandomState(1).randn(3))
def fail():
    raise ValueError("the end")
fail()
"""

POOL = """
import multiprocessing, numpy as np
def draw(rng):
    return rng.normal(), np.random.RandomState(1).rand()
if __name__ == "__main__":
    for method in {"fork", "spawn"} & set(multiprocessing.get_all_start_methods()):
        with multiprocessing.get_context(method).Pool(1) as pool:
            print(pool.map(draw, [np.random.default_rng(1)]))
    raise SystemExit(7)
"""


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("programs")
    (folder / "app").mkdir()
    for name in "app/__main__.py", "app/show.py":
        (folder / name).write_text(SHOW)
    (folder / "pool.py").write_text(POOL)
    (folder / "broken.py").write_text("x = = 1\n")
    zipapp.create_archive(folder / "app", folder / "app.zip")
    py_compile.compile(folder / "app/show.py", folder / "show.pyc")
    return folder


def run(folder, *words, **environment):
    done = subprocess.run(
        [sys.executable, *words],
        cwd=folder,
        env=os.environ | environment,
        input=SHOW,
        capture_output=True,
        text=True,
    )
    return done.returncode, done.stdout, done.stderr


@pytest.mark.parametrize(
    "words",
    [
        ["app/show.py", "--report", "-h", "--", "-c"],
        ["-m", "app.show", "-m", "x"],
        ["-", "x"],
        ["app"],
        ["pool.py"],
        ["-cimport signal, sys; print(sys.argv, sys.path); signal.raise_signal(signal.SIGINT)", ""],
        *(
            pytest.param(words, marks=pytest.mark.long)
            for words in (
                ["app.zip"],
                ["show.pyc"],
                ["broken.py"],
                ["-m", "missing"],
                ["--", "app"],
            )
        ),
    ],
    ids=lambda words: "".join(words)[:12],
)
def test_it_behaves_as_python_does(folder, words):
    status, out, err = run(folder, "-m", "variates", "run", *words)
    expected = run(folder, *words)
    assert (status, out) == expected[:2]
    # From 3.13 on, Python quotes the code of -c in a traceback.
    if not (words[0].startswith("-c") and sys.version_info >= (3, 13)):
        assert err == expected[2]


def test_a_missing_file(folder):
    status, _, err = run(folder, "-m", "variates", "run", "missing.py")
    assert status == 2
    assert "can't open file" in err


def test_the_report_counts_calls_by_their_path(folder):
    code = """
import numpy as np, pickle
for _ in range(3):
    np.random.randn(10)
np.random.vonmises(0, 1)
np.random.default_rng(1).normal(size=5)
np.random.Generator(np.random.SFC64(1)).normal(size=5)
np.random.RandomState(np.random.SFC64(1)).rand(5)
assert b"variates" not in pickle.dumps([np.random.vonmises, np.random.default_rng(1).normal])
np.random.normal(0, -1)
"""
    status, out, err = run(folder, "-m", "variates", "run", "--report", "-c", code)
    assert (status, out) == (1, "")
    assert "ValueError: scale < 0" in err
    assert "_cli" not in err
    assert set(re.findall(r"(\d+) +[\d.]+  (\w+) +(\S+)", err)) == {
        ("3", "fast", "RandomState.randn"),
        ("1", "NumPy", "RandomState.vonmises"),
        ("1", "fast", "Generator.normal"),
        ("1", "NumPy", "Generator.normal"),
        ("1", "NumPy", "RandomState.rand"),
        ("1", "NumPy", "RandomState.normal"),
    }


@pytest.mark.parametrize("words", [[], ["--report"], ["-m"], ["--unknown", "x.py"]])
def test_a_command_without_a_program_is_refused(words, capsys):
    try:
        status = main(["run", *words])
    except SystemExit as error:
        status = error.code
    assert status == 2
    assert "(SCRIPT | -m MODULE | -c CODE | -)" in capsys.readouterr().err


def test_info_says_why_a_path_is_off(monkeypatch, capsys):
    def why_off(path, engine):
        return "it differs" if (path.name, engine.__name__) == ("permuted", "PCG64") else None

    monkeypatch.setattr(FastPath, "why_off", why_off)
    assert main(["info"]) == 0
    shown = capsys.readouterr().out
    assert "  Generator off for PCG64, as it differs:\n    permuted\n" in shown
    assert "  Generator on for MT19937, PCG64DXSM:\n    permuted\n" in shown
    assert "  RandomState on:\n    beta binomial" in shown


def test_the_launcher_outlives_a_program_that_leaves_no_traceback(folder):
    launcher = folder / "launcher.py"
    launcher.write_text("import sys\nfrom variates._cli import main\nsys.exit(main())\n")
    # This allocator overwrites what is freed.
    status, _, errors = run(folder, launcher, "run", "broken.py", PYTHONMALLOC="debug")
    assert status == 1
    assert "SyntaxError" in errors
