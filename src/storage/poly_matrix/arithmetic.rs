//! Sums, multiples and evaluation.

use polmat_kernels::{Cell, by_width};

use super::PolyMatrix;
use crate::Result;
use crate::runtime::error::ensure_shape;
use crate::storage::matrix::Matrix;
use crate::storage::poly;

impl PolyMatrix {
    /// The sum.
    pub fn add(&self, other: &Self) -> Result<Self> {
        self.ensure_alike(other)?;
        Self::sum_shifted(&[(self, 0), (other, 0)])
    }

    /// The difference.
    pub fn sub(&self, other: &Self) -> Result<Self> {
        self.ensure_alike(other)?;
        let (p, len) = (self.field.0, |i, j| self.len_at(i, j).max(other.len_at(i, j)));
        Self::build_packed(self.field, [self.rows, self.cols], len, |i, j, out| {
            out.copy_from(self.at(i, j));
            out.combine(other.at(i, j), |x, y| p.sub(x, y));
        })
    }

    /// The matrix times a constant.
    pub fn scale(&self, factor: u64) -> Result<Self> {
        let (p, factor) = (self.field.0, self.field.0.multiplier(factor));
        self.map(|_, c| p.mul_by(c, factor))
    }

    /// The value at x = `point`, as a matrix of degree 0.
    pub fn evaluate(&self, point: u64) -> Result<Self> {
        Self::constant(self.field, self.value_at(self.field.reduce(point))?)
    }

    pub(crate) fn neg(&self) -> Result<Self> {
        let p = self.field.0;
        self.map(|_, c| p.neg(c))
    }

    /// The matrix of what `f` makes of each coefficient and its row. It maps zero to zero.
    pub(crate) fn map(&self, f: impl Fn(usize, u64) -> u64 + Sync) -> Result<Self> {
        let len = |i, j| self.len_at(i, j);
        Self::build_packed(self.field, [self.rows, self.cols], len, |i, j, out| {
            out.combine(self.at(i, j), |_, c| f(i, c))
        })
    }

    fn ensure_alike(&self, other: &Self) -> Result<()> {
        self.field.ensure_same(other.field)?;
        let [(m, n), (r, c)] = [self, other].map(|a| (a.rows, a.cols));
        ensure_shape!((m, n) == (r, c), "cannot add or subtract a {m}×{n} and a {r}×{c} matrix")
    }

    /// The sum of at least one matrix, each times a power of x.
    pub(crate) fn sum_shifted(terms: &[(&Self, usize)]) -> Result<Self> {
        let first = terms[0].0;
        let parts = |i, j| {
            terms.iter().map(move |&(term, power)| (term.at(i, j), power)).filter(|(entry, _)| !entry.is_empty())
        };
        let len = |i, j| parts(i, j).map(|(entry, power)| entry.len() + power).max().unwrap_or(0);
        Self::build_packed(first.field, [first.rows, first.cols], len, |i, j, out| {
            let mut end = 0;
            parts(i, j).for_each(|(entry, power)| poly::overlap_add(first.field.0, out, &mut end, power, entry));
        })
    }

    pub(crate) fn value_at(&self, point: u64) -> Result<Matrix> {
        if point == 0 {
            return self.coefficient(0);
        }
        if point == 1 && self.field.modulus() < 1 << 32 {
            // Tiny fields have few other points. The sums fit a word, as degrees are below 2^32.
            return by_width!(self.field.width(), C => Matrix::from_fn(self.rows, self.cols, |i, j| {
                self.at(i, j).cells::<C>().iter().map(|c| c.word()).sum::<u64>() % self.field.modulus()
            }));
        }
        let (p, step) = (self.field.0, self.field.0.multiplier(point));
        // Each block of coefficients is one dot product with the powers, and Horner's rule joins the blocks.
        let powers: Vec<u64> =
            std::iter::successors(Some(1), |&x| Some(p.mul_by(x, step))).take(self.len.clamp(1, 1024)).collect();
        let leap = p.multiplier(p.pow(point, powers.len() as u64));
        by_width!(self.field.width(), C => Matrix::from_fn(self.rows, self.cols, |i, j| {
            let blocks = self.at(i, j).cells::<C>().chunks(powers.len()).rev();
            let values = blocks.map(|block| p.dot(block.iter().map(|c| c.word()).zip(powers.iter().copied())));
            values.reduce(|high, low| p.add(p.mul_by(high, leap), low)).unwrap_or(0)
        }))
    }
}
