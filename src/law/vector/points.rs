//! Uniform points: normals over their length for spheres, exponentials over their sum for simplices.

use super::{across_rows, normalise};
use crate::error::Result;
use crate::law::frame::{
    Kernel, Layout, Output, Tile, confine, exponentials, exponentials_into, normals_into,
};
use crate::math::{exp, ln_normal, open_unit, within};
use crate::simd::{Arg, Buffer};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Region {
    Sphere,
    Ball,
    /// `dim + 1` parts that sum to 1.
    Simplex,
    /// `dim` parts that sum to at most 1.
    CornerSimplex,
}

pub struct Points {
    pub region: Region,
    pub dim: usize,
}

fn on_sphere(words: &[u64], dim: usize, out: &mut [f64]) {
    normals_into(words, out);
    let square = across_rows(out, dim, |row| row.iter().map(|z| z * z).sum());
    crate::update!(out, |z, square| z / square.sqrt());
}

/// Copies all but the last element of each row.
fn drop_last<T: Copy>(rows: &[T], width: usize, out: &mut [T]) {
    for (row, kept) in rows
        .chunks_exact(width + 1)
        .zip(out.chunks_exact_mut(width))
    {
        for (slot, &item) in kept.iter_mut().zip(row) {
            *slot = item;
        }
    }
}

fn in_ball(words: &[u64], dim: usize, out: &mut [f64]) {
    let mut directions = Buffer::new(out.len());
    drop_last(words, dim, &mut directions);
    on_sphere(&directions, dim, out);
    let word = Buffer::from_fn(out.len() / dim, |row| words[row * (dim + 1) + dim]);
    let radius = mapped!(|word| exp(ln_normal(open_unit(word)) / dim as f64));
    for (point, radius) in out.chunks_exact_mut(dim).zip(radius.iter()) {
        point.iter_mut().for_each(|x| *x *= radius);
    }
}

fn barycentric(words: &[u64], parts: usize) -> Buffer<f64> {
    let mut weights = exponentials(words);
    normalise(&mut weights, parts);
    weights
}

impl Kernel for Points {
    fn layout(&self) -> Layout {
        let inputs = self.dim + usize::from(self.region != Region::Sphere);
        Layout::vector(
            inputs,
            Output::Real,
            self.dim + usize::from(self.region == Region::Simplex),
        )
    }

    fn fill(&self, tile: Tile, out: &mut [u64]) -> Result<()> {
        let (out, dim) = (bytemuck::cast_slice_mut(out), self.dim);
        match self.region {
            Region::Sphere => on_sphere(tile.inputs, dim, out),
            Region::Ball => in_ball(tile.inputs, dim, out),
            Region::Simplex => {
                exponentials_into(tile.inputs, out);
                normalise(out, dim + 1);
            }
            Region::CornerSimplex => drop_last(&barycentric(tile.inputs, dim + 1), dim, out),
        }
        Ok(())
    }
}

/// Uniform points in the simplex with these vertices.
pub struct InSimplex {
    /// For each coordinate, its value at every vertex, and the range of those.
    coordinates: Vec<(Vec<f64>, f64, f64)>,
    corners: usize,
}

impl InSimplex {
    /// `vertices` holds `corners` rows.
    pub fn new(vertices: &[f64], corners: usize) -> Self {
        let dim = vertices.len() / corners;
        let coordinate = |axis: usize| {
            let values: Vec<f64> = vertices[axis..].iter().copied().step_by(dim).collect();
            let low = values
                .iter()
                .copied()
                .fold(f64::INFINITY, crate::math::at_most);
            let high = super::largest(&values);
            (values, low, high)
        };
        Self {
            coordinates: (0..dim).map(coordinate).collect(),
            corners,
        }
    }
}

impl Kernel for InSimplex {
    fn layout(&self) -> Layout {
        Layout::vector(self.corners, Output::Real, self.coordinates.len())
    }

    fn fill(&self, tile: Tile, out: &mut [u64]) -> Result<()> {
        let weights = barycentric(tile.inputs, self.corners);
        let points = out.chunks_exact_mut(self.coordinates.len());
        for (point, weights) in points.zip(weights.chunks_exact(self.corners)) {
            for (slot, (values, low, high)) in point.iter_mut().zip(&self.coordinates) {
                let x = values
                    .iter()
                    .zip(weights)
                    .map(|(value, weight)| value * weight)
                    .sum();
                *slot = within(x, *low, *high).to_bits();
            }
        }
        Ok(())
    }

    fn confine(&self, _: &[Arg], values: &mut [f64]) {
        let bounds = |i: usize| &self.coordinates[i % self.coordinates.len()];
        let low = Buffer::from_fn(values.len(), |i| bounds(i).1);
        let high = Buffer::from_fn(values.len(), |i| bounds(i).2);
        confine(values, Arg::Each(&low), Arg::Each(&high));
    }
}
