//! The invariant factors: Hermite forms of the rows and of the columns in turn, until the matrix is
//! as good as diagonal (Kannan and Bachem, 1979).

use super::{fraction, regular, tall};
use crate::algorithms::{solve, univariate};
use crate::domain::interface::Engine;
use crate::domain::multiply;
use crate::runtime::progress::steps;
use crate::storage::element::Element;
use crate::storage::poly_matrix::Poly;
use crate::{PolyMatrix, Result};

steps! {
    Smith { Rows: 10, ColumnRank: 10, Diagonal: 30, Diagonalize: 50 }
    Turn { This: 70, Later: 30 }
}

/// The monic invariant factors, each dividing the next.
pub(crate) fn invariant_factors(engine: Engine, m: &PolyMatrix) -> Result<Vec<Poly>> {
    let rows = tall::row_basis(engine.step(Smith::Rows), m)?;
    let square = if rows.rows() == rows.cols() {
        rows
    } else {
        tall::row_basis(engine.step(Smith::ColumnRank), &rows.transpose()?)?
    };
    let mut diagonal = solve::hermite_diagonal(engine.step(Smith::Diagonal), &square)?;
    diagonal.retain(|entry| entry.len() > 1);
    // With one entry that is not constant, the row space has a cyclic quotient.
    if diagonal.len() > 1 {
        let degree = diagonal.iter().map(|entry| entry.len() - 1).sum();
        let small = fraction::small_equivalent(engine.unreported(), &square, degree)?;
        diagonal = diagonalize(engine.step(Smith::Diagonalize), small)?;
    }
    let mut factors = vec![Poly::number(engine.field(), &Element::ONE)?; square.rows() - diagonal.len()];
    factors.extend(divisibility_chain(engine.unreported(), diagonal)?);
    Ok(factors)
}

/// The entries that are not constant of an equivalent diagonal matrix.
fn diagonalize(mut engine: Engine, mut a: PolyMatrix) -> Result<Vec<Poly>> {
    loop {
        // A column whose diagonal entry is 1 is zero elsewhere, and clears its row.
        let form = regular::hermite(engine.step(Turn::This), &a)?;
        let kept: Vec<usize> = (0..form.rows()).filter(|&i| form.len_at(i, i) > 1).collect();
        let (form, k) = (form.select(&kept, &kept)?, kept.len());
        let diagonal: Vec<Poly> = (0..k).map(|i| form.poly(i, i)).collect::<Result<_>>()?;
        let divides_row = |i: usize| {
            Ok(univariate::modulo(engine.unreported(), &form.block(i..i + 1, i + 1..k)?, &diagonal[i])?.is_zero())
        };
        if (0..k).map(divides_row).find(|divides: &Result<bool>| !matches!(divides, Ok(true))).transpose()?.is_none() {
            return Ok(diagonal);
        }
        (a, engine) = (form.transpose()?, engine.step(Turn::Later));
    }
}

/// Inserts each entry into the chain: two neighbours give way to their gcd and their lcm.
fn divisibility_chain(engine: Engine, mut entries: Vec<Poly>) -> Result<Vec<Poly>> {
    entries.sort_by_key(Poly::len);
    for last in 1..entries.len() {
        for i in (0..last).rev() {
            if univariate::modulo(engine, &entries[i + 1], &entries[i])?.is_zero() {
                break;
            }
            let missing = univariate::cofactor(engine, &entries[i + 1], &entries[i])?;
            (entries[i], entries[i + 1]) = (
                univariate::over(engine, &entries[i], &missing)?,
                multiply::product(engine, &entries[i + 1], &missing)?,
            );
        }
    }
    entries.iter().map(Poly::monic).collect()
}

/// The matrix of the shape of `m` with its invariant factors on the diagonal.
pub(crate) fn smith(engine: Engine, m: &PolyMatrix) -> Result<PolyMatrix> {
    PolyMatrix::diagonal(engine.field(), [m.rows(), m.cols()], &invariant_factors(engine, m)?)
}
