//! The table of the iterative σ-basis over GF(2), with one bit for each cell.

use std::ops::Range;

use polmat_kernels::{Buffer, Kernel};

use super::iterative::{Cells, Table};
use crate::engine::Engine;
use crate::limits::{scratch, zeroed};
use crate::matrix::{Rows, bits};
use crate::{PolyMatrix, Result};

pub(super) struct BitTable<'a> {
    kernel: &'a Kernel,
    cells: Cells,
    words: Buffer,
    stride: usize,
    /// For each row, its current coefficient and then the pivots that have been added to that.
    reduced: Buffer,
    /// The columns that count in the current coefficient.
    mask: Vec<u64>,
    sources: Vec<usize>,
    others: Vec<usize>,
}

impl<'a> BitTable<'a> {
    pub fn new(engine: Engine<'a>, f: &PolyMatrix, cells: Cells) -> Result<Self> {
        let kernel = &engine.arithmetic().native().kernel;
        let stride = ((cells.len().div_ceil(64) + 1).div_ceil(8) | 1) * 8;
        let mut words = zeroed([cells.rows, stride])?;
        engine.each_block(&mut words, stride, (cells.rows * cells.basis()) as f64, |first, part| {
            let mut residual = scratch([cells.basis()])?;
            for (row, out) in (first..).zip(part.chunks_exact_mut(stride)) {
                cells.residual(f, row, &mut residual);
                kernel.pack_bits(&residual, out);
            }
            Ok(())
        })?;
        let width = cells.cols.div_ceil(64);
        Ok(Self {
            kernel,
            cells,
            words,
            stride,
            reduced: scratch([cells.rows, 2 * width])?,
            mask: vec![0; width],
            sources: Vec::new(),
            others: Vec::new(),
        })
    }

    /// Gaussian elimination on [`Self::reduced`], whose rows are in the order of `sorted` and have `WIDTH`
    /// words in each half, if that is not 0.
    fn eliminate<const WIDTH: usize>(&mut self, sorted: &[usize]) {
        let width = if WIDTH == 0 { self.mask.len() } else { WIDTH };
        for (place, &row) in sorted.iter().enumerate() {
            let (own, later) = self.reduced[place * 2 * width..].split_at_mut(2 * width);
            let Some(word) = own[..width].iter().position(|&word| word != 0) else {
                if own[width..].iter().any(|&word| word != 0) {
                    self.others.push(place);
                }
                continue;
            };
            let (bit, index) = (own[word].trailing_zeros(), self.sources.len());
            own[width + index / 64] |= 1 << (index % 64);
            self.sources.push(row);
            for other in later.chunks_exact_mut(2 * width) {
                let all = (other[word] >> bit & 1).wrapping_neg();
                other.iter_mut().zip(&*own).for_each(|(x, y)| *x ^= y & all);
            }
        }
    }
}

impl Table for BitTable<'_> {
    fn find_pivots(&mut self, sorted: &[usize], power: usize, cols: &[usize], pivots: &mut Vec<usize>) -> Result<()> {
        let width = self.mask.len();
        self.mask.fill(0);
        cols.iter().for_each(|&j| self.mask[j / 64] |= 1 << (j % 64));
        for (&row, out) in sorted.iter().zip(self.reduced.chunks_exact_mut(2 * width)) {
            for (index, mask) in self.mask.iter().enumerate() {
                let word = bits::word_at(&self.words[row * self.stride..], power * self.cells.cols + 64 * index);
                (out[index], out[width + index]) = (word & mask, 0);
            }
        }
        self.sources.clear();
        self.others.clear();
        match width {
            1 => self.eliminate::<1>(sorted),
            2 => self.eliminate::<2>(sorted),
            _ => self.eliminate::<0>(sorted),
        }
        // From here on, the first word of another row's place says which row it is.
        self.others.iter().for_each(|&place| self.reduced[place * 2 * width] = sorted[place] as u64);
        pivots.clone_from(&self.sources);
        Ok(())
    }

    fn reserve(&mut self, _: usize) {}

    fn set_one(&mut self, row: usize, cell: usize) {
        self.words[row * self.stride + cell / 64] |= 1 << (cell % 64);
    }

    fn cancel(&mut self, cells: Range<usize>, mut changed: impl FnMut(usize)) -> Result<()> {
        let (range, width) = (cells.start / 64..cells.end.div_ceil(64), self.mask.len());
        let mut rows: Rows<&mut [u64]> =
            self.words.chunks_exact_mut(self.stride).map(|row| &mut row[range.clone()]).collect();
        let sources: Rows<&[u64]> = self.sources.iter().map(|&row| &*std::mem::take(&mut rows[row])).collect();
        let (mut factors, mut targets): (Rows<&[u64]>, Rows<&mut [u64]>) = Default::default();
        for record in self.others.iter().map(|&place| &self.reduced[place * 2 * width..][..2 * width]) {
            changed(record[0] as usize);
            factors.push(&record[width..]);
            targets.push(std::mem::take(&mut rows[record[0] as usize]));
        }
        self.kernel.add_bit_product(&factors, &sources, &mut targets);
        Ok(())
    }

    fn shift(&mut self, row: usize, cells: Range<usize>, distance: usize, cleared: usize) {
        let row = &mut self.words[row * self.stride..][..self.stride];
        bits::copy_up(row, cells.clone(), distance);
        bits::clear(row, cells.start..cells.start + cleared);
    }

    fn read<'a>(&self, row: usize, cells: Range<usize>, room: &'a mut [u64]) -> &'a [u64] {
        self.kernel.unpack_bits(&self.words[row * self.stride..], cells.start, &mut room[..cells.len()]);
        &room[..cells.len()]
    }
}
