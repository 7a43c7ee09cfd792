//! Samplers that are built from the user's data or density.

pub mod ars;
mod inversion;
pub mod noise;
pub mod subset;
mod weighted;

pub use inversion::Inversion;
pub use weighted::Weighted;
