//! A generator's way into the core: an engine, a source of words in it, and a number of threads.

use std::borrow::Cow;
use std::ffi::CString;
use std::ops::Range;

use num_bigint::BigUint;
use numpy::PyUntypedArrayMethods;
use pyo3::exceptions::{PyRuntimeWarning, PyTypeError};
use pyo3::prelude::*;
use pyo3::types::PyTuple;
use smallvec::SmallVec;

use super::convert::{self, NumpyArray};
use super::held::Held;
use super::kernels::Kernel;
use super::laws::Law;
use super::request::{OutputSpec, Request};
use super::signals::{BRIEF, detached_if_long};
use super::stream::Stream;
use crate::error::NEVER;
use crate::fill::{
    self, Array, Block, Distance, Dtype, Job, Keyed, MOST_PARAMS, NextOutputs, Operand, Source,
    Threads, WORTH_THREADS, instance_for,
};
use crate::law::frame::{self, Instance, Kernel as _, Prepared};
use crate::simd::mode::{in_callers_mode, in_default_mode};

type Arguments<'a, 'py> = SmallVec<[Borrowed<'a, 'py, PyAny>; MOST_PARAMS]>;

#[pyclass(frozen, module = "variates._core")]
pub struct Driver {
    stream: Py<Stream>,
    threads: Threads,
    /// `None` for the stream's next outputs, which a few values can take the short way.
    source: Option<Box<dyn Source>>,
    /// The arrays that the source reads.
    _owners: Vec<Py<PyAny>>,
}

/// Checks a law's operands, and returns any better kernel that it makes of them.
fn prepared(
    py: Python,
    instance: &Instance,
    operands: &[Operand],
) -> PyResult<Option<Box<dyn frame::Kernel>>> {
    let elements = |operand: &Operand| {
        operand
            .shape()
            .iter()
            .map(|&len| len as f64)
            .product::<f64>()
    };
    let cost = 0.1 * operands.iter().map(elements).product::<f64>();
    let Prepared { kernel, warning } = detached_if_long(py, cost, |interrupt| {
        fill::check(instance, operands, interrupt)?;
        fill::prepare(instance, operands, interrupt)
    })?;
    if let Some(warning) = warning {
        let (kind, message) = (py.get_type::<PyRuntimeWarning>(), CString::new(warning)?);
        in_callers_mode(|| PyErr::warn(py, &kind, &message, 2))?;
    }
    Ok(kernel)
}

impl Law {
    fn request<'py>(
        &self,
        py: Python<'py>,
        spec: OutputSpec<'_, 'py>,
        params: &[Borrowed<'_, 'py, PyAny>],
    ) -> PyResult<(Request<'static, 'py>, Cow<'_, Instance>)> {
        let law = self.law;
        let request = Request::new(
            py,
            (spec, law.output, self.method.feed),
            (law.params, law.implied),
            params.iter().map(|own| (**own).clone()),
        )?;
        self.require_scalars(request.operands.iter().map(|own| own.shape().len()))?;
        let instance = match &self.of_scalars {
            Some(instance) => Cow::Borrowed(instance),
            None => Cow::Owned(instance_for(law, self.method, &request.operands)?),
        };
        Ok((request, instance))
    }
}

impl Driver {
    #[inline(always)]
    pub fn hold<'a>(&'a self, py: Python<'a>) -> PyResult<Held<'a>> {
        self.stream.get().0.hold(py)
    }

    /// The threads for work of about this cost.
    pub fn threads_for(&self, cost: f64) -> usize {
        if cost < WORTH_THREADS {
            1
        } else {
            self.threads()
        }
    }

    /// Whether each value takes the stream's next outputs.
    #[inline]
    pub fn takes_next_outputs(&self) -> bool {
        self.source.is_none()
    }

