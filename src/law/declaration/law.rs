//! The declaration of a law: all that the driver, the facade, Dask and the tests know of it.

use super::quantile::{Inverse, Quantile};
use super::{Feed, Integers, Kernel, Output, Param, Params, Probabilities, Refusal, Setup, Tile};
use crate::error::{Error, Result};
use crate::simd::Cases;

#[derive(Clone, Copy)]
pub(super) enum Fill {
    /// The values are the inputs themselves.
    Verbatim,
    Real(fn(Tile, &mut [f64])),
    Integer(fn(Tile, &mut [i64])),
    RealHalves(fn(Tile, &mut [f32])),
    IntegerHalves(fn(Tile, Integers)),
    RealVector(fn(Tile, &mut [f64]) -> Result<()>),
    IntegerVector(fn(Tile, &mut [i64]) -> Result<()>),
    /// The law's quantile function, at a uniform.
    Quantile,
    Table(FillByTable),
}

/// Writes the bits of a tile's values, of one word each, unless no table serves its parameters.
pub type FillByTable = fn(Tile, &mut [u64]) -> bool;

static INVERSION: Method = Method {
    name: "inversion",
    feed: Feed::Uniforms,
    ..Method::new(Words::Fixed(1), Fill::Quantile)
};

/// A number that follows from the lengths of the core dimensions, in the order of their mention.
type OfDims<T> = fn(&[usize]) -> T;

#[derive(Clone, Copy)]
pub(super) enum Words {
    Fixed(usize),
    Growing(OfDims<usize>),
}

/// A condition on several scalar parameters together.
#[derive(Clone, Copy)]
pub struct Rule {
    /// Where, among this many values, the condition fails.
    pub broken: fn(usize, Params) -> Cases,
    pub text: &'static str,
    pub error: fn(String) -> Error,
}

type Cache = fn(Params, usize) -> Option<Box<dyn Kernel>>;
type Confine = fn(Params, &mut [f64]);
type Refuse = fn(usize, Params) -> Option<Refusal>;
type Prepare = fn(Setup) -> Result<Prepared>;

/// What a law makes of all its parameters before any value is drawn.
#[derive(Default)]
pub struct Prepared {
    /// One for the same values that has done some of the work, and takes only the first parameters.
    pub kernel: Option<Box<dyn Kernel>>,
    pub warning: Option<String>,
}

/// One algorithm for a law.
#[derive(Clone, Copy)]
pub struct Method {
    pub name: &'static str,
    /// NumPy's name for it, if that differs.
    pub alias: Option<&'static str>,
    pub feed: Feed,
    pub(super) words: Words,
    pub(super) fill: Fill,
    pub(super) cache: Option<Cache>,
    /// Those that it adds to the law's.
    pub(super) rules: &'static [Rule],
}

impl Method {
    pub const fn also(self, alias: &'static str) -> Self {
        Self {
            alias: Some(alias),
            ..self
        }
    }

    const fn new(words: Words, fill: Fill) -> Self {
        Self {
            name: "default",
            alias: None,
            feed: Feed::Words,
            words,
            fill,
            cache: None,
            rules: &[],
        }
    }

    pub const fn real(
        name: &'static str,
        feed: Feed,
        words: usize,
        fill: fn(Tile, &mut [f64]),
    ) -> Self {
        Self {
            name,
            feed,
            ..Self::new(Words::Fixed(words), Fill::Real(fill))
        }
    }

    const fn of_halves(fill: Fill) -> Self {
        Self {
            name: Feed::HALF_WORD,
            feed: Feed::Halves,
            ..Self::new(Words::Fixed(1), fill)
        }
    }

    pub const fn real_halves(fill: fn(Tile, &mut [f32])) -> Self {
        Self::of_halves(Fill::RealHalves(fill))
    }

    pub const fn integer_halves(fill: fn(Tile, Integers)) -> Self {
        Self::of_halves(Fill::IntegerHalves(fill))
    }

