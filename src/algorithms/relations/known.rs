//! The Popov basis of relations whose pivot degrees δ are known (Jeannerod, Neiger, Schost and Villard, 2016).
//!
//! It is the basis for the shift −δ with an identity leading matrix. Cutting each column into chunks of the mean degree
//! makes that shift mild, at the price of at most twice the rows.

use super::proper;
use super::residues::{Cut, Residues};
use crate::domain::constant;
use crate::domain::interface::Engine;
use crate::domain::multiply;
use crate::runtime::progress::steps;
use crate::storage::poly_matrix::Shift;
use crate::{PolyMatrix, Result};

steps! {
    KnownDegrees { Remainders: 40, Relations: 60 }
}

/// The basis with these degrees on its diagonal, each above the rest of its column.
pub(crate) fn of_degrees(engine: Engine, residues: &Residues, degrees: &[usize]) -> Result<PolyMatrix> {
    let (m, unreported, cut) = (degrees.len(), engine.unreported(), Cut::new(degrees));
    let (chunks, step) = (cut.chunks(), cut.step);
    let shift: Vec<Shift> = chunks.iter().map(|&(j, t)| -((degrees[j] - t * step).min(step) as Shift)).collect();
    let rows = residues.shifted(engine.step(KnownDegrees::Remainders), &cut)?;
    let basis = proper::basis(engine.step(KnownDegrees::Relations), &rows, &residues.modulus, &shift, None)?;

    let starts: Vec<usize> = (0..chunks.len()).filter(|&index| chunks[index].1 == 0).collect();
    let inverse = constant::inverse(engine, &basis.leading(&shift)?)?.expect("the basis is reduced");
    let lasts = inverse.select_rows(&(0..m).map(|j| starts[j] + cut.counts[j] - 1).collect::<Vec<_>>())?;
    let rows = multiply::product(unreported, &PolyMatrix::constant(engine.field(), lasts)?, &basis)?;

    // The chunks of each column are joined again.
    let len = |i, j: usize| {
        let last = (0..cut.counts[j]).rfind(|t| rows.len_at(i, starts[j] + t) > 0);
        last.map_or(0, |t| t * step + rows.len_at(i, starts[j] + t))
    };
    PolyMatrix::from_parts(engine.field(), [m, m], len, |i, j, entry| {
        (0..cut.counts[j]).for_each(|t| entry.put(t * step, &rows, i, starts[j] + t));
    })
}
