//! Sums and products of the matrices of a text, whose entries are polynomials over a prime field, or else the numbers by
//! which the [`Exact`](super::algebra::Exact) reader knows its values. A scalar is a 1×1 matrix.

use super::algebra::Sink;
use super::reader::Values;
use super::sum::Sum;
use super::{Reader, Store};
use crate::runtime::limits::check_degree;
use crate::storage::base_field::BaseField;
use crate::{PolyMatrix, Result};

impl Reader<'_> {
    /// Reads one factor of a product as a scalar, and inverts it if it is a divisor.
    pub fn scalar_factor(&mut self, is_divisor: bool) -> Result<PolyMatrix> {
        let field = match self.values()? {
            Values::Labels(exact) => return PolyMatrix::of_word(BaseField::Labels, exact.factor(self, is_divisor)?),
            Values::Residues(field) => field,
        };
        let mut sum = Sum::default();
        sum.term(field, self.factor(field, is_divisor)?)?;
        sum.expand(field)
    }

    /// The matrix whose entry (i, j) is the sum of the products of the pairs of values that `pairs(i, j)` numbers.
    fn exact_sums<Pairs: Iterator<Item = [u64; 2]>>(
        &mut self,
        shape: [usize; 2],
        pairs: impl Fn(usize, usize) -> Pairs,
    ) -> Result<PolyMatrix> {
        let (field, exact, mut store) =
            (self.field()?, self.options.exact.expect("the entries are numbered"), Store::default());
        for (i, j) in (0..shape[0]).flat_map(|i| (0..shape[1]).map(move |j| (i, j))) {
            store.push(exact.sum_of_products(self, &mut pairs(i, j))?)?;
        }
        store.finish(field, shape)
    }

    /// The sum of two matrices of one shape.
    pub fn add_matrices(&mut self, a: &PolyMatrix, b: &PolyMatrix) -> Result<PolyMatrix> {
        if self.options.exact.is_none() {
            return a.add(b);
        }
        self.exact_sums([a.rows(), a.cols()], |i, j| [a, b].into_iter().map(move |m| [m.at(i, j).get(0), 1]))
    }

    /// The product of two matrices whose shapes fit.
    pub fn multiply_matrices(&mut self, a: &PolyMatrix, b: &PolyMatrix) -> Result<PolyMatrix> {
        if self.options.exact.is_none() {
            return a.mul(b);
        }
        let pairs = |i, j| (0..a.cols()).map(move |k| [a.at(i, k).get(0), b.at(k, j).get(0)]);
        self.exact_sums([a.rows(), b.cols()], pairs)
    }

    /// A matrix times a scalar.
    pub fn scale_matrix(&mut self, m: &PolyMatrix, scalar: &PolyMatrix) -> Result<PolyMatrix> {
        if scalar.at(0, 0).is_one() {
            return Ok(m.clone());
        }
        let (rows, cols) = (m.rows(), m.cols());
        let column = m.view([rows * cols, 1], |index, _| Some((index / cols, index % cols)))?;
        self.multiply_matrices(&column, scalar)?.view([rows, cols], |i, j| Some((i * cols + j, 0)))
    }

    /// The scalar −1.
    pub fn minus_one(&mut self) -> Result<PolyMatrix> {
        match self.values()? {
            Values::Labels(exact) => PolyMatrix::of_word(BaseField::Labels, exact.minus_one(self)?),
            Values::Residues(field) => PolyMatrix::of_word(field, field.modulus() - 1),
        }
    }

    /// A power of a square matrix.
    pub fn matrix_power(&mut self, m: &PolyMatrix, exponent: usize) -> Result<PolyMatrix> {
        check_degree(exponent)?;
        let mut power = PolyMatrix::identity_over(m.base_field(), m.rows())?;
        for bit in (0..usize::BITS - exponent.leading_zeros()).rev() {
            power = self.multiply_matrices(&power, &power)?;
            if exponent >> bit & 1 == 1 {
                power = self.multiply_matrices(&power, m)?;
            }
        }
        Ok(power)
    }
}
