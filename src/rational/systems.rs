//! Linear systems over Q(x).
//!
//! The check is N·A = d·B. The fraction is in lowest terms as it is so modulo a witness, where the monic d keeps its degree.
//! There is no solution if there is none modulo a prime at which the rows of A stay independent.

use super::lift::{self, Check, Image, ModularProblem};
use super::matrix::QMatrix;
use super::request::{Request, Work};
use super::{product, rank};
use crate::domain::interface::Engine;
use crate::storage::fingerprint::{Describe, Hasher, describe_all};
use crate::{Context, Error, Field, RationalMatrix, Result};

/// X·a = b, for independent rows of a.
pub(super) struct System<'a> {
    pub a: &'a QMatrix,
    pub b: &'a QMatrix,
}

impl Describe for System<'_> {
    fn describe(&self, hasher: &mut Hasher) {
        describe_all(&[&"solve", self.a, self.b], hasher);
    }
}

impl ModularProblem for System<'_> {
    /// The numerators and the denominator, or nothing.
    fn image(&self, context: &Context, field: Field) -> Result<Option<Image>> {
        let (Some(a), Some(b)) = (self.a.image(field)?, self.b.image(field)?) else { return Ok(None) };
        if context.rank(&a)? < a.rows() {
            return Ok(None);
        }
        let parts = context.solve_left(&a, &b)?.map_or(Vec::new(), |x| vec![x.numerators, x.denominator]);
        Ok(Some(Image { signature: parts.last().map(|denominator| denominator.len()).into_iter().collect(), parts }))
    }

    fn request(&self) -> Request {
        Request::about(Work::System, &[self.a, self.b])
    }

    fn check(&self, engine: Engine, guess: &[QMatrix], _: Field) -> Result<Check> {
        let [numerators, denominator] = guess else { return Ok(Check::Proved) };
        let holds = product::product(engine, numerators, self.a)? == product::times(engine, self.b, denominator)?;
        Ok(if holds { Check::Proved } else { Check::Wrong })
    }
}

fn independent_system(engine: Engine, a: &QMatrix, b: &QMatrix) -> Result<Option<RationalMatrix<QMatrix>>> {
    let parts = <[QMatrix; 2]>::try_from(lift::lift(engine, &System { a, b })?.parts);
    Ok(parts.ok().map(|[numerators, denominator]| RationalMatrix { numerators, denominator }))
}

/// A solution of X·a = b that is zero outside the row rank profile of a, if there is one.
pub(super) fn left_solution(engine: Engine, a: &QMatrix, b: &QMatrix) -> Result<Option<RationalMatrix<QMatrix>>> {
    let rows = rank::column_profile(engine.unreported(), &a.transpose()?)?;
    let solution = independent_system(engine, &a.submatrix(rows.iter().copied(), 0..a.cols())?, b)?;
    solution.map(|x| Ok(RationalMatrix { numerators: x.numerators.spread_cols(a.rows(), &rows)?, ..x })).transpose()
}

pub(super) fn inverse(engine: Engine, a: &QMatrix) -> Result<RationalMatrix<QMatrix>> {
    let (rank, size) = (rank::rank(engine.unreported(), a)?, a.rows());
    if rank < size {
        return Err(Error::Singular { rank, size });
    }
    Ok(independent_system(engine, a, &QMatrix::identity(size)?)?.expect("a regular system has a solution"))
}
