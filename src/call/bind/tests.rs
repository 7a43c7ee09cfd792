//! The binder's verdicts, which must not depend on the form in which arguments come.

use proptest::prelude::*;

use super::integers::{HUGE, Limits};
use super::*;
use crate::call::array::Dtype;
use crate::call::tests::array;
use crate::law::LAWS;
use crate::law::declaration::{Blocks, Number};
use crate::state::tests::TestHost;

fn law(name: &str) -> LawMethod {
    let law = LAWS.iter().find(|law| law.name == name).unwrap();
    LawMethod::new(law, &law.default)
}

fn bound(law: &LawMethod, operands: &[Operand], size: Option<&[usize]>) -> Result<Shape> {
    let mut operands = operands.iter().cloned().collect();
    let call = Call::new(Subject::Law(law), &mut operands, size, None)?;
    let shape = call.shape();
    call.check(TestHost).map(|_| shape)
}

fn reals<'a>(values: &'a mut [f64], shape: &[usize], strides: &[isize]) -> Operand<'a> {
    Operand::Array(array(values, Dtype::F64, shape, strides).clone())
}

fn real(value: f64) -> Operand<'static> {
    Operand::Constant(to_bits(value))
}

fn message<T>(outcome: Result<T>) -> Option<String> {
    outcome.err().map(|error| error.to_string())
}

#[test]
fn shared_and_broadcast_parameters_get_the_same_verdict() {
    let choices = [-1.0, 0.0, 0.5, 3.0, 1e300, f64::INFINITY, f64::NAN];
    let mut refused = 0;
    for law in LAWS.iter().map(|law| LawMethod::new(law, &law.default)) {
        let (Some(kernel), given) = (&law.of_scalars, law.law.given()) else {
            continue;
        };
        for case in 0..choices.len().pow(given.len().min(3) as u32) {
            let bits = |(i, param): (usize, &crate::law::declaration::Param)| {
                let x = choices[case / choices.len().pow(i as u32 % 3) % choices.len()];
                match param.domain.number {
                    Number::Real => to_bits(x),
                    _ => to_bits(x as i64),
                }
            };
            let numbers: Vec<u64> = given.iter().enumerate().map(bits).collect();
            let operands: Vec<_> = numbers.iter().copied().map(Operand::Constant).collect();
            let verdict = message(SharedParams::of_numbers(&numbers).bind(kernel));
            assert_eq!(verdict, message(bound(&law, &operands, None)));
            refused += usize::from(verdict.is_some());
        }
    }
    assert!(refused > 1000);
}

#[test]
fn a_shared_row_is_refused_as_an_array_is() {
    let (dirichlet, mut alpha) = (law("dirichlet"), [1.0, -2.0]);
    let (row, mut params) = (alpha.map(to_bits), SharedParams::default());
    params.push(Values::Blocks(Blocks::of_row(&row)));
    let instance = dirichlet.instance_for(&params).unwrap();
    let verdict = message(params.bind(&*instance)).unwrap();
    assert!(verdict.starts_with("alpha[1] must be"), "{verdict}");
    let as_array = bound(&dirichlet, &[reals(&mut alpha, &[2], &[1])], None);
    assert_eq!(message(as_array), Some(verdict));
}

#[test]
fn shapes_broadcast_as_in_a_gufunc() {
    let (mut column, mut row, mut stack) = ([1.0; 3], [1.0; 4], [1.0; 6]);
    let both = [
        reals(&mut column, &[3, 1], &[1, 1]),
        reals(&mut row, &[4], &[1]),
    ];
    assert_eq!(*bound(&law("normal"), &both, None).unwrap(), [3, 4]);
    assert!(bound(&law("normal"), &both, Some(&[4])).is_err());
    let alpha = [reals(&mut stack, &[2, 3], &[3, 1])];
    assert_eq!(
        *bound(&law("dirichlet"), &alpha, Some(&[5, 2])).unwrap(),
        [5, 2, 3]
    );
    let dim = [Operand::Constant(7)];
    assert_eq!(*bound(&law("sphere"), &dim, Some(&[2])).unwrap(), [2, 7]);
}

#[test]
fn an_offender_is_named_with_its_index() {
    let mut values = vec![1.0; 3000];
    values[2500] = -2.0;
    let mut verdict = |name: &str| {
        let given = [real(0.0), reals(&mut values, &[1000, 3], &[3, 1])];
        message(bound(&law(name), &given, None)).unwrap()
    };
    assert_eq!(
        verdict("normal"),
        "scale[833, 1] must be non-negative, got -2.0"
    );
    assert!(verdict("uniform").ends_with("high = -2.0 at index [833, 1]"));
}

