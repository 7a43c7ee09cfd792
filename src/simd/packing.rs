//! How a function with several formulas, or a long one, is made to vectorise: each formula runs on
//! just those places of a tile that need it, packed together.

use super::{Buffer, MARK, gather, marked, scatter};

/// The doubles in the widest vector.
const LANES: usize = 8;

/// Writes a value for each row of some columns, which depends on that row alone.
pub type Formula<const N: usize> = fn([&[f64]; N], &mut [f64]);

/// The positions at which a condition on some columns holds.
macro_rules! positions {
    (|$($column:ident),+| $condition:expr) => {
        $crate::simd::marked::<u64>(&mapped!(|$($column),+| if $condition {
            $crate::simd::MARK
        } else {
            0
        }))
    };
}
pub(crate) use positions;

/// Sets `out` by `formula` at `positions`, which are distinct.
pub fn apply<const N: usize>(
    positions: &[usize],
    columns: [&[f64]; N],
    out: &mut [f64],
    formula: Formula<N>,
) {
    if positions.is_empty() {
        return;
    }
    if positions.len() == out.len() {
        return formula(columns, out);
    }
    // A loop finishes a part of a vector one value at a time, which is slower than a whole one.
    let len = match positions.len() {
        1 => 1,
        len => len.next_multiple_of(LANES),
    };
    let packed = columns.map(|column| padded(column, positions, len));
    let mut values = Buffer::new(len);
    formula(packed.each_ref().map(|column| &column[..]), &mut values);
    scatter(&values, positions, out);
}

/// The items at `positions`, and then copies of the first up to `len`.
fn padded(column: &[f64], positions: &[usize], len: usize) -> Buffer<f64> {
    let mut packed = Buffer::new(len);
    gather(column, positions, &mut packed);
    packed[positions.len()..].fill(column[positions[0]]);
    packed
}

/// Sets each element of `out` by the formula whose index is in `choices`.
pub fn choose<const N: usize>(
    choices: &[u64],
    columns: [&[f64]; N],
    out: &mut [f64],
    formulas: &[Formula<N>],
) {
    if let [only] = *choices {
        return formulas[only as usize](columns, out);
    }
    for (index, &formula) in (0..).zip(formulas) {
        let flags = mapped!(|choices| if choices == index { MARK } else { 0 });
        apply(&marked(&flags), columns, out, formula);
    }
}
