//! The series of B·A⁻¹ for an A with some long entries, at a cost that follows their mean length.
//!
//! A is head + x^t·tail, for a t near that mean. The digits have t coefficients, and the head passes a residue from one to
//! the next as usual. The tail is sparse, and multiplies whole blocks of digits: each first half corrects the right side of
//! its second half.

use super::newton;
use crate::algorithms::steps::Lifting;
use crate::domain::interface::{Engine, Window};
use crate::domain::multiply::{self, Fixed};
use crate::{PolyMatrix, Result};

struct RelaxedLifter {
    digit: usize,
    tail: PolyMatrix,
    to_digit: Fixed,
    to_residue: Fixed,
    /// What the head carries into the next digit.
    residue: PolyMatrix,
}

/// b·a⁻¹ mod x^order, by digits of this length.
pub(super) fn expand(engine: Engine, a: &PolyMatrix, b: &PolyMatrix, order: usize, digit: usize) -> Result<PolyMatrix> {
    let (head, unreported) = (a.window(0..digit)?, engine.unreported());
    let inverse = newton::series_inverse(engine.step(Lifting::Inverse), &head, digit)?;
    let mut lifter = RelaxedLifter {
        digit,
        tail: a.window(digit..order)?,
        to_digit: Fixed::new(unreported, &inverse, b.rows(), digit, Window::of(0..digit))?,
        to_residue: Fixed::new(unreported, &head.neg()?, b.rows(), digit, Window::of(digit..2 * digit))?,
        residue: PolyMatrix::zero_over(b.base_field(), b.rows(), b.cols())?,
    };
    lifter.next_digits(engine.onward(Lifting::Spread), b, order.div_ceil(digit))?.window(0..order)
}

impl RelaxedLifter {
    /// The next `count` digits, for a right side from which the tail times all earlier ones has been taken.
    fn next_digits(&mut self, engine: Engine, b: &PolyMatrix, count: usize) -> Result<PolyMatrix> {
        let unreported = engine.unreported();
        if count == 1 {
            let digit = self.to_digit.times(unreported, &b.window(0..self.digit)?.add(&self.residue)?)?;
            self.residue = self.to_residue.times(unreported, &digit)?;
            engine.report();
            return Ok(digit);
        }
        let (first, half, end) = (count / 2, count / 2 * self.digit, count * self.digit);
        let low = self.next_digits(engine.items(0..first, count), &b.window(0..half)?, first)?;
        let correction =
            multiply::windowed(unreported, &low, &self.tail, Window::of(half - self.digit..end - self.digit))?;
        let high = self.next_digits(
            engine.items(first..count, count),
            &b.window(half..end)?.sub(&correction)?,
            count - first,
        )?;
        PolyMatrix::sum_shifted(&[(&low, 0), (&high, half)])
    }
}
