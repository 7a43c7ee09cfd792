//! The multivariate normal law, as the mean plus a factor of the covariance times normals.

use super::factor::Factor;
use crate::error::{Error, Result};
use crate::law::frame::{
    Blocks, Domain, Instance, Kernel, Law, Layout, Param, Prepared, Role, Setup, Tile, normals,
};
use crate::simd::{Buffer, vectorised};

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
        .batched(BLOCK);

/// Values are multiplied this many at a time, one to a lane. Each coordinate is then one chain of
/// fused steps in a fixed order, whatever the width of the vectors.
const BLOCK: usize = 32;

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

/// Writes the factor times as many whole blocks of `B` vectors as there are, and says how many
/// elements that was.
fn multiply_blocks<const B: usize>(factor: &Factor, z: &[f64], out: &mut [f64]) -> usize {
    let dim = factor.rows.len();
    let done = z.len() - z.len() % (B * dim);
    if done == 0 {
        return 0;
    }
    let mut columns = Buffer::<[f64; B]>::new(factor.rank);
    vectorised(
        &mut out[..done],
        #[inline(always)]
        |out| {
            for (z, out) in z.chunks_exact(B * dim).zip(out.chunks_exact_mut(B * dim)) {
                for (k, column) in columns.iter_mut().enumerate() {
                    for lane in 0..B {
                        column[lane] = z[lane * dim + k];
                    }
                }
                for (j, row) in factor.rows.iter().enumerate() {
                    let mut sums = [0.0; B];
                    for (entry, column) in row.iter().zip(columns.iter()) {
                        for lane in 0..B {
                            sums[lane] = entry.mul_add(column[lane], sums[lane]);
                        }
                    }
                    for lane in 0..B {
                        out[lane * dim + j] = sums[lane];
                    }
                }
            }
        },
    );
    done
}

fn multiply(factor: &Factor, z: &[f64], out: &mut [f64]) {
    let done = multiply_blocks::<BLOCK>(factor, z, out);
    multiply_blocks::<1>(factor, &z[done..], &mut out[done..]);
}

fn add_means(tile: Tile, out: &mut [f64]) {
    let mean = tile.params.blocks::<f64>(0).expanded(tile.count);
    crate::update!(out, |x, mean| mean + x);
}

fn fill(tile: Tile, out: &mut [f64]) -> Result<()> {
    let (z, covs): (_, Blocks) = (normals(tile.inputs), tile.params.blocks(1));
    let dim = covs.width;
    for (i, (z, out)) in z
        .chunks_exact(dim)
        .zip(out.chunks_exact_mut(dim))
        .enumerate()
    {
        multiply(
            &Factor::new(covs.of(i), dim, None, tile.interrupt)?.0,
            z,
            out,
        );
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
        multiply(&self.1, &normals(tile.inputs), out);
        add_means(tile, out);
        Ok(())
    }
}
