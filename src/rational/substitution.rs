//! The dependencies of the rows of a tiny integer matrix, from its value at one power of two (Kronecker's substitution).
//!
//! The point is more than four times any coefficient of a minor that is looked at. So a minor is zero only if its value is, and the digits of that value are
//! its coefficients. Fraction-free elimination gives those values. Their common factor is found as by Char, Geddes and Gonnet (1989).

use dashu_base::{BitTest, Gcd, UnsignedAbs};
use dashu_int::{IBig, UBig};

use super::matrix::{Extent, QMatrix};
use super::poly::QPoly;
use super::primes;
use super::words::minor_bits;
use crate::Result;
use crate::algorithms::solve::{self, Dependencies};
use crate::domain::interface::Engine;
use crate::storage::poly_matrix::complement;

/// The most products of words, as [`Point::for_tiny`] counts them, at which this is faster than the primes.
const MOST_PRODUCTS: f64 = 4e5;

/// The point 2^bits.
#[derive(Clone, Copy)]
struct Point {
    bits: usize,
}

impl Point {
    /// The point for the minors of up to this size of an integer matrix, unless their values would be too long.
    fn for_tiny(m: &QMatrix, size: usize) -> Option<Self> {
        let extent @ Extent { len, .. } = m.extent();
        let bits = minor_bits(&extent, size) + 2;
        let words = (size * len.saturating_sub(1) + 1) as f64 * bits as f64 / 64.0;
        // An operation on big integers costs at least as much as some hundred products of words.
        ((m.rows() * size * size) as f64 * (words * words + 400.0) <= MOST_PRODUCTS).then_some(Self { bits })
    }

    fn value(self, coefficients: impl DoubleEndedIterator<Item = impl std::ops::Deref<Target = IBig>>) -> IBig {
        coefficients.rev().fold(IBig::ZERO, |value, c| (value << self.bits) + &*c)
    }

    /// The digits of least magnitude, from the lowest up.
    fn digits(self, value: IBig) -> Vec<IBig> {
        let (sign, mut rest) = value.into_parts();
        let mut digits = Vec::with_capacity(rest.bit_len() / self.bits + 2);
        while !rest.is_zero() {
            let (low, high) = rest.split_bits(self.bits);
            let is_carried = low.bit(self.bits - 1);
            digits.push(sign * if is_carried { low - (IBig::ONE << self.bits) } else { low.into() });
            rest = high + u8::from(is_carried);
        }
        digits
    }

    /// The polynomials that have these values, over their gcd. It is `None` if the gcd of the values has misled.
    ///
    /// The gcd and a cofactor multiply to the polynomial if the digits of that product cannot overflow. A common factor of the cofactors
    /// would have its roots within a quarter of the point, plus 1. So its value would be above the content, which it has to divide.
    fn cofactors(self, values: &[IBig]) -> Option<Vec<Vec<IBig>>> {
        let common = gcd_of(values);
        let digits = self.digits(common.clone().into());
        let content = gcd_of(&digits);
        let norm = digits.iter().map(UnsignedAbs::unsigned_abs).sum::<UBig>() / &content;
        let divisor = IBig::from(common / content);
        let cofactors: Vec<_> = values.iter().map(|value| self.digits(value / &divisor)).collect();
        cofactors.iter().flatten().all(|c| c.unsigned_abs().bit_len() + norm.bit_len() < self.bits).then_some(cofactors)
    }
}

/// Some are not zero.
fn gcd_of(integers: &[IBig]) -> UBig {
    integers.iter().filter(|n| !n.is_zero()).fold(UBig::ZERO, |common, n| common.gcd(n))
}

/// Fraction-free Gauss-Jordan elimination (Bareiss, 1968), which gives the columns of the pivots and their common value. Each other column
/// is left with the minors of Cramer's rule.
fn eliminate(rows: &mut [Vec<IBig>], width: usize) -> (Vec<usize>, IBig) {
    let (mut pivots, mut previous) = (Vec::new(), IBig::ONE);
    for col in 0..width {
        let rank = pivots.len();
        let Some(found) = (rank..rows.len()).find(|&i| !rows[i][col].is_zero()) else { continue };
        rows.swap(rank, found);
        pivots.push(col);
        let mut pivot_row = std::mem::take(&mut rows[rank]);
        let pivot = std::mem::take(&mut pivot_row[col]);
        for row in rows.iter_mut().filter(|row| !row.is_empty()) {
            let factor = std::mem::take(&mut row[col]);
            for (x, y) in row.iter_mut().zip(&pivot_row).filter(|(x, y)| !x.is_zero() || !y.is_zero()) {
                *x = (&*x * &pivot - &factor * y) / &previous;
            }
        }
        (rows[rank], previous) = (pivot_row, pivot);
    }
    (pivots, previous)
}

/// Whether a combination of some rows of an integer matrix is zero in some columns. Its value is, at a point above its coefficients.
fn vanishes(m: &QMatrix, factors: &[Vec<IBig>], rows: &[usize], cols: &[usize]) -> bool {
    let Extent { len, bits, .. } = m.extent();
    let factor_bits = factors.iter().flatten().map(|c| c.unsigned_abs().bit_len()).max().unwrap_or(0);
    let point = Point { bits: factor_bits + bits + (len * rows.len()).bit_len() };
    let factors: Vec<IBig> = factors.iter().map(|factor| point.value(factor.iter())).collect();
    let term = |factor: &IBig, i: usize, j: usize| factor * point.value(m.at(i, j).numerators().iter());
    cols.iter().all(|&j| factors.iter().zip(rows).map(|(factor, &i)| term(factor, i, j)).sum::<IBig>().is_zero())
}

/// The dependencies are found in some independent columns, and checked in the others. It is `None` unless the matrix is tiny, or in
/// the rare case that the rank or a gcd is not the likely one.
pub(super) fn dependencies(engine: Engine, m: &QMatrix) -> Result<Option<Dependencies<QMatrix>>> {
    let cols = solve::likely_profile(engine, &m.reduce(primes::first())?)?.cols;
    let Some(point) = Point::for_tiny(m, cols.len().max(1)) else { return Ok(None) };
    let column = |j| (0..m.rows()).map(|i| point.value(m.at(i, j).numerators().iter())).collect();
    let other_cols = complement(m.cols(), &cols);
    let mut equations: Vec<Vec<IBig>> = cols.into_iter().map(column).collect();
    let (profile, determinant) = eliminate(&mut equations, m.rows());
    let (rank, mut rows) = (profile.len(), Vec::new());
    for other in complement(m.rows(), &profile) {
        let minors: Vec<IBig> = equations.iter().map(|row| -&row[other]).chain([determinant.clone()]).collect();
        let Some(cofactors) = point.cofactors(&minors) else { return Ok(None) };
        if !other_cols.is_empty() && !vanishes(m, &cofactors, &[&profile[..], &[other]].concat(), &other_cols) {
            return Ok(None);
        }
        let (sign, leading) = cofactors[rank].last().expect("the determinant is not zero").clone().into_parts();
        let monic = |digits: Vec<IBig>| QPoly::new(digits.into_iter().map(|c| sign * c).collect(), leading.clone());
        rows.push(cofactors.into_iter().map(monic).collect::<Result<Vec<_>>>()?);
    }
    Ok(Some(Dependencies { profile, combinations: QMatrix::from_rows(&rows, rank + 1)? }))
}
