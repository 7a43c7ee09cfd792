"""Ids beyond 64 bits, ranges of ids, and too many ids."""

import pickle
import warnings

import numpy as np
import pandas as pd
import pytest
import variates as va
from checks import assert_same

KEY = va.Key(42)
CALLS = [
    lambda i: KEY.stream(i),
    lambda i: KEY.stream(1, i),
    lambda i: KEY.stream(np.array(i, object)),
    lambda i: KEY.streams(i),
    lambda i: KEY.streams([[5], [i]]),
    lambda i: KEY.streams([1, 2], second=np.array([5, i], object)),
    lambda i: KEY.streams(pd.Series([5, i], dtype=object)),
    lambda i: KEY.streams(range(i, i + 1)),
    lambda i: va.Streams(KEY, np.broadcast_to(np.array(i, object), 3)),
]


@pytest.mark.parametrize("call", CALLS)
def test_an_id_beyond_64_bits_keeps_its_stream_and_warns(call):
    for wide in (2**64, -(2**63) - 1, 10**5000 + 7):
        with pytest.warns(RuntimeWarning, match="does not fit 64 bits.*second") as caught:
            values = call(wide).random()
        assert [(own.filename, own.lineno) for own in caught] == [
            (__file__, call.__code__.co_firstlineno)
        ]
        assert_same(values, call(wide % 2**64).random())
    with warnings.catch_warnings(action="error"):
        call(2**64 - 1), call(-(2**63))


@pytest.mark.parametrize("step", [1, -1, 7, -(2**31), 2**63, 2**64, 2**70 + 1])
def test_a_range_is_the_list_of_its_ids(step):
    for start in (0, 5, -2, 2**32 - 2, 2**63 - 2, -(2**63), 2**64 - 2, 2**64 + 1):
        for count in (0, 1, 4):
            ids = range(start, start + count * step, step)
            with warnings.catch_warnings(record=True, action="always") as caught:
                streams = KEY.streams(ids)
            assert len(caught) == any(not -(2**63) <= own < 2**64 for own in ids)
            plain = KEY.streams(np.array([own % 2**64 for own in ids], np.uint64))
            assert pickle.dumps(streams) == pickle.dumps(plain)


@pytest.mark.parametrize(
    "ids",
    [
        (range(10**12),),
        (range(10**5000),),
        (range(0, -(2**64), -1),),
        (1, range(10**12)),
        (pd.RangeIndex(10**12),),
        (np.broadcast_to(1, 10**12),),
        (np.broadcast_to(np.array(1, object), (10**6, 10**6)),),
        (np.arange(10**6)[:, None], np.arange(10**6)),
    ],
    ids=lambda _: "",
)
def test_too_many_ids_are_refused_with_their_count(ids):
    with pytest.raises(MemoryError, match=r"would make (about )?1.* streams.*a part at a time"):
        KEY.streams(*ids)


def test_a_lack_of_memory_is_explained():
    class Huge:
        def __array__(self, dtype=None, copy=None):
            raise MemoryError

    with pytest.raises(MemoryError, match="second holds too many ids"):
        KEY.streams(1, Huge())


def test_broadcast_ids_are_those_written_out():
    ids = np.broadcast_to(np.array([3, -1])[:, None], (4, 2, 3))
    assert_same(KEY.streams(ids).random(), KEY.streams(ids.tolist()).random())
