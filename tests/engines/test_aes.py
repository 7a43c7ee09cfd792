"""AES128 against the standard, and against an AES written apart from it."""

import copy
import pickle

import numpy as np
import plain_aes
import pytest
import variates as va
from checks import assert_same, state_of
from variates._cli import main

# The key, the plaintext and the ciphertext of appendices B and C.1.
FIPS_197 = [
    (
        "2b7e151628aed2a6abf7158809cf4f3c",
        "3243f6a8885a308d313198a2e0370734",
        "3925841d02dc09fbdc118597196a0b32",
    ),
    (
        "000102030405060708090a0b0c0d0e0f",
        "00112233445566778899aabbccddeeff",
        "69c4e0d86a7b0430d8cdb78070b4c55a",
    ),
]


@pytest.mark.parametrize("example", FIPS_197, ids=["B", "C.1"])
def test_fips_197(example):
    key, plain, secret = map(bytes.fromhex, example)
    assert plain_aes.encrypt(key, plain) == secret
    assert va.Generator(va.AES128.classic(key, int.from_bytes(plain, "little"))).bytes(16) == secret


@pytest.mark.parametrize("counter", [0, 2**32 - 40, 2**64 - 40, 2**127 - 3, 2**128 - 40])
@pytest.mark.parametrize("start", [0, 1])
def test_outputs_are_the_encrypted_counters_through_every_carry(counter, start, rng):
    key = rng.bytes(16)
    expected, engine = plain_aes.words(key, counter, 2500), va.AES128.classic(key, counter)
    parts = [engine.random_raw(count) for count in (start, 301, 0, 1, 2, 2196 - start)]
    assert_same(np.concatenate(parts), expected)
    uniforms = va.Generator(va.AES128.classic(key, counter).advance(start)).random(2500 - start)
    assert_same(uniforms, (expected[start:] >> np.uint64(11)) * 2.0**-53)


def test_a_seed_gives_the_key_of_that_seed_and_a_counter_of_zero():
    assert_same(va.AES128(42).random_raw(5), plain_aes.words(plain_aes.key_of(42), 0, 5))


def test_jumped_adds_to_the_counter_and_the_period_comes_back():
    engine = va.AES128(1).advance(3)
    expected = plain_aes.words(plain_aes.key_of(1), 5 * 2**64, 8)[3:]
    assert_same(engine.jumped(5).random_raw(5), expected)
    assert state_of(va.AES128(1).advance(2**129 + 3)) == state_of(engine)


@pytest.mark.parametrize(
    ("arguments", "error", "message"),
    [
        ((bytes(15),), ValueError, "16 bytes"),
        ((7,), TypeError, "key must be bytes"),
        ((bytes(16), -1), ValueError, "counter"),
        ((bytes(16), 2**128), ValueError, "counter"),
    ],
)
def test_classic_refuses(arguments, error, message):
    with pytest.raises(error, match=message):
        va.AES128.classic(*arguments)


def test_a_state_with_a_wrong_position_is_refused():
    engine = va.AES128(1)
    state = engine.state
    state["state"]["pos"] = 2
    with pytest.raises(ValueError, match="pos"):
        engine.state = state
    assert state_of(engine) == state_of(va.AES128(1))


def test_the_stream_of_each_id_has_children_of_its_own():
    def child(id):
        return va.Key(1).stream(id).spawn(1)[0].random()

    assert child(1) == child(1) != child(2)
    assert pickle.loads(pickle.dumps(va.Key(1).stream(1))).spawn(1)[0].random() == child(1)


def test_it_can_be_a_part_of_another_engine():
    engine = va.classic.Shuffled(va.AES128(1))
    assert_same(copy.copy(engine).random_raw(9), engine.random_raw(9))


def test_the_command_line_knows_it(tmp_path):
    path = tmp_path / "x.npy"
    options = ["--engine", "AES128", "--seed", "1", "--size", "9", "--output", str(path)]
    assert not main(["sample", "normal", *options])
    assert_same(np.load(path), va.Generator(va.AES128(1)).normal(size=9))
