//! Linear maps on the coefficients of polynomials.

use crate::domain::interface::{Engine, Update};
use crate::runtime::limits::scratch;
use crate::storage::matrix::{Matrix, split_rows};
use crate::{PolyMatrix, Result};

/// Multiplies the coefficients of each entry of a column, as a row, by the first rows of `map`. Those have only zeros
/// beyond the first `kept` columns.
pub(crate) fn map_coefficients(engine: Engine, column: &PolyMatrix, map: &Matrix, kept: usize) -> Result<PolyMatrix> {
    let (rows, len) = (column.rows(), column.len());
    let [row_words, image_words] = [len, kept].map(|count| count * engine.field().words());
    let (mut words, mut images) = (scratch([rows, row_words])?, scratch([rows, image_words])?);
    column.transpose()?.copy_row(0, 0, len.max(1), &mut words);
    let entries: Vec<&[u64]> = words.chunks(row_words.max(1)).collect();
    let map = &map.row_list()[..len];
    engine.domain().gemm(engine, Update::Set, &entries, map, &mut split_rows(&mut images, rows, image_words))?;
    PolyMatrix::from_padded_words(engine.field(), [rows, 1], kept, images)
}
