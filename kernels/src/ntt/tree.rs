//! Truncated number-theoretic transforms on rows of vectors, each lane of each column on its own.
//!
//! Node i of size n stands for the modulus x^n − wᵢ², and its children 2i and 2i + 1 for
//! x^(n/2) ∓ wᵢ. The transform walks that tree depth first, so the points come in bit-reversed order
//! and nothing is permuted. Truncation keeps the first points only (van der Hoeven, 2004).
//!
//! The *dual* transforms are the transposes of the inverse and of the forward transform at the
//! inverted points. They make a middle product cost as many points as its long factor has terms.
//!
//! Functions towards the points take and give loose values; those from the points, tight values.

use bytemuck::{Pod, Zeroable, cast, cast_slice_mut};

use crate::Prefetcher;
use crate::ring::{Factor, Ring, Vector};
use crate::simd::Simd;
use crate::simd::prefetch::Cursor;

/// Up to this many bytes are transformed layer by layer, as they fit the first-level cache.
const LEAF_BYTES: usize = 16 << 10;

/// A vector at any address.
#[derive(Clone, Copy)]
#[repr(C, packed)]
pub struct Slot<V>(pub V);

// SAFETY: it has the bytes of a `V`, of which zeros are one.
unsafe impl<V: Pod> Zeroable for Slot<V> {}
// SAFETY: it has the bytes of a `V`, and no padding.
unsafe impl<V: Pod> Pod for Slot<V> {}

/// The factors wᵢ, or their inverses, as the two parts of [`Ring::constant`].
#[derive(Clone, Copy)]
pub struct Twiddles<'a, R: Ring> {
    pub values: &'a [R::Lane],
    pub companions: &'a [R::Lane],
}

/// A ring with its twiddle factors.
#[derive(Clone, Copy)]
pub struct Tree<'a, R: Ring> {
    pub ring: R,
    pub forward: Twiddles<'a, R>,
    pub inverse: Twiddles<'a, R>,
    pub half: [R::Lane; 2],
    /// The vectors in a row.
    pub width: usize,
    pub prefetcher: &'a Prefetcher,
}

impl<R: Ring> Twiddles<'_, R> {
    #[inline(always)]
    pub fn at(self, r: R, node: usize) -> Factor<R> {
        r.factor([self.values[node], self.companions[node]])
    }
}

/// (x + w·y, x − w·y), for a tight x. `ONE` says that w is 1.
#[inline(always)]
pub fn spread<R: Ring, const ONE: bool>(r: R, x: Vector<R>, y: Vector<R>, w: Factor<R>) -> (Vector<R>, Vector<R>) {
    optimized_once!(r.simd(), {
        let t = if ONE { r.tighten(y) } else { r.mul(y, w) };
        (r.add(x, t), r.sub(x, t))
    })
}

/// (x + y, w·(x − y)), with the sum left loose. `ONE` says that w is 1.
#[inline(always)]
pub fn merge<R: Ring, const ONE: bool>(r: R, x: Vector<R>, y: Vector<R>, w: Factor<R>) -> (Vector<R>, Vector<R>) {
    optimized_once!(r.simd(), (r.add(x, y), if ONE { r.tighten(r.sub(x, y)) } else { r.mul(r.sub(x, y), w) }))
}

/// Tightens a value that is added once more and then multiplied or tightened, unless the ring has slack.
#[inline(always)]
fn between<R: Ring>(r: R, x: Vector<R>) -> Vector<R> {
    if R::SLACK { x } else { r.tighten(x) }
}

/// One layer towards the points. `one` says that w is 1.
#[inline(always)]
pub fn spread2<R: Ring>(
    r: R,
    low: &mut [Vector<R>],
    high: &mut [Vector<R>],
    w: Factor<R>,
    one: bool,
    prefetcher: &mut Cursor,
) {
    for (x, y) in low.iter_mut().zip(high) {
        prefetcher.fetch::<1>();
        let tight = r.tighten(*x);
        (*x, *y) = if one { spread::<R, true>(r, tight, *y, w) } else { spread::<R, false>(r, tight, *y, w) };
    }
}

/// One layer back. `one` says that w is 1.
#[inline(always)]
pub fn merge2<R: Ring>(
    r: R,
    low: &mut [Vector<R>],
    high: &mut [Vector<R>],
    w: Factor<R>,
    one: bool,
    prefetcher: &mut Cursor,
) {
    for (x, y) in low.iter_mut().zip(high) {
        prefetcher.fetch::<1>();
        let (sum, difference) = if one { merge::<R, true>(r, *x, *y, w) } else { merge::<R, false>(r, *x, *y, w) };
        (*x, *y) = (r.tighten(sum), difference);
    }
}

