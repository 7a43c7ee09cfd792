//! The multivariate normal law, as the mean plus a factor of the covariance times normals.

use super::factor::Factor;
use super::product::{WIDE, multiply};
use crate::error::{Error, Result};
use crate::law::frame::{
    Blocks, Domain, Instance, Kernel, Law, Layout, Param, Prepared, Role, Setup, Tile, normals,
};

const PARAMS: &[Param] = &[
    Domain::REAL.of("mean").over(&["k"]),
    Domain::REAL.of("cov").over(&["k", "k"]),
    Domain::REAL.of("tol").playing(Role::Setting),
    // What an invalid covariance leads to: nothing, a warning, a `ValueError` or a `LinAlgError`.
    Domain::integers(0, 3, "from 0 to 3")
        .of("severity")
        .playing(Role::Setting),
];

pub const MULTIVARIATE_NORMAL: Law =
    Law::real_vector("multivariate_normal", (PARAMS, &["k"]), |k| k[0], fill)
        .prepared(prepare)
        .costing(|k| k[0] as f64 * (1.0 + 0.03 * k[0] as f64))
        .batched(WIDE);

/// Checks every covariance, and keeps the factor if all the values share one.
fn prepare(setup: Setup) -> Result<Prepared> {
    let (dim, count) = (setup.instance.lengths[0], setup.given.count(1));
    let (tolerance, severity) = (
        setup.settings.real(2).at(0),
        setup.settings.integer(3).at(0),
    );
    let mut prepared = Prepared::default();
    for index in 0..count {
        let (cov, subscript) = setup.given.block(1, index);
        if let Some(at) = Domain::FINITE.offender(&cov) {
            let name = format!("cov{subscript}[{}, {}]", at / dim, at % dim);
            return Err(Error::Matrix(Domain::FINITE.complaint(&name, cov[at])));
        }
        let checked = (severity > 0).then_some(tolerance);
        let (factor, valid) = Factor::new(&cov, dim, checked, setup.interrupt)?;
        if !valid {
            let message = format!("covariance{subscript} is not symmetric positive-semidefinite.");
            match severity {
                1 => _ = prepared.warning.get_or_insert(message),
                2 => return Err(Error::Value(message)),
                _ => return Err(Error::Matrix(message)),
            }
        }
        if count == 1 {
            prepared.kernel = Some(Box::new(Factored(setup.instance.clone(), factor)));
        }
    }
    Ok(prepared)
}

fn add_means(tile: Tile, out: &mut [f64]) {
    /// Shorter rows are quicker to add as one long one.
    const LONG: usize = 32;
    let means = tile.params.blocks::<f64>(0);
    if means.len < LONG && tile.count > 1 {
        let mean = means.expanded(tile.count);
        return crate::update!(out, |x, mean| mean + x);
    }
    for (i, vector) in out.chunks_exact_mut(means.len).enumerate() {
        let mean = means.of(i);
        crate::update!(vector, |x, mean| mean + x);
    }
}

fn fill(tile: Tile, out: &mut [f64]) -> Result<()> {
    let (z, covs): (_, Blocks) = (normals(tile.inputs), tile.params.blocks(1));
    let dim = covs.width;
    for (i, (z, out)) in z
        .chunks_exact(dim)
        .zip(out.chunks_exact_mut(dim))
        .enumerate()
    {
        let (factor, _) = Factor::new(covs.of(i), dim, None, tile.interrupt)?;
        multiply(&factor, z, out, tile.interrupt)?;
    }
    add_means(tile, out);
    Ok(())
}

struct Factored(Instance, Factor);

impl Kernel for Factored {
    fn layout(&self) -> Layout {
        self.0.layout()
    }

    fn params(&self) -> &[Param] {
        &PARAMS[..1]
    }

    fn fill(&self, tile: Tile, out: &mut [u64]) -> Result<()> {
        let out = bytemuck::cast_slice_mut(out);
        multiply(&self.1, &normals(tile.inputs), out, tile.interrupt)?;
        add_means(tile, out);
        Ok(())
    }
}
