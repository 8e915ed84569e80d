//! Partial linearization of a square matrix (Gupta, Sarkar, Storjohann and Valeriote, 2012).
//!
//! Long columns are cut into chunks, and a new row for each cut says that one chunk is x^step times the one before. Then
//! the same is done to the rows. The result Ā has the determinant of A, and A⁻¹ is the leading block of Ā⁻¹. The other
//! entries in those rows of Ā⁻¹ are polynomial combinations of A⁻¹'s.

use crate::storage::poly_matrix::Cover;
use crate::{PolyMatrix, Result};

/// The cost of an algorithm grows like this power of the size, as the larger matrix is sparse and its transforms
/// are fewer.
const EXPONENT: f64 = 2.5;
/// The larger matrix must be this many times cheaper.
const GAIN: f64 = 2.0;
/// Shorter chunks would cost as much as these.
const LEAST_STEP: usize = 4;

/// The cover and the length of a chunk, if Ā is much cheaper to work with than the square matrix `a`.
pub(crate) fn linearization(a: &PolyMatrix) -> Option<(Cover, usize)> {
    let cover = may_linearize(a.rows(), a.len(), a.size()).then(|| a.cover())?;
    linearization_step(&cover.rows, &cover.cols, a.len()).map(|step| (cover, step))
}

/// The larger matrix Ā, if it is much cheaper to work with than `a`.
pub(crate) fn linearized(a: &PolyMatrix) -> Result<Option<PolyMatrix>> {
    let Some((Cover { cols, .. }, step)) = linearization(a) else { return Ok(None) };
    let transposed = cut_columns(a, &cols, step)?.transpose()?;
    let degrees: Vec<usize> = transposed.col_lens().iter().map(|len| len.saturating_sub(1)).collect();
    cut_columns(&transposed, &degrees, step)?.transpose().map(Some)
}

/// Cuts each column below its given degree. Its last chunk takes all that is left.
fn cut_columns(a: &PolyMatrix, degrees: &[usize], step: usize) -> Result<PolyMatrix> {
    let (n, count) = (a.cols(), |j: usize| degrees[j].div_ceil(step).max(1));
    // The column and the index of each chunk, with the first chunks in their places.
    let later = (0..n).flat_map(|j| (1..count(j)).map(move |index| (j, index)));
    let chunks: Vec<(usize, usize)> = (0..n).map(|j| (j, 0)).chain(later).collect();
    let (field, size) = (a.base_field(), chunks.len());
    let upper = a.pieces([n, size], |i, at| {
        let (j, index) = chunks[at];
        (i, j, index * step..if index + 1 == count(j) { usize::MAX } else { (index + 1) * step })
    })?;

    // The row of a later chunk has 1 in its own column, and −x^step in that of the chunk before it.
    let one = PolyMatrix::identity_over(field, 1)?;
    let lower = one.augment(&one.neg()?.times_power_of_x(step)?)?.view([size - n, size], |i, at| {
        let ((j, index), own) = (chunks[at], n + i);
        if at == own { Some((0, 0)) } else { ((j, index + 1) == chunks[own]).then_some((0, 1)) }
    })?;
    PolyMatrix::stack_all(&[upper, lower])
}

/// A quick test on an n×n matrix, by the length of its longest entry and its number of coefficients.
fn may_linearize(n: usize, len: usize, size: usize) -> bool {
    n > 2 && len > 4 * LEAST_STEP && 2 * size < n * n * len
}

/// The length of the chunks, for degrees of the rows and columns that cover all entries, unless no cut pays.
fn linearization_step(rows: &[usize], cols: &[usize], len: usize) -> Option<usize> {
    let cost = |size: usize, step: usize| (size as f64).powf(EXPONENT) * step as f64;
    let cuts = |step: usize| rows.iter().chain(cols).map(|degree| degree.saturating_sub(1) / step).sum::<usize>();
    let steps = std::iter::successors(Some(len / 2), |&step| Some(step * 3 / 4)).take_while(|&step| step >= LEAST_STEP);
    let (least, step) =
        steps.map(|step| (cost(rows.len() + cuts(step), step), step)).min_by(|a, b| a.0.total_cmp(&b.0))?;
    (GAIN * least < cost(rows.len(), len)).then_some(step)
}
