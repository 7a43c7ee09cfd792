//! What a law is to the driver, and the parts that laws are built from.

mod bounds;
pub mod cache;
mod kernel;
mod pair;
mod param;
mod retry;
mod scalar;
pub mod search;
pub mod transformed;
mod ziggurat;

pub use bounds::confine;
pub use kernel::{Feed, Kernel, Layout, Output, Refusal, Tile};
pub use pair::Pair;
pub use param::{Domain, Number, Param};
pub use retry::{Private, branch, mend, reject};
pub use scalar::{Law, Rule};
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
