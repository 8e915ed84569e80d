//! Ranks, nullspaces, determinants and linear systems, for entries that may have denominators.

use super::clearing::{Fraction, Parts, ratio};
use super::steps::{block, identity, polynomial_solution, polynomials, total, transposed_if};
use crate::api::checks::{ensure_square, ensure_system};
use crate::rational::any::{AnyMatrix, Polynomials};
use crate::{Context, Error, Nullspace, NullspaceOptions, RationalMatrix, Result};

fn any_fraction(fraction: RationalMatrix<impl Into<AnyMatrix>>) -> Fraction {
    fraction.map(Into::into)
}

fn any_nullspace(kernel: Nullspace<impl Into<AnyMatrix>>) -> Nullspace<AnyMatrix> {
    kernel.map(Into::into)
}

/// The polynomial matrices of a system X·a = b that has the same solutions as one with denominators, or as the transpose of a·X = b.
fn cleared_system(context: &Context, a: &AnyMatrix, b: &AnyMatrix, right: bool) -> Result<[AnyMatrix; 2]> {
    let (both, _) = Parts::of(a, right)?.above(&Parts::of(b, right)?)?.cleared(context)?;
    let (unknowns, [rows, cols]) = (a.shape()[usize::from(right)], both.shape());
    Ok([block(&both, 0..unknowns, 0..cols)?, block(&both, unknowns..rows, 0..cols)?])
}

impl AnyMatrix {
    /// The certified rank.
    pub fn rank(&self, context: &Context) -> Result<usize> {
        match polynomials(self) {
            Some(Polynomials::Finite(m)) => context.rank(m),
            Some(Polynomials::Q(m)) => context.over_q().rank(m),
            None => {
                context.job(&[&"rank", self], |context| Parts::of_best_side(self)?.cleared(context)?.0.rank(context))
            }
        }
    }

    /// The rank and a basis of the nullspace, whose entries are polynomials.
    pub fn nullspace(&self, context: &Context, options: &NullspaceOptions) -> Result<Nullspace<Self>> {
        match polynomials(self) {
            Some(Polynomials::Finite(m)) => context.nullspace(m, options).map(any_nullspace),
            Some(Polynomials::Q(m)) => context.over_q().nullspace(m, options).map(any_nullspace),
            None => context.job(&[&"nullspace", self, options], |context| {
                let (cleared, _) = Parts::of(self, options.right)?.cleared(context)?;
                transposed_if(&cleared, options.right)?.nullspace(context, options)
            }),
        }
    }

    /// The determinant in lowest terms, with a monic denominator.
    pub fn det(&self, context: &Context) -> Result<RationalMatrix<Self>> {
        let numerators = match polynomials(self) {
            Some(Polynomials::Finite(a)) => context.det(a)?.into(),
            Some(Polynomials::Q(a)) => context.over_q().det(a)?.into(),
            None => {
                ensure_square(&self.shape())?;
                return context.job(&[&"det", self], |context| {
                    let (cleared, factors) = Parts::of_best_side(self)?.cleared(context)?;
                    ratio(context, &cleared.det(context)?.numerators, &total(context, &factors)?)
                });
            }
        };
        Ok(RationalMatrix { numerators, denominator: identity(self, 1)? })
    }

    /// A solution of X·self = b, as in [`Context::solve_left`].
    pub fn solve_left(&self, context: &Context, b: &Self) -> Result<Option<RationalMatrix<Self>>> {
        self.solve(context, b, false)
    }

    /// A solution of self·X = b.
    pub fn solve_right(&self, context: &Context, b: &Self) -> Result<Option<RationalMatrix<Self>>> {
        self.solve(context, b, true)
    }