    pub const fn ruled(self, rules: &'static [Rule]) -> Self {
        Self { rules, ..self }
    }

    pub fn is_table(&self) -> bool {
        matches!(self.fill, Fill::Table(_))
    }
}

#[derive(Clone, Copy)]
pub struct Law {
    pub name: &'static str,
    pub params: &'static [Param],
    /// The values of the last parameters, where the law is a standard form that takes none for them.
    pub implied: &'static [f64],
    /// The core dimensions of a value. One may be written as another "+1".
    pub dims: &'static [&'static str],
    pub output: Output,
    pub default: Method,
    pub others: &'static [Method],
    pub quantile: Option<Quantile>,
    /// Roughly the nanoseconds that a quantile takes.
    pub(super) quantile_cost: f64,
    /// The same law without the limits on its parameters that only sampling needs.
    pub(super) unlimited: Option<&'static Law>,
    table: Option<Method>,
    /// The same law with its parameters given another way.
    pub forms: &'static [Law],
    pub(super) rules: &'static [Rule],
    pub(super) refuse: Option<Refuse>,
    pub prepare: Option<Prepare>,
    pub(super) confine: Option<Confine>,
    /// The nanoseconds that a value takes, where its words are no guide to that.
    pub(super) cost: Option<OfDims<f64>>,
    pub(super) batch: usize,
    pub(super) scratch: Option<OfDims<f64>>,
}

impl Law {
    const fn new(
        name: &'static str,
        params: &'static [Param],
        output: Output,
        default: Method,
    ) -> Self {
        Self {
            name,
            params,
            implied: &[],
            dims: &[],
            output,
            default,
            others: &[],
            quantile: None,
            quantile_cost: 2.0,
            unlimited: None,
            table: None,
            forms: &[],
            rules: &[],
            refuse: None,
            prepare: None,
            confine: None,
            cost: None,
            batch: 1,
            scratch: None,
        }
    }

    pub const fn real(
        name: &'static str,
        params: &'static [Param],
        words: usize,
        fill: fn(Tile, &mut [f64]),
    ) -> Self {
        Self::new(
            name,
            params,
            Output::Real,
            Method::new(Words::Fixed(words), Fill::Real(fill)),
        )
    }

    pub const fn integer(
        name: &'static str,
        params: &'static [Param],
        words: usize,
        fill: fn(Tile, &mut [i64]),
    ) -> Self {
        Self::new(
            name,
            params,
            Output::Signed,
            Method::new(Words::Fixed(words), Fill::Integer(fill)),
        )
    }

