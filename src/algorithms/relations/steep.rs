//! The Popov basis of relations modulo a triangular matrix, for any shift, by halving its columns (Neiger and Vu, 2017).
//!
//! Order the monomials x^k·eᵢ by k + sᵢ, their *level*, and then by i. The pivot degree δᵢ is the first k for which the
//! residue of x^k·eᵢ depends on those of the monomials before it.

use std::ops::Range;

use super::known::of_degrees;
use super::residues::Residues;
use crate::algorithms::approximant::{self, Bound};
use crate::algorithms::{normalize, univariate};
use crate::domain::constant;
use crate::domain::interface::Engine;
use crate::domain::pivots::likely_highest_pivot;
use crate::runtime::progress::{Halves, steps};
use crate::storage::matrix::Matrix;
use crate::storage::poly_matrix::{Poly, Shift, argsort, pick};
use crate::{PolyMatrix, Result};

steps! {
    Steep { Generic: 40, Degrees: 20, Basis: 40 }
}

/// The Popov basis, for an upper triangular modulus.
pub(crate) fn modulo_hermite(engine: Engine, residues: &Residues, shift: &[Shift]) -> Result<PolyMatrix> {
    if residues.modulus.rows() == 1
        && let Some(basis) = as_approximants(engine.step(Steep::Generic), residues, shift)?
    {
        return Ok(basis);
    }
    let degrees = pivot_degrees(engine.step(Steep::Degrees), residues, shift)?;
    of_degrees(engine.step(Steep::Basis), residues, &degrees)
}

/// The shift of the rows [v | q] with v·f + q·g = 0, in which q leads no row.
fn with_quotient(shift: &[Shift]) -> Vec<Shift> {
    [shift, &[shift.iter().min().map_or(0, |least| least - 1)]].concat()
}

/// Modulo one g of degree D: approximants [v | q] of order D + e with deg v ≤ e and deg q < e have products with f above
/// g that are too short not to vanish. For the likely e, the basis has such rows unless those of low shift share a
/// factor with g.
fn as_approximants(engine: Engine, residues: &Residues, shift: &[Shift]) -> Result<Option<PolyMatrix>> {
    let (m, d, stacked) = (shift.len(), residues.dimension(), residues.rows.stack(&residues.modulus)?);
    let e = likely_highest_pivot(engine.field().size(), shift, d);
    let basis = normalize::popov_approximants(engine, &stacked, &[d + e], &with_quotient(shift), None)?;
    let is_short = |i: usize| basis.lens(i).all(|len| len <= e + 1) && basis.len_at(i, m) <= e;
    (0..m).all(is_short).then(|| basis.block(0..m, 0..m)).transpose()
}

fn pivot_degrees(engine: Engine, residues: &Residues, shift: &[Shift]) -> Result<Vec<usize>> {
    let (m, n) = (shift.len(), residues.modulus.rows());
    if residues.rows.is_zero() {
        return Ok(vec![0; m]);
    }
    if residues.dimension() < m {
        let (rows, mut degrees) = (independent_rows(engine, residues, shift)?, vec![0; m]);
        let found = pivot_degrees(engine, &residues.select_rows(&rows)?, &pick(shift, &rows))?;
        rows.into_iter().zip(found).for_each(|(i, degree)| degrees[i] = degree);
        return Ok(degrees);
    }
    if n == 1 {
        return degrees_modulo_one(engine, &residues.rows, &residues.modulus, shift);
    }
    let part = |whole: &Residues, cols: Range<usize>| -> Result<Residues> {
        Ok(Residues { rows: whole.rows.block(0..m, cols.clone())?, modulus: whole.modulus.block(cols.clone(), cols)? })
    };
    // The pivot degrees of a product of such bases add up.
    let first = modulo_hermite(engine.step(Halves::First), &part(residues, 0..n / 2)?, shift)?;
    let rest = part(&residues.left_mul(engine.unreported(), &first)?, n / 2..n)?;
    let later = pivot_degrees(engine.step(Halves::Second), &rest, &first.pivots(shift).0)?;
    Ok((0..m).map(|i| first.len_at(i, i) - 1 + later[i]).collect())
}

/// The rows that are no constant combination of those of lower level. The others have δ = 0, and change no other δ.
fn independent_rows(engine: Engine, residues: &Residues, shift: &[Shift]) -> Result<Vec<usize>> {
    let (order, lens) = (argsort(shift), residues.rows.col_lens());
    let terms: Vec<(usize, usize)> = (0..lens.len()).flat_map(|j| (0..lens[j]).map(move |power| (j, power))).collect();
    let coefficient = |i: usize, (j, power): (usize, usize)| residues.rows.coefficient_at(order[i], j, power);
    let flat = Matrix::from_elements(engine.field(), [order.len(), terms.len()], |i, at| coefficient(i, terms[at]))?;
    let mut rows = pick(&order, &constant::rank_profile(engine, flat)?.rows);
    rows.sort_unstable();
    Ok(rows)
}

/// The degrees for a column f modulo one polynomial, for a window of shifts at a time.
///
/// Modulo a g of degree D, the first D multiples of an entry span all its multiples. So a row that lies D or more below
/// the window only takes g to their gcd, and a row that starts 2D above the window's start does not matter yet.
fn degrees_modulo_one(engine: Engine, f: &PolyMatrix, modulus: &Poly, shift: &[Shift]) -> Result<Vec<usize>> {
    let (order, unreported, whole) = (argsort(shift), engine.unreported(), modulus.len() - 1);
    // Approximants never have higher pivots than relations, and those of relations add up to D at most.
    let likely = whole + likely_highest_pivot(engine.field().size(), shift, whole);
    let guess =
        approximant::bounded_basis(unreported, &f.stack(modulus)?, &[likely], &with_quotient(shift), Bound::Size)?;
    let guessed = guess.diagonal_degrees();
    if guessed.iter().sum::<usize>() == whole {
        return Ok(guessed);
    }
    let below = |level: Shift| order.partition_point(|&i| shift[i] < level);
    let (mut degrees, mut g, mut spent, mut known) = (vec![0; order.len()], modulus.clone(), 0, 0);
    while known < order.len() && g.len() > 1 && degrees.iter().sum::<usize>() < whole {
        let (level, d) = (shift[order[known]], g.len() as Shift - 1);
        if below(level - d + 1) > spent {
            g = univariate::gcd(unreported, &g, &f.select_rows(&order[spent..below(level - d + 1)])?)?;
            spent = below(level - d + 1);
            continue;
        }
        let mut rows = order[spent..below(level + 2 * d)].to_vec();
        rows.sort_unstable();
        let (stacked, window) =
            (univariate::modulo(unreported, &f.select_rows(&rows)?, &g)?.stack(&g)?, pick(shift, &rows));
        // No entry of a row with its pivot in v has a degree above D and the spread of the shifts.
        let spread = shift[order[below(level + 2 * d) - 1]] - shift[order[spent]];
        let (orders, engine) = ([(2 * d + spread + 1) as usize], engine.items(known..below(level + d), order.len()));
        let basis = approximant::bounded_basis(engine, &stacked, &orders, &with_quotient(&window), Bound::Size)?;
        for (at, &i) in rows.iter().enumerate().filter(|&(_, &i)| (level..level + d).contains(&shift[i])) {
            degrees[i] = basis.len_at(at, at) - 1;
        }
        known = below(level + d);
    }
    Ok(degrees)
}
