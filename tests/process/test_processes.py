"""Threads, forks, memory and the environment."""

import os
import platform
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
import threadpoolctl
import variates as va
from checks import OldNumpyEngine, assert_same, run_python

posix = pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork and interval timers")


@pytest.mark.parametrize("engine", [va.Xoshiro256x8, np.random.PCG64, OldNumpyEngine])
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


@pytest.mark.skipif(sys.platform != "linux", reason="reads the peak memory as Linux reports it")
def test_no_law_needs_much_memory_or_expands_its_parameters():
    run_python(str(Path(__file__).parents[1] / "support/memory.py"))


@pytest.mark.skipif(sys.platform != "linux", reason="reads the peak memory as Linux reports it")
def test_a_large_value_is_drawn_if_it_fits_and_else_raises_memory_error():
    # So that glibc keeps no freed memory, which would hide what a call takes.
    script = str(Path(__file__).parents[1] / "support/memory_limit.py")
    run_python(script, MALLOC_MMAP_THRESHOLD_="65536")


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


def test_the_lock_is_re_entrant_and_keeps_others_out(rng):
    lock = rng.bit_generator.lock
    with ThreadPoolExecutor(1) as other:
        with lock, lock:
            np.random.Generator(rng.bit_generator).random()
            assert lock.locked()
            assert not other.submit(lock.acquire, False).result()
            assert not other.submit(lock.acquire, timeout=0.01).result()
            with pytest.raises(RuntimeError, match="un-acquired"):
                other.submit(lock.release).result()
            waiting = other.submit(rng.random)
            assert not waiting.done()
        assert 0 <= waiting.result() < 1
    assert not lock.locked()


def test_a_thread_that_draws_without_pause_starves_no_other(rng):
    stop = threading.Event()

    def hog():
        while not stop.is_set():
            rng.random(10**5)

    with ThreadPoolExecutor(1) as pool:
        pool.submit(hog)
        turns = [
            rng.bit_generator.lock.acquire(timeout=60) and not rng.bit_generator.lock.release()
            for _ in range(20)
        ]
        stop.set()
    assert all(turns)


def test_a_callback_may_use_numpy_on_an_engine_with_a_plain_lock():
    engine = OldNumpyEngine(1)

    def logpdf(x):
        assert not engine.lock.locked()
        return -x * x + 0 * np.random.Generator(engine).random()

    for build in (va.ARS, va.RatioOfUniforms):
        assert build(logpdf).sample(999, rng=engine).std() > 0.6


@posix
@pytest.mark.parametrize("engine", ["np.random.PCG64", "OldNumpyEngine"])
@pytest.mark.long(keep_one_in=2)
def test_a_child_is_not_left_with_a_numpy_engine_locked(engine):
    run_python(
        "-c",
        f"""
import os, signal, threading, numpy as np, variates as va
from checks import OldNumpyEngine
rng = va.Generator({engine}(1))
holder = threading.Thread(target=rng.bit_generator.lock.acquire)
holder.start()
holder.join()
if not (child := os.fork()):
    signal.alarm(60)
    os._exit(0 if rng.random() == va.Generator(np.random.PCG64(1)).random() else 1)
assert os.waitpid(child, 0)[1] == 0
""",
    )


@posix
def test_a_child_is_not_left_waiting_for_a_table():
    run_python(
        "-c",
        """
import os, signal, threading, variates as va
def use(rng):
    rng.normal(size=10**6), rng.exponential(size=10**5), rng.bit_generator.advance(2**40)
def attempt(kind):
    mine, other, go = va.Generator(kind(1), 2), va.Generator(kind(2), 2), threading.Event()
    threading.Thread(target=lambda: (go.set(), use(other))).start()
    go.wait()
    if not (child := os.fork()):
        signal.alarm(60)
        use(mine), use(other)
        os._exit(0)
    return os.waitpid(child, 0)[1] != 0
for kind in [va.Xoshiro256x8, va.KISS, va.MRG32k3a, va.MT19937] * 8:
    # In a process whose tables are not built yet.
    if not (pid := os.fork()):
        os._exit(attempt(kind))
    assert os.waitpid(pid, 0)[1] == 0, kind
""",
    )


@pytest.mark.skipif(platform.machine() != "x86_64", reason="others allow no stack so small")
def test_everything_runs_on_a_small_stack():
    # Before 2.3, NumPy's own repr of an array overflows 32 KiB.
    kib = 32 if np.lib.NumpyVersion(np.__version__) >= "2.3.0" else 48
    # From 3.14, CPython raises RecursionError on entering the last 32 KiB of a stack.
    margin = 32 if sys.version_info >= (3, 14) else 0
    run_python(
        "-c",
        """
import sys, threading, numpy as np, variates as va
from checks import ALL_ENGINES
from table import OTHERS, SCALARS, log_normal
done = []
def work():
    for make in ALL_ENGINES.values():
        rng = va.Generator(make(1), 2)
        rng.normal(size=10**6), rng.bit_generator.advance(10**7), rng.permutation(9999)
    for case in SCALARS + OTHERS:
        case.draw(rng := va.default_rng(1, threads=2), 10**5 // case.cost), case.draw(rng)
    for wrong in ({"loc": np.ones(100, "g") / 3}, {"size": np.ones(2) / 3}):
        try:
            rng.normal(**wrong)
        except TypeError:
            pass
    done.append(va.ARS(log_normal).sample(10**5))
threading.stack_size(int(sys.argv[1]) * 1024)
(thread := threading.Thread(target=work)).start()
thread.join()
assert done
""",
        str(kib + margin),
    )


@pytest.fixture
def unasked(monkeypatch):
    for name in ("VARIATES_NUM_THREADS", "OMP_NUM_THREADS"):
        monkeypatch.delenv(name, raising=False)


@pytest.mark.skipif(not hasattr(os, "sched_setaffinity"), reason="needs an affinity")
def test_the_threads_follow_the_affinity(unasked):
    cores, rng = os.sched_getaffinity(0), va.default_rng()
    most = rng.threads
    try:
        os.sched_setaffinity(0, {min(cores)})
        narrow = va.default_rng()
        assert (rng.threads, narrow.threads) == (1, 1)
    finally:
        os.sched_setaffinity(0, cores)
    assert (rng.threads, narrow.threads) == (most, most)


def test_threadpoolctl_limits_the_default(monkeypatch):
    monkeypatch.setenv("VARIATES_NUM_THREADS", "5")
    rng = va.default_rng()
    with threadpoolctl.threadpool_limits(3):
        with threadpoolctl.threadpool_limits(1, user_api="variates"):
            assert [own.threads for own in (rng, va.default_rng(), va.default_rng(threads=4))] == [
                1,
                1,
                4,
            ]
        assert rng.threads == 3
    monkeypatch.setenv("VARIATES_NUM_THREADS", "9")
    assert (rng.threads, va.default_rng().threads) == (5, 9)
