//! The table whose cells are stored elements. Its row operations are constant products, which threads share.

use std::ops::Range;

use polmat_kernels::{Buffer, Update};

use super::pivoting::TableOfElements;
use super::table::{Cells, RowOperations, Table, joined};
use crate::domain::interface::{Domain, Engine};
use crate::runtime::limits::scratch;
use crate::storage::element::copy_element;
use crate::{PolyMatrix, Result};

/// Two parts of a row are taken together if at most so many cells lie between them.
const JOINED_CELLS: usize = 8;

pub(crate) struct ElementTable<'a> {
    engine: Engine<'a>,
    /// Of a cell.
    words: usize,
    data: Buffer,
    /// The words between rows, and those of each row that have been written.
    stride: usize,
    ready: usize,
}

impl<'a> TableOfElements<'a> for ElementTable<'a> {
    type Domain = dyn Domain;

    fn erased(engine: Engine<'a>) -> Engine<'a> {
        engine
    }

    fn bands(_: Engine<'a>, _: Cells) -> usize {
        1
    }

    fn new(engine: Engine<'a>, f: &PolyMatrix, cells: Cells, _: Cells) -> Result<Self> {
        let words = engine.field().words();
        let (stride, mut data) = (cells.len() * words, scratch([cells.rows, cells.len(), words])?);
        data.chunks_exact_mut(stride).enumerate().for_each(|(row, out)| cells.residual(f, row, out));
        let mut table = Self { engine, words, data, stride, ready: cells.filled(f) * words };
        table.reserve(cells.basis() + 2 * cells.capacity);
        Ok(table)
    }

    fn read_columns(&self, rows: &[usize], cells: &[usize], lines: &mut [&mut [u64]]) -> Result<()> {
        for (line, &cell) in lines.iter_mut().zip(cells) {
            line.chunks_mut(self.words)
                .zip(rows)
                .for_each(|(out, &row)| copy_element(out, self.read(row, cell..cell + 1, &mut [])));
        }
        Ok(())
    }
}

impl Table for ElementTable<'_> {
    fn words(&self) -> usize {
        self.words
    }

    fn reserve(&mut self, cells: usize) {
        let needed = (cells * self.words).min(self.stride);
        if needed > self.ready {
            self.data.chunks_exact_mut(self.stride).for_each(|row| row[self.ready..needed].fill(0));
            self.ready = needed;
        }
    }

    fn set_one(&mut self, row: usize, cell: usize) {
        copy_element(&mut self.data[row * self.stride + cell * self.words..][..self.words], &[1]);
    }

    fn cancel(&mut self, step: &RowOperations, cells: [Range<usize>; 2]) -> Result<()> {
        for part in joined(cells, JOINED_CELLS).into_iter().filter(|part| !part.is_empty()) {
            let (sources, mut targets) =
                step.rows(&mut self.data, self.stride, part.start * self.words..part.end * self.words);
            self.engine.domain().gemm(self.engine, Update::Subtract, &step.factor_rows(), &sources, &mut targets)?;
        }
        Ok(())
    }

    fn shift(&mut self, row: usize, cells: Range<usize>, distance: usize, cleared: usize) {
        let (words, row) = (self.words, &mut self.data[row * self.stride..][..self.ready]);
        row.copy_within(cells.start * words..cells.end * words, (cells.start + distance) * words);
        row[cells.start * words..][..cleared * words].fill(0);
    }

    fn read<'r>(&'r self, row: usize, cells: Range<usize>, _: &'r mut [u64]) -> &'r [u64] {
        &self.data[row * self.stride..][cells.start * self.words..cells.end * self.words]
    }
}
