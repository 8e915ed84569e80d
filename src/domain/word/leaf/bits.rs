//! The table of the iterative σ-basis over GF(2), with one bit for each cell.

use std::cell::Cell;
use std::ops::Range;

use polmat_kernels::{Buffer, Kernel, Width};

use super::table::{Band, Cells, Pivoting, RowOperations, Table, joined};
use crate::domain::word::bits;
use crate::domain::word::engine::WordEngine;
use crate::runtime::limits::{packed, padded, scratch, zeroed};
use crate::{PolyMatrix, Result};

/// Two parts of a row are taken together if at most so many words lie between them.
const JOINED_WORDS: usize = 4;
/// Up to this many pivots are added one by one, as a matrix product would take longer to set up.
const FEW_PIVOTS: usize = 6;

pub(super) struct BitTable<'a> {
    kernel: &'a Kernel,
    words: Buffer,
    stride: usize,
}

pub(super) struct BitPivoting<'a> {
    engine: WordEngine<'a>,
    /// For each row, its current coefficient and then the pivots that have been added to that.
    reduced: Buffer,
    /// The columns that count in the current coefficient.
    mask: Vec<u64>,
}

impl BitPivoting<'_> {
    /// Gaussian elimination on [`Self::reduced`], whose rows are in the order of `sorted` and have `WIDTH`
    /// words in each half, if that is not 0.
    fn eliminate<const WIDTH: usize>(&mut self, sorted: &[usize], step: &mut RowOperations) {
        let width = if WIDTH == 0 { self.mask.len() } else { WIDTH };
        for (place, &row) in sorted.iter().enumerate() {
            let (own, later) = self.reduced[place * 2 * width..sorted.len() * 2 * width].split_at_mut(2 * width);
            let Some(word) = own[..width].iter().position(|&word| word != 0) else {
                if own[width..].iter().any(|&word| word != 0) {
                    step.targets.push(row);
                    step.factors.extend_from_slice(&own[width..]);
                }
                continue;
            };
            let (bit, index) = (own[word].trailing_zeros(), step.pivots.len());
            own[width + index / 64] |= 1 << (index % 64);
            step.pivots.push(row);
            for other in later.chunks_exact_mut(2 * width) {
                let all = (other[word] >> bit & 1).wrapping_neg();
                other.iter_mut().zip(&*own).for_each(|(x, y)| *x ^= y & all);
            }
        }
    }
}

impl<'a> Pivoting<'a> for BitPivoting<'a> {
    type Table = BitTable<'a>;

    fn new(engine: WordEngine<'a>, whole: Cells) -> Result<Self> {
        let width = whole.cols.div_ceil(64);
        Ok(Self { engine, reduced: scratch([whole.rows, 2 * width])?, mask: vec![0; width] })
    }

    /// Steps on bits are too short to share.
    fn bands(&self) -> usize {
        1
    }

    fn table(&self, f: &PolyMatrix, cells: Cells) -> Result<BitTable<'a>> {
        let kernel = &self.engine.arithmetic().native().kernel;
        let stride = padded(cells.len().div_ceil(64) + 1);
        let mut words = zeroed([cells.rows, stride])?;
        self.engine.each_block(&mut words, stride, (cells.rows * cells.filled(f)) as f64, |first, part| {
            let mut residual = packed(Width::One, [cells.filled(f)])?;
            for (row, out) in (first..).zip(part.chunks_exact_mut(stride)) {
                cells.residual(f, row, residual.all_mut().cells::<u8>());
                kernel.pack_bits(residual.all(), out);
            }
            Ok(())
        })?;
        Ok(BitTable { kernel, words, stride })
    }

    fn find_step(
        &mut self,
        bands: &[Band<BitTable>],
        sorted: &[usize],
        cols: &[usize],
        step: &mut RowOperations,
    ) -> Result<()> {
        let (Band { table, cells, .. }, width) = (&bands[0], self.mask.len());
        self.mask.fill(0);
        cols.iter().for_each(|&j| self.mask[j / 64] |= 1 << (j % 64));
        for (&row, out) in sorted.iter().zip(self.reduced.chunks_exact_mut(2 * width)) {
            for (index, mask) in self.mask.iter().enumerate() {
                let word = bits::word_at(&table.words[row * table.stride..], step.power * cells.cols + 64 * index);
                (out[index], out[width + index]) = (word & mask, 0);
            }
        }
        match width {
            1 => self.eliminate::<1>(sorted, step),
            2 => self.eliminate::<2>(sorted, step),
            _ => self.eliminate::<0>(sorted, step),
        }
        Ok(())
    }
}

impl BitTable<'_> {
    /// Adds to some words of each target those of its pivots, of which there are at most 64.
    fn add_few(&mut self, step: &RowOperations, part: Range<usize>) {
        let (words, width) =
            (Cell::from_mut(&mut self.words[..]).as_slice_of_cells(), step.factors.len() / step.targets.len());
        let row = |index: usize| &words[index * self.stride..][part.clone()];
        for (&target, factors) in step.targets.iter().zip(step.factors.chunks_exact(width)) {
            for (index, &pivot) in step.pivots.iter().enumerate() {
                let all = (factors[0] >> index & 1).wrapping_neg();
                row(target).iter().zip(row(pivot)).for_each(|(x, y)| x.set(x.get() ^ y.get() & all));
            }
        }
    }
}

impl Table for BitTable<'_> {
    fn reserve(&mut self, _: usize) {}

    fn set_one(&mut self, row: usize, cell: usize) {
        self.words[row * self.stride + cell / 64] |= 1 << (cell % 64);
    }

    fn cancel(&mut self, step: &RowOperations, cells: [Range<usize>; 2]) {
        let parts = joined(cells.map(|cells| cells.start / 64..cells.end.div_ceil(64)), JOINED_WORDS);
        for part in parts.into_iter().filter(|part| !part.is_empty()) {
            if step.pivots.len() <= FEW_PIVOTS {
                self.add_few(step, part);
            } else {
                let (sources, mut targets) = step.rows(&mut self.words, self.stride, part);
                self.kernel.add_bit_product(&step.factor_rows(), &sources, &mut targets);
            }
        }
    }

    fn shift(&mut self, row: usize, cells: Range<usize>, distance: usize, cleared: usize) {
        let row = &mut self.words[row * self.stride..][..self.stride];
        bits::copy_up(row, cells.clone(), distance);
        bits::clear(row, cells.start..cells.start + cleared);
    }

    fn read<'r>(&self, row: usize, cells: Range<usize>, room: &'r mut [u64]) -> &'r [u64] {
        self.kernel.unpack_bits(&self.words[row * self.stride..], cells.start, (&mut room[..cells.len()]).into());
        &room[..cells.len()]
    }
}
