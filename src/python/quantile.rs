//! A law's quantile function over arrays.

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::PyTuple;

use super::laws::Law;
use super::request::{OutputSpec, Request};
use super::signals::detached_if_long;
use crate::engine::Idle;
use crate::error::Error;
use crate::fill::{self, Job, Stream, Threads, WORTH_THREADS};
use crate::law::frame::{Kernel, QuantileKernel};
use crate::simd::mode::in_default_mode;

/// `arguments` are the law's parameters, and then `u`. `threads` and `default` are as for a `Driver`.
#[pyfunction]
#[pyo3(signature = (law, upper, out, threads, default, /, *arguments))]
pub fn quantiles<'py>(
    law: &Law,
    upper: bool,
    out: Option<&Bound<'py, PyAny>>,
    threads: Option<usize>,
    default: Option<usize>,
    arguments: &Bound<'py, PyTuple>,
) -> PyResult<Bound<'py, PyAny>> {
    let py = arguments.py();
    let instance = law
        .of_scalars
        .as_ref()
        .filter(|_| law.law.implied.is_empty());
    let lacking = || PyValueError::new_err(format!("{} has no quantile function", law.law.name));
    let instance = instance.ok_or_else(lacking)?;
    let kernel = QuantileKernel::new(instance.clone(), upper).ok_or_else(lacking)?;
    let (layout, threads) = (kernel.layout(), Threads::new(threads, default));
    let spec = OutputSpec {
        size: None,
        dtype: None,
        out,
    };
    in_default_mode(|| {
        let request = Request::new(
            py,
            (spec, layout.output, layout.feed),
            (kernel.params(), &[]),
            arguments.iter(),
        )?;
        let operands = &request.operands[..];
        request.produce(&[], |batch, out| {
            let cost = batch.iter().map(|&len| len as f64).product::<f64>() * layout.cost;
            let threads = if cost < WORTH_THREADS {
                1
            } else {
                threads.count()
            };
            detached_if_long(py, cost, |interrupt| {
                // The law's own parameters come first, so that their errors are the law's.
                let (own, u) = operands.split_at(operands.len() - 1);
                match fill::check(instance, own, interrupt) {
                    Err(Error::Value(_) | Error::Overflow(_))
                        if let Some(law) = kernel.unlimited() =>
                    {
                        fill::check(&law, own, interrupt)?;
                        fill::check(&kernel, operands, interrupt)?;
                    }
                    checked => checked?,
                }
                fill::check_domain(&QuantileKernel::U, &u[0], interrupt)?;
                let job = Job::new(&kernel, operands, batch, out);
                job.run(
                    &mut Stream::new(Box::new(Idle)),
                    0..job.count,
                    threads,
                    interrupt,
                )
            })
        })
    })
}
