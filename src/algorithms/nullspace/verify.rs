//! Deterministic checkers of nullspace and approximant bases. They trust nothing of the run that
//! made the basis.

use std::fmt;

use super::subproblem::ColumnRank;
use super::{rank, zhou_labahn_storjohann};
use crate::algorithms::probe;
use crate::algorithms::steps::Verification;
use crate::domain::interface::{Engine, Window};
use crate::domain::multiply;
use crate::storage::poly_matrix::Shift;
use crate::{PolyMatrix, Result};

/// The outcome of a check: `Ok`, or the first property that fails.
pub type Verdict = std::result::Result<(), Defect>;

/// A property of a minimal basis that a matrix lacks, in the order in which they are checked.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Defect {
    /// A vector is not in the module: its product with the matrix is not zero.
    NotInModule,
    /// The vectors are linearly dependent.
    Dependent,
    /// There are fewer vectors than the rank of the module.
    Incomplete,
    /// The leading matrix for the shift lacks full rank.
    NotReduced,
    /// The vectors span the module over K(x), but not over K\[x\].
    NotGenerating,
    /// The basis is minimal, but not in the Popov form that was asked for.
    NotPopov,
    /// The basis is right, but its file states another rank.
    WrongRank,
    /// The basis is right, but its file states other degrees.
    WrongDegrees,
}

impl fmt::Display for Defect {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(match self {
            Self::NotInModule => "product: a vector times the matrix is not zero",
            Self::Dependent => "independence: the vectors are linearly dependent",
            Self::Incomplete => "count: vectors are missing",
            Self::NotReduced => "reducedness: the leading matrix does not have full rank",
            Self::NotGenerating => "generation: the vectors generate only a part of the module",
            Self::NotPopov => "form: the basis is minimal, but not in Popov form",
            Self::WrongRank => "rank: the key is not the rank of the matrix",
            Self::WrongDegrees => "degrees: the key does not give the degrees of the vectors",
        })
    }
}

impl std::error::Error for Defect {}

/// The checks on vectors that are known to lie in the module.
pub(crate) fn verify_members(
    engine: Engine,
    basis: &PolyMatrix,
    shift: &[Shift],
    popov: bool,
    module_rank: impl FnOnce() -> Result<usize>,
    generates: impl FnOnce() -> Result<bool>,
) -> Result<Verdict> {
    let reduced = probe::is_reduced(engine, basis, shift)?;
    Ok(Err(if !reduced && rank::rank(engine.unreported(), basis)? < basis.rows() {
        Defect::Dependent
    } else if basis.rows() < module_rank()? {
        Defect::Incomplete
    } else if !reduced {
        Defect::NotReduced
    } else if !generates()? {
        Defect::NotGenerating
    } else if popov && !basis.has_popov_form(shift) {
        Defect::NotPopov
    } else {
        return Ok(Ok(()));
    }))
}

/// Whether the maximal minors of a reduced matrix are coprime, so that its rows generate every
/// polynomial vector of their span.
///
/// Those minors are their gcd times the complementary minors of a basis of the right nullspace.
/// So for opposite shifts, the two sums of degrees differ by the shift's and by the gcd's degree.
fn is_saturated(engine: Engine, basis: &PolyMatrix, shift: &[Shift]) -> Result<bool> {
    let opposite: Vec<Shift> = shift.iter().map(|s| -s).collect();
    let dual = zhou_labahn_storjohann::minimal(engine, &basis.transpose()?, &opposite, None, ColumnRank::Independent)?;
    let sum = |degrees: &[Shift]| degrees.iter().sum::<Shift>();
    Ok(sum(&basis.pivots(shift).0) == sum(&dual.pivots(&opposite).0) + sum(shift))
}

/// Whether `basis` is a minimal basis of the nullspace of `m`.
pub(crate) fn verify_basis(
    engine: Engine,
    m: &PolyMatrix,
    basis: &PolyMatrix,
    shift: &[Shift],
    popov: bool,
) -> Result<Verdict> {
    if !multiply::product(engine.step(Verification::Product), basis, m)?.is_zero() {
        return Ok(Err(Defect::NotInModule));
    }
    // Independent vectors bound the rank from above, and an evaluation usually from below.
    let nullity = || match m.rows() - probe::rank_profile(engine, m)?.rank() {
        bound if bound == basis.rows() => Ok(bound),
        _ => Ok(m.rows() - rank::rank(engine.unreported(), m)?),
    };
    verify_members(engine, basis, shift, popov, nullity, || {
        is_saturated(engine.step(Verification::Generation), basis, shift)
    })
}

/// Whether `basis` is a minimal approximant basis of `f`.
pub(crate) fn verify_approximants(
    engine: Engine,
    f: &PolyMatrix,
    orders: &[usize],
    basis: &PolyMatrix,
    shift: &[Shift],
    popov: bool,
) -> Result<Verdict> {
    let f = f.pieces([f.rows(), f.cols()], |i, j| (i, j, 0..orders[j]))?;
    let product = multiply::windowed(engine.step(Verification::Product), basis, &f, Window::ALL)?;
    let shape = [basis.rows(), f.cols()];
    if !product.pieces(shape, |i, j| (i, j, 0..orders[j]))?.is_zero() {
        return Ok(Err(Defect::NotInModule));
    }
    // With its quotients beside it, a basis is one of the nullspace of f above diag(−x^order).
    // They have lower degrees than their rows, so at the least shift they lead no row.
    let generates = || {
        let joined = basis.augment(&product.pieces(shape, |i, j| (i, j, orders[j]..usize::MAX))?)?;
        let least = shift.iter().copied().min().unwrap_or(0);
        is_saturated(engine.step(Verification::Generation), &joined, &[shift, &vec![least; f.cols()]].concat())
    };
    verify_members(engine, basis, shift, popov, || Ok(f.rows()), generates)
}
