//! The base case of σ-bases: one order at a time, by one elimination and one constant product each.
//!
//! A step sorts the rows by shifted degree and takes the first independent ones of the residual's
//! next coefficient as pivots. It cancels that coefficient in the other rows, and multiplies the
//! pivots by x. This is the Popov basis of order 1, so a basis does not depend on how its steps are
//! grouped, and hence not on any threshold.
//!
//! Row operations treat each column on its own. So the columns are dealt out to *bands*, each a table that one thread
//! keeps in its cache. Only the next coefficient and the steps pass between threads.

use polmat_kernels::{Span, by_width};

use super::bits::BitPivoting;
use super::lanes::LanePivoting;
use super::table::{Band, Cells, Pivoting, RowOperations, Table};
use crate::domain::pivots::likely_pivots;
use crate::domain::word::engine::WordEngine;
use crate::runtime::limits::packed;
use crate::storage::poly_matrix::Shift;
use crate::{PolyMatrix, Result};

/// The ordered weak Popov basis, for a matrix with rows and columns, and orders not all zero.
pub(crate) fn iterated(engine: WordEngine, f: &PolyMatrix, orders: &[usize], shift: &[Shift]) -> Result<PolyMatrix> {
    let whole = Cells::whole(f.rows(), f.cols(), orders.iter().copied().max().unwrap_or(0));
    let run = if engine.field().modulus() == 2 { iterate::<BitPivoting> } else { iterate::<LanePivoting> };
    // With a steep shift few rows are ever pivots, and room for all would mostly hold zeros.
    let mut capacity = likely_pivots(engine.field().modulus(), shift, f.cols(), whole.order);
    loop {
        if let Some(basis) = run(engine, f, Cells { capacity: capacity.min(whole.capacity), ..whole }, orders, shift)? {
            return Ok(basis);
        }
        capacity *= 3;
    }
}

/// `None` if more rows become pivots than the cells have room for.
pub(super) fn iterate<'a, P: Pivoting<'a>>(
    engine: WordEngine<'a>,
    f: &PolyMatrix,
    cells: Cells,
    orders: &[usize],
    shift: &[Shift],
) -> Result<Option<PolyMatrix>> {
    let mut pivoting = P::new(engine, cells)?;
    let mut bands = new_bands(engine, &pivoting, f, cells)?;
    let (mut degrees, mut sorted) = (shift.to_vec(), (0..cells.rows).collect::<Vec<_>>());
    let (mut active, mut step) = ((0..cells.cols).collect::<Vec<_>>(), RowOperations::default());
    // The rows in the order in which they got their slots.
    let (mut slotted, mut has_slot, count) = (Vec::new(), vec![false; cells.rows], bands.len());
    for power in 0..cells.order {
        engine.check()?;
        sorted.sort_by_key(|&row| (degrees[row], row));
        active.retain(|&j| orders[j] > power);
        step.restart(power);
        pivoting.find_step(&bands, &sorted, &active, &mut step)?;
        if step.pivots.is_empty() {
            continue;
        }
        for &row in &step.pivots {
            degrees[row] += 1;
            if !std::mem::replace(&mut has_slot[row], true) {
                slotted.push(row);
            }
        }
        if slotted.len() > cells.capacity {
            return Ok(None);
        }
        engine.for_each(bands.iter_mut().enumerate(), |(index, band)| {
            band.apply(&step, slotted.get(index + band.used * count..).unwrap_or(&[]).iter().step_by(count));
            Ok(())
        })?;
    }
    read_basis(engine, bands, &slotted).map(Some)
}

fn new_bands<'a, P: Pivoting<'a>>(
    engine: WordEngine,
    pivoting: &P,
    f: &PolyMatrix,
    whole: Cells,
) -> Result<Vec<Band<P::Table>>> {
    let count = pivoting.bands();
    let mut bands: Vec<_> = (0..count).map(|_| None).collect();
    engine.for_each(bands.iter_mut().enumerate(), |(index, band)| {
        let cells = whole.band(index, count);
        *band = Some(Band { table: pivoting.table(f, cells)?, cells, used: 0, ends: vec![0; cells.rows] });
        Ok(())
    })?;
    Ok(bands.into_iter().flatten().collect())
}

/// Where a row of a band stands among the coefficients of the basis.
#[derive(Clone, Copy)]
struct Line {
    start: usize,
    /// Of each entry.
    len: usize,
    /// The slots that have their top coefficient.
    tops: usize,
}

/// The basis that the bands hold. `slotted` has the column of each slot.
fn read_basis<T: Table>(engine: WordEngine, mut bands: Vec<Band<T>>, slotted: &[usize]) -> Result<PolyMatrix> {
    // The first coefficient is the 1 that columns without a slot share.
    let (rows, mut lines, mut size) = (bands[0].cells.rows, Vec::new(), 1);
    for band in &mut bands {
        band.table.reserve(band.cells.basis() + band.longest() * band.cells.capacity);
        for (len, end) in (0..rows).map(|row| (band.len(row), band.ends[row])) {
            lines.push(Line { start: size, len, tops: end - len.saturating_sub(1) * band.cells.capacity });
            size += len * band.used;
        }
    }
    let mut data = packed(engine.field().width(), [size])?;
    let mut rest = data.all_mut();
    rest.take(1).set(0, 1);
    let height = rows.div_ceil(engine.tasks(rows, (size / bands.len()) as f64));
    let mut tasks = Vec::new();
    for band in &bands {
        for part in (0..rows).step_by(height).map(|first| first..rows.min(first + height)) {
            let count = part.clone().map(|row| band.len(row) * band.used).sum();
            tasks.push((band, part, rest.take(count)));
        }
    }
    engine.for_each(
        tasks.into_iter(),
        |(band, part, mut out)| by_width!(out.width(), C => band.write_rows(part, out.cells::<C>())),
    )?;

    let mut places = vec![None; rows];
    for (slot, &column) in slotted.iter().enumerate() {
        places[column] = Some((slot % bands.len() * rows, slot / bands.len()));
    }
    PolyMatrix::from_spans(engine.field(), [rows; 2], data, |i, j| match places[j] {
        Some((first_line, slot)) => {
            let Line { start, len, tops } = lines[first_line + i];
            Span::new(start + slot * len, len.saturating_sub(usize::from(slot >= tops)))
        }
        None => Span::new(0, usize::from(i == j)),
    })
}
