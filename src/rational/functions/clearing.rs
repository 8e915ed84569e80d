//! From rational functions to polynomials, and back to lowest terms.
//!
//! Each column is multiplied by the least common multiple of its own denominators, which changes neither the relations between
//! the rows nor, if both sides have it, the solution of a system.

use std::ops::Range;

use super::steps::{
    STEP, as_column, augment, block, cancelled_rows, filled, identity, is_one, reshaped, stack, times, transposed_if,
    unreported,
};
use crate::rational::any::{AnyMatrix, Polynomials};
use crate::{Context, RationalMatrix, Result};

pub(super) type Fraction = RationalMatrix<AnyMatrix>;

/// f/g in lowest terms, with a monic denominator.
pub(super) fn ratio(context: &Context, f: &AnyMatrix, g: &AnyMatrix) -> Result<Fraction> {
    let row = cancelled_rows(&unreported(context), &augment(f, g)?)?;
    Ok(RationalMatrix { numerators: block(&row, 0..1, 0..1)?, denominator: block(&row, 0..1, 1..2)? })
}

/// A matrix as its numerators and its denominators.
pub(super) struct Parts(pub [AnyMatrix; 2]);

impl Parts {
    pub fn of(m: &AnyMatrix, transposed: bool) -> Result<Self> {
        let [numerators, denominators] = match m {
            AnyMatrix::Fractions(m) => [m.numerators().clone(), m.denominators().clone()],
            _ => [m.clone(), filled(&identity(m, 1)?, m.shape())?],
        };
        Ok(Self([transposed_if(&numerators, transposed)?, transposed_if(&denominators, transposed)?]))
    }

    /// Of the two sides, the one whose columns have denominators of the lower degree.
    pub fn of_best_side(m: &AnyMatrix) -> Result<Self> {
        let (rows, cols) = (Self::of(m, false)?, Self::of(m, true)?);
        Ok(if rows.denominator_degree()? <= cols.denominator_degree()? { rows } else { cols })
    }

    /// The sum over the columns of the degrees of their denominators, where one that repeats the last does not count.
    fn denominator_degree(&self) -> Result<usize> {
        let ([rows, cols], denominators) = (self.0[1].shape(), Polynomials::of(STEP, &self.0[1])?);
        let degree = |i: usize, j| match denominators {
            Polynomials::Finite(m) => usize::from(i == 0 || m.at(i, j) != m.at(i - 1, j)) * (m.at(i, j).len() - 1),
            Polynomials::Q(m) => usize::from(i == 0 || m.at(i, j) != m.at(i - 1, j)) * (m.at(i, j).len() - 1),
        };
        Ok((0..rows).map(|i| (0..cols).map(|j| degree(i, j)).sum::<usize>()).sum())
    }

    /// Some columns, cleared and transposed, with their denominators as a column.
    fn clear(&self, context: &Context, cols: Range<usize>) -> Result<Parts> {
        if cols.len() > 1 {
            let middle = cols.start + cols.len() / 2;
            return self.clear(context, cols.start..middle)?.above(&self.clear(context, middle..cols.end)?);
        }
        let rows = 0..self.0[0].shape()[0];
        let column = Self([block(&self.0[0], rows.clone(), cols.clone())?, block(&self.0[1], rows, cols)?]);
        let RationalMatrix { numerators, denominator } = column.over_common_denominator(context)?;
        Ok(Self([transposed_if(&numerators, true)?, denominator]))
    }

    pub fn above(&self, below: &Self) -> Result<Self> {
        Ok(Self([stack(&self.0[0], &below.0[0])?, stack(&self.0[1], &below.0[1])?]))
    }

    /// A column, by halves: if the ratio of their denominators is u/v in lowest terms, v and u make them equal.
    fn over_common_denominator(self, context: &Context) -> Result<Fraction> {
        let (rows, Self([numerators, denominators])) = (self.0[0].shape()[0], self);
        if rows == 1 || is_one(&denominators) {
            return Ok(RationalMatrix { numerators, denominator: block(&denominators, 0..1, 0..1)? });
        }
        let half = |rows: Range<usize>| {
            Self([block(&numerators, rows.clone(), 0..1)?, block(&denominators, rows, 0..1)?])
                .over_common_denominator(context)
        };
        let (top, bottom) = (half(0..rows / 2)?, half(rows / 2..rows)?);
        if top.denominator == bottom.denominator {
            return Ok(RationalMatrix { numerators: stack(&top.numerators, &bottom.numerators)?, ..top });
        }
        let RationalMatrix { numerators: u, denominator: v } = ratio(context, &top.denominator, &bottom.denominator)?;
        let numerators = stack(&times(context, &top.numerators, &v)?, &times(context, &bottom.numerators, &u)?)?;
        Ok(RationalMatrix { numerators, denominator: times(context, &top.denominator, &v)? })
    }

    /// The matrix with each column cleared, and a column of what they were multiplied by.
    pub fn cleared(&self, context: &Context) -> Result<(AnyMatrix, AnyMatrix)> {
        let (numerators, [_, cols]) = (&self.0[0], self.0[0].shape());
        if is_one(&self.0[1]) {
            return Ok((numerators.clone(), filled(&identity(numerators, 1)?, [cols, 1])?));
        }
        let Self([columns, factors]) = self.clear(&unreported(context), 0..cols)?;
        Ok((transposed_if(&columns, true)?, factors))
    }

    /// The matrix of its fractions, each in lowest terms with a monic denominator.
    pub fn in_lowest_terms(&self, context: &Context) -> Result<AnyMatrix> {
        let Self([numerators, denominators]) = self;
        if is_one(denominators) {
            return Ok(numerators.clone());
        }
        let pairs =
            cancelled_rows(&unreported(context), &augment(&as_column(numerators)?, &as_column(denominators)?)?)?;
        let part = |j: usize| reshaped(&block(&pairs, 0..pairs.shape()[0], j..j + 1)?, numerators.shape());
        AnyMatrix::fractions(part(0)?, part(1)?).map(AnyMatrix::known_in_lowest_terms)
    }
}

/// A matrix as polynomials over one denominator.
pub(super) fn over_one_denominator(context: &Context, m: &AnyMatrix) -> Result<Fraction> {
    let Parts([numerators, denominators]) = Parts::of(m, false)?;
    let (column, denominator) = Parts([as_column(&numerators)?, as_column(&denominators)?]).cleared(context)?;
    Ok(RationalMatrix { numerators: reshaped(&column, m.shape())?, denominator })
}

/// Each entry of a matrix of polynomials over that of a 1×1 matrix, in lowest terms.
pub(super) fn divided(context: &Context, numerators: AnyMatrix, denominator: &AnyMatrix) -> Result<AnyMatrix> {
    let denominators = filled(denominator, numerators.shape())?;
    Parts([numerators, denominators]).in_lowest_terms(context)
}
