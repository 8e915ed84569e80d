//! The series of B·A⁻¹, by x^d-adic lifting.

use super::schedule::{Expansion, Schedule};
use super::{high_order, newton, relaxed};
use crate::algorithms::steps::Lifting;
use crate::algorithms::thresholds::relaxed_digit;
use crate::domain::interface::{Engine, Window};
use crate::domain::multiply::{self, Fixed};
use crate::{PolyMatrix, Result};

/// b·a⁻¹ mod x^order.
pub(crate) fn expand(engine: Engine, a: &PolyMatrix, b: &PolyMatrix, order: usize) -> Result<PolyMatrix> {
    let (a, b) = (a.window(0..order.max(1))?, b.window(0..order)?);
    if a.len() <= 1 || b.is_zero() {
        return multiply::product(engine, &b, &newton::series_inverse(engine, &a, 1)?);
    }
    if a.is_uneven() {
        return relaxed::expand(engine, &a, &b, order, relaxed_digit(a.size().div_ceil(a.count_nonzero())));
    }
    expand_by(engine, &a, &b, order, schedule(engine, &a, &b, order))
}

pub(crate) fn schedule(engine: Engine, a: &PolyMatrix, b: &PolyMatrix, order: usize) -> Schedule {
    let sizes = Expansion { domain: engine.domain(), n: a.rows(), d: a.len() - 1, p: b.rows(), len: b.len(), order };
    sizes.schedule(engine.high_order())
}

pub(crate) fn expand_by(
    engine: Engine,
    a: &PolyMatrix,
    b: &PolyMatrix,
    order: usize,
    schedule: Schedule,
) -> Result<PolyMatrix> {
    let (Schedule { digit, levels }, d) = (schedule, a.len() - 1);
    let terms = if levels.is_some() { digit.max(2 * d) } else { digit.min(order) };
    let inverse = newton::series_inverse(engine.step(Lifting::Inverse), a, terms)?;
    let lifter = Lifter { first_digit: inverse.window(0..digit)?, negated: a.neg()?, digit, order };

    let (head, mut residues) = lifter.feed(engine.onward(Lifting::Spread), b)?;
    let (mut steps, mut rest) = (lifter.digits() - head.len(), engine.onward(Lifting::Spread));
    if let Some(levels) = levels {
        let (component, digits) = (inverse.window(0..2 * d)?, steps * digit / d);
        residues = high_order::spread_residues(engine.step(Lifting::Spread), a, component, residues, digits, levels)?;
        (steps, rest) = (steps.min((d << levels.bottom) / digit), engine.step(Lifting::Digits));
    }
    let chains = residues.rows() / b.rows();
    let tail = lifter.advance(rest, residues, steps)?;
    lifter.join(b.rows(), &Digits { head, tail, chains, steps })
}

/// The two products of a step: a residue times `first_digit` gives the next digit, and that times `negated` the
/// next residue.
struct Lifter {
    /// A⁻¹ mod x^digit.
    first_digit: PolyMatrix,
    /// −A.
    negated: PolyMatrix,
    digit: usize,
    order: usize,
}

/// The digits of an expansion. Block r of the rows of `tail[s]` is digit r·`steps` + s of those after the head.
struct Digits {
    head: Vec<PolyMatrix>,
    /// It ends early if the residues vanish.
    tail: Vec<PolyMatrix>,
    /// The blocks of rows.
    chains: usize,
    steps: usize,
}

impl Lifter {
    fn digits(&self) -> usize {
        self.order.div_ceil(self.digit)
    }

    fn low(&self) -> Window {
        Window::of(0..self.digit.min(self.order))
    }

    fn high(&self) -> Window {
        Window::of(self.digit..usize::MAX)
    }

    /// The digits that b itself still feeds, and the residue after them.
    fn feed(&self, engine: Engine, b: &PolyMatrix) -> Result<(Vec<PolyMatrix>, PolyMatrix)> {
        let (mut head, mut residue) = (Vec::new(), PolyMatrix::zero_over(b.base_field(), b.rows(), b.cols())?);
        for index in 0..b.len().div_ceil(self.digit) {
            let input = residue.add(&b.window(index * self.digit..(index + 1) * self.digit)?)?;
            head.push(multiply::windowed(engine.unreported(), &input, &self.first_digit, self.low())?);
            if index + 1 < self.digits() {
                residue = multiply::windowed(engine.unreported(), &head[index], &self.negated, self.high())?;
            }
            engine.items(0..index + 1, self.digits()).report();
        }
        Ok((head, residue))
    }

    /// The next digits of some residues.
    fn advance(&self, engine: Engine, mut residues: PolyMatrix, steps: usize) -> Result<Vec<PolyMatrix>> {
        let (unreported, mut tail) = (engine.unreported(), Vec::new());
        if steps == 0 {
            return Ok(tail);
        }
        let to_digit = Fixed::new(unreported, &self.first_digit, residues.rows(), self.negated.len() - 1, self.low())?;
        let to_residue = Fixed::new(unreported, &self.negated, residues.rows(), self.digit, self.high())?;
        while tail.len() < steps && !residues.is_zero() {
            let next = to_digit.times(unreported, &residues)?;
            if tail.len() + 1 < steps {
                residues = to_residue.times(unreported, &next)?;
            }
            tail.push(next);
            engine.items(0..tail.len(), steps).report();
        }
        Ok(tail)
    }

    /// The series of p rows with these digits.
    fn join(&self, p: usize, &Digits { ref head, ref tail, chains, steps }: &Digits) -> Result<PolyMatrix> {
        let (field, n) = (self.negated.base_field(), self.negated.cols());
        let ended = tail.len() < steps && chains == 1;
        let len = if ended { (head.len() + tail.len()) * self.digit } else { self.order }.min(self.order);
        PolyMatrix::from_parts(
            field,
            [p, n],
            |_, _| len,
            |i, j, entry| {
                head.iter().enumerate().for_each(|(index, digit)| entry.put(index * self.digit, digit, i, j));
                for chain in 0..chains {
                    for (index, digits) in (head.len() + chain * steps..).zip(tail) {
                        entry.put(index * self.digit, digits, chain * p + i, j);
                    }
                }
            },
        )
    }
}
