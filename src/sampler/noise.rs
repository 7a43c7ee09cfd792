//! The rounding noise of the user's function, read off its high differences on fine grids (the idea
//! of Moré and Wild, "Estimating computational noise", 2011).

use crate::error::Result;

/// A function of many points.
pub type Function<'a> = &'a mut dyn FnMut(&[f64]) -> Result<Vec<f64>>;

/// A log-density whose noise is bounded by more than this is refused: it no longer defines a law.
pub const MOST_NOISE: f64 = 0.04;
/// The bound, in standard deviations of the noise.
const DEVIATIONS: f64 = 4.0;
/// The standard deviation of one rounding, in steps of the result.
const ONE_ROUNDING: f64 = 0.29;

const POINTS: usize = 41;
/// As shares of the scale. They are not round, so that no grid falls in step with the rounding.
const STEPS: [f64; 4] = [1.93e-2, 2.41e-3, 1.51e-4, 9.43e-6];
/// A grid is judged by the fourth difference of this rank in size, which a jump or two cannot reach.
const RANK: usize = 25;
/// That difference for normal noise of unit deviation: its 70% quantile, 1.036 sqrt(70).
const UNIT_DIFFERENCE: f64 = 8.67;

/// The bound on the noise of a value that has been rounded to a double, and no more.
pub fn of_double(value: f64) -> f64 {
    DEVIATIONS * ONE_ROUNDING * (value.abs().next_up() - value.abs())
}

/// The same for single precision; zero unless `value` fits it.
pub fn of_single(value: f64) -> f64 {
    let single = value.abs() as f32;
    if f64::from(single) == value.abs() {
        DEVIATIONS * ONE_ROUNDING * f64::from(single.next_up() - single)
    } else {
        0.0
    }
}

fn deviation(values: &[f64]) -> f64 {
    let mut differences: Vec<f64> = values
        .array_windows()
        .map(|&[a, b, c, d, e]| (a - c) - 4.0 * (b - c) - 4.0 * (d - c) + (e - c))
        .collect();
    // Those of noise change sign at most steps, and those of a steep smooth function seldom.
    let turns = differences.array_windows().filter(|&&[a, b]| a * b < 0.0);
    if turns.count() < POINTS / 4 {
        return 0.0;
    }
    differences.sort_by(|a, b| a.abs().total_cmp(&b.abs()));
    differences[RANK].abs() / UNIT_DIFFERENCE
}

/// A bound on the noise of `function` near `x`. It is smooth over `scale`, and may be called from
/// `first` to `last`; if `whole`, only on integers.
pub fn measure(
    function: Function,
    x: f64,
    scale: f64,
    (first, last): (f64, f64),
    whole: bool,
) -> Result<f64> {
    let reach = (POINTS - 1) as f64;
    let mut points = Vec::new();
    for share in STEPS {
        // The step that doubles can really take from here.
        let step = (x.abs() + share * scale) - x.abs();
        let step = if whole { step.floor() } else { step };
        let start = [0.5, 0.0, 1.0]
            .map(|behind| x - behind * reach * step)
            .into_iter()
            .find(|start| step > 0.0 && first <= *start && start + reach * step <= last);
        if let Some(start) = start {
            points.extend((0..POINTS).map(|k| start + k as f64 * step));
        }
    }
    let on_grids = points.len();
    points.push(x);
    let values = function(&points)?;

    let finite = || values.iter().copied().filter(|value| value.is_finite());
    let varies = finite().any(|value| value != values[on_grids]);
    let single = finite().all(|value| of_single(value) > 0.0) && (whole || varies);
    let least = if single {
        of_single(values[on_grids])
    } else {
        0.0
    };
    // Far larger values have noise of their own.
    let largest = 4.0 * values[on_grids].abs() + 100.0;
    Ok(values[..on_grids]
        .chunks(POINTS)
        .filter(|grid| grid.iter().all(|value| value.abs() < largest))
        .map(|grid| DEVIATIONS * deviation(grid))
        .fold(least, f64::max))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn of(function: impl Fn(f64) -> f64) -> f64 {
        let many = &mut |x: &[f64]| Ok(x.iter().map(|&x| function(x)).collect());
        measure(many, 0.7, 1.0, (-9.0, 9.0), false).unwrap()
    }

    #[test]
    fn rounding_is_bounded_closely() {
        for offset in [1e10, 1e12, 1e13] {
            let ratio = of(|x| (offset - x * x) - offset) / of_double(offset);
            assert!((0.5..2.0).contains(&ratio), "{offset}: {ratio}");
        }
    }

    #[test]
    fn bends_kinks_and_jumps_are_not_noise() {
        assert!(of(|x| -x * x * x) < 1e-14);
        assert!(of(|x| -crate::math::exp(9.0 * (x - 1.0))) < 1e-14);
        assert!(of(|x| (x - 0.7).abs() / 3.0) < 1e-14);
        assert!(of(|x| f64::from(x > 0.7) + x / 3.0) < 1e-14);
    }
}
