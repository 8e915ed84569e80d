//! Truncated number-theoretic transforms on a slice of vectors, each lane on its own.
//!
//! Node i of size n stands for the modulus x^n − wᵢ², and its children 2i and 2i + 1 for
//! x^(n/2) ∓ wᵢ. The transform walks that tree depth first, so the points come in bit-reversed order
//! and nothing is permuted. Truncation keeps the first points only (van der Hoeven, 2004).
//!
//! The *dual* transforms are the transposes of the inverse and of the forward transform at the
//! inverted points. They make a middle product cost as many points as its long factor has terms.
//!
//! Functions towards the points take and give loose values; those from the points, tight values.

use crate::ring::{Factor, Ring, Vector};
use crate::simd::Simd;

/// Up to this many vectors are transformed layer by layer, as they fit the first-level cache.
const LEAF: usize = 256;

/// The factors wᵢ, or their inverses, as the two parts of [`Ring::constant`].
#[derive(Clone, Copy)]
pub struct Twiddles<'a, R: Ring>(pub [&'a [R::Lane]; 2]);

/// A ring with its twiddle factors.
#[derive(Clone, Copy)]
pub struct Tree<'a, R: Ring> {
    pub ring: R,
    pub forward: Twiddles<'a, R>,
    pub inverse: Twiddles<'a, R>,
    pub half: [R::Lane; 2],
}

impl<R: Ring> Twiddles<'_, R> {
    #[inline(always)]
    fn at(self, r: R, node: usize) -> Factor<R> {
        r.factor([self.0[0][node], self.0[1][node]])
    }
}

/// (x + w·y, x − w·y), for a tight x. `ONE` says that w is 1.
#[inline(always)]
fn spread<R: Ring, const ONE: bool>(r: R, x: Vector<R>, y: Vector<R>, w: Factor<R>) -> (Vector<R>, Vector<R>) {
    let t = if ONE { r.tighten(y) } else { r.mul(y, w) };
    (r.add(x, t), r.sub(x, t))
}

/// (x + y, w·(x − y)), with the sum left loose. `ONE` says that w is 1.
#[inline(always)]
fn merge<R: Ring, const ONE: bool>(r: R, x: Vector<R>, y: Vector<R>, w: Factor<R>) -> (Vector<R>, Vector<R>) {
    (r.add(x, y), if ONE { r.tighten(r.sub(x, y)) } else { r.mul(r.sub(x, y), w) })
}

/// Tightens between the two layers of a radix-4 butterfly, unless the ring has slack.
#[inline(always)]
fn between<R: Ring>(r: R, x: Vector<R>) -> Vector<R> {
    if R::SLACK { x } else { r.tighten(x) }
}

#[inline(always)]
fn spread2<R: Ring>(r: R, low: &mut [Vector<R>], high: &mut [Vector<R>], w: Factor<R>) {
    for (x, y) in low.iter_mut().zip(high) {
        (*x, *y) = spread::<R, false>(r, r.tighten(*x), *y, w);
    }
}

#[inline(always)]
fn merge2<R: Ring>(r: R, low: &mut [Vector<R>], high: &mut [Vector<R>], w: Factor<R>) {
    for (x, y) in low.iter_mut().zip(high) {
        let (sum, difference) = merge::<R, false>(r, *x, *y, w);
        (*x, *y) = (r.tighten(sum), difference);
    }
}

/// Two layers at `node`, towards the points if `FORWARD`. `ROOT` says that the node is 0.
#[inline(always)]
fn radix4<R: Ring, const FORWARD: bool, const ROOT: bool>(r: R, x: &mut [Vector<R>], table: Twiddles<R>, node: usize) {
    let (w1, w0, w) = (table.at(r, 2 * node + 1), table.at(r, 2 * node), table.at(r, node));
    let quarter = x.len() / 4;
    let (x0, x) = x.split_at_mut(quarter);
    let (x1, x) = x.split_at_mut(quarter);
    let (x2, x3) = x.split_at_mut(quarter);
    let x3 = &mut x3[..quarter];
    for j in 0..quarter {
        if FORWARD {
            let (a, c) = spread::<R, ROOT>(r, r.tighten(x0[j]), x2[j], w);
            let (b, d) = spread::<R, ROOT>(r, r.tighten(x1[j]), x3[j], w);
            (x0[j], x1[j]) = spread::<R, ROOT>(r, between(r, a), b, w0);
            (x2[j], x3[j]) = spread::<R, false>(r, between(r, c), d, w1);
        } else {
            let (a, b) = merge::<R, ROOT>(r, x0[j], x1[j], w0);
            let (c, d) = merge::<R, false>(r, x2[j], x3[j], w1);
            let (a, c) = merge::<R, ROOT>(r, between(r, a), between(r, c), w);
            let (b, d) = merge::<R, ROOT>(r, b, d, w);
            (x0[j], x1[j], x2[j], x3[j]) = (r.tighten(a), r.tighten(b), c, d);
        }
    }
}

