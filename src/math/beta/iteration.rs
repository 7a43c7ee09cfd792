//! Loops over lanes that have several results, or that take different numbers of steps.

use crate::simd::{Buffer, LINE, Marked, marked, vectorised};

/// `N` columns of one length.
pub struct ColumnBuffer<const N: usize> {
    cells: Buffer<f64>,
    len: usize,
}

/// Each column starts on a cache line. The spare one keeps whole tiles out of the same cache sets.
#[inline(always)]
fn stride(len: usize) -> usize {
    const PER_LINE: usize = LINE / size_of::<f64>();
    len.next_multiple_of(PER_LINE) + PER_LINE
}

#[inline(always)]
fn row<const N: usize>(columns: &[&[f64]; N], i: usize) -> [f64; N] {
    let mut row = [0.0; N];
    for j in 0..N {
        row[j] = columns[j][i];
    }
    row
}

/// Lets the compiler drop the bounds checks.
#[inline(always)]
fn cut<const N: usize>(mut columns: [&[f64]; N], start: usize, len: usize) -> [&[f64]; N] {
    for j in 0..N {
        columns[j] = &columns[j][start..][..len];
    }
    columns
}

impl<const N: usize> ColumnBuffer<N> {
    fn new(len: usize) -> Self {
        let cells = Buffer::new(N * stride(len));
        Self { cells, len }
    }

    /// `rule`, which must be `#[inline(always)]`, for each row of `inputs`.
    #[inline(always)]
    pub fn map<const I: usize>(inputs: [&[f64]; I], rule: impl Fn([f64; I]) -> [f64; N]) -> Self {
        let mut new = Self::new(inputs[0].len());
        vectorised(
            &mut new.cells[..],
            #[inline(always)]
            move |cells| {
                let len = inputs[0].len();
                let (inputs, stride) = (cut(inputs, 0, len), stride(len));
                assert!(cells.len() == N * stride);
                for i in 0..len {
                    let results = rule(row(&inputs, i));
                    for j in 0..N {
                        // SAFETY: j < N and i < stride. A check would stop the loop vectorising.
                        unsafe { *cells.get_unchecked_mut(j * stride + i) = results[j] };
                    }
                }
            },
        );
        new
    }

    #[inline]
    pub fn each(&self) -> [&[f64]; N] {
        std::array::from_fn(|j| &self.cells[j * stride(self.len)..][..self.len])
    }

    fn gathered(&self, positions: &[usize]) -> Self {
        let mut new = Self::new(positions.len());
        let columns = new.cells.chunks_exact_mut(stride(positions.len()));
        for (column, source) in columns.zip(self.each()) {
            for (cell, &position) in column.iter_mut().zip(positions) {
                *cell = source[position];
            }
        }
        new
    }
}

/// The terms that one call of `advance` adds in [`converge`].
const TERMS: usize = 4;
/// Over twice what any series or fraction here needs.
const MOST_TERMS: usize = 128;
/// Lanes that go on together until the slowest is done.
const BLOCK: usize = 32;

/// Sums a series in each lane. `advance` takes the inputs, the state and the number of the next
/// term; it gives the new state and whether that has converged. The result is the state's first
/// element when it first did, so that the other lanes have no say in it.
#[inline(always)]
pub fn converge<const I: usize, const S: usize>(
    inputs: [&[f64]; I],
    out: &mut [f64],
    begin: impl Fn([f64; I]) -> [f64; S],
    advance: impl Fn([f64; I], [f64; S], f64) -> ([f64; S], bool),
) {
    vectorised(
        out,
        #[inline(always)]
        move |out| {
            let mut states = [[0.0; BLOCK]; S];
            for (index, out) in out.chunks_mut(BLOCK).enumerate() {
                let len = out.len().min(BLOCK);
                let inputs = cut(inputs, index * BLOCK, len);
                for i in 0..len {
                    let state = begin(row(&inputs, i));
                    for j in 0..S {
                        states[j][i] = state[j];
                    }
                    out[i] = f64::NAN;
                }
                for term in (1..MOST_TERMS).step_by(TERMS) {
                    let is_last = term + TERMS >= MOST_TERMS;
                    let mut unfinished = 0u64;
                    for i in 0..len {
                        let mut state = [0.0; S];
                        for j in 0..S {
                            state[j] = states[j][i];
                        }
                        let (state, converged) = advance(row(&inputs, i), state, term as f64);
                        for j in 0..S {
                            states[j][i] = state[j];
                        }
                        let ends = out[i].is_nan() & (converged | is_last);
                        out[i] = if ends { state[0] } else { out[i] };
                        unfinished |= u64::from(out[i].is_nan());
                    }
                    if unfinished == 0 {
                        break;
                    }
                }
            }
        },
    );
}

/// Searches under way: a guess, the two ends of its bracket, and a mark if it is not yet final.
pub type Brackets = ColumnBuffer<4>;

/// More than Newton's steps and then bisection need together.
const MOST_ROUNDS: usize = 100;

/// Improves the guesses until all are final, packing the unfinished ones after each round.
/// `improve` takes their problems, their searches and the number of the round.
pub fn refine<const N: usize>(
    mut problems: ColumnBuffer<N>,
    search: Brackets,
    out: &mut [f64],
    improve: impl Fn(&ColumnBuffer<N>, &Brackets, usize) -> Brackets,
) {
    let mut search = improve(&problems, &search, 0);
    out.copy_from_slice(search.each()[0]);
    let mut places: Option<Buffer<usize>> = None;
    for round in 1..MOST_ROUNDS {
        let unfinished = marked(search.each()[3]);
        if unfinished.is_empty() {
            return;
        }
        problems = problems.gathered(&unfinished);
        search = improve(&problems, &search.gathered(&unfinished), round);
        let packed_places = match places {
            Some(places) => Buffer::gathered(&places, &unfinished),
            None => unfinished,
        };
        for (&place, &guess) in packed_places.iter().zip(search.each()[0]) {
            out[place] = guess;
        }
        places = Some(packed_places);
    }
}

impl Brackets {
    #[inline(always)]
    pub fn row(guess: f64, [low, high]: [f64; 2], is_final: bool) -> [f64; 4] {
        [guess, low, high, 0.0.unless(!is_final)]
    }
}
