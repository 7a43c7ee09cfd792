//! The ciphers that a thread has used last. With them a key is just its 16 bytes, and neither a
//! draw nor a new stream pays for a key schedule.

use std::cell::RefCell;

use crate::engine::aes::{Cipher, Key};

const KEPT: usize = 16;

struct Recent {
    keys: Vec<Key>,
    ciphers: Vec<Cipher>,
    /// The place to be given up next.
    oldest: usize,
}

thread_local! {
    static OF_WORDS: RefCell<Recent> = const { RefCell::new(Recent::EMPTY) };
    static OF_PAIRS: RefCell<Recent> = const { RefCell::new(Recent::EMPTY) };
}

impl Recent {
    const EMPTY: Self = Self {
        keys: Vec::new(),
        ciphers: Vec::new(),
        oldest: 0,
    };

    #[inline]
    fn get(&mut self, key: Key, make: fn(Key) -> Cipher) -> &Cipher {
        let known = self.keys.iter().position(|&own| own == key);
        let at = known.unwrap_or_else(|| self.add(key, make));
        &self.ciphers[at]
    }

    #[cold]
    fn add(&mut self, key: Key, make: fn(Key) -> Cipher) -> usize {
        let at = self.oldest;
        if at == self.keys.len() {
            self.ciphers.push(make(key));
            self.keys.push(key);
        } else {
            (self.ciphers[at], self.keys[at]) = (make(key), key);
        }
        self.oldest = (at + 1) % KEPT;
        at
    }
}

#[inline]
pub fn of_words<R>(key: Key, work: impl FnOnce(&Cipher) -> R) -> R {
    OF_WORDS.with_borrow_mut(|recent| work(recent.get(key, Key::cipher)))
}

#[inline]
pub fn of_pairs<R>(key: Key, work: impl FnOnce(&Cipher) -> R) -> R {
    OF_PAIRS.with_borrow_mut(|recent| work(recent.get(key, Key::pair_cipher)))
}