/// [`radix4`] on consecutive nodes of size `len`, from `first` on.
#[inline(always)]
fn layers<R: Ring, const FORWARD: bool>(r: R, mut x: &mut [Vector<R>], len: usize, table: Twiddles<R>, first: usize) {
    let mut node = first;
    if first == 0 {
        let (root, rest) = x.split_at_mut(len);
        radix4::<R, FORWARD, true>(r, root, table, 0);
        (x, node) = (rest, 1);
    }
    while let Some((block, rest)) = x.split_at_mut_checked(len) {
        radix4::<R, FORWARD, false>(r, block, table, node);
        (x, node) = (rest, node + 1);
    }
}

impl<R: Ring> Tree<'_, R> {
    /// All points of a node.
    fn forward_full(&self, x: &mut [Vector<R>], node: usize) {
        vectorized!(self.ring.simd(), {
            let (r, table, n) = (self.ring, self.forward, x.len());
            let mut len = n;
            if n.trailing_zeros() % 2 == 1 {
                len /= 2;
                let (low, high) = x.split_at_mut(len);
                spread2(r, low, high, table.at(r, node));
            }
            while len > 4 && (n <= LEAF || len == n) {
                layers::<R, true>(r, x, len, table, node << (n.ilog2() - len.ilog2()));
                len /= 4;
            }
            if len == 4 {
                layers::<R, true>(r, x, 4, table, node * (n / 4));
            } else if len > 4 {
                for (index, child) in x.chunks_exact_mut(len).enumerate() {
                    self.forward_full(child, node * (n / len) + index);
                }
            }
        })
    }

    /// The inverse of [`Self::forward_full`], times the size.
    fn inverse_full(&self, x: &mut [Vector<R>], node: usize) {
        vectorized!(self.ring.simd(), {
            let (r, table, n) = (self.ring, self.inverse, x.len());
            let odd = n.trailing_zeros() % 2 == 1;
            let mut len = 1;
            if n > LEAF {
                len = if odd { n / 2 } else { n / 4 };
                for (index, child) in x.chunks_exact_mut(len).enumerate() {
                    self.inverse_full(child, node * (n / len) + index);
                }
            } else if n >= 4 {
                len = 4;
                layers::<R, false>(r, x, 4, table, node * (n / 4));
            }
            while 4 * len <= n {
                len *= 4;
                layers::<R, false>(r, x, len, table, node << (n.ilog2() - len.ilog2()));
            }
            if odd {
                let (low, high) = x.split_at_mut(n / 2);
                merge2(r, low, high, table.at(r, node));
            }
        })
    }

    /// From `terms` ≥ 1 coefficients to the first `points` ≥ 1 values. The rest of `x` is scratch.
    pub fn forward(&self, x: &mut [Vector<R>], node: usize, terms: usize, points: usize) {
        let (n, half) = (x.len(), x.len() / 2);
        if points == n && terms == n {
            return self.forward_full(x, node);
        }
        vectorized!(self.ring.simd(), {
            let (r, w) = (self.ring, self.forward.at(self.ring, node));
            let (low, high) = x.split_at_mut(half);
            let (both, kept) = (terms.saturating_sub(half), terms.min(half));
            if points <= half {
                for (x, y) in low.iter_mut().zip(&high[..both]) {
                    *x = r.add(r.tighten(*x), r.mul(*y, w));
                }
            } else {
                spread2(r, low, &mut high[..both], w);
                high[both..kept].copy_from_slice(&low[both..kept]);
                self.forward(high, 2 * node + 1, kept, points - half);
            }
            self.forward(low, 2 * node, kept, points.min(half));
        })
    }

    /// From `points` ≥ 1 values to as many coefficients, times the size. The rest of `x` holds the
    /// higher coefficients, times the size. At the root they are zero, and need not be stored.
    pub fn inverse(&self, x: &mut [Vector<R>], node: usize, points: usize) {
        let (n, half) = (x.len(), x.len() / 2);
        if points == n {
            return self.inverse_full(x, node);
        }
        vectorized!(self.ring.simd(), {
            let (r, w) = (self.ring, self.forward.at(self.ring, node));
            let (low, high) = x.split_at_mut(half);
            if let Some(more) = points.checked_sub(half) {
                self.inverse_full(low, 2 * node);
                for (u, b) in low[more..].iter_mut().zip(&mut high[more..]) {
                    *b = if node == 0 { *u } else { r.sub_tight(*u, r.mul(*b, w)) };
                    *u = r.add_tight(*u, *b);
                }
                if more > 0 {
                    self.inverse(high, 2 * node + 1, more);
                    merge2(r, low, &mut high[..more], self.inverse.at(r, node));
                }
            } else {
                let halve = r.factor(self.half);
                for (a, b) in low[points..].iter_mut().zip(&high[points..]) {
                    *a = r.mul(r.add(*a, r.mul(*b, w)), halve);
                }
                self.inverse(low, 2 * node, points);
                for (u, b) in low[..points].iter_mut().zip(&*high) {
                    *u = r.sub_tight(r.add_tight(*u, *u), r.mul(*b, w));
                }
            }
        })
    }

    /// The transpose of [`Self::inverse`] at the inverted points: its steps, backwards.
    pub fn dual_forward(&self, x: &mut [Vector<R>], node: usize, points: usize) {
        let (n, half) = (x.len(), x.len() / 2);
        if points == n {
            return self.forward_full(x, node);
        }
        vectorized!(self.ring.simd(), {
            let (r, w) = (self.ring, self.inverse.at(self.ring, node));
            let zero = r.simd().zero();
            let (low, high) = x.split_at_mut(half);
            if let Some(more) = points.checked_sub(half) {
                if more > 0 {
                    spread2(r, low, &mut high[..more], self.forward.at(r, node));
                    self.dual_forward(high, 2 * node + 1, more);
                } else {
                    high.fill(zero);
                }
                for (u, b) in low[more..].iter_mut().zip(&mut high[more..]) {
                    let (a, v) = (r.tighten(*u), r.tighten(*b));
                    let sum = r.add_tight(a, v);
                    *u = r.add(sum, a);
                    if node > 0 {
                        *b = r.mul(r.sub(zero, sum), w);
                    }
                }
                self.forward_full(low, 2 * node);
            } else {
                for (u, b) in low[..points].iter_mut().zip(&mut *high) {
                    let a = r.tighten(*u);
                    (*u, *b) = (r.add(a, a), r.mul(r.sub(zero, a), w));
                }
                self.dual_forward(low, 2 * node, points);
                let halve = r.factor(self.half);
                for (a, b) in low[points..].iter_mut().zip(&mut high[points..]) {
                    *a = r.mul(*a, halve);
                    *b = r.mul(*a, w);
                }
            }
        })
    }

    /// The transpose of [`Self::forward`] at the inverted points, for `terms` above half the size.
    pub fn dual_inverse(&self, x: &mut [Vector<R>], node: usize, terms: usize, points: usize) {
        let (n, half) = (x.len(), x.len() / 2);
        if points == n {
            return self.inverse_full(x, node);
        }
        vectorized!(self.ring.simd(), {
            let (r, w) = (self.ring, self.inverse.at(self.ring, node));
            let (low, high) = x.split_at_mut(half);
            let both = terms - half;
            self.dual_inverse(low, 2 * node, half, points.min(half));
            if points <= half {
                for (x, y) in low.iter().zip(&mut high[..both]) {
                    *y = r.mul(*x, w);
                }
            } else {
                self.dual_inverse(high, 2 * node + 1, half, points - half);
                merge2(r, low, &mut high[..both], w);
                for (x, y) in low[both..].iter_mut().zip(&high[both..]) {
                    *x = r.add_tight(*x, *y);
                }
            }
        })
    }

    /// When the lanes are consecutive coefficients of one polynomial, the layers below the vectors:
    /// towards the points if `FORWARD`, else back. `x` has an even length.
    pub fn within_vectors<const FORWARD: bool>(&self, x: &mut [Vector<R>]) {
        vectorized!(self.ring.simd(), {
            let (r, table) = (self.ring, if FORWARD { self.forward } else { self.inverse });
            for (index, block) in x.chunks_mut(64).enumerate() {
                let (pairs, first) = (block.as_chunks_mut().0, 32 * index);
                if FORWARD {
                    across_lanes::<R, true, 2>(r, pairs, table, first);
                    across_lanes::<R, true, 4>(r, pairs, table, first);
                    across_lanes::<R, true, 8>(r, pairs, table, first);
                    across_lanes::<R, true, 16>(r, pairs, table, first);
                } else {
                    across_lanes::<R, false, 16>(r, pairs, table, first);
                    across_lanes::<R, false, 8>(r, pairs, table, first);
                    across_lanes::<R, false, 4>(r, pairs, table, first);
                    across_lanes::<R, false, 2>(r, pairs, table, first);
                }
            }
        })
    }
}

