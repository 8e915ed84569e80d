//! Row reduction of independent rows with many more columns, at a cost linear in the columns.

use std::cmp::Reverse;

use super::{narrow, regular, tall};
use crate::algorithms::thresholds::block_lines;
use crate::algorithms::{lifting, normalize, probe};
use crate::domain::interface::Engine;
use crate::domain::multiply;
use crate::runtime::progress::Halves;
use crate::storage::poly_matrix::{Shift, pick};
use crate::{PolyMatrix, Result};

/// An ordered weak Popov form.
pub(super) fn weak_popov(engine: Engine, a: &PolyMatrix, shift: &[Shift]) -> Result<PolyMatrix> {
    if let Some(weak) = normalize::weak_popov_of_nearly_reduced(engine, a, shift)? {
        return Ok(weak);
    }
    let flat = vec![0; a.cols()];
    let reduced =
        if probe::is_reduced(engine, a, &flat)? { a.clone() } else { reduce_flat(engine.step(Halves::First), a)? };
    let weak = normalize::weak_popov_of_reduced(engine.unreported(), &reduced, &flat)?;
    if shift.iter().all(|&s| s == shift[0]) {
        return Ok(weak);
    }
    let form = normalize::popov_of_weak(engine.unreported(), &weak, &flat)?;
    let (search, lens) = (PivotSearch { anchors: form.pivots(&flat).1, form, shift }, weak.col_lens());
    let mut candidates: Vec<usize> = (0..a.cols()).collect();
    candidates.sort_by_key(|&j| Reverse((shift[j] + lens[j] as Shift, j)));
    let found = search.among(engine.step(Halves::Second), &[], &candidates)?;
    multiply::product(engine.unreported(), &found.transformation, &search.form)
}

/// Reversed, a is C·G for a square basis C of its columns and a G of full rank at 0. So a is T·G(1/x), where T is C
/// reversed, and any combination of its rows has the degree of the same combination of T's.
fn reduce_flat(engine: Engine, a: &PolyMatrix) -> Result<PolyMatrix> {
    let (reverse, unreported) = (|m: &PolyMatrix| m.reverse(|_, _| a.len()), engine.unreported());
    let columns = reverse(a)?.transpose()?;
    let basis = narrow::flat_popov(unreported, &tall::row_basis(engine.step(Halves::First), &columns)?)?;
    let g = lifting::quotient_by_reduced(unreported, &columns, &basis)?.transpose()?;
    let reduced = regular::weak_popov(engine.step(Halves::Second), &reverse(&basis.transpose()?)?, &vec![0; a.rows()])?;
    reverse(&multiply::product(unreported, &reverse(&reduced)?, &g)?)
}

/// The search for the pivot columns of a shift. A column that is no pivot among some columns is none among more.
struct PivotSearch<'a> {
    /// The Popov form without a shift, and its pivot columns.
    form: PolyMatrix,
    anchors: Vec<usize>,
    shift: &'a [Shift],
}

/// What brings some columns of the form to ordered weak Popov form.
struct Reduction {
    transformation: PolyMatrix,
    /// The shifted degree and the pivot column of each row.
    degrees: Vec<Shift>,
    pivots: Vec<usize>,
}

impl PivotSearch<'_> {
    /// The reduction of the anchors, the pivots so far and the candidates.
    fn among(&self, engine: Engine, pivots: &[usize], candidates: &[usize]) -> Result<Reduction> {
        if candidates.len() <= block_lines(self.form.rows()) {
            return self.reduce(engine, [&self.anchors, pivots, candidates].concat());
        }
        let (first, second) = candidates.split_at(candidates.len() / 2);
        let found = self.among(engine.step(Halves::First), pivots, first)?;
        let images = multiply::product(engine.unreported(), &found.transformation, &self.form.select_cols(second)?)?;
        let passes = |i: usize, at: usize| {
            let (len, j) = (images.len_at(i, at), second[at]);
            len > 0 && (len as Shift - 1 + self.shift[j], j) > (found.degrees[i], found.pivots[i])
        };
        let rivals: Vec<usize> = (0..second.len()).filter(|&at| (0..images.rows()).any(|i| passes(i, at))).collect();
        if rivals.is_empty() {
            Ok(found)
        } else {
            self.among(engine.step(Halves::Second), &found.pivots, &pick(second, &rivals))
        }
    }

    fn reduce(&self, engine: Engine, mut cols: Vec<usize>) -> Result<Reduction> {
        cols.sort_unstable();
        cols.dedup();
        let shift = pick(self.shift, &cols);
        let weak = narrow::of_independent(engine, &self.form.select_cols(&cols)?, &shift)?;
        let (degrees, pivots) = weak.pivots(&shift);
        let anchors: Vec<usize> = self.anchors.iter().map(|&j| cols.partition_point(|&other| other < j)).collect();
        let (dividend, divisor) = (weak.select_cols(&anchors)?, self.form.select_cols(&self.anchors)?);
        let transformation = lifting::quotient_by_reduced(engine.unreported(), &dividend, &divisor)?;
        Ok(Reduction { transformation, degrees, pivots: pick(&cols, &pivots) })
    }
}
