//! A run of draws from one hull, as a kernel. Each takes two words: a part of the mixture, and a
//! place in it. A draw that needs the density is left on a list.

use std::sync::{Arc, Mutex, PoisonError};

use super::envelope::{Doubt, Envelope, Outcome, Placement};
use super::hull::Hull;
use crate::error::Result;
use crate::law::frame::{Kernel, Layout, Output, Private, Tile, confine};
use crate::math::cutpoint::Cutpoints;
use crate::math::{ln_1p_inside, open_unit, within};
use crate::simd::{Arg, Buffer, Marked, marked, vectorised};

/// A hull and all that is derived from it for drawing.
pub struct Table {
    pub hull: Hull,
    pub envelope: Envelope,
    pub cutpoints: Cutpoints,
    /// One for each part of the mixture.
    placements: Vec<Placement>,
}

impl Table {
    /// The cutpoints are made for about this many draws; their number changes no value.
    pub fn new(hull: Hull, envelope: Envelope, draws: usize) -> Result<Self> {
        let cells = draws
            .clamp(2, Cutpoints::cells_for(envelope.pieces.len()).min(1 << 15))
            .next_power_of_two();
        let mut placements = Vec::with_capacity(2 * envelope.pieces.len());
        vectorised(
            &mut placements,
            #[inline(always)]
            |placements| {
                for piece in &envelope.pieces {
                    placements.push(piece.placement(hull.discrete));
                }
            },
        );
        placements.extend_from_within(..);
        Ok(Self {
            cutpoints: Cutpoints::new(envelope.cdf(), cells)?,
            hull,
            envelope,
            placements,
        })
    }

    /// The share of attempts that the quick test does not accept.
    pub fn doubt(&self) -> f64 {
        1.0 - self.cutpoints.cdf()[self.envelope.pieces.len() - 1]
    }

    /// A draw as the driver stores it.
    #[inline(always)]
    pub fn bits(&self, x: f64) -> u64 {
        if self.hull.discrete {
            x as i64 as u64
        } else {
            x.to_bits()
        }
    }
}

pub struct Waiting {
    pub index: usize,
    pub stream: Private,
    pub doubt: Doubt,
}

pub struct Batch {
    pub(super) table: Arc<Table>,
    pub len: usize,
    pub(super) waiting: Mutex<Vec<Waiting>>,
}

impl Kernel for Batch {
    fn layout(&self) -> Layout {
        let output = if self.table.hull.discrete {
            Output::Signed
        } else {
            Output::Real
        };
        Layout {
            cost: 2.0,
            ..Layout::of_words(2, output)
        }
    }

    fn fill(&self, tile: Tile, out: &mut [u64]) -> Result<()> {
        let table = &*self.table;
        let (hull, sure_parts) = (&table.hull, table.envelope.pieces.len() as i64);
        let words = tile.inputs.as_chunks::<2>().0;
        let mut part = Buffer::new(tile.count);
        table.cutpoints.invert_words(words, &mut part);
        // Loops that index a table stay scalar, and are kept apart from those that vectorise.
        let placement = |part: i64| &table.placements[part as usize];
        let x: &mut [f64] = bytemuck::cast_slice_mut(out);
        x.iter_mut()
            .zip(part.iter())
            .for_each(|(cut, &part)| *cut = placement(part).cut);
        crate::update!(x, |cut, words| ln_1p_inside(open_unit(words[1]) * cut));
        let logs = x.iter_mut().zip(part.iter());
        if hull.discrete {
            logs.for_each(|(log, &part)| *log = placement(part).at(*log, true));
        } else {
            logs.for_each(|(log, &part)| *log = placement(part).at(*log, false));
        }
        let (first, last) = hull.limits();
        crate::update!(x, |x| within(x, first, last));
        if hull.discrete {
            out.iter_mut()
                .for_each(|x| *x = table.bits(f64::from_bits(*x)));
        }

        let mut waiting = Vec::new();
        let doubtful = marked(&mapped!(|part| part.unless(part >= sure_parts)));
        vectorised(
            out,
            #[inline(always)]
            |out| {
                for &i in doubtful.iter() {
                    let mut stream = Private::new(words[i]);
                    match table
                        .envelope
                        .attempt(hull, part[i] as usize, words[i][1], &mut stream)
                    {
                        Outcome::Accepted(x) => out[i] = table.bits(x),
                        Outcome::Doubtful(doubt) => {
                            // Any dtype can hold this, whatever becomes of the proposal.
                            out[i] = 0;
                            waiting.push(Waiting {
                                index: tile.first + i,
                                stream,
                                doubt,
                            });
                        }
                    }
                }
            },
        );
        if !waiting.is_empty() {
            self.waiting
                .lock()
                .unwrap_or_else(PoisonError::into_inner)
                .append(&mut waiting);
        }
        Ok(())
    }

    fn confine(&self, _: &[Arg], values: &mut [f64]) {
        confine(
            values,
            Arg::One(self.table.hull.low),
            Arg::One(self.table.hull.high),
        );
    }
}
