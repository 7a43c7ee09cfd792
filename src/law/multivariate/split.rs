//! Sharing out a total among categories, by splitting it down a binary tree over them.
//!
//! All the splits on one level are one vector draw, however few the values, and a node that has
//! nothing to share is not visited. Each split uses sums of weights and never a difference, so a
//! tiny weight keeps its precision and a zero gets nothing.

use bytemuck::{cast_slice, cast_slice_mut};

use crate::error::Result;
use crate::law::declaration::{Kernel, Layout, Output, Tile};
use crate::law::discrete::sequential_search::SMALL_MEAN;
use crate::simd::{Arg, Buffer, TILE};

/// Given two words, the weights on the left and the right, and a total: the left's share. For a
/// total below `SMALL_MEAN` it is monotone in the first word, and ignores the second.
pub type Split = fn([&[u64]; 2], [&[f64]; 2], &[i64], &mut [i64]);

/// Given a split's number, its total and its first word: the left's share, if that is known.
trait Lookup: Fn(usize, i64, u64) -> Option<i64> + Copy {}
impl<F: Fn(usize, i64, u64) -> Option<i64> + Copy> Lookup for F {}

/// A split that is to be drawn has two words, two weights, a total, a share and a place.
const SCRATCH_COLUMNS: usize = 7;

pub fn words(categories: &[usize]) -> usize {
    2 * categories[0].saturating_sub(1)
}

pub fn cost(categories: &[usize]) -> f64 {
    8.0 * categories[0] as f64
}

/// The tree's weights take two words for each category, and so do the holdings.
pub fn scratch(categories: &[usize]) -> f64 {
    4.0 * categories[0] as f64
}

/// The weights of the nodes, a level at a time from the leaves up.
pub struct Tree {
    categories: usize,
    /// Each node has a weight for each value, or one for them all.
    rows: usize,
    weights: Buffer<f64>,
    split: Split,
}

/// Node i is paired with node i + `parents`. An odd one in the middle goes up alone.
struct Level<'a> {
    parents: usize,
    pairs: usize,
    left: &'a [f64],
    right: &'a [f64],
}

impl Level<'_> {
    /// Splits are numbered from the root down, and take their words in that order.
    fn split_number(&self, parent: usize) -> usize {
        self.parents - 1 + parent
    }
}

/// Enough to number the values of a tile.
const VALUE_BITS: u32 = TILE.ilog2() + 1;

/// The nodes of one level that hold anything.
struct Holdings {
    /// The node with the value that it belongs to, and its total.
    entries: Buffer<[u64; 2]>,
    len: usize,
}

impl Holdings {
    fn with_room(room: usize) -> Self {
        Self {
            entries: Buffer::new(room + 1),
            len: 0,
        }
    }

    /// Without a branch, which would often be mispredicted.
    #[inline(always)]
    fn add(&mut self, node: usize, value: usize, total: i64) {
        self.entries[self.len] = [(node as u64) << VALUE_BITS | value as u64, total as u64];
        self.len += usize::from(total != 0);
    }
}

/// The node and the value of an entry of [`Holdings`].
#[inline(always)]
fn unpack(place: u64) -> (usize, usize) {
    (
        (place >> VALUE_BITS) as usize,
        (place % (1 << VALUE_BITS)) as usize,
    )
}

/// The number of nodes on each level below the root, from the leaves up.
fn level_sizes(categories: usize) -> impl DoubleEndedIterator<Item = usize> {
    (0..categories.next_power_of_two().ilog2()).map(move |height| ((categories - 1) >> height) + 1)
}

