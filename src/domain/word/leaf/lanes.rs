//! The table of the iterative σ-basis for odd primes, in the lanes of the field's kernels.

use std::ops::Range;

use bytemuck::cast_slice_mut;
use polmat_kernels::{Buffer, Dims, Kernel};

use super::table::{Band, Cells, Pivoting, RowOperations, Table};
use crate::domain::constant;
use crate::domain::word::engine::WordEngine;
use crate::domain::word::plan::{self, RowUpdate};
use crate::runtime::limits::{padded, scratch};
use crate::storage::matrix::{Rows, split_rows};
use crate::{PolyMatrix, Result};

/// The fewest columns of the residual in a band.
const BAND_COLS: usize = 2;

pub(super) struct LaneTable<'a> {
    update: RowUpdate<'a>,
    words: Buffer,
    stride: usize,
    /// The words of each row that have been written.
    ready: usize,
}

pub(super) struct LanePivoting<'a> {
    engine: WordEngine<'a>,
    update: RowUpdate<'a>,
    bands: usize,
    /// The columns that count in one band, from its first one on.
    band_cols: Vec<usize>,
    /// The transpose of the current coefficient, in echelon form: a row's column says which pivots add up to it.
    echelon: Buffer,
    echelon_stride: usize,
    pivot_places: Vec<Option<usize>>,
    /// The rows of the echelon form that have a pivot, and for each column whether it is one.
    pivot_rows: Vec<usize>,
    is_pivot: Vec<bool>,
}

/// The words of the vectors that these cells are in.
fn words_of(kernel: &Kernel, cells: Range<usize>) -> Range<usize> {
    let shift = kernel.lanes().ilog2();
    (cells.start >> shift) * kernel.words()..((cells.end + kernel.lanes() - 1) >> shift) * kernel.words()
}

impl LaneTable<'_> {
    fn row_bytes(&mut self, row: usize) -> (&mut [u8], usize) {
        (
            cast_slice_mut(&mut self.words[row * self.stride..][..self.ready]),
            self.update.kernel.lane_bits() as usize / 8,
        )
    }
}

impl<'a> Pivoting<'a> for LanePivoting<'a> {
    type Table = LaneTable<'a>;

    fn new(engine: WordEngine<'a>, whole: Cells) -> Result<Self> {
        let (Cells { rows, cols, .. }, rank) = (whole, whole.cols.min(whole.rows));
        let update = plan::row_update(engine.arithmetic(), Dims::new((rows - rank).max(1), rank, whole.basis()));
        Ok(Self {
            engine,
            update,
            bands: engine.few_tasks(cols / BAND_COLS, update.nanoseconds),
            band_cols: Vec::new(),
            echelon: scratch([cols, padded(rows)])?,
            echelon_stride: padded(rows),
            pivot_places: Vec::new(),
            pivot_rows: Vec::new(),
            is_pivot: vec![false; rows],
        })
    }

    fn bands(&self) -> usize {
        self.bands
    }

    fn table(&self, f: &PolyMatrix, cells: Cells) -> Result<LaneTable<'a>> {
        let kernel = self.update.kernel;
        let (stride, ready) = (padded(words_of(kernel, 0..cells.len()).end), words_of(kernel, 0..cells.basis()).end);
        let (mut words, mut residual) = (scratch([cells.rows, stride])?, scratch([cells.basis()])?);
        for (row, out) in words.chunks_exact_mut(stride).enumerate() {
            cells.residual(f, row, &mut residual);
            kernel.to_lanes(&residual, &mut out[..ready]);
        }
        Ok(LaneTable { update: self.update, words, stride, ready })
    }

    fn find_step(
        &mut self,
        bands: &[Band<LaneTable>],
        sorted: &[usize],
        cols: &[usize],
        step: &mut RowOperations,
    ) -> Result<()> {
        for Band { table, cells, .. } in bands {
            let [first, end] = [0, cells.cols].map(|offset| cols.partition_point(|&j| j < cells.first_col + offset));
            self.band_cols.clear();
            self.band_cols.extend(cols[first..end].iter().map(|j| j - cells.first_col));
            let rows: Rows<&[u64]> =
                sorted.iter().map(|&row| &table.words[row * table.stride..][..table.ready]).collect();
            let out = &mut self.echelon[first * self.echelon_stride..];
            self.update.kernel.read_columns(&rows, step.power * cells.cols, &self.band_cols, out, self.echelon_stride);
        }
        let mut transposed = split_rows(&mut self.echelon, cols.len(), self.echelon_stride);
        transposed.iter_mut().for_each(|row| *row = &mut std::mem::take(row)[..sorted.len()]);
        self.pivot_places.resize(cols.len(), None);
        constant::echelonize(self.engine.erased(), &mut transposed, &mut self.pivot_places, None)?;
        drop(transposed);

        self.pivot_rows.clear();
        self.is_pivot.fill(false);
        for (k, place) in self.pivot_places.iter().enumerate().filter_map(|(k, &place)| Some((k, place?))) {
            step.pivots.push(sorted[place]);
            self.pivot_rows.push(k * self.echelon_stride);
            self.is_pivot[place] = true;
        }
        for (place, &row) in sorted.iter().enumerate().filter(|&(place, _)| !self.is_pivot[place]) {
            let (start, column) = (step.factors.len(), &self.echelon[place..]);
            step.factors.extend(self.pivot_rows.iter().map(|&k| column[k]));
            if step.factors[start..].iter().any(|&factor| factor != 0) {
                step.targets.push(row);
            } else {
                step.factors.truncate(start);
            }
        }
        Ok(())
    }
}

impl Table for LaneTable<'_> {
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

    fn cancel(&mut self, step: &RowOperations, cells: Range<usize>) {
        // Rounding outwards takes in only spent residual and zeros.
        let (sources, mut targets) = step.rows(&mut self.words, self.stride, words_of(self.update.kernel, cells));
        self.update.subtract(&step.factor_rows(), &sources, &mut targets);
    }

    fn shift(&mut self, row: usize, cells: Range<usize>, distance: usize, cleared: usize) {
        let (bytes, size) = self.row_bytes(row);
        bytes.copy_within(cells.start * size..cells.end * size, (cells.start + distance) * size);
        bytes[cells.start * size..][..cleared * size].fill(0);
    }

    fn read<'r>(&self, row: usize, cells: Range<usize>, room: &'r mut [u64]) -> &'r [u64] {
        let kernel = self.update.kernel;
        kernel.to_words(&self.words[row * self.stride..][words_of(kernel, cells.clone())], room);
        &room[cells.start % kernel.lanes()..][..cells.len()]
    }
}
