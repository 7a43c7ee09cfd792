"""The command line on streams that are closed or full. Windows reports a closed pipe as EINVAL."""

import contextlib
import errno
import io
import os
import subprocess
import sys
import types

import pytest
import variates as va
from variates._cli import main, pipes, saving

SAMPLE = ["sample", "normal", "--size", "5"]


def failing(code):
    def fail(*_):
        raise OSError(code, os.strerror(code))

    return fail


@pytest.fixture
def run(monkeypatch, tmp_path):
    """Runs a command as if on Windows, where each write to standard output fails with `code`."""

    def run(command, code, windows=True, buffered=True):
        monkeypatch.setattr(pipes, "IS_WINDOWS", windows)
        with io.FileIO(tmp_path / "stdout", "w") as file, monkeypatch.context() as pipe:
            pipe.setattr(file, "write", failing(code))
            stdout = io.TextIOWrapper(
                io.BufferedWriter(file) if buffered else file, "utf-8", write_through=not buffered
            )
            with contextlib.redirect_stdout(stdout):
                return main(command)

    return run


@pytest.mark.parametrize("buffered", [True, False])
@pytest.mark.parametrize("command", [SAMPLE, ["stream", "KISS"], ["info"]], ids=lambda c: c[0])
@pytest.mark.parametrize(
    ("code", "windows", "status"),
    [
        (errno.EINVAL, True, 0),
        (errno.EPIPE, True, 0),
        (errno.ENOSPC, True, 2),
        (errno.EINVAL, False, 2),
    ],
)
def test_only_a_closed_pipe_ends_quietly(command, buffered, code, windows, status, run, capsys):
    assert run(command, code, windows, buffered) == status
    assert bool(capsys.readouterr().err) == bool(status)


@pytest.mark.parametrize(("name", "told"), [("-", errno.EPIPE), ("x.txt", errno.EINVAL)])
def test_values_that_were_not_saved_are_an_error(name, told, run, monkeypatch, tmp_path, capsys):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setitem(saving.FORMATS, "txt", failing(errno.EINVAL))
    assert run([*SAMPLE, "--output", name], errno.EINVAL) == 2
    assert f"cannot write {name}: {os.strerror(told)}" in capsys.readouterr().err


def test_a_bad_file_name_is_no_closed_pipe(run, monkeypatch, capsys):
    monkeypatch.setattr(saving.Output, "__init__", failing(errno.EINVAL))
    assert run([*SAMPLE, "--output", "a?.npy"], errno.EINVAL) == 2
    assert os.strerror(errno.EINVAL) in capsys.readouterr().err


def status_of(words):
    try:
        return main(words.split())
    except SystemExit as stop:
        return stop.code


@pytest.mark.parametrize(
    ("words", "status"),
    [
        ("stream KISS --bytes 8", 2),
        ("sample normal --size 5 --output -", 2),
        ("sample normal --size 5", 0),
        ("info", 0),
        ("--help", 0),
    ],
)
def test_only_data_needs_a_standard_output(words, status, capsys):
    with contextlib.redirect_stdout(None):
        assert status_of(words) == status
    told = capsys.readouterr().err
    assert "standard output is closed" in told if status else not told


@pytest.mark.parametrize("words", ["sample gamma", "sample nothing", "stream KISS --bytes x"])
def test_errors_never_go_to_standard_output(words, capsys):
    with contextlib.redirect_stderr(None):
        assert status_of(words) == 2
    assert not capsys.readouterr().out


@pytest.mark.parametrize(("code", "status"), [(errno.EPIPE, 1), (errno.ENOSPC, 2)])
def test_a_failed_battery_does_not_pass_for_want_of_a_reader(code, status, run, monkeypatch):
    monkeypatch.setattr(va.diagnostics, "battery", lambda _: types.SimpleNamespace(passed=False))
    assert run(["test", "RANDU"], code) == status


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs a device that is always full")
@pytest.mark.parametrize(
    ("words", "full", "status"),
    [("--version", "stdout", 2), ("sample normal --size 1 --output -", "stderr", 0)],
)
def test_a_full_stream_does_not_fail_again_at_exit(words, full, status):
    with open("/dev/full", "wb") as device:
        done = subprocess.run(
            [sys.executable, "-m", "variates", *words.split()],
            env=os.environ | {"PYTHONUNBUFFERED": ""},
            **{"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, full: device},
        )
    assert (done.returncode, len((done.stdout or done.stderr).splitlines())) == (status, 1)