impl Tree {
    /// `leaves` has one row of `categories` weights, or a row for each value.
    pub fn new(leaves: &[f64], categories: usize, split: Split) -> Self {
        let rows = leaves.len() / categories;
        let mut weights = Buffer::new(rows * (level_sizes(categories).sum::<usize>() + 1));
        if rows == 1 {
            weights[..categories].copy_from_slice(leaves);
        } else {
            for (j, column) in weights[..leaves.len()].chunks_exact_mut(rows).enumerate() {
                for (slot, row) in column.iter_mut().zip(leaves.chunks_exact(categories)) {
                    *slot = row[j];
                }
            }
        }
        let mut rest = &mut weights[..];
        for nodes in level_sizes(categories) {
            let (level, above) = rest.split_at_mut(nodes * rows);
            let (left, right) = level.split_at(nodes.div_ceil(2) * rows);
            map!(above[..right.len()], |left, right| left + right);
            above[right.len()..left.len()].copy_from_slice(&left[right.len()..]);
            rest = above;
        }
        Self {
            categories,
            rows,
            weights,
            split,
        }
    }

    /// From the root's children down.
    fn levels(&self) -> impl Iterator<Item = Level<'_>> {
        let mut rest = &self.weights[..self.weights.len() - self.rows];
        level_sizes(self.categories).rev().map(move |nodes| {
            let (below, level) = rest.split_at(rest.len() - nodes * self.rows);
            let parents = nodes.div_ceil(2);
            let (left, right) = level.split_at(parents * self.rows);
            rest = below;
            Level {
                parents,
                pairs: nodes - parents,
                left,
                right,
            }
        })
    }

    /// Draws a row of counts for each total.
    pub fn share_out(&self, tile: Tile, totals: Arg<i64>, out: &mut [i64]) -> Result<()> {
        self.share_out_with(tile, totals, |_, _, _| None, out)
    }

    fn share_out_with(
        &self,
        tile: Tile,
        totals: Arg<i64>,
        known: impl Lookup,
        out: &mut [i64],
    ) -> Result<()> {
        debug_assert!(tile.count <= 1 << VALUE_BITS);
        // No more nodes hold anything than there are things to hold.
        let widest = self.categories.div_ceil(2) as u64;
        let most = (0..tile.count)
            .map(|value| widest.min(totals.at(value) as u64) as usize)
            .sum::<usize>();
        let [mut held, mut below] = [(); 2].map(|_| Holdings::with_room(most));
        (0..tile.count).for_each(|value| held.add(0, value, totals.at(value)));
        let mut scratch = Buffer::new(SCRATCH_COLUMNS * most.clamp(1, TILE));
        for level in self.levels() {
            if level.parents + level.pairs == self.categories {
                out.fill(0);
                let store = |node, value, total| out[value * self.categories + node] = total;
                return self.descend(tile, &level, &held, known, &mut scratch, store);
            }
            let hold = |node, value, total| below.add(node, value, total);
            self.descend(tile, &level, &held, known, &mut scratch, hold)?;
            std::mem::swap(&mut held, &mut below);
            below.len = 0;
        }
        // The root is the only category.
        (0..tile.count).for_each(|value| out[value] = totals.at(value));
        Ok(())
    }

    /// Splits what the parents of a `level` hold, and gives each child, its value and its total.
    fn descend(
        &self,
        tile: Tile,
        level: &Level,
        held: &Holdings,
        known: impl Lookup,
        scratch: &mut [u64],
        mut give: impl FnMut(usize, usize, i64),
    ) -> Result<()> {
        let (per_value, row_step) = (words(&[self.categories]), usize::from(self.rows > 1));
        let room = scratch.len() / SCRATCH_COLUMNS;
        let mut columns = scratch.chunks_exact_mut(room);
        let [first, second, left, right, wholes, shares, places] =
            std::array::from_fn::<_, SCRATCH_COLUMNS, _>(|_| columns.next().unwrap_or_default());
        for (index, part) in held.entries[..held.len].chunks(room).enumerate() {
            if index > 0 {
                (tile.interrupt)(cost(&[room]))?;
            }
            let mut len = 0;
            for &[place, total] in part {
                let (node, value) = unpack(place);
                if node == level.pairs {
                    give(node, value, total as i64);
                    continue;
                }
                let number = level.split_number(node);
                let own = &tile.inputs[value * per_value + 2 * number..][..2];
                if let Some(share) = known(number, total as i64, own[0]) {
                    give(node, value, share);
                    give(node + level.parents, value, total as i64 - share);
                    continue;
                }
                let at = node * self.rows + value * row_step;
                (first[len], second[len]) = (own[0], own[1]);
                (left[len], right[len]) = (level.left[at].to_bits(), level.right[at].to_bits());
                (wholes[len], places[len]) = (total, place);
                len += 1;
            }
            if len == 0 {
                continue;
            }
            let (wholes, shares) = (
                cast_slice(&wholes[..len]),
                cast_slice_mut(&mut shares[..len]),
            );
            let weights = [cast_slice(&left[..len]), cast_slice(&right[..len])];
            (self.split)([&first[..len], &second[..len]], weights, wholes, shares);
            for ((&place, &share), total) in places.iter().zip(&*shares).zip(wholes) {
                let (node, value) = unpack(place);
                give(node, value, share);
                give(node + level.parents, value, total.wrapping_sub(share));
            }
        }
        Ok(())
    }

    /// The kernel for `draws` values that all have this tree and this total.
    pub fn cached(self, total: i64, draws: usize) -> Box<dyn Kernel> {
        let repaid = (total as f64) < SMALL_MEAN
            && (self.categories - 1) * total as usize <= draws.min(MOST_CELLS) / CELLS;
        Box::new(Shared {
            guide: repaid.then(|| Guide::new(&self, total)),
            tree: self,
            total,
        })
    }
}

