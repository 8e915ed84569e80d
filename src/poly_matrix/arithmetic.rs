//! Sums, multiples and evaluation.

use super::PolyMatrix;
use crate::Result;
use crate::error::ensure_shape;
use crate::matrix::Matrix;
use crate::poly;

impl PolyMatrix {
    /// The sum.
    pub fn add(&self, other: &Self) -> Result<Self> {
        self.ensure_alike(other)?;
        Self::sum_shifted(&[(self, 0), (other, 0)])
    }

    /// The difference.
    pub fn sub(&self, other: &Self) -> Result<Self> {
        self.ensure_alike(other)?;
        let (p, len) = (self.field.0, |i, j| self.at(i, j).len().max(other.at(i, j).len()));
        Self::build(self.field, [self.rows, self.cols], len, |i, j, out| {
            out[..self.at(i, j).len()].copy_from_slice(self.at(i, j));
            out.iter_mut().zip(other.at(i, j)).for_each(|(x, &y)| *x = p.sub(*x, y));
        })
    }

    /// The matrix times a constant.
    pub fn scale(&self, factor: u64) -> Result<Self> {
        let (p, factor) = (self.field.0, self.field.0.multiplier(factor));
        self.map(|c| p.mul_by(c, factor))
    }

    /// The value at x = `point`, as a matrix of degree 0.
    pub fn evaluate(&self, point: u64) -> Result<Self> {
        Self::constant(self.field, self.value_at(self.field.reduce(point))?)
    }

    pub(crate) fn neg(&self) -> Result<Self> {
        let p = self.field.0;
        self.map(|c| p.neg(c))
    }

    fn map(&self, f: impl Fn(u64) -> u64 + Sync) -> Result<Self> {
        Self::build(
            self.field,
            [self.rows, self.cols],
            |i, j| self.at(i, j).len(),
            |i, j, out| {
                out.iter_mut().zip(self.at(i, j)).for_each(|(x, &c)| *x = f(c));
            },
        )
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
        Self::build(first.field, [first.rows, first.cols], len, |i, j, out| {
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
            return Matrix::from_fn(self.rows, self.cols, |i, j| {
                self.at(i, j).iter().sum::<u64>() % self.field.modulus()
            });
        }
        let (p, step) = (self.field.0, self.field.0.multiplier(point));
        // Each block of coefficients is one dot product with the powers, and Horner's rule joins the blocks.
        let powers: Vec<u64> =
            std::iter::successors(Some(1), |&x| Some(p.mul_by(x, step))).take(self.len.clamp(1, 1024)).collect();
        let leap = p.multiplier(p.pow(point, powers.len() as u64));
        Matrix::from_fn(self.rows, self.cols, |i, j| {
            let values = self
                .at(i, j)
                .chunks(powers.len())
                .rev()
                .map(|block| p.dot(block.iter().copied().zip(powers.iter().copied())));
            values.reduce(|high, low| p.add(p.mul_by(high, leap), low)).unwrap_or(0)
        })
    }
}