    pub(crate) fn solve(&self, context: &Context, b: &Self, right: bool) -> Result<Option<Fraction>> {
        self.ensure_same_field(b)?;
        match (polynomials(self), polynomials(b), right) {
            (Some(Polynomials::Finite(a)), Some(Polynomials::Finite(b)), false) => {
                Ok(context.solve_left(a, b)?.map(any_fraction))
            }
            (Some(Polynomials::Finite(a)), Some(Polynomials::Finite(b)), true) => {
                Ok(context.solve_right(a, b)?.map(any_fraction))
            }
            (Some(Polynomials::Q(a)), Some(Polynomials::Q(b)), false) => {
                Ok(context.over_q().solve_left(a, b)?.map(any_fraction))
            }
            (Some(Polynomials::Q(a)), Some(Polynomials::Q(b)), true) => {
                Ok(context.over_q().solve_right(a, b)?.map(any_fraction))
            }
            _ => {
                ensure_system(&self.shape(), &b.shape(), right)?;
                context.job(&[&"solve", self, b, &right], |context| {
                    let [a, b] = cleared_system(context, self, b, right)?;
                    transposed_if(&a, right)?.solve(context, &transposed_if(&b, right)?, right)
                })
            }
        }
    }

    /// A polynomial X with X·self = b, or `None` if there is none. Its rows are reduced modulo the Popov basis of the nullspace, so
    /// their degrees are as low as can be.
    ///
    /// ```
    /// # use polmat::{Context, rational::AnyMatrix};
    /// // Bézout's identity for x² and 2x + 1.
    /// let (context, a): (_, AnyMatrix) = (Context::new(), "modulus 0 [[x^2], [2*x + 1]]".parse()?);
    /// let x = a.solve_left_polynomial(&context, &"modulus 0 [[1]]".parse()?)?;
    /// assert_eq!(x, Some("modulus 0 [[4, 1 - 2*x]]".parse()?));
    /// # Ok::<(), polmat::Error>(())
    /// ```
    pub fn solve_left_polynomial(&self, context: &Context, b: &Self) -> Result<Option<Self>> {
        self.solve_polynomial(context, b, false)
    }

    /// A polynomial X with self·X = b, or `None` if there is none.
    pub fn solve_right_polynomial(&self, context: &Context, b: &Self) -> Result<Option<Self>> {
        self.solve_polynomial(context, b, true)
    }

    pub(crate) fn solve_polynomial(&self, context: &Context, b: &Self, right: bool) -> Result<Option<Self>> {
        self.ensure_same_field(b).and_then(|()| ensure_system(&self.shape(), &b.shape(), right))?;
        context.job(&[&"polynomial solution", self, b, &right], |context| {
            let [a, b] = cleared_system(context, self, b, right)?;
            polynomial_solution(context, &a, &b)?.map(|x| transposed_if(&x, right)).transpose()
        })
    }

    /// The indices of the rows, or of the columns, that do not depend on those before them.
    #[cfg_attr(not(feature = "fields"), allow(dead_code, reason = "only the front ends use it"))]
    pub(crate) fn rank_profile(&self, context: &Context, of_columns: bool) -> Result<Vec<usize>> {
        match polynomials(self) {
            Some(Polynomials::Finite(m)) if of_columns => context.column_rank_profile(m),
            Some(Polynomials::Finite(m)) => context.row_rank_profile(m),
            Some(Polynomials::Q(m)) => context.over_q().column_rank_profile(&m.transposed_if(!of_columns)?),
            None => context.job(&[&"profile", self, &of_columns], |context| {
                Parts::of(self, of_columns)?.cleared(context)?.0.rank_profile(context, false)
            }),
        }
    }

    /// The inverse, or [`Error::Singular`] with the rank.
    pub fn inverse(&self, context: &Context) -> Result<RationalMatrix<Self>> {
        match polynomials(self) {
            Some(Polynomials::Finite(a)) => context.inverse(a).map(any_fraction),
            Some(Polynomials::Q(a)) => context.over_q().inverse(a).map(any_fraction),
            None => {
                ensure_square(&self.shape())?;
                context.job(&[&"inverse", self], |context| {
                    let inverse = self.solve_left(context, &identity(self, self.shape()[0])?)?;
                    inverse
                        .map_or_else(|| Err(Error::Singular { rank: self.rank(context)?, size: self.shape()[0] }), Ok)
                })
            }
        }
    }
}
