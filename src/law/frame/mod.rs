//! What a law is to the driver, and the parts that laws are built from.

mod bounds;
pub mod cache;
mod declaration;
mod instance;
mod kernel;
mod pair;
mod param;
mod quantile;
mod retry;
pub mod search;
pub mod transformed;
mod values;
pub(super) mod ziggurat;

pub use bounds::confine;
pub use declaration::{FillByTable, Law, Method, Prepared, Rule};
pub use instance::{Given, Instance, Lengths, Setup};
pub use kernel::{Feed, Integers, Kernel, Layout, Output, Refusal, Slots, Tile};
pub use pair::Pair;
pub use param::{Domain, Number, Param, Role};
pub use quantile::{Probabilities, QuantileKernel};
pub use retry::{RetryStream, branch, reject, resolve_marked};
pub use values::{Blocks, Params, Values, to_bits};
pub use ziggurat::{exponentials, exponentials_into, normals, normals_into};

/// `scale` times `x`, where a zero scale wins over an `x` that overflowed.
#[inline(always)]
pub fn scaled(x: f64, scale: f64) -> f64 {
    if scale == 0.0 && x.is_infinite() {
        0.0
    } else {
        scale * x
    }
}
