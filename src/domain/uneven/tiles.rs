//! How a product with zero blocks is cut into tiles of its result, each of which needs only some terms of the inner
//! product. Costs are in multiply-adds.

use polmat_kernels::{Dims, Factors, Side};

use super::cuts::{OVERHEAD, TRANSFORM};
use crate::storage::pattern::{Pattern, Set, shared};

/// Tiles are taken if they cost at most this share of the whole product.
const WORTHWHILE: f64 = 0.7;
/// A split that keeps more than this share of the multiply-adds has found no zero block.
const NO_BLOCK: f64 = 0.9;
/// The search ends when so many splits in a row have found none.
const PATIENCE: usize = 3;

/// The rows of the left factor or the columns of the right one.
pub(crate) struct Lines {
    /// The terms of each.
    pub pattern: Pattern,
    /// The length of its longest entry.
    pub lens: Vec<usize>,
}

/// Rows and columns of the result, and all terms that add to them.
pub(crate) struct Tile {
    pub lines: Factors<Vec<usize>>,
    pub terms: Set,
}

/// Tiles that do not overlap. The result is zero outside them.
pub(crate) struct Tiling {
    pub tiles: Vec<Tile>,
    pub cost: f64,
}

/// Whether a factor with this many entries that are not zero can have zero blocks that matter.
pub(crate) fn is_sparse(nonzero: usize, entries: usize) -> bool {
    3 * nonzero <= 2 * entries
}

/// Whether parts of this cost are worth it beside the whole.
pub(crate) fn pays_to_tile(parts: f64, whole: f64) -> bool {
    parts < WORTHWHILE * whole
}

pub(crate) fn best_tiling(factors: &Factors<Lines>) -> Tiling {
    // In this order, lines with the same terms are neighbours, and nested or sliding sets of terms are in sequence.
    let sorted = |side: Side| {
        let pattern = &factors[side].pattern;
        let key = |i: usize| pattern.row(i).iter().map(|word| word.reverse_bits());
        let mut lines: Vec<usize> = (0..pattern.rows).collect();
        lines.sort_by(|&i, &j| key(j).cmp(key(i)));
        lines
    };
    Tile::new(factors, Factors::new(sorted(Side::Left), sorted(Side::Right))).tiling(factors, PATIENCE)
}

impl Tile {
    /// Without the lines that have none of the terms.
    fn new(factors: &Factors<Lines>, mut lines: Factors<Vec<usize>>) -> Self {
        let terms = factors.left.pattern.union(&lines.left).intersection(&factors.right.pattern.union(&lines.right));
        lines.left.retain(|&i| terms.count_shared(factors.left.pattern.row(i)) > 0);
        lines.right.retain(|&j| terms.count_shared(factors.right.pattern.row(j)) > 0);
        Self { lines, terms }
    }

    fn dims(&self) -> Dims {
        Dims::new(self.lines.left.len(), self.terms.len(), self.lines.right.len())
    }

    fn volume(&self) -> f64 {
        self.dims().results() as f64 * self.terms.len() as f64
    }

    /// The share of one factor's entries that are not zero.
    fn fill(&self, factors: &Factors<Lines>, side: Side) -> f64 {
        let count: usize =
            self.lines[side].iter().map(|&i| self.terms.count_shared(factors[side].pattern.row(i))).sum();
        count as f64 / self.dims().entries()[side] as f64
    }

    fn cost(&self, factors: &Factors<Lines>) -> f64 {
        let longest = |side: Side| self.lines[side].iter().map(|&i| factors[side].lens[i]).max().unwrap_or(0);
        let points = (longest(Side::Left) + longest(Side::Right)) as f64;
        let entries = (self.dims().entries().sum() + self.dims().results()) as f64;
        (points - 1.0) * self.volume() + (points + 1.0) * TRANSFORM * entries + OVERHEAD
    }

    /// Two tiles, cut on the longer side, where neighbours near the middle have least in common.
    fn halves(&self, factors: &Factors<Lines>) -> [Self; 2] {
        let side = if self.lines.left.len() >= self.lines.right.len() { Side::Left } else { Side::Right };
        let (lines, pattern) = (&self.lines[side], &factors[side].pattern);
        let len = lines.len();
        let joint =
            |&at: &usize| (shared(pattern.row(lines[at - 1]), pattern.row(lines[at])) > 0, at.abs_diff(len / 2));
        let at = (len.div_ceil(4)..=len - len.div_ceil(4)).min_by_key(joint).expect("there are two lines");
        [&lines[..at], &lines[at..]].map(|part| {
            let lines = Factors::new(Side::Left, Side::Right);
            Self::new(factors, lines.map(|each| if each == side { part } else { &self.lines[each] }.to_vec()))
        })
    }

    fn tiling(self, factors: &Factors<Lines>, patience: usize) -> Tiling {
        if self.dims().least() == 0 {
            return Tiling { tiles: Vec::new(), cost: 0.0 };
        }
        let cost = self.cost(factors);
        let fill = self.fill(factors, Side::Left) * self.fill(factors, Side::Right);
        if cost > 3.0 * OVERHEAD && self.dims().results() > 1 && fill < WORTHWHILE {
            let halves = self.halves(factors);
            let has_block = halves.iter().map(Self::volume).sum::<f64>() <= NO_BLOCK * self.volume();
            // Scattered entries show their zero blocks only in small tiles, where each product has its own transforms.
            let patience = if has_block || 3.0 * TRANSFORM * fill < 1.0 { PATIENCE } else { patience - 1 };
            if patience > 0 {
                let [mut first, second] = halves.map(|half| half.tiling(factors, patience));
                if first.cost + second.cost < cost {
                    first.tiles.extend(second.tiles);
                    return Tiling { tiles: first.tiles, cost: first.cost + second.cost };
                }
            }
        }
        Tiling { tiles: vec![self], cost }
    }
}
