//! Scalar and entrywise arithmetic in GF(2), on packed bits.

use polmat_kernels::{Coefficients, CoefficientsMut};

use super::scalars::{Scalars, sum_by_parts};
use crate::storage::element::Element;
use crate::storage::matrix::Matrix;
use crate::{PolyMatrix, Result};

pub(super) struct BitScalars;

impl Scalars for BitScalars {
    fn add(&self, a: &Element, b: &Element) -> Element {
        Element::from_word(a.word() ^ b.word())
    }

    fn neg(&self, a: &Element) -> Element {
        a.clone()
    }

    fn mul(&self, a: &Element, b: &Element) -> Element {
        Element::from_word(a.word() & b.word())
    }

    fn inv(&self, a: &Element) -> Element {
        a.clone()
    }

    fn add_part(&self, sum: &mut CoefficientsMut, _: usize, power: usize, part: Coefficients) {
        sum.bits().add(power, part.bits());
    }

    fn sum_shifted(&self, terms: &[(&PolyMatrix, usize)]) -> Result<PolyMatrix> {
        sum_by_parts(self, terms)
    }

    fn difference(&self, a: &PolyMatrix, b: &PolyMatrix) -> Result<PolyMatrix> {
        self.sum_shifted(&[(a, 0), (b, 0)])
    }

    fn negated(&self, m: &PolyMatrix) -> Result<PolyMatrix> {
        Ok(m.clone())
    }

    fn scale_rows(&self, m: &PolyMatrix, factors: &[Element]) -> Result<PolyMatrix> {
        if !factors.iter().any(Element::is_zero) {
            return Ok(m.clone());
        }
        m.view([m.rows(), m.cols()], |i, j| (!factors[i.min(factors.len() - 1)].is_zero()).then_some((i, j)))
    }

    fn value_at(&self, m: &PolyMatrix, point: &Element) -> Result<Matrix> {
        let terms = if point.is_zero() { 1 } else { usize::MAX };
        Matrix::from_rows(1, [m.rows(), m.cols()], 4.0 + m.len() as f64 / 64.0, &|i, row| {
            for (value, entry) in row.iter_mut().zip(m.bit_entries(i, 0..m.cols())) {
                *value = u64::from(entry.within(0..terms).words().fold(0, |sum, word| sum ^ word).count_ones() % 2);
            }
        })
    }
}
