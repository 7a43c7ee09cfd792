//! `method="table"`: for fixed parameters, exact values of one word each at about a normal's cost.

pub mod continuous;
pub mod discrete;
mod recent;
