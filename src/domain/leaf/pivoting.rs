//! The steps of the iterative σ-basis, from the echelon form of a coefficient of the residual.

use std::marker::PhantomData;

use polmat_kernels::Buffer;

use super::table::{Band, Cells, Pivoting, RowOperations, Table};
use crate::domain::constant;
use crate::domain::interface::Engine;
use crate::runtime::engine;
use crate::runtime::limits::scratch;
use crate::storage::matrix::{Rows, split_rows};
use crate::{PolyMatrix, Result};

/// A table whose steps are found on stored elements.
pub(crate) trait TableOfElements<'a>: Table + Sized {
    type Domain: ?Sized + Sync + 'a;

    /// The engine for code that serves any domain.
    fn erased(engine: engine::Engine<'a, Self::Domain>) -> Engine<'a>;

    /// Into how many bands a whole table is cut.
    fn bands(engine: engine::Engine<'a, Self::Domain>, whole: Cells) -> usize;

    /// The residual `f`, and zeros for the basis. It is a band of `whole`.
    fn new(engine: engine::Engine<'a, Self::Domain>, f: &PolyMatrix, cells: Cells, whole: Cells) -> Result<Self>;

    /// Writes a line of stored elements for each of some cells, with that cell of each of some rows.
    fn read_columns(&self, rows: &[usize], cells: &[usize], lines: &mut [&mut [u64]]) -> Result<()>;

    /// Turns the factors of a step from stored elements into the form of the table.
    fn prepare(_engine: engine::Engine<'a, Self::Domain>, _step: &mut RowOperations) -> Result<()> {
        Ok(())
    }
}

pub(crate) struct ElementPivoting<'a, T: TableOfElements<'a>> {
    engine: engine::Engine<'a, T::Domain>,
    whole: Cells,
    /// The transpose of the current coefficient, in echelon form: a row's column says which pivots add up to it.
    echelon: Buffer,
    table: PhantomData<T>,
}

impl<'a, T: TableOfElements<'a>> Pivoting<'a> for ElementPivoting<'a, T> {
    type Domain = T::Domain;
    type Table = T;

    fn new(engine: engine::Engine<'a, T::Domain>, whole: Cells) -> Result<Self> {
        let echelon = scratch([whole.rows, whole.cols, T::erased(engine).field().words()])?;
        Ok(Self { engine, whole, echelon, table: PhantomData })
    }

    fn bands(&self) -> usize {
        T::bands(self.engine, self.whole)
    }

    fn table(&self, f: &PolyMatrix, cells: Cells) -> Result<T> {
        T::new(self.engine, f, cells, self.whole)
    }

    fn find_step(
        &mut self,
        bands: &[Band<T>],
        sorted: &[usize],
        cols: &[usize],
        step: &mut RowOperations,
    ) -> Result<()> {
        let engine = T::erased(self.engine);
        let words = engine.field().words();
        let (mut lines, mut read) = (split_rows(&mut self.echelon, cols.len(), sorted.len() * words), 0);
        for Band { table, cells, .. } in bands {
            let own = cols[read..].iter().map(|j| j - cells.first_col).take_while(|&j| j < cells.cols);
            let own: Rows<usize> = own.map(|j| step.power * cells.cols + j).collect();
            table.read_columns(sorted, &own, &mut lines[read..][..own.len()])?;
            read += own.len();
        }
        let places = constant::pivot_columns(engine, &mut lines)?;
        let mut pivots: Rows<(usize, &[u64])> =
            places.iter().zip(&*lines).filter_map(|(&place, line)| Some((place?, &**line))).collect();
        pivots.sort_unstable_by_key(|&(place, _)| place);
        let mut others = Rows::new();
        for (place, &row) in sorted.iter().enumerate() {
            if pivots.get(step.pivots.len()).is_some_and(|pivot| pivot.0 == place) {
                step.pivots.push(row);
            } else {
                others.push(row);
                step.factors.extend(pivots.iter().flat_map(|(_, line)| &line[place * words..][..words]));
            }
        }
        if !pivots.is_empty() {
            step.keep_targets(others.into_iter(), words);
        }
        if step.targets.is_empty() { Ok(()) } else { T::prepare(self.engine, step) }
    }
}
