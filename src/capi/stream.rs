//! One stream of a key, drawn a value at a time.
//!
//! A kernel makes many values in little more time than one. So when a law is asked for again and
//! again with the same parameters, its next values are made ahead. Each is a function of its own
//! words, so those that are never asked for are dropped, and leave no trace.

use super::ciphers;
use super::laws::Id;
use crate::call::array::MOST_PARAMS;
use crate::call::bind::SharedCall;
use crate::call::scalar::{InputSource, next_value, run_kernel};
use crate::engine::aes::{Key, halves, joined};
use crate::error::Result;
use crate::law::declaration::{Feed, Instance, Kernel, to_bits};
use crate::math::{two_to, unit};
use crate::simd::Buffer;

/// These two keep a stream under 1 KiB, up to which an allocator is quickest.
const MOST_WORDS: usize = 64;
const MOST_AHEAD: usize = 32;
/// The words of the eight blocks that AES-NI encrypts at once.
const FEW_WORDS: usize = 16;
/// Fewer values than this do not repay a tile.
const LEAST_AHEAD: usize = 8;

/// It owns nothing, so compiled code frees it as plain memory.
pub struct KeyedStream {
    words: Words,
    run: Run,
}

/// The stream's place, and some of its words from about there.
struct Words {
    key: Key,
    counter: [u64; 2],
    /// The words that have been drawn.
    position: u64,
    /// The positions of the first of `words`, and past the last.
    start: u64,
    end: u64,
    words: [u64; MOST_WORDS],
}

/// The latest draws, as far back as they had one law and the same arguments.
struct Run {
    law: Id,
    params: [u64; MOST_PARAMS],
    len: usize,
    words_each: u64,
    /// The values that were made ahead are `ahead[next..made]`.
    next: usize,
    made: usize,
    ahead: [u64; MOST_AHEAD],
}

impl Run {
    #[inline(always)]
    fn is_of(&self, law: Id, params: &[u64]) -> bool {
        let mut difference = self.law ^ law;
        for i in 0..params.len().min(MOST_PARAMS) {
            difference |= self.params[i] ^ params[i];
        }
        difference == 0
    }
}

impl Words {
    /// The next `len` words, at most [`MOST_WORDS`]. The stream stays where it is.
    #[inline(always)]
    fn peek(&mut self, len: usize) -> &[u64] {
        if self.position + len as u64 > self.end {
            self.refill(len);
        }
        &self.words[(self.position - self.start) as usize..][..len]
    }

    /// Many streams give only a value or two, so a young one encrypts little.
    #[inline(never)]
    fn refill(&mut self, least: usize) {
        let usual = match self.position {
            0 => 2,
            used if used < FEW_WORDS as u64 => FEW_WORDS,
            _ => MOST_WORDS,
        };
        // Whole blocks are quicker, if there is room for the word before.
        let before = (self.position % 2) as usize * usize::from(least < MOST_WORDS);
        let len = usual.max((before + least).next_multiple_of(2));
        self.start = self.position - before as u64;
        self.end = self.start + len as u64;
        let (counter, words) = (joined(self.counter), &mut self.words[..len]);
        ciphers::of_words(self.key, |cipher| cipher.words(counter, self.start, words));
    }

    /// Any number of inputs of any feed that is not paired.
    #[inline(never)]
    fn inputs(&mut self, feed: Feed, len: usize) -> Buffer<u64> {
        let mut inputs = Buffer::new(len);
        if len <= MOST_WORDS {
            inputs.copy_from_slice(self.peek(len));
        } else {
            let (counter, position) = (joined(self.counter), self.position);
            ciphers::of_words(self.key, |cipher| {
                cipher.words(counter, position, &mut inputs)
            });
        }
        if feed == Feed::Uniforms {
            crate::update!(inputs, |word| to_bits(unit(word)));
        }
        inputs
    }
}

/// The stream stays where it is.
impl InputSource for Words {
    #[inline(always)]
    fn with_inputs<R>(&mut self, feed: Feed, len: usize, work: impl FnOnce(&[u64]) -> R) -> R {
        let (one, many);
        work(match (feed, len) {
            (Feed::Uniforms, 1) => {
                one = [to_bits(unit(self.peek(1)[0]))];
                &one[..]
            }
            (Feed::Words, ..=MOST_WORDS) => self.peek(len),
            _ => {
                many = self.inputs(feed, len);
                &many[..]
            }
        })
    }

    #[inline(always)]
    fn least_uniform(&self) -> f64 {
        two_to(-54)
    }
}

impl KeyedStream {
    #[inline(always)]
    pub fn new(key: Key, counter: u128) -> Self {
        const { assert!(align_of::<Self>() <= align_of::<u64>() && !std::mem::needs_drop::<Self>()) };
        Self {
            words: Words {
                key,
                counter: halves(counter),
                position: 0,
                start: 0,
                end: 0,
                words: [0; _],
            },
            run: Run {
                law: 0,
                params: [0; _],
                len: 0,
                words_each: 0,
                next: 0,
                made: 0,
                ahead: [0; _],
            },
        }
    }

    /// The next value, if it was made ahead. This neither computes with floats nor panics.
    #[inline(always)]
    pub fn take_ready(&mut self, law: Id, params: &[u64]) -> Option<u64> {
        let Self { words, run } = self;
        if run.next >= run.made || !run.is_of(law, params) {
            return None;
        }
        let value = *run.ahead.get(run.next)?;
        run.next += 1;
        words.position = words.position.wrapping_add(run.words_each);
        Some(value)
    }

    /// Notes a call for which no value is ready.
    #[inline(always)]
    pub fn note_call(&mut self, law: Id, arguments: &[u64]) {
        let run = &mut self.run;
        if !run.is_of(law, arguments) {
            (run.law, run.len) = (law, 0);
            for (i, &bits) in arguments.iter().enumerate() {
                run.params[i] = bits;
            }
        }
        (run.next, run.made) = (0, 0);
    }

    /// Makes the value of the call that was noted last.
    #[inline(always)]
    pub fn draw(&mut self, call: &SharedCall<Instance>, value: &mut u64) -> Result<()> {
        let Self { words, run } = self;
        let words_each = call.kernel.layout().inputs as u64;
        if run.len < LEAST_AHEAD {
            *value = next_value(call, words)?;
            run.len += 1;
        } else {
            // No more than the run has had, so at most half of the work is ever in vain.
            let count = run.len.min(MOST_AHEAD);
            run_kernel(call, words, count, &mut run.ahead[..count])?;
            (run.next, run.made, run.words_each) = (1, count, words_each);
            run.len = 2 * count;
            *value = run.ahead[0];
        }
        words.position += words_each;
        Ok(())
    }
}
