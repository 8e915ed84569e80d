//! The table of the iterative σ-basis for odd primes, in the lanes of the field's kernels.

use std::ops::Range;

use bytemuck::cast_slice_mut;
use polmat_kernels::{Buffer, ChosenRows, Dims, Kernel, RowSubtraction};

use super::exchange::Tableau;
use super::few_columns::{self, Columns, FEW_COLUMNS};
use crate::domain::constant;
use crate::domain::leaf::table::{Band, Cells, Pivoting, RowOperations, Table, joined};
use crate::domain::word::arithmetic::Arithmetic;
use crate::domain::word::engine::WordEngine;
use crate::domain::word::plan::{self, RowUpdate};
use crate::runtime::limits::{padded, scratch};
use crate::storage::matrix::{Rows, split_rows};
use crate::{PolyMatrix, Result};

/// The fewest columns of the residual in a band.
pub(crate) const BAND_COLS: usize = 2;

/// The targets whose factors are read together. They mostly lie in one cache line of each row of the echelon form.
const READ_TOGETHER: usize = 8;
/// Rows are cleared this many words ahead, to do it seldom.
const CLEARED_AHEAD: usize = 32;
/// Two parts of a row are taken together if at most so many vectors lie between them.
const JOINED_VECTORS: usize = 1;

pub(crate) struct LaneTable<'a> {
    update: RowUpdate<'a>,
    lanes: LaneSize,
    words: Buffer,
    stride: usize,
    /// The words of each row that have been written.
    ready: usize,
}

pub(super) struct LanePivoting<'a> {
    engine: WordEngine<'a>,
    update: RowUpdate<'a>,
    bands: usize,
    /// The transpose of the current coefficient, in echelon form: a row's column says which pivots add up to it.
    echelon: Buffer,
    echelon_stride: usize,
    pivot_places: Vec<Option<usize>>,
    /// The place of each pivot and the start of its row of the echelon form, by place.
    pivots: Vec<(usize, usize)>,
    /// Present if exchanges beat an elimination in each step.
    tableau: Option<Tableau>,
}

/// The powers of two that take cells to bytes and to words.
#[derive(Clone, Copy)]
struct LaneSize {
    bytes: usize,
    per_vector: usize,
    vector_words: usize,
}

impl LaneSize {
    fn of(kernel: &Kernel) -> Self {
        let (per_vector, vector_words) = (kernel.lanes(), kernel.words());
        Self { bytes: (8 * vector_words) >> per_vector.ilog2(), per_vector, vector_words }
    }

    /// The words of the vectors that these cells are in.
    #[inline]
    fn words(self, cells: Range<usize>) -> Range<usize> {
        let vector_start = |cell: usize| (cell & !(self.per_vector - 1)) * self.bytes / 8;
        vector_start(cells.start)..vector_start(cells.end + self.per_vector - 1)
    }
}

impl<'a> LaneTable<'a> {
    /// A table in which `residual` writes the first `given` cells of each row in turn, and all others are zero.
    pub fn new(
        update: RowUpdate<'a>,
        cells: Cells,
        given: usize,
        residual: &mut dyn FnMut(usize, &mut [u64]),
    ) -> Result<Self> {
        let (kernel, lanes) = (update.kernel, LaneSize::of(update.kernel));
        let (stride, filled) = (padded(lanes.words(0..cells.len()).end), lanes.words(0..given).end);
        let ready = lanes.words(0..cells.basis() + 2 * cells.capacity).end.max(filled + CLEARED_AHEAD).min(stride);
        let (mut words, mut cells_of_row) = (scratch([cells.rows, stride])?, scratch([given])?);
        for (row, out) in words.chunks_exact_mut(stride).enumerate() {
            residual(row, &mut cells_of_row);
            kernel.to_lanes(&cells_of_row, &mut out[..filled]);
            out[filled..ready].fill(0);
        }
        Ok(Self { update, lanes, words, stride, ready })
    }

    /// Writes some cells of each of some rows as a column of `out`, whose rows are `stride` apart. The cells are counted from
    /// `first`, and increase.
    #[inline]
    pub fn read_columns(&self, rows: &[usize], first: usize, cells: &[usize], out: &mut [u64], stride: usize) {
        self.update.kernel.read_columns(
            ChosenRows { table: &self.words, stride: self.stride, rows },
            first,
            cells,
            out,
            stride,
        );
    }

