//! The layers of a transform of one polynomial whose coefficients are neighbours in the lanes.
//!
//! The first layer also lifts integers into the ring, or on the way back divides by the length. The layers between
//! vectors go depth first. The last ones take pairs of vectors in registers, and leave them in order.

use bytemuck::cast_slice;

use crate::Prefetcher;
use crate::ntt::roots::Roots;
use crate::ntt::tree::{Slot, Twiddles, layers, merge, spread};
use crate::ring::{Factor, Ring, Vector};
use crate::simd::Simd;

/// The pairs of vectors that go through the last layers side by side, as each layer waits for the one before.
const CHAINS: usize = 4;
/// The fewest vectors of a polynomial.
pub const LEAST_VECTORS: usize = 2 * CHAINS;
/// Up to this many bytes are transformed layer by layer, as they fit the first-level cache.
const LEAF_BYTES: usize = 16 << 10;

pub struct Walk<R: Ring> {
    pub ring: R,
    pub len: usize,
    roots: Roots,
    node: usize,
    /// 1/len, and that times the inverse factor of the first layer.
    scales: [[R::Lane; 2]; 2],
}

impl<R: Ring> Walk<R> {
    pub fn new(ring: R, roots: Roots, len: usize, node: usize) -> Self {
        let m = ring.modulus();
        let scale = m.inv(len as u64);
        // The factor of node 1 is the fourth root of unity whose powers the tables hold.
        let first = if node == 0 { 1 } else { m.inv(m.pow(m.root_of_unity(), 1 << (m.two_adicity() - 2))) };
        Self { ring, len, roots, node, scales: [scale, m.mul(scale, first)].map(|w| ring.constant(w)) }
    }

    pub fn forward(&self, x: &mut [Slot<Vector<R>>]) {
        let (prefetcher, r) = (Prefetcher::default(), self.ring);
        let table = self.roots.tree(r, 1, &prefetcher).forward;
        let all = &mut *x;
        vectorized!(r.simd(), {
            let ((low, high), w) = (all.split_at_mut(all.len() / 2), table.at(r, self.node));
            for (a, b) in low.iter_mut().zip(high) {
                (a.0, b.0) = spread::<R, false>(r, r.lift(a.0), r.lift(b.0), w);
            }
        });
        descend::<R, true>(&self.ring, x, 2, 2 * self.node, &table, &prefetcher);
    }

    pub fn inverse(&self, x: &mut [Slot<Vector<R>>]) {
        let (prefetcher, r) = (Prefetcher::default(), self.ring);
        descend::<R, false>(&self.ring, x, 2, 2 * self.node, &self.roots.tree(r, 1, &prefetcher).inverse, &prefetcher);
        vectorized!(r.simd(), {
            let (low, high) = x.split_at_mut(x.len() / 2);
            let (for_sum, for_difference) = (r.factor(self.scales[0]), r.factor(self.scales[1]));
            for (a, b) in low.iter_mut().zip(high) {
                let (sum, difference) = (r.add(a.0, b.0), r.sub(a.0, b.0));
                (a.0, b.0) = (r.canonical(r.mul(sum, for_sum)), r.canonical(r.mul(difference, for_difference)));
            }
        });
    }
}

/// All layers of `count` consecutive nodes that fill `x`, towards the points if `FORWARD`.
fn descend<R: Ring, const FORWARD: bool>(
    r: &R,
    x: &mut [Slot<Vector<R>>],
    count: usize,
    first: usize,
    table: &Twiddles<R>,
    prefetcher: &Prefetcher,
) {
    let len = x.len() / count;
    if size_of_val(x) <= LEAF_BYTES {
        return leaf::<R, FORWARD>(r, x, len, first, table, prefetcher);
    }
    for (part, node) in x.chunks_exact_mut(len).zip(first..) {
        if size_of_val(part) <= LEAF_BYTES {
            leaf::<R, FORWARD>(r, part, len, node, table, prefetcher);
        } else if FORWARD {
            layers::<R, FORWARD>(r, part, len, table, node, prefetcher);
            descend::<R, FORWARD>(r, part, 4, 4 * node, table, prefetcher);
        } else {
            descend::<R, FORWARD>(r, part, 4, 4 * node, table, prefetcher);
            layers::<R, FORWARD>(r, part, len, table, node, prefetcher);
        }
    }
}

