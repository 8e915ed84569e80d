//! The reduced row echelon form, the Smith–McMillan form, and the coefficients of the characteristic polynomial.

use super::clearing::{Parts, divided, over_one_denominator};
use super::steps::{self, STEP, identity, is_one, moved, polynomials, stack, times, transposed_if, unreported, view};
use crate::api::checks::ensure_square;
use crate::rational::any::{AnyMatrix, Polynomials, either};
use crate::runtime::limits::check_degree;
use crate::storage::poly_matrix::complement;
use crate::{Context, RationalMatrix, Result, SmithDecomposition};

/// A reduced row echelon form over K(x), with the columns of its pivots.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct EchelonForm {
    form: AnyMatrix,
    pivots: Vec<usize>,
}

impl EchelonForm {
    /// The form, without zero rows.
    pub fn form(&self) -> &AnyMatrix {
        &self.form
    }

    /// The column of the pivot of each row, counted from 0.
    pub fn pivots(&self) -> &[usize] {
        &self.pivots
    }
}

impl AnyMatrix {
    /// The reduced row echelon form over K(x).
    ///
    /// ```
    /// use polmat::Context;
    /// use polmat::rational::AnyMatrix;
    ///
    /// let m: AnyMatrix = "modulus 0 [[x, 1, 0], [x^2, x, 3]]".parse()?;
    /// let echelon = m.rref(&Context::new())?;
    /// assert_eq!((echelon.form(), echelon.pivots()), (&"modulus 0 [[1, 1/x, 0], [0, 0, 1]]".parse()?, &[0, 2][..]));
    /// # Ok::<(), polmat::Error>(())
    /// ```
    pub fn rref(&self, context: &Context) -> Result<EchelonForm> {
        context.job(&[&"rref", self], |context| {
            let (columns, _) = Parts::of(self, true)?.cleared(context)?;
            let (found, [_, cols]) = (steps::dependencies(context, &columns)?, self.shape());
            let (others, rank) = (complement(cols, &found.profile), found.profile.len());
            // The last row has a 1 for the columns of the pivots.
            let (combinations, ones) = (&found.combinations, steps::filled(&identity(self, 1)?, [1, rank + 1])?);
            let (above, below) =
                (stack(&either!(STEP, |combinations| combinations.neg())?, &ones)?, stack(combinations, &ones)?);
            let numerator = |i: usize, j| match others.binary_search(&j) {
                Ok(other) => Some((other, i)),
                Err(_) => (found.profile[i] == j).then_some((others.len(), 0)),
            };
            let denominator = |_, j| Some((others.binary_search(&j).unwrap_or(others.len()), rank));
            let parts = Parts([view(&above, [rank, cols], numerator)?, view(&below, [rank, cols], denominator)?]);
            Ok(EchelonForm { form: parts.in_lowest_terms(context)?, pivots: found.profile.clone() })
        })
    }

    /// The Smith form or, if entries have denominators, the Smith–McMillan form. That is the Smith form of the matrix times a common
    /// denominator, over that denominator. The numerators on its diagonal have the zeros, and the denominators have the poles.
    ///
    /// ```
    /// # use polmat::{Context, rational::AnyMatrix};
    /// let m: AnyMatrix = "modulus 0 [[1/s, 1], [0, 1/s]]".parse()?;
    /// assert_eq!(m.smith(&Context::new())?, "modulus 0 [[1/s, 0], [0, 1/s]]".parse()?);
    /// # Ok::<(), polmat::Error>(())
    /// ```
    pub fn smith(&self, context: &Context) -> Result<Self> {
        if polynomials(self).is_some() {
            return steps::smith(context, self);
        }
        context.job(&[&"smith", self], |context| {
            let RationalMatrix { numerators, denominator } = over_one_denominator(context, self)?;
            divided(context, steps::smith(context, &numerators)?, &denominator)
        })
    }

    /// The form of [`Self::smith`], with unimodular U and V such that U·self·V is the form.
    pub fn smith_decomposition(&self, context: &Context) -> Result<SmithDecomposition<Self>> {
        match polynomials(self) {
            Some(Polynomials::Finite(m)) => Ok(context.smith_decomposition(m)?.map(Self::from)),
            Some(Polynomials::Q(m)) => Ok(context.over_q().smith_decomposition(m)?.map(Self::from)),
            None => context.job(&[&"smith decomposition", self], |context| {
                let RationalMatrix { numerators, denominator } = over_one_denominator(context, self)?;
                let smith = numerators.smith_decomposition(context)?;
                Ok(SmithDecomposition { form: divided(context, smith.form, &denominator)?, ..smith })
            }),
        }
    }

    /// The row of the coefficients of det(y·I − self), from y⁰ up, for a square matrix of any degree.
    ///
    /// ```
    /// # use polmat::{Context, rational::AnyMatrix};
    /// let a: AnyMatrix = "modulus 0 [[x, 1], [2, x]]".parse()?;
    /// assert_eq!(a.charpoly_coefficients(&Context::new())?, "modulus 0 [[x^2 - 2, -2*x, 1]]".parse()?);
    /// # Ok::<(), polmat::Error>(())
    /// ```
    pub fn charpoly_coefficients(&self, context: &Context) -> Result<Self> {
        ensure_square(&self.shape())?;
        context.job(&[&"charpoly coefficients", self], |context| {
            let RationalMatrix { numerators, denominator } = over_one_denominator(context, self)?;
            let coefficients = charpoly_coefficients(context, &numerators)?;
            if is_one(&denominator) {
                return Ok(coefficients);
            }
            // The coefficient of y^k has the power n − k of the denominator.
            let (mut powers, context) = (identity(self, 1)?, &unreported(context));
            for _ in 0..self.shape()[0] {
                powers = stack(&times(context, &steps::block(&powers, 0..1, 0..1)?, &denominator)?, &powers)?;
            }
            Parts([coefficients, transposed_if(&powers, true)?]).in_lowest_terms(context)
        })
    }
}

/// Kronecker's substitution: with y = x^step for a step above the degree of each minor, the coefficients are the parts of one
/// determinant.
fn charpoly_coefficients(context: &Context, a: &AnyMatrix) -> Result<AnyMatrix> {
    let (n, degrees) = (a.shape()[0], Polynomials::of(STEP, a)?.degrees()?);
    let step = 1 + degrees.bound_by_lines();
    check_degree(n.saturating_mul(step))?;
    let whole = match Polynomials::of(STEP, a)? {
        Polynomials::Finite(a) if step == 1 => context.charpoly(a)?.into(),
        Polynomials::Q(a) if step == 1 => context.over_q().charpoly(a)?.into(),
        _ => {
            let y = &moved(&identity(a, n)?, |identity| identity.times_power_of_x(step))?;
            either!(STEP, |y, a| y.sub(a))?.det(context)?.numerators
        }
    };
    moved(&whole, |whole| whole.pieces([1, n + 1], |_, k| (0, 0, k * step..(k + 1) * step)))
}
