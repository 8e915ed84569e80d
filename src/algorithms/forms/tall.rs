//! A basis of many more rows than columns, at a cost linear in the rows (Zhou and Labahn, 2013).
//!
//! The rows are taken in blocks, from the lowest degrees up, against the Popov form of those before. Soon most rows leave
//! no remainder by that form, so they are divided in batches of doubling size.

use super::narrow;
use crate::algorithms::thresholds::block_lines;
use crate::algorithms::{lifting, row_space};
use crate::domain::interface::Engine;
use crate::domain::multiply;
use crate::storage::poly_matrix::argsort;
use crate::{PolyMatrix, Result};

/// Independent rows that generate the same module, of no higher degree.
pub(crate) fn row_basis(engine: Engine, m: &PolyMatrix) -> Result<PolyMatrix> {
    let lens = m.row_lens();
    let rows: Vec<usize> = argsort(&lens).into_iter().filter(|&i| lens[i] > 0).collect();
    if rows.len() <= m.cols() + block_lines(m.cols()) {
        return row_space::basis(engine, m);
    }
    absorb(engine, PolyMatrix::zero_over(engine.field(), 0, m.cols())?, &m.select_rows(&rows)?)
}

/// The Popov form of `form`, which is one, above `rows`.
fn absorb(engine: Engine, mut form: PolyMatrix, rows: &PolyMatrix) -> Result<PolyMatrix> {
    let (m, n, block) = (rows.rows(), rows.cols(), block_lines(rows.cols()));
    if m <= block {
        return if m == 0 { Ok(form) } else { narrow::flat_popov(engine, &form.stack(rows)?) };
    }
    let mut done = 0;
    while done < m && !(form.rows() == n && form.len() == 1) {
        let batch = done..m.min(block.max(2 * done));
        let rests = remainder_by_popov(engine.unreported(), &rows.block(batch.clone(), 0..n)?, &form)?;
        form = absorb(engine.items(batch.clone(), m), form, &rests.select_rows(&rests.nonzero_rows())?)?;
        done = batch.end;
    }
    Ok(form)
}

/// The rows modulo those of a Popov form without a shift. Their degrees do not grow.
pub(super) fn remainder_by_popov(engine: Engine, rows: &PolyMatrix, form: &PolyMatrix) -> Result<PolyMatrix> {
    let pivots = form.pivots(&vec![0; form.cols()]).1;
    let quotient = lifting::quotient_by_reduced(engine, &rows.select_cols(&pivots)?, &form.select_cols(&pivots)?)?;
    rows.sub(&multiply::product(engine.unreported(), &quotient, form)?)
}
