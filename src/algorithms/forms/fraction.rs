//! A small modulus with the same quotient as a large matrix.
//!
//! For a regular A and a constant B of k columns, write A⁻¹·B = N·D⁻¹ in lowest terms. Each row v of A has v·N ≡ 0 modulo
//! the rows of D. If det D has the degree of det A, no other rows have, and both have the same invariant factors but for
//! ones. For a random B that is likely once k passes the number of those factors.

use crate::algorithms::nullspace::{self, ColumnRank};
use crate::algorithms::relations::Residues;
use crate::algorithms::thresholds::FRACTION_COLUMNS;
use crate::algorithms::{lifting, solve};
use crate::domain::interface::Engine;
use crate::runtime::random::Random;
use crate::{PolyMatrix, Result};

/// (N, D) for a random B of k columns. If A⁻¹ is proper, D leads, and is column reduced.
fn random_fraction(engine: Engine, a: &PolyMatrix, k: usize, random: &mut Random) -> Result<(PolyMatrix, PolyMatrix)> {
    let (n, b) = (a.rows(), PolyMatrix::draw(engine.field(), [k, a.rows()], 1, random)?);
    let stacked = a.transpose()?.stack(&b)?;
    let kernel = nullspace::minimal(engine, &stacked, &vec![0; n + k], None, ColumnRank::Independent)?.transpose()?;
    Ok((kernel.block(0..n, 0..k)?, kernel.block(n..n + k, 0..k)?))
}

/// The first success with a few columns, but more than one, beside a matrix of size n.
pub(super) fn with_few_columns<T>(n: usize, attempt: impl FnMut(usize) -> Result<Option<T>>) -> Result<Option<T>> {
    FRACTION_COLUMNS.into_iter().filter(|&k| 2 * k < n).map(attempt).find_map(Result::transpose).transpose()
}

/// N modulo D, if their relations are the rows of the reduced matrix a.
pub(super) fn residues(engine: Engine, a: &PolyMatrix, k: usize, random: &mut Random) -> Result<Option<Residues>> {
    let (numerator, modulus) = random_fraction(engine, a, k, random)?;
    if modulus.col_lens().iter().sum::<usize>() - k != a.row_lens().iter().sum::<usize>() - a.rows() {
        return Ok(None);
    }
    Ok(Some(Residues { rows: lifting::remainder_by_reduced(engine.unreported(), &numerator, &modulus)?, modulus }))
}

/// A small D with the invariant factors of a, whose determinant has this degree, or else a itself.
pub(super) fn small_equivalent(engine: Engine, a: &PolyMatrix, degree: usize) -> Result<PolyMatrix> {
    let mut random = engine.random();
    let attempt = |k| {
        let (_, denominator) = random_fraction(engine, a, k, &mut random)?;
        Ok((solve::det(engine.unreported(), &denominator)?.len() == degree + 1).then_some(denominator))
    };
    Ok(with_few_columns(a.rows(), attempt)?.unwrap_or_else(|| a.clone()))
}
