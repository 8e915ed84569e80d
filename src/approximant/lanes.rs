//! The table of the iterative σ-basis for odd primes, in the lanes of the field's kernels.

use std::ops::Range;

use bytemuck::cast_slice_mut;
use polmat_kernels::{Buffer, Kernel};

use super::iterative::{Cells, Table};
use crate::engine::Engine;
use crate::limits::scratch;
use crate::matrix::{Rows, split_rows};
use crate::multiply::RowUpdate;
use crate::{PolyMatrix, Result};

pub(super) struct LaneTable<'a> {
    engine: Engine<'a>,
    cells: Cells,
    update: RowUpdate<'a>,
    words: Buffer,
    stride: usize,
    /// The words of each row that have been written.
    ready: usize,
    /// The transpose of the current coefficient, in echelon form: a row's column says which pivots add up to it.
    echelon: Buffer,
    echelon_stride: usize,
    pivot_places: Vec<Option<usize>>,
    /// The pivots, each with its row of the echelon form, and the other rows, each with its column.
    sources: Vec<(usize, usize)>,
    others: Vec<(usize, usize)>,
    factors: Buffer,
}

/// At least this many words. An odd number of cache lines spreads a column over the cache.
fn padded(words: usize) -> usize {
    (words.div_ceil(8) | 1) * 8
}

/// The words of the vectors that these cells are in.
fn words_of(kernel: &Kernel, cells: Range<usize>) -> Range<usize> {
    let shift = kernel.lanes().ilog2();
    (cells.start >> shift) * kernel.words()..((cells.end + kernel.lanes() - 1) >> shift) * kernel.words()
}

impl<'a> LaneTable<'a> {
    pub fn new(engine: Engine<'a>, f: &PolyMatrix, cells: Cells) -> Result<Self> {
        let (Cells { rows, cols, .. }, rank) = (cells, cells.cols.min(cells.rows));
        let update = engine.arithmetic().row_update([(rows - rank).max(1), rank, cells.basis()]);
        let kernel = update.kernel;
        let (stride, ready) = (padded(words_of(kernel, 0..cells.len()).end), words_of(kernel, 0..cells.basis()).end);
        let mut words = scratch([rows, stride])?;
        engine.each_block(&mut words, stride, (rows * cells.basis()) as f64, |first, part| {
            let mut residual = scratch([cells.basis()])?;
            for (row, out) in (first..).zip(part.chunks_exact_mut(stride)) {
                cells.residual(f, row, &mut residual);
                kernel.to_lanes(&residual, &mut out[..ready]);
            }
            Ok(())
        })?;
        Ok(Self {
            engine,
            cells,
            update,
            words,
            stride,
            ready,
            echelon: scratch([cols, padded(rows)])?,
            echelon_stride: padded(rows),
            pivot_places: Vec::new(),
            sources: Vec::new(),
            others: Vec::new(),
            factors: scratch([rows, rank])?,
        })
    }

    fn row_bytes(&mut self, row: usize) -> (&mut [u8], usize) {
        (
            cast_slice_mut(&mut self.words[row * self.stride..][..self.ready]),
            self.update.kernel.lane_bits() as usize / 8,
        )
    }
}

impl Table for LaneTable<'_> {
    fn find_pivots(&mut self, sorted: &[usize], power: usize, cols: &[usize], pivots: &mut Vec<usize>) -> Result<()> {
        let rows: Rows<&[u64]> = sorted.iter().map(|&row| &self.words[row * self.stride..][..self.ready]).collect();
        self.update.kernel.read_columns(&rows, power * self.cells.cols, cols, &mut self.echelon, self.echelon_stride);
        let mut transposed = split_rows(&mut self.echelon, cols.len(), self.echelon_stride);
        transposed.iter_mut().for_each(|row| *row = &mut std::mem::take(row)[..sorted.len()]);
        self.pivot_places.resize(cols.len(), None);
        self.engine.echelonize(&mut transposed, &mut self.pivot_places, None)?;

        self.sources.clear();
        self.others.clear();
        self.others.extend(sorted.iter().copied().zip(0..));
        for (k, place) in self.pivot_places.iter().enumerate().filter_map(|(k, &place)| Some((k, place?))) {
            self.sources.push((std::mem::replace(&mut self.others[place].0, usize::MAX), k));
        }
        self.others.retain(|&(row, _)| row != usize::MAX);
        pivots.clear();
        pivots.extend(self.sources.iter().map(|&(row, _)| row));
        Ok(())
    }

    fn reserve(&mut self, cells: usize) {
        let needed = words_of(self.update.kernel, 0..cells).end;
        if needed > self.ready {
            // Short rows are cleared well ahead, to do it seldom.
            let end = needed.max(self.ready + 32).min(self.stride);
            self.words.chunks_exact_mut(self.stride).for_each(|row| row[self.ready..end].fill(0));
            self.ready = end;
        }
    }

    fn set_one(&mut self, row: usize, cell: usize) {
        let one = self.update.kernel.one();
        let (bytes, size) = self.row_bytes(row);
        bytes[cell * size..][..size].copy_from_slice(&one[..size]);
    }

    fn cancel(&mut self, cells: Range<usize>, mut changed: impl FnMut(usize)) -> Result<()> {
        // Rounding outwards takes in only spent residual and zeros.
        let (range, rank) = (words_of(self.update.kernel, cells), self.sources.len());
        let mut rows: Rows<&mut [u64]> =
            self.words.chunks_exact_mut(self.stride).map(|row| &mut row[range.clone()]).collect();
        let sources: Rows<&[u64]> = self.sources.iter().map(|&(row, _)| &*std::mem::take(&mut rows[row])).collect();
        let mut targets: Rows<&mut [u64]> = Rows::with_capacity(self.others.len());
        for &(row, place) in &self.others {
            let mut any = 0;
            for (factor, &(_, k)) in self.factors[targets.len() * rank..].iter_mut().zip(&self.sources) {
                *factor = self.echelon[k * self.echelon_stride + place];
                any |= *factor;
            }
            if any != 0 {
                changed(row);
                targets.push(std::mem::take(&mut rows[row]));
            }
        }
        if targets.is_empty() {
            return Ok(());
        }
        let factors: Rows<&[u64]> = self.factors.chunks_exact(rank).take(targets.len()).collect();
        self.update.subtract(self.engine, &factors, &sources, &mut targets)
    }

    fn shift(&mut self, row: usize, cells: Range<usize>, distance: usize, cleared: usize) {
        let (bytes, size) = self.row_bytes(row);
        bytes.copy_within(cells.start * size..cells.end * size, (cells.start + distance) * size);
        bytes[cells.start * size..][..cleared * size].fill(0);
    }

    fn read<'a>(&self, row: usize, cells: Range<usize>, room: &'a mut [u64]) -> &'a [u64] {
        let kernel = self.update.kernel;
        kernel.to_words(&self.words[row * self.stride..][words_of(kernel, cells.clone())], room);
        &room[cells.start % kernel.lanes()..][..cells.len()]
    }
}
