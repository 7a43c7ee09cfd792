//! Rejection and choice of method, a tile at a time. The values that need more work are packed
//! into a smaller tile, so that the work is a vector loop too.

use crate::law::declaration::RetryStream;
use crate::simd::{Arg, Buffer, Cases, Derived, Marked, marked, scatter};

/// No method here rejects as often as two times in three, so valid parameters never need this many
/// rounds. It ends the loop if another thread has changed a parameter array since it was checked.
const MOST_ROUNDS: usize = 1000;

/// Runs `stage` on the values at `positions`, with these `words`, and puts the results in place.
#[inline]
fn run_packed<T: Marked, const W: usize, const N: usize>(
    positions: &[usize],
    words: [Buffer<u64>; W],
    args: [Arg; N],
    out: &mut [T],
    stage: impl Fn([&[u64]; W], [Arg; N], &mut [T]),
) -> Buffer<T> {
    let args = args.map(|arg| arg.gathered(positions));
    let mut results = Buffer::new(positions.len());
    stage(
        words.each_ref().map(|plane| &plane[..]),
        args.each_ref().map(Derived::arg),
        &mut results,
    );
    scatter(&results, positions, out);
    results
}

fn retry<T: Marked, const W: usize, const N: usize>(
    mut positions: Buffer<usize>,
    words: [&[u64]; W],
    args: [Arg; N],
    out: &mut [T],
    attempt: impl Fn([&[u64]; W], [Arg; N], &mut [T]),
) {
    // With one word, the stream would be the very one that a ziggurat inside the attempt has used.
    const { assert!(W > 1) };
    if out.len() == 1 {
        // Nothing need be packed.
        let mut stream = RetryStream::new(words.map(|plane| plane[0]));
        for _ in 0..MOST_ROUNDS {
            let fresh = [(); W].map(|()| [stream.word()]);
            attempt(fresh.each_ref().map(|word| &word[..]), args, out);
            if marked(out).is_empty() {
                break;
            }
        }
        return;
    }
    let mut streams = Buffer::filled(positions.len(), RetryStream::salt(W));
    for plane in words {
        let word = Buffer::gathered(plane, &positions);
        crate::update!(streams, |stream, word| stream.mixed_with(word));
    }
    for _ in 0..MOST_ROUNDS {
        let fresh = std::array::from_fn(|plane| mapped!(|streams| streams.ahead(plane + 1).peek()));
        let again = marked(&run_packed(&positions, fresh, args, out, &attempt));
        if again.is_empty() {
            return;
        }
        positions = Buffer::gathered(&positions, &again);
        streams = Buffer::gathered(&streams, &again);
        streams
            .iter_mut()
            .for_each(|stream| *stream = stream.ahead(W));
    }
}

/// Fills `out` by an `attempt` that marks what it rejects: first on the values' own words, then on
/// words from their private streams.
#[inline]
pub fn reject<T: Marked, const W: usize, const N: usize>(
    words: [&[u64]; W],
    args: [Arg; N],
    out: &mut [T],
    attempt: impl Fn([&[u64]; W], [Arg; N], &mut [T]),
) {
    attempt(words, args, out);
    let rejected = marked(out);
    if !rejected.is_empty() {
        retry(rejected, words, args, out, attempt);
    }
}

/// The same, for just those values that a squeeze has marked as too close to call.
#[inline]
pub fn resolve_marked<T: Marked, const W: usize, const N: usize>(
    words: [&[u64]; W],
    args: [Arg; N],
    out: &mut [T],
    attempt: impl Fn([&[u64]; W], [Arg; N], &mut [T]),
) {
    let undecided = marked(out);
    if undecided.is_empty() {
        return;
    }
    if out.len() == 1 {
        return reject(words, args, out, attempt);
    }
    let own = words.map(|plane| Buffer::gathered(plane, &undecided));
    let rejected = marked(&run_packed(&undecided, own, args, out, &attempt));
    if !rejected.is_empty() {
        retry(
            Buffer::gathered(&undecided, &rejected),
            words,
            args,
            out,
            attempt,
        );
    }
}

type Branch<T, const W: usize, const N: usize> = fn([&[u64]; W], [Arg; N], &mut [T]);

/// Fills `out` by one method where a condition holds, and by another where it does not.
#[inline]
pub fn branch<T: Marked, const W: usize, const N: usize>(
    cases: Cases,
    words: [&[u64]; W],
    args: [Arg; N],
    out: &mut [T],
    methods: [Branch<T, W, N>; 2],
) {
    match cases {
        Cases::Everywhere => methods[0](words, args, out),
        Cases::Nowhere => methods[1](words, args, out),
        Cases::Mixed { holds, fails } => {
            for (positions, method) in [holds, fails].iter().zip(methods) {
                let own = words.map(|plane| Buffer::gathered(plane, positions));
                run_packed(positions, own, args, out, method);
            }
        }
    }
}
