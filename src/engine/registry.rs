//! Every engine, by its name.

use super::classic::{combined, lagged, lcg, logistic, mrg, shuffled, super_duper};
use super::{Engine, aes, kiss, kiss64, mrg32k3a, mt19937, ran2, scripted, xoshiro};
use crate::error::{Error, Result};

/// The engine of this name, made of these `parameters` and `parts`, and yet to be seeded.
pub fn build(
    name: &str,
    parameters: &[u128],
    mut parts: Vec<Box<dyn Engine>>,
) -> Result<Box<dyn Engine>> {
    Ok(match (name, parameters, parts.len()) {
        ("Xoshiro256x8", ..) => Box::new(xoshiro::Xoshiro256x8::default()),
        ("MT19937", ..) => Box::new(mt19937::Mt19937::default()),
        ("MRG32k3a", ..) => Box::new(mrg32k3a::Mrg32k3a::default()),
        ("Ran2", ..) => Box::new(ran2::Ran2::default()),
        ("KISS", ..) => Box::new(kiss::Kiss::default()),
        ("KISS64", ..) => Box::new(kiss64::Kiss64::default()),
        ("AES128", ..) => Box::new(aes::Aes128::default()),
        ("Scripted", ..) => Box::new(scripted::Scripted::new(parameters)?),
        ("LCG", &[a, c, m], 0) => Box::new(lcg::Lcg::new(a, c, m)?),
        ("MRG", [m, coefficients @ ..], 0) => Box::new(mrg::Mrg::new(coefficients, *m)?),
        ("LaggedFibonacci", &[r, s], 0) => Box::new(lagged::LaggedFibonacci::new(r, s)?),
        ("Tausworthe", [], 0) => Box::new(super_duper::Tausworthe::default()),
        ("SuperDuper", [], 0) => Box::new(super_duper::SuperDuper::default()),
        ("LogisticMap", [], 0) => Box::new(logistic::LogisticMap::default()),
        ("Shuffled", &[slots], 1) => Box::new(shuffled::Shuffled::new(parts.remove(0), slots)?),
        ("Combined", [], _) => Box::new(combined::Combined::new(parts)?),
        _ => {
            return Err(Error::Value(format!(
                "there is no engine {name} with such parameters"
            )));
        }
    })
}
