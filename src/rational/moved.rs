//! Operations that only move and drop coefficients, as those of a matrix of their numbers.

use dashu_base::BitTest;
use dashu_int::IBig;
use polmat_kernels::Coefficients;

use super::budget::{ensure_room, pace};
use super::gcd::lcm;
use super::matrix::QMatrix;
use super::poly::{QPoly, collect_exactly};
use crate::{PolyMatrix, Result};

impl QMatrix {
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
                .zip(entry.numerators().iter())
                .map(|(number, c)| if c.is_zero() { 0 } else { number })
                .collect::<Vec<_>>()
        })?;
        let source = |number: u64| {
            let index = starts.partition_point(|&start| start <= number) - 1;
            let entry = &self.entries()[index];
            (entry.numerators().get((number - starts[index]) as usize), entry.denominator())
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
                    pace(c.bit_len()).map(|()| &*c * (&denominator / below))
                }
            };
            QPoly::new(collect_exactly((0..numbers.len()).map(numerator))?, denominator)
        };
        let moved = operation(&numbers)?;
        Self::compute([moved.rows(), moved.cols()], |i, j| moved_entry(moved.at(i, j)))
    }
}
