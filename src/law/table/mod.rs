//! `method="table"`: for fixed parameters, exact values of one word each at about a normal's cost.

mod cache;
pub mod continuous;
pub mod discrete;
