//! The ciphers that a thread has used last. With them a key is just its 16 bytes, and neither a
//! draw nor a new stream pays for a key schedule.

use std::cell::RefCell;

use crate::cache::Cache;
use crate::engine::aes::{Cipher, Key};

thread_local! {
    static OF_WORDS: RefCell<Cache<Key, Cipher>> = const { RefCell::new(Cache::EMPTY) };
    static OF_PAIRS: RefCell<Cache<Key, Cipher>> = const { RefCell::new(Cache::EMPTY) };
}

#[inline]
pub fn of_words<R>(key: Key, work: impl FnOnce(&Cipher) -> R) -> R {
    OF_WORDS.with_borrow_mut(|cache| work(cache.get_or_insert(key, || key.cipher())))
}

#[inline]
pub fn of_pairs<R>(key: Key, work: impl FnOnce(&Cipher) -> R) -> R {
    OF_PAIRS.with_borrow_mut(|cache| work(cache.get_or_insert(key, || key.pair_cipher())))
}
