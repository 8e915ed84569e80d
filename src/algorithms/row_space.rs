//! Row bases and rank profiles, from nullspaces (Zhou and Labahn, 2013).

use super::nullspace::{self, ColumnRank};
use super::steps::Canonical;
use super::{lifting, normalize, probe};
use crate::domain::interface::Engine;
use crate::domain::multiply;
use crate::runtime::progress::steps;
use crate::storage::poly_matrix::Shift;
use crate::{PolyMatrix, Result};

steps! {
    RowBasis { Nullspace: 50, ReusedFactor: 50 }
    Saturation { Basis: 80, Division: 20 }
    ColumnProfile { Left: 30, Nullspace: 40, Right: 30 }
}

/// The Popov basis G of the rows that `dual` maps to zero. The columns of `dual` are independent.
pub(crate) fn saturation(engine: Engine, dual: &PolyMatrix, shift: &[Shift]) -> Result<PolyMatrix> {
    let weak = nullspace::minimal(engine.step(Canonical::Basis), dual, shift, None, ColumnRank::Independent)?;
    normalize::popov_of_weak(engine.step(Canonical::Popov), &weak, shift)
}

/// T with f = T·G, for a Popov form G that generates the rows of f.
pub(crate) fn coordinates(engine: Engine, f: &PolyMatrix, g: &PolyMatrix, shift: &[Shift]) -> Result<PolyMatrix> {
    let pivots = g.pivots(shift).1;
    lifting::quotient_by_reduced(engine, &f.select_cols(&pivots)?, &g.select_cols(&pivots)?)
}

/// (W, B) with f = W·B, given the nullspace of f. W has a left inverse, so B is a row basis of f. It is of no higher
/// degree than f.
pub(crate) fn factor_through(engine: Engine, f: &PolyMatrix, kernel: &PolyMatrix) -> Result<(PolyMatrix, PolyMatrix)> {
    let factor = |shift: &[Shift]| -> Result<_> {
        let w = saturation(engine.step(Saturation::Basis), &kernel.transpose()?, shift)?;
        Ok((w.transpose()?, coordinates(engine.step(Saturation::Division), &f.transpose()?, &w, shift)?.transpose()?))
    };
    if f.is_uneven() {
        // Long rows of f should stay in W, or all of B is as long.
        let (w, b) = factor(&f.cover().rows.iter().map(|&degree| -(degree as Shift)).collect::<Vec<_>>())?;
        if b.len() <= f.len() {
            return Ok((w, b));
        }
    }
    factor(&vec![0; f.rows()])
}

pub(crate) fn basis(engine: Engine, m: &PolyMatrix) -> Result<PolyMatrix> {
    let f = m.select_rows(&m.nonzero_rows())?;
    let kernel = nullspace::any_basis(engine.step(RowBasis::Nullspace), &f, ColumnRank::Untested)?;
    if kernel.rows() == 0 { Ok(f) } else { Ok(factor_through(engine.step(RowBasis::ReusedFactor), &f, &kernel)?.1) }
}

/// A column of the second half is new exactly if it is new modulo the first half, which the
/// nullspace of that half takes away.
pub(crate) fn column_profile(engine: Engine, f: &PolyMatrix) -> Result<Vec<usize>> {
    let (m, n) = (f.rows(), f.cols());
    if f.is_zero() {
        return Ok(Vec::new());
    }
    let seen = probe::rank_profile(engine, f)?.cols;
    if f.len() == 1 || seen.iter().copied().eq(0..m.min(n)) {
        return Ok(seen);
    }
    if n == 1 {
        return Ok(vec![0]);
    }
    if m > 2 * n {
        // Independent rows have the same relations between their columns, and a much smaller nullspace.
        return column_profile(engine, &f.select_rows(&column_profile(engine.unreported(), &f.transpose()?)?)?);
    }
    // The leading columns that the evaluation has proved independent need no further look.
    let proved = seen.iter().enumerate().take_while(|&(index, &j)| index == j).count();
    let split = proved.max(n / 2);
    let left = f.block(0..m, 0..split)?;
    let mut profile =
        if split == proved { (0..split).collect() } else { column_profile(engine.step(ColumnProfile::Left), &left)? };
    let kernel = nullspace::any_basis(
        engine.step(ColumnProfile::Nullspace),
        &left.select_cols(&profile)?,
        ColumnRank::Independent,
    )?;
    let rest = multiply::product(engine.unreported(), &kernel, &f.block(0..m, split..n)?)?;
    profile.extend(column_profile(engine.step(ColumnProfile::Right), &rest)?.into_iter().map(|j| split + j));
    Ok(profile)
}
