//! The base case of σ-bases and of nullspaces: one order at a time, by one elimination and one constant product each.
//!
//! A step sorts the rows by shifted degree and takes the first independent ones of the residual's
//! next coefficient as pivots. It cancels that coefficient in the other rows, and multiplies the
//! pivots by x. This is the Popov basis of order 1, so a basis does not depend on how its steps are
//! grouped, and hence not on any threshold.
//!
//! Row operations treat each column on its own. So the columns are dealt out to *bands*, each a table that one thread
//! keeps in its cache. Only the next coefficient and the steps pass between threads.

use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;

use super::basis::read_rows;
use super::table::{Band, Cells, Pivoting, RowOperations};
use crate::domain::pivots::{likely_highest_pivot, likely_pivots};
use crate::runtime::engine::Engine;
use crate::runtime::trace;
use crate::storage::base_field::BaseField;
use crate::storage::poly_matrix::{Shift, complement};
use crate::{PolyMatrix, Result};

/// A row of the basis with at most so many cells gets room for any degree.
const SMALL_BASIS: usize = 512;

/// Why an iteration has stopped early.
pub(crate) enum Stop {
    /// More rows have become pivots than the cells have room for.
    OutOfSlots,
    /// The basis has a higher degree than they have room for.
    OutOfDepth,
    Failed(crate::Error),
}

impl From<crate::Error> for Stop {
    fn from(error: crate::Error) -> Self {
        Self::Failed(error)
    }
}

/// With a steep shift few rows are ever pivots, and with few columns the degree stays far below the order. Room for all would
/// mostly hold zeros, so it starts at what is likely and grows on demand.
pub(crate) fn with_enough_room<T>(
    f: &PolyMatrix,
    whole: Cells,
    shift: &[Shift],
    run: impl Fn(Cells) -> Result<T, Stop>,
) -> Result<T> {
    let (size, rank) = (f.base_field().size(), whole.cols.min(whole.rows));
    let (mut capacity, mut depth) = (likely_pivots(size, shift, whole.cols, whole.order), whole.depth);
    if capacity * depth > SMALL_BASIS {
        depth = 2 * likely_highest_pivot(size, shift, rank * whole.order) + 2;
    }
    loop {
        match run(Cells { capacity: capacity.min(whole.capacity), depth: depth.min(whole.depth), ..whole }) {
            Ok(result) => return Ok(result),
            Err(Stop::Failed(error)) => return Err(error),
            Err(Stop::OutOfSlots) => capacity *= 3,
            Err(Stop::OutOfDepth) => depth *= 3,
        }
    }
}

pub(crate) fn all_rows<'a, P: Pivoting<'a>>(
    engine: Engine<'a, P::Domain>,
    f: &PolyMatrix,
    cells: Cells,
    orders: &[usize],
    shift: &[Shift],
) -> Result<PolyMatrix, Stop> {
    let (mut iteration, least) = (Iteration::<P>::new(engine, f, cells, shift)?, orders.iter().min());
    for power in 0..cells.order {
        if least.is_some_and(|&least| least <= power) {
            iteration.cols.retain(|&j| orders[j] > power);
        }
        iteration.find_step(power)?;
        iteration.take_step()?;
    }
    Ok(iteration.rows_of_basis(&(0..cells.rows).collect::<Vec<_>>())?)
}

pub(crate) fn kernel_rows<'a, P: Pivoting<'a>>(
    engine: Engine<'a, P::Domain>,
    f: &PolyMatrix,
    cells: Cells,
    shift: &[Shift],
) -> Result<Option<PolyMatrix>, Stop> {
    let mut iteration = Iteration::<P>::new(engine, f, cells, shift)?;
    for power in 0..=cells.order {
        iteration.find_step(power)?;
        let mut is_complete = iteration.step.targets.is_empty() && iteration.others_vanish();
        if !is_complete && power < cells.order {
            iteration.take_step()?;
            // The pivots keep their independent constant terms.
            is_complete = iteration.open.len() == iteration.step.pivots.len();
        }
        if is_complete {
            let rows = complement(cells.rows, &iteration.step.pivots);
            return Ok(Some(iteration.rows_of_basis(&rows)?));
        }
    }
    Ok(None)
}

/// What is known of a row beside its cells.
#[derive(Clone, Copy)]
struct Row {
    degree: Shift,
    /// Its residual is zero from this coefficient on.
    reach: usize,
    has_slot: bool,
}

struct Iteration<'a, P: Pivoting<'a>> {
    engine: Engine<'a, P::Domain>,
    field: BaseField,
    cells: Cells,
    pivoting: P,
    bands: Vec<Band<P::Table>>,
    rows: Vec<Row>,
    /// The rows whose residual may not be zero, by shifted degree and then by index.
    open: Vec<usize>,
    /// The columns of the residual that still count.
    cols: Vec<usize>,
    /// The rows in the order in which they got their slots.
    slotted: Vec<usize>,
    step: RowOperations,
}

