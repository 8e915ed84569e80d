//! From a reduced matrix to its weak Popov form, and from there to its Popov form.

use crate::algorithms::checkpoint::StepKind;
use crate::algorithms::placed::{Placed, Subproblem};
use crate::algorithms::thresholds::{NORMALIZE_BY_DIVISION, pays_to_normalize, pays_to_part};
use crate::algorithms::{approximant, lifting};
use crate::domain::interface::Engine;
use crate::domain::{constant, multiply};
use crate::runtime::progress::{Halves, steps};
use crate::storage::poly_matrix::{Shift, argsort, complement, pick};
use crate::{PolyMatrix, Result};

steps! {
    Normalization { Transformation: 80, Product: 10, Leading: 10 }
}

/// An ordered weak Popov form of a reduced matrix: elimination on its leading matrix, in which a
/// row is changed only by rows of no higher degree.
pub(crate) fn weak_popov_of_reduced<M: Placed>(engine: Engine, reduced: &M, shift: &[Shift]) -> Result<M> {
    if let Some(order) = reduced.outline().weak_popov_order(shift) {
        return reduced.select_rows(&order);
    }
    let sorted = reduced.select_rows(&argsort(&reduced.outline().pivots(shift).0))?;
    let (degrees, leading) = (sorted.outline().pivots(shift).0, sorted.leading(shift)?);
    let classes: Vec<usize> = degrees.chunk_by(|a, b| a == b).map(<[Shift]>::len).collect();
    let steps = constant::graded_elimination(engine, &leading, &classes)?;
    let transformation = PolyMatrix::monomials(engine.field(), &steps, |i, j| (degrees[i] - degrees[j]) as usize)?;
    sorted.left_mul_local(engine, transformation)?.sorted_by_pivot(shift)
}

/// The pivot columns of a matrix in ordered weak Popov form, and what their degrees show.
struct Pivots {
    /// The shifted degree and the pivot column of each row.
    degrees: Vec<Shift>,
    columns: Vec<usize>,
    /// The outline of those columns, and the lengths of its diagonal.
    square: PolyMatrix,
    lens: Vec<usize>,
    /// By how much the degree of a column passes that of its pivot, at most.
    excess: usize,
}

impl Pivots {
    fn of(weak: &PolyMatrix, shift: &[Shift]) -> Result<Self> {
        let (degrees, columns) = weak.pivots(shift);
        let square = weak.select_cols(&columns)?;
        let lens: Vec<usize> = (0..weak.rows()).map(|i| square.len_at(i, i)).collect();
        let excess = square.col_lens().iter().zip(&lens).map(|(column, pivot)| column - pivot).max().unwrap_or(0);
        Ok(Self { degrees, columns, square, lens, excess })
    }
}

/// The Popov form of a matrix in ordered weak Popov form.
pub(crate) fn popov_of_weak<M: Placed>(engine: Engine, weak: &M, shift: &[Shift]) -> Result<M> {
    let problem = Subproblem { kind: StepKind::Popov, reach: usize::MAX, parameters: &|| vec![shift.to_vec()] };
    weak.clone().solve(engine, problem, |engine, weak| normalized(engine, &weak, shift))
}

fn normalized<M: Placed>(engine: Engine, weak: &M, shift: &[Shift]) -> Result<M> {
    let pivots = Pivots::of(weak.outline(), shift)?;
    if let Some(local) = weak.local()
        && let Some(popov) = by_structure(engine, local, shift, &pivots)?
    {
        return weak.place(popov);
    }
    let reduced = if pivots.excess == 0 { weak.clone() } else { without_excess(engine, weak, &pivots)? };
    let opposite: Vec<Shift> = pivots.lens.iter().map(|&len| -(len as Shift)).collect();
    let engine = if pivots.excess == 0 { engine } else { engine.step(Normalization::Leading) };
    reduced.left_divide(engine, &reduced.select_cols(&pivots.columns)?.leading(&opposite)?)
}

/// The Popov form, if zeros or gaps between the degrees give a shorter way to it.
fn by_structure(engine: Engine, weak: &PolyMatrix, shift: &[Shift], pivots: &Pivots) -> Result<Option<PolyMatrix>> {
    let (Pivots { degrees, square, excess, .. }, k) = (pivots, weak.rows());
    let separable = separable_rows(square, degrees);
    if separable.as_ref().is_some_and(|rows| rows.len() == k) {
        return weak.scale_rows(&(0..k).map(|i| square.monic_factor(i, i)).collect::<Vec<_>>()).map(Some);
    }
    // A division costs more than a constant product, unless that has very many rows.
    if *excess == 0 && (k < NORMALIZE_BY_DIVISION || separable.is_none()) {
        return Ok(None);
    }
    if let Some(upper) = separable {
        return in_two_parts(engine, weak, shift, &upper, 0).map(Some);
    }
    let order = argsort(degrees);
    let sorted = pick(degrees, &order);
    let Some(at) = few_high_degrees(&sorted, weak.len()) else { return Ok(None) };
    let overlap = (sorted[k - 1] - sorted[at]) - (sorted[at] - sorted[at - 1]) + 1;
    in_two_parts(engine, weak, shift, &complement(k, &order[..at]), overlap.max(0) as usize).map(Some)
}

