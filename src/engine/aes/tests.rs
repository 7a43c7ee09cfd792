//! Known answers, which must hold on every backend. To run them on the software one:
//! `RUSTFLAGS='--cfg aes_backend="soft"' cargo test --target-dir target/soft aes`.

use super::{Cipher, Key, halves};

/// A block as the standard prints it, first byte first.
fn block(printed: u128) -> u128 {
    printed.swap_bytes()
}

#[test]
fn the_example_of_fips_197() {
    let cipher = Cipher::new(std::array::from_fn(|i| i as u8));
    let plain = block(0x00112233445566778899aabbccddeeff);
    let expected = block(0x69c4e0d86a7b0430d8cdb78070b4c55a);
    assert_eq!(cipher.encrypt(plain), expected);
    let mut words = [0; 301];
    for at in 0..150 {
        cipher.words(plain - at as u128 - 1, 1, &mut words);
        assert_eq!(words[2 * at + 1..][..2], halves(expected));
    }
}

#[test]
fn the_streams_of_a_known_key() {
    let key = Key(0xd33a96cbafafcb39114b3d8a76e45e88u128.to_be_bytes());
    let mut words = [0; 3];
    key.cipher().words(Key::counter(7), 0, &mut words);
    assert_eq!(
        words,
        [0xd4c0517c59a69bbe, 0x10f4d57dafc11478, 0xdcc5e4b0c3f9327c]
    );
    key.cipher().words(key.pair_counter(7, 9), 0, &mut words);
    assert_eq!(words[0], 0xec86c120db5c537a);
}
