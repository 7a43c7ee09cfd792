//! The one driver: it checks parameters, runs a kernel over tiles on any number of threads, and
//! stores the values.

mod array;
mod check;
mod columns;
mod deferred;
mod dtype;
mod job;
mod pool;
mod pulse;
mod shape;
mod short;
mod shuffle;
mod store;
mod stream;
#[cfg(test)]
mod tests;
mod threads;
mod view;
mod window;

pub use array::{Array, Operand, Shape};
pub use check::check;
pub use deferred::fill_adaptively;
pub use dtype::Dtype;
pub use job::Job;
pub use pulse::Pulse;
pub use shape::{batch_shape, show_index, show_shape};
pub use short::{SHORT, Short};
pub use shuffle::shuffle;
pub use stream::Stream;
pub use window::Window;
