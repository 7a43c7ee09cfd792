"""The definition of keys, on an AES-128 written from FIPS 197 that shares nothing with the core."""

import hashlib

import numpy as np


def times(a, b):
    """The product in GF(2**8)."""
    product = 0
    while b:
        product ^= a * (b & 1)
        a, b = (a << 1) ^ (0x11B * (a >> 7)), b >> 1
    return product


def _substitution():
    powers = [1]
    while len(powers) < 255:
        powers.append(times(powers[-1], 3))
    inverse = {0: 0} | {power: powers[-i] for i, power in enumerate(powers)}
    box = []
    for byte in range(256):
        value, twice = 0x63, inverse[byte] * 0x101
        for turn in range(5):
            value ^= (twice >> (8 - turn)) & 0xFF
        box.append(value)
    return np.array(box, np.uint8)


BOX = _substitution()
DOUBLE = np.array([times(byte, 2) for byte in range(256)], np.uint8)
SHIFT_ROWS = [(i + 4 * (i % 4)) % 16 for i in range(16)]


def round_keys(key):
    words, constant = list(np.frombuffer(key, np.uint8).reshape(4, 4)), 1
    for i in range(4, 44):
        word = words[-1]
        if i % 4 == 0:
            word = BOX[np.roll(word, -1)] ^ np.array([constant, 0, 0, 0], np.uint8)
            constant = times(constant, 2)
        words.append(words[-4] ^ word)
    return np.reshape(words, (11, 16))


def encrypt(key, data):
    first, *middle, last = round_keys(key)
    state = np.frombuffer(data, np.uint8).reshape(-1, 16) ^ first
    for round_key in middle:
        columns = BOX[state[:, SHIFT_ROWS]].reshape(-1, 4, 4)
        a, b, c, d = (np.roll(columns, -turn, axis=2) for turn in range(4))
        state = (DOUBLE[a ^ b] ^ b ^ c ^ d).reshape(-1, 16) ^ round_key
    return (BOX[state[:, SHIFT_ROWS]] ^ last).tobytes()


def words(key, counter, count):
    plain = [((counter + j) % 2**128).to_bytes(16, "little") for j in range((count + 1) // 2)]
    return np.frombuffer(encrypt(key, b"".join(plain)), "<u8")[:count].astype(np.uint64)


def key_of(seed, *labels):
    key = np.random.SeedSequence(seed).generate_state(4, np.uint32).astype("<u4").tobytes()
    for label in labels:
        tag = b"s" if isinstance(label, str) else b"i"
        key = hashlib.sha256(key + tag + str(label).encode()).digest()[:16]
    return key


def counter_of(key, first, second=None):
    if second is None:
        return first % 2**64 * 2**64
    number = first % 2**64 * 2**64 + second % 2**64
    pair_key = hashlib.sha256(key + b"p").digest()[:16]
    return int.from_bytes(encrypt(pair_key, number.to_bytes(16, "little")), "little")
