//! Kernels as Python objects: the registered laws, and those that are built from the user's data.

use numpy::{PyArray1, PyArrayDyn, PyReadonlyArrayDyn, PyUntypedArrayMethods};
use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::PyDict;

use super::check_signals;
use super::convert::to_vec;
use super::functions::elementwise;
use crate::error::{Error, Result, require};
use crate::fill::{Pulse, show_index};
use crate::law::LAWS;
use crate::law::frame::{self, Domain, Output};
use crate::law::vector::*;
use crate::math::Drift;
use crate::sampler::{Inversion, Weighted};

type Reals<'py> = PyReadonlyArrayDyn<'py, f64>;

enum Kind {
    Plain(Box<dyn frame::Kernel>),
    Weighted(Weighted),
    Inversion(Inversion),
}

#[pyclass(frozen, module = "variates._core")]
pub struct Kernel(Kind);

/// Far more than memory holds, and small enough that no count of words overflows.
const LONGEST_VECTOR: usize = 1 << 48;

pub fn laws(py: Python<'_>) -> PyResult<Bound<'_, PyDict>> {
    let laws = PyDict::new(py);
    for &law in LAWS {
        laws.set_item(law.name, Kernel::plain(law))?;
    }
    Ok(laws)
}

/// The elements of an array, all of which must lie in `domain`.
fn checked(name: &str, array: &Reals, domain: Domain) -> PyResult<Vec<f64>> {
    let values = to_vec(array)?;
    match domain.offender(&values) {
        Some(at) => Err(Error::Value(domain.complaint(
            &format!("{name}{}", show_index(at, array.shape())),
            values[at],
        ))
        .into()),
        None => Ok(values),
    }
}

fn length(name: &str, len: usize) -> Result<usize> {
    require!(
        (1..=LONGEST_VECTOR).contains(&len),
        "{name} must be from 1 to 2**48, got {len}"
    );
    Ok(len)
}

impl Kernel {
    fn plain(kernel: impl frame::Kernel + 'static) -> Self {
        Self(Kind::Plain(Box::new(kernel)))
    }

    pub fn inner(&self) -> &dyn frame::Kernel {
        match &self.0 {
            Kind::Plain(kernel) => &**kernel,
            Kind::Weighted(kernel) => kernel,
            Kind::Inversion(kernel) => kernel,
        }
    }

    fn table(&self) -> PyResult<&Weighted> {
        match &self.0 {
            Kind::Weighted(table) => Ok(table),
            _ => Err(PyTypeError::new_err("this kernel is not a cutpoint table")),
        }
    }
}

#[pymethods]
impl Kernel {
    #[staticmethod]
    fn dirichlet(alpha: Reals) -> PyResult<Self> {
        let domain = Domain::reals(-0.0, f64::INFINITY, "non-negative").or_nan();
        Ok(Self::plain(Dirichlet::new(checked(
            "alpha", &alpha, domain,
        )?)))
    }

    #[staticmethod]
    fn multinomial(width: usize, tolerance: f64) -> PyResult<Self> {
        Ok(Self::plain(Multinomial::new(
            length("the length of pvals", width)?,
            tolerance,
        )))
    }

    #[staticmethod]
    fn multivariate_hypergeometric(
        colors: PyReadonlyArrayDyn<i64>,
        nsample: i64,
    ) -> PyResult<Self> {
        Ok(Self::plain(MultivariateHypergeometric::new(
            &to_vec(&colors)?,
            nsample,
        )?))
    }

    #[staticmethod]
    fn categorical(width: usize, logits: bool) -> PyResult<Self> {
        Ok(Self::plain(Categorical::new(
            length("the number of categories", width)?,
            logits,
        )))
    }

    /// The kernel, and whether `cov` is symmetric and positive semi-definite within `tolerance`, if
    /// one is given.
    #[staticmethod]
    fn multivariate_normal(
        py: Python,
        mean: Reals,
        cov: Reals,
        tolerance: Option<f64>,
    ) -> PyResult<(Self, bool)> {
        let (mean, cov) = (to_vec(&mean)?, checked("cov", &cov, Domain::FINITE)?);
        let dim = mean.len();
        require!(
            dim.checked_mul(dim) == Some(cov.len()),
            "cov must have a row and a column for each mean"
        );
        let (factor, valid) = py.detach(|| -> Result<_> {
            let mut interrupt = check_signals;
            let mut pulse = Pulse::new(&mut interrupt);
            let interrupt = &mut || pulse.beat((dim * dim) as f64);
            Factor::new(&cov, dim, tolerance, interrupt)
        })?;
        Ok((Self::plain(MultivariateNormal { mean, factor }), valid))
    }

    #[staticmethod]
    fn points(region: &str, dim: usize) -> PyResult<Self> {
        let region = match region {
            "sphere" => Region::Sphere,
            "ball" => Region::Ball,
            "simplex" => Region::Simplex,
            "corner_simplex" => Region::CornerSimplex,
            _ => {
                return Err(PyValueError::new_err(format!(
                    "there is no region {region:?}"
                )));
            }
        };
        length(
            "dim",
            dim.saturating_add(usize::from(region == Region::Simplex)),
        )?;
        Ok(Self::plain(Points { region, dim }))
    }

    #[staticmethod]
    fn in_simplex(vertices: Reals) -> PyResult<Self> {
        let &[corners @ (1..), dim @ (1..)] = vertices.shape() else {
            return Err(PyValueError::new_err(
                "vertices must be a matrix with one vertex in each row",
            ));
        };
        require!(
            corners <= dim + 1,
            "a simplex in {dim} dimensions has at most {} vertices, got {corners}",
            dim + 1
        );
        Ok(Self::plain(InSimplex::new(
            &checked("vertices", &vertices, Domain::FINITE)?,
            corners,
        )))
    }

    /// A cutpoint table. `form` says what the `numbers` are, and is their name in messages:
    /// "log_weights", "cdf", or anything else for weights. `values` are bits, and their kind.
    #[staticmethod]
    fn weighted(
        py: Python,
        form: &str,
        numbers: Reals,
        cutpoints: Option<usize>,
        values: Option<(PyReadonlyArrayDyn<u64>, char)>,
    ) -> PyResult<Self> {
        let numbers = to_vec(&numbers)?;
        let mut table = py.detach(|| match form {
            "cdf" => Weighted::from_cdf(numbers, cutpoints),
            // `choice` picks what NumPy's does.
            "p" => Weighted::new(form, numbers, false, Drift::Any, cutpoints),
            _ => Weighted::new(
                form,
                numbers,
                form == "log_weights",
                Drift::Random,
                cutpoints,
            ),
        })?;
        if let Some((values, kind)) = values {
            let output = match kind {
                'f' => Output::Real,
                'u' => Output::Unsigned,
                _ => Output::Signed,
            };
            table = table.with_values(to_vec(&values)?, output)?;
        }
        Ok(Self(Kind::Weighted(table)))
    }

    #[staticmethod]
    fn inversion(cdf: Reals, x: Reals, coefficients: Reals) -> PyResult<Self> {
        Ok(Self(Kind::Inversion(Inversion::new(
            &to_vec(&cdf)?,
            &to_vec(&x)?,
            &to_vec(&coefficients)?,
        )?)))
    }

    fn cdf<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyArray1<f64>>> {
        Ok(PyArray1::from_slice(py, self.table()?.cutpoints.cdf()))
    }

    fn cutpoints(&self) -> PyResult<usize> {
        Ok(self.table()?.cutpoints.cell_count())
    }

    /// The category of each probability, in a cutpoint table.
    fn categories<'py>(&self, u: Reals<'py>) -> PyResult<Bound<'py, PyArrayDyn<i64>>> {
        let table = self.table()?;
        elementwise(
            u.py(),
            u.shape(),
            &checked("u", &u, Domain::PROBABILITY)?,
            |u, out| table.cutpoints.invert(u, out),
        )
    }

    /// The quantile of each probability, in an inversion table.
    fn quantiles<'py>(&self, u: Reals<'py>) -> PyResult<Bound<'py, PyArrayDyn<f64>>> {
        let Kind::Inversion(table) = &self.0 else {
            return Err(PyTypeError::new_err(
                "this kernel is not an inversion table",
            ));
        };
        elementwise(
            u.py(),
            u.shape(),
            &checked("u", &u, Domain::PROBABILITY)?,
            |u, out| table.quantiles(u, out),
        )
    }
}
