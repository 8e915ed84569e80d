//! Moving entries. Each is an operation of a matrix of their numbers, and so has its checks.

use dashu_base::BitTest;
use dashu_int::IBig;
use polmat_kernels::Coefficients;

use super::budget::{ensure_room, pace};
use super::gcd::lcm;
use super::matrix::QMatrix;
use super::poly::{QPoly, collect_exactly};
use crate::{PolyMatrix, Result};

/// The matrix of the entries that `operation` leaves, when it is given their numbers from 1 on.
fn rearranged<const N: usize>(
    parts: [&QMatrix; N],
    operation: impl FnOnce([PolyMatrix; N]) -> Result<PolyMatrix>,
) -> Result<QMatrix> {
    let (mut all, mut numbers): (Vec<&QPoly>, _) = (Vec::new(), Vec::new());
    for part in parts {
        let number = |i, j| [(1 + all.len() + i * part.cols() + j) as u64];
        numbers.push(PolyMatrix::of_labels(part.shape(), number)?);
        all.extend(part.entries());
    }
    let moved = operation(std::array::from_fn(|index| numbers[index].clone()))?;
    let entry =
        |i, j| moved.at(i, j).iter().next().map_or_else(QPoly::default, |number| all[number as usize - 1].clone());
    QMatrix::build([moved.rows(), moved.cols()], entry)
}

impl QMatrix {
    /// The transpose.
    pub fn transpose(&self) -> Result<Self> {
        Self::build([self.cols(), self.rows()], |i, j| self.at(j, i).clone())
    }

    /// The rows and the columns with these indices, in their order.
    pub fn submatrix(
        &self,
        rows: impl IntoIterator<Item = usize>,
        cols: impl IntoIterator<Item = usize>,
    ) -> Result<Self> {
        rearranged([self], |[m]| m.submatrix(rows, cols))
    }

    /// This matrix above `below`.
    pub fn stack(&self, below: &Self) -> Result<Self> {
        rearranged([self, below], |[a, b]| a.stack(&b))
    }

    /// This matrix to the left of `right`.
    pub fn augment(&self, right: &Self) -> Result<Self> {
        rearranged([self, right], |[a, b]| a.augment(&b))
    }

    /// This matrix at the given columns of a zero one with `width` columns.
    pub(super) fn spread_cols(&self, width: usize, cols: &[usize]) -> Result<Self> {
        rearranged([self], |[m]| m.spread_cols(width, cols))
    }

    /// What `operation` makes of it, if that only moves and drops coefficients.
    pub(crate) fn with_coefficients_moved(
        &self,
        operation: impl FnOnce(&PolyMatrix) -> Result<PolyMatrix>,
    ) -> Result<Self> {
        // A coefficient is known by its number among all numerators, from 1 on, and a zero by 0.
        let (mut starts, mut count) = (Vec::with_capacity(self.entries().len()), 0);
        let numbers = PolyMatrix::of_labels(self.shape(), |i, j| {
            let (entry, start) = (self.at(i, j), count + 1);
            starts.push(start);
            count += entry.len() as u64;
            (start..)
                .zip(entry.numerators())
                .map(|(number, c)| if c.is_zero() { 0 } else { number })
                .collect::<Vec<_>>()
        })?;
        let source = |number: u64| {
            let index = starts.partition_point(|&start| start <= number) - 1;
            let entry = &self.entries()[index];
            (&entry.numerators()[(number - starts[index]) as usize], entry.denominator())
        };
        let moved_entry = |numbers: Coefficients| {
            let sources = || numbers.iter().filter(|&number| number != 0).map(source);
            let denominator = lcm(sources().map(|(_, denominator)| denominator))?;
            let bits: usize = sources().map(|(c, below)| c.bit_len() + denominator.bit_len() - below.bit_len()).sum();
            ensure_room(numbers.len(), bits / numbers.len().max(1))?;
            let numerator = |power: usize| match numbers.get(power) {
                0 => Ok(IBig::ZERO),
                number => {
                    let (c, below) = source(number);
                    pace(c.bit_len()).map(|()| c * (&denominator / below))
                }
            };
            QPoly::new(collect_exactly((0..numbers.len()).map(numerator))?, denominator)
        };
        let moved = operation(&numbers)?;
        Self::compute([moved.rows(), moved.cols()], |i, j| moved_entry(moved.at(i, j)))
    }

    /// Rearranges the entries, row by row, into a shape with as many entries.
    pub(crate) fn reshaped(&self, shape: [usize; 2]) -> Result<Self> {
        Self::build(shape, |i, j| self.entries()[i * shape[1] + j].clone())
    }

    pub(crate) fn transposed_if(&self, is_wanted: bool) -> Result<Self> {
        if is_wanted { self.transpose() } else { Ok(self.clone()) }
    }
}
