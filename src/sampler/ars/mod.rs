//! Adaptive rejection sampling from a log-concave density (Gilks and Wild, "Adaptive rejection
//! sampling for Gibbs sampling", 1992; without a derivative, Gilks, 1992). All is in log space.

mod batch;
mod check;
mod envelope;
mod hull;
mod many;
mod piece;
mod sampler;
mod search;
mod strips;

pub use batch::Batch;
pub use hull::{Hull, Node, Noise};
pub use many::draw_each;
pub use sampler::{Ars, Tally};

use crate::error::{Error, Result};

/// The user's functions. Where there are many densities, `owners` says whose each point is.
pub trait Density {
    fn log(&mut self, x: &[f64], owners: &[usize]) -> Result<Vec<f64>>;

    /// The derivative of `log`, if there is one.
    fn slope(&mut self, x: &[f64], owners: &[usize]) -> Result<Option<Vec<f64>>>;
}

/// The density at `x`, and its slope if that is wanted and the density is positive.
fn evaluate(
    density: &mut dyn Density,
    x: &[f64],
    owners: &[usize],
    slopes: bool,
) -> Result<Vec<Node>> {
    let logs = density.log(x, owners)?;
    let mut nodes: Vec<Node> = x
        .iter()
        .zip(logs)
        .map(|(&x, log)| Node {
            x,
            log,
            slope: None,
        })
        .collect();
    let inside: Vec<usize> = (0..nodes.len())
        .filter(|&i| slopes && nodes[i].log.is_finite())
        .collect();
    if !inside.is_empty() {
        let x: Vec<f64> = inside.iter().map(|&i| x[i]).collect();
        let owners: Vec<usize> = inside
            .iter()
            .filter_map(|&i| owners.get(i).copied())
            .collect();
        for (&i, slope) in inside
            .iter()
            .zip(density.slope(&x, &owners)?.unwrap_or_default())
        {
            nodes[i].slope = Some(slope);
        }
    }
    Ok(nodes)
}

fn not_log_concave(evidence: String) -> Error {
    Error::Value(format!(
        "the density is not log-concave: {evidence}. Use variates.Inversion for such a density"
    ))
}
