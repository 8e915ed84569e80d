//! The table of an extension of degree k, as one over its prime field with k rows for each of its own.
//!
//! A factor acts on the k digits of a cell as a k×k matrix. That takes k² products where a residue system takes 2k − 1, but
//! nothing is converted between two steps.

use std::ops::Range;

use polmat_kernels::{CHUNK, Coefficients, Dims, Planes};

use crate::domain::general::domain::{GeneralDomain, GeneralEngine};
use crate::domain::general::multiples::Multiples;
use crate::domain::interface::Engine;
use crate::domain::leaf::pivoting::TableOfElements;
use crate::domain::leaf::table::{Cells, RowOperations, Table};
use crate::domain::word::leaf::{BAND_COLS, LaneTable};
use crate::domain::word::plan::{self, RowUpdate};
use crate::runtime::limits::scratch;
use crate::storage::matrix::Rows;
use crate::{PolyMatrix, Result};

/// The cells that are read at a time.
const PART: usize = 128;

pub(crate) struct DigitTable<'a> {
    multiples: &'a Multiples,
    /// Digit d of row i is its row i·k + d.
    lanes: LaneTable<'a>,
    /// The current step, on those rows.
    step: RowOperations,
}

fn multiples(engine: GeneralEngine<'_>) -> &Multiples {
    engine.domain().multiples.as_ref().expect("the field is an extension of low degree")
}

fn row_update(engine: GeneralEngine<'_>, whole: Cells) -> RowUpdate<'_> {
    let (multiples, rank) = (multiples(engine), whole.cols.min(whole.rows));
    let k = multiples.layout.count();
    plan::row_update(
        &multiples.arithmetic,
        Dims::new((whole.rows - rank).max(1) * k, rank * k, whole.order * whole.cols),
    )
}

impl<'a> TableOfElements<'a> for DigitTable<'a> {
    type Domain = GeneralDomain;

    fn erased(engine: GeneralEngine<'a>) -> Engine<'a> {
        engine.erased()
    }

    fn bands(engine: GeneralEngine<'a>, whole: Cells) -> usize {
        engine.few_tasks(whole.cols / BAND_COLS, row_update(engine, whole).nanoseconds)
    }

    fn new(engine: GeneralEngine<'a>, f: &PolyMatrix, cells: Cells, whole: Cells) -> Result<Self> {
        let (multiples, words) = (multiples(engine), engine.domain().field.words());
        let (layout, k, mut elements) =
            (&multiples.layout, multiples.layout.count(), scratch([cells.filled(f), words])?);
        let lanes = LaneTable::new(
            row_update(engine, whole),
            Cells { rows: cells.rows * k, ..cells },
            cells.filled(f),
            &mut |row, out| {
                if row % k == 0 {
                    cells.residual(f, row / k, &mut elements);
                }
                out.iter_mut()
                    .zip(elements.chunks_exact(words))
                    .for_each(|(digit, element)| *digit = layout.digit(element, row % k));
            },
        )?;
        Ok(Self { multiples, lanes, step: RowOperations::new(cells) })
    }

    fn read_columns(&self, rows: &[usize], cells: &[usize], lines: &mut [&mut [u64]]) -> Result<()> {
        let (layout, words, mut digits) = (&self.multiples.layout, self.words(), scratch([cells.len(), rows.len()])?);
        lines.iter_mut().for_each(|line| line.fill(0));
        for digit in 0..layout.count() {
            let own: Rows<usize> = rows.iter().map(|row| row * layout.count() + digit).collect();
            self.lanes.read_columns(&own, 0, cells, &mut digits, rows.len());
            for (line, digits) in lines.iter_mut().zip(digits.chunks(rows.len().max(1))) {
                line.chunks_exact_mut(words)
                    .zip(digits)
                    .for_each(|(element, &value)| layout.put(element, digit, value));
            }
        }
        Ok(())
    }

    /// The factors become a matrix of k×k blocks. Block (e, d) has digit e of each factor times t^d.
    fn prepare(engine: GeneralEngine<'a>, step: &mut RowOperations) -> Result<()> {
        let (Multiples { layout, forms, kernel, .. }, rank, count) =
            (multiples(engine), step.pivots.len(), step.targets.len());
        let (k, stride) = (layout.count(), (rank * count).next_multiple_of(CHUNK));
        let (mut room, mut blocks) = (scratch([layout.word_planes() + k, CHUNK])?, scratch([k * k, stride])?);
        let ((words, digits), factors) = (
            room.as_chunks_mut().0.split_at_mut(layout.word_planes()),
            Coefficients::of_words(&step.factors, layout.width()),
        );
        for first in (0..rank * count).step_by(CHUNK) {
            kernel.unpack(layout, factors.within(first..first + CHUNK), words, digits);
            kernel.apply(forms, Planes { words: digits.as_flattened(), stride: CHUNK }, &mut blocks[first..], stride);
        }
        step.factors.clear();
        for (blocks, target) in
            blocks.chunks(k * stride).flat_map(|blocks| (0..count).map(move |target| (blocks, target)))
        {
            blocks.chunks(stride).for_each(|block| step.factors.extend_from_slice(&block[target * rank..][..rank]));
        }
        Ok(())
    }
}

impl DigitTable<'_> {
    /// The rows of the digits of a row.
    fn digit_rows(&self, row: usize) -> Range<usize> {
        row * self.multiples.layout.count()..(row + 1) * self.multiples.layout.count()
    }
}

impl Table for DigitTable<'_> {
    fn words(&self) -> usize {
        self.multiples.layout.width().cells()
    }

    fn reserve(&mut self, cells: usize) {
        self.lanes.reserve(cells);
    }

    fn set_one(&mut self, row: usize, cell: usize) {
        self.lanes.set_one(self.digit_rows(row).start, cell);
    }

    fn cancel(&mut self, step: &RowOperations, cells: [Range<usize>; 2]) -> Result<()> {
        let k = self.multiples.layout.count();
        self.step.restart(step.power);
        for (rows, own) in [(&step.pivots, &mut self.step.pivots), (&step.targets, &mut self.step.targets)] {
            (0..k).for_each(|digit| own.extend(rows.iter().map(|row| row * k + digit)));
        }
        self.step.factors.extend_from_slice(&step.factors);
        self.lanes.cancel(&self.step, cells)
    }

    fn shift(&mut self, row: usize, cells: Range<usize>, distance: usize, cleared: usize) {
        self.digit_rows(row).for_each(|row| self.lanes.shift(row, cells.clone(), distance, cleared));
    }

    fn read<'r>(&'r self, row: usize, cells: Range<usize>, room: &'r mut [u64]) -> &'r [u64] {
        let (layout, words, mut digits) = (&self.multiples.layout, self.words(), [0; PART + 128]);
        let elements = &mut room[..cells.len() * words];
        elements.fill(0);
        for (elements, first) in elements.chunks_mut(PART * words).zip(cells.clone().step_by(PART)) {
            for (digit, row) in self.digit_rows(row).enumerate() {
                let digits = self.lanes.read(row, first..cells.end.min(first + PART), &mut digits);
                elements
                    .chunks_exact_mut(words)
                    .zip(digits)
                    .for_each(|(element, &value)| layout.put(element, digit, value));
            }
        }
        elements
    }
}
