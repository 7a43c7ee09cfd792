"""Threads, forks, signals, memory and the environment."""

import os
import signal
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
import variates as va
from checks import assert_same, run_python, state_of

posix = pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork and interval timers")


@pytest.mark.parametrize("engine", [va.Xoshiro256x8, np.random.PCG64])
def test_python_threads_share_out_the_stream(engine):
    rng = va.Generator(engine(1), 2)
    # NumPy's generator takes the same lock.
    sources = [rng, rng, rng, np.random.Generator(rng.bit_generator)]

    def work(source):
        return np.concatenate(
            [np.ravel(source.random(size)) for size in [None, 7, 50_000] * 30 + [10**6]]
        )

    with ThreadPoolExecutor(4) as pool:
        values = np.concatenate(list(pool.map(work, sources)))
    assert_same(np.sort(values), np.sort(va.Generator(engine(1)).random(len(values))))


@posix
def test_a_child_fills_on_threads_after_a_fork():
    run_python(
        "-c",
        """
import os, threading, variates as va
rng = va.default_rng(1, threads=3)
rng.normal(size=10**6)
expected = va.default_rng(1, threads=1).normal(size=2 * 10**6)[10**6:]

# Another thread holds the engine's lock at the moment of the fork.
holding, done = threading.Event(), threading.Event()
def hold():
    with rng.bit_generator.lock:
        holding.set()
        done.wait()
threading.Thread(target=hold).start()
holding.wait()
if not (child := os.fork()):
    os._exit(0 if (rng.normal(size=10**6) == expected).all() else 1)
done.set()
assert os.waitpid(child, 0)[1] == 0
""",
    )


class Stop(BaseException):
    pass


def interrupted(call, started=lambda: True):
    """Runs `call` under a signal whose handler raises, like Ctrl-C's, once it has `started`."""

    def handler(*_):
        if started():
            signal.setitimer(signal.ITIMER_REAL, 0)
            raise Stop

    previous = signal.signal(signal.SIGALRM, handler)
    signal.setitimer(signal.ITIMER_REAL, 0.005, 0.005)
    try:
        with pytest.raises(Stop):
            call()
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
        signal.signal(signal.SIGALRM, previous)


@posix
@pytest.mark.parametrize("threads", [1, 3])
@pytest.mark.parametrize("engine", [va.Xoshiro256x8, va.Ran2, np.random.PCG64])
def test_a_signal_stops_a_fill_and_leaves_the_engine(engine, threads):
    assert threading.current_thread() is threading.main_thread()
    # Many seconds of work, in pages that are never touched if it is stopped.
    rng, out = va.Generator(engine(1), threads), np.zeros(10**9, np.int8)
    interrupted(lambda: rng.zipf(9.0, out=out), started=lambda: out[0])
    assert out[-1] == 0
    assert state_of(rng) == state_of(engine(1))


@posix
def test_a_signal_stops_other_long_work(rng):
    before, ran2 = state_of(rng), va.Ran2(1)
    interrupted(lambda: rng.shuffle(np.zeros(10**8, np.int8)))
    interrupted(lambda: va.ARS(lambda x: -x * x).sample(10**8, rng=rng, dtype="f4"))
    interrupted(lambda: va.RatioOfUniforms(lambda x: -x * x).sample(10**8, rng=rng, dtype="f4"))
    interrupted(lambda: ran2.advance(2**40))
    assert (state_of(rng), state_of(ran2)) == (before, state_of(va.Ran2(1)))


@pytest.mark.skipif(sys.platform != "linux", reason="reads the peak memory as Linux reports it")
def test_a_fill_needs_little_memory_beyond_its_output():
    run_python(
        "-c",
        """
import numpy as np, variates as va
def peak():
    return next(int(line.split()[1]) for line in open("/proc/self/status") if "VmHWM" in line)
out, rng = np.ones((5000, 5000), "f4"), va.default_rng(1, threads=2)
before = peak()
rng.gamma(np.ones((5000, 1)), np.ones(5000), out=out.T)
rng.normal(out, out=out, method="polar")
va.ARS(lambda x: -x * x).sample(rng=rng, out=out)
rng.choice([1.0, 2.0], out=out)
assert peak() - before < 16_000, peak() - before
""",
    )


@pytest.mark.parametrize(
    ("own", "openmp", "threads"), [("5", "7", 5), ("", "7", 7), ("", "6,2", 6)]
)
def test_the_environment_sets_the_threads(own, openmp, threads, monkeypatch):
    monkeypatch.setenv("VARIATES_NUM_THREADS", own)
    monkeypatch.setenv("OMP_NUM_THREADS", openmp)
    assert (va.default_rng().threads, va.default_rng(threads=3).threads) == (threads, 3)


def test_a_wrong_environment_is_refused(monkeypatch):
    assert (
        "VARIATES_CPU must be"
        in run_python("-c", "import variates", check=False, VARIATES_CPU="sse").stderr
    )
    monkeypatch.setenv("VARIATES_NUM_THREADS", "many")
    with pytest.raises(ValueError, match="VARIATES_NUM_THREADS"):
        va.default_rng()


def test_the_import_is_light():
    loaded = run_python(
        "-c", "import sys, variates; variates.default_rng().normal(); print(*sys.modules)"
    ).stdout.split()
    assert not {"scipy", "matplotlib", "dask"} & set(loaded)


@pytest.mark.parametrize(("extra", "package"), [("plot", "matplotlib"), ("dask", "dask")])
def test_a_missing_extra_says_how_to_install_it(extra, package):
    code = f"import sys; sys.modules['{package}'] = None; import variates.{extra}"
    assert f"pip install 'variates[{extra}]'" in run_python("-c", code, check=False).stderr
