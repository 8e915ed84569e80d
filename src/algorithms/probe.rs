//! What a few constant matrices show of a polynomial matrix: its values at some points, and its leading matrix.

use rand::{Rng, SeedableRng};

use super::placed::Placed;
use super::thresholds::{LARGE_FIELD, points_to_try};
use crate::domain::choose::rank_in_extension;
use crate::domain::constant::{self, RankProfile};
use crate::domain::interface::Engine;
use crate::runtime::random::Random;
use crate::storage::element::Element;
use crate::storage::matrix::Matrix;
use crate::storage::poly_matrix::{Cover, Shift};
use crate::{PolyMatrix, Result};

/// Rows and columns of a regular submatrix: the largest that a few evaluations show. The points
/// do not depend on the seed.
pub(crate) fn rank_profile(engine: Engine, f: &impl Placed) -> Result<RankProfile> {
    let (field, size) = (engine.field(), engine.field().size());
    let first = Random::seed_from_u64(size).random_range(1..size);
    let count = if f.outline().len() <= 1 { 0 } else { points_to_try(size, LARGE_FIELD) };
    // The leading matrix is the value at infinity, and takes the turn of 0.
    let value = |point: Element| if point.is_zero() { f.leading(&vec![0; f.cols()]) } else { f.value_at(&point) };
    let others = (0..count).map(|step| value(field.point(first + step)));
    Ok(best_profile(engine, f.value_at(&Element::ZERO)?, others)?.1)
}

/// Whether the rows are seen to be independent at a point of an extension field. That is tried only for a tiny field, and
/// only where it is cheap, so no result may depend on the answer.
pub(crate) fn has_independent_rows_in_extension(engine: Engine, f: &impl Placed) -> Result<bool> {
    let Some(f) = f.local().filter(|f| f.rows() <= f.cols()) else { return Ok(false) };
    Ok(rank_in_extension(engine, f)? == Some(f.rows()))
}

/// The earliest rank profile of the highest rank among values of one matrix, and its index. It stops at full rank.
pub(crate) fn best_profile(
    engine: Engine,
    first: Matrix,
    mut others: impl Iterator<Item = Result<Matrix>>,
) -> Result<(u64, RankProfile)> {
    let full = first.rows.min(first.cols);
    let (mut best, mut index) = ((0, constant::rank_profile(engine, first)?), 0);
    while best.1.rank() < full
        && let Some(value) = others.next()
    {
        index += 1;
        let profile = constant::rank_profile(engine, value?)?;
        if profile.rank() > best.1.rank() {
            best = (index, profile);
        }
    }
    Ok(best)
}

/// Whether the value of a square matrix at a point is regular.
pub(crate) fn is_regular_at(engine: Engine, a: &PolyMatrix, point: &Element) -> Result<bool> {
    Ok(constant::rank_profile(engine, a.value_at(point)?)?.rank() == a.rows())
}

/// Whether the leading matrix has full row rank.
pub(crate) fn is_reduced(engine: Engine, m: &impl Placed, shift: &[Shift]) -> Result<bool> {
    Ok(constant::rank_profile(engine, m.leading(shift)?)?.rank() == m.rows())
}

/// The least cover of a square matrix among those by its columns, its rows and its long entries, and whether it is
/// *tight*: whether its total is the degree of the determinant. Reversed by it, the matrix is then regular at 0.
pub(crate) fn least_cover(engine: Engine, a: &PolyMatrix) -> Result<(Cover, bool)> {
    let by_rows = a.cover_with(a.row_lens().iter().map(|len| len.saturating_sub(1)).collect());
    let covers = [a.cover_with(vec![0; a.rows()]), by_rows, a.cover()];
    let cover = covers.into_iter().min_by_key(Cover::total).expect("there are three");
    let top = |i: usize, j: usize| a.coefficient_at(i, j, cover.rows[i] + cover.cols[j]);
    let rank =
        constant::rank_profile(engine, Matrix::from_elements(engine.field(), [a.rows(), a.cols()], top)?)?.rank();
    Ok((cover, rank == a.rows()))
}
