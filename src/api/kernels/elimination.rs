//! What the public elimination reads from echelon forms.

use super::view::{MatMut, MatRef};
use crate::Result;
use crate::domain::constant::{self, Solved};
use crate::domain::interface::Engine;
use crate::runtime::error::ensure_shape;
use crate::storage::matrix::{Matrix, Rows};

/// On which side of the matrix the unknown vectors stand.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Unknowns {
    Left,
    Right,
}

impl Unknowns {
    /// A shape or an index, to and from the system A·X = B.
    fn orient(self, i: usize, j: usize) -> (usize, usize) {
        if self == Self::Right { (i, j) } else { (j, i) }
    }
}

/// The oriented matrices side by side, in work space.
pub(super) fn side_by_side(side: Unknowns, parts: &[&MatRef]) -> Result<Matrix> {
    let shape = |part: &MatRef| side.orient(part.rows(), part.cols);
    let mut all = Matrix::zero(shape(parts[0]).0, parts.iter().map(|part| shape(part).1).sum())?;
    for (i, mut row) in all.row_list_mut().into_iter().enumerate() {
        for part in parts {
            let words = row.split_off_mut(..shape(part).1).expect("the widths add up");
            match side {
                Unknowns::Right => words.copy_from_slice(part.rows[i]),
                Unknowns::Left => words.iter_mut().zip(&*part.rows).for_each(|(x, source)| *x = source[i]),
            }
        }
    }
    Ok(all)
}

pub(super) fn echelon(engine: Engine, a: &mut MatMut) -> Result<usize> {
    constant::pivot_columns(engine, &mut a.rows).map(|pivots| sort_by_pivot(a, pivots))
}

/// Moves the rows with these pivots to the top, in their order, and returns their number.
pub(super) fn sort_by_pivot(a: &mut MatMut, mut pivots: Rows<Option<usize>>) -> usize {
    let mut order: Rows<usize> = pivots.iter().flatten().copied().collect();
    order.sort_unstable();
    // Each swap puts one row in its place.
    for i in 0..a.rows() {
        while let Some(place) = pivots[i].map(|pivot| order.partition_point(|&other| other < pivot))
            && let Ok([row, other]) = a.rows.get_disjoint_mut([i, place])
        {
            row.swap_with_slice(other);
            pivots.swap(i, place);
        }
    }
    order.len()
}

pub(super) fn rank(engine: Engine, a: &MatRef) -> Result<usize> {
    let mut wide = side_by_side(if a.rows() <= a.cols { Unknowns::Right } else { Unknowns::Left }, &[a])?;
    Ok(constant::pivot_columns(engine, &mut wide.row_list_mut())?.iter().flatten().count())
}

pub(super) fn nullspace(engine: Engine, side: Unknowns, basis: &mut MatMut, a: &MatRef) -> Result<usize> {
    let ((_, needed), (len, room)) = (side.orient(a.rows(), a.cols), side.orient(basis.rows(), basis.cols));
    ensure_shape!(len == needed, "the vectors have {needed} entries, but there is room for {len}")?;
    let solved = Solved::new(engine, side_by_side(side, &[a])?, len)?;
    let (field, free) = (engine.field(), solved.free_columns());
    ensure_shape!(free.len() <= room, "the basis has {} vectors, but there is room for {room}", free.len())?;
    basis.fill_with(|i, j| {
        let (index, vector) = side.orient(i, j);
        free.get(vector).map_or(0, |&free| solved.null_vector(field, free, index).word())
    });
    Ok(free.len())
}

pub(super) fn solve(engine: Engine, side: Unknowns, x: &mut MatMut, a: &MatRef, b: &MatRef) -> Result<bool> {
    let ((equations, unknowns), (given, count)) = (side.orient(a.rows(), a.cols), side.orient(b.rows(), b.cols));
    ensure_shape!(given == equations, "the matrix has {equations} equations, but the other side has {given}")?;
    ensure_result(x, side.orient(unknowns, count))?;
    let solved = Solved::new(engine, side_by_side(side, &[a, b])?, unknowns)?;
    if solved.has_solution() {
        x.fill_with(|i, j| {
            let (i, j) = side.orient(i, j);
            solved.solution(i, j).word()
        });
    }
    Ok(solved.has_solution())
}

pub(super) fn ensure_result(out: &MatMut, (rows, cols): (usize, usize)) -> Result<()> {
    let (height, width) = (out.rows(), out.cols);
    ensure_shape!((height, width) == (rows, cols), "the result is {rows}×{cols}, but its place is {height}×{width}")
}
