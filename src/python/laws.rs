//! The declarations of the distributions, as Python reads them.

use std::borrow::Cow;

use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::call::bind::LawMethod;
use crate::error::Result;
use crate::law::declaration::{self, Instance, Lengths, Method, Number, Output, Role};

/// A distribution, with one of its methods chosen.
#[pyclass(frozen, module = "variates._core")]
pub struct Law(pub LawMethod);

#[pyclass(frozen, get_all, module = "variates._core")]
pub struct Parameter {
    name: &'static str,
    /// Its core dimensions, or the one whose length it is.
    dims: Vec<&'static str>,
    /// Whether it may differ from one value to the next.
    varies: bool,
    is_integer: bool,
    /// Completes "it must be".
    domain: &'static str,
    /// The bits that `None` stands for, if it is allowed.
    if_none: Option<u64>,
}

pub fn by_name<'py>(
    py: Python<'py>,
    laws: &'static [declaration::Law],
) -> PyResult<Bound<'py, PyDict>> {
    let named = PyDict::new(py);
    for law in laws {
        named.set_item(law.name, Law::new(law, &law.default))?;
    }
    Ok(named)
}

impl Law {
    fn new(law: &'static declaration::Law, method: &'static Method) -> Self {
        Self(LawMethod::new(law, method))
    }

    /// `shapes` has one for each parameter; for one that is a dimension, that length.
    pub fn instance(&self, shapes: &[Vec<usize>]) -> Result<Cow<'_, Instance>> {
        let shape_of = |i: usize| shapes.get(i).map_or(Lengths::new(), |own| own[..].into());
        self.0.instance(shape_of)
    }
}

#[pymethods]
impl Law {
    #[getter]
    fn name(&self) -> &'static str {
        self.0.law.name
    }

    #[getter]
    fn parameters(&self) -> Vec<Parameter> {
        let describe = |param: &declaration::Param| Parameter {
            name: param.name,
            dims: param.mentions().into(),
            varies: param.role == Role::Varying,
            is_integer: param.domain.number != Number::Real,
            domain: param.domain.text,
            if_none: param.if_none,
        };
        self.0.law.given().iter().map(describe).collect()
    }

    /// The core dimensions of a value.
    #[getter]
    fn dims(&self) -> Vec<&'static str> {
        self.0.law.dims.into()
    }

    #[getter]
    fn is_discrete(&self) -> bool {
        self.0.law.output != Output::Real
    }

    /// Whether its default dtype is bool.
    #[getter]
    fn is_boolean(&self) -> bool {
        self.0.law.output == Output::Boolean
    }

    #[getter]
    fn method(&self) -> &'static str {
        self.0.method.name
    }

    /// Whether this method makes values two at a time.
    #[getter]
    fn is_paired(&self) -> bool {
        self.0.method.feed.is_paired()
    }

    #[getter]
    fn has_quantile(&self) -> bool {
        self.0.law.quantile.is_some()
    }

    /// The distribution by each name of each of its methods, the default first.
    #[getter]
    fn methods<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyDict>> {
        let methods = PyDict::new(py);
        for method in self.0.law.methods() {
            for name in [method.name].into_iter().chain(method.alias) {
                methods.set_item(name, Self::new(self.0.law, method))?;
            }
        }
        Ok(methods)
    }

    /// The same distribution, with its parameters given in other ways.
    #[getter]
    fn forms(&self) -> Vec<Self> {
        self.0
            .law
            .forms
            .iter()
            .map(|law| Self::new(law, &law.default))
            .collect()
    }

    /// The number by which compiled code names it.
    #[getter]
    fn compiled_id(&self) -> u64 {
        crate::capi::laws::id(self.0.law, self.0.method)
    }

    /// The shape of one value, for parameters of these shapes.
    fn value_shape(&self, shapes: Vec<Vec<usize>>) -> PyResult<Vec<usize>> {
        Ok(self.instance(&shapes)?.shape.to_vec())
    }

    /// The words or uniforms that one value takes, or that two share by `half_word`.
    fn words(&self, shapes: Vec<Vec<usize>>) -> PyResult<usize> {
        Ok(declaration::Kernel::layout(&*self.instance(&shapes)?).inputs)
    }
}