/// A guide table cuts the range of a word into this many cells, and has at most so many in all.
const CELLS: usize = 128;
const MOST_CELLS: usize = 1 << 16;
const CELL_SHIFT: u32 = u64::BITS - CELLS.ilog2();

/// The left's share for each split, each total from 1 up, and each cell of first words throughout
/// which it is the same.
struct Guide {
    totals: usize,
    shares: Vec<[Option<u8>; CELLS]>,
}

impl Guide {
    fn new(tree: &Tree, most: i64) -> Self {
        let edges = Buffer::from_fn(CELLS + 1, |cell| {
            (cell as u64).saturating_mul(1 << CELL_SHIFT)
        });
        let (mut shares, mut ends) = (Vec::new(), Buffer::new(edges.len()));
        for level in tree.levels() {
            for (&left, &right) in level.left.iter().zip(level.right) {
                let weights = [left, right].map(|weight| Buffer::filled(edges.len(), weight));
                for total in 1..=most {
                    let wholes = Buffer::filled(edges.len(), total);
                    (tree.split)(
                        [&edges, &edges],
                        [&weights[0], &weights[1]],
                        &wholes,
                        &mut ends,
                    );
                    shares.push(std::array::from_fn(|cell| {
                        (ends[cell] == ends[cell + 1]).then_some(ends[cell] as u8)
                    }));
                }
            }
        }
        Self {
            totals: most as usize,
            shares,
        }
    }

    #[inline(always)]
    fn share(&self, number: usize, total: i64, word: u64) -> Option<i64> {
        let row = &self.shares[number * self.totals + total as usize - 1];
        row[(word >> CELL_SHIFT) as usize].map(i64::from)
    }
}

struct Shared {
    tree: Tree,
    total: i64,
    guide: Option<Guide>,
}

impl Kernel for Shared {
    fn layout(&self) -> Layout {
        let categories = [self.tree.categories];
        Layout {
            elements: categories[0],
            cost: cost(&categories),
            // The holdings.
            scratch: (2.0 * categories[0] as f64).min(4.0 * self.total as f64),
            // Enough values to repay the call on each level, where few nodes hold anything.
            batch: (4 * TILE / categories[0]).clamp(1, 32),
            ..Layout::of_words(words(&categories), Output::Signed)
        }
    }

    fn fill(&self, tile: Tile, out: &mut [u64]) -> Result<()> {
        let (totals, out) = (Arg::One(self.total), cast_slice_mut(out));
        let Some(guide) = &self.guide else {
            return self.tree.share_out(tile, totals, out);
        };
        let known = |number, total, word| guide.share(number, total, word);
        self.tree.share_out_with(tile, totals, known, out)
    }
}