#[test]
fn a_dtype_suits_the_values_and_agrees_with_out() {
    let given = |dtype| {
        Some(GivenDtype {
            dtype: Some(dtype),
            is_native_order: true,
            text: &"it",
        })
    };
    let (reals, halves) = ((Output::Real, Feed::Words), (Output::Real, Feed::Halves));
    assert_eq!(output_dtype(halves, None, None).unwrap(), Dtype::F32);
    assert_eq!(
        output_dtype(reals, None, given(Dtype::F32)).unwrap(),
        Dtype::F32
    );
    for (values, asked, of_out) in [
        (halves, given(Dtype::F64), None),
        (reals, None, given(Dtype::I64)),
        (reals, given(Dtype::F64), given(Dtype::F32)),
    ] {
        assert!(matches!(
            output_dtype(values, asked, of_out),
            Err(Error::Type(_))
        ));
    }
}

/// The least and the greatest value that a kernel would give for these bits.
fn ends([low, high, endpoint]: [u64; 3], dtype: Dtype) -> [i128; 2] {
    let widened = |bits: u64| match dtype {
        Dtype::U64 => i128::from(bits),
        _ => bits.cast_signed().into(),
    };
    [widened(low), widened(high) + i128::from(endpoint) - 1]
}

fn near_an_edge() -> impl Strategy<Value = i128> {
    let edges = prop::sample::select(&[0, 1, 7, 8, 31, 32, 63, 64, 100]);
    (edges, -1..=1i128, prop::bool::weighted(0.3)).prop_map(|(bits, step, is_negative)| {
        (1i128 << bits) * [1, -1][usize::from(is_negative)] + step
    })
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 2000, ..crate::seeded_cases() })]

    #[test]
    fn integers_takes_exactly_the_ranges_that_its_dtype_holds(
        low in near_an_edge(),
        high in prop::option::of(near_an_edge()),
        endpoint: bool,
        dtype in prop::sample::select(&[Dtype::Bool, Dtype::I8, Dtype::U8, Dtype::U32, Dtype::I64, Dtype::U64]),
    ) {
        let integers = law("integers");
        let wanted = [high.map_or(0, |_| low), high.unwrap_or(low) - i128::from(!endpoint)];
        let fits = dtype.range().0 <= wanted[0] && wanted[0] <= wanted[1] && wanted[1] <= dtype.range().1;

        let of_scalars = integers.integer_range((low, high), endpoint, dtype).and_then(|range| {
            SharedParams::of_numbers(&range.numbers()).bind(range.kernel)?;
            Ok(ends(range.numbers(), dtype))
        });
        prop_assert_eq!(of_scalars.ok(), fits.then_some(wanted));

        let (low, high) = ([low], high.map(|high| [high]));
        let limits = (Limits::Wide(&low, &[1]), high.as_ref().map(|high| Limits::Wide(high, &[1])));
        let of_arrays = integers.integer_range(limits, endpoint, dtype).and_then(|range| {
            Call::new(Subject::Kernel(range.kernel), &mut range.operands(), None, None)?.check(TestHost).map(drop)
        });
        prop_assert_eq!(of_arrays.is_ok(), fits);
    }
}

#[test]
fn an_array_of_bounds_may_reach_one_past_int64() {
    let (integers, mut highs) = (law("integers"), vec![5u64; 2000]);
    let mut last_of = |high: u64| {
        highs[1999] = high;
        let highs = array(&mut highs, Dtype::U64, &[2000], &[1]).clone();
        let range = integers.integer_range((Limits::Array(highs), None), false, Dtype::I64)?;
        let (operands, mut last) = (range.operands(), [0]);
        if let Operand::Array(highs) = &operands[1] {
            highs.view().read(1999, Number::Signed, &mut last);
        }
        Ok(ends([0, last[0], range.endpoint.into()], Dtype::I64)[1])
    };
    assert_eq!(last_of(9).unwrap(), 8);
    assert_eq!(last_of(1 << 63).unwrap(), i128::from(i64::MAX));
    let verdict = message(last_of((1 << 63) + 1)).unwrap();
    assert!(verdict.starts_with("high[1999] must be from"), "{verdict}");
    let huge = message(integers.integer_range((-HUGE, Some(1)), false, Dtype::I8));
    assert!(huge.unwrap().ends_with("got an integer of over 126 bits"));
}