    #[inline]
    fn row_bytes(&mut self, row: usize) -> (&mut [u8], usize) {
        (cast_slice_mut(&mut self.words[row * self.stride..][..self.ready]), self.lanes.bytes)
    }
}

impl LanePivoting<'_> {
    /// Finds a step by the echelon form of the current coefficient, which has this many columns.
    fn eliminate(&mut self, sorted: &[usize], cols: usize, step: &mut RowOperations) -> Result<()> {
        let mut transposed = split_rows(&mut self.echelon, cols, self.echelon_stride);
        transposed.iter_mut().for_each(|row| *row = &mut std::mem::take(row)[..sorted.len()]);
        self.pivot_places.resize(cols, None);
        constant::echelonize(self.engine.erased(), &mut transposed, &mut self.pivot_places, None)?;
        drop(transposed);

        self.pivots.clear();
        self.pivots.extend(
            self.pivot_places.iter().zip(0..).filter_map(|(&place, k)| Some((place?, k * self.echelon_stride))),
        );
        self.pivots.sort_unstable();
        let mut others = Rows::new();
        for (place, &row) in sorted.iter().enumerate() {
            match self.pivots.get(step.pivots.len()) {
                Some(pivot) if pivot.0 == place => step.pivots.push(row),
                _ => others.push(place),
            }
        }
        if !self.pivots.is_empty() {
            self.read_factors(&others, &mut step.factors)?;
            step.keep_targets(others.iter().map(|&place| sorted[place]), 1);
        }
        Ok(())
    }

    /// The multiples of the pivots that make up the rows at these places.
    fn read_factors(&self, places: &[usize], factors: &mut Vec<u64>) -> Result<()> {
        let (rank, size) = (self.pivots.len(), places.len() * self.pivots.len());
        factors.resize(size, 0);
        self.engine.each_block(factors, rank, size as f64, |first, block| {
            for (rows, places) in block.chunks_mut(READ_TOGETHER * rank).zip(places[first..].chunks(READ_TOGETHER)) {
                for (k, &(_, line)) in self.pivots.iter().enumerate() {
                    let line = &self.echelon[line..];
                    rows[k..].iter_mut().step_by(rank).zip(places).for_each(|(factor, &place)| *factor = line[place]);
                }
            }
            Ok(())
        })
    }

    /// Copies some columns of a coefficient of the residual, with the rows in the given order, to the rows of the echelon form.
    fn read_coefficient(
        &mut self,
        bands: &[Band<LaneTable>],
        sorted: &[usize],
        cols: &[usize],
        power: usize,
    ) -> Result<()> {
        let stride = self.echelon_stride;
        let read = |Band { table, cells, .. }: &Band<LaneTable>, own: &[usize], out: &mut [u64]| {
            table.read_columns(sorted, power * cells.cols, own, out, stride);
        };
        if let [band] = bands {
            read(band, cols, &mut self.echelon);
            return Ok(());
        }
        let is_shared = self.engine.tasks(2, (sorted.len() * cols.len()) as f64) > 1;
        let (mut later, mut rest) = (cols, &mut self.echelon[..]);
        let mut parts = bands.iter().map(|band| {
            let count = later.partition_point(|&j| j < band.cells.first_col + band.cells.cols);
            (band, later.split_off(..count), rest.split_off_mut(..count * stride))
        });
        let read_part = |(band, own, out): (&Band<LaneTable>, Option<&[usize]>, Option<&mut [u64]>)| {
            let own: Rows<usize> = own.unwrap_or_default().iter().map(|j| j - band.cells.first_col).collect();
            read(band, &own, out.unwrap_or_default());
            Ok(())
        };
        if is_shared { self.engine.for_each(parts, read_part) } else { parts.try_for_each(read_part) }
    }
}