/// One layer on pairs of vectors that hold `NODES` nodes each. Interleaving a pair brings the halves
/// of each node face to face, with the nodes repeating in the order of the table.
#[inline(always)]
fn across_lanes<R: Ring, const FORWARD: bool, const NODES: usize>(
    r: R,
    pairs: &mut [[Vector<R>; 2]],
    table: Twiddles<R>,
    first: usize,
) {
    if NODES > R::LANES {
        return;
    }
    let (s, count) = (r.simd(), pairs.len());
    let values = &table.0[0].as_chunks::<NODES>().0[first..][..count];
    let companions = &table.0[1].as_chunks::<NODES>().0[first..][..count];
    for j in 0..count {
        let w = [s.repeat(bytemuck::cast_slice(&values[j])), s.repeat(bytemuck::cast_slice(&companions[j]))];
        let [a, b] = pairs[j];
        pairs[j] = if FORWARD {
            let [x, y] = if R::NARROW { s.zip32(a, b) } else { s.zip64(a, b) };
            spread::<R, false>(r, r.tighten(x), y, w).into()
        } else {
            let (x, y) = merge::<R, false>(r, a, b, w);
            if R::NARROW { s.unzip32(r.tighten(x), y) } else { s.unzip64(r.tighten(x), y) }
        };
    }
}
