"""The fast paths at exit, under signals, and over very many calls."""

import contextlib
import gc
import os
import signal
import sys
import weakref

import numpy as np
import pytest
from beside_numpy import OURS, Generator, Pair, described, full_state, label
from checks import run_python
from variates import numpy_random as npr

AT_EXIT = """
import sys, threading, time, types
import numpy as np
from variates import numpy_random as npr

class Slow:
    def __float__(self):
        time.sleep(0.001)
        return 1.0

    def __array__(self, dtype=None, copy=None):
        return np.array(float(self))

shared = npr.default_rng(1)
CALLS = [
    lambda rng: rng.random(),
    lambda rng: rng.standard_normal(600_000),
    lambda rng: rng.permutation(5000),
    lambda rng: rng.choice(np.arange(9), 2000),
    lambda rng: rng.normal(Slow()),
    lambda rng: rng.normal([Slow()]),
    lambda rng: shared.gamma(2.0, size=5000),
    lambda rng: shared.poisson(3.0),
    lambda rng: npr.randn(5000),
]

def work(call, has_begun):
    rng = npr.default_rng(1)
    while True:
        call(rng)
        has_begun.set()
        time.sleep(0)

class Last:
    def __init__(self):
        self.pairs = [(own.default_rng(2), own.RandomState(2)) for own in (npr, np.random)]
        for pair in self.pairs:
            pair[0].normal()

    def __del__(self, sleep=time.sleep):
        # Every thread gets the time to ask for the GIL, and so to be ended.
        sleep(0.3)
        # The first has been checked against NumPy by now, and the others have not.
        ours, theirs = (
            (new.normal(size=300_000).tobytes(), new.beta(2, 3), old.binomial(99, 0.5))
            for new, old in self.pairs
        )
        print(ours == theirs)

sys.modules["last"] = types.ModuleType("last")
sys.modules["last"].last = Last()
events = [threading.Event() for _ in CALLS]
for call, event in zip(CALLS, events):
    threading.Thread(target=work, args=(call, event), daemon=True).start()
assert all(event.wait(300) for event in events)
"""


def test_a_finaliser_draws_and_python_exits_while_daemon_threads_draw():
    done = run_python("-c", AT_EXIT, VARIATES_NUM_THREADS="2")
    assert (done.stdout, done.stderr) == ("True\n", "")


class Stop(BaseException):
    pass


@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs interval timers")
@pytest.mark.parametrize("owner", OURS, ids=label)
@pytest.mark.parametrize("stops", [False, True])
def test_a_signal_comes_between_whole_calls(owner, stops):
    # As in NumPy, a handler may draw, and Ctrl-C leaves the state after some call.
    pair, begun, handled, size = Pair(owner, np.random.PCG64), [], [], 2001
    pair.fast("random", size)

    def handler(*_):
        pair.ours.random(size)
        handled.append(None)
        if stops:
            raise Stop

    def draw_until_handled(count):
        signal.setitimer(signal.ITIMER_REAL, 0.0005)
        while len(handled) == count:
            begun.append(None)
            pair.ours.random(size)

    previous = signal.signal(signal.SIGALRM, handler)
    # A finaliser would swallow the handler's error.
    gc.disable()
    try:
        for _ in range(20):
            with contextlib.suppress(Stop):
                draw_until_handled(len(handled))
    finally:
        gc.enable()
        signal.setitimer(signal.ITIMER_REAL, 0)
        signal.signal(signal.SIGALRM, previous)
    reached = described(full_state(pair.ours))
    for _ in range(len(begun) + len(handled)):
        pair.theirs.random(size)
        if described(full_state(pair.theirs)) == reached:
            break
    pair.fast("random", size)


def test_a_million_calls_keep_no_memory_and_no_references():
    new, old = npr.default_rng(1), npr.RandomState(1)
    p, items, out, size = np.full(4, 0.25), [object() for _ in range(4)], np.empty(4), (2, 2)
    quick = [new.random, old.normal, old.rand, lambda: new.integers(1000), lambda: old.poisson(3)]
    others = [
        lambda: new.normal(p, p),
        lambda: new.random(out=out),
        lambda: new.standard_normal(size, np.float32),
        lambda: old.randint([1, 2], 9, size),
        lambda: new.choice(items, size, p=p),
        lambda: old.choice(p, 2, False),
        lambda: old.shuffle(items),
        lambda: new.permutation(p),
        lambda: new.permuted(out, out=out),
        lambda: new.multinomial(9, p),
        lambda: old.dirichlet(p, size),
        # This is left to NumPy.
        lambda: new.standard_gamma(2.0, size, np.float32),
    ]
    watched = [new, old, new.bit_generator, new.bit_generator.lock, p, items, items[0], out, size]
    watched += [p.dtype, np.dtype(int), np.dtype("f4")]

    def held(rounds):
        for calls, count in [(quick, 100 * rounds), (others, rounds)]:
            for call in calls:
                for _ in range(count):
                    call()
        gc.collect()
        return sys.getallocatedblocks(), np.array([sys.getrefcount(own) for own in watched])

    held(5)
    before, after = held(5), held(2000)
    assert after[0] - before[0] < 500
    assert abs(after[1] - before[1]).max() < 10


def test_a_generator_in_a_cycle_is_collected():
    class Own(npr.Generator):
        pass

    rng = Own(np.random.PCG64(1))
    rng.draw, seen = rng.normal, weakref.ref(rng)
    assert rng.draw() == Generator(np.random.PCG64(1)).normal()
    del rng
    gc.collect()
    assert seen() is None
