//! Number-theoretic transforms between coefficients and the panels of a pointwise product.
//!
//! The coefficients of a transform are a strip, or one polynomial in the
//! layout `Points`, where a "point" is a vector of them. Work space starts on a cache line.

use std::ops::Range;
use std::sync::Arc;

use bytemuck::{cast_slice, cast_slice_mut};

use crate::ntt::{Tree, Twiddles};
use crate::panel::{Layout, Side};
use crate::ring::{Dot, Lane, Ring, Vector};
use crate::simd::Simd;
use crate::{Kernel, Operands, Values};

/// Twiddle factors for transforms of up to `points` points, in the form of one ring.
pub(crate) struct Roots {
    pub points: usize,
    /// Values and companions of the factors, then of their inverses.
    tables: [Vec<u64>; 4],
    half: [u64; 2],
}

impl Roots {
    /// `root` is [`crate::Modulus::root_of_unity`].
    pub fn new<R: Ring>(r: R, root: u64, points: usize) -> Option<Self> {
        let (m, count) = (r.modulus(), points / 2);
        let root = m.pow(root, 1 << (m.two_adicity() - points.ilog2()));
        let mut tables = [const { Vec::new() }; 4];
        let mut powers = Vec::new();
        powers.try_reserve_exact(count).ok()?;
        for (pair, root) in tables.as_chunks_mut::<2>().0.iter_mut().zip([root, m.inv(root)]) {
            powers.clear();
            powers.push(1);
            while powers.len() < count {
                let step = m.multiplier(m.pow(root, (count / 2 / powers.len()) as u64));
                (0..powers.len()).for_each(|i| powers.push(m.mul_by(powers[i], step)));
            }
            let words = (count * size_of::<R::Lane>()).div_ceil(8);
            for table in pair.iter_mut() {
                table.try_reserve_exact(words).ok()?;
                table.resize(words, 0);
            }
            let [values, companions] = pair.each_mut().map(|table| cast_slice_mut::<u64, R::Lane>(table));
            for (i, &w) in powers.iter().enumerate() {
                [values[i], companions[i]] = r.constant(w);
            }
        }
        Some(Self { points, tables, half: r.constant(m.get().div_ceil(2)).map(Into::into) })
    }

    fn tree<R: Ring>(&self, ring: R) -> Tree<'_, R> {
        let [a, b, c, d] = self.tables.each_ref().map(|table| cast_slice(table));
        Tree { ring, forward: Twiddles([a, b]), inverse: Twiddles([c, d]), half: self.half.map(R::Lane::of) }
    }
}

/// The size and kind of a transform.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct NttShape {
    /// What the lanes hold.
    pub layout: Layout,
    /// Vectors of values; even in the layout `Points`. If it is a power of two, longer input wraps
    /// around and the product is cyclic.
    pub rows: usize,
    /// For a middle product, the side of the long factor. Of the result, only the coefficients from
    /// the degree of the other factor on are then meaningful.
    pub dual: Option<Side>,
}

/// A transform of one shape modulo one prime.
pub struct Ntt {
    kernel: Kernel,
    roots: Arc<Roots>,
    shape: NttShape,
    /// Whether input must be reduced on the way in.
    reduce: bool,
    scale: [u64; 2],
}

impl Ntt {
    /// A transform of coefficients below `bound`, whose products come out times `scale`. The prime
    /// must have the roots of unity. `None` means that there is no memory for the tables.
    pub fn new(kernel: &Kernel, shape: NttShape, bound: u64, scale: u64) -> Option<Self> {
        assert!(shape.rows > 0 && (shape.layout != Layout::Points || shape.rows.is_multiple_of(2)));
        let (m, routines) = (kernel.modulus(), kernel.routines());
        let per_row = if shape.layout == Layout::Points { kernel.lanes() } else { 1 };
        let points = shape.rows.next_power_of_two() * per_row;
        assert!(points.ilog2() <= m.two_adicity());
        // `points` divides p − 1, so its inverse is −(p − 1)/points.
        let scale = m.mul(m.mul(scale, routines.radix()), m.neg((m.get() - 1) >> points.ilog2()));
        let roots = kernel.roots(points.max(2))?;
        Some(Self {
            kernel: kernel.clone(),
            roots,
            shape,
            reduce: bound > routines.loose_bound(),
            scale: routines.constant(scale),
        })
    }