impl<'a> Pivoting<'a> for LanePivoting<'a> {
    type Domain = Arithmetic;
    type Table = LaneTable<'a>;

    fn new(engine: WordEngine<'a>, whole: Cells) -> Result<Self> {
        let (Cells { rows, cols, .. }, rank) = (whole, whole.cols.min(whole.rows));
        let update = plan::row_update(engine.arithmetic(), Dims::new((rows - rank).max(1), rank, whole.order * cols));
        let exchanges = cols > FEW_COLUMNS && plan::pays_to_exchange(engine.arithmetic(), [rows, cols], whole.order);
        Ok(Self {
            engine,
            update,
            bands: engine.few_tasks(cols / BAND_COLS, update.nanoseconds),
            echelon: scratch([cols, padded(rows)])?,
            echelon_stride: padded(rows),
            pivot_places: Vec::new(),
            pivots: Vec::new(),
            tableau: exchanges.then(|| Tableau::new(engine.modulus(), rows, cols)).transpose()?,
        })
    }

    fn bands(&self) -> usize {
        self.bands
    }

    fn table(&self, f: &PolyMatrix, cells: Cells) -> Result<LaneTable<'a>> {
        LaneTable::new(self.update, cells, cells.filled(f), &mut |row, out| cells.residual(f, row, out))
    }

    fn find_step(
        &mut self,
        bands: &[Band<LaneTable>],
        sorted: &[usize],
        cols: &[usize],
        step: &mut RowOperations,
    ) -> Result<()> {
        self.read_coefficient(bands, sorted, cols, step.power)?;
        let (p, words) = (self.engine.modulus(), &self.echelon[..]);
        let columns = Columns { words, stride: self.echelon_stride, count: cols.len(), rows: sorted };
        match &mut self.tableau {
            Some(tableau) if tableau.size() == cols.len() => tableau.find_step(&columns, step),
            _ if cols.len() <= FEW_COLUMNS => few_columns::find_step(p, &columns, step),
            _ => self.eliminate(sorted, cols.len(), step)?,
        }
        Ok(())
    }
}

impl Table for LaneTable<'_> {
    fn reserve(&mut self, cells: usize) {
        let needed = self.lanes.words(0..cells).end;
        if needed > self.ready {
            let end = needed.max(self.ready + CLEARED_AHEAD).min(self.stride);
            self.words.chunks_exact_mut(self.stride).for_each(|row| row[self.ready..end].fill(0));
            self.ready = end;
        }
    }

    fn set_one(&mut self, row: usize, cell: usize) {
        let one = self.update.kernel.one();
        let (bytes, size) = self.row_bytes(row);
        bytes[cell * size..][..size].copy_from_slice(&one[..size]);
    }

    #[inline]
    fn cancel(&mut self, step: &RowOperations, cells: [Range<usize>; 2]) -> Result<()> {
        // Rounding outwards takes in only spent residual and zeros, or cells of the other range.
        let (lanes, kernel) = (self.lanes, self.update.kernel);
        let parts = joined(cells.map(|cells| lanes.words(cells)), JOINED_VECTORS * lanes.vector_words);
        if self.update.term_by_term {
            let RowOperations { pivots: sources, targets, factors, .. } = step;
            let (table, stride) = (&mut self.words[..], self.stride);
            kernel.subtract_multiples(RowSubtraction { table, stride, parts, sources, targets, factors });
            return Ok(());
        }
        for part in parts.into_iter().filter(|part| !part.is_empty()) {
            let (sources, mut targets) = step.rows(&mut self.words, self.stride, part);
            kernel.subtract_product(&step.factor_rows(), &sources, &mut targets);
        }
        Ok(())
    }

    #[inline]
    fn shift(&mut self, row: usize, cells: Range<usize>, distance: usize, cleared: usize) {
        let (bytes, size) = self.row_bytes(row);
        bytes.copy_within(cells.start * size..cells.end * size, (cells.start + distance) * size);
        if cleared > 0 {
            bytes[cells.start * size..][..cleared * size].fill(0);
        }
    }

    fn read<'r>(&self, row: usize, cells: Range<usize>, room: &'r mut [u64]) -> &'r [u64] {
        self.update.kernel.to_words(&self.words[row * self.stride..][self.lanes.words(cells.clone())], room);
        &room[cells.start & (self.lanes.per_vector - 1)..][..cells.len()]
    }
}