    /// A law whose value has these core dimensions.
    pub const fn real_vector(
        name: &'static str,
        (params, dims): (&'static [Param], &'static [&'static str]),
        words: OfDims<usize>,
        fill: fn(Tile, &mut [f64]) -> Result<()>,
    ) -> Self {
        let method = Method::new(Words::Growing(words), Fill::RealVector(fill));
        Self {
            dims,
            ..Self::new(name, params, Output::Real, method)
        }
    }

    pub const fn integer_vector(
        name: &'static str,
        (params, dims): (&'static [Param], &'static [&'static str]),
        words: OfDims<usize>,
        fill: fn(Tile, &mut [i64]) -> Result<()>,
    ) -> Self {
        let method = Method::new(Words::Growing(words), Fill::IntegerVector(fill));
        Self {
            dims,
            ..Self::new(name, params, Output::Signed, method)
        }
    }

    /// The engine's outputs as they come.
    pub const fn verbatim(name: &'static str, feed: Feed, output: Output) -> Self {
        Self::new(
            name,
            &[],
            output,
            Method::new(Words::Fixed(1), Fill::Verbatim),
        )
        .fed(feed)
        .costing(|_| 0.1)
    }

    /// This law under another name, with its last parameters set.
    pub const fn standard(self, name: &'static str, implied: &'static [f64]) -> Self {
        Self {
            name,
            implied,
            ..self
        }
    }

    /// Names the default method, and adds others.
    pub const fn by(mut self, default: &'static str, others: &'static [Method]) -> Self {
        self.default.name = default;
        Self { others, ..self }
    }

    /// Adds methods to a default that needs no name.
    pub const fn or_by(self, others: &'static [Method]) -> Self {
        Self { others, ..self }
    }

    /// Gives a real law its quantile function and the ends of its support, and so "inversion".
    pub const fn inverted(
        self,
        inside: fn(Probabilities, Params, &mut [f64]),
        support: fn(Params, usize) -> [f64; 2],
    ) -> Self {
        let quantile = Some(Quantile::Real(Inverse { inside, support }));
        Self { quantile, ..self }
    }

    pub const fn inverted_counts(
        self,
        inside: fn(Probabilities, Params, &mut [i64]),
        support: fn(Params, usize) -> [i64; 2],
    ) -> Self {
        let quantile = Some(Quantile::Integer(Inverse { inside, support }));
        Self { quantile, ..self }.iterating()
    }

    /// Lets `variates.quantile` take all the parameters that `unlimited` does, if the result fits.
    pub const fn with_quantiles_for(self, unlimited: &'static Law) -> Self {
        Self {
            unlimited: Some(unlimited),
            ..self
        }
    }

    /// For a quantile function that has no closed form.
    pub const fn iterating(self) -> Self {
        Self {
            quantile_cost: 40.0,
            ..self
        }
    }

    /// Adds the method "table".
    pub const fn tabled(self, fill: FillByTable) -> Self {
        let table = Some(Method {
            name: "table",
            ..Method::new(Words::Fixed(1), Fill::Table(fill))
        });
        Self { table, ..self }
    }

    /// Gives the default method NumPy's name too.
    pub const fn also(mut self, alias: &'static str) -> Self {
        self.default = self.default.also(alias);
        self
    }

    pub const fn or(self, forms: &'static [Law]) -> Self {
        Self { forms, ..self }
    }

    pub const fn fed(mut self, feed: Feed) -> Self {
        self.default.feed = feed;
        self
    }

    pub const fn giving(self, output: Output) -> Self {
        Self { output, ..self }
    }

    pub const fn ruled(self, rules: &'static [Rule]) -> Self {
        Self { rules, ..self }
    }

    /// For a condition on a vector or a matrix.
    pub const fn refusing(self, refuse: Refuse) -> Self {
        Self {
            refuse: Some(refuse),
            ..self
        }
    }

    pub const fn prepared(self, prepare: Prepare) -> Self {
        Self {
            prepare: Some(prepare),
            ..self
        }
    }

    pub const fn with_cache(mut self, cache: Cache) -> Self {
        self.default.cache = Some(cache);
        self
    }

    /// For a law with a bound that single precision may not hold exactly, or that is open.
    pub const fn confined(self, confine: Confine) -> Self {
        Self {
            confine: Some(confine),
            ..self
        }
    }

    pub const fn costing(self, cost: OfDims<f64>) -> Self {
        Self {
            cost: Some(cost),
            ..self
        }
    }

    /// Declares [`super::Layout::scratch`]. With a copy of the parameters, it must also be enough
    /// to prepare the law or to make its cache.
    pub const fn with_scratch(self, scratch: OfDims<f64>) -> Self {
        Self {
            scratch: Some(scratch),
            ..self
        }
    }

    /// For a law that is fastest on a multiple of this many values.
    pub const fn batched(self, batch: usize) -> Self {
        Self { batch, ..self }
    }

    /// The parameters that a caller gives.
    pub fn given(&self) -> &'static [Param] {
        &self.params[..self.params.len() - self.implied.len()]
    }

    pub fn methods(&self) -> impl Iterator<Item = &Method> {
        let has_own = self.others.iter().any(|own| own.name == INVERSION.name);
        let inversion = (self.quantile.is_some() && !has_own).then_some(&INVERSION);
        let declared = [&self.default].into_iter().chain(self.others);
        declared.chain(inversion).chain(&self.table)
    }
}
