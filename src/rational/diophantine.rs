//! Polynomial solutions of X·A = B, and the transformation from a matrix to a basis of its rows.
//!
//! A solution is multiplied out. It is the canonical one if no pivot of the nullspace over Q can reduce it. There is none if the unique solution for the Popov form of A is no polynomial.

use super::bases::{Module, pivot_signature};
use super::lift::{self, Lifted};
use super::matrix::QMatrix;
use super::request::{Image, Work};
use super::{forms, product, rank, systems};
use crate::algorithms::forms::{not_a_basis, polynomial_solution};
use crate::domain::interface::Engine;
use crate::{BasisOptions, Result};

/// The solution that is reduced modulo the Popov basis of the nullspace, or no parts. The signature is that of the nullspace.
pub(super) static POLYNOMIAL_SOLUTION: Work = Work {
    name: "polynomial solution",
    image: |context, m, _| match context.run(m[0].base_field(), |engine| polynomial_solution(engine, &m[0], &m[1]))? {
        Some(found) => {
            let pivots = found.kernel.pivots(&vec![0; m[0].rows()]).1;
            Image::of(pivot_signature(&found.kernel, &pivots), [found.solution])
        }
        None => Image::of(Vec::new(), []),
    },
};

/// The solution for independent rows of a, if it is a polynomial.
pub(super) fn unique_solution(engine: Engine, a: &QMatrix, b: &QMatrix) -> Result<Option<QMatrix>> {
    let solution = systems::independent_system(engine, a, b)?;
    Ok(solution.filter(|x| x.denominator.at(0, 0).is_one()).map(|x| x.numerators))
}

/// Whether no pivot of the Popov basis of the nullspace of a can reduce x, given the column and the length of each pivot modulo a prime.
/// No pivot over Q comes before the first of those, in the order of lengths and then of columns. `kernel` may have the basis already.
fn is_reduced(engine: Engine, a: &QMatrix, x: &QMatrix, signature: &[usize], kernel: Option<&QMatrix>) -> Result<bool> {
    let len_of_column = |j: usize| (0..x.rows()).map(|i| x.at(i, j).len()).max().unwrap_or(0);
    let last @ (len, _) = (0..x.cols()).map(|j| (len_of_column(j), j)).max().unwrap_or_default();
    if signature.as_chunks().0.iter().all(|&[col, len]| (len, col) > last) {
        return Ok(true);
    }
    let low = || Module::new(a, None, &BasisOptions::new().max_degree(len - 1))?.basis(engine);
    let kernel = kernel.cloned().map_or_else(low, Ok)?;
    let pivots = kernel.leading_pattern()?.pivots(&vec![0; a.rows()]).1;
    Ok(pivots.into_iter().enumerate().all(|(i, j)| len_of_column(j) < kernel.at(i, j).len()))
}

/// A polynomial X with X·a = b, if there is one. `kernel` is the Popov basis of the nullspace of a, if that is known.
pub(super) fn solution(engine: Engine, a: &QMatrix, b: &QMatrix, kernel: Option<&QMatrix>) -> Result<Option<QMatrix>> {
    let (unreported, mut is_solvable) = (engine.unreported(), None);
    if rank::rank(unreported, a)? == a.rows() {
        return unique_solution(engine, a, b);
    }
    let check = &mut |guess: &Lifted, _| {
        if let [x] = &guess.parts[..] {
            return Ok((product::product(unreported, x, a)? == *b
                && is_reduced(unreported, a, x, &guess.signature, kernel)?)
            .into());
        }
        if is_solvable.is_none() {
            is_solvable = Some(unique_solution(unreported, &forms::popov(unreported, a, None)?, b)?.is_some());
        }
        Ok((is_solvable == Some(false)).into())
    };
    Ok(lift::lift(engine, &POLYNOMIAL_SOLUTION.on(&[a, b]), check)?.parts.pop())
}

/// The transformation to a matrix whose rows generate those of m, if they lie in its row space too. Its first rows give that
/// basis, and the others are a basis of the nullspace. So it is unimodular.
pub(super) fn to_basis(engine: Engine, m: &QMatrix, basis: &QMatrix) -> Result<QMatrix> {
    let kernel = Module::new(m, None, &BasisOptions::new())?.basis(engine.unreported())?;
    solution(engine, m, basis, Some(&kernel))?.ok_or_else(not_a_basis)?.stack(&kernel)
}

/// A unimodular U such that U·m is `basis` above zero rows, or an error if that is no basis of the rows of m.
pub(super) fn transformation(engine: Engine, m: &QMatrix, basis: &QMatrix) -> Result<QMatrix> {
    let unreported = engine.unreported();
    if rank::rank(unreported, basis)? < basis.rows() || unique_solution(unreported, basis, m)?.is_none() {
        return Err(not_a_basis());
    }
    to_basis(engine, m, basis)
}
