//! The slow path: the part of each run's hat that the alias table does not hold.
//!
//! The fringe's quanta are cut into 2^63 tickets. A run's tickets are rounded up, and its hat raised
//! to match, so even the remotest run has one.

use std::hint::select_unpredictable;

use super::alias::Shares;
use super::runs::Run;
use crate::law::declaration::RetryStream;
use crate::math::{open_unit, small_to_real, two_to};
use crate::simd::Buffer;

pub const TICKET_BITS: u32 = 63;

/// The rectangle of the fringe over one run.
#[derive(Clone, Copy)]
pub struct Piece {
    pub start: i64,
    /// The run's width less one.
    pub mask: i64,
    /// The mass that the alias table gives each integer.
    pub floor: f64,
    pub height: f64,
}

impl Piece {
    const REJECTING: Self = Self {
        start: 0,
        mask: 0,
        floor: f64::INFINITY,
        height: 0.0,
    };
}

pub struct Fringe {
    /// The tickets of each piece and those before it.
    pub ends: Box<[u64]>,
    /// With one more, above any mass, for the tickets that are left over.
    pub pieces: Box<[Piece]>,
}

impl Fringe {
    pub fn new(runs: &[Run], shares: &Shares) -> Self {
        let quantum = 1.0 / shares.scale;
        let ticket = shares.of_fringe as f64 * quantum * two_to(-i64::from(TICKET_BITS));
        let per_ticket = 1.0 / ticket;
        let mut ends = vec![0; runs.len()];
        let mut issued = 0;
        let rows = runs.iter().zip(shares.of_runs.iter()).zip(&mut ends);
        let pieces = rows.map(|((run, &quanta), end)| {
            let per_integer = two_to(-i64::from(run.bits));
            let floor = small_to_real(quanta) * quantum * per_integer;
            let tickets = ((run.hat() - floor) * run.width() * per_ticket) as i64 + 1;
            issued += tickets as u64;
            *end = issued;
            Piece {
                start: run.start,
                mask: (1 << run.bits) - 1,
                floor,
                height: tickets as f64 * ticket * per_integer,
            }
        });
        let pieces = pieces.chain([Piece::REJECTING]).collect();
        Self {
            ends: ends.into(),
            pieces,
        }
    }

    /// The piece that holds each ticket. The searches go in step, so that their loads overlap.
    fn pieces_of(&self, tickets: &[u64]) -> Buffer<usize> {
        let mut found = Buffer::from_fn(tickets.len(), |_| 0);
        let mut len = self.pieces.len();
        while len > 1 {
            let half = len / 2;
            for (at, &ticket) in found.iter_mut().zip(tickets) {
                *at = select_unpredictable(self.ends[*at + half - 1] <= ticket, *at + half, *at);
            }
            len -= half;
        }
        found
    }

    /// The offset and the height of a uniform point from each stream.
    pub fn points(&self, streams: &mut [RetryStream]) -> (Buffer<i64>, Buffer<f64>) {
        let count = streams.len();
        let tickets = Buffer::from_fn(count, |i| streams[i].word() >> (u64::BITS - TICKET_BITS));
        let (mut offsets, mut heights) = (Buffer::new(count), Buffer::new(count));
        for (i, &at) in self.pieces_of(&tickets).iter().enumerate() {
            let piece = &self.pieces[at];
            offsets[i] = piece.start + (streams[i].word() as i64 & piece.mask);
            heights[i] = piece.floor + open_unit(streams[i].word()) * piece.height;
        }
        (offsets, heights)
    }
}