    /// Makes the values in `range` of a job, or else none.
    pub fn run(&self, held: &Held, job: &Job, range: Range<usize>) -> PyResult<()> {
        let source = self.source.as_deref().unwrap_or(&NextOutputs);
        let cost = range.len() as f64 * held.look(|own| job.cost(&*own.engine));
        // Any other source may have far to jump.
        let cost = if self.source.is_some() {
            cost + BRIEF
        } else {
            cost
        };
        if cost < BRIEF && !job.can_fail() {
            return held.draw(|own| source.fill(job, range, own, 1, NEVER));
        }
        let (threads, distance) = (self.threads_for(cost), source.distance(job, range.clone()));
        held.atomically(
            cost,
            || distance,
            |own, interrupt| source.fill(job, range, own, threads, interrupt),
        )
    }

    fn fill(
        &self,
        py: Python,
        kernel: &dyn frame::Kernel,
        operands: &[Operand],
        batch: &[usize],
        out: &Array,
    ) -> PyResult<()> {
        let job = Job::new(kernel, operands, batch, out);
        self.run(&self.hold(py)?, &job, 0..job.count)
    }

    /// Any draw of a `Law` or a `Kernel`.
    #[inline(never)]
    pub fn long<'py>(
        &self,
        kernel: &Bound<'py, PyAny>,
        spec: OutputSpec<'_, 'py>,
        params: &[Borrowed<'_, 'py, PyAny>],
    ) -> PyResult<Bound<'py, PyAny>> {
        let py = kernel.py();
        in_default_mode(|| {
            let Ok(law) = kernel.cast_exact::<Law>() else {
                let kernel = kernel.cast::<Kernel>()?.get().inner();
                let request = Request::new(
                    py,
                    (spec, kernel.layout().output, kernel.layout().feed),
                    (&[], &[]),
                    params.iter().map(|own| (**own).clone()),
                )?;
                return request.produce(&[], |batch, out| self.fill(py, kernel, &[], batch, out));
            };
            let (request, instance) = law.get().request(py, spec, params)?;
            request.produce(&instance.shape, |batch, out| {
                let better = prepared(py, &instance, &request.operands)?;
                self.fill(
                    py,
                    better.as_deref().unwrap_or(&*instance),
                    &request.operands,
                    batch,
                    out,
                )
            })
        })
    }
}

#[pymethods]
impl Driver {
    /// `threads` is the caller's choice, and `default` the environment's. A `block` is the shape of
    /// a larger array, and the corner of the part of it to draw.
    #[new]
    #[pyo3(signature = (stream, threads, default=None, block=None))]
    fn new(
        stream: Py<Stream>,
        threads: Option<usize>,
        default: Option<usize>,
        block: Option<(Vec<usize>, Vec<usize>)>,
    ) -> PyResult<Self> {
        let block = block.map(|(whole, corner)| Block::new(whole.into(), corner.into()));
        Ok(Self {
            stream,
            threads: Threads::new(threads, default),
            source: block.transpose()?.map(|block| Box::new(block) as _),
            _owners: Vec::new(),
        })
    }

    /// One with a stream for each id, or for each pair. `stream` holds their key and position.
    #[staticmethod]
    #[pyo3(signature = (stream, threads, default, first, second=None))]
    fn of_ids(
        stream: Py<Stream>,
        threads: Option<usize>,
        default: Option<usize>,
        first: NumpyArray,
        second: Option<NumpyArray>,
    ) -> PyResult<Self> {
        let describe = |ids: &NumpyArray| match convert::known_dtype(&ids.dtype()) {
            // SAFETY: the driver keeps the array for as long as the source, and it has this dtype.
            Some(dtype @ (Dtype::U32 | Dtype::U64)) => Ok(unsafe { convert::describe(ids, dtype) }),
            _ => Err(PyTypeError::new_err("ids must be uint32 or uint64")),
        };
        let seconds = second.as_ref().map(describe).transpose()?;
        let source = Keyed::new(&describe(&first)?, seconds.as_ref())?;
        let owners = [first].into_iter().chain(second);
        Ok(Self {
            stream,
            threads: Threads::new(threads, default),
            source: Some(Box::new(source)),
            _owners: owners.map(|ids| ids.into_any().unbind()).collect(),
        })
    }

