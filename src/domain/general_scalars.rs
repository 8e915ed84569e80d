//! Scalar and entrywise arithmetic in an extension field, or modulo a long prime.

use polmat_kernels::{Coefficients, CoefficientsMut};

use super::scalars::{Scalars, sum_by_parts};
use crate::storage::element::{Element, copy_element};
use crate::storage::general::GeneralField;
use crate::storage::matrix::Matrix;
use crate::{PolyMatrix, Result};

/// The most coefficients that an evaluation takes in one inner product.
const POWERS: usize = 256;
/// The most words of an element.
const MAX_WORDS: usize = 64;

/// The element that `compute` writes over zeros, from all words of two others.
fn computed(
    field: &GeneralField,
    operands: [&Element; 2],
    compute: impl FnOnce(&[u64], &[u64], &mut [u64]),
) -> Element {
    let (words, mut few, mut many) = (field.words(), [0; 12], Vec::new());
    let room = few.get_mut(..3 * words).unwrap_or_else(|| {
        many.resize(3 * words, 0);
        &mut many
    });
    let (out, given) = room.split_at_mut(words);
    given.chunks_mut(words).zip(operands).for_each(|(room, operand)| copy_element(room, operand.words()));
    compute(&given[..words], &given[words..], out);
    Element::from_words(out)
}

fn shape(m: &PolyMatrix) -> [usize; 2] {
    [m.rows(), m.cols()]
}

impl Scalars for GeneralField {
    fn add(&self, a: &Element, b: &Element) -> Element {
        computed(self, [a, b], |a, b, out| {
            out.copy_from_slice(a);
            self.arithmetic().add_to(out, b);
        })
    }

    fn neg(&self, a: &Element) -> Element {
        computed(self, [a, a], |a, _, out| self.arithmetic().subtract_from(out, a))
    }

    fn mul(&self, a: &Element, b: &Element) -> Element {
        computed(self, [a, b], |a, b, out| self.arithmetic().mul(a, b, out))
    }

    fn inv(&self, a: &Element) -> Element {
        computed(self, [a, a], |a, _, out| self.arithmetic().invert(a, out))
    }

    fn add_part(&self, sum: &mut CoefficientsMut, end: usize, power: usize, part: Coefficients) {
        let mut sum = sum.slice(power..power + part.len());
        if self.is_binary() {
            return sum.xor(part);
        }
        let shared = part.within(0..end.saturating_sub(power));
        sum.slice(shared.len()..).copy_from(part.slice(shared.len()..));
        if !shared.is_empty() {
            let mut words = sum.read().slice(..shared.len()).to_words().into_owned();
            self.arithmetic().add_to(&mut words, &shared.to_words());
            sum.copy_from(Coefficients::of_words(&words, self.width()));
        }
    }

    fn sum_shifted(&self, terms: &[(&PolyMatrix, usize)]) -> Result<PolyMatrix> {
        sum_by_parts(self, terms)
    }

    fn difference(&self, a: &PolyMatrix, b: &PolyMatrix) -> Result<PolyMatrix> {
        if self.is_binary() {
            return self.sum_shifted(&[(a, 0), (b, 0)]);
        }
        let len = |i, j| a.len_at(i, j).max(b.len_at(i, j));
        PolyMatrix::build(a.base_field(), shape(a), len, |i, j, out| {
            let first = a.at(i, j).to_words();
            out[..first.len()].copy_from_slice(&first);
            self.arithmetic().subtract_from(out, &b.at(i, j).to_words());
        })
    }

    fn negated(&self, m: &PolyMatrix) -> Result<PolyMatrix> {
        if self.is_binary() {
            return Ok(m.clone());
        }
        let negate = |i, j, out: &mut [u64]| self.arithmetic().subtract_from(out, &m.at(i, j).to_words());
        PolyMatrix::build(m.base_field(), shape(m), |i, j| m.len_at(i, j), negate)
    }

    fn scale_rows(&self, m: &PolyMatrix, factors: &[Element]) -> Result<PolyMatrix> {
        let (padded, words): (Vec<_>, _) = (factors.iter().map(|factor| self.padded(factor)).collect(), self.words());
        let scale = |i: usize, j, out: &mut [u64]| {
            let (index, entry) = (i.min(factors.len() - 1), m.at(i, j).to_words());
            if factors[index] == Element::ONE {
                return out.copy_from_slice(&entry);
            }
            out.chunks_mut(words)
                .zip(entry.chunks(words))
                .for_each(|(x, c)| self.arithmetic().mul(c, &padded[index], x));
        };
        PolyMatrix::build(m.base_field(), shape(m), |i, j| m.len_at(i, j), scale)
    }

    /// Each block of coefficients is one inner product with the powers, and Horner's rule joins the blocks.
    fn value_at(&self, m: &PolyMatrix, point: &Element) -> Result<Matrix> {
        let (arithmetic, words, count) = (self.arithmetic(), self.words(), m.len().clamp(1, POWERS));
        let powers = std::iter::successors(Some(Element::ONE), |power| Some(self.mul(power, point)));
        let powers: Vec<u64> = powers.take(count + 1).flat_map(|power| self.padded(&power)).collect();
        let each = (5 * words * (1 + m.size() / (m.rows() * m.cols()).max(1))) as f64;
        Matrix::from_rows(words, shape(m), each, &|i, row| {
            let higher = &mut [0; MAX_WORDS][..words];
            for (value, entry) in row.chunks_mut(words).zip(m.entries(i, 0..m.cols())) {
                value.fill(0);
                for (index, block) in entry.to_words().chunks(count * words).rev().enumerate() {
                    if index > 0 {
                        arithmetic.mul(value, &powers[count * words..], higher);
                    }
                    arithmetic.dot(block, &powers, words, value);
                    arithmetic.add_to(value, &higher[..words * index.min(1)]);
                }
            }
        })
    }
}