/// A basis in which no pivot column has a higher degree than its pivot had.
///
/// With δ the pivot degrees, the transformation U is the one for which U·square·x^−δ has no
/// positive power. At z = 1/x that is an approximant problem, and once the order leaves room
/// for the degree of U, all rows of the basis have that degree.
fn without_excess<M: Placed>(
    engine: Engine,
    weak: &M,
    &Pivots { ref columns, ref lens, excess, .. }: &Pivots,
) -> Result<M> {
    let reversed =
        weak.select_cols(columns)?.reverse_columns(&lens.iter().map(|len| len + excess).collect::<Vec<_>>())?;
    let (k, mut degree) = (weak.rows(), excess);
    let transformation = loop {
        let orders = vec![degree + excess; k];
        let basis =
            approximant::basis(engine.step(Normalization::Transformation), &reversed, &orders, &vec![0; k], None)?;
        if basis.outline().row_lens().iter().all(|&len| len == degree + 1) {
            break basis.reverse_columns(&vec![degree + 1; k])?;
        }
        degree *= 2;
    };
    weak.left_mul(engine.step(Normalization::Product), &transformation, None)
}

/// The Popov form of the lower rows, and of the upper ones modulo those.
///
/// The remainder of the upper rows is their Schur complement at infinity, up to terms of the degree of the lower rows.
/// A transformation may raise those terms to its pivots. If so, `overlap` more terms are computed to find it.
fn in_two_parts(
    engine: Engine,
    weak: &PolyMatrix,
    shift: &[Shift],
    upper: &[usize],
    overlap: usize,
) -> Result<PolyMatrix> {
    let (n, unreported, rows) = (weak.cols(), engine.unreported(), weak.select_rows(upper)?);
    let lower = popov_of_weak(engine.step(Halves::First), &weak.select_rows(&complement(weak.rows(), upper))?, shift)?;
    let places = lower.pivots(shift).1;
    let reduce = |rows: &PolyMatrix| {
        let quotient =
            lifting::quotient_by_reduced(unreported, &rows.select_cols(&places)?, &lower.select_cols(&places)?)?;
        rows.sub(&multiply::product(unreported, &quotient, &lower)?)
    };
    let engine = engine.step(Halves::Second);
    let normalized = if overlap == 0 {
        popov_of_weak(engine, &reduce(&rows)?, shift)?
    } else {
        // The rows themselves stand on the left, where they lead nothing and take each step.
        let both = rows.augment(&reduce(&rows.times_power_of_x(overlap)?)?)?;
        popov_of_weak(engine, &both, &[shift, shift].concat())?.block(0..rows.rows(), 0..n)?
    };
    PolyMatrix::stack_all(&[reduce(&normalized)?, lower])?.sorted_by_pivot(shift)
}

/// Rows that can be normalized apart from the others, and then reduced by them. They are all rows only
/// if `square`, the pivot columns, is diagonal.
///
/// Those whose pivot is alone in its column qualify. So do those whose degrees lie further above
/// the others than they spread among themselves: the last reduction then stays below their pivots.
pub(crate) fn separable_rows(square: &PolyMatrix, degrees: &[Shift]) -> Option<Vec<usize>> {
    let k = square.rows();
    let mut counts = vec![0; k];
    (0..k).for_each(|i| counts.iter_mut().zip(square.lens(i)).for_each(|(count, len)| *count += usize::from(len > 0)));
    let alone: Vec<usize> = (0..k).filter(|&j| counts[j] == 1).collect();
    if 4 * alone.len() >= k {
        return Some(alone);
    }
    let order = argsort(degrees);
    wide_gap(&pick(degrees, &order)).map(|i| complement(k, &order[..i]))
}

/// Where increasing degrees have a gap that is wider than the spread above it, and a good part of the whole spread.
fn wide_gap(sorted: &[Shift]) -> Option<usize> {
    let top = *sorted.last()?;
    (1..sorted.len()).find(|&i| sorted[i] - sorted[i - 1] > (top - sorted[i]).max((top - sorted[0]) / 4).max(2))
}

/// Where the few degrees start that make up the upper half of a wide spread, if long entries are its cause.
fn few_high_degrees(sorted: &[Shift], longest: usize) -> Option<usize> {
    let spread = sorted.last()? - sorted[0];
    let at = sorted.partition_point(|degree| 2 * (degree - sorted[0]) <= spread);
    pays_to_part(sorted.len() - at, sorted.len(), spread, longest).then_some(at)
}

/// Whether [`popov_of_weak`] costs a few products of the mean degree at most, for a square matrix.
pub(crate) fn is_nearly_popov(weak: &PolyMatrix, shift: &[Shift]) -> bool {
    /// The spread of the shifted degrees bounds the degree of a transformation.
    fn work(sorted: &[Shift], longest: usize) -> f64 {
        match wide_gap(sorted).or_else(|| few_high_degrees(sorted, longest)) {
            Some(at) => work(&sorted[..at], longest) + work(&sorted[at..], longest),
            None => (sorted.len() as f64).powi(2) * (sorted[sorted.len() - 1] - sorted[0]) as f64,
        }
    }
    let lens: Vec<usize> = (0..weak.rows()).map(|i| weak.len_at(i, i)).collect();
    let mut degrees = weak.pivots(shift).0;
    degrees.sort_unstable();
    weak.col_lens() == lens || pays_to_normalize(work(&degrees, weak.len()), weak.rows(), lens.iter().sum())
}