/// The factors of a node and of its two children.
#[derive(Clone, Copy)]
pub struct Radix4Factors<R: Ring> {
    parent: Factor<R>,
    first_child: Factor<R>,
    second_child: Factor<R>,
}

impl<R: Ring> Radix4Factors<R> {
    #[inline(always)]
    pub fn at(r: R, table: Twiddles<R>, node: usize) -> Self {
        let second_child = table.at(r, 2 * node + 1);
        Self { parent: table.at(r, node), first_child: table.at(r, 2 * node), second_child }
    }

    /// The first of two layers, towards the points if `FORWARD`. `ROOT` says that the parent is node 0.
    #[inline(always)]
    fn begin<const FORWARD: bool, const ROOT: bool>(self, r: R, [a, b, c, d]: [Vector<R>; 4]) -> [Vector<R>; 4] {
        if FORWARD {
            let (a, c) = spread::<R, ROOT>(r, r.tighten(a), c, self.parent);
            let (b, d) = spread::<R, ROOT>(r, between(r, b), d, self.parent);
            [a, b, c, d]
        } else {
            let (a, b) = merge::<R, ROOT>(r, a, b, self.first_child);
            let (c, d) = merge::<R, false>(r, c, d, self.second_child);
            [a, b, c, d]
        }
    }

    /// The second one.
    #[inline(always)]
    fn end<const FORWARD: bool, const ROOT: bool>(self, r: R, [a, b, c, d]: [Vector<R>; 4]) -> [Vector<R>; 4] {
        if FORWARD {
            let (a, b) = spread::<R, ROOT>(r, between(r, a), b, self.first_child);
            let (c, d) = spread::<R, false>(r, between(r, c), d, self.second_child);
            [a, b, c, d]
        } else {
            let (a, c) = merge::<R, ROOT>(r, between(r, a), between(r, c), self.parent);
            let (b, d) = merge::<R, ROOT>(r, b, d, self.parent);
            [r.tighten(a), r.tighten(b), c, d]
        }
    }
}

#[inline(always)]
fn cast_each<A: Pod, B: Pod>([a, b, c, d]: [A; 4]) -> [B; 4] {
    [cast(a), cast(b), cast(c), cast(d)]
}

/// `count` ≥ 1 places in a slice, `step` vectors apart.
#[derive(Clone, Copy)]
pub struct Places {
    pub count: usize,
    pub step: usize,
}

/// Two layers on the four vectors, `gap` apart, that start at each of some places. The slots of `x` may be misaligned.
///
/// Each four begin before the previous ones end: one chain of products would leave the CPU waiting.
#[inline(always)]
pub fn radix4<R: Ring, const FORWARD: bool, const ROOT: bool>(
    r: R,
    x: &mut [impl Pod],
    (places, gap): (Places, usize),
    family: Radix4Factors<R>,
    prefetcher: &mut Cursor,
) {
    let last = (places.count - 1) as u128 * places.step as u128;
    assert!(places.count > 0 && last + 3 * (gap as u128) < x.len() as u128);
    let mut at = x.as_mut_ptr();
    // SAFETY: `at` goes through the places, and the assertion keeps the fourth vector of the last in the slice.
    unsafe {
        let mut begun =
            family.begin::<FORWARD, ROOT>(r, cast_each([*at, *at.add(gap), *at.add(2 * gap), *at.add(3 * gap)]));
        for _ in 1..places.count {
            prefetcher.fetch_for::<R::S>();
            let next = at.add(places.step);
            let four = cast_each([*next, *next.add(gap), *next.add(2 * gap), *next.add(3 * gap)]);
            let waiting = std::mem::replace(&mut begun, family.begin::<FORWARD, ROOT>(r, four));
            [*at, *at.add(gap), *at.add(2 * gap), *at.add(3 * gap)] =
                cast_each(family.end::<FORWARD, ROOT>(r, waiting));
            at = next;
        }
        prefetcher.fetch_for::<R::S>();
        [*at, *at.add(gap), *at.add(2 * gap), *at.add(3 * gap)] = cast_each(family.end::<FORWARD, ROOT>(r, begun));
    }
}

