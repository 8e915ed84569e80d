//! The Popov basis of relations whose pivot degrees δ are known (Jeannerod, Neiger, Schost and Villard, 2016).
//!
//! It is the basis for the shift −δ with an identity leading matrix. Cutting each column into chunks of the mean degree
//! makes that shift mild, at the price of at most twice the rows.

use super::proper;
use super::residues::{Cut, Residues};
use crate::algorithms::steps::KnownDegrees;
use crate::domain::constant;
use crate::domain::engine::Engine;
use crate::domain::word::multiply;
use crate::storage::matrix::Matrix;
use crate::storage::poly_matrix::Shift;
use crate::{PolyMatrix, Result};

/// The basis with these degrees on its diagonal, each above the rest of its column.
pub(crate) fn of_degrees(engine: Engine, residues: &Residues, degrees: &[usize]) -> Result<PolyMatrix> {
    let (m, quiet, cut) = (degrees.len(), engine.aside(), Cut::new(degrees));
    let (chunks, step) = (cut.chunks(), cut.step);
    let shift: Vec<Shift> = chunks.iter().map(|&(j, t)| -((degrees[j] - t * step).min(step) as Shift)).collect();
    let rows = residues.shifted(engine.step(KnownDegrees::Remainders), &cut)?;
    let basis = proper::basis(engine.step(KnownDegrees::Relations), &rows, &residues.modulus, &shift, None)?;

    let starts: Vec<usize> = (0..chunks.len()).filter(|&index| chunks[index].1 == 0).collect();
    let inverse = constant::inverse(engine, &basis.leading(&shift)?)?.expect("the basis is reduced");
    let lasts = Matrix::from_fn(m, chunks.len(), |j, index| inverse[(starts[j] + cut.counts[j] - 1, index)])?;
    let rows = multiply::product(quiet, &PolyMatrix::constant(engine.field(), lasts)?, &basis)?;
    let parts = |i: usize, j: usize| rows.entries(i, starts[j]..starts[j] + cut.counts[j]).enumerate();
    let len =
        |i, j| parts(i, j).filter(|(_, part)| !part.is_empty()).last().map_or(0, |(t, part)| t * step + part.len());
    PolyMatrix::build_packed(engine.field(), [m, m], len, |i, j, out| {
        for (t, part) in parts(i, j).filter(|(_, part)| !part.is_empty()) {
            out.slice(t * step..).copy_from(part);
        }
    })
}
