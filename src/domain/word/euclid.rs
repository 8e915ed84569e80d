//! Long division and Euclid's algorithm for short polynomials, where the methods for matrices would be mostly overhead.

use polmat_kernels::Modulus;

use super::engine::WordEngine;
use crate::runtime::limits::scratch;
use crate::storage::poly::trimmed;
use crate::storage::poly_matrix::Poly;
use crate::{PolyMatrix, Result};

/// Up to this many coefficients, Euclid's algorithm beats a nullspace.
const GCD_LEN: usize = 400;
/// Up to this many products, long division beats Newton's iteration. Each coefficient of a quotient counts as so many more.
const DIVISION_PRODUCTS: usize = 60_000;
const COEFFICIENT_PRODUCTS: usize = 40;

/// A polynomial that is not zero, ready to divide others.
struct Divisor<'a> {
    p: Modulus,
    /// From the leading coefficient down.
    reversed: &'a [u64],
    leading_inverse: u64,
}

impl<'a> Divisor<'a> {
    fn new(p: Modulus, reversed: &'a [u64]) -> Self {
        Self { p, reversed, leading_inverse: p.inv(reversed[0]) }
    }

    /// Replaces the coefficients of a dividend from the degree of the divisor on with the quotient.
    fn make_quotient(&self, top: &mut [u64]) {
        let (p, inverse) = (self.p, self.p.multiplier(self.leading_inverse));
        for power in (0..top.len()).rev() {
            top[power] = p.mul_by(p.sub(top[power], p.dot_of_slices(&top[power + 1..], &self.reversed[1..])), inverse);
        }
    }

    /// Replaces as many low coefficients of a dividend as the degree of the divisor with the remainder.
    fn make_remainder(&self, dividend: &mut [u64]) {
        let (p, degree) = (self.p, self.reversed.len() - 1);
        let (low, quotient) = dividend.split_at_mut(degree);
        self.make_quotient(quotient);
        for (power, c) in low.iter_mut().enumerate() {
            *c = p.sub(*c, p.dot_of_slices(quotient, &self.reversed[degree - power..]));
        }
    }
}

/// See [`Domain::direct_quotient`](crate::domain::interface::Domain::direct_quotient).
pub(super) fn quotient(engine: WordEngine, column: &PolyMatrix, f: &Poly) -> Result<Option<PolyMatrix>> {
    let (rows, degree) = (column.rows(), f.len() - 1);
    let len = column.len().saturating_sub(degree);
    if len == 0 || (rows * len).saturating_mul(len.min(degree) + COEFFICIENT_PRODUCTS) > DIVISION_PRODUCTS {
        return Ok(None);
    }
    // Only the highest coefficients of f bear on the quotient.
    let used = len.min(f.len());
    let (mut reversed, mut quotients) = (scratch([used])?, scratch([rows, len])?);
    f.copy_row(0, (f.len() - used) as isize, used, &mut reversed);
    reversed.reverse();
    let divisor = Divisor::new(engine.modulus(), &reversed);
    for (i, top) in quotients.chunks_exact_mut(len).enumerate() {
        column.copy_row(i, degree as isize, len, top);
        divisor.make_quotient(top);
    }
    PolyMatrix::from_padded_words(engine.field(), [rows, 1], len, quotients).map(Some)
}

/// Replaces all but the two highest coefficients of a with its pseudo-remainder by b, which needs no inversion. The degree of a is
/// one more than that of b, which is not constant.
fn make_pseudo_remainder(p: Modulus, a: &mut [u64], b: &[u64]) {
    let degree = b.len() - 1;
    let (of_a, of_b) = (p.multiplier(a[degree + 1]), p.multiplier(b[degree]));
    let scale = p.combined(of_b, of_b);
    let linear = p.multiplier(p.neg(p.mul_by(b[degree], of_a)));
    let constant = p.multiplier(p.sub(p.mul_by(b[degree - 1], of_a), p.mul_by(a[degree], of_b)));
    let mut below = 0;
    for (x, &y) in a.iter_mut().zip(&b[..degree]) {
        (*x, below) = (p.dot_by([*x, below, y], [scale, linear, constant]), y);
    }
}

/// See [`Domain::direct_gcd`](crate::domain::interface::Domain::direct_gcd).
pub(super) fn gcd(engine: WordEngine, f: &Poly, g: &Poly) -> Result<Option<Poly>> {
    let (p, [longer, shorter]) = (engine.modulus(), if f.len() < g.len() { [g, f] } else { [f, g] });
    if longer.len() > GCD_LEN {
        return Ok(None);
    }
    let mut words = scratch([longer.len() + shorter.len()])?;
    let (mut a, mut b) = words.split_at_mut(longer.len());
    longer.copy_row(0, 0, a.len(), a);
    shorter.copy_row(0, 0, b.len(), b);
    while b.len() > 1 {
        if a.len() == b.len() + 1 {
            make_pseudo_remainder(p, a, b);
        } else {
            b.reverse();
            Divisor::new(p, b).make_remainder(a);
            b.reverse();
        }
        let len = trimmed(&a[..b.len() - 1]).len();
        (a, b) = (b, &mut a[..len]);
    }
    Poly::of_words(engine.field(), if b.is_empty() { a } else { &[1] }).map(Some)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{PRIMES, naive_product, on_words};

    #[test]
    fn the_quotient_is_that_from_which_the_dividend_was_made() {
        on_words(&PRIMES, |engine, source| {
            let most_rows = DIVISION_PRODUCTS / (20 * (20 + COEFFICIENT_PRODUCTS));
            let sizes = [(1, 1, 1), (2, 9, 1), (3, 1, 9), (2, 70, 3), (2, 70, 90), (most_rows, 20, 30)];
            for (rows, len, divisor_len) in sizes.into_iter().chain([(most_rows + 1, 20, 30)]) {
                for (q, f) in [
                    (source.dense(rows, 1, len), source.dense(1, 1, divisor_len)),
                    (source.extreme(rows, 1, len), source.extreme(1, 1, divisor_len)),
                ] {
                    if q.len() == len && f.len() == divisor_len {
                        let dividend = naive_product(&q, &f).add(&source.dense(rows, 1, divisor_len - 1))?;
                        assert_eq!(quotient(engine, &dividend, &f)?, (rows <= most_rows).then_some(q));
                    }
                }
            }
            Ok(())
        });
    }

    /// Euclid's algorithm is run backwards from the gcd, with quotients of each degree.
    #[test]
    fn the_gcd_is_that_from_which_the_remainders_were_made() {
        on_words(&PRIMES, |engine, source| {
            for (len, steps, is_extreme) in [(1, 12, false), (7, 12, false), (5, 30, true), (GCD_LEN - 6, 8, true)] {
                let common = if is_extreme { source.extreme(1, 1, len) } else { source.dense(1, 1, len) };
                let (mut a, mut b) = (common.clone(), common.window(0..0)?);
                for _ in 0..steps * usize::from(!common.is_zero()) {
                    let len = [2, 2, 2, 1, 3, 6][source.below(6)];
                    let q = if is_extreme { source.extreme(1, 1, len) } else { source.dense(1, 1, len) };
                    (a, b) = (naive_product(&q, &a).add(&b)?, a);
                    if !a.is_zero() && !b.is_zero() {
                        let expected = (a.len().max(b.len()) <= GCD_LEN).then(|| common.monic()).transpose()?;
                        assert_eq!(gcd(engine, &a, &b)?.map(|g| g.monic()).transpose()?, expected);
                    }
                }
            }
            Ok(())
        });
    }
}