/// [`radix4`] on consecutive nodes of `len` vectors, from `first` on. All transforms of a ring share this code.
pub fn layers<R: Ring, const FORWARD: bool>(
    r: &R,
    x: &mut [Slot<Vector<R>>],
    len: usize,
    table: &Twiddles<R>,
    first: usize,
    prefetcher: &Prefetcher,
) {
    vectorized!(r.simd(), {
        let (r, table, mut x, mut node, prefetcher) = (*r, *table, x, first, &mut prefetcher.cursor());
        let quarters = (Places { count: len / 4, step: 1 }, len / 4);
        if first == 0 {
            let (root, rest) = x.split_at_mut(len);
            radix4::<R, FORWARD, true>(r, root, quarters, Radix4Factors::at(r, table, 0), prefetcher);
            (x, node) = (rest, 1);
        }
        while let Some((block, rest)) = x.split_at_mut_checked(len) {
            radix4::<R, FORWARD, false>(r, block, quarters, Radix4Factors::at(r, table, node), prefetcher);
            (x, node) = (rest, node + 1);
        }
    })
}

impl<'a, R: Ring> Tree<'a, R> {
    /// The factors towards the points if `FORWARD`, or else back.
    #[inline(always)]
    pub fn table<const FORWARD: bool>(&self) -> Twiddles<'a, R> {
        if FORWARD { self.forward } else { self.inverse }
    }

    #[inline(always)]
    fn is_leaf(x: &[Vector<R>], size: usize) -> bool {
        size_of_val(x) <= LEAF_BYTES || size <= 4
    }

    /// All points of a node of `size` rows.
    pub fn forward_full(&self, x: &mut [Vector<R>], size: usize, node: usize) {
        vectorized!(self.ring.simd(), {
            let (r, table, leaf) = (self.ring, self.forward, Self::is_leaf(x, size));
            // The nodes that are left have `len` vectors, and are `depth` layers down.
            let (mut len, mut depth) = (x.len(), 0);
            if size.ilog2() % 2 == 1 {
                (len, depth) = (len / 2, 1);
                let (low, high) = x.split_at_mut(len);
                spread2(r, low, high, table.at(r, node), node == 0, &mut self.prefetcher.cursor());
            }
            while size >> depth > 1 && (leaf || depth == 0) {
                layers::<R, true>(&self.ring, cast_slice_mut(x), len, &self.forward, node << depth, self.prefetcher);
                (len, depth) = (len / 4, depth + 2);
            }
            if size >> depth > 1 {
                for index in 0..1 << depth {
                    self.forward_full(&mut x[index * len..][..len], size >> depth, (node << depth) + index);
                }
            }
        })
    }

    /// The inverse of [`Self::forward_full`], times the size.
    pub fn inverse_full(&self, x: &mut [Vector<R>], size: usize, node: usize) {
        vectorized!(self.ring.simd(), {
            let (r, table, mut depth) = (self.ring, self.inverse, size.ilog2());
            if !Self::is_leaf(x, size) {
                depth = 2 - depth % 2;
                let len = x.len() >> depth;
                for index in 0..1 << depth {
                    self.inverse_full(&mut x[index * len..][..len], size >> depth, (node << depth) + index);
                }
            }
            while depth >= 2 {
                depth -= 2;
                let len = x.len() >> depth;
                layers::<R, false>(&self.ring, cast_slice_mut(x), len, &self.inverse, node << depth, self.prefetcher);
            }
            if depth == 1 {
                let (low, high) = x.split_at_mut(x.len() / 2);
                merge2(r, low, high, table.at(r, node), node == 0, &mut self.prefetcher.cursor());
            }
        })
    }

    /// From `terms` ≥ 1 coefficients to the first `points` ≥ 1 values. The rest of `x` is scratch.
    pub fn forward(&self, x: &mut [Vector<R>], size: usize, node: usize, terms: usize, points: usize) {
        if points == size && terms == size {
            return self.forward_full(x, size, node);
        }
        vectorized!(self.ring.simd(), {
            let (r, w, half) = (self.ring, self.forward.at(self.ring, node), size / 2);
            let (low, high) = x.split_at_mut(half * self.width);
            let (both, kept) = (terms.saturating_sub(half) * self.width, terms.min(half));
            if points <= half {
                for (x, y) in low.iter_mut().zip(&high[..both]) {
                    *x = r.add(r.tighten(*x), r.mul(*y, w));
                }
            } else {
                spread2(r, low, &mut high[..both], w, node == 0, &mut self.prefetcher.cursor());
                high[both..kept * self.width].copy_from_slice(&low[both..kept * self.width]);
                self.forward(high, half, 2 * node + 1, kept, points - half);
            }
            self.forward(low, half, 2 * node, kept, points.min(half));
        })
    }

    /// From `points` ≥ 1 values to as many coefficients, times the size. The rest of `x` holds the
    /// higher coefficients, times the size. At the root they are zero, and need not be stored.
    pub fn inverse(&self, x: &mut [Vector<R>], size: usize, node: usize, points: usize) {
        if points == size {
            return self.inverse_full(x, size, node);
        }
        vectorized!(self.ring.simd(), {
            let (r, w, half) = (self.ring, self.forward.at(self.ring, node), size / 2);
            let (low, high) = x.split_at_mut(half * self.width);
            if let Some(more) = points.checked_sub(half) {
                let known = more * self.width;
                self.inverse_full(low, half, 2 * node);
                for (u, b) in low[known..].iter_mut().zip(&mut high[known..]) {
                    *b = if node == 0 { *u } else { r.sub_tight(*u, r.mul(*b, w)) };
                    *u = r.add_tight(*u, *b);
                }
                if more > 0 {
                    self.inverse(high, half, 2 * node + 1, more);
                    merge2(
                        r,
                        low,
                        &mut high[..known],
                        self.inverse.at(r, node),
                        node == 0,
                        &mut self.prefetcher.cursor(),
                    );
                }
            } else {
                let (halve, known) = (r.factor(self.half), points * self.width);
                for (a, b) in low[known..].iter_mut().zip(&high[known..]) {
                    *a = r.mul(r.add(*a, r.mul(*b, w)), halve);
                }
                self.inverse(low, half, 2 * node, points);
                for (u, b) in low[..known].iter_mut().zip(&*high) {
                    *u = r.sub_tight(r.add_tight(*u, *u), r.mul(*b, w));
                }
            }
        })
    }

    /// The transpose of [`Self::inverse`] at the inverted points: its steps, backwards.
    pub fn dual_forward(&self, x: &mut [Vector<R>], size: usize, node: usize, points: usize) {
        if points == size {
            return self.forward_full(x, size, node);
        }
        vectorized!(self.ring.simd(), {
            let (r, w, half) = (self.ring, self.inverse.at(self.ring, node), size / 2);
            let zero = r.simd().zero();
            let (low, high) = x.split_at_mut(half * self.width);
            if let Some(more) = points.checked_sub(half) {
                let known = more * self.width;
                if more > 0 {
                    spread2(
                        r,
                        low,
                        &mut high[..known],
                        self.forward.at(r, node),
                        node == 0,
                        &mut self.prefetcher.cursor(),
                    );
                    self.dual_forward(high, half, 2 * node + 1, more);
                } else {
                    high.fill(zero);
                }
                for (u, b) in low[known..].iter_mut().zip(&mut high[known..]) {
                    let (a, v) = (r.tighten(*u), r.tighten(*b));
                    let sum = r.add_tight(a, v);
                    *u = r.add(sum, a);
                    if node > 0 {
                        *b = r.mul(r.sub(zero, sum), w);
                    }
                }
                self.forward_full(low, half, 2 * node);
            } else {
                let (halve, known) = (r.factor(self.half), points * self.width);
                for (u, b) in low[..known].iter_mut().zip(&mut *high) {
                    let a = r.tighten(*u);
                    (*u, *b) = (r.add(a, a), r.mul(r.sub(zero, a), w));
                }
                self.dual_forward(low, half, 2 * node, points);
                for (a, b) in low[known..].iter_mut().zip(&mut high[known..]) {
                    *a = r.mul(*a, halve);
                    *b = r.mul(*a, w);
                }
            }
        })
    }

    /// The transpose of [`Self::forward`] at the inverted points, for `terms` above half the size.
    pub fn dual_inverse(&self, x: &mut [Vector<R>], size: usize, node: usize, terms: usize, points: usize) {
        if points == size {
            return self.inverse_full(x, size, node);
        }
        vectorized!(self.ring.simd(), {
            let (r, w, half) = (self.ring, self.inverse.at(self.ring, node), size / 2);
            let (low, high) = x.split_at_mut(half * self.width);
            let both = (terms - half) * self.width;
            self.dual_inverse(low, half, 2 * node, half, points.min(half));
            if points <= half {
                for (x, y) in low.iter().zip(&mut high[..both]) {
                    *y = r.mul(*x, w);
                }
            } else {
                self.dual_inverse(high, half, 2 * node + 1, half, points - half);
                merge2(r, low, &mut high[..both], w, node == 0, &mut self.prefetcher.cursor());
                for (x, y) in low[both..].iter_mut().zip(&high[both..]) {
                    *x = r.add_tight(*x, *y);
                }
            }
        })
    }
}