    #[getter]
    fn threads(&self) -> usize {
        self.threads.count()
    }

    /// `kernel` is a `Law` or a `Kernel`.
    #[pyo3(signature = (kernel, size, dtype, out, /, *params))]
    fn draw<'py>(
        &self,
        kernel: &Bound<'py, PyAny>,
        size: Option<&Bound<'py, PyAny>>,
        dtype: Option<&Bound<'py, PyAny>>,
        out: Option<&Bound<'py, PyAny>>,
        params: &Bound<'py, PyTuple>,
    ) -> PyResult<Bound<'py, PyAny>> {
        let (py, spec) = (params.py(), OutputSpec { size, dtype, out });
        let params: Arguments = params.iter_borrowed().collect();
        let short = || match kernel.cast_exact::<Law>() {
            Ok(law) => match law.get() {
                Law {
                    of_scalars: Some(instance),
                    law,
                    ..
                } => self.short(py, (instance, law.implied), spec, &params),
                law => self.short_vectors(py, law, spec, &params),
            },
            Err(_) => {
                let kernel = kernel.cast::<Kernel>().ok()?.get().inner();
                self.short(py, (kernel, &[]), spec, &params)
            }
        };
        match short() {
            Some(outcome) => outcome.map_err(|error| *error),
            None => self.long(kernel, spec, &params),
        }
    }

    /// Fails or warns as `draw` would before drawing, and returns an empty array of its dtype.
    #[pyo3(signature = (law, size, dtype, out, /, *params))]
    fn check<'py>(
        &self,
        law: &Law,
        size: Option<&Bound<'py, PyAny>>,
        dtype: Option<&Bound<'py, PyAny>>,
        out: Option<&Bound<'py, PyAny>>,
        params: &Bound<'py, PyTuple>,
    ) -> PyResult<Bound<'py, PyAny>> {
        in_default_mode(|| {
            let given: Arguments = params.iter_borrowed().collect();
            let (request, instance) =
                law.request(params.py(), OutputSpec { size, dtype, out }, &given)?;
            request.batch(&instance.shape)?;
            prepared(params.py(), &instance, &request.operands)?;
            Ok(convert::empty(params.py(), &[0], request.dtype)?.into_any())
        })
    }

    /// Jumps over `count` values of a law whose parameters have these `shapes`, and returns an empty
    /// array of the dtype that they would have.
    fn skip<'py>(
        &self,
        py: Python<'py>,
        law: &Law,
        shapes: Vec<Vec<usize>>,
        count: u128,
        dtype: Option<&Bound<'py, PyAny>>,
    ) -> PyResult<Bound<'py, PyAny>> {
        let spec = OutputSpec {
            size: None,
            dtype,
            out: None,
        };
        let dtype = Request::new(
            py,
            (spec, law.law.output, law.method.feed),
            (&[], &[]),
            std::iter::empty(),
        )?
        .dtype;
        law.require_scalars(shapes.iter().map(Vec::len))?;
        let layout = law.instance(&shapes)?.layout();
        let distance = Distance::Values(layout, count);
        self.hold(py)?.atomically(
            BRIEF,
            || distance.clone(),
            |own, interrupt| {
                own.require_jumps(layout)?;
                own.pass(&distance, interrupt)
            },
        )?;
        Ok(convert::empty(py, &[0], dtype)?.into_any())
    }

    fn advance(&self, py: Python, raws: BigUint) -> PyResult<()> {
        let distance = Distance::Raws(raws);
        self.hold(py)?.atomically(
            BRIEF,
            || distance.clone(),
            |own, interrupt| own.pass(&distance, interrupt),
        )
    }
}
