//! The last layers of a transform, in place on one block of points of a whole matrix.
//!
//! The block is one node of the tree in [`crate::ntt::tree`]. Each entry has a *run* of consecutive vectors in it,
//! whose lanes are its coefficients. All entries take the same factors, which are loaded once.

use bytemuck::{Zeroable, cast_slice};

use super::tree::{Places, Radix4Factors, Tree, Twiddles, merge, merge2, radix4, spread, spread2};
use crate::ring::{Ring, Vector};
use crate::simd::Simd;
use crate::simd::prefetch::Cursor;

/// The pairs of vectors that go through the layers within them side by side, as each layer waits for the one before.
const CHAINS: usize = 4;

/// Which block of a grid, and how it is arranged.
#[derive(Clone, Copy)]
pub struct Runs {
    pub node: usize,
    /// In a run, a power of two.
    pub vectors: usize,
    pub entries: usize,
}

impl Runs {
    /// The vectors that a block needs, as the layers within vectors take the entries in pairs.
    pub fn room(self) -> usize {
        self.vectors * self.entries.next_multiple_of(2)
    }
}

/// All points of a block if `FORWARD`, or else back, times their number.
pub fn transform<R: Ring, const FORWARD: bool>(tree: &Tree<R>, x: &mut [Vector<R>], runs: Runs) {
    let x = &mut x[..runs.room()];
    x[runs.vectors * runs.entries..].fill(Zeroable::zeroed());
    if FORWARD {
        between_vectors::<R, true>(tree, x, runs);
        within_vectors::<R, true>(tree, x, runs);
    } else {
        within_vectors::<R, false>(tree, x, runs);
        between_vectors::<R, false>(tree, x, runs);
    }
}

/// The layers that make each vector of a run a node of its own, or their inverses.
fn between_vectors<R: Ring, const FORWARD: bool>(tree: &Tree<R>, x: &mut [Vector<R>], runs: Runs) {
    vectorized!(tree.ring.simd(), {
        let (r, table, prefetcher) = (tree.ring, tree.table::<FORWARD>(), &mut tree.prefetcher.cursor());
        let (single, doubles) = (runs.vectors.ilog2() % 2, runs.vectors.ilog2() / 2);
        if FORWARD && single == 1 {
            top_layer::<R, true>(r, x, runs, table, prefetcher);
        }
        for index in 0..doubles {
            let depth = single + 2 * if FORWARD { index } else { doubles - 1 - index };
            two_layers::<R, FORWARD>(r, x, runs, depth, table, prefetcher);
        }
        if !FORWARD && single == 1 {
            top_layer::<R, false>(r, x, runs, table, prefetcher);
        }
    })
}

#[inline(always)]
fn top_layer<R: Ring, const FORWARD: bool>(
    r: R,
    x: &mut [Vector<R>],
    runs: Runs,
    table: Twiddles<R>,
    prefetcher: &mut Cursor,
) {
    let w = table.at(r, runs.node);
    for entry in 0..runs.entries {
        let (low, high) = x[entry * runs.vectors..][..runs.vectors].split_at_mut(runs.vectors / 2);
        if FORWARD { spread2(r, low, high, w, false, prefetcher) } else { merge2(r, low, high, w, false, prefetcher) }
    }
}

/// The two layers below the nodes at this depth of a block.
#[inline(always)]
fn two_layers<R: Ring, const FORWARD: bool>(
    r: R,
    x: &mut [Vector<R>],
    runs: Runs,
    depth: u32,
    table: Twiddles<R>,
    prefetcher: &mut Cursor,
) {
    let quarter = runs.vectors >> (depth + 2);
    let (along, across) = (Places { count: quarter, step: 1 }, Places { count: runs.entries, step: runs.vectors });
    // The inner loop is the longer one.
    let (outer, inner) = if along.count < across.count { (along, across) } else { (across, along) };
    for index in 0..1 << depth {
        let family = Radix4Factors::at(r, table, (runs.node << depth) + index);
        for place in 0..outer.count {
            let start = 4 * quarter * index + place * outer.step;
            radix4::<R, FORWARD, false>(r, &mut x[start..], (inner, quarter), family, prefetcher);
        }
    }
}