impl<'a, P: Pivoting<'a>> Iteration<'a, P> {
    fn new(engine: Engine<'a, P::Domain>, f: &PolyMatrix, cells: Cells, shift: &[Shift]) -> Result<Self> {
        let _section = trace::section("σ-basis: filling the table");
        let pivoting = P::new(engine, cells)?;
        let reach = |i| f.row_len(i).min(cells.terms);
        let rows: Vec<Row> =
            shift.iter().zip(0..).map(|(&degree, i)| Row { degree, reach: reach(i), has_slot: false }).collect();
        let mut open: Vec<usize> = (0..cells.rows).collect();
        if !shift.is_sorted() {
            open.sort_unstable_by_key(|&row| (shift[row], row));
        }
        Ok(Self {
            engine,
            field: f.base_field().clone(),
            cells,
            bands: new_bands(engine, &pivoting, f, cells)?,
            pivoting,
            rows,
            open,
            cols: (0..cells.cols).collect(),
            slotted: Vec::with_capacity(cells.capacity),
            step: RowOperations::new(cells),
        })
    }

    fn find_step(&mut self, power: usize) -> Result<()> {
        let _section = trace::section("σ-basis: finding the pivots of a step");
        self.engine.check()?;
        self.step.restart(power);
        self.pivoting.find_step(&self.bands, &self.open, &self.cols, &mut self.step)
    }

    fn take_step(&mut self) -> Result<(), Stop> {
        let _section = trace::section("σ-basis: row operations");
        let (step, slotted, count) = (&mut self.step, &mut self.slotted, self.bands.len());
        for &index in &step.pivots {
            let row = &mut self.rows[index];
            step.reach = step.reach.max(row.reach);
            (row.degree, row.reach) = (row.degree + 1, self.cells.terms.min(row.reach + 1));
            if !std::mem::replace(&mut row.has_slot, true) {
                slotted.push(index);
            }
        }
        if slotted.len() > self.cells.capacity {
            return Err(Stop::OutOfSlots);
        }
        step.targets.iter().for_each(|&index| self.rows[index].reach = self.rows[index].reach.max(step.reach));
        let has_room = match &mut self.bands[..] {
            _ if step.pivots.is_empty() => true,
            [band] => band.try_apply(step, slotted[band.used..].iter())?,
            bands => {
                let is_full = AtomicBool::new(false);
                self.engine.for_each(bands.iter_mut().enumerate(), |(index, band)| {
                    let newcomers = slotted.get(index + band.used * count..).unwrap_or(&[]).iter().step_by(count);
                    if !band.try_apply(step, newcomers)? {
                        is_full.store(true, Relaxed);
                    }
                    Ok(())
                })?;
                !is_full.into_inner()
            }
        };
        if !has_room {
            return Err(Stop::OutOfDepth);
        }
        self.sort_open_rows();
        Ok(())
    }

    /// Merges the raised pivots into the other rows, in place, and drops the rows whose residual has ended.
    fn sort_open_rows(&mut self) {
        let (open, pivots, key) =
            (&mut self.open[..], &self.step.pivots[..], |row: usize| (self.rows[row].degree, row));
        // A pivot is put back only after its old place has been passed.
        let (mut kept, mut passed, mut placed) = (0, 0, 0);
        for place in 0..open.len() {
            let row = open[place];
            if pivots.get(passed) == Some(&row) {
                passed += 1;
            } else if self.rows[row].reach > self.step.power + 1 {
                while placed < passed && key(pivots[placed]) < key(row) {
                    (open[kept], kept, placed) = (pivots[placed], kept + 1, placed + 1);
                }
                (open[kept], kept) = (row, kept + 1);
            }
        }
        for &pivot in &pivots[placed..] {
            (open[kept], kept) = (pivot, kept + 1);
        }
        self.open.truncate(kept);
    }

    /// Whether the residual is zero in each row that is no pivot of the step.
    fn others_vanish(&self) -> bool {
        let mut pivots = self.step.pivots.iter().peekable();
        let vanishes =
            |&row: &usize| self.bands.iter().all(|band| band.vanishes(row, self.step.power..self.rows[row].reach));
        self.open.iter().all(|row| pivots.next_if_eq(&row).is_some() || vanishes(row))
    }

    fn rows_of_basis(&mut self, rows: &[usize]) -> Result<PolyMatrix> {
        let _section = trace::section("σ-basis: reading the table");
        let states = &self.rows;
        read_rows(self.engine, &self.field, &mut self.bands, &self.slotted, rows, &|row| states[row].has_slot)
    }
}

fn new_bands<'a, P: Pivoting<'a>>(
    engine: Engine<P::Domain>,
    pivoting: &P,
    f: &PolyMatrix,
    whole: Cells,
) -> Result<Vec<Band<P::Table>>> {
    let band =
        |cells: Cells| pivoting.table(f, cells).map(|table| Band { table, cells, used: 0, ends: vec![0; cells.rows] });
    let count = pivoting.bands();
    if count == 1 {
        return Ok(vec![band(whole)?]);
    }
    let mut bands: Vec<_> = (0..count).map(|_| None).collect();
    engine.for_each(bands.iter_mut().enumerate(), |(index, slot)| {
        *slot = Some(band(whole.band(index, count))?);
        Ok(())
    })?;
    Ok(bands.into_iter().flatten().collect())
}