    /// The words of work space that a transform needs.
    pub fn work_len(&self) -> usize {
        self.shape.rows.next_power_of_two() * self.kernel.words()
    }

    /// Evaluates `coefficients` into a strip of the operands.
    pub fn forward(&self, coefficients: &[u64], work: &mut [u64], to: &mut Operands, index: usize) {
        self.kernel.routines().forward(self, coefficients, &mut work[..self.work_len()], to, index);
    }

    /// Interpolates a strip of a product, and writes a range of its vectors of coefficients to
    /// `out`, one word for each lane, as far as it reaches. The range may wrap around if the product is cyclic.
    pub fn inverse(&self, from: Values, work: &mut [u64], range: Range<usize>, out: &mut [u64]) {
        self.kernel.routines().inverse(self, from, &mut work[..self.work_len()], range, out);
    }
}

/// Loads vectors of coefficients, adding up those beyond the size. Returns how many are filled.
#[inline(always)]
fn load<R: Ring, const REDUCE: bool>(r: R, coefficients: &[u64], x: &mut [Vector<R>]) -> usize {
    #[inline(always)]
    fn one<R: Ring, const REDUCE: bool>(r: R, words: &[u64]) -> Vector<R> {
        if REDUCE { r.load_reducing(words) } else { r.load(words) }
    }
    let (head, beyond) = coefficients.split_at(coefficients.len().min(x.len() * R::LANES));
    let (whole, filled) = (head.len() / R::LANES, head.len().div_ceil(R::LANES).max(1));
    for (x, words) in x.iter_mut().zip(head.chunks_exact(R::LANES)) {
        *x = one::<R, REDUCE>(r, words);
    }
    if whole < filled {
        x[whole] = one::<R, REDUCE>(r, &head[whole * R::LANES..]);
    }
    for (row, words) in beyond.chunks(R::LANES).enumerate() {
        let x = &mut x[row & (x.len() - 1)];
        *x = r.add(r.tighten(*x), r.tighten(one::<R, REDUCE>(r, words)));
    }
    filled
}

pub fn forward<D: Dot>(d: &D, ntt: &Ntt, coefficients: &[u64], work: &mut [u64], to: &mut Operands, index: usize) {
    vectorized!(d.ring().simd(), {
        let (d, r, shape) = (*d, d.ring(), ntt.shape);
        let (tree, x) = (ntt.roots.tree(r), cast_slice_mut(work));
        let terms = if ntt.reduce { load::<_, true>(r, coefficients, x) } else { load::<_, false>(r, coefficients, x) };
        if shape.dual == Some(to.side()) && shape.rows < x.len() {
            x[terms..shape.rows].fill(r.simd().zero());
            tree.dual_forward(x, 0, shape.rows);
        } else {
            tree.forward(x, 0, terms, shape.rows);
        }
        if shape.layout == Layout::Points {
            tree.within_vectors::<true>(&mut x[..shape.rows]);
        }
        to.write(d, index, &x[..shape.rows], shape.layout == Layout::Mixed);
    })
}

pub fn inverse<R: Ring>(r: &R, ntt: &Ntt, from: Values, work: &mut [u64], range: Range<usize>, out: &mut [u64]) {
    vectorized!(r.simd(), {
        let (r, shape) = (*r, ntt.shape);
        let (tree, x) = (ntt.roots.tree(r), cast_slice_mut(work));
        from.read(r, &mut x[..shape.rows], shape.layout == Layout::Mixed);
        if shape.layout == Layout::Points {
            tree.within_vectors::<false>(&mut x[..shape.rows]);
        }
        if shape.dual.is_some() {
            tree.dual_inverse(x, 0, shape.rows, shape.rows);
        } else {
            tree.inverse(x, 0, shape.rows);
        }
        let scale = r.factor(ntt.scale.map(R::Lane::of));
        let (whole, rest) = out.split_at_mut(out.len().min(range.len() * R::LANES) / R::LANES * R::LANES);
        let count = whole.len() / R::LANES;
        for (words, row) in whole.chunks_exact_mut(R::LANES).zip(range.start..) {
            r.store(words, r.mul(x[row & (x.len() - 1)], scale));
        }
        if count < range.len() {
            r.store(rest, r.mul(x[(range.start + count) & (x.len() - 1)], scale));
        }
    })
}
