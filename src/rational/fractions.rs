//! The operations that take entries with denominators. Each column is multiplied by the least common multiple of its own,
//! which changes neither the relations between the rows nor, if both sides have it, the solution of a system.

use std::ops::Range;

use super::any::{AnyMatrix, Pair, Polynomials, either};
use super::matrix::QMatrix;
use crate::api::checks::{ensure_square, ensure_system};
use crate::runtime::settings::Settings;
use crate::{Context, Error, Nullspace, NullspaceOptions, PolyMatrix, RationalMatrix, Result};

type Fraction = RationalMatrix<AnyMatrix>;

/// What a message would call these steps, if their operands could have denominators.
const STEP: &str = "this step";

fn any_fraction(fraction: RationalMatrix<impl Into<AnyMatrix>>) -> Fraction {
    fraction.map(Into::into)
}

fn any_nullspace(kernel: Nullspace<impl Into<AnyMatrix>>) -> Nullspace<AnyMatrix> {
    kernel.map(Into::into)
}

/// The matrix, unless it has denominators.
#[inline]
fn polynomials(m: &AnyMatrix) -> Option<Polynomials<'_>> {
    (!matches!(m, AnyMatrix::Fractions(_))).then(|| m.numerators())
}

fn block(m: &AnyMatrix, rows: Range<usize>, cols: Range<usize>) -> Result<AnyMatrix> {
    either!(STEP, |m| m.submatrix(rows, cols))
}

fn stack(a: &AnyMatrix, b: &AnyMatrix) -> Result<AnyMatrix> {
    either!(STEP, |a, b| a.stack(b))
}

fn transposed_if(m: &AnyMatrix, is_wanted: bool) -> Result<AnyMatrix> {
    if is_wanted { either!(STEP, |m| m.transpose()) } else { Ok(m.clone()) }
}

fn is_one(f: &AnyMatrix) -> bool {
    f.find(|_, is_one| !is_one).is_none()
}

/// The product of a column and a 1×1 matrix.
fn times(context: &Context, column: &AnyMatrix, f: &AnyMatrix) -> Result<AnyMatrix> {
    match Pair::of(STEP, column, f)? {
        _ if is_one(f) => Ok(column.clone()),
        Pair::Finite(a, b) => context.mul(a, b).map(Into::into),
        Pair::Q(a, b) => context.over_q().mul(a, b).map(Into::into),
    }
}

/// f/g in lowest terms, with a monic denominator.
fn ratio(context: &Context, f: &AnyMatrix, g: &AnyMatrix) -> Result<Fraction> {
    if is_one(g) {
        return Ok(RationalMatrix { numerators: f.clone(), denominator: g.clone() });
    }
    Ok(g.solve_left(context, f)?.expect("a denominator is not zero"))
}

/// The constant matrix over the field of another whose entries are 1 where a test holds, and else 0.
fn indicator(like: &AnyMatrix, [rows, cols]: [usize; 2], test: fn(usize, usize) -> bool) -> Result<AnyMatrix> {
    let entry = |i, j| [u64::from(test(i, j))];
    match like.base_field() {
        None => QMatrix::from_fn(rows, cols, entry).map(Into::into),
        Some(field) => {
            PolyMatrix::identity_over(field, 1)?.view([rows, cols], |i, j| test(i, j).then_some((0, 0))).map(Into::into)
        }
    }
}

/// A matrix as its numerators and its denominators, with at least one entry.
struct Parts([AnyMatrix; 2]);

impl Parts {
    fn of(m: &AnyMatrix, transposed: bool) -> Result<Self> {
        let [numerators, denominators] = match m {
            AnyMatrix::Fractions(m) => [m.numerators().clone(), m.denominators().clone()],
            _ => [m.clone(), indicator(m, m.shape(), |_, _| true)?],
        };
        Ok(Self([transposed_if(&numerators, transposed)?, transposed_if(&denominators, transposed)?]))
    }

    /// Of the two sides, the one whose columns have denominators of the lower degree.
    fn of_best_side(m: &AnyMatrix) -> Result<Self> {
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

    fn above(&self, below: &Self) -> Result<Self> {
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
    fn cleared(&self, context: &Context) -> Result<(AnyMatrix, AnyMatrix)> {
        let unreported = Context { settings: Settings { progress: None, ..context.settings.clone() } };
        let Self([columns, factors]) = self.clear(&unreported, 0..self.0[0].shape()[1])?;
        Ok((transposed_if(&columns, true)?, factors))
    }
}

/// The product of the entries of a column.
fn total(context: &Context, column: &AnyMatrix) -> Result<AnyMatrix> {
    let [rows, _] = column.shape();
    if rows == 1 {
        return Ok(column.clone());
    }
    let half = |rows| total(context, &block(column, rows, 0..1)?);
    times(context, &half(0..rows / 2)?, &half(rows / 2..rows)?)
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
        Ok(RationalMatrix { numerators, denominator: indicator(self, [1, 1], |_, _| true)? })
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
                    let (both, _) = Parts::of(self, right)?.above(&Parts::of(b, right)?)?.cleared(context)?;
                    let (unknowns, [rows, cols]) = (self.shape()[usize::from(right)], both.shape());
                    let side = |rows| transposed_if(&block(&both, rows, 0..cols)?, right);
                    side(0..unknowns)?.solve(context, &side(unknowns..rows)?, right)
                })
            }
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
                    let inverse = self.solve_left(context, &indicator(self, self.shape(), |i, j| i == j)?)?;
                    inverse
                        .map_or_else(|| Err(Error::Singular { rank: self.rank(context)?, size: self.shape()[0] }), Ok)
                })
            }
        }
    }
}
