//! Scalar and entrywise arithmetic modulo a word-size prime.

use polmat_kernels::{Cell, Coefficients, CoefficientsMut, by_width};

use super::scalars::{Scalars, sum_by_parts};
use crate::storage::element::Element;
use crate::storage::matrix::Matrix;
use crate::storage::poly;
use crate::{Field, PolyMatrix, Result};

/// The most coefficients that an evaluation takes in one dot product.
const POWERS: usize = 1024;

impl Scalars for Field {
    fn add(&self, a: &Element, b: &Element) -> Element {
        Element::from_word(self.0.add(a.word(), b.word()))
    }

    fn neg(&self, a: &Element) -> Element {
        Element::from_word(self.0.neg(a.word()))
    }

    fn mul(&self, a: &Element, b: &Element) -> Element {
        Element::from_word(self.0.mul(a.word(), b.word()))
    }

    fn inv(&self, a: &Element) -> Element {
        Element::from_word(self.0.inv(a.word()))
    }

    #[inline]
    fn add_part(&self, sum: &mut CoefficientsMut, mut end: usize, power: usize, part: Coefficients) {
        poly::overlap_add(self.0, sum, &mut end, power, part);
    }

    fn sum_shifted(&self, terms: &[(&PolyMatrix, usize)]) -> Result<PolyMatrix> {
        sum_by_parts(self, terms)
    }

    fn difference(&self, a: &PolyMatrix, b: &PolyMatrix) -> Result<PolyMatrix> {
        let (p, len) = (self.0, |i, j| a.len_at(i, j).max(b.len_at(i, j)));
        PolyMatrix::build_packed(*self, [a.rows(), a.cols()], len, |i, j, out| {
            out.copy_from(a.at(i, j));
            out.combine(b.at(i, j), |x, y| p.sub(x, y));
        })
    }

    fn negated(&self, m: &PolyMatrix) -> Result<PolyMatrix> {
        let (p, len) = (self.0, |i, j| m.len_at(i, j));
        PolyMatrix::build_packed(*self, [m.rows(), m.cols()], len, |i, j, out| out.combine(m.at(i, j), |_, c| p.neg(c)))
    }

    fn scale_rows(&self, m: &PolyMatrix, factors: &[Element]) -> Result<PolyMatrix> {
        let (p, len) = (self.0, |i, j| m.len_at(i, j));
        let multipliers: Vec<_> = factors.iter().map(|factor| p.multiplier(factor.word())).collect();
        PolyMatrix::build_packed(*self, [m.rows(), m.cols()], len, |i, j, out| {
            let multiplier = multipliers[i.min(multipliers.len() - 1)];
            out.combine(m.at(i, j), |_, c| p.mul_by(c, multiplier));
        })
    }

    fn value_at(&self, m: &PolyMatrix, point: &Element) -> Result<Matrix> {
        let (p, point, each) = (self.0, point.word(), 4.0 + m.size() as f64 / (m.rows() * m.cols()).max(1) as f64);
        if point == 1 && p.get() < 1 << 32 {
            // Tiny fields have few other points. The sums fit a word, as degrees are below 2^32.
            return by_width!(self.width(), C => Matrix::from_entries(m.rows(), m.cols(), each, |i, j| {
                m.at(i, j).cells::<C>().iter().map(|c| c.word()).sum::<u64>() % p.get()
            }));
        }
        // Each block of coefficients is one dot product with the powers, and Horner's rule joins the blocks.
        let step = p.multiplier(point);
        let powers: Vec<u64> =
            std::iter::successors(Some(1), |&x| Some(p.mul_by(x, step))).take(m.len().clamp(1, POWERS)).collect();
        let leap = p.multiplier(p.pow(point, powers.len() as u64));
        by_width!(self.width(), C => Matrix::from_entries(m.rows(), m.cols(), each, |i, j| {
            let blocks = m.at(i, j).cells::<C>().chunks(powers.len()).rev();
            let values = blocks.map(|block| p.dot(block.iter().map(|c| c.word()).zip(powers.iter().copied())));
            values.reduce(|high, low| p.add(p.mul_by(high, leap), low)).unwrap_or(0)
        }))
    }
}
