//! The certified rank.

use super::subproblem::ColumnRank;
use super::zhou_labahn_storjohann;
use crate::algorithms::placed::Placed;
use crate::algorithms::probe;
use crate::domain::interface::Engine;
use crate::domain::{constant, multiply};
use crate::storage::element::Element;
use crate::storage::matrix::Matrix;
use crate::{Error, PolyMatrix, Result};

/// The rank over K(x), for which a nullspace basis is the proof.
pub(crate) fn rank(engine: Engine, m: &impl Placed) -> Result<usize> {
    let f = m.select_rows(&m.outline().nonzero_rows())?.transpose()?;
    let f = f.select_rows(&f.outline().nonzero_rows())?;
    let profile = probe::rank_profile(engine, &f)?;
    if profile.rank() == f.rows().min(f.cols()) {
        return Ok(profile.rank());
    }
    // The side with fewer rows has the smaller nullspace, and long columns cost less than long rows.
    let mut sides = [f.transpose()?, f];
    sides.sort_by_key(|side| (side.rows(), std::cmp::Reverse(side.outline().row_lens().iter().sum::<usize>())));
    for side in sides.iter().filter(|side| side.rows() <= 2 * sides[0].rows()) {
        if has_constant_rank(engine, side, profile.rank())? {
            return Ok(profile.rank());
        }
    }
    let [f, _] = sides;
    Ok(f.rows() - zhou_labahn_storjohann::any_basis(engine, &f, ColumnRank::Untested)?.rows())
}

/// Whether constant vectors in the nullspace show that the rank is at most this, as where rows are repeated.
fn has_constant_rank(engine: Engine, f: &impl Placed, rank: usize) -> Result<bool> {
    let (values, n) = ([f.value_at(&Element::ZERO)?, f.value_at(&Element::ONE)?], f.cols());
    let kernel = constant::nullspace(
        engine,
        &Matrix::from_elements(engine.field(), [f.rows(), 2 * n], |i, j| values[j / n].get(i, j % n))?,
    )?;
    Ok(kernel.rows + rank == f.rows()
        && f.left_mul_local(engine, PolyMatrix::constant(engine.field(), kernel)?)?.outline().is_zero())
}

/// The product of two random matrices of full rank, whose degrees add up to `degree`.
pub(crate) fn random_of_rank(
    engine: Engine,
    [rows, cols]: [usize; 2],
    degree: usize,
    rank: usize,
) -> Result<PolyMatrix> {
    let mut random = engine.random();
    // Even over GF(2), more than a quarter of the draws have full rank.
    let mut factor = |shape, degree: usize| loop {
        let factor = PolyMatrix::draw(engine.field(), shape, degree + 1, &mut random)?;
        if probe::rank_profile(engine, &factor)?.rank() == rank {
            break Ok::<_, Error>(factor);
        }
    };
    multiply::product(engine, &factor([rows, rank], degree / 2)?, &factor([rank, cols], degree - degree / 2)?)
}
