//! The one driver: it checks parameters, runs a kernel over tiles on any number of threads, and
//! stores the values.

mod array;
mod check;
mod columns;
mod cores;
mod deferred;
mod divisible;
mod dtype;
mod halves;
mod interrupt;
mod job;
mod keyed;
mod pool;
mod shape;
mod short;
mod shuffle;
mod source;
mod store;
mod stream;
#[cfg(test)]
mod tests;
mod threads;
mod view;

pub use array::{Array, Operand, Shape};
pub use check::{check, check_domain, prepare};
pub use columns::MOST_PARAMS;
pub use cores::Threads;
pub use deferred::fill_adaptively;
pub use divisible::permute;
pub use dtype::Dtype;
pub use interrupt::with_interrupt_check;
pub use job::Job;
pub use keyed::Keyed;
pub use pool::prepare_for_forks;
pub use shape::{batch_shape, instance_for, show_index, show_shape};
pub use short::{SHORT, Short};
pub use shuffle::Lanes;
pub use source::{Block, NextOutputs, Source};
pub use stream::{Distance, Spare, Stream};
pub use threads::WORTH_THREADS;