/// The layers that make each lane a point, or their inverses. They take the vectors of two entries together.
fn within_vectors<R: Ring, const FORWARD: bool>(tree: &Tree<R>, x: &mut [Vector<R>], runs: Runs) {
    vectorized!(tree.ring.simd(), {
        let (r, table, prefetcher) = (tree.ring, tree.table::<FORWARD>(), &mut tree.prefetcher.cursor());
        let (Runs { vectors, .. }, first) = (runs, runs.node * runs.vectors);
        let mut rest = x;
        while vectors < CHAINS && rest.len() >= 2 * CHAINS * vectors {
            let group = rest.split_off_mut(..2 * CHAINS * vectors).expect("the group is within the rest");
            for row in 0..vectors {
                all_layers::<R, FORWARD, CHAINS, false>(r, &mut group[row..], vectors, table, first + row, prefetcher);
            }
        }
        while let Some(pair) = rest.split_off_mut(..2 * vectors) {
            for row in (0..vectors / CHAINS).map(|index| index * CHAINS) {
                all_layers::<R, FORWARD, CHAINS, true>(r, &mut pair[row..], vectors, table, first + row, prefetcher);
            }
            for row in 0..vectors % CHAINS {
                all_layers::<R, FORWARD, 1, true>(r, &mut pair[row..], vectors, table, first + row, prefetcher);
            }
        }
    })
}

/// The layers within vectors on `N` pairs, of which the first is `node` of two neighbouring runs. The others are the
/// next nodes
/// if `ALONG`, or else the same node of the next runs.
#[inline(always)]
fn all_layers<R: Ring, const FORWARD: bool, const N: usize, const ALONG: bool>(
    r: R,
    x: &mut [Vector<R>],
    run: usize,
    table: Twiddles<R>,
    node: usize,
    prefetcher: &mut Cursor,
) {
    let (mut pairs, step) = ([[r.simd().zero(); 2]; N], if ALONG { 1 } else { 2 * run });
    for j in (0..N).rev() {
        pairs[j] = [x[j * step], x[run..][j * step]];
    }
    macro_rules! each {
        ($($nodes:literal)*) => {{$(across_lanes::<R, FORWARD, ALONG, $nodes>(r, &mut pairs, table, node, prefetcher);)*}};
    }
    if FORWARD {
        each!(1 2 4 8 16)
    } else {
        each!(16 8 4 2 1)
    }
    for j in 0..N {
        [x[j * step], x[run..][j * step]] = pairs[j];
    }
}

/// One layer on vectors that were each a node, and now hold `NODES` of its descendants. A shuffle of
/// a pair brings the halves of each descendant face to face, with those repeating in the order of the table.
#[inline(always)]
fn across_lanes<R: Ring, const FORWARD: bool, const ALONG: bool, const NODES: usize>(
    r: R,
    pairs: &mut [[Vector<R>; 2]],
    table: Twiddles<R>,
    first: usize,
    prefetcher: &mut Cursor,
) {
    if const { NODES >= R::LANES } {
        return;
    }
    let (s, last) = (r.simd(), 2 * NODES == R::LANES);
    let count = if ALONG { pairs.len() } else { 1 };
    let values = &table.values.as_chunks::<NODES>().0[first..][..count];
    let companions = &table.companions.as_chunks::<NODES>().0[first..][..count];
    prefetcher.fetch_for::<R::S>();
    for j in 0..pairs.len() {
        let w = [s.repeat(cast_slice(&values[j % count])), s.repeat(cast_slice(&companions[j % count]))];
        let [a, b] = pairs[j];
        pairs[j] = if FORWARD {
            let [x, y] = if NODES == 1 { s.shuffle::<R::Lane, true>(a, b) } else { s.shuffle::<R::Lane, false>(a, b) };
            let (x, y) = spread::<R, false>(r, r.tighten(x), y, w);
            if last { s.shuffle::<R::Lane, true>(x, y) } else { [x, y] }
        } else {
            let [a, b] = if last { s.unshuffle::<R::Lane, true>(a, b) } else { [a, b] };
            let (x, y) = merge::<R, false>(r, a, b, w);
            let x = r.tighten(x);
            if NODES == 1 { s.unshuffle::<R::Lane, true>(x, y) } else { s.unshuffle::<R::Lane, false>(x, y) }
        };
    }
}