/// Transforms nodes of `len` vectors that fit the first-level cache, layer by layer.
#[inline(never)]
fn leaf<R: Ring, const FORWARD: bool>(
    r: &R,
    x: &mut [Slot<Vector<R>>],
    len: usize,
    first: usize,
    table: &Twiddles<R>,
    prefetcher: &Prefetcher,
) {
    // Double layers leave nodes of two or of four vectors.
    let doubles = (len.ilog2() - 1) / 2;
    let (first_pair, with_parents) = (first * (len / 2), len >> (2 * doubles) == 4);
    if !FORWARD {
        last_layers::<R, FORWARD>(r, x, first_pair, with_parents, table);
    }
    for index in 0..doubles {
        let depth = 2 * if FORWARD { index } else { doubles - 1 - index };
        layers::<R, FORWARD>(r, x, len >> depth, table, first << depth, prefetcher);
    }
    if FORWARD {
        last_layers::<R, FORWARD>(r, x, first_pair, with_parents, table);
    }
}

/// The layers of each pair of vectors, of which the first is this node, and `with_parents` also the layer above.
fn last_layers<R: Ring, const FORWARD: bool>(
    r: &R,
    x: &mut [Slot<Vector<R>>],
    first: usize,
    with_parents: bool,
    table: &Twiddles<R>,
) {
    vectorized!(r.simd(), {
        let (r, table) = (*r, *table);
        for (index, group) in x.as_chunks_mut::<LEAST_VECTORS>().0.iter_mut().enumerate() {
            let (node, mut pairs) = (first + CHAINS * index, [[r.simd().zero(); 2]; CHAINS]);
            for j in 0..CHAINS {
                let [a, b] = [group[2 * j].0, group[2 * j + 1].0];
                pairs[j] = if FORWARD { [a, b] } else { [r.lift(a), r.lift(b)] };
            }
            macro_rules! each {
                ($($nodes:literal)*) => {{$(within::<R, FORWARD, $nodes>(r, &mut pairs, table, node);)*}};
            }
            if const { !FORWARD } {
                each!(16 8 4 2 1);
            }
            if with_parents {
                parents::<R, FORWARD>(r, &mut pairs, table, node);
            }
            if const { FORWARD } {
                each!(1 2 4 8 16);
            }
            for j in 0..CHAINS {
                let [a, b] = pairs[j];
                [group[2 * j].0, group[2 * j + 1].0] = if FORWARD { [r.reduced(a), r.reduced(b)] } else { [a, b] };
            }
        }
    })
}

/// One butterfly: from loose to loose values if `FORWARD`, and else from tight to tight.
#[inline(always)]
fn butterfly<R: Ring, const FORWARD: bool>(r: R, [a, b]: [Vector<R>; 2], w: Factor<R>) -> [Vector<R>; 2] {
    if FORWARD {
        spread::<R, false>(r, r.tighten(a), b, w).into()
    } else {
        let (sum, difference) = merge::<R, false>(r, a, b, w);
        [r.tighten(sum), difference]
    }
}

/// The layer between neighbouring pairs.
#[inline(always)]
fn parents<R: Ring, const FORWARD: bool>(r: R, pairs: &mut [[Vector<R>; 2]; CHAINS], table: Twiddles<R>, first: usize) {
    for j in 0..CHAINS / 2 {
        let w = table.at(r, first / 2 + j);
        for k in 0..2 {
            [pairs[2 * j][k], pairs[2 * j + 1][k]] =
                butterfly::<R, FORWARD>(r, [pairs[2 * j][k], pairs[2 * j + 1][k]], w);
        }
    }
}

/// One layer on pairs that each hold `NODES` descendants of their node, which take turns in the lanes. Zipping a pair
/// then brings the halves of the next layer face to face, and after the last layer restores the order.
#[inline(always)]
fn within<R: Ring, const FORWARD: bool, const NODES: usize>(
    r: R,
    pairs: &mut [[Vector<R>; 2]; CHAINS],
    table: Twiddles<R>,
    first: usize,
) {
    if const { NODES > R::LANES } {
        return;
    }
    let s = r.simd();
    let values = &table.values.as_chunks::<NODES>().0[first..][..CHAINS];
    let companions = &table.companions.as_chunks::<NODES>().0[first..][..CHAINS];
    for j in 0..CHAINS {
        let w = [s.repeat(cast_slice(&values[j])), s.repeat(cast_slice(&companions[j]))];
        pairs[j] = if FORWARD {
            let [a, b] = butterfly::<R, true>(r, pairs[j], w);
            s.zip::<R::Lane>(a, b)
        } else {
            butterfly::<R, false>(r, s.unzip::<R::Lane>(pairs[j][0], pairs[j][1]), w)
        };
    }
}
